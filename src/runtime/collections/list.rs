//! Routines on lists. An element's size, in bytes, is passed with the list.

use std::sync::Arc;

use crate::layout::Slot;
use crate::limits::Limit;
use crate::runtime::math::canonical;
use crate::runtime::{Context, Effect, Operand, Outcome, Routine, Stop, marshal, routines};
use crate::value::{Primitive, Scalar, Word, saturate};

/// The parts of a text or a list.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub start: *const u8,
    pub length: usize,
}

impl Operand for Run {
    const WIDTH: usize = 2;

    unsafe fn read(words: &[Word]) -> Self {
        Self { start: words[0] as *const u8, length: saturate(words[1]) }
    }
}

impl Outcome for Run {
    const PARTS: &'static [Scalar] = &[Scalar::U64, Scalar::I64];

    fn write(self, words: &mut [Word]) {
        words[..2].copy_from_slice(&[self.start as Word, self.length as Word]);
    }
}

impl<T: Primitive> Operand for &[T] {
    const WIDTH: usize = 2;

    unsafe fn read(words: &[Word]) -> Self {
        // SAFETY: promised by the caller.
        unsafe { marshal::slice(words) }
    }
}

impl Run {
    /// A copy of `elements` in the evaluation's memory.
    pub fn copy<T: Copy>(context: &mut Context<'_>, elements: &[T]) -> Result<Self, Stop> {
        context.spend(size_of_val(elements) / 8)?;
        Ok(Self { start: context.heap().copy(elements)?.as_ptr().cast(), length: elements.len() })
    }

    fn bytes(self, size: usize) -> *const [u8] {
        std::ptr::slice_from_raw_parts(self.start, self.length * size)
    }
}

/// `floats` itself, or a copy with canonical NaNs if it has any other NaN.
fn with_canonical_nans<T: Primitive>(context: &mut Context<'_>, floats: &[T]) -> Result<Run, Stop> {
    context.spend(size_of_val(floats) / 16)?;
    let canonical = |float: &T| T::SCALAR.canonical(float.to_word());
    if floats.iter().all(|float| canonical(float) == float.to_word()) {
        return Ok(Run { start: floats.as_ptr().cast(), length: floats.len() });
    }
    let copy = context.heap().copy(floats)?;
    copy.iter_mut().for_each(|float| *float = T::from_word(canonical(float)));
    Ok(Run { start: copy.as_ptr().cast(), length: copy.len() })
}

routines! {
    Disposable fn CANONICAL_F32S(context, floats: &[f32]) -> Run {
        with_canonical_nans(context, floats)
    }

    Disposable fn CANONICAL_F64S(context, floats: &[f64]) -> Run {
        with_canonical_nans(context, floats)
    }

    /// The address of zeroed room for `count` elements.
    Stateful fn ALLOCATE(context, count: usize, size: usize) -> Word {
        let bytes = count.checked_mul(size).ok_or(Limit::Memory)?;
        let start = context.heap().allocate(bytes)?;
        context.spend(bytes / 64).map(|()| start as Word)
    }

    /// A copy of a full list that is being built, with room for more. Its length is that room.
    Stateful fn GROW(context, list: Run, size: usize) -> Run {
        let room = list.length.saturating_mul(2).max(8);
        let start = context.heap().allocate(room.checked_mul(size).ok_or(Limit::Memory)?)?;
        if list.length > 0 {
            // SAFETY: the list is live, and the new allocation is larger and apart from it.
            unsafe { start.copy_from_nonoverlapping(list.start, list.length * size) };
        }
        Ok(Run { start, length: room })
    }

    /// Joins two texts or two lists.
    Disposable fn JOIN(context, first: Run, second: Run, size: usize) -> Run {
        if first.length == 0 || second.length == 0 {
            return Ok(if first.length == 0 { second } else { first });
        }
        let (head, tail) = (first.bytes(size), second.bytes(size));
        let copied = tail.len() + if context.heap().can_grow(head, tail.len()) { 0 } else { head.len() };
        context.spend(copied / 8)?;
        // SAFETY: both are live, and finished texts and lists never change.
        let start = unsafe { context.heap().append(head, tail)? };
        Ok(Run { start, length: first.length.checked_add(second.length).filter(|&sum| sum <= i64::MAX as usize).ok_or(Limit::Memory)? })
    }

    Disposable fn SORT_INTEGERS(context, list: &[i64]) -> Run {
        sorted(context, list, Ord::cmp)
    }

    Disposable fn SORT_F64S(context, list: &[f64]) -> Run {
        sorted(context, list, float_order)
    }

    Disposable fn SORT_F32S(context, list: &[f32]) -> Run {
        sorted(context, list, float_order)
    }

    Disposable fn SORT_BY_F64S(context, keys: &[f64], values: &[f64]) -> Run {
        sorted_by(context, keys, values)
    }

    Disposable fn SORT_BY_F32S(context, keys: &[f32], values: &[f32]) -> Run {
        sorted_by(context, keys, values)
    }

    Disposable fn SORT_BOOLS(context, list: &[bool]) -> Run {
        sorted(context, list, Ord::cmp)
    }

    Disposable fn SORT_TEXTS(context, list: Run) -> Run {
        // SAFETY: each element of a list of text is the two parts of one.
        let texts: &[[Word; 2]] = unsafe { marshal::slice(&[list.start as Word, list.length as Word]) };
        let bytes = texts.iter().fold(0_usize, |sum, text| sum.saturating_add(text[1] as usize));
        context.spend((bytes / 8).saturating_mul(log_length(texts.len())))?;
        // SAFETY: as above.
        sorted(context, texts, |a, b| unsafe { marshal::text(a).cmp(marshal::text(b)) })
    }

    Disposable fn MEDIAN_F64(context, list: &[f64]) -> f64 {
        median(context, list)
    }

    Disposable fn MEDIAN_F32(context, list: &[f32]) -> f32 {
        median(context, list).map(|middle| middle as f32)
    }
}

