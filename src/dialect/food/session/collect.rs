//! Frees the objects, strings, functions and types that no name leads to any more.

use std::sync::Arc;

use super::{ENTRY, PROGRAM, Workspace};
use crate::dialect::food::declared::{Need, function_pointer, globals};
use crate::dialect::food::scopes::Symbol;
use crate::dialect::food::types::Ty;
use crate::dialect::food::variable::{Memory, Storage};
use crate::hash::HashSet;
use crate::value::{Word, saturate};

#[derive(Default)]
struct Reached {
    keys: HashSet<Word>,
    functions: HashSet<usize>,
    types: Vec<Ty>,
}

impl Workspace {
    pub(super) fn collect(&mut self) {
        let symbols = self.declared.scopes.prune();
        let Reached { keys, functions, types } =
            self.reach(symbols.iter().flat_map(needs).flatten().collect());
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

    /// All that is in `pending`, and all that it needs in turn.
    fn reach(&self, mut pending: Vec<Need>) -> Reached {
        let mut reached = Reached::default();
        while let Some(need) = pending.pop() {
            match need {
                Need::Type(ty) => reached.types.push(ty),
                Need::Pointee(word) => {
                    if let Some(key) = self.kept.key(word).filter(|&key| reached.keys.insert(key)) {
                        let is_pointer =
                            |&word: &Word| self.kept.key(word).is_some() || self.function_at(word).is_some();
                        pending.extend(self.kept.mentions(key).filter(is_pointer).map(Need::Pointee));
                    } else if let Some(index) =
                        self.function_at(word).filter(|&index| reached.functions.insert(index))
                    {
                        let function = &self.declared.functions[index];
                        reached
                            .types
                            .extend(function.params.iter().map(|param| param.ty.ty).chain([function.result]));
                        pending.extend(&function.needs);
                    }
                }
            }
        }
        reached
    }

    /// The index of the function that `word` points to, if it does.
    fn function_at(&self, word: Word) -> Option<usize> {
        let index = saturate(word.checked_sub(function_pointer(0))?);
        self.declared.functions.get(index).map(|_| index)
    }
}

fn needs(symbol: &Symbol) -> [Option<Need>; 2] {
    let (pointer, ty) = match *symbol {
        Symbol::Variable(variable) => match variable.storage {
            Storage::Object(Memory::Kept(site)) | Storage::Open(Memory::Kept(site)) => {
                (Some(site.pointer), Some(variable.ty.ty))
            }
            _ => unreachable!("a variable that outlasts its run is kept"),
        },
        Symbol::Function(index) => (Some(function_pointer(index)), None),
        Symbol::Label(pointer) => (Some(pointer), None),
        Symbol::Type(ty) => (None, Some(ty.ty)),
        Symbol::Module(_) => (None, None),
    };
    [pointer.map(Need::Pointee), ty.map(Need::Type)]
}
