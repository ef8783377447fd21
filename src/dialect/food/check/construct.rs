//! Types as they are written, and the expressions that start with one.

use super::{Checker, Value};
use crate::diagnostic::{Code, Span, quote};
use crate::dialect::food::ladder::Number;
use crate::dialect::food::scopes::Symbol;
use crate::dialect::food::syntax::{Base, Flavour, Node, Query, Suffix, Type};
use crate::dialect::food::types::{Kind, Layout, Qualified, Ty};
use crate::dialect::shared::{Checked, Id, Reported, wrong_count};
use crate::limits::Limit;
use crate::runtime::pointers::routines::BLANK_STRING;
use crate::support::stack::descend;
use crate::tree::Build;
use crate::value::Scalar;

impl Checker<'_> {
    pub(super) fn ty(&mut self, id: Id) -> Checked<Qualified> {
        let (Node::Type(Type { is_const, base, suffixes }), span) = (&self.parsed.syntax[id], self.span(id))
        else {
            return Err(Reported);
        };
        let mut ty = match base {
            Base::Named(path) => {
                match self.find_type(path).unwrap_or_else(|| Err(self.unknown_type(path)))? {
                    Symbol::Type(ty) => ty,
                    _ => {
                        return Err(self.problems.error(
                            Code::TypeMismatch,
                            span,
                            format!("expected a type, but {} is none", quote(self.text(span))),
                        ));
                    }
                }
            }
            Base::Function(result, params) => {
                let params: Vec<_> = params
                    .iter()
                    .map(|&param| descend(|| self.variable_type(param)).map(|param| param.ty))
                    .collect();
                let result = descend(|| self.result_type(*result))?;
                self.types
                    .intern(Kind::Function(params.into_iter().collect::<Checked<_>>()?, result))
                    .mutable()
            }
        };
        ty.is_const |= is_const;
        for &suffix in suffixes {
            ty = match suffix {
                Suffix::Const => Qualified { is_const: true, ..ty },
                Suffix::Pointer | Suffix::Reference if matches!(self.types[ty.ty], Kind::Open(_)) => {
                    return Err(self.mistyped(
                        span,
                        "a pointer or reference to an array needs the array's length",
                        ty.ty,
                    ));
                }
                Suffix::Pointer => self.types.intern(Kind::Pointer(ty)).mutable(),
                Suffix::Reference if self.types[ty.ty] == Kind::Void => {
                    return Err(self.mistyped(span, "a reference must be to an object", ty.ty));
                }
                Suffix::Reference => self.types.intern(Kind::Reference(ty)).mutable(),
                Suffix::Array(None) => self
                    .part_layout(ty.ty, span)
                    .map(|_| Qualified { ty: self.types.intern(Kind::Open(ty.ty)), ..ty })?,
                Suffix::Array(Some(length)) => {
                    let length = self.constant(length, "the length of an array")?;
                    let length = usize::try_from(length).map_err(|_| {
                        self.problems.error(
                            Code::OutOfRange,
                            span,
                            "the length of an array cannot be negative",
                        )
                    })?;
                    Qualified { ty: self.array_type(ty.ty, length, span)?, ..ty }
                }
            };
            self.bound(ty.ty, span)?;
        }
        self.bound(ty.ty, span).map(|()| ty)
    }

    /// Fails if `ty` passes a limit.
    pub(super) fn bound(&mut self, ty: Ty, span: Span) -> Checked<()> {
        let limits = self.problems.request.limits;
        match self.types.size(ty) {
            _ if self.types.depth(ty) > limits.type_depth() => {
                Err(self.problems.refuse(Limit::Nesting, span))
            }
            size if size > limits.memory.min(i32::MAX as usize) => {
                Err(self.problems.refuse(Limit::Memory, span))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn array_type(&mut self, element: Ty, length: usize, span: Span) -> Checked<Ty> {
        self.part_layout(element, span)?;
        // Elements with no size take no memory, but their number must still be a sane one.
        i32::try_from(length).map_err(|_| self.problems.refuse(Limit::Memory, span))?;
        let ty = self.types.intern(Kind::Array(element, length));
        self.bound(ty, span).map(|()| ty)
    }

    fn layout(&mut self, ty: Ty, span: Span) -> Checked<Layout> {
        self.complete(ty, span)?;
        self.types.layout(ty).ok_or_else(|| self.mistyped(span, "expected a type that has a size", ty))
    }

    /// The layout of a member or an element, which starts as zero and so cannot be a reference.
    pub(super) fn part_layout(&mut self, ty: Ty, span: Span) -> Checked<Layout> {
        if matches!(self.types[ty], Kind::Reference(_)) {
            return Err(self.mistyped(
                span,
                "a reference is never null, so it has no default value and cannot be a member or an element",
                ty,
            ));
        }
        self.layout(ty, span)
    }

    /// The type of a variable or a parameter. Within a struct, a function pointer may take that struct.
    pub(super) fn variable_type(&mut self, id: Id) -> Checked<Qualified> {
        let ty = self.ty(id)?;
        if matches!(self.types[ty.ty], Kind::Open(_) | Kind::Aggregate(_)) {
            Ok(ty)
        } else {
            self.layout(ty.ty, self.span(id)).map(|_| ty)
        }
    }

    /// The type that a function pointer's function gives.
    fn result_type(&mut self, id: Id) -> Checked<Ty> {
        let ty = self.ty(id)?.ty;
        if matches!(self.types[ty], Kind::Open(_)) {
            Err(self.mistyped(self.span(id), "an array that is returned needs its length", ty))
        } else {
            Ok(ty)
        }
    }

    /// The value of an integer that must be known now. A message calls it `subject`.
    pub(super) fn constant(&mut self, id: Id, subject: &str) -> Checked<i128> {
        let (draft, value) = self.draft(|this| this.unit(0, |this| this.value(id)));
        let (value, span) = (value?, self.span(id));
        let integer = self.types.as_number(value.ty).filter(|number| number.is_integer());
        let known = integer
            .and_then(|number| Some(number.scalar().integer(self.b.program.evaluate(&draft.0, value.node)?)));
        known.ok_or_else(|| {
            self.problems.error(Code::TypeMismatch, span, format!("{subject} must be a constant integer"))
        })
    }

    pub(super) fn query(&mut self, query: Query, id: Id) -> Checked<Value> {
        let span = self.span(id);
        let answer = match query {
            Query::Default => return self.ty(id).and_then(|ty| self.zero(ty.ty, span)),
            Query::Size => self.ty(id).and_then(|ty| self.layout(ty.ty, span))?.size,
            Query::Alignment => self.ty(id).and_then(|ty| self.layout(ty.ty, span))?.alignment,
        };
        Ok(Value::new(self.types.of(Number::Ulong), self.b.constant(answer as u64)))
    }

    /// The default value.
    fn zero(&mut self, ty: Ty, span: Span) -> Checked<Value> {
        if let Kind::Open(element) = self.types[ty] {
            return self.array_type(element, 0, span).and_then(|empty| self.zero(empty, span));
        }
        self.part_layout(ty, span)?;
        let node = match self.types.scalar(ty) {
            Some(scalar) => self.b.word(scalar, 0),
            None => self.temporary(ty)?,
        };
        Ok(Value::new(ty, node))
    }

    /// `new T(args)`.
    pub(super) fn construct(&mut self, id: Id, args: &[Id], span: Span) -> Checked<Value> {
        let ty = self.ty(id)?.ty;
        self.complete(ty, self.span(id))?;
        let (takes, aggregate) = match self.types[ty] {
            Kind::Number(_) | Kind::String => (1..=1, None),
            Kind::Aggregate(index) if self.types.aggregates[index].flavour != Flavour::Union => {
                (0..=self.types.aggregates[index].members.len(), Some(index))
            }
            _ => {
                return Err(self.mistyped(
                    self.span(id),
                    "`new` makes a number, a string, a struct or a record",
                    ty,
                ));
            }
        };
        if let Some(problem) =
            wrong_count(&format!("new {}", self.text(self.span(id))), takes, args.len(), span)
        {
            return Err(self.problems.report(problem));
        }
        match aggregate {
            Some(index) => {
                self.fill(ty, args, span, |this, whole, member| this.nth_member(whole, index, member))
            }
            None if self.types[ty] == Kind::String => {
                let uint = self.types.of(Number::Uint);
                let length = self.unit(0, |this| this.expect(args[0], uint))?;
                let length = self.b.at(span).cast(length.node, Scalar::U64);
                Ok(Value::new(ty, self.b.routine(&BLANK_STRING, &[length])[0]))
            }
            None => self.unit(0, |this| this.expect(args[0], ty)),
        }
    }

    /// `[T] { elements }`.
    pub(super) fn array_literal(&mut self, id: Id, elements: &[Id], span: Span) -> Checked<Value> {
        let mut element = self.ty(id)?.ty;
        // In `[int[]] { … }` the first row gives the length of all.
        if let (&Kind::Open(inner), Some(Node::Array(_, row))) =
            (&self.types[element], elements.first().map(|&first| self.parsed.bare(first)))
        {
            element = self.array_type(inner, row.len(), span)?;
        }
        let ty = self.array_type(element, elements.len(), span)?;
        self.fill(ty, elements, span, |this, whole, index| {
            let index = this.b.constant(index as i64);
            this.part(whole, element, index, this.types.size(element))
        })
    }

    /// A default `ty` whose first parts are set to `values`.
    fn fill(
        &mut self,
        ty: Ty,
        values: &[Id],
        span: Span,
        part: impl Fn(&mut Self, &super::place::Place, usize) -> super::place::Place,
    ) -> Checked<Value> {
        let whole = self.zero(ty, span)?;
        let place = self.rvalue(whole);
        let set = |(index, &id)| {
            let part = part(self, &place, index);
            self.unit(0, |this| this.expect(id, part.ty)).and_then(|value| self.write(&part, value))
        };
        values.iter().enumerate().map(set).fold(Ok(()), Result::and).map(|()| whole)
    }
}
