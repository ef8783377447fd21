//! A program that is ready to run, on either back end.

use std::sync::Arc;

use super::facts::Facts;
use super::{Backend, Settings, arguments};
use crate::backend::cranelift::{Entry, NativeCode, SliceFn, is_too_large};
use crate::backend::interpret::Bytecode;
use crate::diagnostic::{Code, Diagnostic, Error, Span};
use crate::dialect::Loaded;
use crate::layout::Shape;
use crate::limits::Limit;
use crate::runtime::{Context, Problem, Scratch, Stop, marshal};
use crate::support::stack;
use crate::support::stack::SMALL_FRAME;
use crate::tree::{Assets, Input, Program};
use crate::value::{Value, Word};

pub(crate) struct Executable {
    body: Body,
    /// What the body points into, if anything.
    _assets: Option<Box<Assets>>,
    pub settings: Arc<Settings>,
    pub inputs: Arc<[Input]>,
    pub result: Shape,
    /// The number of words in the arguments, and in the result.
    pub widths: (usize, usize),
    globals: usize,
    /// Whether the program runs with no globals, and on any stack.
    is_plain: bool,
    pub facts: Facts,
}

enum Body {
    Native(NativeCode),
    /// Native code with some other entry than [`Entry::Slice`].
    Special(NativeCode),
    Interpreted(Bytecode),
}

/// Whatever the limit on memory, no call takes more stack than this.
const LARGEST_STACK: usize = 1 << 30;

impl Executable {
    /// Compiles `program` for `backend`. A program that is too large for native code is
    /// interpreted.
    pub fn new(settings: &Arc<Settings>, program: Program, backend: Backend) -> Result<Self, Error> {
        match backend {
            Backend::Cranelift => Self::native_if_small(settings, program, Entry::Slice, Body::Native),
            Backend::Interpreter | Backend::Adaptive => Ok(Self::interpreted(settings, program)),
        }
    }

    /// As [`new`](Self::new), for a program that calls the functions of others, and so must have their back end.
    pub fn in_session(settings: &Arc<Settings>, program: Program) -> Result<Self, Error> {
        if settings.options.backend != Backend::Cranelift {
            return Ok(Self::interpreted(settings, program));
        }
        let code = NativeCode::compile(&program, Entry::Slice, settings.target())?;
        Ok(Self::with_body(settings, program, Body::Native(code)))
    }

    /// Native code that has some other entry than [`Entry::Slice`], which takes just a
    /// [`Status`](crate::runtime::Status). It must not be [run](Self::run). A program that is too large for that is
    /// interpreted, and [has no special entry](Self::has_special_entry).
    pub fn with_entry(settings: &Arc<Settings>, program: Program, entry: Entry<'_>) -> Result<Self, Error> {
        assert!(!program.needs_context());
        Self::native_if_small(settings, program, entry, Body::Special)
    }

    fn native_if_small(
        settings: &Arc<Settings>,
        program: Program,
        entry: Entry<'_>,
        body: fn(NativeCode) -> Body,
    ) -> Result<Self, Error> {
        match NativeCode::compile(&program, entry, settings.target()) {
            Err(error) if is_too_large(&error) => Ok(Self::interpreted(settings, program)),
            code => Ok(Self::with_body(settings, program, body(code?))),
        }
    }

    fn interpreted(settings: &Arc<Settings>, mut program: Program) -> Self {
        // The code points at the faults, so they cannot move later.
        program.assets.faults.shrink_to_fit();
        let code = Bytecode::new(&program, settings.options.level);
        Self::with_body(settings, program, Body::Interpreted(code))
    }

    fn with_body(settings: &Arc<Settings>, program: Program, body: Body) -> Self {
        let facts = Facts::of(&program);
        let is_shallow = match &body {
            Body::Native(code) | Body::Special(code) => {
                facts.call_depth == Some(0) && code.frame() <= SMALL_FRAME
            }
            Body::Interpreted(_) => true,
        };
        Self {
            body,
            settings: settings.clone(),
            widths: (program.inputs.iter().map(|input| input.shape.width()).sum(), program.result.width()),
            is_plain: is_shallow && program.globals == 0,
            facts,
            globals: program.globals,
            inputs: program.inputs,
            result: program.result,
            _assets: (!program.assets.is_empty()).then(|| Box::new(program.assets)),
        }
    }

