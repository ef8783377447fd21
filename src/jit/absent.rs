//! The native back end in WebAssembly, which cannot run code that it writes.

#[expect(dead_code, reason = "nothing looks at a request before refusing it")]
mod interface;

pub(crate) use self::interface::{Entry, Linked, Listing, RowsFn, SliceFn, Target};
use crate::batch::plan::Plan;
use crate::diagnostic::Error;
use crate::runtime::math::CpuLevel;
use crate::tree::Program;

pub(crate) enum NativeCode {}

pub(crate) enum Pages {}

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
    Err(interface::refusal("WebAssembly cannot run native code".to_owned()))
}
