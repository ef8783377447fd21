//! Pages for machine code, which are never writable and executable at once (W^X).
//!
//! The kernel allows a process about 65,000 mappings, and neighbouring pages are one mapping only
//! if their protection is the same. So pages come from large chunks in which all are executable,
//! used or not, except for the moment in which code is written to some.

#[cfg(any(target_os = "macos", test))]
mod hardened_runtime;

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

use memmap2::{MmapOptions, MmapRaw};
use region::Protection;

/// A run of pages, which goes back to the pool when dropped.
pub(crate) struct Pages {
    start: usize,
    length: usize,
}

impl Pages {
    /// Lets `write` fill so many `bytes` of fresh pages, and makes them executable. Also returns their address.
    pub fn fill(bytes: usize, write: impl FnOnce(&mut [u8])) -> io::Result<(Self, usize)> {
        #[cfg(target_os = "macos")]
        hardened_runtime::check()?;
        let pages = Self::take(bytes.max(1).div_ceil(region::page::size()))?;
        let start = pages.start as *mut u8;
        // SAFETY: the pages are mapped, long enough and ours alone, and no code in them can be running.
        unsafe {
            protect(start, pages.length, Protection::READ_WRITE)?;
            write(std::slice::from_raw_parts_mut(start, bytes));
            protect(start, pages.length, Protection::READ_EXECUTE)?;
            publish(start, bytes)?;
        }
        Ok((pages, start as usize))
    }

    /// Pages that start with a copy of `code`, and their address.
    #[cfg(target_arch = "x86_64")]
    pub fn holding(code: &[u8]) -> io::Result<(Self, usize)> {
        Self::fill(code.len(), |pages| pages.copy_from_slice(code))
    }

    fn take(count: usize) -> io::Result<Self> {
        let mut pool = pool();
        if let Some(pages) = pool.iter_mut().find_map(|chunk| chunk.take(count)) {
            return Ok(pages);
        }
        let mut chunk = Chunk::new(count.max(Chunk::PAGES))?;
        let pages = chunk.take(count).ok_or(io::ErrorKind::OutOfMemory)?;
        pool.push(chunk);
        Ok(pages)
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        let mut pool = pool();
        let Some(index) = pool.iter().position(|chunk| chunk.offset(self).is_some()) else { return };
        pool[index].release(self);
        // One empty chunk stays, so that compiling and dropping in turn maps nothing.
        let is_spare = |chunk: &Chunk| chunk.free == chunk.used.len();
        if is_spare(&pool[index])
            && (pool[index].free > Chunk::PAGES || pool.iter().filter(|chunk| is_spare(chunk)).count() > 1)
        {
            pool.swap_remove(index);
        }
    }
}

fn pool() -> MutexGuard<'static, Vec<Chunk>> {
    static POOL: Mutex<Vec<Chunk>> = Mutex::new(Vec::new());
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Chunk {
    map: MmapRaw,
    used: Vec<bool>,
    free: usize,
}

impl Chunk {
    const PAGES: usize = 1024;

    fn new(pages: usize) -> io::Result<Self> {
        let mut map = MmapOptions::new().len(pages * region::page::size()).no_reserve_swap().map_anon()?;
        // Linux rejoins the pieces of a mapping only if it was written to before it was split.
        map[0] = 1;
        let map = MmapRaw::from(map);
        // SAFETY: the mapping is new, and nothing refers to it.
        unsafe { protect(map.as_mut_ptr(), map.len(), Protection::READ_EXECUTE)? };
        Ok(Self { map, used: vec![false; pages], free: pages })
    }

    fn take(&mut self, count: usize) -> Option<Pages> {
        if self.free < count {
            return None;
        }
        let mut run = 0;
        let last = self.used.iter().position(|&used| {
            run = if used { 0 } else { run + 1 };
            run == count
        })?;
        let first = last + 1 - count;
        self.used[first..=last].fill(true);
        self.free -= count;
        let page = region::page::size();
        Some(Pages { start: self.map.as_ptr() as usize + first * page, length: count * page })
    }

    fn offset(&self, pages: &Pages) -> Option<usize> {
        pages.start.checked_sub(self.map.as_ptr() as usize).filter(|&offset| offset < self.map.len())
    }

    fn release(&mut self, pages: &Pages) {
        let (Some(offset), page) = (self.offset(pages), region::page::size()) else { return };
        // Giving the memory back is only advice: refused, the pages are still reused.
        #[cfg(unix)]
        // SAFETY: the last handle to the code in these pages is gone.
        let _ = unsafe {
            self.map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, offset, pages.length)
        };
        self.used[offset / page..][..pages.length / page].fill(false);
        self.free += pages.length / page;
    }
}

/// Makes every core fetch the code that has just been written, and not what these pages held before.
///
/// # Safety
/// The range must be mapped and readable.
#[cfg(not(target_arch = "x86_64"))]
unsafe fn publish(start: *const u8, length: usize) -> io::Result<()> {
    // SAFETY: promised by the caller.
    if !unsafe { clear_cache::clear_cache(start, start.add(length)) } {
        return Err(io::Error::other("the instruction cache could not be cleared"));
    }
    // Other cores may still have the old instructions in their pipelines. A kernel or a sandbox that refuses
    // this leaves that to the next switch of context.
    #[cfg(all(target_os = "linux", target_arch = "aarch64"))]
    {
        use rustix::thread::{MembarrierCommand, membarrier};
        let flush = || membarrier(MembarrierCommand::PrivateExpeditedSyncCore);
        let _ = flush().or_else(|_| {
            membarrier(MembarrierCommand::RegisterPrivateExpeditedSyncCore).and_then(|()| flush())
        });
    }
    Ok(())
}

/// x86 keeps its caches coherent by itself.
#[cfg(target_arch = "x86_64")]
unsafe fn publish(_: *const u8, _: usize) -> io::Result<()> {
    Ok(())
}

/// # Safety
/// The range must be mapped, and nothing may rely on its present protection.
unsafe fn protect(start: *mut u8, length: usize, protection: Protection) -> io::Result<()> {
    // SAFETY: promised by the caller.
    unsafe { region::protect(start, length, protection) }.map_err(io::Error::other)
}
