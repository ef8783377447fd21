//! The state of one evaluation.

use std::any::Any;
use std::hash::{BuildHasher, RandomState};
use std::mem::{ManuallyDrop, offset_of};

use super::{Cancel, Clock, Deadline, Fault, Heap};
use crate::diagnostic::{Cause, Code, Diagnostic, Error, Span};
use crate::limits::{Limit, Limits};
use crate::value::Word;

/// Where running code says that it failed. Code that calls neither the runtime nor itself is
/// handed this alone, in place of the [`Context`] that begins with it.
#[repr(C)]
pub(crate) struct Status {
    /// Null until something fails.
    pub fault: *const Fault,
    pub details: [Word; 2],
    /// One if this status begins a [`Context`], from which the code must then take the steps that
    /// it spends. Otherwise zero.
    has_context: Word,
}

/// The offsets at which native code finds the fields.
#[allow(dead_code, reason = "some platforms have no native code")]
impl Status {
    pub const FAULT: i32 = offset_of!(Self, fault) as i32;
    pub const DETAILS: i32 = offset_of!(Self, details) as i32;
    pub const HAS_CONTEXT: i32 = offset_of!(Self, has_context) as i32;
}

impl Status {
    #[inline]
    pub fn new() -> Self {
        Self { fault: std::ptr::null(), details: [0; 2], has_context: 0 }
    }

    #[inline]
    pub fn failed(&self) -> bool {
        !self.fault.is_null()
    }

    /// The error that was recorded. A host function's panic carries on from here.
    ///
    /// # Safety
    /// The status must have failed, and the program that failed and its arguments must be alive.
    #[cold]
    pub unsafe fn error(&self, stop: Option<Stop>, limits: &Limits) -> Error {
        // SAFETY: code stores only the addresses of its own program's faults.
        let fault = unsafe { &*self.fault };
        let error = |diagnostic| Error::new(&fault.source, vec![diagnostic]);
        match stop.map(|stop| *stop.0) {
            // SAFETY: the code stored these details with this fault, and its records are alive.
            None => error(unsafe { fault.diagnostic(&self.details, limits) }),
            Some(Reason::Limit(limit)) => error(limits.refuse(limit, fault.span)),
            Some(Reason::Problem(code, message)) => error(Diagnostic::new(code, fault.span, message)),
            Some(Reason::Host(name, cause)) => {
                let message = format!("{name} failed: {cause}");
                error(Diagnostic::new(Code::HostFunction, fault.span, message)).caused_by(cause)
            }
            Some(Reason::Panic(payload)) => std::panic::resume_unwind(payload),
        }
    }
}

/// The run-time configuration, which every evaluation on one engine has in common.
#[derive(Debug)]
pub(crate) struct Config {
    pub limits: Limits,
    pub random: Random,
    pub clock: Clock,
    pub cancel: Option<Cancel>,
    #[cfg(feature = "patterns")]
    pub patterns: super::text::regex::EngineCache,
}

impl Config {
    pub fn new(limits: Limits, seed: Option<u64>) -> Self {
        Self {
            limits,
            random: Random::new(seed),
            clock: Clock::default(),
            cancel: None,
            #[cfg(feature = "patterns")]
            patterns: Default::default(),
        }
    }

    /// Whether a timeout or a cancellation can stop work, so that the deadline must be polled.
    #[inline]
    pub fn can_be_stopped(&self) -> bool {
        self.cancel.is_some() || self.limits.time.is_some()
    }

    /// A configuration for laying out a value that the host has already, whose copy needs no limit
    /// on memory.
    pub fn for_copying() -> Self {
        Self::new(Limits::default().with_memory(usize::MAX), Some(0))
    }
}

/// The budget, memory and outcome of one evaluation. Making one allocates nothing.
#[repr(C)]
#[allow(missing_debug_implementations, reason = "it is public only to sealed traits")]
pub struct Context<'a> {
    pub(crate) status: Status,
    /// The steps that are left. Negative once they have run out.
    pub(crate) steps: i64,
    /// How many more calls may be under way when the program starts.
    pub(crate) depth: u64,
    /// The variables that a program's functions share.
    pub(crate) globals: *mut Word,
    /// How many more instructions the interpreter may run, before it gives up at a loop or a call.
    pub(crate) fuel: i64,
    pub(crate) deadline: Deadline,
    pub(crate) config: &'a Config,
    /// What the clock said, once it has been read.
    pub(crate) now: Option<i64>,
    heap: ManuallyDrop<Option<Box<Heap>>>,
    pub(crate) stop: ManuallyDrop<Option<Stop>>,
}

/// Written by hand, as most calls own nothing when they end. The compiler's own drop is too large
/// to inline, and would cost them a tenth of their time.
impl Drop for Context<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn release(context: &mut Context<'_>) {
            drop((context.heap.take(), context.stop.take()));
        }
        if self.heap.is_some() || self.stop.is_some() {
            release(self);
        }
    }
}

/// The offsets at which native code finds the fields.
#[allow(dead_code, reason = "some platforms have no native code")]
impl Context<'_> {
    pub(crate) const STEPS: i32 = offset_of!(Self, steps) as i32;
    pub(crate) const COUNTDOWN: i32 = offset_of!(Self, deadline.countdown) as i32;
    pub(crate) const DEPTH: i32 = offset_of!(Self, depth) as i32;
    pub(crate) const GLOBALS: i32 = offset_of!(Self, globals) as i32;
}

