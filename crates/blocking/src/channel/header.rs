//! Lets tasks wait for a channel's close, apart from its traffic.

use crate::sync::Mutex;
use crate::wait::Latch;
use std::sync::Arc;

/// A latch that is made by the first to wait for it, since most channels have nobody who does.
pub(super) struct CloseSignal(Mutex<Option<Arc<Latch>>>);

impl CloseSignal {
    #[inline]
    pub(super) fn new() -> Self {
        Self(Mutex::new(None))
    }

    /// Ask whether the channel is closed *after* this. A closer that did not find the latch had
    /// closed it before this took the lock.
    pub(super) fn latch(&self) -> Arc<Latch> {
        self.0.lock().get_or_insert_with(|| Arc::new(Latch::new())).clone()
    }

    /// Call it once the channel is closed.
    pub(super) fn raise(&self) {
        let latch = self.0.lock().take();
        if let Some(latch) = latch {
            latch.set();
        }
    }
}
