//! How each of the host's types is read and written, by row and by block.
//!
//! Rust does not say how a `String`, a `Vec` or an `Option` is laid out, so generated code cannot read one. It calls
//! the functions here, which are monomorphised for each type.

use std::any::TypeId;
use std::hint::select_unpredictable;

use super::HostType;
use crate::layout::{Access, BlockReader, HostParts, HostReader, Planes, Shape, Slot, View};
use crate::runtime::math::CpuLevel;
use crate::runtime::{Stop, marshal};
use crate::value::{Exact, Primitive, Word};

/// All that a batch knows of a host type that is neither a primitive nor a `Value`.
#[derive(Debug)]
pub struct Codec {
    pub(crate) id: TypeId,
    pub(crate) size: usize,
    /// The type's layout, which holds its [`HostReader`] if it needs one. The reader is there because a field of a
    /// struct is read just as an element of a column is.
    pub(crate) slot: fn() -> Slot,
    /// `None` for a type that is only ever an input, and for texts, which are written by way of a `Value`.
    pub(crate) writer: Option<HostWriter>,
}

impl Codec {
    pub(super) const fn of<T: HostType>(writer: Option<HostWriter>) -> Self {
        Self { id: TypeId::of::<T>(), size: size_of::<T>(), slot: T::slot, writer }
    }
}

