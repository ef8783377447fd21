//! Joins compiled functions into one run of executable pages.

use std::io;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::{Context, ir};
use cranelift_jit::{BranchProtection, JITBuilder, JITMemoryKind, JITMemoryProvider, JITModule};
use cranelift_module::{FuncId, Module, ModuleReloc, ModuleResult, default_libcall_names};

use super::{Linked, failure, no_memory};
use crate::diagnostic::Error;
use crate::pages::Pages;
use crate::runtime::math::basic;

/// The machine code of one function, before it has an address.
pub(super) struct Object {
    bytes: Vec<u8>,
    relocations: Vec<ModuleReloc>,
    /// The stack that a call of it takes, in bytes.
    frame: usize,
}

impl Object {
    /// A cache line, so that a short function is fetched at once.
    const ALIGNMENT: usize = 64;

    /// Takes the function that `context` has just compiled.
    pub fn new(context: &Context) -> Self {
        let buffer = &context.compiled_code().expect("the function was compiled").buffer;
        let id = FuncId::from_u32(context.func.name.get_user().map_or(0, |name| name.index));
        let relocations =
            buffer.relocs().iter().map(|reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, id));
        // Beyond the frame proper lie the return address, the frame pointer, and any arguments.
        let widest_call = context.func.dfg.signatures.values().chain([&context.func.signature]);
        let arguments = widest_call.map(|signature| signature.params.len()).max().unwrap_or(0);
        let frame = buffer.frame_layout().map_or(0, |layout| layout.frame_to_fp_offset as usize)
            + 8 * (4 + arguments);
        Self { bytes: buffer.data().to_vec(), relocations: relocations.collect(), frame }
    }

    /// The most room that it can take, with the veneer that AArch64 may add for each call.
    fn room(&self) -> usize {
        let veneers = if cfg!(target_arch = "aarch64") { 24 * self.relocations.len() } else { 0 };
        (self.bytes.len() + veneers).next_multiple_of(Self::ALIGNMENT)
    }
}

pub(super) fn link(isa: &OwnedTargetIsa, objects: &[Object]) -> Result<Linked, Error> {
    let size = objects.iter().map(Object::room).sum();
    let write = |start: *mut u8| {
        let mut builder = JITBuilder::with_isa(isa.clone(), default_libcall_names());
        builder.symbol_lookup_fn(Box::new(library_call));
        builder.memory_provider(Box::new(Cursor { next: start as usize, end: start as usize + size }));
        let mut module = JITModule::new(builder);
        // Declaring in order gives each function the number by which the others call it.
        let signature = ir::Signature::new(isa.default_call_conv());
        for object in objects {
            let id = module.declare_anonymous_function(&signature).map_err(failure)?;
            let alignment = Object::ALIGNMENT as u64;
            module
                .define_function_bytes(id, alignment, &object.bytes, &object.relocations)
                .map_err(failure)?;
        }
        module.finalize_definitions().map_err(failure)?;
        Ok((0..objects.len())
            .map(|id| module.get_finalized_function(FuncId::from_u32(id as u32)) as usize)
            .collect())
    };
    let (pages, entries) = Pages::fill(size, write).map_err(no_memory)?;
    Ok(Linked {
        pages,
        entries: entries?,
        frame: objects.iter().map(|object| object.frame).max().unwrap_or(0),
    })
}

/// Hands the module pieces of pages that [`Pages`] owns and protects.
struct Cursor {
    next: usize,
    end: usize,
}

impl JITMemoryProvider for Cursor {
    fn allocate(&mut self, size: usize, align: u64, _: JITMemoryKind) -> io::Result<*mut u8> {
        let start = self.next.next_multiple_of(align as usize);
        self.next = start + size;
        if self.next <= self.end { Ok(start as *mut u8) } else { Err(io::ErrorKind::OutOfMemory.into()) }
    }

    unsafe fn free_memory(&mut self) {}

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        Ok(())
    }
}

/// What Cranelift calls in place of the instructions that an old processor lacks.
fn library_call(name: &str) -> Option<*const u8> {
    macro_rules! functions {
        ($($name:ident($($arg:ident),*): $ty:ty = $function:path,)*) => {
            match name {
                $(stringify!($name) => {
                    extern "C" fn $name($($arg: $ty),*) -> $ty {
                        $function($($arg),*)
                    }
                    Some($name as *const u8)
                })*
                _ => None,
            }
        };
    }
    functions! {
        floor(x): f64 = basic::floor,
        ceil(x): f64 = basic::ceil,
        trunc(x): f64 = basic::trunc,
        fma(x, y, z): f64 = basic::fma,
        floorf(x): f32 = libm::floorf,
        ceilf(x): f32 = libm::ceilf,
        truncf(x): f32 = libm::truncf,
        fmaf(x, y, z): f32 = basic::fma_f32,
    }
}
