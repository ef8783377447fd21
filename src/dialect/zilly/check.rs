//! Checks Zilly's expressions and types, and builds the tree.
//!
//! Every value is [`Dynamic`], whatever its type, so a subtype needs no conversion.

use std::sync::Arc;

use super::globals::Globals;
use super::syntax::Expr;
use super::types::{Bound, Kind, Ty};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::shared::names::Names;
use crate::dialect::shared::{Checked, Id, Problems, Reported, Syntax};
use crate::layout::Shape;
use crate::limits::Limit;
use crate::runtime::memory::object;
use crate::support::stack::descend;
use crate::tree::{Binary, Build, Builder, Dynamic, FunctionId, NodeId, Term};
use crate::value::Scalar;

pub(super) struct Checker<'a> {
    pub source: &'a str,
    pub syntax: &'a Syntax<Expr>,
    pub b: Builder,
    pub problems: Problems<'a>,
    pub names: Names<'a>,
    pub globals: Globals<'a>,
    /// The parameters in scope, outermost first.
    pub params: Vec<(&'a str, Checked<Typed>)>,
    /// The functions and suspensions that are being built, outermost first.
    pub frames: Vec<Frame>,
    pub known: Vec<Known>,
    /// The function that evaluates what a variable holds, once one is needed.
    pub evaluation: Option<FunctionId>,
    pub z: Ty,
}

#[derive(Clone)]
pub(super) struct Typed {
    pub value: Dynamic,
    pub ty: Ty,
}

/// A function or suspension that is being built.
pub(super) struct Frame {
    /// The address of its own object.
    pub this: NodeId,
    pub kind: object::Kind,
    /// How many of the checker's parameters are those of enclosing functions.
    pub outer: usize,
    /// Which of those its object holds.
    pub captures: Vec<usize>,
}

/// A curried function whose code is known.
pub(super) struct Known {
    /// Takes all of its arguments at once.
    pub full: FunctionId,
    /// What it prints as after each number of arguments short of all.
    pub texts: Vec<(Arc<str>, Span)>,
    /// Takes its first argument alone. It is made when the function is first used as a value.
    pub first: Option<FunctionId>,
}

impl Known {
    pub fn arity(&self) -> usize {
        self.texts.len()
    }
}

impl Build for Checker<'_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.b
    }
}

/// Zilly holds integers that fit a `Z`, and pairs of what it holds.
pub(super) fn admit(b: &mut Builder, term: &Term) -> Option<Term> {
    match &term.shape {
        Shape::Scalar(ty) if ty.is_integer() && *ty != Scalar::U64 => {
            Some(Term::new(Shape::I64, [b.cast(term.parts[0], Scalar::I64)]))
        }
        Shape::Tuple(parts) if parts.len() == 2 => term
            .elements()
            .iter()
            .map(|part| descend(|| admit(b, part)))
            .collect::<Option<_>>()
            .map(Term::tuple),
        _ => None,
    }
}

