//! The demands that are made of an operand, and the complaints when it does not meet them.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::{Checked, Reported};
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val};
use crate::dialect::standard::habits::dates::Meant;
use crate::dialect::standard::habits::digits::{comma_in_number, within};
use crate::layout::Shape;
use crate::tree::{Binary, NodeId, Term};
use crate::value::{Exact, Scalar, Time};

pub(crate) const BY_A_UNIT: &str =
    "dividing a duration by a unit makes a number of it: `… / hours(1)` or `… / days(1)`";

impl<'a> Checker<'a> {
    pub fn scalar(&self, node: NodeId) -> Val<'a> {
        Val::Term(self.b.term(node))
    }

    pub fn float_constant(&mut self, value: f64) -> Val<'a> {
        let node = self.b.float(value);
        self.scalar(node)
    }

    fn nearest_float(&mut self, value: &BigInt) -> NodeId {
        self.inference.has_large_integer = true;
        let nearest =
            if self.float_type() == Scalar::F32 { value.to_f32().map(f64::from) } else { value.to_f64() };
        self.b.float(nearest.unwrap_or(f64::NAN))
    }

    /// A literal, or the nearest float if it is past the limit on a number's size.
    pub fn exact(&mut self, value: BigInt, span: Span) -> Checked<Val<'a>> {
        self.charge((value.bits() / 64) as usize, span)?;
        if value.bits() > self.limits().number_size.max(64) as u64 {
            let node = self.nearest_float(&value);
            return Ok(self.scalar(node));
        }
        Ok(Val::Literal(value))
    }

    /// The complaint that `operand` is not what is `wanted` of it.
    pub fn mismatch(&self, operand: &Operand<'a>, wanted: &str) -> Diagnostic {
        let message = format!("expected {wanted}, but this is {}", operand.val.describe());
        let problem = Diagnostic::new(Code::TypeMismatch, operand.span, message);
        match operand.val.shape() {
            Some(Shape::Tuple(_)) => self.doubtful_number(operand.span).unwrap_or(problem),
            Some(Shape::Time(Time::Duration)) if wanted.starts_with("a number") => {
                problem.with_help(BY_A_UNIT)
            }
            Some(Shape::Text) if wanted.starts_with("a number") && !self.is_word(operand) => problem
                .with_help("`float(…)` or `exact(…)` reads a text as a number, and `date(…)` as a date"),
            _ => problem,
        }
    }

    /// Whether `operand` is written in quotes with no digit, so that it spells neither a number nor a date.
    fn is_word(&self, operand: &Operand<'a>) -> bool {
        let has_digit = |written: &str| written.contains(|next: char| next.is_ascii_digit());
        self.is_quoted(operand) && !self.parsed.source.get(operand.span.range()).is_some_and(has_digit)
    }

    pub fn refuse(&mut self, operand: &Operand<'a>, wanted: &str) -> Reported {
        self.report(self.mismatch(operand, wanted))
    }

    /// The complaint about a number within `span` whose comma has made two of it.
    pub fn doubtful_number(&self, span: Span) -> Option<Diagnostic> {
        within(&self.parsed.doubtful, span)
            .first()
            .map(|&number| comma_in_number(number, &self.parsed.source))
    }

    /// The operand as a value of the running program.
    pub fn term(&mut self, operand: &Operand<'a>) -> Checked<Term> {
        match &operand.val {
            Val::Term(term) | Val::FromLiterals(term, _) => {
                self.charge(term.parts.len() / 4, operand.span).map(|()| term.clone())
            }
            Val::Literal(value) if self.fractions_are_exact() && value.to_i64().is_none() => {
                self.exact_constant(&Exact::whole(value.clone()), operand.span)
            }
            Val::Literal(_) => self.number(operand).map(|node| self.b.term(node)),
            Val::Stream(_) => self.force(operand.clone()).and_then(|list| self.term(&list)),
            Val::Function(..) => {
                let help = "call it, as in `f(1)`; to test for \"at least\", write `>=`";
                Err(self.report(self.mismatch(operand, "a value").with_help(help)))
            }
        }
    }

    /// The operand as an `I64` or a float, which an exact number becomes.
    pub fn number(&mut self, operand: &Operand<'a>) -> Checked<NodeId> {
        match &operand.val {
            Val::Literal(value) => Ok(match value.to_i64() {
                Some(small) => self.b.constant(small),
                None => self.nearest_float(value),
            }),
            Val::Term(Term { shape: Shape::Scalar(Scalar::Bool), parts }) => {
                Ok(self.b.cast(parts[0], Scalar::I64))
            }
            Val::Term(Term { shape: Shape::Scalar(_), parts }) | Val::FromLiterals(Term { parts, .. }, _) => {
                Ok(parts[0])
            }
            Val::Term(exact @ Term { shape: Shape::Exact, .. }) => Ok(self.inexact(exact)),
            _ => Err(self.refuse(operand, "a number")),
        }
    }

    pub fn float(&mut self, operand: &Operand<'a>) -> Checked<NodeId> {
        let node = match operand.val.shape() {
            Some(Shape::Scalar(Scalar::Bool)) => self.term(operand)?.parts[0],
            _ => self.number(operand)?,
        };
        Ok(self.b.cast(node, self.float_type()))
    }

    pub fn integer(&mut self, operand: &Operand<'a>) -> Checked<NodeId> {
        let node = self.number(operand)?;
        if self.b.ty(node) == Scalar::I64 {
            return Ok(node);
        }
        let problem = match operand.val {
            Val::Literal(_) => Diagnostic::new(
                Code::Overflow,
                operand.span,
                "integer overflow: this does not fit in 64 bits",
            ),
            _ => Diagnostic::new(
                Code::TypeMismatch,
                operand.span,
                "expected a whole number, but this may have a fraction",
            )
            .with_help("`int(…)` drops the fraction")
            .with_fix(operand.span, format!("int({})", operand.span.text(&self.parsed.source))),
        };
        Err(self.report(problem))
    }

    /// Whether the operand is true. Null is not.
    pub fn condition(&mut self, operand: &Operand<'a>) -> Checked<NodeId> {
        Ok(match self.verdict(operand)?.parts[..] {
            [present, value] => self.b.binary(Binary::And, present, value),
            ref plain => plain[0],
        })
    }

    /// The operand as a `Bool`, or as an optional one.
    pub fn verdict(&mut self, operand: &Operand<'a>) -> Checked<Term> {
        match operand.val.shape() {
            Some(Shape::Null) => return Ok(self.b.blank(&Shape::optional(Shape::BOOL))),
            Some(Shape::Never) => return Ok(self.b.blank(&Shape::BOOL)),
            _ if operand.val.is_condition() => return self.term(operand),
            _ => {}
        }
        let mut problem = self.mismatch(operand, "a condition");
        if operand.val.is_nullable() {
            problem = problem.with_help("to test whether it is there, write `… != null`");
        } else if operand.val.is_numeric() {
            let text = operand.span.text(&self.parsed.source);
            // These bind more loosely than `!=`.
            let text = if text.contains(['?', ';']) { &format!("({text})") } else { text };
            let test = format!("{} != 0", if text.len() > 30 { "…" } else { text });
            problem = problem
                .with_help(format!("to test whether it is not zero, write {}", quote(&test)))
                .with_fix(operand.span, format!("({text} != 0)"));
        }
        Err(self.report(problem))
    }

    /// What `text` says, if that is known before the formula runs.
    pub fn constant_text(&self, text: &Term) -> Option<String> {
        let parts =
            text.parts.iter().map(|&part| self.b.program.constant(part)).collect::<Option<Vec<_>>>()?;
        // SAFETY: a constant text lives as long as its program.
        let text = (text.shape == Shape::Text).then(|| unsafe { crate::runtime::marshal::text(&parts) })?;
        self.b.count_bytes(text.len());
        Some(text.to_owned())
    }

    pub fn text(&mut self, operand: &Operand<'a>) -> Checked<Term> {
        match operand.val.shape() {
            Some(Shape::Text) => self.term(operand),
            _ if operand.val.is_numeric() || operand.val.is_time() => {
                let problem = self
                    .mismatch(operand, "text")
                    .with_help(format!(
                        "`text(…)` makes text of {}",
                        if operand.val.is_time() { "a time" } else { "a number" }
                    ))
                    .with_fix(operand.span, format!("text({})", operand.span.text(&self.parsed.source)));
                Err(self.report(self.with_quotes(problem, operand, Meant::Text)))
            }
            _ => Err(self.refuse(operand, "text")),
        }
    }
}
