//! Garbage collection, by mark and sweep: frees the objects, strings, functions and types that no name leads to any more.

use std::sync::Arc;

use super::{ENTRY, PROGRAM, Workspace};
use crate::dialect::food::declared::{Referent, function_pointer, globals};
use crate::dialect::food::scopes::Symbol;
use crate::dialect::food::types::Ty;
use crate::dialect::food::variable::{Memory, Storage};
use crate::support::hash::HashSet;
use crate::value::{Word, saturate};

#[derive(Default)]
struct Reached {
    keys: HashSet<Word>,
    functions: HashSet<usize>,
    types: Vec<Ty>,
}

enum Found {
    /// The id of an object or a string.
    Key(Word),
    Function(usize),
}

impl Workspace {
    pub(super) fn collect(&mut self) {
        let symbols = self.declared.scopes.eliminate_dead_code();
        let Reached { keys, functions, types } = self.reach(symbols.iter().flat_map(referents).flatten());
        self.kept.retain(|key| keys.contains(&key));
        self.declared.functions.retain(|index| functions.contains(&index));
        let entries = self.words.get_mut(globals::entry(0)..).unwrap_or_default();
        for (index, entry) in entries.chunks_mut(globals::ENTRY).enumerate() {
            if !functions.contains(&index) {
                entry.fill(0);
            }
        }

        let homes = || functions.iter().flat_map(|&index| &self.declared.functions[index].home);
        self.frame = homes().map(|home| home.program.frame()).max().unwrap_or(0);
        let programs = homes().map(Arc::as_ptr).collect::<HashSet<_>>().len();
        self.size = PROGRAM * programs + ENTRY * (symbols.len() + self.declared.types.retain(types));
        self.live = self.size + self.kept.size();
    }

    /// All of `roots`, and all that they refer to in turn.
    fn reach(&self, roots: impl Iterator<Item = Referent>) -> Reached {
        let mut reached = Reached::default();
        let mut pending: Vec<_> = roots.filter_map(|referent| self.mark(referent, &mut reached)).collect();
        while let Some(found) = pending.pop() {
            let mark = |referent| self.mark(referent, &mut reached);
            match found {
                Found::Key(key) => {
                    pending.extend(self.kept.mentions(key).map(Referent::Pointee).filter_map(mark))
                }
                Found::Function(index) => {
                    let function = &self.declared.functions[index];
                    let types = function.params.iter().map(|param| param.ty.ty).chain([function.result]);
                    pending.extend(
                        types.map(Referent::Type).chain(function.referents.iter().copied()).filter_map(mark),
                    );
                }
            }
        }
        reached
    }

    /// Notes `referent`, and returns what it points to if that is new. So nothing waits twice to be looked into.
    fn mark(&self, referent: Referent, reached: &mut Reached) -> Option<Found> {
        match referent {
            Referent::Type(ty) => {
                reached.types.push(ty);
                None
            }
            Referent::Pointee(word) => match self.kept.key(word) {
                Some(key) => reached.keys.insert(key).then_some(Found::Key(key)),
                None => self
                    .function_at(word)
                    .filter(|&index| reached.functions.insert(index))
                    .map(Found::Function),
            },
        }
    }

    /// The index of the function that `word` points to, if it does.
    fn function_at(&self, word: Word) -> Option<usize> {
        let index = saturate(word.checked_sub(function_pointer(0))?);
        self.declared.functions.get(index).map(|_| index)
    }
}

fn referents(symbol: &Symbol) -> [Option<Referent>; 2] {
    let (pointer, ty) = match *symbol {
        Symbol::Variable(variable) => match variable.storage {
            Storage::Object(Memory::Persistent(site)) | Storage::Open(Memory::Persistent(site)) => {
                (Some(site.pointer), Some(variable.ty.ty))
            }
            _ => unreachable!("a variable that outlasts its run is kept"),
        },
        Symbol::Function(index) => (Some(function_pointer(index)), None),
        Symbol::Label(pointer) => (Some(pointer), None),
        Symbol::Type(ty) => (None, Some(ty.ty)),
        Symbol::Module(_) => (None, None),
    };
    [pointer.map(Referent::Pointee), ty.map(Referent::Type)]
}
