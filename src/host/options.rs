//! Parts blocks of `Option`s into flags and numbers, which loops can use, and joins them again.

use std::any::TypeId;
use std::hint::select_unpredictable;

use crate::layout::{HostParts, View};
use crate::runtime::math::CpuLevel;
use crate::value::{Primitive, Scalar, Word};

/// A block of optional numbers as a loop has them. A number that is not present means nothing.
#[derive(Clone, Copy)]
pub(crate) struct Parted {
    pub flags: *mut bool,
    pub numbers: *mut u8,
    pub rows: usize,
}

/// The code for the `Option` of one primitive. Rust does not say how that lies, so only Rust can read it.
pub(crate) struct Options {
    id: TypeId,
    /// Reads the `Option`s that lie a stride apart.
    split: unsafe fn(CpuLevel, *const u8, usize, Parted),
    /// Writes them.
    pub join: unsafe fn(CpuLevel, Parted, *mut u8, usize),
    /// Writes one, from its parts.
    pub store: unsafe fn(&[Word], *mut u8),
}

impl Options {
    /// `None` unless `id` is that of an `Option` of a primitive.
    pub fn of(id: TypeId) -> Option<&'static Self> {
        macro_rules! each {
            ($($rust:ty),*) => { [$(Options::new::<$rust>()),*] };
        }
        static ALL: [Options; 13] = each!(f64, i64, bool, f32, i32, u8, u32, u64, i16, u16, i8, usize, isize);
        ALL.iter().find(|options| options.id == id)
    }

    const fn new<T: Primitive>() -> Self {
        Self { id: TypeId::of::<Option<T>>(), split: split::<T>, join: join::<T>, store: store::<T> }
    }
}

/// Fills `block` from optionals of `ty` that lie `stride` bytes apart.
///
/// # Safety
/// `from` must start a live value of the view's type for each row, and `block` must have room for them.
pub(crate) unsafe fn read(
    level: CpuLevel,
    view: View,
    ty: Scalar,
    from: *const u8,
    stride: usize,
    block: Parted,
) {
    // SAFETY: promised by the caller.
    unsafe {
        if let Some(options) = Options::of(view.0.id) {
            return (options.split)(level, from, stride, block);
        }
        for row in 0..block.rows {
            let mut parts = HostParts::default();
            (view.0.parts)(from.add(row * stride), &mut parts);
            block.flags.add(row).write(parts[0] != 0);
            ty.store(block.numbers.add(row * ty.size()), parts[1]);
        }
    }
}

/// Runs `work`, in vectors if the `Option<T>`s lie side by side. It is given the stride.
#[inline(always)]
fn by_stride<T>(level: CpuLevel, stride: usize, work: impl Fn(usize)) {
    if stride == size_of::<Option<T>>() {
        level.enable(
            #[inline(always)]
            move || work(size_of::<Option<T>>()),
        )
    } else {
        work(stride)
    }
}

unsafe fn split<T: Primitive>(level: CpuLevel, from: *const u8, stride: usize, block: Parted) {
    by_stride::<T>(
        level,
        stride,
        #[inline(always)]
        move |stride| {
            for row in 0..block.rows {
                // SAFETY: promised by the caller of `read`.
                unsafe {
                    let option = from.add(row * stride).cast::<Option<T>>().read();
                    block.flags.add(row).write(option.is_some());
                    block.numbers.cast::<T>().add(row).write(option.unwrap_or(T::from_word(0)));
                }
            }
        },
    )
}

/// # Safety
/// `block` must be full, and `to` valid for writing an `Option<T>` for each row.
unsafe fn join<T: Primitive>(level: CpuLevel, block: Parted, to: *mut u8, stride: usize) {
    by_stride::<T>(
        level,
        stride,
        #[inline(always)]
        move |stride| {
            for row in 0..block.rows {
                // SAFETY: promised by the caller.
                unsafe {
                    let (is_present, number) = (*block.flags.add(row), *block.numbers.cast::<T>().add(row));
                    to.add(row * stride).cast::<Option<T>>().write(select_unpredictable(
                        is_present,
                        Some(number),
                        None,
                    ));
                }
            }
        },
    )
}

/// # Safety
/// `to` must be valid for writing an `Option<T>`.
unsafe fn store<T: Primitive>(parts: &[Word], to: *mut u8) {
    let number = T::from_word(T::SCALAR.canonical(parts[1]));
    // SAFETY: promised by the caller.
    unsafe { to.cast::<Option<T>>().write((parts[0] != 0).then_some(number)) };
}
