//! Rust functions that running code can call: the runtime's own, and the host's.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::{Bulk, Context, Stop};
use crate::value::{Primitive, Scalar, Word};

/// A function over a row of words, in which it finds its arguments and leaves its results.
pub(crate) struct Routine {
    pub name: String,
    pub effect: Effect,
    /// The number of words in its arguments.
    pub arity: usize,
    pub results: Vec<Scalar>,
    pub body: Body,
    /// How to get the same results for a block of rows, if there is a way.
    pub bulk: Option<Bulk>,
}

/// A routine's code, which trusts the words to be arguments of the kinds that it expects. Only
/// [`Routine::call`] calls it.
pub(super) type Body = Box<dyn Fn(&mut Context<'_>, &mut [Word]) -> Result<(), Stop> + Send + Sync>;

/// What the optimiser may assume of a routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// The routine is pure, and only a limit can make it fail, so DCE may drop a call.
    Disposable,
    /// Equal arguments give equal results, or the same error.
    Pure,
    /// The routine cannot fail, and gives one value throughout an evaluation or a batch. That value
    /// is not known beforehand, so a call is never constant-folded.
    #[cfg_attr(not(feature = "time"), allow(dead_code, reason = "only the clock is"))]
    Ambient,
    /// The routine changes the state of the evaluation, and nothing else.
    Stateful,
    /// The host can tell how often and in what order the routine is called, even across
    /// evaluations.
    Impure,
}

impl Routine {
    /// The length of the row that [`call`](Self::call) needs.
    pub fn row_length(&self) -> usize {
        self.arity.max(self.results.len())
    }

    /// Calls the routine. Returns false, with the reason in `context`, if it failed or panicked.
    ///
    /// # Safety
    /// `row` must hold [`row_length`](Self::row_length) initialised words, starting with arguments
    /// of the shapes that the routine was written for, whose addresses outlive `context`.
    pub unsafe extern "C" fn call(&self, context: &mut Context<'_>, row: *mut Word) -> bool {
        // SAFETY: promised by the caller.
        let row = unsafe { std::slice::from_raw_parts_mut(row, self.row_length()) };
        let outcome = catch_unwind(AssertUnwindSafe(|| (self.body)(context, row)));
        match outcome.unwrap_or_else(|payload| Err(Stop::panic(payload))) {
            Ok(()) => true,
            Err(stop) => {
                *context.stop = Some(stop);
                false
            }
        }
    }
}

impl fmt::Debug for Routine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// An argument of one of the runtime's routines.
pub(crate) trait Operand: Sized {
    const WIDTH: usize;

    /// # Safety
    /// `words` must start with the parts of such a value, which outlives the one returned.
    unsafe fn read(words: &[Word]) -> Self;
}

/// The result of one of the runtime's routines.
pub(crate) trait Outcome {
    const PARTS: &'static [Scalar];

    fn write(self, words: &mut [Word]);
}

impl<T: Primitive> Operand for T {
    const WIDTH: usize = 1;

    unsafe fn read(words: &[Word]) -> Self {
        T::from_word(words[0])
    }
}

impl<T: Primitive> Outcome for T {
    const PARTS: &'static [Scalar] = &[T::SCALAR];

    fn write(self, words: &mut [Word]) {
        words[0] = self.to_word();
    }
}

impl<T: Primitive> Outcome for Option<T> {
    const PARTS: &'static [Scalar] = &[Scalar::Bool, T::SCALAR];

    fn write(self, words: &mut [Word]) {
        words[..2].copy_from_slice(&self.map_or([0, 0], |value| [1, value.to_word()]));
    }
}

impl Outcome for () {
    const PARTS: &'static [Scalar] = &[];

    fn write(self, _: &mut [Word]) {}
}

/// Defines static routines from what look like ordinary functions, whose first parameter is the
/// context and whose bodies may use `?` on a [`Stop`]. After the result's type, `as` names the
/// [`TextProbe`](super::TextProbe) that does the same for a block, or `where` another [`Bulk`].
macro_rules! routines {
    ($($(#[$doc:meta])* $effect:ident fn $name:ident($context:pat $(, $arg:ident: $ty:ty)*) -> $out:ty $(as $probe:ident)? $(where $bulk:ident)? $body:block)*) => {$(
        $(#[$doc])*
        #[allow(clippy::undocumented_unsafe_blocks, reason = "it misses the comments in a macro's input")]
        pub(crate) static $name: std::sync::LazyLock<std::sync::Arc<$crate::runtime::Routine>> =
            std::sync::LazyLock::new(|| {
                use $crate::runtime::{Context, Effect, Outcome, Routine};
                fn run($context: &mut Context<'_> $(, $arg: $ty)*) -> Result<$out, $crate::runtime::Stop> $body
                let body = |context: &mut Context<'_>, row: &mut [$crate::value::Word]| {
                    let _rest = &*row;
                    $(
                        // SAFETY: `Routine::call` demands arguments of the declared kinds.
                        let $arg = unsafe { <$ty as $crate::runtime::Operand>::read(_rest) };
                        let _rest = &_rest[<$ty as $crate::runtime::Operand>::WIDTH..];
                    )*
                    run(context $(, $arg)*).map(|outcome| outcome.write(row))
                };
                std::sync::Arc::new(Routine {
                    name: stringify!($name).to_lowercase(),
                    effect: Effect::$effect,
                    arity: 0 $(+ <$ty as $crate::runtime::Operand>::WIDTH)*,
                    results: <$out as Outcome>::PARTS.to_vec(),
                    body: Box::new(body),
                    bulk: None $(.or(Some($crate::runtime::Bulk::Text($crate::runtime::TextProbe::$probe))))? $(.or(Some($crate::runtime::Bulk::$bulk)))?,
                })
            });
    )*};
}

pub(crate) use routines;
