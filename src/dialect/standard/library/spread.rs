//! The statistics that need all their numbers at once: the median, and how far numbers lie from their mean.

use crate::dialect::shared::Checked;
use crate::dialect::standard::check::{Checker, Operand, Val};
use crate::runtime::list::OnFloats;
use crate::tree::{Binary, Iterate, NodeId, Term, Unary};
use crate::value::Shape;

impl<'a> Checker<'a> {
    /// What `measure` makes of a list of floats that is not empty: of the arguments, or of the one list among them.
    pub(super) fn statistic(
        &mut self,
        args: &[Operand<'a>],
        measure: fn(&mut Self, &Term) -> NodeId,
    ) -> Checked<Val<'a>> {
        let float = Shape::Scalar(self.float_type());
        let (floats, had_nulls) = match args {
            [list] if list.val.is_list() => {
                let term = self.term(list)?;
                match self.b.deliver(&term, &Shape::list(float)) {
                    Some(floats) => (floats, false),
                    None => {
                        let collect = |this: &mut Self, number: &Operand<'a>| {
                            this.float(number).map(|node| this.b.term(node)).map(|term| this.b.collect(&term))
                        };
                        let (each, (Some(collector), _)) = self.each_number(list, collect)? else {
                            return Ok(Val::null());
                        };
                        self.b.open_collector(&collector, Some(term.length()));
                        self.b.splice(each);
                        (self.b.close_collector(collector), true)
                    }
                }
            }
            _ => {
                let floats = args.iter().map(|arg| self.float(arg).map(|node| self.b.term(node)));
                (floats.collect::<Checked<Vec<_>>>().map(|floats| self.b.list(float, &floats))?, false)
            }
        };
        self.unless_empty(floats.length(), had_nulls, |this| {
            let node = measure(this, &floats);
            Ok(this.b.term(node))
        })
    }

    /// The median, which is exact if the numbers are.
    pub(super) fn middle(&mut self, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let (numbers, had_nulls) = match (args, args[0].val.shape()) {
            ([list], Some(Shape::List(slot))) if self.holds_exact(&slot.shape) => {
                let collect = |this: &mut Self, number: &Operand<'a>| {
                    this.exact_number(number).map(|term| this.b.collect(&term))
                };
                let (each, (collector, had_nulls)) = self.each_number(list, collect)?;
                let Some(collector) = collector else { return Ok(Val::null()) };
                (self.collected(each, collector, None)?, had_nulls)
            }
            _ if self.are_exact(args) => {
                let numbers = args.iter().map(|arg| self.exact_number(arg)).collect::<Checked<Vec<_>>>()?;
                (self.b.list(Shape::Exact, &numbers), false)
            }
            _ => return self.statistic(args, Self::median),
        };
        let span = self.b.span;
        let sorted = self.sort_plainly(&Operand { val: Val::Term(numbers), span })?;
        let sorted = self.term(&Operand { val: sorted, span })?;
        self.unless_empty(sorted.length(), had_nulls, |this| {
            let [lower, upper] =
                [this.b.with(Binary::Sub, sorted.length(), 1), sorted.length()].map(|twice| {
                    let index = this.b.with(Binary::Shr, twice, 1);
                    this.element(&sorted, index)
                });
            let (sum, two) = (this.b.money(Binary::Add, &lower, &upper), this.b.exact_constant(&2.into()));
            Ok(this.b.money(Binary::Div, &sum, &two))
        })
    }

    fn holds_exact(&self, element: &Shape) -> bool {
        match element.plain().decoded() {
            Shape::Scalar(ty) => !ty.is_float() && self.fractions_are_exact(),
            shape => *shape == Shape::Exact,
        }
    }

    fn median(&mut self, floats: &Term) -> NodeId {
        self.b.routine(OnFloats::of(self.float_type()).median, &floats.parts)[0]
    }

    /// The mean is found first, so that numbers which are large and close lose no digits.
    pub(super) fn variance(&mut self, floats: &Term) -> NodeId {
        let count = self.b.cast(floats.length(), self.float_type());
        let sum = self.total(floats, |_, x| x);
        let mean = self.b.binary(Binary::Div, sum, count);
        let squares = self
            .total(floats, |this, x| this.b.with_reals(&[x, mean], |v| ((v[0] - v[1]) * (v[0] - v[1])).node));
        self.b.with_reals(&[squares, count], |v| (v[0] / (v[1] - 1.0)).node)
    }

    pub(super) fn standard_deviation(&mut self, floats: &Term) -> NodeId {
        let variance = self.variance(floats);
        self.b.unary(Unary::Sqrt, variance)
    }

    /// The sum of what `term` makes of each of `floats`.
    fn total(&mut self, floats: &Term, term: impl FnOnce(&mut Self, NodeId) -> NodeId) -> NodeId {
        let zero = self.b.float(0.0);
        let total = self.b.local(zero);
        let (each, ()) = self.count_up(floats.length(), None, |this, index| {
            let element = this.element(floats, index).parts[0];
            let term = term(this, element);
            this.accumulate(total, Binary::Add, term);
        });
        self.b.splice(each);
        self.b.get(total)
    }
}
