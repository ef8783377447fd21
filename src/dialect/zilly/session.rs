//! Keeps Zilly's variables from one run to the next.
//!
//! A variable may hold an object, which lies in the memory of the run that made it and points into
//! that run's code. Both are kept until enough has piled up; then a copying garbage collection runs: the objects that variables still
//! lead to are copied out, and the rest is freed.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::globals::{CELL, Earlier, FINISHED, FIRST_CELL, Variable};
use super::statement::{Change, check};
use crate::diagnostic::Error;
use crate::dialect::{Loaded, Run, Session};
use crate::runtime::memory::object;
use crate::runtime::{Context, Heap};
use crate::support::hash::HashMap;
use crate::value::{Value, Word};

pub(super) struct Sheet {
    variables: HashMap<String, Variable>,
    /// The global words that all of its programs share.
    words: Vec<Word>,
    /// The cells that no variable has. They are zero.
    free: Vec<usize>,
    /// Cells whose names the host has taken over, but which closures may still read.
    hidden: Vec<usize>,
    programs: HashMap<u64, Box<dyn Loaded>>,
    runs: u64,
    /// The largest frame of any program that has been kept.
    frame: usize,
    heaps: Vec<Heap>,
    /// About how many bytes were needed at the last garbage collection, and how many have been kept since.
    live: usize,
    piled_up: usize,
}

impl Default for Sheet {
    fn default() -> Self {
        Self {
            variables: HashMap::default(),
            words: vec![0; FIRST_CELL],
            free: Vec::new(),
            hidden: Vec::new(),
            programs: HashMap::default(),
            runs: 0,
            frame: 0,
            heaps: Vec::new(),
            live: 0,
            piled_up: 0,
        }
    }
}

impl Session for Sheet {
    fn run(&mut self, run: Run<'_>) -> Result<Option<Value>, Error> {
        self.runs += 1;
        let earlier = Earlier {
            variables: &self.variables,
            free: &self.free,
            end: self.words.len(),
            program: self.runs,
        };
        let (program, changes) = check(run.request(), Some(earlier))?;
        let length = program.globals;
        let program = run.machine.load(program)?;
        self.free.splice(0..0, (self.words.len()..length).step_by(CELL).rev());
        self.words.resize(length, 0);
        self.words[FINISHED] = 0;

        let mut context = Context::new(run.machine.config());
        context.globals = self.words.as_mut_ptr();
        // A host function may panic after some statements have stored objects, which must be kept.
        // SAFETY: the program was checked against these cells, and `self` keeps what they lead to.
        let outcome = catch_unwind(AssertUnwindSafe(|| unsafe { program.eval(&mut context, self.frame) }));
        let was_reset = self.commit(changes);
        if let Some(heap) = context.into_heap() {
            self.piled_up += heap.size() + Self::PROGRAM;
            self.frame = self.frame.max(program.frame());
            self.heaps.push(*heap);
            self.programs.insert(self.runs, program);
        }
        if was_reset || self.piled_up > self.live + 2 * Self::PROGRAM {
            self.collect();
        }
        outcome
            .unwrap_or_else(|panic| resume_unwind(panic))
            .map(|value| Some(value).filter(|value| *value != Value::Null))
    }

    fn forget(&mut self, name: &str) {
        self.hidden.extend(self.variables.remove(name).map(|variable| variable.cell));
    }
}

impl Sheet {
    /// About how many bytes a program takes.
    const PROGRAM: usize = 8 << 10;

    /// Makes the changes of the statements that finished, and says whether one was a reset.
    fn commit(&mut self, changes: Vec<Change>) -> bool {
        let mut released = Vec::new();
        let mut was_reset = false;
        for change in changes.into_iter().take(self.words[FINISHED] as usize) {
            match change {
                Change::Nothing => {}
                Change::Define(name, variable) => {
                    // Definitions take the free cells in turn, from the end.
                    debug_assert_eq!(self.free.last(), Some(&variable.cell));
                    self.free.pop();
                    self.variables.insert(name, variable);
                }
                Change::Reset => {
                    released.extend(
                        self.variables
                            .drain()
                            .map(|(_, variable)| variable.cell)
                            .chain(self.hidden.drain(..)),
                    );
                    was_reset = true;
                }
            }
        }
        released.iter().for_each(|&cell| self.words[cell..cell + CELL].fill(0));
        self.free.extend(released);
        was_reset
    }

    fn collect(&mut self) {
        let cells: Vec<_> =
            (FIRST_CELL..self.words.len()).step_by(CELL).filter(|&cell| self.words[cell] != 0).collect();
        let mut roots: Vec<_> = cells.iter().map(|&cell| self.words[cell + 1]).collect();
        // Without the memory for a copy, everything stays as it is.
        // SAFETY: a cell that holds an object holds one in `heaps`, of a class in `programs`.
        let Ok(survivors) = (unsafe { object::copy_live(&mut roots) }) else { return };
        cells.into_iter().zip(roots).for_each(|(cell, root)| self.words[cell + 1] = root);
        self.programs.retain(|program, _| survivors.programs.contains(program));
        self.frame = self.programs.values().map(|program| program.frame()).max().unwrap_or(0);
        self.heaps = vec![survivors.heap];
        (self.live, self.piled_up) =
            (survivors.bytes + size_of_val(&*self.words) + self.programs.len() * Self::PROGRAM, 0);
    }
}
