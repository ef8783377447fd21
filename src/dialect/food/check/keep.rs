//! What a program does beside its work, so that an environment can keep its declarations.

use super::Checker;
use crate::dialect::food::declared::{Referent, globals};
use crate::dialect::shared::Checked;
use crate::limits::Limit;
use crate::runtime::pointers::persistent::{Persistent, Site};
use crate::tree::{FunctionId, Op};
use crate::value::{Scalar, Word};

/// What an environment lends the checker.
pub(in crate::dialect::food) struct Keeping<'a> {
    pub kept: &'a mut Persistent,
    pub additions: &'a mut Additions,
}

/// What an environment must know of a program, to run it.
#[derive(Default)]
pub(in crate::dialect::food) struct Additions {
    /// How many bytes the program's own variables take. They are within the limit on memory.
    pub reserved: usize,
    /// The indices of its functions.
    pub functions: Vec<usize>,
    pub table_length: usize,
}

impl Checker<'_> {
    /// Has `allocate` set aside `size` bytes of the environment's.
    pub(super) fn keep(
        &mut self,
        size: usize,
        allocate: impl FnOnce(&mut Persistent) -> Option<Site>,
    ) -> Checked<Site> {
        let site = self.keeping.as_mut().and_then(|Keeping { kept, additions }| {
            additions.reserved = additions.reserved.saturating_add(size);
            (additions.reserved <= self.problems.request.limits.memory).then(|| allocate(kept))?
        });
        site.ok_or_else(|| self.problems.refuse(Limit::Memory, self.b.span))
    }

    /// Notes that the code which is being built refers to something, which must last as long as it does.
    pub(super) fn referent(&mut self, referent: Referent) {
        if let Some(index) = self.function.filter(|_| self.keeping.is_some()) {
            self.functions[index].referents.insert(referent);
        }
    }

    /// Leaves the code of each function where the environment finds it, before anything can fail.
    pub(super) fn publish_functions(&mut self) {
        let Some(keeping) = &mut self.keeping else { return };
        keeping.additions.table_length = self.table_length;
        let (start, count) = (globals::entry(self.table_length), self.b.program.functions.len());
        for index in 0..count {
            let (words, code) =
                (self.global(start), self.b.push(Op::Address(FunctionId(index as u32)), &[], Scalar::U64));
            self.b.store(words, index * size_of::<Word>(), code);
            self.b.program.globals = start + count;
        }
    }
}
