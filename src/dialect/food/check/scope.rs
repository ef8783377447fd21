//! Modules, and what names mean in them.

use super::Checker;
use super::frame::Variable;
use crate::diagnostic::{Code, Diagnostic, Span, closest, quote};
use crate::dialect::food::ladder::Number;
use crate::dialect::food::types::{Kind, Qualified};
use crate::dialect::shared::{Checked, Reported};
use crate::hash::HashMap;
use crate::tree::NodeId;

/// A module, the host's inputs, or the parameters of a function.
#[derive(Clone, Copy)]
pub(super) struct Module(usize);

#[derive(Clone, Copy)]
pub(super) enum Symbol {
    Variable(Variable),
    /// A function, by its index.
    Function(usize),
    Type(Qualified),
    Module(Module),
    /// A label, and its pointer.
    Label(NodeId),
}

pub(super) struct Scopes<'a>(Vec<Scope<'a>>);

struct Scope<'a> {
    symbols: HashMap<&'a str, Checked<Symbol>>,
    outer: Option<Module>,
}

impl<'a> Scopes<'a> {
    pub const HOST: Module = Module(0);

    pub fn new() -> Self {
        Self(vec![Scope { symbols: HashMap::default(), outer: None }])
    }

    pub fn open(&mut self, outer: Module) -> Module {
        self.0.push(Scope { symbols: HashMap::default(), outer: Some(outer) });
        Module(self.0.len() - 1)
    }

    pub fn get(&self, module: Module, name: &str) -> Option<Checked<Symbol>> {
        self.0[module.0].symbols.get(name).copied()
    }

    pub fn insert(
        &mut self,
        module: Module,
        name: &'a str,
        symbol: Checked<Symbol>,
    ) -> Option<Checked<Symbol>> {
        self.0[module.0].symbols.insert(name, symbol)
    }

    fn enclosing(&self, module: Module) -> impl Iterator<Item = &Scope<'a>> {
        std::iter::successors(Some(&self.0[module.0]), |scope| scope.outer.map(|outer| &self.0[outer.0]))
    }
}

impl Checker<'_> {
    pub(super) fn declare(&mut self, name: Span, symbol: Checked<Symbol>) {
        if self.scopes.insert(self.module, self.text(name), symbol).is_some() && !name.range().is_empty() {
            self.problems.error(
                Code::DuplicateName,
                name,
                format!("{} is declared twice", quote(self.text(name))),
            );
        }
    }

    /// What `path` names, unless it is a lone name that the program has not declared.
    pub(super) fn find(&mut self, path: &[Span]) -> Option<Checked<Symbol>> {
        let name = self.text(path[0]);
        let declared = self.scopes.enclosing(self.module).find_map(|scope| scope.symbols.get(name).copied());
        let built_in = || match name {
            "void" => Some(Kind::Void),
            "string" => Some(Kind::String),
            _ => Number::named(name).map(Kind::Number),
        };
        let first =
            declared.or_else(|| built_in().map(|kind| Ok(Symbol::Type(self.types.intern(kind).mutable()))));
        if path.len() == 1 {
            return first;
        }
        let first = first.unwrap_or_else(|| Err(self.unknown(path[0])));
        Some(first.and_then(|first| {
            path.windows(2).try_fold(first, |outer, names| self.within(outer, names[0], names[1]))
        }))
    }

    fn within(&mut self, outer: Symbol, outer_name: Span, name: Span) -> Checked<Symbol> {
        let Symbol::Module(module) = outer else {
            let problem = Diagnostic::new(
                Code::TypeMismatch,
                outer_name,
                format!("{} is not a module", quote(self.text(outer_name))),
            );
            return Err(self
                .problems
                .report(problem.with_help("`::` reads from a module, and `.` from a struct or an enum")));
        };
        self.scopes.get(module, self.text(name)).unwrap_or_else(|| {
            let message =
                format!("the module {} has no {}", quote(self.text(outer_name)), quote(self.text(name)));
            let meant = closest(self.text(name), self.scopes.0[module.0].symbols.keys().copied());
            Err(if name.range().is_empty() {
                Reported
            } else {
                self.problems.report(Diagnostic::new(Code::UnknownName, name, message).suggesting(meant))
            })
        })
    }

    pub(super) fn unknown(&mut self, name: Span) -> Reported {
        self.unknown_among(name, std::iter::empty())
    }

    /// Only where a type stands alone can a keyword have been meant.
    pub(super) fn unknown_type(&mut self, path: &[Span]) -> Reported {
        self.unknown_among(path[0], Number::names().chain(["string"]).filter(|_| path.len() == 1))
    }

    fn unknown_among(&mut self, name: Span, keywords: impl Iterator<Item = &'static str>) -> Reported {
        let functions = self.problems.request.vocabulary.functions.keys().map(String::as_str);
        let own = self.scopes.enclosing(self.module).flat_map(|scope| scope.symbols.keys().copied());
        self.names.unknown(
            name,
            own.chain(functions).chain(keywords.map(|name| name as &str)),
            &mut self.problems,
        )
    }
}