impl PartialEq for Codec {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

/// What a host type holds within any `Option`s. It decides how a block of that type is read.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "only a hidden item of `HostType` makes it public")]
pub enum Content {
    /// A number or a `bool` of this many bytes.
    Primitive(usize),
    /// A struct, whose one part is its address.
    Record,
    /// A time or an exact number.
    Encoded,
    Text,
    /// A list or a map.
    Collection,
}

/// The slot of a `T` that is read through its [`HostType::parts`], which must be those of `shape`.
pub(super) fn viewed<T: HostType>(shape: Shape) -> Slot {
    let reader = &const {
        HostReader {
            parts: read_parts::<T>,
            presence: if T::IS_OPTIONAL { Some(read_presence::<T>) } else { None },
            block: match T::CONTENT {
                Content::Primitive(_) | Content::Record => BlockReader::Optional(split::<T>),
                Content::Encoded => BlockReader::Encoded(split::<T>),
                Content::Text => BlockReader::Texts(read_texts::<T>),
                Content::Collection => BlockReader::Lengths(read_lengths::<T>),
            },
        }
    };
    Slot { shape, size: size_of::<T>(), access: Access::View(View(reader)) }
}

/// # Safety
/// A live `T` must lie at `address`, and `parts` must have room for its parts.
unsafe extern "C" fn read_parts<T: HostType>(address: *const u8, parts: *mut HostParts) {
    // SAFETY: promised by the caller.
    unsafe { parts.cast::<Word>().copy_from_nonoverlapping(T::parts(&*address.cast()).as_ptr(), T::WIDTH) };
}

/// Writes what `pick` makes of the parts of each row.
///
/// # Safety
/// `rows` live `T`s must lie `stride` bytes apart from `from` on, and `to` must have room for as many results.
#[inline(always)]
unsafe fn read_rows<T: HostType, R>(
    from: *const u8,
    stride: usize,
    to: *mut R,
    rows: usize,
    pick: impl Fn(HostParts) -> R,
) {
    for row in 0..rows {
        // SAFETY: promised by the caller.
        unsafe { to.add(row).write(pick(T::parts(&*from.add(row * stride).cast()))) };
    }
}

/// # Safety
/// As for [`read_rows`].
unsafe fn read_presence<T: HostType>(from: *const u8, stride: usize, to: *mut bool, rows: usize) {
    // SAFETY: passed on to the caller.
    unsafe { read_rows::<T, _>(from, stride, to, rows, |parts| parts[0] != 0) }
}

/// # Safety
/// As for [`read_rows`].
unsafe fn read_lengths<T: HostType>(from: *const u8, stride: usize, to: *mut Word, rows: usize) {
    // SAFETY: passed on to the caller.
    unsafe { read_rows::<T, _>(from, stride, to, rows, |parts| parts[T::WIDTH - 1]) }
}

/// # Safety
/// As for [`read_rows`], and `T` must be a text or an optional one.
unsafe fn read_texts<T: HostType>(
    from: *const u8,
    stride: usize,
    to: *mut *const str,
    rows: usize,
) -> *const *const str {
    if TypeId::of::<T>() == TypeId::of::<&str>() && stride == size_of::<&str>() {
        return from.cast();
    }
    let text = |[first, second, third]: HostParts| {
        let [start, length] = match T::IS_OPTIONAL {
            true => select_unpredictable(first != 0, [second, third], marshal::text_parts("")),
            false => [first, second],
        };
        std::ptr::slice_from_raw_parts(start as *const u8, length as usize) as *const str
    };
    // SAFETY: passed on to the caller.
    unsafe { read_rows::<T, _>(from, stride, to, rows, text) };
    to
}

/// Splits a block of `T`s into a plane for each part.
///
/// # Safety
/// A live `T` must lie every `stride` bytes from `from` on, for each row of `to`. Each plane that `T` has a part for
/// must have room for those rows.
unsafe fn split<T: HostType>(level: usize, from: *const u8, stride: usize, to: Planes) {
    with_stride::<T>(
        [CpuLevel::Baseline, CpuLevel::Avx2, CpuLevel::Avx512][level],
        stride,
        #[inline(always)]
        move |stride| {
            for row in 0..to.rows {
                // SAFETY: promised by the caller.
                unsafe { split_row(from.add(row * stride).cast::<T>(), to, row) }
            }
        },
    )
}

/// # Safety
/// As for [`split`].
#[inline(always)]
unsafe fn split_row<T: HostType>(element: *const T, to: Planes, row: usize) {
    // SAFETY: promised by the caller.
    unsafe {
        let parts = T::parts(&*element);
        if T::IS_OPTIONAL {
            to.flags.add(row).write(parts[0] != 0);
        }
        for (plane, &part) in to.values.into_iter().zip(&parts[usize::from(T::IS_OPTIONAL)..T::WIDTH]) {
            match T::CONTENT {
                Content::Primitive(1) => plane.add(row).write(part as u8),
                Content::Primitive(2) => plane.cast::<u16>().add(row).write(part as u16),
                Content::Primitive(4) => plane.cast::<u32>().add(row).write(part as u32),
                _ => plane.cast::<Word>().add(row).write(part),
            }
        }
    }
}

/// Calls `work` with `stride`. If the `T`s are contiguous, `work` gets it as a constant and may use the SIMD
/// instructions of `level`.
#[inline(always)]
fn with_stride<T>(level: CpuLevel, stride: usize, work: impl Fn(usize)) {
    if stride == size_of::<T>() {
        level.enable(
            #[inline(always)]
            move || work(size_of::<T>()),
        )
    } else {
        work(stride)
    }
}

/// Writes results to an output of one host type.
#[derive(Debug)]
pub(crate) struct HostWriter {
    pub is_optional: bool,
    pub is_exact: bool,
    /// False for the `Option` of a primitive, which holds any result of its type and points to nothing.
    pub can_fail: bool,
    /// Replaces one element with the value that has these parts.
    pub store: unsafe fn(&[Word], *mut u8) -> Result<(), Stop>,
    /// Replaces a block of elements that lie a stride apart. It stops and returns false at an exact number that is on
    /// the heap, and at a value that the element cannot hold.
    pub join: unsafe fn(CpuLevel, Planes, *mut u8, usize) -> bool,
}

impl HostWriter {
    pub const fn of<T: FromParts>() -> Self {
        Self {
            is_optional: T::IS_OPTIONAL,
            is_exact: T::IS_EXACT,
            can_fail: true,
            store: store::<T>,
            join: join::<T>,
        }
    }

    /// The writer of `Option<T>`. As it cannot fail, its loop has no branch and vectorises.
    pub const fn of_option<T: Primitive>() -> Self {
        Self {
            is_optional: true,
            is_exact: false,
            can_fail: false,
            store: store_option::<T>,
            join: join_options::<T>,
        }
    }