    /// The entry of native code.
    pub fn entry(&self) -> Option<*const u8> {
        match &self.body {
            Body::Native(code) | Body::Special(code) => Some(code.entry()),
            Body::Interpreted(_) => None,
        }
    }

    /// The entry, if it can be called with just a [`Status`](crate::runtime::Status) and on any stack.
    #[inline]
    pub fn direct_entry(&self) -> Option<*const u8> {
        self.entry().filter(|_| !self.facts.needs_context && self.frame() <= SMALL_FRAME)
    }

    pub fn has_special_entry(&self) -> bool {
        matches!(self.body, Body::Special(_))
    }

    pub fn backend(&self) -> Backend {
        if self.entry().is_some() { Backend::Cranelift } else { Backend::Interpreter }
    }

    fn frame(&self) -> usize {
        match &self.body {
            Body::Native(code) | Body::Special(code) => code.frame(),
            Body::Interpreted(_) => 0,
        }
    }

    /// Runs `call` where there is stack for the program's entry.
    #[inline]
    pub fn with_stack<T>(&self, call: impl FnOnce() -> T) -> Result<T, Error> {
        stack::reserve(self.frame(), call).map_err(no_stack)
    }

    /// # Safety
    /// `args` must be the parts of the inputs, and live as long as `context`. `results` must have
    /// room for the parts of the result, which are valid while `context` and `self` are.
    #[inline(always)]
    pub unsafe fn run(
        &self,
        context: &mut Context<'_>,
        args: &[Word],
        results: &mut [Word],
    ) -> Result<(), Error> {
        debug_assert_eq!((args.len(), results.len()), self.widths);
        // SAFETY: passed on to the caller, and `self` owns the assets. A program that has failed is alive.
        unsafe {
            match &self.body {
                _ if !self.is_plain => return self.run_with_room(context, args, results),
                Body::Native(code) => enter(code, context, args, results),
                Body::Interpreted(code) => code.run(context, args, results),
                Body::Special(_) => unreachable!("it is called through its entry"),
            }
            if context.status.failed() { Err(context.error()) } else { Ok(()) }
        }
    }

    /// As [`run`](Self::run), for a program that needs globals or stack.
    #[inline(never)]
    unsafe fn run_with_room(
        &self,
        context: &mut Context<'_>,
        args: &[Word],
        results: &mut [Word],
    ) -> Result<(), Error> {
        let mut globals = Scratch::new();
        if self.globals > 0 {
            let words = globals.row(self.globals);
            words.fill(0);
            context.globals = words.as_mut_ptr();
        }
        // SAFETY: the globals are as a program starts with them; the rest is promised by the caller.
        unsafe { self.run_among(self.frame(), context, args, results) }
    }

    /// As [`run`](Self::run), with globals that are set, and functions whose largest `frame` is given.
    #[inline]
    unsafe fn run_among(
        &self,
        frame: usize,
        context: &mut Context<'_>,
        args: &[Word],
        results: &mut [Word],
    ) -> Result<(), Error> {
        debug_assert_eq!((args.len(), results.len()), self.widths);
        match &self.body {
            Body::Native(code) => {
                let depth = context.depth;
                let calls = self.allow_calls(context, frame);
                // The call that is refused has taken its frame by then, as has `main`.
                let frames = if calls == 0 { 1 } else { calls + 2 };
                // SAFETY: promised by the caller.
                stack::reserve(frames * frame, || unsafe { enter(code, context, args, results) })
                    .map_err(no_stack)?;
                if context.status.failed() && context.depth < depth {
                    // SAFETY: the program that failed is alive.
                    unsafe { self.blame_stack(context) };
                }
            }
            // SAFETY: `self` owns the assets, and the caller vouches for the arguments.
            Body::Interpreted(code) => unsafe { code.run(context, args, results) },
            Body::Special(_) => unreachable!("it is called through its entry"),
        }
        // SAFETY: the program that failed is alive.
        if context.status.failed() { Err(unsafe { context.error() }) } else { Ok(()) }
    }

