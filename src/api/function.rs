//! Formulas with a Rust signature, which is checked once.

use std::fmt;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::sync::Arc;

use crate::compile::{Backend, CompilationUnit, Direct, Executable, Tiers};
use crate::diagnostic::Error;
use crate::host::signature::sealed;
use crate::host::{Argument, Arguments, Output};
use crate::layout::{HostParts, Shape};
use crate::runtime::{Context, Scratch, Status};
use crate::value::{Primitive, Scalar, Word};

/// A formula that is called like a Rust function from the tuple `A` to `R`, made by
/// [`Engine::compile_fn`](crate::Engine::compile_fn). It has a method `call` with an argument for
/// each element of `A`.
///
/// Clones share the code, which is freed with the last of them. Any number of threads can call at
/// once, and a call on numbers takes no lock and allocates nothing.
///
/// ```
/// let engine = formulift::Engine::new();
/// let norm = engine.compile_fn::<(f64, f64), f64>("sqrt(x^2 + y^2)", &["x", "y"])?;
/// assert_eq!(norm.call(3.0, 4.0)?, 5.0);
/// # Ok::<(), formulift::Error>(())
/// ```
pub struct Function<A, R> {
    /// Code with [`Entry::Registers`]. If there is any, it is the only way in.
    direct: Direct,
    shared: Arc<(CompilationUnit, Tiers)>,
    signature: PhantomData<fn(A) -> R>,
}

type Directly<A, R> = unsafe fn(&Function<A, R>, &[Word]) -> Option<Result<R, Error>>;

impl<A: Arguments, R: Output> Function<A, R> {
    pub(super) fn new(unit: CompilationUnit) -> Result<Self, Error> {
        let code = match unit.settings.options.backend {
            Backend::Cranelift => unit.native_typed(&A::registers(), &R::shape())?.into(),
            backend => Tiers::new(&unit.settings, unit.program(Some(&R::shape()))?, backend)?,
        };
        let direct = Direct::default();
        if code.first.has_special_entry() {
            direct.aim_at(&code.first);
        }
        Ok(Self { direct, shared: Arc::new((unit, code)), signature: PhantomData })
    }

    /// The text that was compiled.
    pub fn source(&self) -> &str {
        &self.shared.0.source
    }

    /// What runs it now, which is never [`Backend::Adaptive`] itself.
    pub fn backend(&self) -> Backend {
        self.shared.1.current().backend()
    }

    /// # Safety
    /// `args` must be the parts of an `A`, and `directly` the `call_directly` of this signature.
    #[inline(never)]
    unsafe fn call_indirectly(&self, args: &[Word], directly: Directly<A, R>) -> Result<R, Error> {
        let (unit, code) = &*self.shared;
        let call = |executable: &Executable, context: &mut Context<'_>| {
            if executable.has_special_entry() {
                self.direct.aim_at(executable);
                // SAFETY: promised by the caller.
                return unsafe { directly(self, args) }
                    .expect("code that takes registers has a direct entry");
            }
            // SAFETY: the program was compiled for the shapes of `A`, and delivers an `R`.
            unsafe {
                let (mut word, mut scratch) = ([0], Scratch::new());
                let results =
                    if R::FROM_WORD.is_some() { &mut word } else { scratch.row(executable.widths.1) };
                executable.run(context, args, results)?;
                R::decode(context, results, &executable.result).map_err(|stop| executable.stopped(stop))
            }
        };
        code.run(|| unit.native_typed(&A::registers(), &R::shape()), call)
    }
}

/// Packs the arguments' parts side by side. Each argument has room for three, of which only the first few count.
#[inline(always)]
fn pack<const N: usize>(args: [(HostParts, usize); N], room: &mut MaybeUninit<[HostParts; N]>) -> &[Word] {
    let (start, mut length) = (room.as_mut_ptr().cast::<Word>(), 0);
    // SAFETY: there is room for every part of every argument, and the first `length` are then written.
    unsafe {
        for (parts, width) in args {
            start.add(length).copy_from_nonoverlapping(parts[..width].as_ptr(), width);
            length += width;
        }
        std::slice::from_raw_parts(start, length)
    }
}

macro_rules! arities {
    () => {
        arities!(@one);
    };
    ($first:ident $First:ident $(, $arg:ident $Arg:ident)*) => {
        arities!($($arg $Arg),*);
        arities!(@one $first $First $($arg $Arg)*);
    };
    (@one $($arg:ident $Arg:ident)*) => {
        impl<$($Arg: Argument),*> Arguments for ($($Arg,)*) {}

        impl<$($Arg: Argument),*> sealed::Arguments for ($($Arg,)*) {
            fn shapes() -> Vec<Shape> {
                vec![$($Arg::shape()),*]
            }

            fn registers() -> Vec<Scalar> {
                vec![$($Arg::Register::SCALAR),*]
            }
        }

        impl<$($Arg: Argument,)* R: Output> Function<($($Arg,)*), R> {
            /// Evaluates the formula.
            ///
            /// # Errors
            /// If the formula fails.
            #[inline(always)]
            #[allow(clippy::too_many_arguments)]
            pub fn call(&self, $($arg: $Arg::Borrowed<'_>),*) -> Result<R, Error> {
                $(let $arg = $Arg::parts($arg);)*
                // SAFETY: these are the parts of the arguments, which are borrowed for the whole call.
                unsafe {
                    if let Some(outcome) = self.call_directly(&[$($arg[0]),*]) {
                        return outcome;
                    }
                    let mut room = MaybeUninit::uninit();
                    self.call_indirectly(pack([$(($arg, $Arg::WIDTH)),*], &mut room), Self::call_directly)
                }
            }

            /// `None` if there is no direct entry. If there is one, each argument is one word.
            ///
            /// # Safety
            /// `words` must be the first part of each argument.
            #[inline(always)]
            unsafe fn call_directly(&self, words: &[Word]) -> Option<Result<R, Error>> {
                let (from_word, &[$($arg),*]) = (R::FROM_WORD?, words) else { return None };
                // SAFETY: the code was compiled for these types with `Entry::Registers`, and is kept alive by `self`.
                unsafe {
                    self.direct.call(|| &self.shared.0.settings, |code, status| {
                        let code: unsafe extern "C" fn(*mut Status, $($Arg::Register),*) -> R::Register =
                            std::mem::transmute(code);
                        from_word(code(status, $(Primitive::from_word($arg)),*).to_word())
                    })
                }
            }
        }
    };
}

arities!(a A, b B, c C, d D, e E, f F, g G, h H, i I, j J, k K, l L);

impl<A, R> Clone for Function<A, R> {
    fn clone(&self) -> Self {
        Self { direct: self.direct.clone(), shared: self.shared.clone(), signature: PhantomData }
    }
}

impl<A, R> fmt::Debug for Function<A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Function").field("source", &self.shared.0.source).finish_non_exhaustive()
    }
}
