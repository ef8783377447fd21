//! `nameof`.

use super::place::{Access, Location, Place};
use super::{Checker, Value};
use crate::diagnostic::{Code, Span};
use crate::dialect::food::scopes::Symbol;
use crate::dialect::food::syntax::{Base, Link, Node, Type};
use crate::dialect::food::types::Kind;
use crate::dialect::food::variable::Owner;
use crate::dialect::shared::{Checked, Id, Reported};
use crate::tree::Build;

impl Checker<'_> {
    pub(super) fn name_of(&mut self, id: Id) -> Checked<Value> {
        let name = self.named(id)?;
        let text = self.b.text(self.text(name));
        let string = self.string(&text.parts);
        // The string belongs to `main`, so that the reference outlasts any call.
        let place = self.object(Owner::Main, string.ty.mutable()).map(|variable| self.place_of(variable))?;
        self.write(&place, string)?;
        let pointer = self.pointer(&place, name)?;
        Ok(Value::new(self.types.intern(Kind::Reference(string.ty.mutable())), pointer.node))
    }

    /// Checks that `id` names something, without running it, and gives where that name is written.
    fn named(&mut self, id: Id) -> Checked<Span> {
        match self.parsed.bare(id) {
            Node::Type(Type { is_const: false, base: Base::Named(path), suffixes })
                if suffixes.is_empty() =>
            {
                self.last_name(path)
            }
            Node::Path(path) => self.last_name(path),
            Node::Type(_) => self.ty(id).map(|_| self.span(id)),
            &Node::Link(_, Link::Member(name) | Link::Arrow(name)) => {
                self.draft(|this| this.unit(0, |this| this.member_path(id))).1.map(|_| name)
            }
            Node::Invalid => Err(Reported),
            _ => Err(self.problems.error(
                Code::TypeMismatch,
                self.span(id),
                "`nameof` takes a type, a name or a member, but this has no name",
            )),
        }
    }

    fn last_name(&mut self, path: &[Span]) -> Checked<Span> {
        match self.find(path) {
            Some(symbol) => symbol.map(|_| path[path.len() - 1]),
            None if self.is_hosts(path[0]) || self.earlier_case(path).is_some() => Ok(path[0]),
            None => Err(self.unknown(path[0])),
        }
    }

    /// A member, of a value or else of a struct's type, as in `nameof(Line.start.x)`.
    fn member_path(&mut self, id: Id) -> Checked<Place> {
        let syntax = &self.parsed.syntax;
        let (first, links) = syntax.chain(id, Node::left);
        let root = if let Node::Path(path) = &syntax[first] { self.find(path).transpose()? } else { None };
        let owner = match root {
            Some(Symbol::Type(owner)) if matches!(self.types[owner.ty], Kind::Aggregate(_)) => owner.ty,
            _ => return self.place(id),
        };
        self.complete(owner, syntax.span(first))?;
        let mut place = Place::new(owner, Location::Pointer(self.b.constant(0_u64)), Access::Mutable);
        for whole in links {
            let Node::Link(left, link) = &syntax[whole] else { continue };
            self.charge(0)?;
            place = self.link(Ok(place), syntax.span(*left), link, syntax.span(whole))?;
        }
        Ok(place)
    }
}