    /// The number of parts in a result.
    pub fn width(&self) -> usize {
        usize::from(self.is_optional) + 1 + usize::from(self.is_exact)
    }

    /// A new owner of the exact number that `parts` point to, if it is on the heap.
    ///
    /// # Safety
    /// As for [`FromParts::from_parts`].
    pub unsafe fn retain(&self, parts: &[Word]) -> Option<Exact> {
        let (flag, own) = parts.split_at(self.is_optional.into());
        // SAFETY: passed on to the caller.
        (self.is_exact && flag != [0] && own[1] == 0).then(|| unsafe { Exact::from_parts(own) })
    }
}

/// A time or an exact number, or an `Option` of one, that an output can hold.
pub(crate) trait FromParts: Sized + 'static {
    const IS_OPTIONAL: bool = false;
    const IS_EXACT: bool;

    /// # Safety
    /// `parts` must start with those of a live value of the shape that this type stands for.
    unsafe fn from_parts(parts: &[Word]) -> Result<Self, Stop>;
}

impl<T: FromParts> FromParts for Option<T> {
    const IS_OPTIONAL: bool = true;
    const IS_EXACT: bool = T::IS_EXACT;

    #[inline(always)]
    unsafe fn from_parts(parts: &[Word]) -> Result<Self, Stop> {
        // SAFETY: passed on to the caller.
        if parts[0] == 0 { Ok(None) } else { unsafe { T::from_parts(&parts[1..]) }.map(Some) }
    }
}

impl FromParts for Exact {
    const IS_EXACT: bool = true;

    #[inline]
    unsafe fn from_parts(parts: &[Word]) -> Result<Self, Stop> {
        // SAFETY: passed on to the caller.
        Ok(unsafe { Exact::from_parts(parts) })
    }
}

/// # Safety
/// As for [`FromParts::from_parts`], and a live `T` that nothing refers to must lie at `to`.
#[inline(always)]
unsafe fn store<T: FromParts>(parts: &[Word], to: *mut u8) -> Result<(), Stop> {
    // SAFETY: promised by the caller.
    unsafe { T::from_parts(parts).map(|element| *to.cast::<T>() = element) }
}

/// # Safety
/// `from` must have the parts of a value in each row, and `to` a live `T` for each.
unsafe fn join<T: FromParts>(_: CpuLevel, from: Planes, to: *mut u8, stride: usize) -> bool {
    let [first, second] = from.values.map(<*mut u8>::cast::<Word>);
    // SAFETY: promised by the caller. No part is followed as an address, since a zero denominator ends the loop.
    (0..from.rows).all(|row| unsafe {
        let is_present = !T::IS_OPTIONAL || *from.flags.add(row);
        let denominator = if T::IS_EXACT { *second.add(row) } else { 1 };
        let parts = [is_present.into(), *first.add(row), denominator];
        (denominator != 0 || !is_present)
            && store::<T>(&parts[usize::from(!T::IS_OPTIONAL)..], to.add(row * stride)).is_ok()
    })
}

/// # Safety
/// `to` must be valid for writing an `Option<T>`.
unsafe fn store_option<T: Primitive>(parts: &[Word], to: *mut u8) -> Result<(), Stop> {
    let number = T::from_word(T::SCALAR.canonical(parts[1]));
    // SAFETY: promised by the caller.
    unsafe { to.cast::<Option<T>>().write((parts[0] != 0).then_some(number)) };
    Ok(())
}

/// # Safety
/// `from` must have a flag and a `T` in each row, and `to` must be valid for writing an `Option<T>` for each.
unsafe fn join_options<T: Primitive>(level: CpuLevel, from: Planes, to: *mut u8, stride: usize) -> bool {
    with_stride::<Option<T>>(
        level,
        stride,
        #[inline(always)]
        move |stride| {
            for row in 0..from.rows {
                // SAFETY: promised by the caller.
                unsafe {
                    let (is_present, number) = (*from.flags.add(row), *from.values[0].cast::<T>().add(row));
                    let option = select_unpredictable(is_present, Some(number), None);
                    to.add(row * stride).cast::<Option<T>>().write(option);
                }
            }
        },
    );
    true
}