/// The routines on lists of one type of float.
pub(crate) struct OnFloats {
    pub sort: &'static Arc<Routine>,
    pub sort_by: &'static Arc<Routine>,
    pub median: &'static Arc<Routine>,
}

impl OnFloats {
    pub fn of(float: Scalar) -> Self {
        match float {
            Scalar::F32 => Self { sort: &SORT_F32S, sort_by: &SORT_BY_F32S, median: &MEDIAN_F32 },
            _ => Self { sort: &SORT_F64S, sort_by: &SORT_BY_F64S, median: &MEDIAN_F64 },
        }
    }
}

/// NaNs go last, and are all alike.
fn float_order<T: Copy + Into<f64>>(&a: &T, &b: &T) -> std::cmp::Ordering {
    let (a, b): (f64, f64) = (a.into(), b.into());
    canonical(a).total_cmp(&canonical(b))
}

/// `values` in the order that sorts their `keys`.
fn sorted_by<T: Copy + Into<f64>>(context: &mut Context<'_>, keys: &[T], values: &[T]) -> Result<Run, Stop> {
    context.spend(keys.len().saturating_mul(2 * log_length(keys.len())))?;
    marshal::reserve(context, keys.len(), size_of::<[&T; 2]>())?;
    let mut pairs: Vec<_> = keys.iter().zip(values).collect();
    pairs.sort_by(|a, b| float_order(a.0, b.0));
    let copy = context.heap().copy(values)?;
    copy.iter_mut().zip(pairs).for_each(|(slot, (_, &value))| *slot = value);
    Ok(Run { start: copy.as_ptr().cast(), length: copy.len() })
}

/// The middle of a list that is not empty, or NaN if any element is.
fn median<T: Copy + Into<f64>>(context: &mut Context<'_>, list: &[T]) -> Result<f64, Stop> {
    context.spend(list.len().saturating_mul(8))?;
    if list.is_empty() || list.iter().any(|&x| x.into().is_nan()) {
        return Ok(f64::NAN);
    }
    let order = |&a: &T, &b: &T| a.into().total_cmp(&b.into());
    let (lower, &mut middle, _) = context.heap().copy(list)?.select_nth_unstable_by(list.len() / 2, order);
    let below = || lower.iter().map(|&x| x.into()).fold(f64::NEG_INFINITY, f64::max);
    Ok(if list.len() % 2 == 1 { middle.into() } else { below().midpoint(middle.into()) })
}

/// The base-2 logarithm of `length`, and at least 1: the factor in the cost of a sort or a search.
pub(crate) fn log_length(length: usize) -> usize {
    length.max(2).ilog2() as usize
}

fn sorted<T: Copy>(
    context: &mut Context<'_>,
    list: &[T],
    order: fn(&T, &T) -> std::cmp::Ordering,
) -> Result<Run, Stop> {
    context.spend(list.len().saturating_mul(2 * log_length(list.len())))?;
    let copy = context.heap().copy(list)?;
    copy.sort_unstable_by(order);
    Ok(Run { start: copy.as_ptr().cast(), length: copy.len() })
}

/// The names of the routines that [`pack`] makes. The second alone lays floats out closer than a word apart.
pub(crate) const PACK: &str = "list";
pub(crate) const PACK_F32S: &str = "list_of_f32";

/// A routine that takes the parts of `count` elements, and gives the address of a list of them.
pub(crate) fn pack(element: &Slot, count: usize) -> Arc<Routine> {
    let (ty, words) = (element.shape.as_scalar().unwrap_or(Scalar::U64), element.shape.width() * count);
    let body = move |context: &mut Context<'_>, row: &mut [Word]| {
        let start = context.heap().allocate(words * ty.size())?;
        // SAFETY: there is room for each word as a `ty`.
        unsafe { ty.store_all(start, &row[..words]) };
        row[0] = start as Word;
        Ok(())
    };
    Arc::new(Routine {
        name: if ty == Scalar::F32 { PACK_F32S } else { PACK }.to_owned(),
        effect: Effect::Disposable,
        arity: words,
        results: vec![Scalar::U64],
        body: Box::new(body),
        bulk: None,
    })
}
