//! The ring's two ends, and all of its `unsafe`.
//!
//! Each end publishes its *position*, which counts slots over two laps, so that a full ring differs
//! from an empty one. The slots from the reader's position up to the writer's are full, and are the
//! reader's. The rest are empty, and are the writer's. An end stores its position with `Release` once
//! it is done with a slot, and the other loads it with `Acquire` before it touches that slot.
#![expect(unsafe_code)]

use crate::slots::Slots;
use crate::sync::{AtomicBool, AtomicUsize};
use alloc::sync::Arc;
use core::mem::needs_drop;
use core::ptr;
use core::slice;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use crossbeam_utils::CachePadded;
use queue_core::CapacityError;
use queue_core::internal::drop_all;

struct Shared<T> {
    written: CachePadded<AtomicUsize>,
    read: CachePadded<AtomicUsize>,
    is_abandoned: AtomicBool,
    slots: Slots<T>,
}

/// How many slots lie from one position up to another. Twice the capacity is another name for 0.
#[inline]
fn distance(from: usize, to: usize, capacity: usize) -> usize {
    let steps = if to < from { 2 * capacity - (from - to) } else { to - from };
    if steps > capacity { 0 } else { steps }
}

impl<T> Drop for Shared<T> {
    fn drop(&mut self) {
        let (slots, read) = (self.slots, self.read.load(Relaxed));
        let len = distance(read, self.written.load(Relaxed), slots.len());
        let mut full = (0..len).map(|nth| (read % slots.len() + nth) % slots.len());
        // SAFETY: both ends are gone, and each full slot is read once.
        let mut pop = || full.next().map(|index| unsafe { slots.at(index, 1).read() });
        // SAFETY: the other copies were the ends'.
        drop_all(|| needs_drop::<T>() && pop().is_some(), || unsafe { slots.free() });
    }
}

/// The writer or the reader.
pub(super) struct End<T, const WRITES: bool> {
    shared: Arc<Shared<T>>,
    slots: Slots<T>,
    /// 0 or the capacity. The position is this plus `index`.
    lap: usize,
    /// The slots from `index` up to `stop` are known to be this end's. Neither exceeds the capacity.
    index: usize,
    stop: usize,
}

// SAFETY: an end moves items to or from another thread, and may drop them.
unsafe impl<T: Send, const WRITES: bool> Send for End<T, WRITES> {}
// SAFETY: a shared writer reaches no item.
unsafe impl<T: Send> Sync for End<T, true> {}
// SAFETY: a shared reader lends items.
unsafe impl<T: Send + Sync> Sync for End<T, false> {}

pub(super) fn ends<T>(capacity: usize) -> Result<(End<T, true>, End<T, false>), CapacityError> {
    let position = || CachePadded::new(AtomicUsize::new(0));
    let (slots, is_abandoned) = (Slots::new(capacity)?, AtomicBool::new(false));
    let shared = Arc::new(Shared { written: position(), read: position(), is_abandoned, slots });
    let writer = End { shared: shared.clone(), slots, lap: 0, index: 0, stop: 0 };
    Ok((writer, End { shared, slots, lap: 0, index: 0, stop: 0 }))
}

impl<T, const WRITES: bool> End<T, WRITES> {
    #[inline]
    pub(super) fn capacity(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        let own = self.lap + self.index;
        match WRITES {
            true => distance(self.shared.read.load(Acquire), own, self.capacity()),
            false => distance(own, self.shared.written.load(Acquire), self.capacity()),
        }
    }

    pub(super) fn is_abandoned(&self) -> bool {
        self.shared.is_abandoned.load(Acquire)
    }

    /// How many slots are known to be this end's, from `index` on. It looks at the other end only if
    /// that is fewer than `wanted`.
    #[inline]
    fn run(&mut self, wanted: usize) -> usize {
        if self.stop - self.index < wanted {
            let capacity = self.capacity();
            if self.index == capacity {
                (self.lap, self.index) = (capacity - self.lap, 0);
            }
            let own = if WRITES { capacity - self.len() } else { self.len() };
            self.stop = capacity.min(self.index + own);
        }
        self.stop - self.index
    }

    /// Hands so many slots of the run to the other end.
    #[inline]
    fn advance(&mut self, count: usize) {
        self.index += count;
        let own = if WRITES { &self.shared.written } else { &self.shared.read };
        own.store(self.lap + self.index, Release);
    }

    /// Passes up to `wanted` slots, and returns how many. `visit` gets each of at most two stretches:
    /// its address, how many slots came before it, and its length.
    #[inline]
    fn pass(&mut self, wanted: usize, mut visit: impl FnMut(*mut T, usize, usize)) -> usize {
        let mut done = 0;
        for _ in 0..2 {
            let count = self.run(wanted - done).min(wanted - done);
            if count == 0 {
                break;
            }
            visit(self.slots.at(self.index, count), done, count);
            self.advance(count);
            done += count;
            if self.index < self.capacity() {
                break;
            }
        }
        done
    }
}

impl<T, const WRITES: bool> Drop for End<T, WRITES> {
    fn drop(&mut self) {
        self.shared.is_abandoned.store(true, Release);
    }
}

impl<T> End<T, true> {
    #[inline]
    pub(super) fn push(&mut self, item: T) -> Result<(), T> {
        if self.run(1) == 0 {
            return Err(item);
        }
        self.slots.prefetch::<true>(self.index, self.stop);
        // SAFETY: the slots of the writer's run are empty and its own.
        unsafe { self.slots.at(self.index, 1).write(item) };
        self.advance(1);
        Ok(())
    }

    #[inline]
    pub(super) fn push_slice(&mut self, items: &[T]) -> usize
    where
        T: Copy,
    {
        // SAFETY: the stretch is empty and the writer's own, and `done + count` is within `items`.
        self.pass(items.len(), |slots, done, count| unsafe {
            ptr::copy_nonoverlapping(items.as_ptr().add(done), slots, count);
        })
    }
}

impl<T> End<T, false> {
    #[inline]
    pub(super) fn pop(&mut self) -> Option<T> {
        if self.run(1) == 0 {
            return None;
        }
        self.slots.prefetch::<false>(self.index, self.stop);
        // SAFETY: the slots of the reader's run are full and its own, and this one leaves the run next.
        let item = unsafe { self.slots.at(self.index, 1).read() };
        self.advance(1);
        Some(item)
    }

    #[inline]
    pub(super) fn pop_slice(&mut self, items: &mut [T]) -> usize
    where
        T: Copy,
    {
        // SAFETY: the stretch is full and the reader's own, and `done + count` is within `items`.
        self.pass(items.len(), |slots, done, count| unsafe {
            ptr::copy_nonoverlapping(slots, items.as_mut_ptr().add(done), count);
        })
    }

    /// Removes up to `count` items without dropping them.
    #[inline]
    pub(super) fn forget(&mut self, count: usize) -> usize {
        self.pass(count, |_, _, _| ())
    }

    #[inline]
    pub(super) fn as_slices(&self) -> (&[T], &[T]) {
        let start = if self.index == self.capacity() { 0 } else { self.index };
        let len = self.len();
        let first = len.min(self.capacity() - start);
        // SAFETY: those slots are full and the reader's own, until a call that borrows it mutably.
        let lend = |index, len| unsafe { slice::from_raw_parts(self.slots.at(index, len), len) };
        (lend(start, first), lend(0, len - first))
    }
}
