//! Declarations.

use super::frame::Owner;
use super::scope::Symbol;
use super::{Checker, Value};
use crate::diagnostic::{Code, Diagnostic, Span, quote};
use crate::dialect::food::syntax::{Declarator, Flavour, Item};
use crate::dialect::food::types::{Aggregate, Kind, Layout, Member, Qualified};
use crate::dialect::shared::{Checked, Id};
use crate::hash::HashMap;
use crate::limits::descend;
use crate::tree::Build;

impl<'a> Checker<'a> {
    pub(super) fn items(&mut self, items: &'a [Item]) {
        for item in items {
            if self.charge(0).is_err() {
                return;
            }
            let (name, symbol) = match *item {
                Item::Expression(id) => {
                    // A mistake has been reported, and will fail the program.
                    let _ = self.unit(0, |this| this.value(id));
                    continue;
                }
                Item::Variable(declarator) => (declarator.name, self.declare_variable(declarator)),
                Item::Alias(name, ty) => (name, self.ty(ty).map(Symbol::Type)),
                Item::Label(name) => (name, self.declare_label(name)),
                Item::Enum(name, ref cases) => (name, self.declare_enum(name, cases)),
                // These declare their names first, since what is in them may use those.
                Item::Function(ref function) => {
                    self.declare_function(function);
                    continue;
                }
                Item::Aggregate(flavour, name, ref members) => {
                    self.declare_aggregate(flavour, name, members);
                    continue;
                }
                Item::Module(name, _, ref items) => {
                    self.declare_module(name, items);
                    continue;
                }
            };
            self.declare(name, symbol);
        }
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

    /// A label is an object with no bytes, so its pointer is distinct and cannot be read through.
    fn declare_label(&mut self, name: Span) -> Checked<Symbol> {
        let void = self.types.intern(Kind::Void);
        let place = self.object(Owner::Main, void.mutable()).map(|label| self.place_of(label))?;
        self.pointer(&place, name).map(|pointer| Symbol::Label(pointer.node))
    }

    fn declare_enum(&mut self, name: Span, cases: &[(Span, Option<Id>)]) -> Checked<Symbol> {
        let (mut values, mut next) = (HashMap::default(), 0);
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
            if values.insert(self.text(case), fitted).is_some() {
                return Err(self.problems.error(
                    Code::DuplicateName,
                    case,
                    format!("{} is declared twice", quote(self.text(case))),
                ));
            }
            next = value + 1;
        }
        self.types.enums.push((self.text(name), values));
        Ok(Symbol::Type(self.types.intern(Kind::Enum(self.types.enums.len() - 1)).mutable()))
    }

    fn declare_aggregate(&mut self, flavour: Flavour, name: Span, members: &[Declarator]) {
        let index = self.types.aggregates.len();
        self.types.aggregates.push(Aggregate {
            name: self.text(name),
            flavour,
            members: Vec::new(),
            indices: HashMap::default(),
            layout: None,
            depth: 1,
        });
        let ty = self.types.intern(Kind::Aggregate(index));
        self.declare(name, Ok(Symbol::Type(ty.mutable())));

        let mut layout = Layout { size: 0, alignment: 1 };
        let outcome = members
            .iter()
            .map(|&member| self.add_member(index, member, &mut layout))
            .fold(Ok(()), Result::and);
        self.types.aggregates[index].layout =
            Some(Layout { size: layout.size.next_multiple_of(layout.alignment), ..layout });
        if let Err(reported) = outcome.and_then(|()| self.bound(ty, name)) {
            self.scopes.insert(self.module, self.text(name), Err(reported));
        }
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
        if aggregate.indices.insert(text, aggregate.members.len()).is_some() {
            return Err(self.problems.error(
                Code::DuplicateName,
                name,
                format!("{} is declared twice", quote(text)),
            ));
        }
        let offset = if aggregate.flavour == Flavour::Union {
            0
        } else {
            whole.size.next_multiple_of(layout.alignment)
        };
        aggregate.members.push(Member { name: text, ty, offset });
        aggregate.depth = aggregate.depth.max(depth + 1);
        *whole = Layout {
            size: whole.size.max(offset + layout.size),
            alignment: whole.alignment.max(layout.alignment),
        };
        Ok(())
    }

    /// A module may be opened again, to add to it.
    fn declare_module(&mut self, name: Span, items: &'a [Item]) {
        let inner = match self.scopes.get(self.module, self.text(name)) {
            Some(Ok(Symbol::Module(earlier))) => earlier,
            _ => {
                let inner = self.scopes.open(self.module);
                self.declare(name, Ok(Symbol::Module(inner)));
                inner
            }
        };
        let outer = std::mem::replace(&mut self.module, inner);
        descend(|| self.items(items));
        self.module = outer;
    }
}
