//! The routines that can also answer for a whole block of rows at once.

mod codes;
mod cuckoo;
mod number_set;
mod pattern;
mod probe;
mod short;
#[cfg(test)]
mod tests;
mod text_set;

use std::sync::Arc;

pub(crate) use number_set::NumberSet;
pub(crate) use probe::{Answers, TextProbe, Texts};
pub(crate) use text_set::TextSet;

/// How a routine is run over a block of rows. One that answers for the block is [disposable](super::Effect::Disposable).
#[derive(Clone)]
pub(crate) enum Bulk {
    /// Whether the routine's one operand, an `I64` or a float, is in the set. The routine spends no
    /// steps.
    Number(Arc<NumberSet>),
    /// A routine that takes one text or two, and gives a `Bool` or an `I64`.
    Text(TextProbe),
    /// Code calls it only where machine words will not do. A vector loop assumes that no row does, and a block in which
    /// one does is run a row at a time.
    SlowPath,
}

/// Answers for each of `rows`. It takes four at a time, since an answer costs little more than an
/// iteration of a loop.
#[inline(always)]
fn map<T: Copy, A>(rows: &[T], out: &mut [A], answer: impl Fn(T) -> A) {
    let (fours, rest) = rows[..out.len()].as_chunks::<4>();
    let (out, out_rest) = out.as_chunks_mut::<4>();
    for (&[a, b, c, d], out) in fours.iter().zip(out) {
        out[0] = answer(a);
        out[1] = answer(b);
        out[2] = answer(c);
        out[3] = answer(d);
    }
    for (&row, out) in rest.iter().zip(out_rest) {
        *out = answer(row);
    }
}
