//! Application, and the functions that need no definition.

use std::sync::Arc;

use super::check::{Checker, Typed};
use super::function::MOST_PARAMS;
use super::syntax::Expr;
use super::types::{Kind, Ty};
use crate::diagnostic::{Code, Span, quote};
use crate::dialect::shared::arithmetic::OVERFLOW;
use crate::dialect::shared::names::Given;
use crate::dialect::shared::{Checked, Id, Reported, host};
use crate::dialect::{Import, Overloads, Vocabulary};
use crate::layout::Shape;
use crate::runtime::number::random::RANDOM_BELOW;
use crate::tree::{Binary, Build, Dynamic, Term};
use crate::value::Scalar;

/// A curried function from `Z`s to a `Z`.
#[derive(Clone, Copy)]
pub(super) enum Primitive<'a> {
    Sub,
    Lt,
    Random,
    Host(&'a Import),
}

impl<'a> Primitive<'a> {
    /// Of the host's overloads, it is the one that uses up the most of the `given` arguments.
    pub fn find(vocabulary: &'a Vocabulary, name: &str, given: usize) -> Option<Self> {
        let fitting = |overloads: &'a Overloads| {
            overloads.iter().rfind(|import| import.params.len() <= given).or(overloads.iter().next())
        };
        vocabulary.functions.get(name).and_then(fitting).map(Self::Host).or(match name {
            "sub" => Some(Self::Sub),
            "lt" => Some(Self::Lt),
            "random" => Some(Self::Random),
            _ => None,
        })
    }

    fn arity(self) -> usize {
        match self {
            Self::Sub | Self::Lt => 2,
            Self::Random => 1,
            Self::Host(import) => import.params.len(),
        }
    }
}

/// A function that can be called with no closure, given enough arguments.
enum Direct<'a> {
    Primitive(Primitive<'a>),
    Known(usize),
}

impl<'a> Checker<'a> {
    pub(super) fn apply(&mut self, callee: Id, args: &[(Id, Span)]) -> Checked<Typed> {
        let start = self.syntax.span(callee);
        let (mut function, rest) = match self.direct(callee, args.len()) {
            Some((direct, arity, ty)) => (self.call(direct, ty, start, &args[..arity]), &args[arity..]),
            None => (self.expr(callee), args),
        };
        for group in rest.chunks(MOST_PARAMS) {
            let mut application =
                function.as_ref().ok().map(|function| self.b.application(function.value.word, group.len()));
            for &(arg, brackets) in group {
                let checked = self.argument(
                    function.as_ref().map(|function| &function.ty).map_err(|&reported| reported),
                    arg,
                    start.gap(brackets),
                    start,
                );
                function = checked.and_then(|(value, ty)| {
                    let result =
                        application.as_mut().ok_or(Reported)?.apply(self.b.at(start.to(brackets)), value);
                    Ok(Typed { value: result.unwrap_or(value), ty })
                });
            }
        }
        function
    }

    /// Checks the argument of a function of type `callee`, which is written from `start` up to the
    /// end of `before`. Gives the argument and the type of the result.
    fn argument(
        &mut self,
        callee: Checked<&Ty>,
        arg: Id,
        before: Span,
        start: Span,
    ) -> Checked<(Dynamic, Ty)> {
        match callee.map(|ty| (ty, ty.kind())) {
            Ok((_, Kind::Function([param, result]))) => Ok((self.expect(arg, param)?, result.clone())),
            Ok((ty, _)) => {
                let message = format!("expected a function, but this is {}", quote(&ty.to_string()));
                Err(self.problems.error(Code::TypeMismatch, start.to(before), message))
            }
            Err(reported) => self.expr(arg).and(Err(reported)),
        }
    }

