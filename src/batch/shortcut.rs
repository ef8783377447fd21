//! The fast path of a batch: one SIMD loop over dense columns of numbers, with no context, prelude or buffers.

use std::mem::MaybeUninit;

use super::arrangement::{Arrangement, ColumnType, Nulls};
use crate::compile::Loops;
use crate::host::column::{Array, Column, ColumnData, ColumnMut, ElementType};
use crate::tree::Input;
use crate::value::{Scalar, Word};
use crate::vectorize::{LoopFn, Plan};

/// A kernel's only loop, and the columns that it expects. The code lives as long as the kernel does.
pub(super) struct Shortcut {
    code: LoopFn,
    inputs: Box<[Expected]>,
    outputs: Box<[Scalar]>,
    /// Whether an input may be the output.
    works_in_place: bool,
}

#[derive(Clone, Copy)]
enum Expected {
    One(Scalar),
    Many(Scalar),
}

impl Shortcut {
    const LOCATIONS: usize = 32;

    /// The plan must have no prelude, and its engine no time limit or cancellation, since the loop never polls the
    /// deadline.
    pub fn new(inputs: &[Input], arrangement: &Arrangement, plan: &Plan, loops: &Loops) -> Option<Self> {
        let expected = |(input, column_type): (&Input, &ColumnType)| match column_type {
            ColumnType::One => input.shape.as_scalar().map(Expected::One),
            ColumnType::Array(ElementType::Scalar(_)) => input.shape.as_scalar().map(Expected::Many),
            _ => None,
        };
        let output = |element_type: &ElementType| {
            if let ElementType::Scalar(ty) = element_type { Some(*ty) } else { None }
        };
        let is_alone =
            plan.is_fused() && arrangement.nulls == Nulls::Absent && plan.locations <= Self::LOCATIONS;
        Some(Self {
            code: loops.self_contained(0).filter(|_| is_alone)?,
            inputs: inputs.iter().zip(&arrangement.inputs).map(expected).collect::<Option<_>>()?,
            works_in_place: plan.works_in_place(),
            outputs: arrangement.outputs.iter().map(output).collect::<Option<_>>()?,
        })
    }

    /// Runs the batch and returns true, if the columns are as expected and no row fails. Otherwise no input has
    /// changed.
    #[inline]
    pub fn run(&self, columns: &[Column<'_>], outputs: &mut [ColumnMut<'_>]) -> bool {
        let rows = outputs.first().map_or(0, |output| output.0.rows);
        let counts_match = columns.len() == self.inputs.len() && outputs.len() == self.outputs.len();
        if !counts_match || rows == 0 {
            return false;
        }
        let address = |array: &Array, ty| {
            let is_right = matches!(array.element_type, ElementType::Scalar(own) if own == ty)
                && array.step == 1
                && array.rows == rows;
            is_right.then_some(array.address as Word)
        };
        let mut table = [MaybeUninit::<Word>::uninit(); Self::LOCATIONS];
        let (params, results) = table.split_at_mut(columns.len());
        for ((column, &expected), slot) in columns.iter().zip(&self.inputs).zip(params) {
            let word = match (&column.0, expected) {
                (ColumnData::Many(array), Expected::Many(ty)) => address(array, ty),
                (ColumnData::Output(0), Expected::Many(ty)) if self.works_in_place => {
                    address(&outputs[0].0, ty)
                }
                (ColumnData::One(value), Expected::One(ty)) => match value.as_scalar() {
                    Some((own, word)) if own == ty => Some(word),
                    _ => value.to_word(ty),
                },
                _ => None,
            };
            let Some(word) = word else { return false };
            slot.write(word);
        }
        for ((output, &ty), slot) in outputs.iter().zip(&self.outputs).zip(results) {
            let Some(word) = address(&output.0, ty) else { return false };
            slot.write(word);
        }
        // SAFETY: the loop reads only the locations of parameters and outputs, each of which is now as it was
        // compiled for, with this many rows. The outputs are borrowed mutably.
        unsafe { (self.code)(table.as_ptr().cast(), rows, std::ptr::null_mut()) }
    }
}
