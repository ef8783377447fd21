//! A bounded cache of the code for each shape of document.

use std::hash::BuildHasher;
use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::compile::Backend;
use crate::diagnostic::Error;

/// How many shapes get the engine's own back end, and are kept for good.
const LASTING: usize = 64;

/// How many further shapes are cached, each until another takes its slot.
const PASSING: usize = 64;

pub(super) struct ShapeCache<T> {
    hasher: foldhash::fast::RandomState,
    /// A hash table that only grows and is never more than half full, so that reading it writes nothing.
    lasting: [OnceLock<Arc<Entry<T>>>; 2 * LASTING],
    claimed: AtomicUsize,
    /// Interpreted shapes, and those for which the formula is wrong.
    passing: [Mutex<Option<Arc<Entry<T>>>>; PASSING],
}

pub(super) struct Entry<T> {
    signature: Box<[u8]>,
    pub outcome: Result<T, Error>,
}

pub(super) enum Found<'a, T> {
    Lasting(&'a Entry<T>),
    Passing(Arc<Entry<T>>),
}

impl<T> Deref for Found<'_, T> {
    type Target = Entry<T>;

    fn deref(&self) -> &Entry<T> {
        match self {
            Self::Lasting(made) => made,
            Self::Passing(made) => made,
        }
    }
}

impl<T> ShapeCache<T> {
    pub fn new() -> Self {
        Self {
            hasher: Default::default(),
            lasting: [const { OnceLock::new() }; _],
            claimed: AtomicUsize::new(0),
            passing: [const { Mutex::new(None) }; _],
        }
    }

    /// What `make` makes for `signature`, which is kept only if it `is_usual`.
    #[inline]
    pub fn get(
        &self,
        signature: &[u8],
        is_usual: bool,
        backend: Backend,
        make: impl FnOnce(Backend) -> Result<T, Error>,
    ) -> Found<'_, T> {
        let hash = self.hasher.hash_one(signature) as usize;
        match self.slots(hash).map_while(OnceLock::get).find(|made| *made.signature == *signature) {
            Some(made) => Found::Lasting(made),
            None if is_usual => Found::Passing(self.remember(signature, hash, backend, make)),
            None => Found::Passing(Arc::new(Entry {
                signature: Box::default(),
                outcome: make(Backend::Interpreter),
            })),
        }
    }

    #[inline]
    fn slots(&self, hash: usize) -> impl Iterator<Item = &OnceLock<Arc<Entry<T>>>> {
        (0..self.lasting.len()).map(move |step| &self.lasting[hash.wrapping_add(step) % self.lasting.len()])
    }

    /// No lock is held while `make` runs, as that may call a host function which uses this rule. Threads
    /// that race each make the shape, and one's is kept.
    #[inline(never)]
    fn remember(
        &self,
        signature: &[u8],
        hash: usize,
        backend: Backend,
        make: impl FnOnce(Backend) -> Result<T, Error>,
    ) -> Arc<Entry<T>> {
        let passing = || self.passing[hash % PASSING].lock().unwrap_or_else(PoisonError::into_inner);
        let known = passing().clone();
        if let Some(made) = known.filter(|made| *made.signature == *signature) {
            return made;
        }
        let has_room = self.claimed.load(Ordering::Relaxed) < LASTING;
        let outcome = make(if has_room { backend } else { Backend::Interpreter });
        let made = Arc::new(Entry { signature: signature.into(), outcome });
        let claim = |claimed| (claimed < LASTING).then_some(claimed + 1);
        if has_room
            && made.outcome.is_ok()
            && self.claimed.try_update(Ordering::Relaxed, Ordering::Relaxed, claim).is_ok()
        {
            let mut slots = self.slots(hash).map(|slot| slot.get_or_init(|| made.clone()));
            if slots
                .find(|kept| kept.signature == made.signature)
                .is_some_and(|kept| !Arc::ptr_eq(kept, &made))
            {
                self.claimed.fetch_sub(1, Ordering::Relaxed);
            }
        } else if !made.outcome.as_ref().is_err_and(|error| error.span().is_none()) {
            // An error that has no place in the formula, such as a lack of time, may not come again.
            let _replaced = passing().replace(made.clone());
        }
        made
    }
}
