//! What a channel's handles share, beside the channel of ours that carries the messages.

use queue_blocking::Semaphore;
use std::sync::atomic::AtomicUsize;

#[derive(Default)]
pub(super) struct Unbounded {
    /// How many weak senders there are.
    pub(super) weak: AtomicUsize,
}

/// A slot is taken before its message is sent, and returns when that is received, or unused.
///
/// The receiver's `close` closes only `slots`, since permits may still send. The inner channel is
/// closed once every slot is back. So whoever may have returned one then asks `is_drained`.
pub(in crate::tokio) struct Bounded {
    pub(in crate::tokio) slots: Semaphore,
    pub(super) bound: usize,
    pub(super) weak: AtomicUsize,
}

impl Bounded {
    #[inline]
    pub(super) fn is_drained(&self) -> bool {
        self.slots.is_closed() && self.slots.available() == self.bound
    }
}
