//! The built-ins that make one number of many.

use crate::diagnostic::Code;
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::Style::Reducing;
use crate::dialect::standard::check::{Builtin, Checker, Operand, Section, Val};
use crate::dialect::standard::syntax::Arithmetic;
use crate::layout::Shape;
use crate::runtime::Problem;
use crate::tree::{Binary, Build, Draft, Guard, Iterate, LocalId, NodeId, Term};
use crate::value::{Scalar, Time};

#[rustfmt::skip]
pub(crate) static ROWS: Section = &[
    Builtin::new("sum", &[], "The total of some numbers or durations, or of a list",
        |c, x| c.aggregate(Aggregate::Sum, x)).variadic().style(Reducing),
    Builtin::new("product", &[], "The product of some numbers, or of a list",
        |c, x| c.aggregate(Aggregate::Product, x)).variadic().style(Reducing),
    Builtin::new("min", &["x"], "The least of some numbers or times, or of a list",
        |c, x| c.aggregate(Aggregate::Min, x)).variadic().style(Reducing),
    Builtin::new("max", &["x"], "The greatest of some numbers or times, or of a list",
        |c, x| c.aggregate(Aggregate::Max, x)).variadic().style(Reducing),
    Builtin::new("mean", &["x"], "The average of some numbers or durations, or of a list",
        |c, x| c.aggregate(Aggregate::Mean, x)).variadic().style(Reducing).aliases(&["avg"]),
    Builtin::new("median", &["x"], "The middle one of some numbers or of a list, or the mean of the middle two",
        |c, x| c.statistic(x, Checker::median)).variadic(),
    Builtin::new("variance", &["x"], "The variance of a sample: its squared distances from its mean, over n - 1",
        |c, x| c.statistic(x, Checker::variance)).variadic(),
    Builtin::new("stddev", &["x"], "The square root of the variance",
        |c, x| c.float_statistic(x, Checker::standard_deviation)).variadic(),
    Builtin::new("dot", &["xs", "ys"], "The sum of the products of two lists of one length",
        |c, x| c.dot(&x[0], &x[1])),
];

/// A way of making one number of many.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aggregate {
    Sum,
    Product,
    Min,
    Max,
    Mean,
}

impl Aggregate {
    /// How the aggregate takes in one more number, and the number that it starts from.
    fn step(self) -> (Binary, f64) {
        match self {
            Self::Sum | Self::Mean => (Binary::Add, 0.0),
            Self::Product => (Binary::Mul, 1.0),
            Self::Min => (Binary::Min, f64::INFINITY),
            Self::Max => (Binary::Max, f64::NEG_INFINITY),
        }
    }
}

const EMPTY: Problem = Problem::Fixed(Code::OutOfRange, "the list is empty, so this has no value", None);
const UNEQUAL: Problem =
    Problem::Fixed(Code::OutOfRange, "the lists differ in length: one has {0}, and the other {1}", None);

impl<'a> Checker<'a> {
    /// The aggregate of a list, or of any number of arguments.
    fn aggregate(&mut self, kind: Aggregate, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        let written = if let [list] = args { self.written(list) } else { None };
        let written = written.filter(|elements| elements[0].val.is_numeric() || elements[0].val.is_time());
        match (written.as_deref().unwrap_or(args), kind) {
            ([list], _) if list.val.is_list() && written.is_none() => self.aggregate_list(kind, list),
            ([], _) => Ok(Val::Literal((kind.step().1 as i64).into())),
            (args, _) if let Some((time, counts)) = self.times(&args.iter().collect::<Vec<_>>())? => {
                self.aggregate_times(kind, time, &counts, args)
            }
            (args, Aggregate::Sum) => self.fold(args, |this, a, b| this.arithmetic(Arithmetic::Add, a, b)),
            (args, Aggregate::Product) => {
                self.fold(args, |this, a, b| this.arithmetic(Arithmetic::Multiply, a, b))
            }
            (args, Aggregate::Min) => self.fold(args, |this, a, b| this.extreme(Binary::Min, a, b)),
            (args, Aggregate::Max) => self.fold(args, |this, a, b| this.extreme(Binary::Max, a, b)),
            (args, Aggregate::Mean) => self.mean(args),
        }
    }

