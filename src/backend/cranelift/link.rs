//! Joins compiled functions into one run of executable pages.

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{ExternalName, Function, LibCall};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::{Context, FinalizedMachReloc, FinalizedRelocTarget, TextSectionBuilder};

use super::{Linked, failure, no_memory};
use crate::backend::pages::Pages;
use crate::diagnostic::Error;
use crate::runtime::math::basic;

/// Lays out functions in the order of their numbers. Cranelift resolves the relative calls among them, for any
/// processor, and absolute addresses are filled in once the code has its pages.
pub(super) struct Linker {
    text: Box<dyn TextSectionBuilder>,
    /// Where each function starts in the text section.
    starts: Vec<usize>,
    absolutes: Vec<Absolute>,
    /// The most stack, in bytes, that any one function takes.
    frame: usize,
}

/// Eight bytes of the text section that must hold an address.
struct Absolute {
    offset: usize,
    symbol: Symbol,
    addend: isize,
}

enum Symbol {
    Function(usize),
    Library(*const u8),
}

impl Linker {
    /// The alignment of a function: a cache line, so that a short function is fetched at once.
    const ALIGNMENT: u32 = 64;

    pub fn new(isa: &OwnedTargetIsa, functions: usize) -> Self {
        Self {
            text: isa.text_section_builder(functions),
            starts: Vec::new(),
            absolutes: Vec::new(),
            frame: 0,
        }
    }

    /// Takes the function that `context` has just compiled.
    pub fn append(&mut self, context: &Context) -> Result<(), Error> {
        let buffer = &context.compiled_code().expect("the function was compiled").buffer;
        let start = self.text.append(true, buffer.data(), Self::ALIGNMENT, &mut ControlPlane::default());
        self.starts.push(start as usize);
        for relocation @ &FinalizedMachReloc { offset, kind, addend, .. } in buffer.relocs() {
            let offset = start + u64::from(offset);
            match symbol(&relocation.target, &context.func) {
                Some(symbol) if kind == Reloc::Abs8 => {
                    self.absolutes.push(Absolute {
                        offset: offset as usize,
                        symbol,
                        addend: addend as isize,
                    });
                }
                Some(Symbol::Function(index)) if self.text.resolve_reloc(offset, kind, addend, index) => {}
                _ => return Err(failure(relocation)),
            }
        }
        // Beyond the frame proper lie the return address, the frame pointer, and any arguments.
        let widest_call = context.func.dfg.signatures.values().chain([&context.func.signature]);
        let arguments = widest_call.map(|signature| signature.params.len()).max().unwrap_or(0);
        let frame = buffer.frame_layout().map_or(0, |layout| layout.frame_to_fp_offset as usize)
            + 8 * (4 + arguments);
        self.frame = self.frame.max(frame);
        Ok(())
    }

    /// Copies the code to executable pages, and fills in its absolute addresses. Every function
    /// must have been appended.
    pub fn finish(mut self) -> Result<Linked, Error> {
        let text = self.text.finish(&mut ControlPlane::default());
        let write = |code: &mut [u8]| {
            code.copy_from_slice(&text);
            let base = code.as_ptr() as usize;
            for Absolute { offset, symbol, addend } in self.absolutes {
                let address = match symbol {
                    Symbol::Function(index) => base + self.starts[index],
                    Symbol::Library(address) => address as usize,
                };
                let address = address.wrapping_add_signed(addend) as u64;
                code[offset..][..8].copy_from_slice(&address.to_ne_bytes());
            }
        };
        let (pages, base) = Pages::fill(text.len(), write).map_err(no_memory)?;
        Ok(Linked {
            pages,
            entries: self.starts.iter().map(|start| base + start).collect(),
            frame: self.frame,
        })
    }
}

fn symbol(target: &FinalizedRelocTarget, function: &Function) -> Option<Symbol> {
    match *target {
        FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
            Some(Symbol::Function(function.params.user_named_funcs()[name].index as usize))
        }
        FinalizedRelocTarget::ExternalName(ExternalName::LibCall(call)) => {
            library_call(call).map(Symbol::Library)
        }
        _ => None,
    }
}

/// What Cranelift calls in place of the instructions that an old processor lacks.
fn library_call(call: LibCall) -> Option<*const u8> {
    macro_rules! functions {
        ($($call:ident($($arg:ident),*): $ty:ty = $function:path,)*) => {
            match call {
                $(LibCall::$call => {
                    extern "C" fn shim($($arg: $ty),*) -> $ty {
                        $function($($arg),*)
                    }
                    Some(shim as *const u8)
                })*
                _ => None,
            }
        };
    }
    functions! {
        FloorF64(x): f64 = basic::floor,
        CeilF64(x): f64 = basic::ceil,
        TruncF64(x): f64 = basic::trunc,
        FmaF64(x, y, z): f64 = basic::fma,
        FloorF32(x): f32 = libm::floorf,
        CeilF32(x): f32 = libm::ceilf,
        TruncF32(x): f32 = libm::truncf,
        FmaF32(x, y, z): f32 = basic::fma_f32,
    }
}
