//! The code of a plan's loops, from whichever back end suits the engine and the machine.

use super::{Backend, Settings};
use crate::batch::plan::{LoopFn, Plan};
use crate::diagnostic::Error;
use crate::jit;
use crate::pages::Pages;
use crate::stack::{self, SMALL_FRAME};
use crate::value::Word;
#[cfg(target_arch = "x86_64")]
use crate::wide;

pub(crate) struct Loops {
    _pages: Option<Pages>,
    /// The loop of each stage that has one.
    entries: Box<[Option<LoopFn>]>,
    /// The bytes that the loops need for spills, in whole cache lines.
    pub spill: usize,
    /// The most stack that one takes.
    frame: usize,
}

impl Loops {
    /// `None` if the back end cannot run them.
    pub fn compile(plan: &Plan, settings: &Settings) -> Result<Option<Self>, Error> {
        let entries = vec![None; plan.stages.len()].into();
        let none = Self { _pages: None, entries, spill: 0, frame: 0 };
        if plan.loops().next().is_none() {
            return Ok(Some(none));
        }
        if settings.options.backend == Backend::Interpreter {
            return Ok(None);
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(image) = wide::compile(plan, settings.options.level) {
            let (pages, start) = Pages::holding(&image.bytes).map_err(jit::no_memory)?;
            let entries = image.entries.iter().map(|offset| start + offset);
            // SAFETY: each offset is the entry of a loop.
            return Ok(Some(unsafe { Self { spill: image.spill, ..none }.with_code(plan, pages, entries) }));
        }
        let jit::Linked { pages, entries, frame } = jit::compile_loops(plan, settings.options.level)?;
        // SAFETY: each address is the entry of a loop.
        Ok(Some(unsafe { Self { frame, ..none }.with_code(plan, pages, entries) }))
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
            self.entries[stage] =
                Some(unsafe { std::mem::transmute::<*const u8, LoopFn>(entry as *const u8) });
        }
        Self { _pages: Some(pages), ..self }
    }

    /// The machine's instructions.
    pub fn listing(plan: &Plan, settings: &Settings) -> Result<String, Error> {
        #[cfg(target_arch = "x86_64")]
        if let Some(listing) = wide::listing(plan, settings.options.level) {
            return Ok(listing);
        }
        jit::list_loops(plan, settings.options.level)
    }

    /// The loop of `stage`, if it needs no spills and can run on any stack. It lives as long as `self` does.
    pub fn self_contained(&self, stage: usize) -> Option<LoopFn> {
        self.entries[stage].filter(|_| self.spill == 0 && self.frame <= SMALL_FRAME)
    }

    /// Runs the loop of `stage`, and returns whether it had the stack to, and its requirements held.
    ///
    /// # Safety
    /// Each place that the loop uses must have what the plan says, for `rows` rows.
    /// `spill` must be aligned to a cache line, and have the room that is asked for.
    #[inline]
    pub unsafe fn run(&self, stage: usize, table: &[Word], rows: usize, spill: *mut u8) -> bool {
        let Some(code) = self.entries[stage] else { return true };
        // SAFETY: promised by the caller.
        stack::reserve(self.frame, || unsafe { code(table.as_ptr(), rows, spill) }).unwrap_or(false)
    }
}