    /// The aggregate of `args`, whose `counts` are of one type of time.
    fn aggregate_times(
        &mut self,
        kind: Aggregate,
        time: Time,
        counts: &[NodeId],
        args: &[Operand<'a>],
    ) -> Checked<Val<'a>> {
        self.admit_times(kind, args.iter().find(|arg| arg.val.is_time()).unwrap_or(&args[0]))?;
        let mut total =
            counts[1..].iter().fold(counts[0], |total, &next| self.take_in_time(kind, total, next));
        if kind == Aggregate::Mean {
            let count = self.b.constant(counts.len() as i64);
            total = self.b.over_integer(total, count);
        }
        Ok(Val::of_time(time, total))
    }

    /// Fails unless `kind` means something for times like `sample`.
    fn admit_times(&mut self, kind: Aggregate, sample: &Operand<'a>) -> Checked<()> {
        match (kind, sample.val.time()) {
            (Aggregate::Product, _) => Err(self.refuse(sample, "a number")),
            (Aggregate::Min | Aggregate::Max, _) | (_, Some((Time::Duration, _))) => Ok(()),
            _ => Err(self.refuse(sample, "a number or a duration")),
        }
    }

    fn take_in_time(&mut self, kind: Aggregate, total: NodeId, next: NodeId) -> NodeId {
        match kind.step().0 {
            Binary::Add => self.b.shift(Binary::Add, total, next, Time::Duration),
            op => self.b.binary(op, total, next),
        }
    }

    fn aggregate_list(&mut self, kind: Aggregate, list: &Operand<'a>) -> Checked<Val<'a>> {
        let count = (!matches!(kind, Aggregate::Sum | Aggregate::Product)).then(|| self.counter());
        let mut locals = Vec::new();
        let mut take_in = |this: &mut Self, element: &Operand<'a>| {
            let total = this.take_in(kind, element, count, &locals)?;
            locals.clone_from(&total.1);
            count.inspect(|&count| this.add_one(count));
            Ok(total)
        };
        let (each, (total, had_nulls)) = match self.written(list) {
            // With no loop, a batch of `min([a, b])` is vectorised even if `a` and `b` are optional.
            Some(elements) => {
                let (each, outcome) = self.draft(|this| {
                    elements
                        .iter()
                        .try_fold((None, false), |_, next| this.if_number(list, next, &mut take_in))
                });
                (each, outcome?)
            }
            None => self.each_number(list, take_in)?,
        };
        let Some(total) = total else {
            self.b.splice(each);
            return Ok(if count.is_some() {
                Val::null()
            } else {
                Val::Literal((kind.step().1 as i64).into())
            });
        };
        let total = self.run_total(each, total);
        let Some(count) = count.map(|count| self.b.get(count)) else { return Ok(Val::Term(total)) };
        self.unless_empty(count, had_nulls, |this| {
            let [total, count] =
                [Val::Term(total), this.scalar(count)].map(|val| Operand { val, span: list.span });
            let val = if kind == Aggregate::Mean {
                this.arithmetic(Arithmetic::Divide, &total, &count)?
            } else {
                total.val
            };
            this.term(&Operand { val, span: list.span })
        })
    }

