//! The variables that statements define.
//!
//! Closures and quotes reach a variable through its *cell* among the program's global words, and so
//! see it reassigned. The statements themselves run in a line, and know what each holds.

use super::types::Ty;
use crate::dialect::shared::Checked;
use crate::support::hash::{HashMap, HashSet};
use crate::tree::Dynamic;

/// The global word that counts the statements which have finished.
pub(super) const FINISHED: usize = 0;
/// The global word that tells one computing cycle from another.
pub(super) const CYCLE: usize = 1;
pub(super) const FIRST_CELL: usize = 2;
/// A cell is a dynamic value, and whether that has been set.
pub(super) const CELL: usize = 3;

/// A variable that outlasts its program.
#[derive(Clone)]
pub(super) struct Variable {
    pub ty: Ty,
    /// The index of its cell's first word.
    pub cell: usize,
}

/// What a program in an environment starts from.
#[derive(Clone, Copy)]
pub(super) struct Earlier<'a> {
    pub variables: &'a HashMap<String, Variable>,
    /// Cells that are free, and the index after all cells.
    pub free: &'a [usize],
    pub end: usize,
    /// The number by which the environment will know this program.
    pub program: u64,
}

pub(super) struct Globals<'a> {
    pub own: HashMap<&'a str, Global>,
    pub earlier: Option<&'a HashMap<String, Variable>>,
    pub free: &'a [usize],
    pub end: usize,
    pub program: u64,
    /// Whether any code but the statements themselves can read a variable.
    pub has_cells: bool,
    /// The names that may be reassigned, or `None` if any may, as in an environment.
    pub reassigned: Option<HashSet<&'a str>>,
}

#[derive(Clone)]
pub(super) struct Global {
    pub ty: Checked<Ty>,
    pub cell: usize,
    pub state: State,
}

#[derive(Clone, Copy)]
pub(super) enum State {
    /// The variable's own definition is being checked.
    Undefined,
    /// What the variable holds is known to the statements, if they have set it.
    Defined(Option<Dynamic>),
    /// The variable is always this known function, and needs no cell.
    Fixed(usize),
}

impl<'a> Globals<'a> {
    pub fn get(&self, name: &str) -> Option<Global> {
        self.own.get(name).cloned().or_else(|| {
            let Variable { ty, cell } = self.earlier?.get(name)?.clone();
            Some(Global { ty: Ok(ty), cell, state: State::Defined(None) })
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn fixed(&self, name: &str) -> Option<(usize, Ty)> {
        match self.own.get(name)? {
            Global { ty: Ok(ty), state: State::Fixed(known), .. } => Some((*known, ty.clone())),
            _ => None,
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.own
            .keys()
            .copied()
            .chain(self.earlier.into_iter().flat_map(|earlier| earlier.keys().map(String::as_str)))
    }

    pub fn new_cell(&mut self) -> usize {
        self.free.split_off_last().copied().unwrap_or_else(|| {
            self.end += CELL;
            self.end - CELL
        })
    }
}
