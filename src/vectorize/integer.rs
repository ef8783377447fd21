//! Builds operations on integers, in the narrowest lanes and with the fewest checks that their ranges allow.
//!
//! A step has the value of its node, in any type that holds it. So a widening cast is no step at all, and
//! operands are converted where they meet.

use super::graph::Graph;
use super::known::Known;
use super::{Id, Range, Work};
use crate::tree::Binary;
use crate::value::Scalar::{self, *};
use crate::value::Word;

/// The lane types, from the narrowest. Of two with one size the signed comes first, as processors have more
/// instructions for it.
const TYPES: [Scalar; 8] = [I8, U8, I16, U16, I32, U32, I64, U64];

impl Graph {
    /// A constant of whichever type holds `value`.
    pub fn whole(&mut self, value: i128) -> Id {
        self.constant(if value < 0 { I64 } else { U64 }, value as Word)
    }

    /// A lane type of `size` bytes or more that holds `range`. Narrowing costs a step, so the type is also as wide as
    /// those of `operands`.
    pub fn lane_type(&self, range: Range, operands: &[Id], size: usize) -> Scalar {
        let is_free = |&&id: &&Id| {
            matches!(self[id].work, Work::Const(_) | Work::Uniform(_))
                || self.choice_of_constants(id).is_some()
        };
        let size =
            operands.iter().filter(|id| !is_free(id)).map(|&id| self[id].ty.size()).fold(size, usize::max);
        TYPES.into_iter().find(|&ty| ty.size() >= size && range.fits(ty)).unwrap_or(I64)
    }

    /// The operands of `value`, if it selects one of two constants, and so can be made in any type.
    pub fn choice_of_constants(&self, value: Id) -> Option<[Id; 3]> {
        let args =
            <[Id; 3]>::try_from(&self[value].args[..]).ok().filter(|_| self[value].work == Work::Select)?;
        self[args[1]].constant().and(self[args[2]].constant()).map(|_| args)
    }

    /// The same value in `ty`, which must hold it.
    pub fn convert(&mut self, value: Id, ty: Scalar) -> Id {
        let known = self[value].known;
        match (self[value].work, self.choice_of_constants(value)) {
            _ if self[value].ty == ty => value,
            (Work::Const(word), _) => self.constant(ty, word),
            (work @ Work::Uniform(_), _) => self.push(work, ty, &[], known),
            (_, Some([condition, then, otherwise])) => {
                let args = [condition, self.convert(then, ty), self.convert(otherwise, ty)];
                self.push(Work::Select, ty, &args, known)
            }
            _ => self.push(Work::Cast, ty, &[value], known),
        }
    }

    /// The value that the low bits of `value` have in `ty`.
    pub fn wrap(&mut self, value: Id, ty: Scalar) -> Id {
        if self[value].range().fits(ty) { value } else { self.step(Work::Cast, ty, &[value]) }
    }

