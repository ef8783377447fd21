//! The output of a batch whose exact results are to be summed, or stored as Arrow's decimals.

use std::any::TypeId;

use super::codec::{Codec, FromParts, HostWriter};
use super::column::ElementType;
use crate::layout::{Shape, Slot};
use crate::runtime::Stop;
use crate::value::{Exact, Word};

/// An exact result that is not in lowest terms, since the GCD would cost more than summing or storing it.
#[derive(Clone)]
pub(crate) enum Amount {
    /// A numerator, and a denominator above zero.
    Small(i64, i64),
    Large(Exact),
}

impl Amount {
    /// The element type of an output of `Option<Amount>`s.
    pub const ELEMENT_TYPE: ElementType = ElementType::Host(&Codec {
        id: TypeId::of::<Option<Self>>(),
        size: size_of::<Option<Self>>(),
        slot: || Slot::direct(Shape::optional(Shape::Exact)),
        writer: Some(HostWriter::of::<Option<Self>>()),
    });

    pub fn reduced(&self) -> Exact {
        match *self {
            Self::Small(numerator, denominator) => Exact::small(numerator, denominator),
            Self::Large(ref number) => number.clone(),
        }
    }
}

impl FromParts for Amount {
    const IS_EXACT: bool = true;

    #[inline(always)]
    unsafe fn from_parts(parts: &[Word]) -> Result<Self, Stop> {
        Ok(match parts[1] {
            // SAFETY: passed on to the caller.
            0 => Self::Large(unsafe { Exact::from_parts(parts) }),
            denominator => Self::Small(parts[0] as i64, denominator as i64),
        })
    }
}