    /// Adds `element` to a total, after `count` others. Gives what that starts as, and the locals that hold it. They
    /// are new unless `earlier` has them.
    fn take_in(
        &mut self,
        kind: Aggregate,
        element: &Operand<'a>,
        count: Option<LocalId>,
        earlier: &[LocalId],
    ) -> Checked<(Term, Vec<LocalId>)> {
        let (op, start) = kind.step();
        let local = |this: &mut Self, part: usize, ty| {
            earlier.get(part).copied().unwrap_or_else(|| this.b.unset_local(ty))
        };
        if let Some((time, next)) = element.val.time() {
            self.admit_times(kind, element)?;
            let total = local(self, 0, Scalar::I64);
            let so_far = self.b.get(total);
            let next = self.take_in_time(kind, so_far, next);
            self.b.set(total, next);
            let start = (start as i64).clamp(*time.range().start(), *time.range().end());
            return Ok((Term::time(time, self.b.constant(start)), vec![total]));
        }
        if !(element.val.is_exact()
            || kind == Aggregate::Mean && self.are_exact(std::slice::from_ref(element)))
        {
            let number = if kind == Aggregate::Mean { self.float(element) } else { self.number(element) }?;
            let ty = self.b.ty(number);
            let (total, start) = (local(self, 0, ty), self.b.constant(start));
            self.accumulate(total, op, number);
            let start = self.b.cast(start, ty);
            return Ok((self.b.term(start), vec![total]));
        }
        let start = self.b.exact_constant(&i64::from(kind == Aggregate::Product).into());
        let locals: Vec<_> =
            start.shape.parts().into_iter().enumerate().map(|(part, ty)| local(self, part, ty)).collect();
        let so_far = Term::new(start.shape.clone(), locals.iter().map(|&local| self.b.get(local)));
        let next = self.exact_number(element)?;
        let next = match count.filter(|_| matches!(op, Binary::Min | Binary::Max)) {
            None => self.b.exact_arithmetic(op, &so_far, &next),
            Some(count) => {
                let val =
                    self.extreme(op, &Operand { val: Val::Term(so_far), span: element.span }, element)?;
                let (best, count) = (self.term(&Operand { val, span: element.span })?, self.b.get(count));
                let is_first = self.b.with(Binary::Eq, count, 0);
                self.b.choose(is_first, &next, &best)
            }
        };
        locals.iter().zip(next.parts).for_each(|(&local, part)| self.b.set(local, part));
        Ok((start, locals))
    }

    fn accumulate(&mut self, total: LocalId, op: Binary, number: NodeId) {
        let so_far = self.b.get(total);
        let next = self.combine(op, so_far, number);
        self.b.set(total, next);
    }

    pub fn counter(&mut self) -> LocalId {
        let zero = self.b.constant(0_i64);
        self.b.local(zero)
    }

    fn add_one(&mut self, counter: LocalId) {
        let count = self.b.get(counter);
        let next = self.b.with(Binary::Add, count, 1);
        self.b.set(counter, next);
    }

