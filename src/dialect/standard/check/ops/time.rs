//! Operators on dates, timestamps and durations.

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::dialect::shared::arithmetic::{ZERO_DIVISOR, require_nonzero};
use crate::dialect::shared::{Checked, Reported};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val};
use crate::dialect::standard::check::types::operand::BY_A_UNIT;
use crate::dialect::standard::habits::dates::{Meant, with_quotes};
use crate::dialect::standard::syntax::Arithmetic;
use crate::dialect::standard::syntax::Arithmetic::*;
use crate::layout::Shape;
use crate::tree::{Binary, NodeId, Term};
use crate::value::Time::{self, *};
use crate::value::{Exact, Scalar};

impl Val<'_> {
    /// The value's type and its count, if it is a time.
    pub fn time(&self) -> Option<(Time, NodeId)> {
        match self {
            Self::Term(Term { shape: Shape::Time(time), parts }) => Some((*time, parts[0])),
            _ => None,
        }
    }

    pub fn is_time(&self) -> bool {
        self.time().is_some()
    }

    pub fn is_text(&self) -> bool {
        self.shape() == Some(&Shape::Text)
    }

    pub fn of_time(time: Time, count: NodeId) -> Self {
        Self::Term(Term::time(time, count))
    }
}

impl<'a> Checker<'a> {
    /// `left op right`, of which one or both are times.
    pub fn time_arithmetic(
        &mut self,
        op: Arithmetic,
        left: &Operand<'a>,
        right: &Operand<'a>,
    ) -> Checked<Val<'a>> {
        let first = if op == Multiply { left.val.time() } else { self.time_or_nothing(left) };
        let second =
            if matches!(op, Add | Subtract) { self.time_or_nothing(right) } else { right.val.time() };
        let sum = if op == Add { Binary::Add } else { Binary::Sub };
        let (time, count) = match (op, first, second) {
            (Add | Subtract, Some((time, start)), Some((Duration, amount)))
            | (Add, Some((Duration, amount)), Some((time, start))) => {
                let amount = if time == Date { self.b.days_of_duration(amount) } else { amount };
                (time, self.b.shift(sum, start, amount, time))
            }
            (Subtract, Some((Date, a)), Some((Date, b))) => {
                let days = self.b.binary(Binary::Sub, a, b);
                (Duration, self.b.with(Binary::Mul, days, Time::DAY))
            }
            (Subtract, Some((Date | Timestamp, _)), Some((Date | Timestamp, _))) => {
                let (a, b) = (self.in_time(left, Timestamp)?, self.in_time(right, Timestamp)?);
                (Duration, self.b.binary(Binary::Sub, a, b))
            }
            (Divide, Some((Duration, a)), Some((Duration, b))) => return Ok(self.ratio(a, b)),
            (Remainder, Some((Duration, a)), Some((Duration, b))) => (Duration, self.remainder(a, b)),
            (Multiply, Some((Duration, micros)), _) if right.val.is_numeric() => {
                (Duration, self.scale(Binary::Mul, micros, right)?)
            }
            (Multiply, _, Some((Duration, micros))) if left.val.is_numeric() => {
                (Duration, self.scale(Binary::Mul, micros, left)?)
            }
            (Divide, Some((Duration, micros)), _) if right.val.is_numeric() => {
                (Duration, self.scale(Binary::Div, micros, right)?)
            }
            _ => return Err(self.no_arithmetic(op, left, right)),
        };
        Ok(Val::of_time(time, count))
    }

    /// The operand as a time. An empty list says nothing of its elements, so the zero that is their
    /// sum is a duration too.
    fn time_or_nothing(&mut self, operand: &Operand<'a>) -> Option<(Time, NodeId)> {
        let is_nothing = (self.document.is_some() || self.inference.empty_element == Shape::Never)
            && operand.val.literal_value(128) == Some(Exact::default())
            && self.source_of(operand.span).contains(char::is_alphabetic);
        if is_nothing { Some((Duration, self.b.constant(0_i64))) } else { operand.val.time() }
    }

    fn ratio(&mut self, a: NodeId, b: NodeId) -> Val<'a> {
        let sides = self.b.in_one_unit([a, b]);
        // Days fit 32 bits, which become floats in one instruction.
        let ty = if sides == [a, b] { Scalar::I64 } else { Scalar::I32 };
        let [a, b] = sides.map(|side| self.b.cast(side, ty)).map(|side| self.b.cast(side, Scalar::F64));
        let quotient = self.b.binary(Binary::Div, a, b);
        let node = self.b.cast(quotient, self.float_type());
        self.scalar(node)
    }

    /// A duration times or over a number, to the nearest microsecond.
    pub fn scale(&mut self, op: Binary, micros: NodeId, number: &Operand<'a>) -> Checked<NodeId> {
        if number.val.is_exact() {
            let (micros, number) = (self.b.exact(micros), self.term(number)?);
            let scaled = self.b.exact_arithmetic(op, &micros, &number);
            return Ok(self.b.duration_of_exact(&scaled));
        }
        let node = self.number(number)?;
        if op == Binary::Div {
            require_nonzero(&mut self.b, node, ZERO_DIVISOR);
        }
        if self.b.ty(node) == Scalar::I64 {
            let integer = self
                .constants
                .word(&self.b.program, node)
                .map_or(node, |word| self.b.word(Scalar::I64, word));
            return Ok(match op {
                Binary::Mul => self.b.times_integer(micros, integer),
                _ => self.b.over_integer(micros, integer),
            });
        }
        // An `F32` has too few digits for the microseconds of a minute, so a literal is read again.
        let factor = match self.exact_value(&number.val) {
            Some(value) => self.b.constant(value.to_f64()),
            None => self.b.cast(node, Scalar::F64),
        };
        let micros = self.b.cast(micros, Scalar::F64);
        let scaled = self.b.binary(op, micros, factor);
        Ok(self.b.duration_of_float(scaled))
    }

    /// The type that all of `operands` can be compared in, if one is a time and there is such a type.
    pub fn common_time(&mut self, operands: &[&Operand<'a>]) -> Option<Time> {
        let first = operands.iter().find_map(|operand| operand.val.time())?.0;
        operands.iter().try_fold(first, |so_far, operand| {
            match (so_far, self.time_or_nothing(operand).map(|(time, _)| time)) {
                (_, Some(own)) if own == so_far => Some(own),
                (Date | Timestamp, Some(Date | Timestamp)) => Some(Timestamp),
                (Date | Timestamp, None) if operand.val.is_text() => Some(Timestamp),
                _ => None,
            }
        })
    }

    /// The counts of `operands` in their [common type](Self::common_time), if any of them is a time.
    pub fn times(&mut self, operands: &[&Operand<'a>]) -> Checked<Option<(Time, Vec<NodeId>)>> {
        let Some((first, _)) = operands.iter().find_map(|operand| operand.val.time()) else {
            return Ok(None);
        };
        // If there is no common type, reading the operands finds the one to blame.
        let time = self.common_time(operands).unwrap_or(if first == Date { Timestamp } else { first });
        let counts: Vec<_> = operands.iter().map(|operand| self.in_time(operand, time)).collect();
        counts.into_iter().collect::<Checked<_>>().map(|counts| Some((time, counts)))
    }

    /// The count of the operand as a `time`. A date or a text stands for a timestamp in UTC.
    pub fn in_time(&mut self, operand: &Operand<'a>, time: Time) -> Checked<NodeId> {
        match (self.time_or_nothing(operand), time) {
            (Some((own, count)), _) if own == time => Ok(count),
            (Some((Date, days)), Timestamp) => Ok(self.b.with(Binary::Mul, days, Time::DAY)),
            (None, Timestamp) if operand.val.is_text() => self.time_of_text(operand, time),
            _ => Err(self.refuse_time(operand, time)),
        }
    }

    /// The complaint that `operand` is not a `time`, or like one.
    pub fn refuse_time(&mut self, operand: &Operand<'a>, time: Time) -> Reported {
        let problem =
            self.mismatch(operand, if time == Duration { "a duration" } else { "a date or a timestamp" });
        self.report(self.towards_time(problem, operand, time))
    }

    /// The comparison `op` of two operands as a `time`.
    pub fn compare_times(&mut self, op: Binary, sides: [&Operand<'a>; 2], time: Time) -> Checked<NodeId> {
        let [a, b] = sides.map(|side| self.in_time(side, time));
        let [a, b] = if time == Date { [a?, b?] } else { self.b.in_one_unit([a?, b?]) };
        Ok(self.b.binary(op, a, b))
    }

    /// Reads a literal that is compared with a date or a timestamp that may be null, so that its mistake is found now.
    pub fn meet_optional_time(&mut self, sides: &mut [Operand<'a>; 2]) -> Checked<()> {
        for (own, other) in [(0, 1), (1, 0)] {
            let is_moment =
                matches!(sides[other].val.shape().map(Shape::plain), Some(Shape::Time(Date | Timestamp)));
            if is_moment && sides[own].val.is_text() && self.is_quoted(&sides[own]) {
                sides[own].val = Val::of_time(Timestamp, self.time_of_text(&sides[own], Timestamp)?);
            }
        }
        Ok(())
    }

    /// `operand`, read as a date or a timestamp if it is text and a host function's parameter is `wanted`.
    pub fn time_for_host(&mut self, operand: &Operand<'a>, wanted: &Shape) -> Checked<Operand<'a>> {
        match (operand.val.shape().map(Shape::plain), wanted.plain().decoded()) {
            (Some(Shape::Text), &Shape::Time(time @ (Date | Timestamp))) => self
                .lift(std::slice::from_ref(operand), |this, x| {
                    Ok(Val::of_time(time, this.time_of_text(&x[0], time)?))
                })
                .map(|val| Operand { val, span: operand.span }),
            _ => Ok(operand.clone()),
        }
    }

    /// Adds to the complaint that two operands have no one type what to write, if either is or was meant as a time.
    pub fn towards_one_time(&self, problem: Diagnostic, sides: [&Operand<'a>; 2]) -> Diagnostic {
        [sides, [sides[1], sides[0]]].into_iter().fold(problem, |problem, [own, other]| {
            match own.val.shape().map(Shape::plain) {
                Some(&Shape::Time(time)) => self.towards_time(problem, other, time),
                Some(Shape::Text) => self.with_quotes(problem, other, Meant::Text),
                _ => problem,
            }
        })
    }

    /// Adds to `problem` how to make a `time` of `operand`.
    fn towards_time(&self, problem: Diagnostic, operand: &Operand<'a>, time: Time) -> Diagnostic {
        let problem = match (operand.val.is_numeric(), time) {
            (true, Duration) => problem.with_help("say what the number counts, as in `days(…)` or `hours(…)`"),
            (true, _) => problem.with_help("a date goes in quotes, as in '2025-01-15'; `from_unix(…)` makes a timestamp of seconds, and `year(…)` a number of a date"),
            (_, Duration) if operand.val.is_text() => self.wrapping(problem, operand, "duration"),
            _ => problem,
        };
        if time == Duration { problem } else { self.with_quotes(problem, operand, Meant::Text) }
    }

    /// Adds a fix to `problem` if `operand` is a date without its quotes.
    pub fn with_quotes(&self, problem: Diagnostic, operand: &Operand<'a>, meant: Meant) -> Diagnostic {
        match operand.val.shape().map(Shape::plain) {
            None | Some(Shape::Scalar(_)) => with_quotes(problem, operand.span, &self.parsed.source, meant),
            _ => problem,
        }
    }

    /// Offers to read the text `operand` with `function`.
    fn wrapping(&self, problem: Diagnostic, operand: &Operand<'a>, function: &str) -> Diagnostic {
        let problem = problem.with_help(format!("`{function}(…)` reads the text as a {function}"));
        match self.source_of(operand.span) {
            // An element has the span of its whole list.
            text if text.starts_with(['[', '(']) => problem,
            text => problem.with_fix(operand.span, format!("{function}({text})")),
        }
    }

    fn no_arithmetic(&mut self, op: Arithmetic, left: &Operand<'a>, right: &Operand<'a>) -> Reported {
        let [a, b] = [left, right].map(|side| side.val.describe());
        let message = match op {
            Add => format!("{b} cannot be added to {a}"),
            Subtract => format!("{b} cannot be subtracted from {a}"),
            Multiply => format!("{a} cannot be multiplied by {b}"),
            Divide | Remainder => {
                format!("{a} cannot be divided by {b}{}", if op == Divide { "" } else { " with a remainder" })
            }
            Power => format!("{a} cannot be raised to the power of {b}"),
        };
        let problem = Diagnostic::new(Code::TypeMismatch, self.b.span, message);
        let (own, other) = if left.val.is_time() { (left, right) } else { (right, left) };
        let is_duration = matches!(own.val.time(), Some((Duration, _)));
        let problem = match op {
            Add | Subtract if other.val.is_numeric() => {
                let problem = self.towards_time(problem, other, Duration);
                self.with_quotes(problem, other, Meant::Date)
            }
            Add | Subtract if other.val.is_text() => {
                let is_amount = if op == Add { !is_duration } else { is_duration && left.val.is_time() };
                let is_amount = is_amount || self.is_duration_text(other);
                self.wrapping(problem, other, if is_amount { "duration" } else { "timestamp" })
            }
            Add if other.val.is_time() => problem.with_help(
                "add a duration, such as `days(30)`, or subtract one from the other for the time between",
            ),
            Subtract if other.val.is_time() => problem.with_help("put the date or the timestamp first"),
            Add | Subtract => problem,
            _ if is_duration => problem.with_help(BY_A_UNIT),
            _ => problem.with_help("`year(…)`, `month(…)` and `to_unix(…)` make numbers of it"),
        };
        self.report(problem)
    }

    /// Whether the operand is a constant text that ends in a unit, as `'90m'` does.
    fn is_duration_text(&self, operand: &Operand<'a>) -> bool {
        let Val::Term(term) = &operand.val else { return false };
        self.constant_text(term).is_some_and(|text| text.ends_with(['d', 'h', 'm', 's', 'D', 'H', 'M', 'S']))
    }

    /// Whether the operand is written as a literal text.
    pub fn is_quoted(&self, operand: &Operand<'a>) -> bool {
        const QUOTES: [char; 6] = ['\'', '"', '‘', '’', '“', '”'];
        let written = self.source_of(operand.span);
        written.trim_start_matches(['r', 'R']).starts_with(QUOTES) && written.ends_with(QUOTES)
    }

    fn source_of(&self, span: Span) -> &'a str {
        self.parsed.source.get(span.range()).unwrap_or_default()
    }

    /// Reads a text as a date or a timestamp in UTC.
    #[cfg(not(feature = "time"))]
    pub fn time_of_text(&mut self, text: &Operand<'a>, time: Time) -> Checked<NodeId> {
        let message = format!(
            "reading text as a {} needs formulift's feature `time`, which the application has left out",
            time.ty()
        );
        Err(self.report(Diagnostic::new(Code::Unsupported, text.span, message)))
    }
}
