//! The native back end: a JIT compiler built on Cranelift.

mod driver;
mod entry;
mod interface;
mod isa;
mod link;
mod loops;
mod lower;
mod scalar;
mod spill;

use std::fmt;

use cranelift_frontend::FunctionBuilder;

use self::driver::Functions;
use self::interface::refusal;
pub(crate) use self::interface::{Entry, Linked, Listing, RowsFn, SliceFn, Target, is_too_large, no_memory};
use self::isa::Effort;
use self::lower::Unit;
pub(crate) use super::pages::Pages;
use crate::diagnostic::Error;
use crate::runtime::math::CpuLevel;
use crate::tree::Program;
use crate::vectorize::{Plan, Work};

/// Whether this platform has the native back end.
pub(crate) const IS_AVAILABLE: bool = true;

/// Machine code, freed when dropped. It points into its program's assets, which must outlive it.
pub(crate) struct NativeCode {
    _pages: Pages,
    entry: usize,
    /// The most stack, in bytes, that any one of its functions takes.
    frame: usize,
}

impl NativeCode {
    pub fn compile(program: &Program, entry: Entry<'_>, target: Target) -> Result<Self, Error> {
        let Linked { pages, entries, frame } = functions(&Unit::new(program, target)?, entry).compile()?;
        Ok(Self { _pages: pages, entry: entries[program.functions.len()], frame })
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
    functions(&Unit::new(program, target)?, Entry::Slice).listing(listing)
}

/// Each of the program's functions, and then its entry.
fn functions<'a>(unit: &'a Unit<'_>, entry: Entry<'a>) -> Functions<impl FnMut(usize, FunctionBuilder<'_>)> {
    let Program { functions, nodes, .. } = unit.program;
    let mut values = vec![None; nodes.len()];
    let build = move |index: usize, b: FunctionBuilder<'_>| match functions.get(index) {
        Some(function) => entry::function(unit, b, &mut values, function),
        None => entry::entry(unit, b, &mut values, entry),
    };
    Functions { isa: unit.isa, effort: unit.effort, count: functions.len() + 1, size: nodes.len(), build }
}

/// A [`LoopFn`](crate::vectorize::LoopFn) for each of the plan's loops.
pub(crate) fn compile_loops(plan: &Plan, level: CpuLevel) -> Result<Linked, Error> {
    loop_functions(plan, level)?.compile()
}

pub(crate) fn list_loops(plan: &Plan, level: CpuLevel) -> Result<String, Error> {
    loop_functions(plan, level)?.listing(Listing::Assembly)
}

fn loop_functions(
    plan: &Plan,
    level: CpuLevel,
) -> Result<Functions<impl FnMut(usize, FunctionBuilder<'_>)>, Error> {
    let bodies: Vec<_> = plan.loops().map(|(_, body)| body).collect();
    let steps = || bodies.iter().flat_map(|body| &body.steps);
    let (count, size) = (bodies.len(), steps().count());
    let effort = Effort::new(size, || {
        steps().any(|step| matches!(step.work, Work::Binary(_)) && step.ty.is_integer())
    });
    let isa = isa::get(level, effort)?;
    let build = move |index: usize, b: FunctionBuilder<'_>| loops::function(isa, level, b, bodies[index]);
    Ok(Functions { isa, effort, count, size, build })
}

fn failure(cause: impl fmt::Debug) -> Error {
    refusal(format!("Cranelift could not compile the formula: {cause:?}"))
}
