//! The native back end on a platform that forbids generated code, or that Cranelift has no code generator for.

#[expect(dead_code, reason = "nothing looks at a request before refusing it")]
mod interface;

#[cfg(target_arch = "x86_64")]
pub(crate) use self::interface::no_memory;
pub(crate) use self::interface::{Entry, Linked, Listing, RowsFn, SliceFn, Target, is_too_large};
use crate::diagnostic::Error;
use crate::runtime::math::CpuLevel;
use crate::tree::Program;
use crate::vectorize::Plan;

pub(crate) const IS_AVAILABLE: bool = false;

pub(crate) enum NativeCode {}

pub(crate) enum Pages {}

#[cfg(target_arch = "x86_64")]
impl Pages {
    pub fn holding(_: &[u8]) -> std::io::Result<(Self, usize)> {
        Err(std::io::ErrorKind::Unsupported.into())
    }
}

impl NativeCode {
    pub fn compile(_: &Program, _: Entry<'_>, _: Target) -> Result<Self, Error> {
        refuse()
    }

    pub fn entry(&self) -> *const u8 {
        match *self {}
    }

    pub fn frame(&self) -> usize {
        match *self {}
    }
}

pub(crate) fn listing(_: &Program, _: Target, _: Listing) -> Result<String, Error> {
    refuse()
}

pub(crate) fn compile_loops(_: &Plan, _: CpuLevel) -> Result<Linked, Error> {
    refuse()
}

/// The plan is still worth showing, as the interpreter runs it.
pub(crate) fn list_loops(_: &Plan, _: CpuLevel) -> Result<String, Error> {
    Ok(String::new())
}

fn refuse<T>() -> Result<T, Error> {
    let platform = if cfg!(target_family = "wasm") { "WebAssembly" } else { "this platform" };
    Err(interface::refusal(format!("{platform} cannot run native code")))
}
