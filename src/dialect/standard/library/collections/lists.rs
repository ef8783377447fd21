//! The built-ins that count, search and reduce a list.

use crate::diagnostic::{Code, Diagnostic};
use crate::dialect::shared::Checked;
use crate::dialect::standard::check::Style::{Calling, Reducing};
use crate::dialect::standard::check::{Builtin, Checker, Flow, Operand, Section, Stage, Val};
use crate::layout::Shape;
use crate::runtime::text::TEXT_LENGTH;
use crate::tree::{Binary, Build, NodeId, Term, Unary};
use crate::value::Scalar;

#[rustfmt::skip]
pub(crate) static ROWS: Section = &[
    Builtin::new("len", &["xs"], "The number of elements in a list, of characters in a text, or of keys",
        |c, x| c.len(&x[0])).style(Reducing).flow(Flow::Outside),
    Builtin::new("range", &["from", "to"], "The integers from `from` up to, but without, `to`",
        |c, x| c.range(&x[0], &x[1])),
    Builtin::new("map", &["xs", "f"], "What `f` makes of each element",
        |c, x| c.stage(Stage::Map, &x[0], &x[1])).style(Calling).takes_null().flow(Flow::Maps),
    Builtin::new("filter", &["xs", "f"], "The elements that pass `f`",
        |c, x| c.stage(Stage::Filter, &x[0], &x[1])).style(Calling).takes_null().flow(Flow::Rearranges),
    Builtin::new("reduce", &["xs", "start", "f"], "`f(f(start, xs[0]), xs[1])` and so on, or `start` if there are no elements",
        |c, x| c.lift(&x[..1], |c, xs| c.reduce(&xs[0], &x[1], &x[2])))
        .style(Calling).takes_null().flow(Flow::Visits),
    Builtin::new("any", &["xs"], "Whether some element passes `f`, or is true",
        |c, x| c.any(&x[0], x.get(1))).optional("f").style(Calling).flow(Flow::Visits),
    Builtin::new("all", &["xs"], "Whether every element passes `f`, or is true",
        |c, x| c.every(&x[0], x.get(1))).optional("f").style(Calling).flow(Flow::Visits),
    Builtin::new("count", &["xs", "f"], "How many elements pass `f`",
        |c, x| c.count(&x[0], &x[1])).style(Calling).flow(Flow::Visits),
];

impl<'a> Checker<'a> {
    fn len(&mut self, operand: &Operand<'a>) -> Checked<Val<'a>> {
        let node = match &operand.val {
            Val::Term(text) if text.shape == Shape::Text => self.b.routine(&TEXT_LENGTH, &text.parts)[0],
            Val::Term(keyed) if keyed.shape.has_keys() => self.size(operand)?,
            val if !val.is_list() => return Err(self.refuse(operand, "a list or text, or a map or record")),
            _ => match self.plain_length(operand)? {
                Some(length) => length,
                None => self.tally(operand, |this, _| Ok(this.b.constant(true)))?,
            },
        };
        Ok(self.scalar(node))
    }

    /// Whether `element` of `list` passes the test of `any` or `all`. With no test it speaks for itself.
    fn passes(
        &mut self,
        list: &Operand<'a>,
        function: Option<&Operand<'a>>,
        element: Operand<'a>,
    ) -> Checked<NodeId> {
        match function {
            Some(function) => self.test(function, element),
            None if element.val.is_condition() => self.condition(&element),
            None if list.val.shape() == Some(&Shape::list(Shape::Never)) => Ok(self.b.constant(false)),
            None => {
                let problem = self.wrong_elements(list, "true or false", &element);
                Err(self.report(problem.with_help("add a test, as in `any(xs, x => x > 0)`")))
            }
        }
    }

    pub fn wrong_elements(&self, list: &Operand<'a>, wanted: &str, element: &Operand<'a>) -> Diagnostic {
        let message = format!("expected a list of {wanted}, but each element is {}", element.val.describe());
        Diagnostic::new(Code::TypeMismatch, list.span, message)
    }

    fn count(&mut self, list: &Operand<'a>, function: &Operand<'a>) -> Checked<Val<'a>> {
        self.tally(list, |this, element| this.test(function, element)).map(|node| self.scalar(node))
    }

    fn tally(
        &mut self,
        list: &Operand<'a>,
        test: impl FnOnce(&mut Self, Operand<'a>) -> Checked<NodeId>,
    ) -> Checked<NodeId> {
        let count = self.counter();
        let (each, ()) = self.each(list, None, |this, element| {
            let counts = test(this, element)?;
            let (so_far, more) = (this.b.get(count), this.b.cast(counts, Scalar::I64));
            let next = this.b.binary(Binary::Add, so_far, more);
            this.b.set(count, next);
            Ok(())
        })?;
        self.b.splice(each);
        Ok(self.b.get(count))
    }

    fn any(&mut self, list: &Operand<'a>, function: Option<&Operand<'a>>) -> Checked<Val<'a>> {
        self.find(list, |this, element| this.passes(list, function, element)).map(|node| self.scalar(node))
    }

    fn every(&mut self, list: &Operand<'a>, function: Option<&Operand<'a>>) -> Checked<Val<'a>> {
        let fails = self.find(list, |this, element| {
            this.passes(list, function, element).map(|holds| this.b.unary(Unary::Not, holds))
        })?;
        let node = self.b.unary(Unary::Not, fails);
        Ok(self.scalar(node))
    }

    fn reduce(
        &mut self,
        list: &Operand<'a>,
        start: &Operand<'a>,
        function: &Operand<'a>,
    ) -> Checked<Val<'a>> {
        let first = self.term(start)?;
        let (each, (shape, locals)) = self.each(list, None, |this, element| {
            // The function may widen the start's type, as from 0 to a float or from `[]` to a list of
            // something. Then it is checked again with the wider one.
            let mut shape = first.shape.clone();
            for _ in 0..8 {
                let locals: Vec<_> = shape.parts().into_iter().map(|ty| this.b.unset_local(ty)).collect();
                let (round, next) = this.draft(|this| {
                    let so_far = Term::new(shape.clone(), locals.iter().map(|&local| this.b.get(local)));
                    let next = this.call_on(
                        function,
                        &[Operand { val: Val::Term(so_far), span: start.span }, element.clone()],
                    )?;
                    this.term(&next)
                });
                let next = next?;
                let wider =
                    this.agree(&shape, &next.shape, "the starting value", this.result_span(function))?;
                if wider == shape {
                    this.b.splice(round);
                    let next = this.coerce(&next, &shape);
                    locals.iter().zip(next.parts).for_each(|(&local, part)| this.b.set(local, part));
                    return Ok((shape, locals));
                }
                shape = wider;
            }
            Err(this.report(Diagnostic::new(
                Code::TypeMismatch,
                function.span,
                "this gives a different type each time round",
            )))
        })?;
        let first = self.coerce(&first, &shape);
        locals.iter().zip(first.parts).for_each(|(&local, part)| self.b.set(local, part));
        self.b.splice(each);
        Ok(Val::Term(Term::new(shape, locals.into_iter().map(|local| self.b.get(local)))))
    }
}
