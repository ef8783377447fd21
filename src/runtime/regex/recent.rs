//! The patterns that an engine's formulas have lately compiled as they ran.

use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, PoisonError, RwLock};

use super::{Flaw, Pattern, Purpose};
use crate::diagnostic::quote;
use crate::hash::HashMap;
use crate::limits::Limit;
use crate::runtime::{Context, Stop};

/// The oldest makes way once they take more than [`CAPACITY`], or than the limit on memory.
#[derive(Default)]
pub(crate) struct Recent(RwLock<Option<Box<Shelf>>>);

const CAPACITY: usize = 64 << 20;

#[derive(Default)]
struct Shelf {
    /// For each purpose.
    patterns: [HashMap<Arc<str>, Arc<Pattern>>; 3],
    order: VecDeque<(Purpose, Arc<str>)>,
    bytes: usize,
}

impl Recent {
    pub(super) fn find(
        context: &mut Context<'_>,
        source: &str,
        purpose: Purpose,
    ) -> Result<Arc<Pattern>, Stop> {
        context.spend(20 + source.len() / 8)?;
        let (Self(lock), memory) = (&context.terms.patterns, context.terms.limits.memory);
        let known = |shelf: &Shelf| shelf.patterns[purpose as usize].get(source).cloned();
        if let Some(pattern) = lock.read().unwrap_or_else(PoisonError::into_inner).as_deref().and_then(known)
        {
            return Ok(pattern);
        }
        let mut spend = |steps| context.spend(steps).map_err(|_| Limit::Steps);
        let pattern =
            Arc::new(Pattern::new(source, purpose, memory, &mut spend).map_err(|flaw| match flaw {
                Flaw::Own(code, message, _) => Stop::new(code, message).about(&quote(source)),
                Flaw::Limit(limit) => limit.into(),
            })?);
        let mut shelf = lock.write().unwrap_or_else(PoisonError::into_inner);
        shelf.get_or_insert_default().keep(source.into(), purpose, &pattern, memory.min(CAPACITY));
        Ok(pattern)
    }
}

impl Shelf {
    fn keep(&mut self, source: Arc<str>, purpose: Purpose, pattern: &Arc<Pattern>, capacity: usize) {
        // Another thread may have compiled it meanwhile.
        if self.patterns[purpose as usize].insert(source.clone(), pattern.clone()).is_none() {
            self.bytes += pattern.footprint + source.len();
            self.order.push_back((purpose, source));
        }
        while self.bytes > capacity
            && self.order.len() > 1
            && let Some((purpose, source)) = self.order.pop_front()
        {
            let oldest = self.patterns[purpose as usize].remove(&source);
            self.bytes -= oldest.map_or(0, |oldest| oldest.footprint + source.len());
        }
    }
}

impl fmt::Debug for Recent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recent").finish_non_exhaustive()
    }
}
