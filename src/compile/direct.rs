//! The quickest way into native code.

use std::num::NonZeroUsize;

use super::Executable;
use crate::diagnostic::Error;
use crate::runtime::Status;

/// The address of code that needs no context, if there is any. A handle holds this itself, so that a
/// call reads nothing else.
#[derive(Clone, Copy, Default)]
pub(crate) struct Direct {
    /// For code that cannot fail, and so never looks at its status.
    total: Option<NonZeroUsize>,
    fallible: Option<NonZeroUsize>,
}

impl Direct {
    /// The entry of `executable`, if it can be called with just a [`Status`] and on any stack.
    pub fn of(executable: &Executable) -> Self {
        let traits = executable.traits;
        let code = executable.entry().filter(|_| !traits.needs_context && executable.has_small_frame());
        let code = code.and_then(|code| NonZeroUsize::new(code as usize));
        Self { total: code.filter(|_| !traits.can_fail), fallible: code.filter(|_| traits.can_fail) }
    }

    pub fn exists(self) -> bool {
        self.total.or(self.fallible).is_some()
    }

    /// Hands `call` the code and a status for it, unless there is no code.
    ///
    /// # Safety
    /// `executable` must give the one that this came from, and `call` must do nothing but call the code.
    #[inline(always)]
    pub unsafe fn call<'a, T>(
        &self,
        executable: impl FnOnce() -> &'a Executable,
        call: impl FnOnce(*const u8, *mut Status) -> T,
    ) -> Option<Result<T, Error>> {
        if let Some(code) = self.total {
            return Some(Ok(call(code.get() as *const u8, std::ptr::null_mut())));
        }
        let (code, mut status) = (self.fallible?, Status::new());
        let result = call(code.get() as *const u8, &mut status);
        // SAFETY: only the executable's code can have set the status.
        Some(if status.failed() { Err(unsafe { executable().failure(&status) }) } else { Ok(result) })
    }
}
