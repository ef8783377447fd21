//! Tiered compilation: under [`Backend::Adaptive`], a program's bytecode gives way to native code
//! once it is hot.

use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::{Backend, Executable, Settings};
use crate::diagnostic::{Code, Error};
use crate::runtime::Context;
use crate::tree::Program;

pub(crate) struct Tiers {
    /// The code that the program starts with. Any later tier has the same inputs and result.
    pub first: Executable,
    warmup: Option<Warmup>,
}

struct Warmup {
    /// How many more instructions may be interpreted. Threads may lose each other's counts, which
    /// only delays the change of tier.
    fuel: AtomicIsize,
    /// Whether a thread has set out to compile. The others do not wait for that thread, and none
    /// tries again unless its compilation is cancelled.
    is_claimed: AtomicBool,
    native: OnceLock<Box<Executable>>,
}

/// The time that compiling takes at the least, and for each node. These and `ENTRY` are measured in
/// bytecode instructions.
const LEAST_COMPILE: isize = 15_000;
const NODE_COMPILE: isize = 700;

/// The time that entering the interpreter adds to a call.
const ENTRY: i64 = 10;

impl Tiers {
    pub fn new(settings: &Arc<Settings>, program: Program, backend: Backend) -> Result<Self, Error> {
        let warmup = (backend == Backend::Adaptive).then(|| Warmup {
            fuel: AtomicIsize::new(
                NODE_COMPILE.saturating_mul(program.size() as isize).saturating_add(LEAST_COMPILE),
            ),
            is_claimed: AtomicBool::new(false),
            native: OnceLock::new(),
        });
        Ok(Self { first: Executable::new(settings, program, backend)?, warmup })
    }

    #[inline]
    pub fn current(&self) -> &Executable {
        self.warmup.as_ref().and_then(|warmup| warmup.native.get()).map_or(&self.first, Box::as_ref)
    }

    /// Makes a `call` of the code that suits, in a context of its own. `compile` makes native code.
    #[inline(always)]
    pub fn run<T>(
        &self,
        compile: impl FnOnce() -> Result<Executable, Error>,
        mut call: impl FnMut(&Executable, &mut Context<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        match self.cold() {
            Some(warmup) => self.run_cold(warmup, compile, call),
            None => call(self.current(), &mut Context::new(&self.first.settings.config)),
        }
    }

    /// Interprets a `call`, and counts its work. A call that alone would outlast compiling is given
    /// up and made again as native code, unless the host could tell.
    #[inline(never)]
    fn run_cold<T>(
        &self,
        warmup: &Warmup,
        compile: impl FnOnce() -> Result<Executable, Error>,
        mut call: impl FnMut(&Executable, &mut Context<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let may_repeat = !self.first.facts.is_impure;
        let fuel = if may_repeat { warmup.fuel.load(Ordering::Relaxed).max(0) as i64 } else { i64::MAX };
        let mut context = Context::new(&self.first.settings.config);
        context.fuel = fuel;
        let outcome = call(&self.first, &mut context);
        warmup.burn(fuel.saturating_sub(context.fuel).saturating_add(ENTRY), compile);
        if outcome.is_ok() || context.fuel >= 0 || !may_repeat {
            return outcome;
        }
        context = context.again();
        call(self.current(), &mut context)
    }

    /// Counts `work` that is about to be interpreted outside [`run`](Self::run), if the program is
    /// still cold.
    pub fn foresee(&self, work: impl FnOnce() -> usize, compile: impl FnOnce() -> Result<Executable, Error>) {
        if let Some(warmup) = self.cold() {
            warmup.burn(work().try_into().unwrap_or(i64::MAX), compile);
        }
    }

    #[inline]
    fn cold(&self) -> Option<&Warmup> {
        self.warmup.as_ref().filter(|warmup| !warmup.is_claimed.load(Ordering::Relaxed))
    }
}

impl From<Executable> for Tiers {
    fn from(first: Executable) -> Self {
        Self { first, warmup: None }
    }
}

impl Warmup {
    #[inline]
    fn burn(&self, work: i64, compile: impl FnOnce() -> Result<Executable, Error>) {
        let left = self.fuel.load(Ordering::Relaxed).saturating_sub(work.try_into().unwrap_or(isize::MAX));
        self.fuel.store(left, Ordering::Relaxed);
        if left < 0 {
            self.promote(compile);
        }
    }

    #[cold]
    fn promote(&self, compile: impl FnOnce() -> Result<Executable, Error>) {
        if self.is_claimed.swap(true, Ordering::Relaxed) {
            return;
        }
        match compile() {
            Ok(native) => _ = self.native.set(Box::new(native)),
            Err(error) if error.code() == Code::Cancelled => {
                self.fuel.store(LEAST_COMPILE, Ordering::Relaxed);
                self.is_claimed.store(false, Ordering::Relaxed);
            }
            Err(_) => {}
        }
    }
}
