//! Storage for the two-lock queues: a single producer and a single consumer, which share no lock.
//! It knows nothing of waiting.
//!
//! Items lie in blocks of slots. A ring is one block that follows itself; a chain links blocks as
//! the writer needs them and recycles them behind the reader. Its first blocks are small.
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
mod gather;
mod prefetch;
mod reader;
mod window;
mod writer;

pub(crate) use gather::Gatherer;
pub(crate) use reader::Reader;
pub(crate) use writer::Writer;

use crate::sync::{AtomicBool, AtomicUsize, GAP, Gap, Mutex};
use block::{Cursor, Spares};
use queue_core::CapacityError;
use queue_core::internal::check_capacity;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed};

/// The bound of a chain that has none. No count of live items can reach it.
const UNBOUNDED: usize = usize::MAX;

/// Where the counts start: just below their wrap, so that every queue and every test crosses it.
const FIRST_COUNT: usize = usize::MAX - 1;

/// What the two ends share. It reaches no item, so anyone may hold it for as long as they like.
#[repr(C)]
pub struct Shared {
    /// Changed only while both ends are borrowed. Each end has its own copy.
    bound: AtomicUsize,
    /// Set before `bound` first changes, after which it may not be of the same moment as the counts.
    was_resized: AtomicBool,
    writer_is_gone: AtomicBool,
    /// A flag for the owner of each end, the writer's first. They mean nothing here.
    pub(crate) flags: [AtomicBool; 2],
    /// Blocks of the ends' item type. `None` in a ring.
    spares: Option<Mutex<Spares>>,
    written: Counter,
    /// Two, since some processors fetch lines in pairs, and these two change hands the most.
    _between: [Gap; 2],
    read: Counter,
    _after: Gap,
}

/// What one end publishes.
struct Counter {
    count: AtomicUsize,
    /// How many slots or items beyond `count` a `select` has set aside. When one is used, this falls
    /// before `count` rises, so whoever loads `count` first never sees less to do than there is.
    reserved: AtomicUsize,
}

impl Counter {
    /// The count with the reservations added. It may be stale, but is never too high.
    #[inline]
    fn with_reserved(&self) -> usize {
        self.count.load(Acquire).wrapping_add(self.reserved.load(Relaxed))
    }
}

/// The two ends of a new queue. The reader frees the items and the blocks, and leaks them if it is
/// dropped before the writer.
pub(crate) type Ends<T> = (Writer<T>, Reader<T>);

/// A queue over one array of exactly `capacity` slots.
pub(crate) fn ring<T>(capacity: usize) -> Result<Ends<T>, CapacityError> {
    check_capacity::<T>(capacity)?;
    let start = Cursor::ring(capacity).ok_or(CapacityError::TooLarge)?;
    Ok(open(start, capacity, false))
}

/// A queue over linked blocks that holds up to `capacity` items.
pub(crate) fn bounded_chain<T>(capacity: usize) -> Result<Ends<T>, CapacityError> {
    check_capacity::<T>(capacity)?;
    Ok(chain(capacity))
}

/// The same, with a bound that is a mere count: that many items need not fit in memory.
pub(crate) fn counted_chain<T>(capacity: usize) -> Result<Ends<T>, CapacityError> {
    check_capacity::<()>(capacity)?;
    Ok(chain(capacity))
}

/// A queue over linked blocks that is never full.
pub(crate) fn unbounded_chain<T>() -> Ends<T> {
    chain(UNBOUNDED)
}

/// Changes a chain's bound. Items beyond the new one stay.
pub(crate) fn set_bound<T>(
    writer: &mut Writer<T>,
    reader: &mut Reader<T>,
    capacity: usize,
) -> Result<(), CapacityError> {
    check_capacity::<T>(capacity)?;
    writer.set_bound(capacity);
    reader.bound = capacity;
    Ok(())
}

fn chain<T>(bound: usize) -> Ends<T> {
    open(Cursor::first_block(), bound, true)
}

#[inline]
fn open<T>(start: Cursor<T>, bound: usize, is_chain: bool) -> Ends<T> {
    let shared = share(bound, is_chain);
    (Writer::new(shared.clone(), start, bound), Reader::new(shared, start, bound))
}

fn share(bound: usize, is_chain: bool) -> Arc<Shared> {
    let count = || Counter { count: AtomicUsize::new(FIRST_COUNT), reserved: AtomicUsize::new(0) };
    Arc::new(Shared {
        bound: AtomicUsize::new(bound),
        was_resized: AtomicBool::new(false),
        writer_is_gone: AtomicBool::new(false),
        flags: [AtomicBool::new(false), AtomicBool::new(false)],
        spares: is_chain.then(|| Mutex::new(Spares::new())),
        written: count(),
        _between: [GAP; 2],
        read: count(),
        _after: GAP,
    })
}

impl Shared {
    #[inline]
    pub(crate) fn capacity(&self) -> Option<usize> {
        Some(self.bound.load(Relaxed)).filter(|bound| *bound != UNBOUNDED)
    }

    /// A length that the queue had at some moment during the call.
    pub(crate) fn len(&self) -> usize {
        let mut read = self.read.count.load(Acquire);
        loop {
            let written = self.written.count.load(Acquire);
            let read_before = std::mem::replace(&mut read, self.read.count.load(Acquire));
            if read == read_before {
                return written.wrapping_sub(read);
            }
        }
    }

    /// True only if the queue was empty at some moment during the call.
    #[inline]
    pub(crate) fn is_surely_empty(&self) -> bool {
        // In this order. A later read count could have caught up with an earlier written one.
        let read = self.read.count.load(Acquire);
        self.written.count.load(Acquire) == read
    }

    /// True only if it was full at some moment during the call.
    #[inline]
    pub(crate) fn is_surely_full(&self) -> bool {
        let written = self.written.count.load(Acquire);
        let len = written.wrapping_sub(self.read.count.load(Acquire));
        len == self.bound.load(Acquire) && !self.was_resized.load(Relaxed)
    }

    /// It may be stale.
    pub(crate) fn has_reserved_items(&self) -> bool {
        self.read.reserved.load(Relaxed) > 0
    }

    /// A test that can outlive both ends.
    pub(crate) fn probe_for_items(self: Arc<Self>) -> Box<dyn Fn() -> bool + Send> {
        Box::new(move || self.len() > 0)
    }

    pub(crate) fn probe_for_room(self: Arc<Self>) -> Box<dyn Fn() -> bool + Send> {
        Box::new(move || self.len() < self.bound.load(Relaxed))
    }

    /// The written count and the room beyond it, as hints.
    #[inline]
    pub(crate) fn written_and_room(&self) -> (usize, usize) {
        let written = self.written.count.load(Relaxed);
        let len = written.wrapping_sub(self.read.count.load(Relaxed));
        // A read count that has passed `written` meanwhile leaves all the room.
        let len = if len > isize::MAX as usize { 0 } else { len };
        (written, self.bound.load(Relaxed).saturating_sub(len))
    }

    /// The read count and the items beyond it, as hints.
    #[inline]
    pub(crate) fn read_and_items(&self) -> (usize, usize) {
        let read = self.read.count.load(Relaxed);
        (read, self.written.count.load(Relaxed).wrapping_sub(read))
    }
}
