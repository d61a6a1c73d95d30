//! Fetches slots from the other end's cache before they are needed.
//!
//! Stores commit in order, so without this the writer stalls for a whole transfer between cores on
//! every line. The reader needs help only to start. Only slots that an end already owns are fetched,
//! lest it take a line from under the other.

use super::block::Cursor;
use crate::sync::scaled;
use queue_core::internal::{LINE_BYTES, prefetch};

/// The writer fetches one run ahead, so a run is about what it gets through during one transfer.
const RUN_BYTES: usize = 512;

/// The most that is fetched of one item. The processor's own prefetcher follows a larger one.
const ITEM_BYTES: usize = 256;

impl<T> Cursor<T> {
    const SLOT_BYTES: usize = if size_of::<T>() == 0 { 1 } else { size_of::<T>() };
    pub(super) const LINE_SLOTS: usize = LINE_BYTES.div_ceil(Self::SLOT_BYTES);
    pub(super) const RUN_SLOTS: usize = RUN_BYTES.div_ceil(Self::SLOT_BYTES);

    /// Fewer slots than this are passed one by one, since starting a run would cost more than it saves.
    pub(super) const SHORTEST_RUN: usize = scaled(Self::RUN_SLOTS.div_ceil(2), 1);

    /// Fetches the whole lines from `from` slots ahead up to `to`.
    #[inline]
    pub(super) fn prefetch<const WRITE: bool>(&self, from: usize, to: usize) {
        let mut ahead = from;
        while ahead + Self::LINE_SLOTS <= to {
            let slot = self.address(ahead);
            for offset in (0..size_of::<T>().min(ITEM_BYTES)).step_by(LINE_BYTES) {
                prefetch::<WRITE>(slot.wrapping_add(offset));
            }
            ahead += Self::LINE_SLOTS;
        }
    }
}
