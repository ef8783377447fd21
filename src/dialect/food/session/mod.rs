//! Keeps Food's declarations from one run to the next.
//!
//! A variable lies in an object of its own, whose address is in the code that uses it. A function
//! stays in the program that defined it, and later programs call it there. So a new declaration
//! changes only what a name means, and the old one lasts for as long as anything leads to it.

mod collect;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use super::check::{self, Additions, Keeping};
use super::declared::{Declared, Home, globals};
use super::parse::parse;
use super::scopes::Scopes;
use super::syntax::Item;
use crate::diagnostic::Error;
use crate::dialect::shared::Problems;
use crate::dialect::{Loaded, Run, Session};
use crate::runtime::Context;
use crate::runtime::pointers::persistent::Persistent;
use crate::value::{Value, Word};

#[derive(Default)]
pub(super) struct Workspace {
    declared: Declared,
    kept: Persistent,
    /// The global words that all of its programs share.
    words: Vec<Word>,
    /// The largest frame of any program that has been kept.
    frame: usize,
    /// About how many bytes of code and declarations there are.
    size: usize,
    /// About how many bytes were needed in all at the last garbage collection.
    live: usize,
}

/// About how many bytes a program takes, and a name, type, member or case.
const PROGRAM: usize = 8 << 10;
const ENTRY: usize = 64;

impl Session for Workspace {
    fn run(&mut self, run: Run<'_>) -> Result<Option<Value>, Error> {
        // A host function may panic, which must leave the declarations in order.
        let outcome = catch_unwind(AssertUnwindSafe(|| self.attempt(&run)));
        match outcome {
            Ok(Ok(_)) => self.declared.scopes.commit(),
            _ => self.declared.scopes.undo(),
        }
        self.size += ENTRY * (1 + run.source.len() / 4);
        if self.size + self.kept.size() > 2 * (self.live + PROGRAM) {
            self.collect();
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    fn forget(&mut self, name: &str) {
        self.declared.scopes.remove(Scopes::TOP, name);
    }
}

impl Workspace {
    fn attempt(&mut self, run: &Run<'_>) -> Result<Option<Value>, Error> {
        let mut problems = Problems::new(run.request());
        let parsed = match parse(&mut problems, Some(&self.declared.scopes)) {
            Ok(parsed) => parsed,
            Err(reported) => return problems.conclude(Err(reported)),
        };
        let mut additions = Additions::default();
        let keeping = Keeping { kept: &mut self.kept, additions: &mut additions };
        let program = check::program(&parsed, problems, &mut self.declared, Some(keeping))?;
        let Additions { reserved, functions, table_length } = additions;
        let codes = globals::entry(table_length);
        let (length, program) = (codes + program.functions.len(), run.machine.load(program)?);
        self.words.resize(length, 0);
        self.words[globals::TABLE_LENGTH] = table_length as Word;

        let mut context = Context::new(run.machine.config());
        context.globals = self.words.as_mut_ptr();
        context.heap().limit_to(run.limits.memory - reserved);
        context.heap().store.resume(std::mem::take(&mut self.kept));
        // SAFETY: the program was checked against these words and objects, and `self` keeps all that
        // its names, the table and those objects lead to.
        let outcome = catch_unwind(AssertUnwindSafe(|| unsafe { program.eval(&mut context, self.frame) }));
        // SAFETY: no program has been dropped since it ran.
        self.kept = unsafe { context.heap().store.suspend() };
        self.house(&functions, program, codes);
        let has_value = matches!(parsed.items.last(), Some(Item::Expression(_)));
        outcome.unwrap_or_else(|panic| resume_unwind(panic)).map(|value| has_value.then_some(value))
    }

    /// Keeps `program` for its `functions`, with the codes that it left in the words from `codes` on.
    /// Even a run that fails may have put a pointer to one of them in an earlier variable.
    fn house(&mut self, functions: &[usize], program: Box<dyn Loaded>, codes: usize) {
        let home = Arc::new(Home { program, codes: self.words.drain(codes..).collect() });
        for &index in functions {
            self.declared.functions[index].home = Some(home.clone());
        }
        if !functions.is_empty() {
            self.frame = self.frame.max(home.program.frame());
            self.size += PROGRAM;
        }
    }
}
