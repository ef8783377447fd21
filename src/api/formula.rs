//! Formulas whose inputs are known only at run time.

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::backend::cranelift;
use crate::backend::cranelift::{Listing, SliceFn};
use crate::batch::{self, Kernels};
use crate::compile::{Backend, CompilationUnit, Direct, Executable, Tiers, arguments};
use crate::diagnostic::Error;
use crate::layout::Shape;
use crate::runtime::Context;
use crate::value::{Primitive, Scalar, Type, Value};

/// A compiled formula, made by [`Engine::compile`](crate::Engine::compile).
///
/// Clones share the code, which is freed with the last of them. Any number of threads can
/// evaluate at once, and an evaluation on numbers takes no lock and allocates nothing.
///
/// ```
/// use formulift::{Engine, Type, Value};
///
/// let total = Engine::new().compile("price * qty", &[("price", Type::F64), ("qty", Type::I64)])?;
/// assert_eq!(total.eval(&[2.5.into(), 4.into()])?, Value::F64(10.0));
/// # Ok::<(), formulift::Error>(())
/// ```
#[derive(Clone)]
pub struct Formula {
    /// The native code, if `eval_f64` can call it with a slice of `arity` floats as it is.
    direct: Direct,
    arity: usize,
    pub(crate) shared: Arc<Shared>,
}

pub(crate) struct Shared {
    pub unit: CompilationUnit,
    pub code: Tiers,
    /// Whether it takes `f64`s and gives a number, so that `eval_f64` converts no argument.
    is_numeric: bool,
    pub kernels: Kernels,
    result_type: Type,
}

/// A form that a formula takes on its way to being run. See [`Formula::explain`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The typed tree, as the checker leaves it.
    Tree,
    /// The tree after constants are folded and repeated work is shared.
    Optimized,
    /// The optimised tree as a stack machine would run it.
    StackCode,
    /// Cranelift's intermediate representation.
    Ir,
    /// The machine's instructions.
    Assembly,
    /// The plan of a batch and the instructions of its loops, when each input that is a number or a text,
    /// optional or not, has a column, and the outputs have the types of the result.
    Batch,
}

impl Formula {
    pub(super) fn new(unit: CompilationUnit) -> Result<Self, Error> {
        let code = Tiers::new(&unit.settings, unit.program(None)?, unit.settings.options.backend)?;
        let (result, direct) = (&code.first.result, Direct::default());
        let is_numeric =
            result.as_scalar().is_some() && unit.inputs.iter().all(|input| input.shape == Shape::F64);
        if is_numeric {
            direct.aim_at(&code.first);
        }
        let (arity, result_type, kernels) = (unit.inputs.len(), result.ty(), Kernels::default());
        Ok(Self { direct, arity, shared: Arc::new(Shared { unit, code, is_numeric, kernels, result_type }) })
    }

    /// What runs it now, which is never [`Backend::Adaptive`] itself.
    pub fn backend(&self) -> Backend {
        self.shared.code.current().backend()
    }

    /// The text that was compiled.
    pub fn source(&self) -> &str {
        &self.shared.unit.source
    }

