//! Implicit conversions, and casts.

use super::place::Place;
use super::{Checker, Value};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::dialect::food::syntax::Flavour;
use crate::dialect::food::types::{Kind, Ty};
use crate::dialect::shared::{Checked, Id};
use crate::support::stack::descend;
use crate::tree::{Iterate, Use};

impl Checker<'_> {
    /// Checks an expression where a `wanted` is expected.
    pub(super) fn expect(&mut self, id: Id, wanted: Ty) -> Checked<Value> {
        let value = self.value(id)?;
        self.b.at(self.span(id));
        let value = self.refer(id, value, wanted);
        self.convert(value, wanted, self.span(id))
    }

    /// The `value` of `id`, as a reference if one is `wanted`. A reference is made only by `&`, and only
    /// to an object that is there.
    pub(super) fn refer(&mut self, id: Id, value: Value, wanted: Ty) -> Value {
        match (&self.types[value.ty], &self.types[wanted]) {
            (&Kind::Pointer(to), Kind::Reference(_)) if self.parsed.is_address(id) => {
                let span = self.span(id);
                self.b.at(span).resolve(value.node, self.types.size(to.ty), Use::Read);
                Value::new(self.types.intern(Kind::Reference(to)), value.node)
            }
            _ => value,
        }
    }

    /// Whether a `from` is a `to` as it stands.
    pub(super) fn is_compatible(&self, from: Ty, to: Ty) -> bool {
        let is_any = |ty| self.types.is_void_pointer(ty);
        match (&self.types[from], &self.types[to]) {
            (Kind::Null, Kind::Pointer(_) | Kind::Function(..)) => true,
            (Kind::Pointer(_), Kind::Function(..)) => is_any(from),
            (Kind::Pointer(a), Kind::Pointer(b)) => {
                (a.ty == b.ty || is_any(from) || is_any(to)) && a.is_const <= b.is_const
            }
            (Kind::Reference(a), Kind::Reference(b)) => a.ty == b.ty && a.is_const <= b.is_const,
            _ => from == to,
        }
    }

    pub(super) fn convert(&mut self, value: Value, wanted: Ty, span: Span) -> Checked<Value> {
        if self.is_compatible(value.ty, wanted) {
            return Ok(Value { ty: wanted, ..value });
        }
        if let Some((_, number)) = self.types.as_number(value.ty).zip(self.types.as_number(wanted)) {
            return Ok(Value::new(wanted, number.cast(&mut self.b, value.node)));
        }
        match self.types[wanted] {
            Kind::Array(element, _) | Kind::Open(element)
                if self.types.element(value.ty) == Some(element) =>
            {
                if let Some(resized) = self.resize(value, wanted) {
                    return Ok(resized);
                }
            }
            Kind::Aggregate(union) if self.types.aggregates[union].flavour == Flavour::Union => {
                self.complete(wanted, span)?;
                let members = &self.types.aggregates[union].members;
                let (count, member) =
                    (members.len(), members.iter().position(|member| member.ty.ty == value.ty));
                self.charge(count / 16)?;
                if let Some(index) = member {
                    let whole = self.temporary(wanted).map(|address| Value::new(wanted, address))?;
                    let place = self.rvalue(whole);
                    let member = self.nth_member(&place, union, index);
                    return self.write(&member, value).map(|()| whole);
                }
            }
            _ => {}
        }
        let help = match (&self.types[value.ty], &self.types[wanted]) {
            (_, Kind::Reference(_)) => Some("a reference is made with `&`, as in `int& r = &x;`"),
            (Kind::Reference(_), _) => Some("a reference is read with `*`"),
            (Kind::Pointer(_) | Kind::Function(..), Kind::Pointer(_)) => Some("this needs a cast"),
            (Kind::Array(..) | Kind::Open(_), Kind::Pointer(_)) => {
                Some("`&a[0]` points to the first element of `a`")
            }
            (Kind::Number(_), Kind::Pointer(_)) => Some("a pointer is made with `&`, or is `null`"),
            (_, &Kind::Aggregate(index)) if self.types.aggregates[index].flavour == Flavour::Union => {
                Some("a union is set from a value of just the type of one of its members")
            }
            _ => None,
        };
        let message = format!(
            "expected {}, but this is {}, which is not compatible with it",
            self.types.quote(wanted),
            self.types.quote(value.ty)
        );
        Err(self.problems.report(
            help.into_iter().fold(Diagnostic::new(Code::TypeMismatch, span, message), Diagnostic::with_help),
        ))
    }

    /// An array as another array type of its elements, unless the lengths are known to differ.
    fn resize(&mut self, array: Value, wanted: Ty) -> Option<Value> {
        let place = self.rvalue(array);
        let length = self.length(&place);
        match (array.length, &self.types[wanted]) {
            (_, Kind::Open(_)) => Some(Value { ty: wanted, length: Some(length), ..array }),
            (Some(_), &Kind::Array(_, fixed)) => {
                let fixed = self.b.constant(fixed as i64);
                self.require_length(length, fixed);
                Some(Value::new(wanted, array.node))
            }
            _ => None,
        }
    }

    /// `(wanted)value`.
    pub(super) fn cast(&mut self, value: Value, wanted: Ty, span: Span) -> Checked<Value> {
        let is_number = |ty| self.types.as_number(ty).is_some();
        let rule = match (&self.types[value.ty], &self.types[wanted]) {
            _ if is_number(value.ty) && is_number(wanted) => return self.convert(value, wanted, span),
            (Kind::Pointer(_) | Kind::Reference(_) | Kind::Null, Kind::Pointer(_)) => {
                return Ok(Value::new(wanted, value.node));
            }
            (Kind::Function(..), _) if self.types.is_void_pointer(wanted) => {
                return Ok(Value::new(wanted, value.node));
            }
            (Kind::Array(..) | Kind::Open(_), &(Kind::Array(element, _) | Kind::Open(element))) => {
                let cast = descend(|| self.cast_elements(value, element, span))?;
                let is_open = matches!(self.types[wanted], Kind::Open(_));
                return if is_open { Ok(cast) } else { self.convert(cast, wanted, span) };
            }
            (_, Kind::Reference(_)) => "nothing can be cast to a reference",
            (_, Kind::Function(..)) => {
                "nothing can be cast to a function pointer, though a `void*` converts to one"
            }
            (Kind::Function(..), _) => "a function pointer can be cast only to `void*`",
            (Kind::Reference(_), _) => "a reference can be cast only to a pointer",
            _ => "a cast is between two scalars, two arrays or two pointers",
        };
        let message =
            format!("{} cannot be cast to {}: {rule}", self.types.quote(value.ty), self.types.quote(wanted));
        Err(self.problems.error(Code::TypeMismatch, span, message))
    }

    /// An array of the same length, with each element cast to `element`.
    fn cast_elements(&mut self, array: Value, element: Ty, span: Span) -> Checked<Value> {
        let (from, old) = (self.rvalue(array), self.types.element(array.ty).unwrap_or(element));
        let length = self.length(&from);
        let result = match self.types[array.ty] {
            _ if old == element => return Ok(array),
            Kind::Array(_, fixed) => self
                .array_type(element, fixed, span)
                .and_then(|ty| Ok(Value::new(ty, self.temporary(ty)?)))?,
            _ => Value {
                ty: self.types.intern(Kind::Open(element)),
                node: self.open_array(element, length)[0],
                length: Some(length),
            },
        };
        let to: Place = self.rvalue(result);
        let (each, outcome) = self.count_up(length, None, |this, index| {
            let [source, target] = [(&from, old), (&to, element)]
                .map(|(array, ty)| this.part(array, ty, index, this.types.size(ty)));
            let cast = this.read(&source).and_then(|value| this.cast(value, element, span))?;
            this.write(&target, cast)
        });
        self.b.splice(each);
        outcome.map(|()| result)
    }
}
