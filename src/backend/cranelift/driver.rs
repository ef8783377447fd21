//! Drives Cranelift to compile a set of functions, or to list them.

use std::cell::Cell;
use std::fmt::Write;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::{Context, ir};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::interface::too_large;
use super::isa::Effort;
use super::link::Linker;
use super::{Linked, Listing, failure, spill};
use crate::diagnostic::Error;
use crate::support::stack;

/// Functions that call each other by their numbers.
pub(super) struct Functions<F> {
    pub isa: &'static OwnedTargetIsa,
    pub effort: Effort,
    pub count: usize,
    /// About how many operations they have in all.
    pub size: usize,
    /// Builds the IR of the function that has the given number.
    pub build: F,
}

/// Cranelift's buffers, which each thread keeps from one formula to the next.
struct Buffers {
    context: Context,
    frontend: FunctionBuilderContext,
}

thread_local! {
    static BUFFERS: Cell<Option<Box<Buffers>>> = const { Cell::new(None) };
}

impl<F: FnMut(usize, FunctionBuilder<'_>)> Functions<F> {
    pub fn compile(self) -> Result<Linked, Error> {
        let (isa, mut linker) = (self.isa, Linker::new(self.isa, self.count));
        self.each(|context| {
            context.compile(&**isa, &mut ControlPlane::default()).map_err(|error| failure(error.inner))?;
            linker.append(context)
        })?;
        linker.finish()
    }

    pub fn listing(self, listing: Listing) -> Result<String, Error> {
        let (isa, mut text) = (self.isa, String::new());
        self.each(|context| {
            if listing == Listing::Ir {
                return write!(text, "{}", context.func.display()).map_err(failure);
            }
            context.set_disasm(true);
            let code = context
                .compile(&**isa, &mut ControlPlane::default())
                .map_err(|error| failure(error.inner))?;
            text.extend(code.vcode.as_deref());
            Ok(())
        })?;
        Ok(text)
    }

    /// Builds each function, and hands it to `finish`.
    fn each(mut self, mut finish: impl FnMut(&mut Context) -> Result<(), Error>) -> Result<(), Error> {
        /// Buffers that have grown for more operations than this are not kept.
        const ORDINARY_SIZE: usize = 4096;
        /// The most instructions and blocks in all. Cranelift takes about 3 µs and 700 bytes for each, and
        /// code this long waits for memory so often that the interpreter is nearly as quick.
        const BUDGET: usize = 1_000_000;
        let mut budget = BUDGET;
        let new = || Box::new(Buffers { context: Context::new(), frontend: FunctionBuilderContext::new() });
        let mut buffers = BUFFERS.try_with(Cell::take).ok().flatten().unwrap_or_else(new);
        stack::reserve(512 << 10, || {
            (0..self.count).try_for_each(|index| {
                let Buffers { context, frontend } = &mut *buffers;
                context.clear();
                context.func.name = ir::UserFuncName::user(0, index as u32);
                (self.build)(index, FunctionBuilder::new(&mut context.func, frontend));
                if self.effort == Effort::Linear {
                    spill::across_regions(&mut context.func);
                }
                let size = context.func.dfg.num_insts() + context.func.dfg.num_blocks();
                budget = budget.checked_sub(size).ok_or_else(too_large)?;
                finish(context)
            })
        })
        .map_err(failure)??;
        if self.size <= ORDINARY_SIZE {
            // While the thread is ending there is nowhere to keep the buffers.
            let _ = BUFFERS.try_with(|slot| slot.set(Some(buffers)));
        }
        Ok(())
    }
}
