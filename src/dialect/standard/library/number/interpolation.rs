//! `lerp` and `interp`. Values flow only through nodes here, so both have derivatives.

use crate::diagnostic::Code;
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Checker, Operand, Val};
use crate::layout::Shape;
use crate::runtime::Problem;
use crate::tree::{Binary, Iterate, NodeId, Real, Term};

const EMPTY: Problem =
    Problem::Fixed(Code::OutOfRange, "the lists are empty, so there is nothing to interpolate", None);
const UNSORTED: Problem = Problem::Fixed(
    Code::OutOfRange,
    "the first list must be in rising order, but its element at index {0} is not",
    None,
);

/// Linear interpolation. It works from the nearer end, and so is exact at both. The whole rise from `a` to `b` could overflow, but not half.
fn lerp<'r>(a: Real<'r>, b: Real<'r>, t: Real<'r>) -> Real<'r> {
    let (is_near_a, half_rise) = (t.is_below(0.5), b * 0.5 - a * 0.5);
    is_near_a.select(a, b) + half_rise * is_near_a.select(t, t - 1.0) * 2.0
}

/// The `x` and `y` of a point of the table.
type Point = [NodeId; 2];

impl<'a> Checker<'a> {
    pub fn lerp(&mut self, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        if !self.are_exact(args) {
            return self.on_floats(args, |x| lerp(x[0], x[1], x[2]));
        }
        let [a, b, t] = [0, 1, 2].map(|index| self.exact_number(&args[index]));
        let (a, b, t) = (a?, b?, t?);
        let rise = self.b.exact_arithmetic(Binary::Sub, &b, &a);
        let part = self.b.exact_arithmetic(Binary::Mul, &rise, &t);
        Ok(Val::Term(self.b.exact_arithmetic(Binary::Add, &a, &part)))
    }

    pub fn interp(&mut self, x: &Operand<'a>, xs: &Operand<'a>, ys: &Operand<'a>) -> Checked<Val<'a>> {
        let (x, lists) = (self.float(x), [xs, ys].map(|list| self.list_of_numbers(list)));
        let (x, [first, second]) = (x?, lists);
        let lists = [first?, second?];
        let lengths = lists.each_ref().map(Term::length);
        self.require_equal_lengths(lengths);
        let has_some = self.b.with(Binary::Ne, lengths[0], 0);
        self.b.require(has_some, EMPTY, &[]);

        let [[x0, y0], [x1, y1]] = match (self.written(xs), self.written(ys)) {
            (Some(xs), Some(ys)) => {
                let points = xs.iter().zip(&ys).map(|(x, y)| Ok([self.float(x)?, self.float(y)?]));
                points.collect::<Checked<Vec<_>>>().map(|points| self.neighbours_among(&points, x))?
            }
            _ => self.neighbours_in(&lists, x),
        };
        let node = self.b.with_reals(&[x, x0, y0, x1, y1], |reals| {
            let &[x, x0, y0, x1, y1] = reals else { unreachable!("five were given") };
            let is_inside = x0.is_below(x1);
            let t = is_inside.select(x - x0, 0.0) / is_inside.select(x1 - x0, 1.0);
            x.is(x).select(is_inside.select(lerp(y0, y1, t), y0), x).node
        });
        Ok(self.scalar(node))
    }

    fn list_of_numbers(&mut self, list: &Operand<'a>) -> Checked<Term> {
        match list.val.shape() {
            Some(Shape::List(slot))
                if matches!(slot.shape.decoded(), Shape::Scalar(_) | Shape::Exact | Shape::Never) =>
            {
                self.term(list)
            }
            // A document's empty list.
            Some(Shape::List(slot)) if slot.shape == Shape::Null => {
                let length = self.term(list)?.length();
                let is_empty = self.b.with(Binary::Eq, length, 0);
                self.b.require(is_empty, Problem::Fixed(Code::OutOfRange, "a list holds null", None), &[]);
                Ok(self.b.blank(&Shape::list(Shape::Never)))
            }
            _ => Err(self.refuse(list, "a list of numbers")),
        }
    }

    /// The last point that is not after `x`, and the first that is. Past an end, both are that end.
    fn neighbours_in(&mut self, lists: &[Term; 2], x: NodeId) -> [Point; 2] {
        let (lowest, passed) = (self.b.float(f64::NEG_INFINITY), self.counter());
        let previous = self.b.local(lowest);
        let (each, ()) = self.count_up(lists[0].length(), None, |this, index| {
            let (before, here) = (this.b.get(previous), this.float_at(&lists[0], index));
            this.require_rising(before, here, index);
            this.b.set(previous, here);
            let (is_passed, so_far) = (this.b.binary(Binary::Le, here, x), this.b.get(passed));
            let next = this.b.with(Binary::Add, index, 1);
            let next = this.b.select(is_passed, next, so_far);
            this.b.set(passed, next);
        });
        self.b.splice(each);
        let (passed, b) = (self.b.get(passed), &mut self.b);
        let (latest, last) = (b.with(Binary::Sub, passed, 1), b.with(Binary::Sub, lists[0].length(), 1));
        [b.with(Binary::Max, latest, 0), b.binary(Binary::Min, passed, last)]
            .map(|index| lists.each_ref().map(|list| self.float_at(list, index)))
    }

    /// As [`neighbours_in`](Self::neighbours_in), but with no loop, so that a batch can vectorise it.
    fn neighbours_among(&mut self, points: &[Point], x: NodeId) -> [Point; 2] {
        let (mut before, mut neighbours) = (self.b.float(f64::NEG_INFINITY), [points[0]; 2]);
        for (index, &point) in points.iter().enumerate() {
            let position = self.b.constant(index as i64);
            self.require_rising(std::mem::replace(&mut before, point[0]), point[0], position);
            let is_passed = self.b.binary(Binary::Le, point[0], x);
            let next = points.get(index + 1).unwrap_or(&point);
            for (kept, &new) in neighbours.as_flattened_mut().iter_mut().zip(point.iter().chain(next)) {
                *kept = self.b.select(is_passed, new, *kept);
            }
        }
        neighbours
    }

    fn require_rising(&mut self, before: NodeId, here: NodeId, index: NodeId) {
        let rises = self.b.binary(Binary::Le, before, here);
        self.b.require(rises, UNSORTED, &[index]);
    }

    fn float_at(&mut self, list: &Term, index: NodeId) -> NodeId {
        let number = self.element(list, index);
        self.coerce(&number, &Shape::Scalar(self.float_type())).parts[0]
    }
}