impl Checker<'_> {
    pub fn expr(&mut self, id: Id) -> Checked<Typed> {
        let span = self.syntax.span(id);
        self.problems.charge(&self.b, 0, span)?;
        descend(|| self.construct(id, span)).and_then(|typed| self.weigh(&typed.ty, span).map(|()| typed))
    }

    fn construct(&mut self, id: Id, span: Span) -> Checked<Typed> {
        match self.syntax[id] {
            Expr::Number => match span.text(self.source).parse::<i64>() {
                Ok(value) => Ok(self.integer(|b| b.constant(value))),
                Err(_) => Err(self.problems.error(
                    Code::InvalidLiteral,
                    span,
                    "this number does not fit in a 64-bit integer",
                )),
            },
            Expr::Name => self.contents(span).map(|contents| self.evaluate(contents, span)),
            Expr::Formula(name) => self.contents(name),
            Expr::Group(inner) => self.expr(inner),
            Expr::Pair(parts) => {
                let [first, second] = parts.map(|part| self.expr(part));
                Ok(self.pair([first?, second?], span))
            }
            Expr::Part(index, pair) => {
                let Typed { value, ty } = self.expr(pair)?;
                let Kind::Pair(parts) = ty.kind() else { return Err(self.mismatch(&ty, "a pair", pair)) };
                Ok(Typed {
                    value: self.b.field(value.word, object::Kind::Pair, index),
                    ty: parts[index].clone(),
                })
            }
            Expr::If(parts) => self.conditional(parts, span),
            Expr::Quote(inner) => self.quote(inner, span),
            Expr::Lambda(_) => self.lambda(id),
            Expr::Apply(callee, ref args) => self.apply(callee, args),
            Expr::Invalid | Expr::LazyType(_) | Expr::FunctionType(_) => Err(Reported),
        }
    }

    pub fn integer(&mut self, build: impl FnOnce(&mut Builder) -> NodeId) -> Typed {
        let word = build(&mut self.b);
        Typed { value: self.b.integer(word), ty: self.z.clone() }
    }

    fn pair(&mut self, [first, second]: [Typed; 2], span: Span) -> Typed {
        let value = self.b.at(span).pair(self.globals.program, [first.value, second.value]);
        Typed { value, ty: Kind::Pair([first.ty, second.ty]).into() }
    }

    /// What the variable named at `span` holds, with the type that it was declared with.
    fn contents(&mut self, span: Span) -> Checked<Typed> {
        let name = span.text(self.source);
        self.b.at(span);
        if let Some(index) = self.params.iter().rposition(|(param, _)| *param == name) {
            return self.param(index);
        }
        if let Some(global) = self.global(name) {
            return global;
        }
        if let Some(term) = self.names.find(span, &mut self.b, &mut self.problems) {
            return term.map(|term| self.import(&term));
        }
        self.primitive(name).unwrap_or_else(|| Err(self.unknown(span)))
    }

    fn unknown(&mut self, span: Span) -> Reported {
        let functions = self.problems.request.vocabulary.functions.keys().map(String::as_str);
        let own = self
            .params
            .iter()
            .map(|(name, _)| *name)
            .chain(self.globals.names())
            .chain(["sub", "lt", "random"]);
        self.names.unknown(span, own.chain(functions), &mut self.problems)
    }

    /// Takes one step of evaluation, as reading a variable does.
    fn evaluate(&mut self, contents: Typed, span: Span) -> Typed {
        let Some(ty) = contents.ty.evaluated() else { return contents };
        let b = self.b.at(span);
        let evaluation = *self.evaluation.get_or_insert_with(|| {
            let function = b.declare_dynamic(1);
            b.define_evaluation(function, self.globals.program);
            function
        });
        let no_object = b.constant(0_i64);
        Typed { value: b.call_dynamic(evaluation, no_object, &[contents.value]), ty }
    }

    fn conditional(&mut self, [test, then, otherwise]: [Id; 3], span: Span) -> Checked<Typed> {
        let test = self.expect(test, &self.z.clone()).map(|test| self.b.with(Binary::Ne, test.word, 0));
        let [(first, then), (second, other)] = [then, otherwise].map(|arm| self.draft(|this| this.expr(arm)));
        let (test, then, other) = (test?, then?, other?);
        let wanted = || format!("a type that agrees with the other branch's {}", quote(&then.ty.to_string()));
        let ty = then
            .ty
            .bound(&other.ty, Bound::Upper)
            .ok_or_else(|| self.mismatch(&other.ty, &wanted(), otherwise))?;
        let parts = self.b.at(span).join(test, (first, then.value.parts()), (second, other.value.parts()));
        Ok(Typed { value: Dynamic::new(&parts), ty })
    }

    /// Checks an expression whose type must be a subtype of `wanted`.
    pub fn expect(&mut self, id: Id, wanted: &Ty) -> Checked<Dynamic> {
        let Typed { value, ty } = self.expr(id)?;
        self.demand(&ty, wanted, id).map(|()| value)
    }

    pub fn demand(&mut self, found: &Ty, wanted: &Ty, id: Id) -> Checked<()> {
        if found.is_subtype_of(wanted) {
            Ok(())
        } else {
            Err(self.mismatch(found, &quote(&wanted.to_string()), id))
        }
    }

    pub fn mismatch(&mut self, found: &Ty, wanted: &str, id: Id) -> Reported {
        let message = format!("expected {wanted}, but this is {}", quote(&found.to_string()));
        let help = matches!(found.kind(), Kind::Lazy(_))
            .then_some("a lazy value is evaluated, by one step, where a variable that holds it is read");
        let problem = Diagnostic::new(Code::TypeMismatch, self.syntax.span(id), message);
        self.problems.report(help.into_iter().fold(problem, Diagnostic::with_help))
    }

    /// Counts work on a value of type `ty` towards the limits.
    fn weigh(&mut self, ty: &Ty, span: Span) -> Checked<()> {
        if ty.depth() > self.problems.request.limits.type_depth() {
            return Err(self.problems.refuse(Limit::Nesting, span));
        }
        self.problems.charge(&self.b, ty.size() / 8, span)
    }

    pub fn ty(&mut self, id: Id) -> Checked<Ty> {
        let (syntax, span) = (self.syntax, self.syntax.span(id));
        let mut both = |parts: [Id; 2]| {
            let [first, second] = parts.map(|part| descend(|| self.ty(part)));
            Ok([first?, second?])
        };
        let ty = match syntax[id] {
            Expr::Pair(parts) => Kind::Pair(both(parts)?).into(),
            Expr::FunctionType(parts) => Kind::Function(both(parts)?).into(),
            Expr::LazyType(inner) => Kind::Lazy(descend(|| self.ty(inner))?).into(),
            Expr::Group(inner) => descend(|| self.ty(inner))?,
            Expr::Name if span.text(self.source) == "Z" => self.z.clone(),
            Expr::Name => {
                let problem = Diagnostic::new(
                    Code::UnknownName,
                    span,
                    format!("unknown type {}", quote(span.text(self.source))),
                );
                return Err(self
                    .problems
                    .report(problem.with_help("the types are `Z`, `lazy<T>`, `(T, U)` and `T => U`")));
            }
            _ => return Err(Reported),
        };
        self.weigh(&ty, span).map(|()| ty)
    }

    /// The value of what [`admit`] gave.
    pub fn import(&mut self, term: &Term) -> Typed {
        match &term.elements()[..] {
            [first, second] => {
                let parts = [first, second].map(|part| descend(|| self.import(part)));
                self.pair(parts, self.b.span)
            }
            _ => self.integer(|_| term.parts[0]),
        }
    }

    /// The value as the host receives it.
    pub fn export(&mut self, Typed { value, ty }: &Typed) -> Term {
        match ty.kind() {
            Kind::Z => Term::new(Shape::I64, [value.word]),
            Kind::Pair(parts) => {
                let part = |(index, ty): (usize, &Ty)| {
                    let value = self.b.field(value.word, object::Kind::Pair, index);
                    descend(|| self.export(&Typed { value, ty: ty.clone() }))
                };
                Term::tuple(parts.iter().enumerate().map(part).collect())
            }
            Kind::Lazy(_) | Kind::Function(_) => {
                Term { shape: Shape::Dynamic(ty.public().into()), parts: value.parts() }
            }
        }
    }
}
