//! The built-ins that turn numbers and texts into one another.

use std::sync::Arc;

use crate::diagnostic::{Code, Diagnostic};
use crate::dialect::shared::{Checked, place_in_literal};
use crate::dialect::standard::check::{Builtin, Check, Checker, Operand, Section, Val};
use crate::layout::Shape;
use crate::runtime::number::exact::{EXACT_FROM_TEXT, EXACT_TRUNCATE};
use crate::runtime::text::format;
use crate::runtime::text::format::Spec;
use crate::runtime::text::parse::{FLOAT, FLOAT_F32, INT, TRY_FLOAT, TRY_FLOAT_F32, TRY_INT};
use crate::runtime::{Problem, Routine};
use crate::tree::{Args, Binary, NodeId, Term};
use crate::value::{Scalar, Time};

#[rustfmt::skip]
pub(super) static ROWS: Section = &[
    Builtin::new("int", &["x"], "A number without its fraction, or the integer that a text spells",
        |c, x| c.int(&x[0])),
    Builtin::new("float", &["x"], "A number as a float, or the float that a text spells", |c, x| c.make_float(&x[0])),
    Builtin::new("exact", &["x"], "The [exact number](#money) that a text spells, or that a number prints as",
        |c, x| c.make_exact(&x[0])).gives(&Shape::Exact),
    Builtin::new("try_int", &["x"], "`int(x)`, or null where that fails", |c, x| c.try_int(&x[0])),
    Builtin::new("try_float", &["x"], "`float(x)`, or null where that fails", |c, x| c.try_float(&x[0])),
    Builtin::new("format", &["x", "spec"], "A number or [a time](#time) as text: `format(1234.5, ',.2f')` is `'1,234.50'`",
        |c, x| c.format(x)).optional("zone"),
];

const NO_INTEGER: Problem =
    Problem::Fixed(Code::OutOfRange, "this is NaN, or out of range for a 64-bit integer", None);

impl<'a> Checker<'a> {
    fn int(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
        if let Some(parts) = self.read_text(x, &INT)? {
            return Ok(self.scalar(parts[0]));
        }
        let (fits, whole) = self.whole_part(x)?;
        fits.into_iter().for_each(|fits| self.b.require(fits, NO_INTEGER, &[]));
        Ok(self.scalar(whole))
    }

    fn try_int(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
        if let Some(parts) = self.read_text(x, &TRY_INT)? {
            return Ok(self.optional_scalar(parts[0], parts[1]));
        }
        let (fits, whole) = self.whole_part(x)?;
        let fits = fits.unwrap_or_else(|| self.b.constant(true));
        Ok(self.optional_scalar(fits, whole))
    }

    /// Whether a number without its fraction fits an `I64`, unless it must, and that integer.
    fn whole_part(&mut self, x: &Operand<'a>) -> Checked<(Option<NodeId>, NodeId)> {
        if x.val.is_exact() {
            let parts = self.term(x).map(|x| self.b.routine(&EXACT_TRUNCATE, &x.parts))?;
            return Ok((Some(parts[0]), parts[1]));
        }
        let x = self.number(x)?;
        Ok((self.b.ty(x).is_float().then(|| self.fits_integer(x)), self.b.cast(x, Scalar::I64)))
    }

    fn make_exact(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
        let exact = match (self.as_exact(x)?, self.read_text(x, &EXACT_FROM_TEXT)?) {
            (Some(exact), _) => exact,
            (_, Some(parts)) => Term { shape: Shape::Exact, parts },
            _ => self.float(x).map(|float| self.b.exact_as_printed(float))?,
        };
        Ok(Val::Term(exact))
    }

    fn fits_integer(&mut self, float: NodeId) -> NodeId {
        let bound = -(i64::MIN as f64);
        self.b.with_reals(&[float], |x| {
            x[0].of(-bound).binary(Binary::Le, x[0]).binary(Binary::And, x[0].is_below(bound)).node
        })
    }

    fn make_float(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
        let routine = if self.float_type() == Scalar::F32 { &FLOAT_F32 } else { &FLOAT };
        let node = self.read_text(x, routine)?.map_or_else(|| self.float(x), |parts| Ok(parts[0]))?;
        Ok(self.scalar(node))
    }