    /// How many calls can be under way. The limit on memory bounds the stack that they take too.
    #[inline]
    fn allow_calls(&self, context: &mut Context<'_>, frame: usize) -> usize {
        if self.facts.call_depth == Some(0) {
            return 0;
        }
        let stack = self.settings.config.limits.memory.clamp(4 << 20, LARGEST_STACK);
        context.depth = context.depth.min((stack / frame) as u64);
        self.facts.call_depth.unwrap_or(usize::MAX).min(context.depth as usize)
    }

    /// If calls went too deep, makes the error blame the size of the stack, and not the limit on
    /// their number.
    ///
    /// # Safety
    /// As for [`Context::error`].
    #[cold]
    unsafe fn blame_stack(&self, context: &mut Context<'_>) {
        // SAFETY: promised by the caller.
        if matches!(unsafe { &(*context.status.fault).problem }, Problem::Limit(Limit::CallDepth)) {
            *context.stop = Some(match self.settings.config.limits.memory {
                ..=LARGEST_STACK => Limit::Memory.into(),
                _ => Stop::new(
                    Code::Limit,
                    "the formula recurses too deeply: its calls need more than 1 GiB of stack",
                ),
            });
        }
    }

    pub fn eval(&self, context: &mut Context<'_>, args: &[Value]) -> Result<Value, Error> {
        arguments::check_count(&self.inputs, args.len(), "argument")?;
        let mut scratch = Scratch::new();
        let words = scratch.row(self.widths.0 + self.widths.1);
        let (parts, results) = words.split_at_mut(self.widths.0);
        let mut slots = parts.iter_mut();
        for (input, arg) in self.inputs.iter().zip(args) {
            arguments::encode(context, input, arg, &mut slots)?;
        }
        // SAFETY: the arguments were encoded for these inputs, and outlive the context.
        unsafe {
            self.run(context, parts, results)?;
            marshal::decode(context, results, &self.result).map_err(|stop| self.stopped(stop))
        }
    }

    #[cold]
    pub fn stopped(&self, stop: Stop) -> Error {
        stop.into_error(&self.settings.config.limits)
    }
}

impl Loaded for Executable {
    fn frame(&self) -> usize {
        self.frame()
    }

    unsafe fn eval(&self, context: &mut Context<'_>, frame: usize) -> Result<Value, Error> {
        let mut scratch = Scratch::new();
        let results = scratch.row(self.widths.1);
        // SAFETY: the program has no inputs, and the caller vouches for the globals.
        unsafe {
            self.run_among(frame.max(self.frame()), context, &[], results)?;
            marshal::decode(context, results, &self.result).map_err(|stop| self.stopped(stop))
        }
    }
}

/// # Safety
/// As for [`Executable::run`]. The code must have [`Entry::Slice`], and stack enough.
#[inline(always)]
unsafe fn enter(code: &NativeCode, context: &mut Context<'_>, args: &[Word], results: &mut [Word]) {
    // SAFETY: promised by the caller, and a context starts with a status.
    unsafe {
        let entry = std::mem::transmute::<*const u8, SliceFn>(code.entry());
        entry(std::ptr::from_mut(context).cast(), args.as_ptr(), results.as_mut_ptr());
    }
}

#[cold]
fn no_stack(cause: std::io::Error) -> Error {
    let message = format!("the formula needs more stack than the system gives: {cause}");
    let help = "the application can ask for less with `Limits::with_call_depth` or `Limits::with_memory`";
    Error::unplaced(Diagnostic::new(Code::Limit, Span::default(), message).with_help(help))
}
