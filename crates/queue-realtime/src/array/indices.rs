//! A lock-free FIFO of slot numbers, after Nikolaev's NCQ ("A Scalable, Portable, and Memory-Efficient
//! Lock-Free FIFO Queue", DISC 2019).
//!
//! Numbers are written at consecutive *positions*, each only after the one before. A position's low
//! bits pick its entry, and the entry holds the other bits and the number. So one step both writes a
//! number and publishes it, and one step on `head` takes it. No thread is ever half-way through either.
//!
//! A writer never finds the ring full, since it has room for every number and the writer holds one.

use crate::sync::AtomicU64;
use alloc::vec::Vec;
use core::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use crossbeam_utils::{Backoff, CachePadded};
use queue_core::CapacityError;

pub(super) struct Indices {
    head: CachePadded<AtomicU64>,
    /// Every earlier position has been written. A thread that stalled may set it back.
    tail_hint: CachePadded<AtomicU64>,
    /// A power of two of them.
    entries: Vec<AtomicU64>,
}

/// Positions wrap, so they are compared by their difference.
#[inline]
fn is_before(a: u64, b: u64) -> bool {
    (a.wrapping_sub(b) as i64) < 0
}

impl Indices {
    /// With room for `capacity` numbers, and holding those below `len`.
    pub(super) fn new(capacity: usize, len: usize) -> Result<Self, CapacityError> {
        let size = capacity.checked_next_power_of_two().ok_or(CapacityError::TooLarge)?;
        let mut entries = Vec::new();
        entries.try_reserve_exact(size).map_err(|_| CapacityError::TooLarge)?;
        // One lap before the wrap, so that every queue goes through it at once, and not after centuries.
        let (start, len) = ((size as u64).wrapping_neg(), len as u64);
        let entry = |nth| if nth < len { start | nth } else { start.wrapping_sub(size as u64) };
        entries.extend((0..size as u64).map(entry).map(AtomicU64::new));
        let padded = |position| CachePadded::new(AtomicU64::new(position));
        Ok(Self { head: padded(start), tail_hint: padded(start.wrapping_add(len)), entries })
    }

    #[inline]
    fn mask(&self) -> u64 {
        self.entries.len() as u64 - 1
    }

    #[inline]
    fn entry(&self, position: u64) -> &AtomicU64 {
        &self.entries[(position & self.mask()) as usize]
    }

    /// What the entry of `position` holds, and the position at which that was written.
    #[inline]
    fn look(&self, position: u64) -> (u64, u64) {
        let entry = self.entry(position).load(Acquire);
        (entry, entry & !self.mask() | position & self.mask())
    }

    #[inline]
    pub(super) fn is_written(&self, position: u64) -> bool {
        !is_before(self.look(position).1, position)
    }

    /// The first position that has not been written, from `position` on, and what its entry holds.
    #[inline]
    fn end(&self, mut position: u64) -> (u64, u64) {
        loop {
            let (entry, written) = self.look(position);
            if is_before(written, position) {
                return (position, entry);
            }
            position = self.gallop(written.wrapping_add(1));
        }
    }

    /// Passes written positions in steps that double, so that a stale hint costs no walk round the ring.
    #[cold]
    fn gallop(&self, mut position: u64) -> u64 {
        let mut step = 4;
        while step <= self.mask() && self.is_written(position.wrapping_add(step)) {
            (position, step) = (position.wrapping_add(step), 2 * step);
        }
        position
    }

    #[inline]
    pub(super) fn put(&self, number: usize) {
        let (mut position, backoff) = (self.tail_hint.load(Acquire), Backoff::new());
        loop {
            let old;
            (position, old) = self.end(position);
            let new = position & !self.mask() | number as u64;
            if self.entry(position).compare_exchange(old, new, AcqRel, Relaxed).is_ok() {
                return self.tail_hint.store(position.wrapping_add(1), Release);
            }
            backoff.spin();
        }
    }

    /// The head's position, and its number unless the ring is empty. The number means nothing until
    /// [`claim`](Self::claim) has succeeded.
    #[inline]
    pub(super) fn peek(&self) -> (u64, Option<usize>) {
        let position = self.head.load(Acquire);
        let (entry, written) = self.look(position);
        (position, (!is_before(written, position)).then_some((entry & self.mask()) as usize))
    }

    /// False if another thread has taken that position.
    #[inline]
    pub(super) fn claim(&self, position: u64) -> bool {
        self.head.compare_exchange(position, position.wrapping_add(1), AcqRel, Relaxed).is_ok()
    }

    #[inline]
    pub(super) fn take(&self) -> Option<usize> {
        let backoff = Backoff::new();
        loop {
            let (position, number) = self.peek();
            if number.is_none() || self.claim(position) {
                return number;
            }
            // A few microseconds at most, which let the winner keep the cache line for some more calls.
            backoff.spin();
        }
    }

    pub(super) fn len(&self) -> usize {
        loop {
            let (head, hint) = (self.head.load(Acquire), self.tail_hint.load(Acquire));
            let (end, _) = self.end(if is_before(hint, head) { head } else { hint });
            if self.head.load(Acquire) == head {
                return end.wrapping_sub(head) as usize;
            }
        }
    }
}

#[cfg(all(test, not(loom)))]
mod tests {
    use super::*;

    #[test]
    fn a_hint_that_is_set_back_loses_nothing() {
        for behind in [1, 5, 700, 1024, 5000] {
            let ring = Indices::new(1000, 0).unwrap();
            for round in 0..8 {
                (0..999).for_each(|number| ring.put(number));
                let hint = ring.tail_hint.load(Relaxed);
                ring.tail_hint.store(hint.wrapping_sub(behind.min(999 * (round + 1))), Relaxed);
                assert_eq!(ring.len(), 999);
                ring.put(999);
                assert!(core::iter::from_fn(|| ring.take()).eq(0..1000));
            }
        }
    }
}
