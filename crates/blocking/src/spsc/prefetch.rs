//! Fetches slots from the other end's cache before they are needed.
//!
//! Releasing a lock waits for the slot's cache line, so without this an end stalls for a whole
//! transfer between cores on every line. Only slots that the end already owns are fetched, lest it
//! take a line from under the other end.

use super::block::Cursor;
use queue_core::internal::{LINE_BYTES, prefetch};

/// How far ahead to fetch: about what an end gets through during one transfer.
const AHEAD_BYTES: usize = 512;

/// The most that is fetched of one item. The processor's own prefetcher follows a larger one.
const ITEM_BYTES: usize = 256;

impl<T> Cursor<T> {
    const SLOT_BYTES: usize = if size_of::<T>() == 0 { LINE_BYTES } else { size_of::<T>() };
    const LINE_SLOTS: usize = LINE_BYTES.div_ceil(Self::SLOT_BYTES);
    const AHEAD_SLOTS: usize = AHEAD_BYTES.div_ceil(Self::SLOT_BYTES);

    /// Starts on the nearest of the `owned` slots, when they have just come to this end or a batch has
    /// used up the lead.
    #[inline]
    pub(super) fn prefetch_start<const WRITE: bool>(&self, owned: usize) {
        let mut ahead = Self::LINE_SLOTS;
        while ahead < Self::AHEAD_SLOTS && self.prefetch::<WRITE>(ahead, owned) {
            ahead += Self::LINE_SLOTS;
        }
    }

    /// Keeps the lead, once for each item.
    #[inline]
    pub(super) fn prefetch_next<const WRITE: bool>(&self, owned: usize) {
        self.prefetch::<WRITE>(Self::AHEAD_SLOTS, owned);
    }

    /// Fetches the slot that lies `ahead`, if the rest of its line is owned too.
    #[inline]
    fn prefetch<const WRITE: bool>(&self, ahead: usize, owned: usize) -> bool {
        let is_owned = ahead + Self::LINE_SLOTS <= owned;
        if is_owned {
            let slot = self.address(ahead);
            for offset in (0..size_of::<T>().min(ITEM_BYTES)).step_by(LINE_BYTES) {
                prefetch::<WRITE>(slot.wrapping_add(offset));
            }
        }
        is_owned
    }
}
