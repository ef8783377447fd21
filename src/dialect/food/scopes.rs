//! Modules, and what is declared in each.

use super::slots::Slots;
use super::types::Qualified;
use super::variable::Variable;
use crate::dialect::shared::Checked;
use crate::support::hash::{HashMap, HashSet};
use crate::value::Word;

/// A module, the host's inputs, or the parameters of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Module(usize);

#[derive(Clone, Copy)]
pub(super) enum Symbol {
    Variable(Variable),
    /// A function, by its index.
    Function(usize),
    Type(Qualified),
    Module(Module),
    /// A label, and its pointer.
    Label(Word),
}

pub(super) struct Scopes {
    scopes: Slots<Scope>,
    /// Each name that the present text has declared, with what it replaced.
    changes: Vec<(Module, Box<str>, Option<Entry>)>,
}

struct Scope {
    entries: HashMap<Box<str>, Entry>,
    outer: Option<Module>,
}

#[derive(Clone, Copy)]
struct Entry {
    symbol: Checked<Symbol>,
    /// Whether an earlier run of an environment declared it.
    is_earlier: bool,
}

impl Default for Scopes {
    fn default() -> Self {
        let mut scopes = Slots::default();
        for outer in [None, Some(Self::HOST)] {
            scopes.insert(Scope { entries: HashMap::default(), outer });
        }
        Self { scopes, changes: Vec::new() }
    }
}

impl Scopes {
    pub const HOST: Module = Module(0);
    /// Where a program's own names are, outside any module.
    pub const TOP: Module = Module(1);

    pub fn open(&mut self, outer: Module) -> Module {
        Module(self.scopes.insert(Scope { entries: HashMap::default(), outer: Some(outer) }))
    }

    /// `module`, and then each that it is in.
    pub fn enclosing(&self, module: Module) -> impl Iterator<Item = Module> {
        std::iter::successors(Some(module), |module| self.scopes[module.0].outer)
    }

    pub fn get(&self, module: Module, name: &str) -> Option<Checked<Symbol>> {
        self.scopes[module.0].entries.get(name).map(|entry| entry.symbol)
    }

    /// Whether the present text has declared `name`.
    pub fn is_taken(&self, module: Module, name: &str) -> bool {
        self.scopes[module.0].entries.get(name).is_some_and(|entry| !entry.is_earlier)
    }

    pub fn names(&self, module: Module) -> impl Iterator<Item = &str> {
        self.scopes[module.0].entries.keys().map(|name| &**name)
    }

    pub fn insert(&mut self, module: Module, name: &str, symbol: Checked<Symbol>) {
        let replaced = self.scopes[module.0].entries.insert(name.into(), Entry { symbol, is_earlier: false });
        self.changes.push((module, name.into(), replaced));
    }

    pub fn remove(&mut self, module: Module, name: &str) {
        self.scopes[module.0].entries.remove(name);
    }

    /// Keeps what the present text has declared. The next may assign any variable that is not `const`.
    pub fn commit(&mut self) {
        for (module, name, _) in std::mem::take(&mut self.changes) {
            let Some(entry) = self.scopes[module.0].entries.get_mut(&name) else { continue };
            entry.is_earlier = true;
            if let Ok(Symbol::Variable(variable)) = &mut entry.symbol {
                variable.known = variable.known.filter(|_| variable.ty.is_const);
            }
        }
    }

    /// Takes back what the present text has declared.
    pub fn undo(&mut self) {
        for (module, name, replaced) in std::mem::take(&mut self.changes).into_iter().rev() {
            let entries = &mut self.scopes[module.0].entries;
            match replaced {
                Some(entry) => entries.insert(name, entry),
                None => entries.remove(&name),
            };
        }
    }

    /// Forgets the modules that no name leads to, and gives every symbol that is left.
    pub fn eliminate_dead_code(&mut self) -> Vec<Symbol> {
        let (mut pending, mut reached, mut symbols) =
            (vec![Self::HOST, Self::TOP], HashSet::default(), Vec::new());
        while let Some(Module(index)) = pending.pop() {
            reached.insert(index);
            for symbol in self.scopes[index].entries.values().flat_map(|entry| entry.symbol) {
                if let Symbol::Module(inner) = symbol {
                    pending.push(inner);
                }
                symbols.push(symbol);
            }
        }
        self.scopes.retain(|index| reached.contains(&index));
        symbols
    }
}
