//! Where `now()` comes from.

use std::fmt;
use std::sync::Arc;
use std::time::SystemTime;

use crate::value::Time;

/// The host's clock, or else the system's.
#[derive(Clone, Default)]
pub(crate) struct Clock(Option<Arc<dyn Fn() -> SystemTime + Send + Sync>>);

impl Clock {
    /// Whether the system has clocks. Where it has none, `SystemTime::now` and `Instant::now` panic.
    pub const IN_SYSTEM: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

    /// The reading where neither the host nor the system has a clock. No time gives it.
    pub const ABSENT: i64 = i64::MIN;

    pub fn new(read: impl Fn() -> SystemTime + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(read)))
    }

    /// Microseconds since 1970 began, rounded down, or [`ABSENT`](Self::ABSENT). They may be out of a
    /// timestamp's range.
    pub fn read(&self) -> i64 {
        let Some(now) = self.0.as_ref().map_or_else(system_time, |read| Some(read())) else {
            return Self::ABSENT;
        };
        Time::micros_of(now).clamp((-i64::MAX).into(), i64::MAX.into()) as i64
    }
}

/// The one place that asks the system for the time.
fn system_time() -> Option<SystemTime> {
    Clock::IN_SYSTEM.then(SystemTime::now)
}

impl fmt::Debug for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "the host's clock" } else { "the system's clock" })
    }
}
