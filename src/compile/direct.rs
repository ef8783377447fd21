//! The fast path for calls of native code.

use std::sync::atomic::{AtomicPtr, Ordering};

use super::{Executable, Settings};
use crate::diagnostic::Error;
use crate::runtime::Status;

/// The address of code that needs no context, once there is any. A handle holds this itself, so that a
/// call reads nothing else.
#[derive(Default)]
pub(crate) struct Direct {
    /// The entry of code that cannot fail, and so never touches its status.
    total: AtomicPtr<u8>,
    fallible: AtomicPtr<u8>,
}

impl Direct {
    /// Takes the entry of `executable`, if it [is direct](Executable::direct_entry).
    #[inline]
    pub fn aim_at(&self, executable: &Executable) {
        if let Some(code) = executable.direct_entry() {
            let slot = if executable.facts.can_fail { &self.fallible } else { &self.total };
            slot.store(code.cast_mut(), Ordering::Release);
        }
    }

    /// Hands `call` the code and a status for it, unless there is no code.
    ///
    /// # Safety
    /// The code must be alive and have these `settings`, and `call` must do nothing but call it.
    #[inline(always)]
    pub unsafe fn call<'a, T>(
        &self,
        settings: impl FnOnce() -> &'a Settings,
        call: impl FnOnce(*const u8, *mut Status) -> T,
    ) -> Option<Result<T, Error>> {
        let code = |slot: &AtomicPtr<u8>| Some(slot.load(Ordering::Acquire)).filter(|code| !code.is_null());
        if let Some(code) = code(&self.total) {
            return Some(Ok(call(code, std::ptr::null_mut())));
        }
        let (code, mut status) = (code(&self.fallible)?, Status::new());
        let result = call(code, &mut status);
        if status.failed() {
            // SAFETY: only that code can have set the status.
            return Some(Err(unsafe { status.error(None, &settings().config.limits) }));
        }
        Some(Ok(result))
    }
}

impl Clone for Direct {
    fn clone(&self) -> Self {
        let copy = |slot: &AtomicPtr<u8>| AtomicPtr::new(slot.load(Ordering::Acquire));
        Self { total: copy(&self.total), fallible: copy(&self.fallible) }
    }
}