    /// What `build` makes of `count` numbers. With none it is null if the list could have had nulls, or
    /// is of a document, and otherwise an error.
    pub fn unless_empty(
        &mut self,
        count: NodeId,
        had_nulls: bool,
        build: impl FnOnce(&mut Self) -> Checked<Term>,
    ) -> Checked<Val<'a>> {
        let has_some = self.b.with(Binary::Ne, count, 0);
        if had_nulls || self.document.is_some() {
            return self.if_present(has_some, build).map(Val::Term);
        }
        self.b.require(has_some, EMPTY, &[]);
        build(self).map(Val::Term)
    }

    /// As [`each`](Self::each), for the elements of a list of numbers or times that are not null. It also tells whether
    /// any could be. `body` is not checked if all are.
    pub fn each_number<T>(
        &mut self,
        list: &Operand<'a>,
        body: impl FnOnce(&mut Self, &Operand<'a>) -> Checked<T>,
    ) -> Checked<(Draft, (Option<T>, bool))> {
        self.each(list, None, |this, element| this.if_number(list, &element, body))
    }

    /// What [`each_number`](Self::each_number) does with one `element` of `list`.
    fn if_number<T>(
        &mut self,
        list: &Operand<'a>,
        element: &Operand<'a>,
        body: impl FnOnce(&mut Self, &Operand<'a>) -> Checked<T>,
    ) -> Checked<(Option<T>, bool)> {
        let (present, number) = self.open(element);
        match (element.val.is_nullable(), number.val.is_numeric() || number.val.is_time()) {
            _ if element.val.is_null() || element.val.is_never() => Ok((None, true)),
            (_, false) => Err(self.report(self.wrong_elements(list, "numbers", element))),
            (true, _) => Ok((Some(self.when(present, |this| body(this, &number))?), true)),
            (false, _) => Ok((Some(body(self, &number)?), false)),
        }
    }

    fn dot(&mut self, left: &Operand<'a>, right: &Operand<'a>) -> Checked<Val<'a>> {
        let (left, right) = (self.without_nulls(left), self.without_nulls(right));
        let (left, right) = (&left?, &right?);
        let mut numbers = |operand: &Operand<'a>| match operand.val.shape() {
            Some(Shape::List(slot))
                if matches!(slot.shape.decoded(), Shape::Scalar(_) | Shape::Exact | Shape::Never) =>
            {
                self.term(operand)
            }
            _ => Err(self.refuse(operand, "a list of numbers")),
        };
        let (xs, ys) = (numbers(left), numbers(right));
        let (xs, ys) = (xs?, ys?);
        self.require_equal_lengths([xs.length(), ys.length()]);

        let written = [self.written(left), self.written(right)];
        let product = |this: &mut Self, index: NodeId| {
            let [x, y] = [(&xs, &written[0]), (&ys, &written[1])].map(|(list, written)| {
                let known = this
                    .b
                    .program
                    .constant(index)
                    .and_then(|index| written.as_ref()?.get(index as usize).cloned());
                known.unwrap_or_else(|| {
                    zero_if_never(Operand { val: Val::Term(this.element(list, index)), span: left.span })
                })
            });
            this.arithmetic(Arithmetic::Multiply, &x, &y).map(|val| Operand { val, span: left.span })
        };
        if let Some(length) = written.iter().flatten().map(Vec::len).min() {
            let indices: Vec<_> = (0..length as i64).map(|index| self.b.constant(index)).collect();
            let products = indices.iter().map(|&index| product(self, index)).collect::<Checked<Vec<_>>>()?;
            return self.aggregate(Aggregate::Sum, &products);
        }
        let (each, outcome) = self.count_up(xs.length(), None, |this, index| {
            let product = product(this, index)?;
            this.take_in(Aggregate::Sum, &product, None, &[])
        });
        Ok(Val::Term(self.run_total(each, outcome?)))
    }

    /// Runs the loop `each`, and gives the total that it [takes numbers into](Self::take_in).
    fn run_total(&mut self, each: Draft, (start, locals): (Term, Vec<LocalId>)) -> Term {
        locals.iter().zip(start.parts).for_each(|(&local, part)| self.b.set(local, part));
        self.b.splice(each);
        Term::new(start.shape, locals.into_iter().map(|local| self.b.get(local)))
    }

    /// The sum of what `term` makes of each element of the list `numbers`.
    pub fn total(
        &mut self,
        numbers: &Term,
        term: impl FnOnce(&mut Self, Operand<'a>) -> Checked<Operand<'a>>,
    ) -> Checked<Operand<'a>> {
        let span = self.b.span;
        let (each, total) =
            self.each(&Operand { val: Val::Term(numbers.clone()), span }, None, |this, number| {
                term(this, number).and_then(|term| this.take_in(Aggregate::Sum, &term, None, &[]))
            })?;
        Ok(Operand { val: Val::Term(self.run_total(each, total)), span })
    }

    /// Combines one or more numbers from the left.
    fn fold(
        &mut self,
        args: &[Operand<'a>],
        combine: fn(&mut Self, &Operand<'a>, &Operand<'a>) -> Checked<Val<'a>>,
    ) -> Checked<Val<'a>> {
        let mut args = args.to_vec();
        self.meet_exactly(&mut args)?;
        let first =
            if args[0].val.is_exact() { args[0].val.clone() } else { self.rounding(&args[0], |x| x)? };
        args[1..]
            .iter()
            .try_fold(first, |val, next| combine(self, &Operand { val, span: args[0].span }, next))
    }

    fn mean(&mut self, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        if self.are_exact(args) {
            let total = self.fold(args, |this, a, b| this.arithmetic(Arithmetic::Add, a, b))?;
            let [total, count] =
                [total, Val::Literal(args.len().into())].map(|val| Operand { val, span: self.b.span });
            return self.arithmetic(Arithmetic::Divide, &total, &count);
        }
        let mut sum = self.float(&args[0])?;
        for arg in &args[1..] {
            sum = self.float(arg).map(|next| self.b.binary(Binary::Add, sum, next))?;
        }
        let node = self.b.with(Binary::Div, sum, args.len() as i64);
        Ok(self.scalar(node))
    }

    pub fn require_equal_lengths(&mut self, lengths: [NodeId; 2]) {
        let match_up = self.b.binary(Binary::Eq, lengths[0], lengths[1]);
        self.b.require(match_up, UNEQUAL, &lengths);
    }
}

/// `dot` takes the elements of `[]` for integers.
fn zero_if_never(number: Operand<'_>) -> Operand<'_> {
    if number.val.is_never() { Operand { val: Val::Literal(0.into()), ..number } } else { number }
}
