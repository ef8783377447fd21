//! The code of a plan's loops, from whichever back end suits the engine and the machine.

use super::{Backend, Settings};
#[cfg(target_arch = "x86_64")]
use crate::backend::avx;
use crate::backend::cranelift;
use crate::backend::cranelift::Pages;
use crate::backend::interpret::BlockCode;
use crate::diagnostic::Error;
use crate::runtime::math::CpuLevel;
use crate::support::stack;
use crate::support::stack::SMALL_FRAME;
use crate::value::Word;
use crate::vectorize::{LoopFn, Plan};

pub(crate) struct Loops {
    _pages: Option<Pages>,
    /// The loop of each stage that has one.
    entries: Box<[Option<Code>]>,
    /// The bytes that the loops need for spills, in whole cache lines.
    pub spill: usize,
    /// The most stack that any one loop takes.
    frame: usize,
}

enum Code {
    Native(LoopFn),
    Interpreted(BlockCode),
}

impl Loops {
    pub fn compile(plan: &Plan, backend: Backend, level: CpuLevel) -> Result<Self, Error> {
        let entries = plan.stages.iter().map(|_| None).collect();
        let mut none = Self { _pages: None, entries, spill: 0, frame: 0 };
        if backend != Backend::Cranelift || plan.loops().next().is_none() {
            for (stage, body) in plan.loops() {
                let code = BlockCode::new(body, level);
                none.spill = none.spill.max(code.spill);
                none.entries[stage] = Some(Code::Interpreted(code));
            }
            return Ok(none);
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(image) = avx::compile(plan, level) {
            let (pages, start) = Pages::holding(&image.bytes).map_err(cranelift::no_memory)?;
            let entries = image.entries.iter().map(|offset| start + offset);
            // SAFETY: each offset is the entry of a loop.
            return Ok(unsafe { Self { spill: image.spill, ..none }.with_code(plan, pages, entries) });
        }
        let cranelift::Linked { pages, entries, frame } = match cranelift::compile_loops(plan, level) {
            Err(error) if cranelift::is_too_large(&error) => {
                return Self::compile(plan, Backend::Interpreter, level);
            }
            linked => linked?,
        };
        // SAFETY: each address is the entry of a loop.
        Ok(unsafe { Self { frame, ..none }.with_code(plan, pages, entries) })
    }

    /// # Safety
    /// `entries` must be those of the plan's loops in turn, within `pages`.
    unsafe fn with_code(
        mut self,
        plan: &Plan,
        pages: Pages,
        entries: impl IntoIterator<Item = usize>,
    ) -> Self {
        for ((stage, _), entry) in plan.loops().zip(entries) {
            // SAFETY: promised by the caller.
            let code = unsafe { std::mem::transmute::<*const u8, LoopFn>(entry as *const u8) };
            self.entries[stage] = Some(Code::Native(code));
        }
        Self { _pages: Some(pages), ..self }
    }

    /// The assembly of the plan's loops, for `explain`.
    pub fn listing(plan: &Plan, settings: &Settings) -> Result<String, Error> {
        #[cfg(target_arch = "x86_64")]
        if let Some(listing) = avx::listing(plan, settings.options.level) {
            return Ok(listing);
        }
        cranelift::list_loops(plan, settings.options.level)
    }

    /// The loop of `stage`, if it needs no spills and can run on any stack. It lives as long as `self` does.
    pub fn self_contained(&self, stage: usize) -> Option<LoopFn> {
        let Some(Code::Native(code)) = self.entries[stage] else { return None };
        (self.spill == 0 && self.frame <= SMALL_FRAME).then_some(code)
    }

    /// Runs the loop of `stage`. False if there was not stack enough for it, or if a requirement
    /// failed.
    ///
    /// # Safety
    /// Each place that the loop uses must have what the plan says, for `rows` rows.
    /// `spill` must be aligned to a cache line, and have the room that is asked for.
    #[inline]
    pub unsafe fn run(&self, stage: usize, table: &[Word], rows: usize, spill: *mut u8) -> bool {
        // SAFETY: promised by the caller.
        unsafe {
            match &self.entries[stage] {
                None => true,
                Some(Code::Interpreted(code)) => code.run(table, rows, spill),
                Some(Code::Native(code)) => {
                    stack::reserve(self.frame, || code(table.as_ptr(), rows, spill)).unwrap_or(false)
                }
            }
        }
    }
}
