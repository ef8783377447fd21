//! The native back end, on Cranelift.

mod entry;
mod isa;
mod link;
mod lower;
mod scalar;
mod spill;
mod stages;
mod vector;

use std::cell::Cell;
use std::fmt::{self, Write};

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::{Context, ir};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

pub(crate) use self::entry::{BatchFn, Entry, SliceFn};
use self::isa::Effort;
use self::link::Object;
use self::lower::Unit;
pub(crate) use self::stages::Stages;
use crate::diagnostic::{Code, Diagnostic, Error, Span};
use crate::pages::Pages;
use crate::runtime::math::CpuLevel;
use crate::tree::Program;

/// Machine code, freed when dropped. It points into its program's assets, which must outlive it.
pub(crate) struct NativeCode {
    _pages: Pages,
    entry: usize,
    /// The most stack, in bytes, that any one of its functions takes.
    frame: usize,
}

/// What code depends on, beside its program.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub level: CpuLevel,
    /// The limit on an evaluation's steps.
    pub steps: u64,
}

/// What [`listing`] shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Listing {
    Ir,
    Assembly,
}

impl NativeCode {
    pub fn compile(program: &Program, entry: Entry<'_>, target: Target) -> Result<Self, Error> {
        let unit = Unit::new(program, target)?;
        let mut objects = Vec::with_capacity(program.functions.len() + 1);
        each_function(&unit, entry, |context| {
            context
                .compile(&**unit.isa, &mut ControlPlane::default())
                .map_err(|error| failure(error.inner))?;
            objects.push(Object::new(context));
            Ok(())
        })?;
        let (pages, entry) = link::link(unit.isa, &objects)?;
        Ok(Self { _pages: pages, entry, frame: objects.iter().map(|object| object.frame).max().unwrap_or(0) })
    }

    /// The address to call, with the signature of the [`Entry`] that was asked for.
    pub fn entry(&self) -> *const u8 {
        self.entry as *const u8
    }

    pub fn frame(&self) -> usize {
        self.frame
    }
}

pub(crate) fn listing(program: &Program, target: Target, listing: Listing) -> Result<String, Error> {
    let unit = Unit::new(program, target)?;
    let mut text = String::new();
    each_function(&unit, Entry::Slice, |context| {
        if listing == Listing::Ir {
            return write!(text, "{}", context.func.display()).map_err(failure);
        }
        context.set_disasm(true);
        let code = context
            .compile(&**unit.isa, &mut ControlPlane::default())
            .map_err(|error| failure(error.inner))?;
        text.extend(code.vcode.as_deref());
        Ok(())
    })?;
    Ok(text)
}

/// Cranelift's buffers, which each thread keeps from one formula to the next.
struct Workshop {
    context: Context,
    frontend: FunctionBuilderContext,
}

thread_local! {
    static WORKSHOP: Cell<Option<Box<Workshop>>> = const { Cell::new(None) };
}

/// Lowers each of the program's functions and then its entry, and hands them to `finish`.
fn each_function(
    unit: &Unit<'_>,
    entry: Entry<'_>,
    mut finish: impl FnMut(&mut Context) -> Result<(), Error>,
) -> Result<(), Error> {
    /// Buffers that have grown for a larger program than this are not kept.
    const ORDINARY_NODES: usize = 4096;
    let new = || Box::new(Workshop { context: Context::new(), frontend: FunctionBuilderContext::new() });
    let mut workshop = WORKSHOP.try_with(Cell::take).ok().flatten().unwrap_or_else(new);
    let mut values = vec![None; unit.program.nodes.len()];
    stacker::maybe_grow(512 << 10, 4 << 20, || {
        (0..=unit.program.functions.len()).try_for_each(|index| {
            let Workshop { context, frontend } = &mut *workshop;
            context.clear();
            context.func.name = ir::UserFuncName::user(0, index as u32);
            let builder = FunctionBuilder::new(&mut context.func, frontend);
            match unit.program.functions.get(index) {
                Some(function) => entry::function(unit, builder, &mut values, function),
                None => entry::entry(unit, builder, &mut values, entry),
            }
            if unit.effort == Effort::Hasty {
                spill::across_blocks(&mut context.func);
            }
            finish(context)
        })
    })?;
    if unit.program.nodes.len() <= ORDINARY_NODES {
        // While the thread is ending there is nowhere to keep them.
        let _ = WORKSHOP.try_with(|slot| slot.set(Some(workshop)));
    }
    Ok(())
}

fn failure(cause: impl fmt::Debug) -> Error {
    refusal(format!("Cranelift could not compile the formula: {cause:?}"))
}

fn refusal(message: String) -> Error {
    let help = "`Engine::builder().backend(Backend::Interpreter)` runs formulas without native code";
    Error::unplaced(Diagnostic::new(Code::Backend, Span::default(), message).with_help(help))
}
