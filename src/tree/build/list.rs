//! Builds loops over lists, and the lists that they make.

use crate::layout::Slot;
use crate::runtime::Members;
use crate::runtime::collections::list::{ALLOCATE, GROW, pack};
use crate::tree::*;

impl Term {
    /// How the elements lie, if this is a list.
    pub fn slot(&self) -> Option<&Slot> {
        match &self.shape {
            Shape::List(slot) => Some(slot),
            _ => None,
        }
    }

    /// The length of a list, or the bytes of a text.
    pub fn length(&self) -> NodeId {
        self.parts[1]
    }
}

/// Builds loops.
pub(crate) trait Iterate: Build {
    /// Drafts a loop that runs `body` on each index below `count`, an `I64` that is not negative,
    /// and pays for its steps. It stops early once the local `until` is true.
    ///
    /// The caller splices the draft, after setting any locals that the body turned out to need.
    fn count_up<T>(
        &mut self,
        count: NodeId,
        until: Option<LocalId>,
        body: impl FnOnce(&mut Self, NodeId) -> T,
    ) -> (Draft, T) {
        let counter = self.builder().unset_local(Scalar::I64);
        let (mut iteration, outcome) = self.draft(|this| {
            let index = this.builder().get(counter);
            let next = this.builder().with(Binary::Add, index, 1);
            this.builder().set(counter, next);
            body(this, index)
        });
        let b = self.builder();
        let test = b.draft(|b| {
            let index = b.get(counter);
            let more = b.binary(Binary::Lt, index, count);
            let go_on = until.map(|stop| b.get(stop)).map(|stop| b.unary(Unary::Not, stop));
            go_on.map_or(more, |go_on| b.binary(Binary::And, more, go_on))
        });
        let cost = b.program.cost(&iteration.0) + b.program.cost(&test.0.0);
        let (whole, ()) = b.draft(|b| {
            // A loop that is sure to run to its end pays once, beforehand.
            if until.is_none() {
                let iterations = b.with(Binary::Min, count, i64::MAX / cost);
                let steps = b.with(Binary::Mul, iterations, cost);
                b.spend(steps);
            } else {
                let steps = b.constant(cost);
                b.extend(&mut iteration, |b| b.spend(steps));
            }
            let zero = b.constant(0_i64);
            b.set(counter, zero);
            b.repeat(test, iteration);
        });
        (whole, outcome)
    }
}

impl<B: Build> Iterate for B {}

/// A list that is being built, an element at a time.
pub(crate) struct Collector {
    slot: Slot,
    start: LocalId,
    length: LocalId,
    room: LocalId,
}

impl Builder {
    /// The element of a list at `index`, which must be known to be within it.
    pub fn element(&mut self, slot: &Slot, start: NodeId, index: NodeId) -> Term {
        let address = self.element_address(slot, start, index);
        self.load_term(slot, address, 0)
    }

    fn element_address(&mut self, slot: &Slot, start: NodeId, index: NodeId) -> NodeId {
        let index = self.cast(index, Scalar::U64);
        let offset = self.with(Binary::Mul, index, slot.size as i64);
        self.binary(Binary::Add, start, offset)
    }

    /// A list of `elements`, each of which has `shape`.
    pub fn list(&mut self, shape: Shape, elements: &[Term]) -> Term {
        let slot = Slot::direct(shape);
        let parts: Vec<_> = elements.iter().flat_map(|element| element.parts.iter().copied()).collect();
        let start = if parts.is_empty() {
            self.constant(0_u64)
        } else {
            self.routine(&pack(&slot, elements.len()), &parts)[0]
        };
        Term::new(Shape::List(slot.into()), [start, self.constant(elements.len() as i64)])
    }

