//! The caches of patterns that are compiled while a formula runs.
//!
//! An evaluation pays for compiling each pattern that its own cache lacks, whether or not the engine's cache then saves
//! the work. So the steps that it spends do not depend on any other evaluation.

use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, PoisonError, RwLock};

use super::{Flaw, Pattern, Purpose};
use crate::diagnostic::quote;
use crate::runtime::{Config, Context, Stop};
use crate::support::hash::HashMap;

/// The patterns that an engine's formulas have lately compiled.
#[derive(Default)]
pub(crate) struct EngineCache(RwLock<Option<Box<Fifo>>>);

/// The patterns that one evaluation has paid for.
#[derive(Default)]
pub(crate) struct EvaluationCache(Option<Paid>);

enum Paid {
    /// The usual case, which allocates nothing.
    One(Arc<Entry>),
    Many(Box<Fifo>),
}

struct Entry {
    source: Arc<str>,
    purpose: Purpose,
    pattern: Pattern,
    /// The steps that compiling the pattern spent.
    steps: usize,
}

/// Evicts its oldest entries once they take more than [`CAPACITY`], or than the limit on memory.
#[derive(Default)]
struct Fifo {
    /// A table for each [`Purpose`].
    entries: [HashMap<Arc<str>, Arc<Entry>>; 3],
    order: VecDeque<Arc<Entry>>,
    bytes: usize,
}

const CAPACITY: usize = 64 << 20;

/// Calls `search` with the pattern of `source`.
pub(super) fn with_pattern(
    context: &mut Context<'_>,
    source: &str,
    purpose: Purpose,
    search: impl FnOnce(&mut Context<'_>, &Pattern) -> Result<(), Stop>,
) -> Result<(), Stop> {
    context.spend(20 + source.len() / 8)?;
    if let Some(entry) = context.heap().patterns.get(source, purpose) {
        return search(context, &entry.pattern);
    }
    let config = context.config;
    let entry = match config.patterns.get(source, purpose) {
        Some(entry) => context.debit(entry.steps).map(|()| entry)?,
        None => compile(context, source, purpose).inspect(|entry| config.patterns.insert(entry, config))?,
    };
    let outcome = search(context, &entry.pattern);
    context.heap().patterns.insert(entry, config);
    outcome
}

fn compile(context: &mut Context<'_>, source: &str, purpose: Purpose) -> Result<Arc<Entry>, Stop> {
    let (config, mut steps) = (context.config, 0_usize);
    let mut spend = |more| {
        steps = steps.saturating_add(more);
        context.debit(more).and_then(|()| context.deadline.count_down(more, config))
    };
    let pattern =
        Pattern::new(source, purpose, config.limits.memory, &mut spend).map_err(|flaw| match flaw {
            Flaw::Own(code, message, _) => Stop::new(code, message).about(&quote(source)),
            Flaw::Limit(limit) => limit.into(),
        })?;
    Ok(Arc::new(Entry { source: source.into(), purpose, pattern, steps }))
}

impl EngineCache {
    fn get(&self, source: &str, purpose: Purpose) -> Option<Arc<Entry>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).as_ref()?.get(source, purpose)
    }

    fn insert(&self, entry: &Arc<Entry>, config: &Config) {
        self.0.write().unwrap_or_else(PoisonError::into_inner).get_or_insert_default().insert(entry, config);
    }
}

impl EvaluationCache {
    fn get(&self, source: &str, purpose: Purpose) -> Option<Arc<Entry>> {
        match self.0.as_ref()? {
            Paid::One(only) => (only.purpose == purpose && *only.source == *source).then(|| only.clone()),
            Paid::Many(entries) => entries.get(source, purpose),
        }
    }

    fn insert(&mut self, entry: Arc<Entry>, config: &Config) {
        let with = |mut entries: Box<Fifo>, entry| {
            entries.insert(entry, config);
            entries
        };
        self.0 = Some(match self.0.take() {
            None => Paid::One(entry),
            Some(Paid::One(first)) => Paid::Many(with(with(Box::default(), &first), &entry)),
            Some(Paid::Many(entries)) => Paid::Many(with(entries, &entry)),
        });
    }
}

impl Entry {
    fn bytes(&self) -> usize {
        self.pattern.footprint + self.source.len()
    }
}

impl Fifo {
    fn get(&self, source: &str, purpose: Purpose) -> Option<Arc<Entry>> {
        self.entries[purpose as usize].get(source).cloned()
    }

    fn insert(&mut self, entry: &Arc<Entry>, config: &Config) {
        // Another thread may have compiled the pattern meanwhile.
        self.entries[entry.purpose as usize].entry(entry.source.clone()).or_insert_with(|| {
            self.bytes += entry.bytes();
            self.order.push_back(entry.clone());
            entry.clone()
        });
        while self.bytes > config.limits.memory.min(CAPACITY)
            && self.order.len() > 1
            && let Some(oldest) = self.order.pop_front()
        {
            self.entries[oldest.purpose as usize].remove(&oldest.source);
            self.bytes -= oldest.bytes();
        }
    }
}

impl fmt::Debug for EngineCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EngineCache").finish_non_exhaustive()
    }
}
