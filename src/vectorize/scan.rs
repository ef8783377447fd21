//! How a batch reads each input from its column.

use crate::layout::{Shape, Slot};

/// How one input is read. The planner and the row loop both follow it, so that they agree.
pub(crate) struct Scan {
    pub presence: Presence,
    pub mode: ScanMode,
}

/// Where the flag of an optional input comes from. It is the input's first part.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Presence {
    /// The column gives every part of the input, optional or not.
    Own,
    /// The column has no nulls, and gives the other parts.
    Always,
    /// A [mask](super::Fetch::Mask) gives the flag, and the column the other parts.
    Masked,
}

/// How the parts of a value are read. The last three modes work only a row at a time.
pub(crate) enum ScanMode {
    /// The column has one value for every row.
    Uniform,
    /// Where the element lies, by code that was compiled for this slot.
    InPlace(Slot),
    /// From a bitmap.
    Bits,
    /// From texts in a layout of their own, such as Arrow's.
    Texts,
    /// From an element in this slot, by way of a `Value`.
    Converted(Slot),
    /// From an element that is a `Value`.
    Values,
    /// From lists or records in a layout of their own.
    Nested,
}

impl Scan {
    /// The shape in which the input is read, unless that is the declared one.
    pub fn shape(&self) -> Option<Shape> {
        let ScanMode::InPlace(Slot { shape, .. }) = &self.mode else { return None };
        Some(if self.presence == Presence::Own { shape.clone() } else { Shape::optional(shape.clone()) })
    }
}

impl From<ScanMode> for Scan {
    fn from(mode: ScanMode) -> Self {
        Self { presence: Presence::Own, mode }
    }
}
