//! Cranelift's settings, made once for the process.

use std::sync::OnceLock;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};

use super::refusal;
use crate::diagnostic::Error;
use crate::runtime::math::CpuLevel;
use crate::tree::{Op, Program};

/// How hard Cranelift works on a program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// For float arithmetic, in which our own passes leave Cranelift's optimiser nothing to find.
    Plain,
    /// For integers and loops, which gain from its strength reduction and loop-invariant code
    /// motion.
    Optimized,
    /// For programs so large that only linear time will do. Their live ranges are kept short.
    Linear,
}

impl Effort {
    pub fn for_program(program: &Program) -> Self {
        let gains = |node: &crate::tree::Node| match node.op {
            Op::While(..) | Op::Call(_) => true,
            Op::Binary(_) => node.ty.is_integer(),
            _ => false,
        };
        Self::new(program.nodes.len(), || program.contains(gains))
    }

    /// The effort for `size` operations. `some_gain` says whether any may gain from the optimiser.
    pub fn new(size: usize, some_gain: impl FnOnce() -> bool) -> Self {
        match size {
            ..2_000 if some_gain() => Self::Optimized,
            ..10_000 => Self::Plain,
            _ => Self::Linear,
        }
    }
}

pub(super) fn get(level: CpuLevel, effort: Effort) -> Result<&'static OwnedTargetIsa, Error> {
    static ISAS: [[OnceLock<Result<OwnedTargetIsa, String>>; 3]; 3] =
        [const { [const { OnceLock::new() }; 3] }; 3];
    let isa = ISAS[level as usize][effort as usize]
        .get_or_init(|| make(level, effort).map_err(|error| error.to_string()));
    isa.as_ref().map_err(|cause| refusal(format!("Cranelift does not support this machine: {cause}")))
}

fn make(level: CpuLevel, effort: Effort) -> Result<OwnedTargetIsa, Box<dyn std::error::Error>> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if effort == Effort::Optimized { "speed" } else { "none" }),
        // Cranelift's makers advise against the quicker `single_pass` for untrusted input.
        ("regalloc_algorithm", "backtracking"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        // Tail calls need frame pointers.
        ("preserve_frame_pointers", "true"),
        // Nothing unwinds through compiled code.
        ("unwind_info", "false"),
    ] {
        flags.set(name, value)?;
    }
    let is_x86 = cfg!(target_arch = "x86_64");
    let mut isa = cranelift_native::builder_with_options(!is_x86 || level > CpuLevel::Baseline)?;
    if is_x86 && level == CpuLevel::Avx2 {
        for extension in ["bitalg", "dq", "f", "vbmi", "vl"] {
            isa.set(&format!("has_avx512{extension}"), "false")?;
        }
    }
    Ok(isa.finish(settings::Flags::new(flags))?)
}
