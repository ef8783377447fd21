//! Ends work that has taken too long, or that the host has called off.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use super::{Terms, routines};
use crate::diagnostic::{Error, Span};
use crate::limits::Limit;

/// The host's test of whether to stop.
#[derive(Clone)]
pub(crate) struct Cancel(pub Arc<dyn Fn() -> bool + Send + Sync>);

impl fmt::Debug for Cancel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the host's test")
    }
}

/// Says when to look at the time and ask the host, during one call, batch or compilation.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Watch {
    /// The steps until the next look, which is due once this is negative. Native code counts it down too.
    pub patience: i64,
    /// When the first look was.
    start: Option<Instant>,
}

impl Watch {
    /// The steps between two looks: about ten microseconds of native code, and a millisecond at the slowest.
    pub const INTERVAL: usize = 50_000;

    /// A brief call ends before its first look, and so never reads the clock.
    pub const UNSTARTED: Self = Self { patience: Self::INTERVAL as i64 / 50, start: None };

    /// One that counts the time from now.
    #[inline]
    pub fn start(terms: &Terms) -> Result<Self, Error> {
        let mut watch = Self::UNSTARTED;
        watch.check(terms).map(|()| watch)
    }

    #[inline]
    pub fn elapse(&mut self, steps: usize, terms: &Terms) -> Result<(), Limit> {
        self.patience = self.patience.saturating_sub_unsigned(steps as u64);
        if self.patience < 0 { self.look(terms) } else { Ok(()) }
    }

    /// Looks now, from outside any program.
    #[inline]
    pub fn check(&mut self, terms: &Terms) -> Result<(), Error> {
        let outcome = if terms.is_watched() { self.look(terms) } else { Ok(()) };
        outcome.map_err(|limit| refusal(limit, terms))
    }

    /// As [`elapse`](Self::elapse), from outside any program.
    #[inline]
    pub fn pass(&mut self, steps: usize, terms: &Terms) -> Result<(), Error> {
        self.elapse(steps, terms).map_err(|limit| refusal(limit, terms))
    }

    #[cold]
    fn look(&mut self, terms: &Terms) -> Result<(), Limit> {
        if terms.cancel.as_ref().is_some_and(|cancel| (cancel.0)()) {
            return Err(Limit::Cancel);
        }
        if let Some(time) = terms.limits.time {
            let now = Instant::now();
            if now.duration_since(*self.start.get_or_insert(now)) > time {
                return Err(Limit::Time);
            }
        }
        self.patience = if terms.is_watched() { Self::INTERVAL as i64 } else { i64::MAX };
        Ok(())
    }
}

#[cold]
fn refusal(limit: Limit, terms: &Terms) -> Error {
    Error::unplaced(terms.limits.refuse(limit, Span::default()))
}

routines! {
    Stateful fn LOOK(context) -> () {
        Ok(context.watch.look(context.terms)?)
    }
}
