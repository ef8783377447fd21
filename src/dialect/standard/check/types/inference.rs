//! Checks a text again where a later use shows that an earlier expression was given the wrong type.
//!
//! The checker types each expression once, from its operands. Two kinds of expression have a type that their uses
//! decide: a fractional literal is a float unless it goes on to meet an exact number, and the elements of `[]` are
//! integers unless that fails.

use num_traits::ToPrimitive;

use super::dataflow::Dataflow;
use crate::diagnostic::{Error, Span};
use crate::dialect::FloatSource;
use crate::dialect::shared::{Checked, Id, Problems};
use crate::dialect::standard::check::state::checker::{Checker, Inference, Library, Literal, Site, Trace};
use crate::dialect::standard::check::state::saved::Definitions;
use crate::dialect::standard::check::state::value::{LiteralValue, Operand, Val};
use crate::dialect::standard::resolve::Resolved;
use crate::dialect::standard::syntax::{Arithmetic, Expr, Infix, Link};
use crate::layout::Shape;
use crate::limits::Limit;
use crate::tree::{Program, Term};

/// Makes attempts at checking one text, until the types of its literals are settled.
pub(crate) struct Driver<'a> {
    pub parsed: &'a Resolved,
    pub library: Library,
    pub problems: Problems<'a>,
    pub saved: Option<&'a Definitions>,
}

impl<'a> Driver<'a> {
    pub fn formula(&self) -> Result<Program, Error> {
        self.check(Checker::root).map(|(program, ())| program)
    }

    /// The program whose result `run` builds, and whatever else `run` gave on the last attempt.
    pub fn check<T>(
        &self,
        run: impl Fn(&mut Checker<'a>) -> Checked<(Term, T)>,
    ) -> Result<(Program, T), Error> {
        let (checker, outcome) = self.infer(&run);
        checker.finish(outcome)
    }

    /// The expressions that bring floats into these `parts` of the formula's result.
    pub fn float_sources(&self, parts: &[usize]) -> Vec<FloatSource> {
        let (checker, _) = self.infer(&Checker::root);
        let (tracer, Ok((result, ()))) = self.attempt(checker.inference.tracing(), &Checker::root) else {
            return Vec::new();
        };
        let results: Vec<_> = parts.iter().filter_map(|&part| result.parts.get(part).copied()).collect();
        let sources = Dataflow::of(&tracer).float_sources(&results);
        let place = |(trace, can_wrap): (&Trace, bool)| FloatSource {
            span: trace.span,
            wrap: if can_wrap { Some(trace.span) } else { self.dividend(trace.site) },
        };
        let mut sources: Vec<_> = sources.into_iter().map(place).collect();
        sources.sort_by_key(|source| source.span.start);
        sources.dedup_by_key(|source| source.span);
        sources
    }

    /// The left operand of the expression at `site`, if that is a division.
    fn dividend(&self, site: Site) -> Option<Span> {
        match self.parsed.syntax[site.id] {
            Expr::Link(left, Link::Infix(Infix::Arithmetic(Arithmetic::Divide), ..)) => {
                Some(self.parsed.syntax.span(left))
            }
            _ => None,
        }
    }

    /// The last of the attempts, after which nothing more is to be learnt.
    fn infer<T>(&self, run: &impl Fn(&mut Checker<'a>) -> Checked<T>) -> (Checker<'a>, Checked<T>) {
        /// The attempts together may do this many times the work that one may.
        const MOST_WORK: usize = 4;
        let (mut inference, mut work) = (Inference::default(), 0);
        loop {
            let (mut checker, outcome) = self.attempt(inference, run);
            let Some(next) = self.learn(&checker, run) else { return (checker, outcome) };
            work += 2 * checker.problems.size(&checker.b);
            if work > MOST_WORK * checker.limits().tree_size {
                let refused =
                    checker.problems.refuse(Limit::TreeSize, self.parsed.syntax.span(self.parsed.root));
                return (checker, Err(refused));
            }
            inference = next;
        }
    }

    /// What the next attempt is to assume, if the one that `checker` has made calls for another.
    fn learn<T>(
        &self,
        checker: &Checker<'a>,
        run: &impl Fn(&mut Checker<'a>) -> Checked<T>,
    ) -> Option<Inference> {
        let known = &checker.inference;
        if known.has_read_empty_list && known.empty_element != Shape::Never && checker.problems.has_failed() {
            return Some(Inference { empty_element: Shape::Never, ..known.again() });
        }
        if checker.b.roundings.is_empty() && known.wanted_exact.is_empty() && !known.has_large_integer {
            return None;
        }
        let mut next = known.again();
        next.exact.extend(Dataflow::of(&self.attempt(known.tracing(), run).0).exact_literals());
        (next.exact.len() > known.exact.len()).then_some(next)
    }

    fn attempt<T>(
        &self,
        inference: Inference,
        run: &impl Fn(&mut Checker<'a>) -> Checked<T>,
    ) -> (Checker<'a>, Checked<T>) {
        let mut checker = Checker { inference, ..Checker::new(self) };
        let outcome = run(&mut checker);
        (checker, outcome)
    }
}

impl<'a> Checker<'a> {
    fn root(&mut self) -> Checked<(Term, ())> {
        self.value(self.own.root).map(|result| (result, ()))
    }

    /// The expression `id`, whose value is `val`, with what has been inferred of it or tested about it.
    #[inline(always)]
    pub fn operand(&mut self, val: Val<'a>, id: Id) -> Checked<Operand<'a>> {
        let operand = Operand { val: self.narrow(val, id), span: self.parsed.syntax.span(id) };
        if self.inference.exact.is_empty() && !self.inference.is_tracing() {
            return Ok(operand);
        }
        self.inferred(operand, Site { parsed: self.parsed, id })
    }

    fn inferred(&mut self, mut operand: Operand<'a>, site: Site) -> Checked<Operand<'a>> {
        if self.inference.exact.contains(&site) {
            self.exact_if_from_literals(&mut operand)?;
        }
        let literal = match &operand.val {
            Val::Literal(value) if self.inference.is_tracing() && value.to_i64().is_none() => {
                operand.val = self.settle(operand.clone())?;
                Some(Literal::LargeInteger)
            }
            Val::FromLiterals(_, LiteralValue::Value(value)) if value.is_integer() && value.bits() > 0 => {
                Some(Literal::LargeInteger)
            }
            val => val.is_from_literals().then_some(Literal::Fraction),
        };
        if let (Val::Term(term) | Val::FromLiterals(term, _), Some(traces)) =
            (&mut operand.val, &mut self.inference.traces)
            && term.shape.plain().as_scalar().is_some_and(|ty| ty.is_float())
            && let Some(part) = term.parts.last_mut()
        {
            // Constants are shared and folded, so each expression gets a node of its own that is neither.
            let local = self.b.unset_local(self.b.ty(*part));
            let value = std::mem::replace(part, self.b.get(local));
            traces.push(Trace { node: *part, value, site, span: operand.span, literal });
        }
        Ok(operand)
    }
}
