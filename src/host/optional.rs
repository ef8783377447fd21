//! Lets formulas read an `Option` where it lies.

use std::any::TypeId;

use super::HostType;
use super::codec::splits;
use super::data::view;
use crate::layout::{Access, HostParts, Shape, Slot, View, Viewers};
use crate::runtime::marshal;
use crate::value::Word;

// SAFETY: the view says whether there is a value, and then gives that value's own parts.
unsafe impl<T: HostType> HostType for Option<T> {
    const IS_FINITE: bool = T::IS_FINITE;
    const IS_OPTIONAL: bool = true;
    const IS_TEXT: bool = T::IS_TEXT;
    const IS_CODED: bool = T::IS_CODED;
    const WIDTH: usize = T::WIDTH + !T::IS_OPTIONAL as usize;

    fn slot() -> Slot {
        let viewers = &const {
            Viewers {
                texts: if T::IS_TEXT { Some(texts::<T>) } else { None },
                presence: Some(presence::<T>),
                splits: if T::IS_CODED { Some(splits::<Self>()) } else { None },
                ..Viewers::new(TypeId::of::<Self>(), view::<Self>)
            }
        };
        let shape = Shape::optional(T::slot().shape);
        Slot { shape, size: size_of::<Self>(), access: Access::View(View(viewers)) }
    }

    #[inline]
    fn parts(this: &Self) -> HostParts {
        parts(this.as_ref().map(T::parts), T::IS_OPTIONAL)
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

/// # Safety
/// `rows` live `Option<T>`s must lie `stride` bytes apart from `first` on, and `out` must have room for as many.
unsafe fn presence<T: HostType>(first: *const u8, stride: usize, out: *mut bool, rows: usize) {
    for row in 0..rows {
        // SAFETY: promised by the caller.
        unsafe { out.add(row).write(Option::<T>::parts(&*first.add(row * stride).cast())[0] != 0) };
    }
}

/// # Safety
/// As for [`presence`], and `T` must be a text.
unsafe fn texts<T: HostType>(
    first: *const u8,
    stride: usize,
    out: *mut *const str,
    rows: usize,
) -> *const *const str {
    for row in 0..rows {
        // SAFETY: promised by the caller.
        unsafe {
            let [is_present, text @ ..] = Option::<T>::parts(&*first.add(row * stride).cast());
            let text = std::hint::select_unpredictable(is_present != 0, text, marshal::text_parts(""));
            out.add(row)
                .write(str::from_utf8_unchecked(std::slice::from_raw_parts(text[0] as _, text[1] as _)));
        }
    }
    out
}
