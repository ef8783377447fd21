//! All that a row needs, before it is cut into stages.

use std::ops::Index;

use smallvec::SmallVec;

use super::known::Known;
use super::{Fetch, Id, Location, Routine, Step, Work};
use crate::support::hash::{HashMap, IdMap};
use crate::tree::{Binary, Unary};
use crate::value::{Scalar, Word};

/// Steps, each of which is made once. What a routine gives is a `Load`, whose operands are the routine's.
pub(super) struct Graph {
    pub steps: Vec<Step>,
    /// The steps that must run: requirements, and the stores of the outputs.
    pub roots: Vec<Id>,
    pub routines: IdMap<Id, Routine>,
    pub fetches: Vec<(Fetch, Location)>,
    pub constants: Vec<(Location, Word)>,
    pub invariants: Vec<Location>,
    pub outputs: Location,
    pub places: usize,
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
            places: params + outputs,
            made: HashMap::default(),
            fetched: HashMap::default(),
        }
    }

    pub fn place(&mut self) -> Location {
        self.places += 1;
        Location(self.places as u32 - 1)
    }

    /// The place of `fetch`, which is `own` or else a new one.
    pub fn fetch(&mut self, fetch: Fetch, own: Option<Location>) -> Location {
        if let Some(&place) = self.fetched.get(&fetch) {
            return place;
        }
        let place = own.unwrap_or_else(|| self.place());
        self.fetched.insert(fetch, place);
        self.fetches.push((fetch, place));
        place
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
        let place = self.place();
        let id = self.step(Work::Load(place), ty, args);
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

    /// `value`, in a form that a loop can have. No `Bool` is a constant there, so a comparison stands in.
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