    /// A list that is laid out now. `words` has the parts of each element, a scalar or a text, in turn.
    pub fn constant_list(&mut self, shape: Shape, words: &[Word]) -> Term {
        let (ty, length) = (shape.as_scalar().unwrap_or(Scalar::U64), words.len() / shape.width());
        let mut memory: Vec<Word> = vec![0; (words.len() * ty.size()).div_ceil(size_of::<Word>())];
        // SAFETY: there is room for each word as a `ty`.
        unsafe { ty.store_all(memory.as_mut_ptr().cast(), words) };
        let parts = [self.constant(memory.as_ptr() as Word), self.constant(length as i64)];
        self.count_bytes(size_of_val(&memory[..]));
        self.program.assets.data.push(Arc::new(memory));
        Term::new(Shape::list(shape), parts)
    }

    /// Whether `wanted` is one of `members`, which were indexed for a search for its shape. The
    /// program must keep their list alive.
    pub fn is_among(&mut self, wanted: &Term, members: &Members) -> NodeId {
        let few = match members {
            Members::Few(few) => few,
            Members::Many(routine) => return self.routine(routine, &wanted.parts)[0],
        };
        let types = wanted.shape.parts();
        let mut found = None;
        for words in few.chunks(types.len()) {
            let parts = types.iter().zip(words).map(|(&ty, &word)| self.word(ty, word));
            let member = Term::new(wanted.shape.clone(), parts);
            let equal = match wanted.shape {
                Shape::Text => self.compare_texts(Binary::Eq, wanted, &member),
                _ => self.binary(Binary::Eq, wanted.parts[0], member.parts[0]),
            };
            found = Some(found.map_or(equal, |found| self.binary(Binary::Or, found, equal)));
        }
        found.unwrap_or_else(|| self.constant(false))
    }

    /// Adds `element` to a new collector, which must be [opened](Self::open_collector) before this
    /// code runs.
    pub fn collect(&mut self, element: &Term) -> Collector {
        let [start, length, room] = [Scalar::U64, Scalar::I64, Scalar::I64].map(|ty| self.unset_local(ty));
        let slot = Slot::direct(element.shape.clone());
        let (count, limit) = (self.get(length), self.get(room));
        let is_full = self.binary(Binary::Eq, count, limit);
        self.when(is_full, |b| {
            let args = [b.get(start), count, b.constant(slot.size as u64)];
            let larger = b.routine(&GROW, &args);
            b.set(start, larger[0]);
            b.set(room, larger[1]);
        });
        let first = self.get(start);
        let address = self.element_address(&slot, first, count);
        self.store_term(element, address, 0);
        let next = self.with(Binary::Add, count, 1);
        self.set(length, next);
        Collector { slot, start, length, room }
    }

    /// Makes the list empty, with room for `expected` elements if their number is known.
    pub fn open_collector(&mut self, collector: &Collector, expected: Option<NodeId>) {
        let (zero, size) = (self.constant(0_i64), self.constant(collector.slot.size as u64));
        let start = match expected {
            Some(count) => self.routine(&ALLOCATE, &[count, size])[0],
            None => self.constant(0_u64),
        };
        self.set(collector.start, start);
        self.set(collector.length, zero);
        self.set(collector.room, expected.unwrap_or(zero));
    }

    pub fn close_collector(&mut self, collector: Collector) -> Term {
        Term::new(Shape::List(collector.slot.into()), [self.get(collector.start), self.get(collector.length)])
    }

    /// A new list of what `convert` makes of each element of `list`, which lie as `slot` says.
    pub fn map_list(
        &mut self,
        list: &Term,
        slot: &Slot,
        convert: impl FnOnce(&mut Self, Term) -> Option<Term>,
    ) -> Option<Term> {
        let (each, collector) = self.count_up(list.length(), None, |b, index| {
            let element = b.element(slot, list.parts[0], index);
            convert(b, element).map(|converted| b.collect(&converted))
        });
        let collector = collector?;
        self.open_collector(&collector, Some(list.length()));
        self.splice(each);
        Some(self.close_collector(collector))
    }
}
