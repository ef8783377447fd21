//! The statistics that need all their numbers at once: the median, and how far numbers lie from their mean.

use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Checker, Operand, Val};
use crate::dialect::standard::syntax::Arithmetic;
use crate::dialect::standard::syntax::Arithmetic::{Divide, Multiply, Subtract};
use crate::layout::Shape;
use crate::runtime::collections::list::OnFloats;
use crate::tree::{Binary, Term, Unary};

/// Makes one number of a list that is not empty, and holds floats or exact numbers.
type Measure<'a> = fn(&mut Checker<'a>, &Term) -> Checked<Operand<'a>>;

impl<'a> Checker<'a> {
    /// The `measure` of the arguments, or of the one list among them. It is exact if they are.
    pub fn statistic(&mut self, args: &[Operand<'a>], measure: Measure<'a>) -> Checked<Val<'a>> {
        let are_exact = match (args, args[0].val.shape()) {
            ([_], Some(Shape::List(slot))) => match slot.shape.plain().decoded() {
                Shape::Scalar(ty) => !ty.is_float() && self.fractions_are_exact(),
                shape => *shape == Shape::Exact,
            },
            _ => self.are_exact(args),
        };
        if are_exact {
            self.measure_as(&Shape::Exact, args, measure)
        } else {
            self.float_statistic(args, measure)
        }
    }

    pub fn float_statistic(&mut self, args: &[Operand<'a>], measure: Measure<'a>) -> Checked<Val<'a>> {
        self.measure_as(&Shape::Scalar(self.float_type()), args, measure)
    }

    fn measure_as(
        &mut self,
        element: &Shape,
        args: &[Operand<'a>],
        measure: Measure<'a>,
    ) -> Checked<Val<'a>> {
        let convert = |this: &mut Self, number: &Operand<'a>| match element {
            Shape::Exact => this.exact_number(number),
            _ => this.float(number).map(|node| this.b.term(node)),
        };
        let (numbers, had_nulls) = match args {
            [list] if list.val.is_list() => {
                let term = self.term(list)?;
                match self.b.deliver(&term, &Shape::list(element.clone())) {
                    Some(numbers) => (numbers, false),
                    None => {
                        let collect = |this: &mut Self, number: &Operand<'a>| {
                            convert(this, number).map(|term| this.b.collect(&term))
                        };
                        let (each, (Some(collector), _)) = self.each_number(list, collect)? else {
                            return Ok(Val::null());
                        };
                        (self.collected(each, collector, Some(term.length()))?, true)
                    }
                }
            }
            _ => {
                let numbers = args.iter().map(|arg| convert(self, arg)).collect::<Checked<Vec<_>>>()?;
                (self.b.list(element.clone(), &numbers), false)
            }
        };
        self.unless_empty(numbers.length(), had_nulls, |this| {
            measure(this, &numbers).and_then(|result| this.term(&result))
        })
    }

    pub fn median(&mut self, numbers: &Term) -> Checked<Operand<'a>> {
        if numbers.slot().is_some_and(|slot| slot.shape != Shape::Exact) {
            let median = self.b.routine(OnFloats::of(self.float_type()).median, &numbers.parts)[0];
            return Ok(self.here(self.scalar(median)));
        }
        let sorted = self.sort_plainly(&self.here(Val::Term(numbers.clone())))?;
        let sorted = self.term(&self.here(sorted))?;
        let [lower, upper] = [self.b.with(Binary::Sub, sorted.length(), 1), sorted.length()].map(|twice| {
            let index = self.b.with(Binary::Shr, twice, 1);
            self.element(&sorted, index)
        });
        let sum = Val::Term(self.b.exact_arithmetic(Binary::Add, &lower, &upper));
        self.compute(Divide, &self.here(sum), &self.here(Val::Literal(2.into())))
    }

    /// The mean is found first, so that floats which are large and close lose no digits.
    pub fn variance(&mut self, numbers: &Term) -> Checked<Operand<'a>> {
        let (sum, count) = (self.total(numbers, |_, x| Ok(x))?, self.here(self.scalar(numbers.length())));
        let mean = self.compute(Divide, &sum, &count)?;
        let squares = self.total(numbers, |this, x| {
            let distance = this.compute(Subtract, &x, &mean)?;
            this.compute(Multiply, &distance, &distance)
        })?;
        let fewer = self.b.with(Binary::Sub, numbers.length(), 1);
        self.compute(Divide, &squares, &self.here(self.scalar(fewer)))
    }

    pub fn standard_deviation(&mut self, floats: &Term) -> Checked<Operand<'a>> {
        let variance = self.variance(floats).and_then(|variance| self.float(&variance))?;
        let root = self.b.unary(Unary::Sqrt, variance);
        Ok(self.here(self.scalar(root)))
    }

    fn compute(&mut self, op: Arithmetic, left: &Operand<'a>, right: &Operand<'a>) -> Checked<Operand<'a>> {
        self.arithmetic(op, left, right).map(|val| self.here(val))
    }

    /// `val`, as if it were written where the call is.
    fn here(&self, val: Val<'a>) -> Operand<'a> {
        Operand { val, span: self.b.span }
    }
}
