//! Timeouts and cancellation: a deadline that running code polls.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use super::{Config, routines};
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

/// Says when to poll, which reads the clock and asks the host whether to cancel, during one call,
/// batch or compilation.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Deadline {
    /// The steps until the next poll, which is due once this is negative. Native code counts it
    /// down too.
    pub countdown: i64,
    /// The time of the first poll, from which the limit on time counts.
    start: Option<Instant>,
}

impl Deadline {
    /// The steps between two polls: about ten microseconds of native code, and a millisecond at the
    /// slowest.
    pub const INTERVAL: usize = 50_000;

    /// A deadline whose time has not started. A brief call ends before its first poll, and so never
    /// reads the clock.
    pub const UNSTARTED: Self = Self { countdown: Self::INTERVAL as i64 / 50, start: None };

    /// A deadline that counts the time from now.
    #[inline]
    pub fn start(config: &Config) -> Result<Self, Error> {
        let mut deadline = Self::UNSTARTED;
        deadline.check(config).map(|()| deadline)
    }

    #[inline]
    pub fn count_down(&mut self, steps: usize, config: &Config) -> Result<(), Limit> {
        self.countdown = self.countdown.saturating_sub_unsigned(steps as u64);
        if self.countdown < 0 { self.poll(config) } else { Ok(()) }
    }

    /// Polls now, from outside any program.
    #[inline]
    pub fn check(&mut self, config: &Config) -> Result<(), Error> {
        let outcome = if config.can_be_stopped() { self.poll(config) } else { Ok(()) };
        outcome.map_err(|limit| refusal(limit, config))
    }

    /// As [`count_down`](Self::count_down), from outside any program.
    #[inline]
    pub fn pass(&mut self, steps: usize, config: &Config) -> Result<(), Error> {
        self.count_down(steps, config).map_err(|limit| refusal(limit, config))
    }

    #[cold]
    fn poll(&mut self, config: &Config) -> Result<(), Limit> {
        if config.cancel.as_ref().is_some_and(|cancel| (cancel.0)()) {
            return Err(Limit::Cancel);
        }
        if let Some(time) = config.limits.time {
            let now = Instant::now();
            if now.duration_since(*self.start.get_or_insert(now)) > time {
                return Err(Limit::Time);
            }
        }
        self.countdown = if config.can_be_stopped() { Self::INTERVAL as i64 } else { i64::MAX };
        Ok(())
    }
}

#[cold]
fn refusal(limit: Limit, config: &Config) -> Error {
    Error::unplaced(config.limits.refuse(limit, Span::default()))
}

routines! {
    Stateful fn POLL(context) -> () {
        Ok(context.deadline.poll(context.config)?)
    }
}
