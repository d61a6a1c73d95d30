//! This crate's own epoch collector.
//!
//! crossbeam-epoch's default one is shared with the whole program. Pinning it runs other code's
//! deferred closures, which may block or panic, and other code that stays pinned keeps our blocks.

use crate::sync::thread_local;
use crossbeam_epoch::{Collector, Guard, LocalHandle};

#[cfg(not(all(test, loom)))]
static COLLECTOR: std::sync::LazyLock<Collector> = std::sync::LazyLock::new(Collector::new);

#[cfg(all(test, loom))]
loom::lazy_static!(static ref COLLECTOR: Collector = Collector::new(););

thread_local!(static HANDLE: LocalHandle = COLLECTOR.register());

/// Builds the collector, so that no push or pop has to wait while another thread does.
pub(super) fn prepare() {
    let _ = &*COLLECTOR;
}

#[inline]
pub(super) fn pin() -> Guard {
    // Another thread-local's destructor may use a queue after our handle is gone.
    HANDLE.try_with(LocalHandle::pin).unwrap_or_else(|_| COLLECTOR.register().pin())
}
