//! Keeps a bounded number of a formula's kernels.

use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::arrangement::Arrangement;
use super::kernel::{Kernel, cached};
use crate::diagnostic::Error;

/// How many kernels are kept for as long as their formula.
const LASTING: usize = 32;

/// How many further kernels are kept. The least recently used is evicted.
const RECENT: usize = 32;

#[derive(Default)]
pub(crate) struct Kernels {
    /// A list that only grows, so that searching it takes no lock.
    lasting: Link,
    /// The most recently used is last.
    recent: Mutex<Vec<Arc<Kernel>>>,
}

type Link = OnceLock<Box<Node>>;

struct Node {
    kernel: Kernel,
    next: Link,
}

pub(super) enum KernelRef<'a> {
    Lasting(&'a Kernel),
    Recent(Arc<Kernel>),
}

impl Deref for KernelRef<'_> {
    type Target = Kernel;

    fn deref(&self) -> &Kernel {
        match self {
            Self::Lasting(kernel) => kernel,
            Self::Recent(kernel) => kernel,
        }
    }
}

impl Kernels {
    #[inline]
    pub(super) fn lasting(&self) -> impl Iterator<Item = &Kernel> {
        std::iter::successors(self.lasting.get(), |node| node.next.get()).map(|node| &node.kernel)
    }

    /// The kernel whose arrangement `is_wanted`, compiled by `make` if there is none. An error is not cached, as it may
    /// be transient. Threads that race each compile, so that none waits.
    #[inline]
    pub(super) fn get(
        &self,
        is_wanted: impl Fn(&Arrangement) -> bool,
        make: impl Fn() -> Result<Kernel, Error>,
    ) -> Result<KernelRef<'_>, Error> {
        let mut link = &self.lasting;
        for _ in 0..LASTING {
            let node = cached(link, || make().map(|kernel| Box::new(Node { kernel, next: Link::new() })))?;
            if is_wanted(&node.kernel.arrangement) {
                return Ok(KernelRef::Lasting(&node.kernel));
            }
            link = &node.next;
        }
        self.get_recent(&is_wanted, &make).map(KernelRef::Recent)
    }

    /// No lock is held while `make` runs, as that may call a host function which uses this formula.
    #[cold]
    fn get_recent(
        &self,
        is_wanted: &dyn Fn(&Arrangement) -> bool,
        make: &dyn Fn() -> Result<Kernel, Error>,
    ) -> Result<Arc<Kernel>, Error> {
        let lock = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let mut recent = lock();
        if let Some(index) = recent.iter().position(|kernel| is_wanted(&kernel.arrangement)) {
            let kernel = recent[index].clone();
            recent[index..].rotate_left(1);
            return Ok(kernel);
        }
        drop(recent);
        let kernel = Arc::new(make()?);
        let mut recent = lock();
        if recent.len() == RECENT {
            recent.remove(0);
        }
        recent.push(kernel.clone());
        Ok(kernel)
    }
}
