//! Forward references: types, labels and modules, which can be named before they are declared.
//!
//! Such a use declares the name at once. The members of a struct or an enum wait until they are
//! needed or reached, so that a pointer needs nothing of the type that it points to.

use super::Checker;
use crate::diagnostic::{Code, Span, quote};
use crate::dialect::food::scopes::{Module, Symbol};
use crate::dialect::food::syntax::Item;
use crate::dialect::food::types::{Kind, Ty};
use crate::dialect::shared::Checked;
use crate::limits::Limit;
use crate::support::hash::HashMap;
use crate::support::stack::descend;

#[derive(Default)]
pub(super) struct Ahead<'a> {
    /// The first type, label or module of each name in each module.
    items: HashMap<(Module, &'a str), (Span, &'a Item)>,
    /// The scope of each module, by the one that it is in and its name.
    modules: HashMap<(Module, &'a str), Module>,
    /// Where the name starts of each item whose declaration has begun, and any type that has members.
    begun: HashMap<u32, Option<Ty>>,
    /// The types whose members are still to be declared.
    unfinished: HashMap<Ty, (Module, &'a Item)>,
    /// How many declarations are under way, each for the sake of the one before.
    depth: usize,
}

impl<'a> Checker<'a> {
    /// Notes what `items`, which are in `module`, are going to declare.
    pub(super) fn announce(&mut self, module: Module, items: &'a [Item]) {
        for item in items {
            let Some(name) = item.early_name() else { continue };
            let key = (module, self.text(name));
            self.ahead.items.entry(key).or_insert((name, item));
            if let Item::Module(_, _, items) = item {
                let inner = self.scope_of(key);
                descend(|| self.announce(inner, items));
            }
        }
    }

    /// A module may be opened again, to add to it.
    pub(super) fn scope_of(&mut self, key @ (outer, name): (Module, &'a str)) -> Module {
        *self.ahead.modules.entry(key).or_insert_with(|| match self.scopes.get(outer, name) {
            Some(Ok(Symbol::Module(earlier))) => earlier,
            _ => self.scopes.open(outer),
        })
    }

    pub(super) fn is_ahead(&self, module: Module, name: &str) -> bool {
        self.ahead.items.contains_key(&(module, name))
    }

    /// Whether `name` is ahead, and its declaration has not begun.
    pub(super) fn is_waiting(&self, module: Module, name: &str) -> bool {
        self.ahead
            .items
            .get(&(module, name))
            .is_some_and(|(name, _)| !self.ahead.begun.contains_key(&name.start))
    }

    /// What the text declares as `name` further on in `module`. An alias that needs itself has only what
    /// an earlier run declared.
    pub(super) fn find_ahead(&mut self, module: Module, name: Span) -> Option<Checked<Symbol>> {
        let text = self.text(name);
        let (declared, item) = *self.ahead.items.get(&(module, text))?;
        Some(self.begin(module, declared, item).and_then(|_| {
            self.scopes.get(module, text).unwrap_or_else(|| {
                Err(self.problems.error(
                    Code::Circular,
                    name,
                    format!("{} is defined by itself", quote(text)),
                ))
            })
        }))
    }

    /// Declares the `name` of `item`, unless that has begun already. Gives its type, if that has members.
    pub(super) fn begin(&mut self, module: Module, name: Span, item: &'a Item) -> Checked<Option<Ty>> {
        if let Some(&ty) = self.ahead.begun.get(&name.start) {
            return Ok(ty);
        }
        self.ahead.begun.insert(name.start, None);
        let symbol = self.detour(module, name, |this| Ok(this.declare_name(name, item)))?;
        let (Item::Aggregate(..) | Item::Enum(..), Ok(Symbol::Type(ty))) = (item, symbol) else {
            return Ok(None);
        };
        self.ahead.unfinished.insert(ty.ty, (module, item));
        self.ahead.begun.insert(name.start, Some(ty.ty));
        Ok(Some(ty.ty))
    }

    /// Declares the members of `ty` for a use at `span`, if they are still waiting.
    pub(super) fn finish(&mut self, ty: Ty, span: Span) -> Checked<()> {
        match self.ahead.unfinished.remove(&ty) {
            Some((module, item)) => self.detour(module, span, |this| this.declare_members(ty, item)),
            None => Ok(()),
        }
    }

    /// Makes `ty` ready to have values. No value or place is of a type that has not passed through this.
    pub(super) fn complete(&mut self, ty: Ty, span: Span) -> Checked<()> {
        if !matches!(self.types[ty], Kind::Aggregate(_)) {
            return Ok(());
        }
        self.finish(ty, span)?;
        self.types.layout(ty).map(drop).ok_or_else(|| {
            let message =
                format!("{} cannot contain itself, though it can point to itself", self.types.quote(ty));
            self.problems.error(Code::Circular, span, message)
        })
    }

    /// Completes what `ty` leads to, if it is a pointer or a reference.
    pub(super) fn complete_pointee(&mut self, ty: Ty, span: Span) -> Checked<()> {
        match self.types[ty] {
            Kind::Pointer(to) | Kind::Reference(to) => self.complete(to.ty, span),
            _ => Ok(()),
        }
    }

    /// Checks part of a declaration in its own `module`, for the sake of what is at `span`.
    fn detour<T>(
        &mut self,
        module: Module,
        span: Span,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if self.ahead.depth > self.problems.request.limits.nesting {
            return Err(self.problems.refuse(Limit::Nesting, span));
        }
        let outer = (self.module, self.enumeration, self.b.span, self.ahead.depth);
        (self.module, self.enumeration, self.ahead.depth) = (module, None, self.ahead.depth + 1);
        let outcome = descend(|| check(self));
        (self.module, self.enumeration, self.b.span, self.ahead.depth) = outer;
        outcome
    }
}
