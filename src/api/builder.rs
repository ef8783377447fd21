//! The settings of an engine.

use std::sync::Arc;
use std::time::SystemTime;

use super::Engine;
use crate::compile::{Backend, Options, Settings};
use crate::diagnostic::{Error, count, quote};
use crate::dialect::{Dialect, Fractions, Import, Vocabulary};
use crate::host::{HostFunction, import};
use crate::layout::Shape;
use crate::limits::Limits;
use crate::runtime::math::CpuLevel;
use crate::runtime::{Cancel, Clock, Config, Constant, Effect};
use crate::value::Value;

/// Sets up an [`Engine`].
///
/// ```
/// use formulift::{Engine, Value};
///
/// let engine = Engine::builder().implicit_multiplication(true).build()?;
/// assert_eq!(engine.eval("2(3 + 4)")?, Value::I64(14));
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct EngineBuilder {
    options: Options,
    implicit_multiplication: bool,
    fractions: Fractions,
    constants: Vec<(String, Value)>,
    functions: Vec<Arc<Import>>,
    limits: Limits,
    seed: Option<u64>,
    clock: Clock,
    cancel: Option<Cancel>,
}

impl Default for EngineBuilder {
    fn default() -> Self {
        let options = Options {
            dialect: Dialect::default(),
            backend: Backend::default(),
            optimize: true,
            fast_math: false,
            level: CpuLevel::detect(),
        };
        Self {
            options,
            implicit_multiplication: false,
            fractions: Fractions::default(),
            constants: Vec::new(),
            functions: Vec::new(),
            limits: Limits::default(),
            seed: None,
            clock: Clock::default(),
            cancel: None,
        }
    }
}