    /// `op` as the tree does it in `ty`, for any but a comparison or a power.
    pub fn wrapping(&mut self, op: Binary, ty: Scalar, a: Id, mut b: Id) -> Id {
        let is_shift = matches!(op, Binary::Shl | Binary::Shr);
        if is_shift && (self[b].range().low < 0 || self[b].range().high >= ty.bits().into()) {
            let mask = self.whole(i128::from(ty.bits()) - 1);
            b = self.wrapping(Binary::And, ty, b, mask);
        }
        let (first, second) = (self[a].range(), self[b].range());
        let exact = first.apply(op, second);
        if let (Some(x), Some(y)) = (first.single(), second.single()) {
            return self.constant(ty, op.apply(ty, x as Word, y as Word));
        }
        if op == Binary::Max
            && let Some(size) = self.absolute(a, b)
        {
            return size;
        }
        let size = match op {
            Binary::Min | Binary::Max if first.high <= second.low => {
                return if op == Binary::Min { a } else { b };
            }
            Binary::Min | Binary::Max if second.high <= first.low => {
                return if op == Binary::Min { b } else { a };
            }
            Binary::Shl | Binary::Shr => {
                let bits = (second.high as usize + 1).next_power_of_two();
                (bits / 8).max(if self[b].constant().is_some() { 2 } else { 4 })
            }
            Binary::Mul | Binary::Div | Binary::Rem => 2,
            _ => 1,
        };
        let (lanes, range) = match op {
            _ if !exact.fits(ty) => {
                let lanes = self.lane_type(Range::of(ty), &[], size);
                (lanes, if exact.fits(lanes) { exact } else { Range::of(lanes) })
            }
            // Dividing costs so much more in wide lanes that it pays to narrow them.
            Binary::Div | Binary::Rem => (self.lane_type(exact.union(first).union(second), &[], size), exact),
            _ => (self.lane_type(exact.union(first).union(second), &[a, b], size), exact),
        };
        let args = [self.convert(a, lanes), self.convert(b, lanes)];
        let result = self.push(Work::Binary(op), lanes, &args, Known::Integer(range));
        self.wrap(result, ty)
    }

    /// The operands of `value` before they were converted to one type, if it is a subtraction that does not wrap.
    fn difference(&self, value: Id) -> Option<[Id; 2]> {
        let (Work::Binary(Binary::Sub), &[a, b]) = (self[value].work, &self[value].args[..]) else {
            return None;
        };
        let original = |id: Id| match self[id].args[..] {
            [from]
                if self[id].work == Work::Cast
                    && self[from].ty.is_integer()
                    && self[from].range().fits(self[id].ty) =>
            {
                from
            }
            _ => id,
        };
        self[a].range().apply(Binary::Sub, self[b].range()).fits(self[value].ty).then(|| [a, b].map(original))
    }

    /// The greater of `value` and `negated`, if the one is the other's negative. Its range has no negative
    /// half, and the distance between two unsigned numbers needs no lanes wider than theirs.
    fn absolute(&mut self, value: Id, negated: Id) -> Option<Id> {
        self.difference(negated)
            .filter(|&[zero, other]| self[zero].constant() == Some(0) && other == value)?;
        let range = Range::around([0, self[value].range().magnitude()]);
        let (op, args) = match self.difference(value) {
            Some([a, b]) if self[a].range().union(self[b].range()).low >= 0 => {
                (Binary::Sub, [Binary::Max, Binary::Min].map(|op| self.wrapping(op, U64, a, b)))
            }
            _ => (Binary::Max, [value, negated]),
        };
        let ty = self.lane_type(self[args[0]].range().union(self[args[1]].range()), &args, 1);
        let args = args.map(|arg| self.convert(arg, ty));
        Some(self.unshared(Work::Binary(op), ty, &args, Known::Integer(range)))
    }

    /// The result of `Add`, `Sub` or `Mul` in the signed `ty`, which counts only where it does not wrap,
    /// and whether it does not.
    pub fn checked(&mut self, op: Binary, ty: Scalar, a: Id, b: Id) -> (Id, Id) {
        let (first, second, all) = (self[a].range(), self[b].range(), Range::of(ty));
        let exact = first.apply(op, second);
        if exact.fits(ty) || ty.size() < 4 {
            let result = self.wrapping(op, I64, a, b);
            return (self.wrap(result, ty), self.is_within(result, all));
        }
        let args = [self.convert(a, ty), self.convert(b, ty)];
        let fits = match (op, first.single(), second.single()) {
            (Binary::Sub, Some(c), _) => self.is_within(b, Range::around([c - all.low, c - all.high])),
            (Binary::Sub, _, Some(c)) => self.is_within(a, Range::around([all.low + c, all.high + c])),
            (_, Some(c), _) | (_, _, Some(c)) => {
                let undo = |end: i128| if op == Binary::Add { end - c } else { end / c };
                let other = if first.single().is_some() { b } else { a };
                self.is_within(other, Range::around([undo(all.low), undo(all.high)]))
            }
            _ => self.step(Work::Fits(op), Bool, &args),
        };
        // It is kept from CSE with an equal step that may wrap, for which the range would be untrue.
        (self.unshared(Work::Binary(op), ty, &args, Known::Integer(exact.clamped(ty))), fits)
    }