impl<'a> Context<'a> {
    #[inline]
    pub(crate) fn new(config: &'a Config) -> Self {
        Self {
            status: Status { has_context: 1, ..Status::new() },
            steps: config.limits.steps as i64,
            depth: (config.limits.call_depth as u64).saturating_add(1),
            globals: std::ptr::null_mut(),
            fuel: i64::MAX,
            deadline: Deadline::UNSTARTED,
            config,
            now: None,
            heap: ManuallyDrop::new(None),
            stop: ManuallyDrop::new(None),
        }
    }

    /// A fresh context for restarting the evaluation, with the same reading of the clock and the
    /// same deadline.
    pub(crate) fn again(self) -> Self {
        let mut fresh = Self::new(self.config);
        (fresh.deadline, fresh.now) = (self.deadline, self.now);
        fresh
    }

    /// Takes `steps` from the budget, and counts them down to the next poll of the deadline.
    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.debit(steps)?;
        self.count_down(steps)
    }

    /// Takes `steps` from the budget, but counts none towards the next poll of the deadline.
    #[inline]
    pub(crate) fn debit(&mut self, steps: usize) -> Result<(), Limit> {
        self.steps = self.steps.saturating_sub_unsigned(steps as u64);
        if self.steps < 0 { Err(Limit::Steps) } else { Ok(()) }
    }

    /// Counts `steps` towards the next poll of the deadline, but takes none from the budget.
    #[inline]
    pub(crate) fn count_down(&mut self, steps: usize) -> Result<(), Stop> {
        Ok(self.deadline.count_down(steps, self.config)?)
    }

    #[inline]
    pub(crate) fn heap(&mut self) -> &mut Heap {
        self.heap.get_or_insert_with(|| Box::new(Heap::new(self.config.limits.memory)))
    }

    /// Ends the evaluation, but keeps what it allocated.
    pub(crate) fn into_heap(mut self) -> Option<Box<Heap>> {
        self.heap.take().map(Heap::without_caches)
    }

    /// The error of the program that has just failed.
    ///
    /// # Safety
    /// As for [`Status::error`].
    #[cold]
    pub(crate) unsafe fn error(&mut self) -> Error {
        // SAFETY: passed on to the caller.
        unsafe { self.status.error(self.stop.take(), &self.config.limits) }
    }
}

/// Why a routine failed. The [`Fault`] of its call says where.
#[derive(Debug)]
pub struct Stop(Box<Reason>);

#[derive(Debug)]
enum Reason {
    Limit(Limit),
    Problem(Code, String),
    Host(String, Cause),
    Panic(Box<dyn Any + Send>),
}

impl Stop {
    #[cold]
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        Self(Box::new(Reason::Problem(code, message.into())))
    }

    /// The host function that messages call `name` returned an error.
    #[cold]
    pub(crate) fn host(name: String, cause: Cause) -> Self {
        Self(Box::new(Reason::Host(name, cause)))
    }

    pub(super) fn panic(payload: Box<dyn Any + Send>) -> Self {
        Self(Box::new(Reason::Panic(payload)))
    }

    /// The message of the problem, unless a limit or a host function stopped the evaluation.
    pub(crate) fn message(&self) -> Option<&str> {
        if let Reason::Problem(_, message) = &*self.0 { Some(message) } else { None }
    }

    /// Prefixes the message with `subject`, which says what the problem is with.
    #[cold]
    pub(crate) fn about(mut self, subject: &str) -> Self {
        if let Reason::Problem(_, message) = &mut *self.0 {
            *message = format!("{subject}: {message}");
        }
        self
    }

    /// The error, when it arose while handing a value over and not inside the program.
    #[cold]
    pub(crate) fn into_error(self, limits: &Limits) -> Error {
        match *self.0 {
            Reason::Limit(limit) => Error::unplaced(limits.refuse(limit, Span::default())),
            Reason::Problem(code, message) => {
                Error::unplaced(Diagnostic::new(code, Span::default(), message))
            }
            Reason::Host(name, cause) => Error::usage(name).caused_by(cause),
            Reason::Panic(payload) => std::panic::resume_unwind(payload),
        }
    }
}

impl From<Limit> for Stop {
    #[cold]
    fn from(limit: Limit) -> Self {
        Self(Box::new(Reason::Limit(limit)))
    }
}

/// The SplitMix64 generator, whose state is a counter and so can be shared without a lock.
#[derive(Debug)]
pub(crate) struct Random(Counter);

#[cfg(target_has_atomic = "64")]
type Counter = std::sync::atomic::AtomicU64;
/// Some 32-bit processors have no 64-bit atomics, and so need a lock.
#[cfg(not(target_has_atomic = "64"))]
type Counter = std::sync::Mutex<u64>;

impl Random {
    pub fn new(seed: Option<u64>) -> Self {
        Self(Counter::new(seed.unwrap_or_else(|| RandomState::new().hash_one(()))))
    }

    pub fn next(&self) -> u64 {
        const STEP: u64 = 0x9e37_79b9_7f4a_7c15;
        let mixed = cfg_select! {
            target_has_atomic = "64" => self.0.fetch_add(STEP, std::sync::atomic::Ordering::Relaxed).wrapping_add(STEP),
            _ => {{
                let mut count = self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
                *count = count.wrapping_add(STEP);
                *count
            }}
        };
        let mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }
}
