//! Finds stack for deep recursion and for large frames, whatever stack the caller is on.
//!
//! The caller may be on a fiber, whose bounds cannot be known: it may even lie within the thread's own
//! stack. So only a little of the caller's stack is ever borrowed, and the rest of the work moves to a
//! segment of our own. Each thread keeps one, so that moving takes a few nanoseconds.
//!
//! WebAssembly keeps a part of each frame on its engine's stack, which can be neither measured nor
//! left. There, levels of recursion are also counted, and checking stops at a number for which any
//! engine has room.

use std::cell::Cell;
use std::io;

/// How far recursion may go on the caller's stack.
const BORROWED: usize = 32 << 10;

/// The stack that lies beyond any [`Room`]: for one level of recursion, the runtime, and the host's
/// functions.
const MARGIN: usize = 128 << 10;

/// A frame up to this size is taken from the caller's stack without asking, as Rust's own are.
pub(crate) const SMALL_FRAME: usize = 16 << 10;

/// The size of the segment that a thread keeps. Pages that were never used take no memory.
const SEGMENT: usize = 8 << 20;

/// The stack pointers at which there is known to be a [`MARGIN`] left.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Room {
    low: usize,
    high: usize,
}

thread_local! {
    static ROOM: Cell<Option<Room>> = const { Cell::new(None) };
}

/// Runs one level of a recursive pass.
#[inline]
pub(crate) fn descend<T>(level: impl FnOnce() -> T) -> T {
    #[cfg(target_family = "wasm")]
    let _counted = levels::enter();
    match ROOM.get() {
        Some(room) if room.has(0) => level(),
        None if stacker::remaining_stack().is_some_and(|left| left >= BORROWED + MARGIN) => {
            within(Room::below(BORROWED), level)
        }
        _ => on_segment(0, level).expect("the system has memory for a stack"),
    }
}

/// Whether a pass that recurses without [`descend`], within one call of it, can go a level deeper.
pub(crate) fn has_room() -> bool {
    ROOM.get().is_some_and(|room| room.has(0))
}

/// Whether [`descend`] has gone as deep as it safely can.
#[inline]
pub(crate) fn is_exhausted() -> bool {
    cfg_select! {
        target_family = "wasm" => levels::are_too_many(),
        _ => false,
    }
}

#[cfg(target_family = "wasm")]
mod levels {
    use std::cell::Cell;

    thread_local! {
        static COUNT: Cell<usize> = const { Cell::new(0) };
    }

    pub struct Level(());

    pub fn enter() -> Level {
        COUNT.set(COUNT.get() + 1);
        Level(())
    }

    impl Drop for Level {
        fn drop(&mut self) {
            COUNT.set(COUNT.get() - 1);
        }
    }

    pub fn are_too_many() -> bool {
        COUNT.get() > 256
    }
}

/// Runs `call` where there are `bytes` of stack, unless the system refuses them.
#[inline]
pub(crate) fn reserve<T>(bytes: usize, call: impl FnOnce() -> T) -> io::Result<T> {
    if bytes <= SMALL_FRAME || ROOM.get().is_some_and(|room| room.has(bytes)) {
        return Ok(call());
    }
    on_segment(bytes, call)
}

impl Room {
    /// The next `bytes` of the present stack.
    #[inline(always)]
    fn below(bytes: usize) -> Self {
        let high = stack_pointer();
        Self { low: high.saturating_sub(bytes), high }
    }

    #[inline(always)]
    fn has(self, bytes: usize) -> bool {
        (self.low.saturating_add(bytes)..=self.high).contains(&stack_pointer())
    }
}

#[inline(always)]
fn stack_pointer() -> usize {
    let local = 0_u8;
    std::hint::black_box(&raw const local).addr()
}

/// Runs `work` with `room` as the thread's. This has a frame of its own, so that all of `work` lies
/// below where the `room` was measured.
#[inline(never)]
fn within<T>(room: Room, work: impl FnOnce() -> T) -> T {
    struct Restore {
        own: Option<Room>,
        outer: Option<Room>,
    }

    impl Drop for Restore {
        fn drop(&mut self) {
            // If the host has switched fibers in between, the outer room may be gone.
            ROOM.set(self.outer.filter(|_| ROOM.get() == self.own));
        }
    }

    let _restore = Restore { own: Some(room), outer: ROOM.replace(Some(room)) };
    work()
}

#[inline(never)]
fn on_segment<T>(bytes: usize, work: impl FnOnce() -> T) -> io::Result<T> {
    let size = (bytes + 2 * MARGIN).max(SEGMENT);
    let (mut work, mut outcome) = (Some(work), None);
    switch(size, &mut || outcome = work.take().map(|work| within(Room::below(size - MARGIN), work)))?;
    Ok(outcome.expect("the work was done"))
}

cfg_select! {
    all(
        target_pointer_width = "64",
        any(all(unix, any(target_arch = "x86_64", target_arch = "aarch64")), all(windows, target_arch = "x86_64")),
    ) => {
        fn switch(size: usize, work: &mut dyn FnMut()) -> io::Result<()> {
            use corosensei::stack::DefaultStack;
            thread_local! {
                static SPARE: Cell<Option<DefaultStack>> = const { Cell::new(None) };
            }
            // While the thread is ending there is nowhere to keep a segment.
            let spare = (size == SEGMENT).then(|| SPARE.try_with(Cell::take).ok()?).flatten();
            let mut segment = spare.map_or_else(|| DefaultStack::new(size), Ok)?;
            corosensei::on_stack(&mut segment, work);
            if size == SEGMENT {
                let _ = SPARE.try_with(|spare| spare.set(Some(segment)));
            }
            Ok(())
        }
    }
    _ => {
        fn switch(size: usize, work: &mut dyn FnMut()) -> io::Result<()> {
            stacker::grow(size, work);
            Ok(())
        }
    }
}
