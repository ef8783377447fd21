//! Null, which most operations pass on, and `??`, which replaces it.

use crate::diagnostic::Span;
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::state::checker::Checker;
use crate::dialect::standard::check::state::value::{Operand, Stream, Val};
use crate::layout::Shape;
use crate::tree::{Binary, Build, Draft, Guard, NodeId, Term};

impl<'a> Checker<'a> {
    /// What `build` makes of `operands`, or null if any of them is. It sees none that can be.
    #[inline]
    pub fn lift(
        &mut self,
        operands: &[Operand<'a>],
        build: impl FnOnce(&mut Self, &[Operand<'a>]) -> Checked<Val<'a>>,
    ) -> Checked<Val<'a>> {
        self.lift_some(operands, |_| true, build)
    }

    /// As [`lift`](Self::lift), for just the operands whose index `spreads`. The others are passed as they are.
    pub fn lift_some(
        &mut self,
        operands: &[Operand<'a>],
        spreads: impl Fn(usize) -> bool,
        build: impl FnOnce(&mut Self, &[Operand<'a>]) -> Checked<Val<'a>>,
    ) -> Checked<Val<'a>> {
        if let Some(never) = operands.iter().find(|operand| operand.val.is_never()) {
            return Ok(never.val.clone());
        }
        let mut nullable =
            (0..operands.len()).filter(|&index| operands[index].val.is_nullable() && spreads(index));
        let Some(first) = nullable.next() else { return build(self, operands) };
        let (mut plain, mut all_present) = (operands.to_vec(), self.b.constant(true));
        for index in [first].into_iter().chain(nullable) {
            if operands[index].val.is_null() {
                return Ok(Val::null());
            }
            let present;
            (present, plain[index]) = self.open(&operands[index]);
            all_present =
                if index == first { present } else { self.b.binary(Binary::And, all_present, present) };
        }
        let span = self.b.span;
        self.if_present(all_present, |this| {
            build(this, &plain).and_then(|val| this.term(&Operand { val, span }))
        })
        .map(Val::Term)
    }

    /// `val`, which if it is a bare null is made one of `shape`.
    #[inline]
    pub fn typed_if_null(&mut self, val: Val<'a>, shape: Option<&Shape>) -> Val<'a> {
        match shape {
            Some(shape) if val.is_null() => {
                if *shape == Shape::Exact {
                    self.note_exact_numbers();
                }
                Val::Term(self.coerce(&Term::null(), &Shape::optional(shape.clone())))
            }
            _ => val,
        }
    }

    /// Whether `operand` is not null, and what it is if so.
    pub fn open(&mut self, operand: &Operand<'a>) -> (NodeId, Operand<'a>) {
        let (present, val) = match &operand.val {
            Val::Term(term) => {
                let (present, plain) = self.b.open(term);
                (present, Val::Term(plain))
            }
            Val::Stream(stream) if let Some(present) = stream.present => {
                (present, Val::Stream(Stream { present: None, ..(**stream).clone() }.into()))
            }
            other => (self.b.constant(true), other.clone()),
        };
        (present, Operand { val, span: operand.span })
    }

    /// `left ?? right`, where `right` runs only if it is needed.
    pub fn coalesce(
        &mut self,
        left: Checked<Operand<'a>>,
        right: impl FnOnce(&mut Self) -> Checked<Operand<'a>>,
        whole: Span,
    ) -> Checked<Val<'a>> {
        let left = left.and_then(|left| self.force(left));
        let (mut default, right) = self.draft(right);
        let span = right.as_ref().map_or(whole, |right| right.span);
        let [left, right] = self.terms_of_one_type([left, right]);
        let (left, right) = (left?, right?);
        let (present, own) = self.at(whole).b.open(&left);
        let shape = match left.shape {
            Shape::Null => self.accommodating(&right.shape),
            _ => self.agree(&own.shape, &right.shape, "what it stands in for", span)?,
        };
        if !left.shape.is_nullable() && !self.inference.is_tracing() {
            return Ok(Val::Term(self.coerce(&own, shape.plain())));
        }
        let right = self.extend(&mut default, |this| this.coerce(&right, &shape));
        let (kept, own): (Draft, Term) = self.draft(|this| this.coerce(&own, &shape));
        Ok(Val::Term(Term { shape, parts: self.b.join(present, (kept, own.parts), (default, right.parts)) }))
    }
}