    fn is_within(&mut self, value: Id, allowed: Range) -> Id {
        let own = self[value].range();
        if allowed.high < own.low || own.high < allowed.low {
            return self.truth(false);
        }
        let (low, high) = (self.whole(allowed.low.max(own.low)), self.whole(allowed.high.min(own.high)));
        let (above, below) = (self.compare(Binary::Le, low, value), self.compare(Binary::Le, value, high));
        self.and(above, below)
    }

    pub fn compare(&mut self, op: Binary, a: Id, b: Id) -> Id {
        let (first, second) = (self[a].range(), self[b].range());
        if let Some(holds) = first.compare(op, second) {
            return self.truth(holds);
        }
        if matches!(op, Binary::Eq | Binary::Ne)
            && let Some(equal) = self.leaves(a, b).or_else(|| self.leaves(b, a))
        {
            return if op == Binary::Eq { equal } else { self.not(equal) };
        }
        let ty = self.lane_type(first.union(second), &[a, b], 1);
        let args = [self.convert(a, ty), self.convert(b, ty)];
        self.step(Work::Binary(op), Bool, &args)
    }

    /// Whether the `remainder` by a constant is the constant `rest`, found without dividing.
    ///
    /// The dividends that leave it are `first + n * divisor`. Multiplying by the inverse of the divisor's odd
    /// part, and rotating the rest of it away, takes each to its `n`. It is one to one, so no other gets there.
    fn leaves(&mut self, remainder: Id, rest: Id) -> Option<Id> {
        let (Work::Binary(Binary::Rem), &[dividend, divisor]) =
            (self[remainder].work, &self[remainder].args[..])
        else {
            return None;
        };
        let (divisor, rest) = (self[divisor].range().single()?.abs(), self[rest].range().single()?);
        let Range { low, high } = self[dividend].range();
        if divisor.count_ones() == 1 && (rest == 0 || low >= 0) {
            let (mask, rest) = (self.whole(divisor - 1), self.whole(rest));
            let bits = self.wrapping(Binary::And, self[dividend].ty, dividend, mask);
            return Some(self.compare(Binary::Eq, bits, rest));
        }
        let (low, high) =
            (if rest > 0 { low.max(0) } else { low }, if rest < 0 { high.min(0) } else { high });
        let first = low + (rest - low).checked_rem_euclid(divisor)?;
        if first > high {
            return Some(self.truth(false));
        }
        let ty = self.lane_type(Range::around([0, (1 << self[dividend].ty.bits()) - 1]), &[], 1);
        let twos = divisor.trailing_zeros();
        let odd = (divisor >> twos) as Word;
        // Each round of Newton's method doubles the three bits that are right at the start.
        let inverse = (0..5).fold(odd, |x, _| x.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(x))));
        let with = |this: &mut Self, op, value, word: Word| {
            let constant = this.constant(ty, word);
            this.wrapping(op, ty, value, constant)
        };
        let mut n = self.wrap(dividend, ty);
        if first != 0 {
            n = with(self, Binary::Sub, n, first as Word);
        }
        if odd != 1 {
            n = with(self, Binary::Mul, n, inverse);
        }
        if twos != 0 {
            let (down, up) = (Word::from(twos), Word::from(ty.bits() - twos));
            let (down, up) = (with(self, Binary::Shr, n, down), with(self, Binary::Shl, n, up));
            n = self.wrapping(Binary::Or, ty, down, up);
        }
        let last = self.whole((high - first) / divisor);
        Some(self.compare(Binary::Le, n, last))
    }
}
