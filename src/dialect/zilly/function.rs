//! Closure conversion of lambdas and quotes: the functions that they compile to, and the objects that hold their captures.

use std::sync::Arc;

use super::check::{Checker, Frame, Known, Typed};
use super::syntax::{Expr, Lambda};
use super::types::{Kind, Ty};
use crate::diagnostic::Span;
use crate::dialect::shared::{Checked, Id, Reported};
use crate::runtime::memory::object;
use crate::runtime::memory::object::Class;
use crate::tree::{Build, Dynamic, Entries, FunctionId, NodeId};

/// The most parameters of directly nested lambdas that one function takes.
pub(super) const MOST_PARAMS: usize = 16;

impl Checker<'_> {
    pub(super) fn param(&mut self, index: usize) -> Checked<Typed> {
        let Typed { mut value, ty } = self.params[index].1.clone()?;
        if let Some(frame) = self.frames.last_mut().filter(|frame| index < frame.outer) {
            let field = frame.captures.iter().position(|&captured| captured == index).unwrap_or_else(|| {
                frame.captures.push(index);
                frame.captures.len() - 1
            });
            value = self.b.field(frame.this, frame.kind, field);
        }
        Ok(self.narrowed(value, ty))
    }

    /// Only a lazy type leaves open whether its value is an object.
    pub(super) fn narrowed(&mut self, value: Dynamic, ty: Ty) -> Typed {
        let value = match ty.kind() {
            Kind::Z => self.b.integer(value.word),
            Kind::Pair(_) | Kind::Function(_) => self.b.object_at(value.word),
            Kind::Lazy(_) => value,
        };
        Typed { value, ty }
    }

    /// Runs `body` inside a function whose object is `this`, and gives which parameters it captures.
    fn framed<T>(
        &mut self,
        this: NodeId,
        kind: object::Kind,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<usize>) {
        let outer = self.params.len();
        self.frames.push(Frame { this, kind, outer, captures: Vec::new() });
        let outcome = body(self);
        self.params.truncate(outer);
        (outcome, self.frames.pop().map(|frame| frame.captures).unwrap_or_default())
    }

    fn capture(&mut self, captures: &[usize]) -> Checked<Vec<Dynamic>> {
        captures.iter().map(|&index| self.param(index).map(|param| param.value)).collect()
    }

    pub(super) fn quote(&mut self, inner: Id, span: Span) -> Checked<Typed> {
        let (code, mut built) = (self.b.at(span).declare_dynamic(0), Err(Reported));
        self.define(code, |this, params| {
            let (draft, (result, captures)) =
                this.draft(|this| this.framed(params[0], object::Kind::Suspension, |this| this.expr(inner)));
            let Typed { value, ty } = result?;
            built = Ok((ty, captures));
            let cycle = this.cycle();
            Ok(this.b.memoized(params[0], cycle, (draft, value)))
        })?;
        let (ty, captures) = built?;
        let (captures, text) =
            (self.capture(&captures)?, (self.b.program.source.clone(), self.syntax.span(inner)));
        let class = Class {
            kind: object::Kind::Suspension,
            fields: captures.len(),
            program: self.globals.program,
            text,
        };
        Ok(Typed { value: self.b.at(span).suspension(class, code, &captures), ty: Kind::Lazy(ty).into() })
    }

    pub(super) fn lambda(&mut self, id: Id) -> Checked<Typed> {
        let known = self.declare_lambda(id);
        let (ty, captures) = self.define_lambda(id, known)?;
        let captures = self.capture(&captures)?;
        self.b.at(self.syntax.span(id));
        Ok(Typed { value: self.closure(known, &captures), ty })
    }

    /// `id` and the lambdas directly within it, which make one function of several parameters.
    pub(super) fn curried(&self, id: Id) -> Vec<(Lambda, Span)> {
        let lambda = |mut id: Id| loop {
            match self.syntax[id] {
                Expr::Group(inner) => id = inner,
                Expr::Lambda(lambda) => return Some((lambda, self.syntax.span(id))),
                _ => return None,
            }
        };
        std::iter::successors(lambda(id), |(outer, _)| lambda(outer.body)).take(MOST_PARAMS).collect()
    }

    pub(super) fn declare_lambda(&mut self, id: Id) -> usize {
        let texts = self.curried(id).iter().map(|&(_, span)| (self.b.program.source.clone(), span)).collect();
        self.b.at(self.syntax.span(id));
        self.declare_known(texts)
    }

    pub(super) fn declare_known(&mut self, texts: Vec<(Arc<str>, Span)>) -> usize {
        self.known.push(Known { full: self.b.declare_dynamic(texts.len()), texts, first: None });
        self.known.len() - 1
    }

    /// Gives the lambda's type, and which parameters it captures.
    pub(super) fn define_lambda(&mut self, id: Id, known: usize) -> Checked<(Ty, Vec<usize>)> {
        let lambdas = self.curried(id);
        let types: Vec<_> = lambdas.iter().map(|(lambda, _)| self.ty(lambda.param)).collect();
        let mut built = Err(Reported);
        self.b.at(self.syntax.span(id));
        self.define(self.known[known].full, |this, params| {
            let (result, captures) = this.framed(params[0], object::Kind::Closure, |this| {
                for (((lambda, _), ty), parts) in lambdas.iter().zip(&types).zip(params[1..].chunks(2)) {
                    this.params.push((
                        lambda.name.text(this.source),
                        ty.clone().map(|ty| Typed { value: Dynamic::new(parts), ty }),
                    ));
                }
                this.expr(lambdas[lambdas.len() - 1].0.body)
            });
            let Typed { value, ty } = result?;
            built = Ok((ty, captures));
            Ok(value.parts())
        })?;
        let (mut ty, captures) = built?;
        for ((lambda, _), param) in lambdas.iter().zip(types).rev() {
            if let Some(declared) = lambda.result {
                ty = self
                    .ty(declared)
                    .and_then(|declared| self.demand(&ty, &declared, lambda.body).map(|()| declared))?;
            }
            ty = Kind::Function([param?, ty]).into();
        }
        Ok((ty, captures))
    }

    /// A known function as a value.
    pub(super) fn closure(&mut self, known: usize, captures: &[Dynamic]) -> Dynamic {
        let (full, arity) = (self.known[known].full, self.known[known].arity());
        let first = match self.known[known].first {
            None if arity > 1 => self.step(known, 0),
            made => made.unwrap_or(full),
        };
        self.known[known].first = Some(first);
        let class = self.class(known, 0, captures.len());
        self.b.closure(class, Entries { first, full, arity }, captures)
    }

    fn class(&self, known: usize, given: usize, fields: usize) -> Class {
        Class {
            kind: object::Kind::Closure,
            fields,
            program: self.globals.program,
            text: self.known[known].texts[given].clone(),
        }
    }

    /// The function that takes one more argument when `given` have been taken. Until the last, it
    /// gives a closure that holds the original one and the arguments so far.
    fn step(&mut self, known: usize, given: usize) -> FunctionId {
        let next = (given + 1 < self.known[known].arity()).then(|| self.step(known, given + 1));
        let function = self.b.declare_dynamic(1);
        let Ok(()) = self.define(function, |this, params| {
            let mut fields: Vec<_> = match given {
                0 => vec![this.b.object_at(params[0])],
                _ => (0..=given).map(|index| this.b.field(params[0], object::Kind::Closure, index)).collect(),
            };
            fields.push(Dynamic::new(&params[1..]));
            let result = match next {
                Some(next) => {
                    let class = this.class(known, given + 1, fields.len());
                    this.b.closure(class, Entries { first: next, full: next, arity: 1 }, &fields)
                }
                None => this.b.call_dynamic(this.known[known].full, fields[0].word, &fields[1..]),
            };
            Ok::<_, std::convert::Infallible>(result.parts())
        });
        function
    }
}
