//! The one way to start a thread of ours.

use std::ffi::CStr;

/// A thread that nobody joins. It takes none of the program's signals, but its own faults reach the
/// program's handlers. It is scheduled as the process was when it began, whoever starts it.
pub(crate) struct Helper {
    pub(crate) name: &'static CStr,
    pub(crate) work: fn(),
}

impl Helper {
    /// False if the system refused. The caller holds no lock. On Linux this does not use the global
    /// allocator, so a push or a pop may call it.
    pub(crate) fn start(&'static self) -> bool {
        super::stay_loaded();
        super::with_signals_blocked(|| super::spawn(self))
    }
}
