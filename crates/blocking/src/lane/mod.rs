//! Storage for the two-lock queues: one writer and one reader, which share no lock.
//! Knows nothing of waiting.
//!
//! Items lie in blocks of slots. A ring is one block that follows itself; a chain links blocks as
//! the writer needs them and recycles them behind the reader.
//!
//! Each end counts the items that have passed it, and publishes the count. The counts wrap, and
//! only their difference matters. Three invariants make every access sound:
//!
//! 1. The slots from the read count up to the written count are initialised and belong to the
//!    reader. All others are empty and belong to the writer.
//! 2. An end publishes with `Release` after it is done with a slot, and the other end touches the
//!    slot only after an `Acquire` load has shown it that count.
//! 3. The writer links the next block before it publishes the last slot of the current one.
#![expect(unsafe_code)]

mod block;
mod prefetch;
mod reader;
mod writer;

pub(crate) use reader::Reader;
pub(crate) use writer::Writer;

use crate::sync::{AtomicUsize, Mutex};
use block::{Cursor, Spares};
use crossbeam_utils::CachePadded;
use queue_core::CapacityError;
use queue_core::internal::check_capacity;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed};

/// The bound of a chain that has none. No count of live items can reach it.
const UNBOUNDED: usize = usize::MAX;

/// Where the counts start: just below their wrap, so that every queue and every test crosses it.
const FIRST_COUNT: usize = usize::MAX - 1;

/// What the two ends share.
pub(crate) struct Lane<T> {
    written: CachePadded<AtomicUsize>,
    read: CachePadded<AtomicUsize>,
    bound: usize,
    /// `None` in a ring.
    spares: Option<Mutex<Spares<T>>>,
    /// Where the reader stopped. Set by its drop, for the lane's own.
    leftovers: Mutex<Option<Cursor<T>>>,
}

// SAFETY: the lane owns its items, and moves them to whichever thread drops it.
unsafe impl<T: Send> Send for Lane<T> {}
// SAFETY: a shared lane reaches only counts and empty blocks, never an item.
unsafe impl<T: Send> Sync for Lane<T> {}

/// The two ends of a new lane.
pub(crate) type Ends<T> = (Writer<T>, Reader<T>);

/// A lane over one array of exactly `capacity` slots.
pub(crate) fn ring<T>(capacity: usize) -> Result<Ends<T>, CapacityError> {
    check_capacity::<T>(capacity)?;
    let start = Cursor::ring(capacity).ok_or(CapacityError::TooLarge)?;
    Ok(open(start, capacity, None))
}

/// A lane over linked blocks that holds up to `capacity` items.
pub(crate) fn bounded_chain<T>(capacity: usize) -> Result<Ends<T>, CapacityError> {
    check_capacity::<T>(capacity)?;
    Ok(chain(capacity))
}

/// A lane over linked blocks that is never full.
pub(crate) fn unbounded_chain<T>() -> Ends<T> {
    chain(UNBOUNDED)
}

fn chain<T>(bound: usize) -> Ends<T> {
    let mut spares = Spares::new();
    open(spares.take(), bound, Some(Mutex::new(spares)))
}

fn open<T>(start: Cursor<T>, bound: usize, spares: Option<Mutex<Spares<T>>>) -> Ends<T> {
    let count = || CachePadded::new(AtomicUsize::new(FIRST_COUNT));
    let leftovers = Mutex::new(None);
    let lane = Arc::new(Lane { written: count(), read: count(), bound, spares, leftovers });
    (Writer::new(lane.clone(), start), Reader::new(lane, start))
}

impl<T> Lane<T> {
    pub(crate) fn capacity(&self) -> Option<usize> {
        (self.bound != UNBOUNDED).then_some(self.bound)
    }

    /// A length that the lane had at some moment during the call.
    pub(crate) fn len(&self) -> usize {
        let mut read = self.read.load(Acquire);
        loop {
            let written = self.written.load(Acquire);
            let read_before = std::mem::replace(&mut read, self.read.load(Acquire));
            if read == read_before {
                return written.wrapping_sub(read);
            }
        }
    }

    /// The written count and the room beyond it, as hints.
    #[inline]
    pub(crate) fn glance_at_room(&self) -> (usize, usize) {
        let written = self.written.load(Relaxed);
        (written, self.read.load(Relaxed).wrapping_add(self.bound).wrapping_sub(written))
    }

    /// The read count and the items beyond it, as hints.
    #[inline]
    pub(crate) fn glance_at_items(&self) -> (usize, usize) {
        let read = self.read.load(Relaxed);
        (read, self.written.load(Relaxed).wrapping_sub(read))
    }
}

impl<T> Drop for Lane<T> {
    fn drop(&mut self) {
        /// Drops the remaining items and then the last block, going on if a destructor panics.
        struct Rest<'a, T>(&'a Lane<T>, Cursor<T>, usize);

        impl<T> Rest<'_, T> {
            fn drop_items(&mut self) {
                while self.2 > 0 {
                    self.2 -= 1;
                    // SAFETY: both ends are gone, and the count covers exactly the unread slots.
                    drop(unsafe { reader::take(self.0, &mut self.1) });
                }
            }
        }

        impl<T> Drop for Rest<'_, T> {
            fn drop(&mut self) {
                self.drop_items();
                // SAFETY: the cursor has caught up with the writer, so its block is the only one
                // left outside the spares, and it is empty.
                unsafe { self.1.free_block() };
            }
        }

        let start = self.leftovers.lock().take().expect("the reader drops before its lane");
        Rest(self, start, self.len()).drop_items();
    }
}