    fn try_float(&mut self, x: &Operand<'a>) -> Checked<Val<'a>> {
        let routine = if self.float_type() == Scalar::F32 { &TRY_FLOAT_F32 } else { &TRY_FLOAT };
        let (is_number, float) = match self.read_text(x, routine)? {
            Some(parts) => (parts[0], parts[1]),
            None => (self.b.constant(true), self.float(x)?),
        };
        Ok(self.optional_scalar(is_number, float))
    }

    pub(super) fn optional_scalar(&mut self, present: NodeId, scalar: NodeId) -> Val<'a> {
        Val::Term(self.b.optional(present, self.b.term(scalar)))
    }

    /// What `routine` makes of `x` if that is a text, or `None` if it is a number.
    fn read_text(&mut self, x: &Operand<'a>, routine: &Arc<Routine>) -> Checked<Option<Args>> {
        match &x.val {
            Val::Term(Term { shape: Shape::Text, parts }) => Ok(Some(self.b.routine(routine, parts))),
            other if other.is_numeric() => Ok(None),
            _ => Err(self.refuse(x, "a number or text")),
        }
    }

    fn format(&mut self, args: &[Operand<'a>]) -> Checked<Val<'a>> {
        const OF_TIME: Check = featured!("time", |c, x| c.format_time(x));
        let spec = if let Val::Term(spec) = &args[1].val { self.constant_text(spec) } else { None };
        // With a number's format, a text is more likely a number that has not been read.
        let is_for_number = spec.as_ref().is_some_and(|spec| Spec::parse(spec).is_ok());
        let is_for_time = spec
            .is_some_and(|spec| ["%Y", "%y", "%m", "%B", "%A", "%H"].iter().any(|own| spec.contains(own)));
        match args[0].val.time() {
            Some((Time::Duration, _)) => Err(self.refuse(&args[0], "a number, a date or a timestamp")),
            None if args.len() == 2 && (is_for_number || !is_for_time && !args[0].val.is_text()) => {
                self.format_number(&args[0], &args[1])
            }
            _ => OF_TIME(self, args),
        }
    }

    fn format_number(&mut self, x: &Operand<'a>, spec: &Operand<'a>) -> Checked<Val<'a>> {
        if x.val.is_exact() {
            let (number, spec) = (self.term(x)?, self.spec(spec)?);
            let parts = match spec.needs_integer() {
                true => {
                    let whole = self.coerce(&number, &Shape::I64);
                    self.b.routine(&format::routine(spec, Scalar::I64), &whole.parts)
                }
                false => self.b.routine(&format::exact_routine(spec), &number.parts),
            };
            return Ok(Val::Term(Term { shape: Shape::Text, parts }));
        }
        let (number, spec) = (self.number(x), self.spec(spec));
        let (number, spec) = (number?, spec?);
        let ty = self.b.ty(number);
        if spec.needs_integer() && ty.is_float() {
            let message = "this format is for whole numbers, but this may have a fraction";
            let problem = Diagnostic::new(Code::TypeMismatch, x.span, message);
            return Err(
                self.report(problem.with_help("the format `'.0f'` rounds, and `int(…)` drops the fraction"))
            );
        }
        Ok(Val::Term(Term {
            shape: Shape::Text,
            parts: self.b.routine(&format::routine(spec, ty), &[number]),
        }))
    }

    fn spec(&mut self, operand: &Operand<'a>) -> Checked<Spec> {
        const EXAMPLES: &str = "formats look like `'.2f'`, `',.2f'`, `'.1%'`, `'.3e'`, `'05d'` or `'x'`";
        let text = operand.val.shape().filter(|&shape| *shape == Shape::Text).map(|_| self.term(operand));
        let Some(text) = text.transpose()?.and_then(|text| self.constant_text(&text)) else {
            let message = "the format must be written out in quotes";
            return Err(
                self.report(Diagnostic::new(Code::TypeMismatch, operand.span, message).with_help(EXAMPLES))
            );
        };
        Spec::parse(&text).map_err(|flaw| {
            let span = place_in_literal(operand.span, &self.parsed.source, &text, flaw.place);
            self.report(Diagnostic::new(Code::InvalidLiteral, span, flaw.message).with_help(EXAMPLES))
        })
    }
}
