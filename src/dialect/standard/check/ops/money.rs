//! Exact numbers, which stay exact among integers and literals, and become floats among other floats.

use num_traits::ToPrimitive;

use crate::diagnostic::Span;
use crate::dialect::Fractions;
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Val};
use crate::dialect::standard::syntax::Arithmetic;
use crate::layout::Shape;
use crate::runtime::number::exact::EXACT_POWER;
use crate::tree::{Binary, FloatToExact, NodeId, Term};
use crate::value::{Exact, Scalar};

impl<'a> Checker<'a> {
    /// Whether literals with a fraction, and quotients of integers, are exact.
    pub fn fractions_are_exact(&self) -> bool {
        self.problems.request.vocabulary.fractions == Fractions::Exact
    }

    /// In a formula that has exact numbers, a float is no exact number unless the formula says so.
    pub fn note_exact_numbers(&mut self) {
        self.b.program.float_to_exact = FloatToExact::ConstantAsPrinted;
    }

    pub fn has_exact_numbers(&self) -> bool {
        self.b.program.float_to_exact == FloatToExact::ConstantAsPrinted
    }

    /// `left op right`, if that is exact.
    pub fn arithmetic_if_exact(
        &mut self,
        op: Arithmetic,
        left: &Operand<'a>,
        right: &Operand<'a>,
    ) -> Checked<Option<Term>> {
        let are_whole = self.fractions_are_exact() && left.val.is_whole() && right.val.is_whole();
        let op = match op {
            Arithmetic::Power => {
                let is_fraction =
                    are_whole && right.val.literal_value(0).is_some_and(|exponent| exponent.is_negative());
                if !(left.val.is_exact() && right.val.is_whole() || is_fraction) {
                    return Ok(None);
                }
                let (base, exponent) = (self.as_exact(left)?, self.integer(right)?);
                let args = base.map(|base| [base.parts[0], base.parts[1], exponent]);
                return Ok(args.map(|args| Term::new(Shape::Exact, self.b.routine(&EXACT_POWER, &args))));
            }
            Arithmetic::Add => Binary::Add,
            Arithmetic::Subtract => Binary::Sub,
            Arithmetic::Multiply => Binary::Mul,
            Arithmetic::Divide => Binary::Div,
            Arithmetic::Remainder => Binary::Rem,
        };
        let is_large =
            |side: &Operand<'a>| matches!(&side.val, Val::Literal(value) if value.to_i64().is_none());
        let pair = match are_whole && (op == Binary::Div || is_large(left) || is_large(right)) {
            true => self.as_exact(left)?.zip(self.as_exact(right)?),
            false => self.exact_pair(left, right)?,
        };
        Ok(pair.map(|(a, b)| self.b.exact_arithmetic(op, &a, &b)))
    }

    /// Whether the quotient of any two of `operands` would be exact.
    pub fn are_exact(&self, operands: &[Operand<'a>]) -> bool {
        let vals = || operands.iter().map(|operand| &operand.val);
        (self.fractions_are_exact() || vals().any(Val::is_exact))
            && vals().all(|val| val.is_exact() || val.is_whole() || val.is_from_literals())
    }

    /// Both as exact numbers, if one is and the other can be.
    #[inline]
    pub fn exact_pair(&mut self, left: &Operand<'a>, right: &Operand<'a>) -> Checked<Option<(Term, Term)>> {
        if !(left.val.is_exact() || right.val.is_exact()) {
            return Ok(None);
        }
        Ok(self.as_exact(left)?.zip(self.as_exact(right)?))
    }

    /// The operand as an exact number, if it is one, an integer, or made of literals.
    pub fn as_exact(&mut self, operand: &Operand<'a>) -> Checked<Option<Term>> {
        self.note_exact_numbers();
        if let Some(value) = self.exact_value(&operand.val) {
            return self.exact_constant(&value, operand.span).map(Some);
        }
        match &operand.val {
            val if val.is_exact() => self.term(operand).map(Some),
            val if val.is_whole() => self.integer(operand).map(|whole| Some(self.b.exact(whole))),
            _ => Ok(None),
        }
    }

    /// As [`as_exact`](Self::as_exact), for an operand that must be one of those.
    pub fn exact_number(&mut self, operand: &Operand<'a>) -> Checked<Term> {
        self.as_exact(operand)?.ok_or_else(|| self.refuse(operand, "an exact number"))
    }

    pub fn exact_constant(&mut self, value: &Exact, span: Span) -> Checked<Term> {
        // Reading and reducing the number took about this long.
        self.charge((value.bits() / 256).pow(2), span).map(|()| self.b.exact_constant(value))
    }

    /// Makes literals exact if any of `operands` is, so that they have one type with it.
    pub fn meet_exactly(&mut self, operands: &mut [Operand<'a>]) -> Checked<()> {
        if operands.iter().any(|operand| operand.val.shape().map(Shape::plain) == Some(&Shape::Exact)) {
            operands.iter_mut().try_for_each(|operand| self.exact_if_from_literals(operand))?;
        }
        Ok(())
    }

    /// The terms of two values that are to have one type, and of which neither is a stream. It builds only constants.
    pub fn terms_of_one_type(&mut self, sides: [Checked<Operand<'a>>; 2]) -> [Checked<Term>; 2] {
        let is_exact = |side: &Operand<'a>| side.val.shape().map(Shape::plain) == Some(&Shape::Exact);
        let has_exact = sides.iter().flatten().any(is_exact);
        sides.map(|side| {
            let mut side = side?;
            has_exact.then(|| self.exact_if_from_literals(&mut side)).transpose()?;
            self.term(&side)
        })
    }

    pub fn exact_if_from_literals(&mut self, operand: &mut Operand<'a>) -> Checked<()> {
        if let Some(value) = self.exact_value(&operand.val) {
            operand.val = Val::Term(self.exact_constant(&value, operand.span)?);
        }
        Ok(())
    }

    /// Notes the floats of `term`, if a host function takes it as exact numbers.
    pub fn note_if_wanted_exact(&mut self, term: &Term, wanted: &Shape) {
        let floats = term.shape.floats_wanted_exact(wanted);
        self.inference.wanted_exact.extend(floats.into_iter().map(|part| term.parts[part]));
    }

    /// The nearest float to an exact number. A constant stays one, so that `x ^ 0.5` is a square root.
    pub fn inexact(&mut self, number: &Term) -> NodeId {
        let float = self.float_type();
        match [0, 1].map(|part| self.b.program.constant(number.parts[part]).map(|word| word as i64)) {
            [Some(above), Some(below @ 1..)] if float == Scalar::F64 && !self.inference.is_tracing() => {
                let node = self.b.float(Exact::small(above, below).to_f64());
                self.b.roundings.push(node);
                node
            }
            _ => self.coerce(number, &Shape::Scalar(float)).parts[0],
        }
    }

    pub fn negate_exact(&mut self, number: &Term) -> Term {
        match [0, 1].map(|part| self.b.program.constant(number.parts[part]).map(|word| word as i64)) {
            [Some(above), Some(below @ 1..)] if above != i64::MIN => {
                self.b.exact_constant(&Exact::small(-above, below))
            }
            _ => {
                let zero = self.b.exact_constant(&Exact::default());
                self.b.exact_arithmetic(Binary::Sub, &zero, number)
            }
        }
    }
}
