//! Formulas with a Rust signature, which is checked once.

use std::fmt;
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::sync::Arc;

use super::signature::sealed;
use super::{Argument, Arguments, Output};
use crate::compile::{Backend, Direct, Executable, Recipe};
use crate::diagnostic::Error;
use crate::jit::Entry;
use crate::runtime::{Context, Scratch, Status};
use crate::tree::Input;
use crate::value::{HostParts, Primitive, Scalar, Shape, Word};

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
    executable: Arc<Executable>,
    source: Arc<str>,
    signature: PhantomData<fn(A) -> R>,
}

impl<A: Arguments, R: Output> Function<A, R> {
    pub(super) fn new(recipe: &Recipe) -> Result<Self, Error> {
        let (executable, direct) = compile(recipe, &A::registers(), &R::shape())?;
        Ok(Self {
            direct,
            executable: Arc::new(executable),
            source: recipe.source.clone(),
            signature: PhantomData,
        })
    }

    /// The text that was compiled.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// # Safety
    /// `args` must be the parts of an `A`, and there must be no direct entry.
    #[inline(never)]
    unsafe fn call_indirectly(&self, args: &[Word]) -> Result<R, Error> {
        let executable = &*self.executable;
        let mut context = Context::new(&executable.settings.terms);
        let mut scratch = Scratch::new();
        let results = scratch.row(executable.widths.1);
        // SAFETY: the program was compiled for the shapes of `A`, and delivers an `R`.
        unsafe {
            executable.run(&mut context, args, results)?;
            R::decode(&mut context, results, &executable.result).map_err(|stop| executable.stopped(stop))
        }
    }
}

fn compile(recipe: &Recipe, registers: &[Scalar], result: &Shape) -> Result<(Executable, Direct), Error> {
    let backend = recipe.settings.options.backend;
    let mut program = recipe.program(Some(result))?;
    let is_carried = |(input, &register): (&Input, &Scalar)| {
        input.shape.width() == 1 && (input.shape == Shape::F64) == (register == Scalar::F64)
    };
    let fits_registers = result.as_scalar().is_some() && recipe.inputs.iter().zip(registers).all(is_carried);
    if backend == Backend::Cranelift && fits_registers && !program.needs_context() {
        let executable = Executable::with_entry(&recipe.settings, program, Entry::Registers)?;
        let direct = Direct::of(&executable);
        if direct.exists() {
            return Ok((executable, direct));
        }
        // Its frame is so large that a call must first see to the stack.
        program = recipe.program(Some(result))?;
    }
    Ok((Executable::new(&recipe.settings, program, backend)?, Direct::default()))
}

/// Closes the gaps between the arguments, of whose parts only the first few count.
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
                if let Some(from_word) = R::FROM_WORD {
                    // SAFETY: the code was compiled for these types with `Entry::Registers`, and is
                    // kept alive by `self`.
                    let outcome = unsafe {
                        self.direct.call(|| &self.executable, |code, status| {
                            let code: unsafe extern "C" fn(*mut Status, $($Arg::Register),*) -> R::Register =
                                std::mem::transmute(code);
                            from_word(code(status, $(Primitive::from_word($arg[0])),*).to_word())
                        })
                    };
                    if let Some(outcome) = outcome {
                        return outcome;
                    }
                }
                let mut room = MaybeUninit::uninit();
                let parts = pack([$(($arg, $Arg::WIDTH)),*], &mut room);
                // SAFETY: the arguments are borrowed for the whole call, and only a scalar result
                // has a direct entry.
                unsafe { self.call_indirectly(parts) }
            }
        }
    };
}

arities!(a A, b B, c C, d D, e E, f F, g G, h H, i I, j J, k K, l L);

impl<A, R> Clone for Function<A, R> {
    fn clone(&self) -> Self {
        Self { executable: self.executable.clone(), source: self.source.clone(), ..*self }
    }
}

impl<A, R> fmt::Debug for Function<A, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Function").field("source", &self.source).finish_non_exhaustive()
    }
}
