//! Lets formulas read an `Option` where it lies.

use super::HostType;
use super::codec::{Content, viewed};
use crate::layout::{HostParts, Shape, Slot};
use crate::value::Word;

// SAFETY: the view says whether there is a value, and then gives that value's own parts.
unsafe impl<T: HostType> HostType for Option<T> {
    const IS_FINITE: bool = T::IS_FINITE;
    const IS_OPTIONAL: bool = true;
    const CONTENT: Content = T::CONTENT;
    const WIDTH: usize = T::WIDTH + !T::IS_OPTIONAL as usize;

    fn slot() -> Slot {
        viewed::<Self>(Shape::optional(T::slot().shape))
    }

    #[inline]
    fn parts(this: &Self) -> HostParts {
        T::option_parts(this)
    }
}

/// The parts of an `Option`, from those of the value in it. One `Option` within another adds nothing.
#[inline(always)]
pub(crate) fn parts(inner: Option<HostParts>, is_nested: bool) -> HostParts {
    inner.map_or([0; 3], |parts| if is_nested { parts } else { [true.into(), parts[0], parts[1]] })
}

/// The parts and the shape of what an `Option` holds, if it holds anything. One `Option` within another
/// has those of the whole.
#[inline]
pub(crate) fn open<'a>(
    parts: &'a [Word],
    shape: &'a Shape,
    is_nested: bool,
) -> Option<(&'a [Word], &'a Shape)> {
    (parts[0] != 0).then(|| if is_nested { (parts, shape) } else { (&parts[1..], shape.plain()) })
}