    /// What `callee` is, with its number of parameters and its type, if `given` arguments are enough.
    fn direct(&mut self, callee: Id, given: usize) -> Option<(Direct<'a>, usize, Ty)> {
        let (name, request) = (self.syntax.span(callee).text(self.source), self.problems.request);
        if !matches!(self.syntax[callee], Expr::Name) || self.params.iter().any(|(param, _)| *param == name) {
            return None;
        }
        let (direct, arity, ty) = match self.globals.fixed(name) {
            Some((known, ty)) => {
                (Direct::Known(known), self.known[known].arity(), ty.evaluated().unwrap_or(ty))
            }
            None if self.globals.has(name) || request.vocabulary.constants.contains_key(name) => return None,
            None => Primitive::find(request.vocabulary, name, given)
                .map(|found| (Direct::Primitive(found), found.arity(), self.type_of(found)))?,
        };
        (1..=given).contains(&arity).then_some((direct, arity, ty))
    }

    fn call(&mut self, direct: Direct<'a>, ty: Ty, start: Span, args: &[(Id, Span)]) -> Checked<Typed> {
        let (mut values, mut ty) = (Vec::new(), Ok(ty));
        for &(arg, brackets) in args {
            let checked =
                self.argument(ty.as_ref().map_err(|&reported| reported), arg, start.gap(brackets), start);
            ty = checked.map(|(value, result)| {
                values.push(value);
                result
            });
        }
        let ty = ty?;
        self.b.at(start.to(args[args.len() - 1].1));
        let value = match direct {
            Direct::Primitive(primitive) => self.compute(primitive, &values)?,
            Direct::Known(known) => {
                let no_object = self.b.constant(0_i64);
                self.b.call_dynamic(self.known[known].full, no_object, &values)
            }
        };
        Ok(Typed { value, ty })
    }

    fn type_of(&self, primitive: Primitive<'a>) -> Ty {
        (0..primitive.arity())
            .fold(self.z.clone(), |result, _| Kind::Function([self.z.clone(), result]).into())
    }

    fn compute(&mut self, primitive: Primitive<'a>, args: &[Dynamic]) -> Checked<Dynamic> {
        let b = &mut self.b;
        let word = match primitive {
            Primitive::Sub => b.checked(Binary::Sub, args[1].word, args[0].word, OVERFLOW),
            Primitive::Random => b.routine(&RANDOM_BELOW, &[args[0].word])[0],
            Primitive::Lt => {
                let is_less = b.binary(Binary::Lt, args[1].word, args[0].word);
                b.cast(is_less, Scalar::I64)
            }
            Primitive::Host(import) => {
                let args: Vec<_> =
                    args.iter().map(|arg| (Term::new(Shape::I64, [arg.word]), b.span)).collect();
                let result = host::call(b, &mut self.problems, import, &args, |problem, _, _| problem)?;
                let result = self.names.admit(
                    &result,
                    Given::ResultOf(&import.routine.name),
                    b,
                    &mut self.problems,
                )?;
                if result.shape != Shape::I64 {
                    return Err(self.problems.error(
                        Code::TypeMismatch,
                        b.span,
                        "in Zilly, a host function must give an integer",
                    ));
                }
                result.parts[0]
            }
        };
        Ok(b.integer(word))
    }

    /// The primitive `name` as a value, if there is one. One with no parameters is called.
    pub(super) fn primitive(&mut self, name: &'a str) -> Option<Checked<Typed>> {
        let primitive = Primitive::find(self.problems.request.vocabulary, name, 0)?;
        let value = match primitive.arity() {
            0 => self.compute(primitive, &[]),
            _ => self.wrap(primitive, name),
        };
        Some(value.map(|value| Typed { value, ty: self.type_of(primitive) }))
    }

    /// Each mention gets a function of its own, so that a failure points at the right one.
    fn wrap(&mut self, primitive: Primitive<'a>, name: &str) -> Checked<Dynamic> {
        let text = |given| {
            let text = Arc::<str>::from(name.to_owned() + &"(…)".repeat(given));
            (text.clone(), Span::trimmed(&text))
        };
        let known = self.declare_known((0..primitive.arity()).map(text).collect());
        self.define(self.known[known].full, |this, params| {
            let args: Vec<_> = params[1..].chunks(2).map(Dynamic::new).collect();
            this.compute(primitive, &args).map(Dynamic::parts)
        })?;
        Ok(self.closure(known, &[]))
    }
}
