//! Formulas whose inputs are known only at run time.

use std::fmt;
use std::sync::Arc;

use super::column;
use crate::batch::{self, Kernels};
use crate::compile::{Direct, Executable, Recipe, arguments};
use crate::diagnostic::Error;
use crate::interpret::StackCode;
use crate::jit::{self, Listing, SliceFn};
use crate::runtime::{Context, Scratch, marshal};
use crate::value::{Shape, Type, Value};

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
    pub(super) shared: Arc<Shared>,
}

pub(super) struct Shared {
    pub recipe: Recipe,
    pub executable: Executable,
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
    /// The interpreter's stack code.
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
    pub(super) fn new(recipe: Recipe) -> Result<Self, Error> {
        let executable =
            Executable::new(&recipe.settings, recipe.program(None)?, recipe.settings.options.backend)?;
        let is_numeric = executable.result.as_scalar().is_some()
            && recipe.inputs.iter().all(|input| input.shape == Shape::F64);
        let direct = if is_numeric { Direct::of(&executable) } else { Direct::default() };
        let result_type = executable.result.ty();
        Ok(Self {
            direct,
            arity: recipe.inputs.len(),
            shared: Arc::new(Shared { recipe, executable, kernels: Kernels::default(), result_type }),
        })
    }

    /// The text that was compiled.
    pub fn source(&self) -> &str {
        &self.shared.recipe.source
    }

    /// The name and type of each input, in the order of the arguments.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = (&str, Type)> {
        self.shared.recipe.inputs.iter().map(|input| (input.name.as_str(), input.shape.ty()))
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
        self.shared.executable.eval(args)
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
                || &self.shared.executable,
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
        let executable = &self.shared.executable;
        arguments::check_count(&executable.inputs, args.len(), "argument")?;
        if let Shape::Optional(_) = executable.result {
            return Err(self.shared.recipe.mismatch(&executable.result, &Shape::F64));
        }
        let mut context = Context::new(&executable.settings.terms);
        let mut scratch = Scratch::new();
        let words = scratch.row(executable.widths.0 + executable.widths.1);
        let (parts, results) = words.split_at_mut(executable.widths.0);
        let mut slots = parts.iter_mut();
        for (input, &arg) in executable.inputs.iter().zip(args) {
            arguments::encode(&mut context, input, &Value::F64(arg), &mut slots)?;
        }
        // SAFETY: the arguments were encoded for these inputs, and a float borrows nothing.
        let result = unsafe {
            executable.run(&mut context, parts, results)?;
            marshal::decode(&mut context, results, &executable.result)
                .map_err(|stop| executable.stopped(stop))?
        };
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
        let recipe = &self.shared.recipe;
        let level = recipe.settings.options.level;
        let native = |listing| jit::listing(&recipe.program(None)?, recipe.settings.target(), listing);
        let text = match stage {
            Stage::Tree => recipe.tree().map(|program| program.to_string()),
            Stage::Optimized => recipe.program(None).map(|program| program.to_string()),
            Stage::StackCode => recipe.program(None).map(|program| StackCode::listing(&program, level)),
            Stage::Ir => native(Listing::Ir),
            Stage::Assembly => native(Listing::Assembly),
            Stage::Batch => batch::explain(recipe, &self.shared.executable.result, column::kind),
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