impl EngineBuilder {
    /// Sets the language of formulas. The default is [`Dialect::Standard`].
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        self.options.dialect = dialect;
        self
    }

    /// Sets what runs formulas. The default is [`Backend::Cranelift`], or the interpreter on a platform that
    /// cannot run native code.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.options.backend = backend;
        self
    }

    /// Sets whether constants are folded and repeated work is shared, as they are by default.
    /// Neither changes a result or an error.
    pub fn optimize(mut self, optimize: bool) -> Self {
        self.options.optimize = optimize;
        self
    }

    /// Lets the optimiser treat float arithmetic as that of real numbers: it may fuse multiplications
    /// with additions, use Horner's form, multiply by reciprocals, turn half powers into square
    /// roots, and regroup sums and products. Off by default.
    ///
    /// Results then differ in their last digits, or more where a sum cancels, and may differ between
    /// processors and releases, and for infinities and signed zeros. Integers are not affected,
    /// and `f32`s only under [`Fractions::F32`].
    pub fn fast_math(mut self, allow: bool) -> Self {
        self.options.fast_math = allow;
        self
    }

    /// In Standard, lets a number or `)` multiply the name or `(` that follows it, as in `2x` and
    /// `(a + b)(a - b)`. It binds as `*` does, so `1/2x` is half of `x`. Off by default.
    pub fn implicit_multiplication(mut self, allow: bool) -> Self {
        self.implicit_multiplication = allow;
        self
    }

    /// In Standard, sets the type of numbers that need not be whole: of literals, quotients, results and
    /// derivatives. The default is [`Fractions::F64`], and [`Fractions::Exact`] suits money.
    ///
    /// Inputs, constants and host functions keep the types that they are declared with. Under
    /// [`Fractions::F32`], an `f64` from any of them is rounded once, where the formula reads it.
    ///
    /// ```
    /// use formulift::{Engine, Fractions, Type, Value};
    ///
    /// let engine = Engine::builder().fractions(Fractions::F32).build()?;
    /// assert!(engine.compile_fn::<(f32,), bool>("x == 12.34", &["x"])?.call(12.34)?);
    /// let half = engine.compile("x / 2", &[("x", Type::F64)])?;
    /// assert_eq!(half.eval(&[0.1.into()])?, Value::F32(0.05));
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn fractions(mut self, fractions: Fractions) -> Self {
        self.fractions = fractions;
        self
    }

    /// Gives every formula a constant, which hides a built-in one and is hidden by an input.
    ///
    /// ```
    /// let engine = formulift::Engine::builder().constant("vat", 0.25).build()?;
    /// assert_eq!(engine.eval("80 * (1 + vat)")?.as_f64(), Some(100.0));
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn constant(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        self.constants.push((name.into(), value.into()));
        self
    }

    /// Gives every formula a function, which hides a built-in one. It is called exactly as often as
    /// it is written, and in order, so it may have effects.
    ///
    /// Functions may share a name if they differ in their number of parameters. A call picks by its number of
    /// arguments. One that takes a single list also takes any number of elements that no other does.
    ///
    /// If it returns an `Err`, the formula fails with that as the error's
    /// [`source`](std::error::Error::source). If it panics, the panic carries on from the call of the
    /// formula. It may compile and evaluate other formulas.
    ///
    /// ```
    /// let engine = formulift::Engine::builder()
    ///     .function("rate", |country: &str| match country {
    ///         "NO" => Ok(1.25),
    ///         other => Err(format!("no rate for {other}")),
    ///     })
    ///     .build()?;
    /// assert_eq!(engine.eval("80 * rate('NO')")?.as_f64(), Some(100.0));
    /// assert_eq!(engine.eval("80 * rate('XX')").unwrap_err().span(), Some(5..15));
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn function<S>(mut self, name: impl Into<String>, function: impl HostFunction<S>) -> Self {
        self.functions.push(import(&name.into(), Effect::Impure, function).into());
        self
    }

    /// As [`function`](Self::function), for one whose result depends on its arguments alone. Equal
    /// calls may be shared, calls on constants may be made while compiling, and a parallel batch may
    /// call it from several threads.
    ///
    /// ```
    /// let engine = formulift::Engine::builder()
    ///     .pure_function("norm", |xs: &[f64]| xs.iter().map(|x| x * x).sum::<f64>().sqrt())
    ///     .build()?;
    /// assert_eq!(engine.eval("norm(3, 4) + norm([5, 12])")?.as_f64(), Some(18.0));
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn pure_function<S>(mut self, name: impl Into<String>, function: impl HostFunction<S>) -> Self {
        self.functions.push(import(&name.into(), Effect::Pure, function).into());
        self
    }

    /// Sets what a formula may use of the host.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Makes `random` repeatable: engines with equal seeds draw equal sequences. An engine's
    /// formulas share one sequence. The numbers are not fit for secrets.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Sets what `now()` and `today()` read, in place of the system's clock. It is called at most once for an
    /// evaluation or a batch, and only for a formula that has one of the two. `wasm32-unknown-unknown` has no
    /// clock of its own, so without this they fail there.
    ///
    /// ```
    /// use std::time::{Duration, SystemTime};
    ///
    /// let noon = SystemTime::UNIX_EPOCH + Duration::from_secs(1_736_942_400);
    /// let engine = formulift::Engine::builder().clock(move || noon).build()?;
    /// # #[cfg(feature = "time")]
    /// assert_eq!(engine.eval("today()")?.to_string(), "2025-01-15");
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn clock(mut self, clock: impl Fn() -> SystemTime + Send + Sync + 'static) -> Self {
        self.clock = Clock::new(clock);
        self
    }

    /// Ends any call, rule, batch or compilation with [`Code::Cancelled`](crate::Code::Cancelled) once `test` gives
    /// true. The engine and its formulas work again when it gives false.
    ///
    /// `test` is called on the threads that do the work, between the stages of compiling and some thousands of times a
    /// second while loops, calls and batches run, so it should be quick. Brief work finishes without it.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use std::sync::atomic::{AtomicBool, Ordering};
    ///
    /// let stop = Arc::new(AtomicBool::new(false));
    /// let seen = stop.clone();
    /// let engine = formulift::Engine::builder().cancel_when(move || seen.load(Ordering::Relaxed)).build()?;
    /// let total = engine.compile_fn::<(i64,), f64>("sum(map(range(0, n), i => sin(i)))", &["n"])?;
    /// stop.store(true, Ordering::Relaxed);
    /// assert_eq!(total.call(1_000_000).unwrap_err().code(), formulift::Code::Cancelled);
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn cancel_when(mut self, test: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.cancel = Some(Cancel(Arc::new(test)));
        self
    }

    /// Uses no instructions beyond `level`, even if the processor has them.
    pub fn max_cpu_level(mut self, level: CpuLevel) -> Self {
        self.options.level = level.min(CpuLevel::detect());
        self
    }

    /// Makes the engine.
    ///
    /// # Errors
    /// If two constants have the same name, two functions have the same name and number of parameters, a
    /// constant has no one type, or [`Limits::with_time`] is set on a platform that has no clock.
    pub fn build(mut self) -> Result<Engine, Error> {
        if self.limits.time.is_some() && !Clock::IN_SYSTEM {
            return Err(Error::usage(
                "this platform has no clock for `Limits::with_time`: use `EngineBuilder::cancel_when` instead",
            ));
        }
        let mut vocabulary = Vocabulary {
            implicit_multiplication: self.implicit_multiplication,
            fractions: self.fractions,
            ..Vocabulary::default()
        };
        for (name, value) in std::mem::take(&mut self.constants) {
            if vocabulary.constants.insert(name.clone(), constant(&name, value, &self.limits)?).is_some() {
                return Err(Error::usage(format!("two constants are named {}", quote(&name))));
            }
        }
        for function in std::mem::take(&mut self.functions) {
            let name = &function.routine.name;
            if !vocabulary.functions.entry(name.clone()).or_default().insert(&function) {
                let params = count(function.params.len(), "parameter");
                return Err(Error::usage(format!(
                    "two functions are named {}, and each has {params}",
                    quote(name)
                )));
            }
        }
        Ok(self.into_engine(vocabulary))
    }

    pub(super) fn into_engine(self, vocabulary: Vocabulary) -> Engine {
        let config = Config { clock: self.clock, cancel: self.cancel, ..Config::new(self.limits, self.seed) };
        Engine { settings: Arc::new(Settings { options: self.options, vocabulary, config }) }
    }
}

pub(super) fn constant(name: &str, value: Value, limits: &Limits) -> Result<Arc<Constant>, Error> {
    let subject = format!("the constant {}", quote(name));
    let mixed = || Error::usage(format!("{subject} has a list whose elements are not of one type"));
    let shape = Shape::infer(&value).ok_or_else(mixed)?;
    Constant::new(value, shape).map(Arc::new).map_err(|stop| stop.about(&subject).into_error(limits))
}
