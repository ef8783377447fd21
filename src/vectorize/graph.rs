//! The dataflow graph of one row's work, before it is cut into stages.

use std::ops::Index;

use smallvec::SmallVec;

use super::known::Known;
use super::{Fetch, Id, Location, Routine, Step, Work};
use crate::support::hash::{HashMap, IdMap};
use crate::tree::{Binary, Unary};
use crate::value::{Scalar, Word};

/// Steps in SSA form, with CSE as they are pushed. A routine's result is a `Load` whose operands are the routine's
/// arguments.
pub(super) struct Graph {
    pub steps: Vec<Step>,
    /// The steps that must run: requirements, and the stores of the outputs.
    pub roots: Vec<Id>,
    pub routines: IdMap<Id, Routine>,
    pub fetches: Vec<(Fetch, Location)>,
    pub constants: Vec<(Location, Word)>,
    pub invariants: Vec<Location>,
    pub outputs: Location,
    pub locations: usize,
    made: HashMap<(Work, Scalar, SmallVec<[Id; 3]>), Id>,
    fetched: HashMap<Fetch, Location>,
}

impl Graph {
    pub fn new(params: usize, outputs: usize) -> Self {
        Self {
            steps: Vec::new(),
            roots: Vec::new(),
            routines: IdMap::default(),
            fetches: Vec::new(),
            constants: Vec::new(),
            invariants: Vec::new(),
            outputs: Location(params as u32),
            locations: params + outputs,
            made: HashMap::default(),
            fetched: HashMap::default(),
        }
    }

    pub fn location(&mut self) -> Location {
        self.locations += 1;
        Location(self.locations as u32 - 1)
    }

    /// The location of `fetch`. The first request allocates one, unless it gives its `own`.
    pub fn fetch(&mut self, fetch: Fetch, own: Option<Location>) -> Location {
        if let Some(&location) = self.fetched.get(&fetch) {
            return location;
        }
        let location = own.unwrap_or_else(|| self.location());
        self.fetched.insert(fetch, location);
        self.fetches.push((fetch, location));
        location
    }

    pub fn push(&mut self, work: Work, ty: Scalar, args: &[Id], known: Known) -> Id {
        let key = (work, ty, args.into());
        self.made.get(&key).copied().unwrap_or_else(|| {
            let id = self.unshared(work, ty, args, known);
            *self.made.entry(key).or_insert(id)
        })
    }

    pub fn unshared(&mut self, work: Work, ty: Scalar, args: &[Id], known: Known) -> Id {
        self.steps.push(Step { work, ty, args: args.into(), known });
        Id(self.steps.len() as u32 - 1)
    }

    /// A step that may have any value of its type.
    pub fn step(&mut self, work: Work, ty: Scalar, args: &[Id]) -> Id {
        self.push(work, ty, args, Known::any(ty))
    }

    pub fn constant(&mut self, ty: Scalar, word: Word) -> Id {
        let word = ty.wrap(word);
        self.push(Work::Const(word), ty, &[], Known::just(ty, word))
    }

    pub fn call(&mut self, routine: Routine, ty: Scalar, args: &[Id]) -> Id {
        let location = self.location();
        let id = self.step(Work::Load(location), ty, args);
        self.routines.insert(id, routine);
        id
    }

    pub fn require(&mut self, condition: Id) {
        if self[condition].constant() != Some(1) {
            let condition = self.in_lanes(condition);
            let require = self.step(Work::Require, Scalar::Bool, &[condition]);
            self.roots.push(require);
        }
    }

    /// Writes `value` to an output of type `ty`.
    pub fn store(&mut self, output: usize, value: Id, ty: Scalar) {
        let value = match ty {
            Scalar::Bool => self.in_lanes(value),
            Scalar::F32 | Scalar::F64 => self.on_float(Unary::Canonical, value),
            _ => self.convert(value, ty),
        };
        let store = self.step(Work::Store(Location(self.outputs.0 + output as u32)), ty, &[value]);
        self.roots.push(store);
    }

    /// `value`, in a form that a loop can hold. A loop has no `Bool` constants, so a comparison stands in for one.
    pub fn in_lanes(&mut self, value: Id) -> Id {
        match (self[value].ty, self[value].constant()) {
            (Scalar::Bool, Some(word)) => {
                let args = [word, 1].map(|word| self.constant(Scalar::I32, word));
                self.step(Work::Binary(Binary::Eq), Scalar::Bool, &args)
            }
            _ => value,
        }
    }
}

impl Index<Id> for Graph {
    type Output = Step;

    fn index(&self, id: Id) -> &Step {
        &self.steps[id.index()]
    }
}