    /// The name and type of each input, in the order of the arguments.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = (&str, Type)> {
        self.shared.unit.inputs.iter().map(|input| (input.name.as_str(), input.shape.ty()))
    }

    /// The type of what [`eval`](Self::eval) gives.
    pub fn result_type(&self) -> &Type {
        &self.shared.result_type
    }

    /// Evaluates the formula, with an argument for each input. A number converts to the type of its
    /// input if nothing is lost.
    ///
    /// # Errors
    /// If the arguments do not match the inputs, or the formula fails.
    pub fn eval(&self, args: &[Value]) -> Result<Value, Error> {
        self.shared
            .code
            .run(|| self.shared.unit.native(), |executable, context| executable.eval(context, args))
    }

    /// Evaluates the formula on floats. This is the fast way to call a formula whose inputs are all
    /// `f64`. Any number or `bool` that it gives becomes an `f64`.
    ///
    /// ```
    /// # use formulift::{Engine, Type};
    /// let line = Engine::new().compile("a * x + 1", &[("a", Type::F64), ("x", Type::F64)])?;
    /// assert_eq!(line.eval_f64(&[2.0, 3.0])?, 7.0);
    /// # Ok::<(), formulift::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`eval`](Self::eval), and if the result is not a number or a `bool`, or may be null.
    #[inline(always)]
    pub fn eval_f64(&self, args: &[f64]) -> Result<f64, Error> {
        let mut word = std::mem::MaybeUninit::uninit();
        // SAFETY: the code is a `SliceFn` that reads an `f64` for each input and writes one word.
        // `self` keeps it alive.
        let direct = (args.len() == self.arity).then(|| unsafe {
            self.direct.call(
                || &self.shared.unit.settings,
                |code, status| {
                    std::mem::transmute::<*const u8, SliceFn>(code)(
                        status,
                        args.as_ptr().cast(),
                        word.as_mut_ptr(),
                    )
                },
            )
        });
        direct.flatten().unwrap_or_else(|| self.eval_f64_indirectly(args))
    }

    #[inline(never)]
    fn eval_f64_indirectly(&self, args: &[f64]) -> Result<f64, Error> {
        let Shared { unit, code, is_numeric, .. } = &*self.shared;
        let (&Shape::Scalar(ty), true) = (&code.first.result, *is_numeric && args.len() == self.arity) else {
            return self.eval_f64_converting(args);
        };
        let call = |executable: &Executable, context: &mut Context<'_>| {
            self.direct.aim_at(executable);
            let mut result = [0];
            // SAFETY: each input is an `f64`, whose word is its bits, and the result is one word.
            unsafe {
                executable.run(
                    context,
                    std::slice::from_raw_parts(args.as_ptr().cast(), args.len()),
                    &mut result,
                )
            }?;
            Ok(f64::from_word(Scalar::F64.canonical(ty.cast(result[0], Scalar::F64))))
        };
        code.run(|| unit.native(), call)
    }

    #[inline(never)]
    fn eval_f64_converting(&self, args: &[f64]) -> Result<f64, Error> {
        let Shared { unit, code, .. } = &*self.shared;
        arguments::check_count(&unit.inputs, args.len(), "argument")?;
        if let Shape::Optional(_) = code.first.result {
            return Err(unit.mismatch(&code.first.result, &Shape::F64));
        }
        let result = self.eval(&args.iter().copied().map(Value::F64).collect::<SmallVec<[_; 12]>>())?;
        let number = result.as_f64().or(result.as_bool().map(f64::from));
        number.ok_or_else(|| {
            Error::usage(format!("the formula gives {}, but f64 is asked for", self.result_type()))
        })
    }

    /// Shows the formula at one stage of its compilation, whichever back end runs it. The text is
    /// for people, and its layout may change. It can hold addresses in the host's memory.
    ///
    /// ```
    /// # use formulift::{Engine, Stage, Type};
    /// let formula = Engine::new().compile("x + 2 * 1.5", &[("x", Type::F64)])?;
    /// assert_eq!(formula.explain(Stage::Tree), "ADD(x, MUL(2.0, 1.5))\n");
    /// assert_eq!(formula.explain(Stage::StackCode), "push x\npush 3.0\nadd\n");
    /// # Ok::<(), formulift::Error>(())
    /// ```
    pub fn explain(&self, stage: Stage) -> String {
        let unit = &self.shared.unit;
        let native = |listing| cranelift::listing(&unit.program(None)?, unit.settings.target(), listing);
        let text = match stage {
            Stage::Tree => unit.tree().map(|program| program.to_string()),
            Stage::Optimized => unit.program(None).map(|program| program.to_string()),
            Stage::StackCode => unit.program(None).map(|program| program.stack_code()),
            Stage::Ir => native(Listing::Ir),
            Stage::Assembly => native(Listing::Assembly),
            Stage::Batch => batch::explain(unit, &self.shared.code.first.result),
        };
        text.unwrap_or_else(|error| format!("{error}\n"))
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Formula")
            .field("source", &self.source())
            .field("inputs", &self.inputs().collect::<Vec<_>>())
            .field("result_type", self.result_type())
            .finish()
    }
}
