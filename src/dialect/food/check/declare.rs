//! Declarations.

use super::{Checker, Value};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::food::scopes::Symbol;
use crate::dialect::food::syntax::{Declarator, Flavour, Item};
use crate::dialect::food::types::{Kind, Layout, Member, Qualified, Ty};
use crate::dialect::shared::{Checked, Id};
use crate::support::stack::descend;
use crate::tree::Build;

impl<'a> Checker<'a> {
    pub(super) fn items(&mut self, items: &'a [Item]) {
        for item in items {
            if self.charge(0).is_err() {
                return;
            }
            // A mistake has been reported, and will fail the program.
            let _ = self.item(item);
        }
    }

    fn item(&mut self, item: &'a Item) -> Checked<()> {
        if let Some(name) = item.early_name() {
            self.begin(self.module, name, item)?.map_or(Ok(()), |ty| self.finish(ty, name))?;
        }
        match *item {
            Item::Expression(id) => _ = self.unit(0, |this| this.value(id))?,
            Item::Variable(declarator) => {
                let variable = self.declare_variable(declarator);
                self.declare(declarator.name, variable);
            }
            Item::Function(ref function) => self.declare_function(function),
            Item::Module(name, _, ref items) => {
                let inner = self.scope_of((self.module, self.text(name)));
                let outer = std::mem::replace(&mut self.module, inner);
                descend(|| self.items(items));
                self.module = outer;
            }
            Item::Aggregate(..) | Item::Enum(..) | Item::Alias(..) | Item::Label(_) => {}
        }
        Ok(())
    }

    /// Declares the `name` of a type, a label or a module, but nothing that is between its braces.
    pub(super) fn declare_name(&mut self, name: Span, item: &Item) -> Checked<Symbol> {
        let text = self.text(name);
        let symbol = match *item {
            Item::Alias(_, ty) => self.ty(ty).map(Symbol::Type),
            Item::Label(_) => self.label().map(Symbol::Label),
            Item::Enum(..) => Ok(Symbol::Type(self.types.new_enum(text).mutable())),
            Item::Aggregate(flavour, ..) => {
                Ok(Symbol::Type(self.types.new_aggregate(text, flavour).mutable()))
            }
            Item::Module(..) => match self.scopes.get(self.module, text) {
                Some(open @ Ok(Symbol::Module(_))) if self.scopes.is_taken(self.module, text) => return open,
                _ => Ok(Symbol::Module(self.scope_of((self.module, text)))),
            },
            Item::Expression(_) | Item::Variable(_) | Item::Function(_) => {
                unreachable!("it has no early name")
            }
        };
        self.declare(name, symbol);
        symbol
    }

    /// Declares the members of `ty`, which is the struct, record, union or enum that `item` names.
    pub(super) fn declare_members(&mut self, ty: Ty, item: &Item) -> Checked<()> {
        let (name, outcome) = match (item, &self.types[ty]) {
            (Item::Enum(name, cases), &Kind::Enum(index)) => {
                self.enumeration = Some(ty);
                (name, self.add_cases(index, cases))
            }
            (Item::Aggregate(_, name, members), &Kind::Aggregate(index)) => {
                (name, self.add_members(index, members).and_then(|()| self.bound(ty, *name)))
            }
            _ => unreachable!("no other type has members"),
        };
        outcome
            .inspect_err(|&reported| self.scopes.insert(self.module, name.text(self.source), Err(reported)))
    }

    fn declare_variable(&mut self, Declarator { ty: written, name, value }: Declarator) -> Checked<Symbol> {
        let mut ty = self.variable_type(written)?;
        let value = value.map(|id| self.unit(1, |this| this.initial_value(id, &mut ty))).transpose();
        if matches!((&value, &self.types[ty.ty]), (Ok(None), Kind::Reference(_))) {
            let problem = Diagnostic::new(
                Code::TypeMismatch,
                name,
                "a reference is never null, so it needs an initial value",
            );
            return Err(self
                .problems
                .report(problem.with_help("give it one with `&`, as in `int& r = &x;`")));
        }
        self.b.at(self.span(written).to(name));
        self.variable(ty, self.survey.usage(None, self.text(name)), value.unwrap_or(None))
            .map(Symbol::Variable)
    }

    /// The first value of a variable of type `ty`, which it gives a length if it has none.
    fn initial_value(&mut self, id: Id, ty: &mut Qualified) -> Checked<Value> {
        if let Kind::Open(element) = self.types[ty.ty] {
            let value = self.value(id)?;
            ty.ty = if self.types.element(value.ty) == Some(element) { value.ty } else { ty.ty };
            return self.convert(value, ty.ty, self.span(id));
        }
        let (draft, value) = self.draft(|this| this.expect(id, ty.ty));
        let value = value?;
        // A constant that is known now can be an array's length, and needs no place for functions to find it.
        match (
            ty.is_const.then(|| self.b.program.evaluate(&draft.0, value.node)).flatten(),
            self.types.scalar(ty.ty),
        ) {
            (Some(word), Some(scalar)) => Ok(Value::new(ty.ty, self.b.word(scalar, word))),
            _ => {
                self.b.splice(draft);
                Ok(value)
            }
        }
    }

    fn add_cases(&mut self, index: usize, cases: &[(Span, Option<Id>)]) -> Checked<()> {
        let mut next = 0;
        for &(case, value) in cases {
            let value =
                value.map_or(Ok(next), |value| self.constant(value, "the value of an enum's member"))?;
            let fitted = i32::try_from(value).map_err(|_| {
                self.problems.error(
                    Code::Overflow,
                    case,
                    format!("{value} does not fit in an enum, which is an `int`"),
                )
            })?;
            if self.types.enums[index].cases.insert(case.text(self.source).into(), fitted).is_some() {
                return Err(self.problems.error(
                    Code::DuplicateName,
                    case,
                    format!("{} is declared twice", quote(self.text(case))),
                ));
            }
            next = value + 1;
        }
        Ok(())
    }

    fn add_members(&mut self, index: usize, members: &[Declarator]) -> Checked<()> {
        let mut layout = Layout { size: 0, alignment: 1 };
        let outcome = members
            .iter()
            .map(|&member| self.add_member(index, member, &mut layout))
            .fold(Ok(()), Result::and);
        self.types.aggregates[index].layout = Some(Layout { size: layout.end_aligned_for(layout), ..layout });
        outcome
    }

    fn add_member(
        &mut self,
        index: usize,
        Declarator { ty: written, name, value }: Declarator,
        whole: &mut Layout,
    ) -> Checked<()> {
        if let Some(value) = value {
            return Err(self.problems.error(
                Code::Unsupported,
                self.span(value),
                "a member has no initial value: it starts as zero, or is set by `new`",
            ));
        }
        let ty = self.ty(written)?;
        let (layout, depth, text) =
            (self.part_layout(ty.ty, self.span(written))?, self.types.depth(ty.ty), self.text(name));
        let aggregate = &mut self.types.aggregates[index];
        if aggregate.indices.insert(text.into(), aggregate.members.len()).is_some() {
            return Err(self.problems.error(
                Code::DuplicateName,
                name,
                format!("{} is declared twice", quote(text)),
            ));
        }
        let offset = if aggregate.flavour == Flavour::Union { 0 } else { whole.end_aligned_for(layout) };
        aggregate.members.push(Member { name: text.into(), ty, offset });
        aggregate.depth = aggregate.depth.max(depth + 1);
        *whole = Layout {
            size: whole.size.max(offset.saturating_add(layout.size)),
            alignment: whole.alignment.max(layout.alignment),
        };
        Ok(())
    }
}
