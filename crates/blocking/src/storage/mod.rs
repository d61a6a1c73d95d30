//! Storage for the two-lock queues: a single producer and a single consumer, which share no lock.
//! It knows nothing of waiting.
//!
//! Items lie in blocks of slots. A ring is one block that follows itself; a chain links blocks as
//! the writer needs them and recycles them behind the reader. The first block lies in memory that the
//! caller provides.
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
mod spares;
mod window;
mod writer;

pub(crate) use block::layout as block_layout;
pub(crate) use reader::Reader;
pub(crate) use writer::Writer;

use crate::sync::{AtomicBool, AtomicUsize, Mutex, scaled};
use block::{BlockHeader, Cursor};
use queue_core::CapacityError;
use queue_core::internal::check_capacity;
use spares::Spares;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::{Acquire, Relaxed};

/// The bound of a chain that has none. No count of live items can reach it.
const UNBOUNDED: usize = usize::MAX;

/// Where the counts start: just below their wrap, so that every queue and every test crosses it.
const FIRST_COUNT: usize = usize::MAX - 1;

/// What the two ends share. It reaches no item.
///
/// The counts change hands the most, and the fields between them keep each out of the other's cache
/// line.
#[repr(C)]
pub struct Shared {
    written: Counter,
    /// Changed only while both ends are borrowed. Each end has its own copy.
    bound: AtomicUsize,
    /// Set before `bound` first changes, after which it may not be of the same moment as the counts.
    was_resized: AtomicBool,
    writer_is_gone: AtomicBool,
    /// Set by the writer, so whoever sees it sees every item too.
    is_closed: AtomicBool,
    is_chain: bool,
    /// The block that the ends did not allocate, and so never free.
    first: NonNull<BlockHeader>,
    /// Blocks of the ends' item type.
    spares: Mutex<Spares>,
    read: Counter,
}

// SAFETY: `first` is only compared, or asked for its length, which never changes.
unsafe impl Sync for Shared {}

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

/// The kind of a queue, with a bound that has been checked.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    /// One array of exactly so many slots.
    Ring(usize),
    /// Linked blocks that hold up to so many items.
    Chain(usize),
}

impl Shape {
    pub(crate) const UNBOUNDED: Self = Self::Chain(UNBOUNDED);

    #[inline]
    pub(crate) fn ring<T>(capacity: usize) -> Result<Self, CapacityError> {
        check_capacity::<T>(capacity).map(|()| Self::Ring(capacity))
    }

    #[inline]
    pub(crate) fn chain<T>(capacity: usize) -> Result<Self, CapacityError> {
        check_capacity::<T>(capacity).map(|()| Self::Chain(capacity))
    }

    /// For a bound that never changes, where memory is to follow the length. That many items need
    /// not fit in memory. If they take no more than a chain's first blocks would, it is a ring.
    #[inline]
    pub(crate) fn lean<T>(capacity: usize) -> Result<Self, CapacityError> {
        const SMALL_RING_BYTES: usize = scaled(512, 0);
        let bytes = capacity.saturating_mul(size_of::<T>().max(1));
        let is_small = (0..=SMALL_RING_BYTES).contains(&bytes);
        if is_small { Self::ring::<T>(capacity) } else { Self::chain::<()>(capacity) }
    }

    #[inline]
    pub(crate) fn bound(self) -> usize {
        let (Self::Ring(bound) | Self::Chain(bound)) = self;
        bound
    }

    /// How many slots the first block has.
    #[inline]
    pub(crate) fn slots<T>(self) -> usize {
        if let Self::Ring(slots) = self { slots } else { Cursor::<T>::FIRST_LEN }
    }
}

/// The two ends of a new queue. The reader frees the items and the later blocks, and leaks them if it
/// is dropped before the writer.
///
/// # Safety
/// `shared` is valid for writes, and `block` has the [`block_layout`] for the shape's slots. Both stay
/// allocated, and are never borrowed exclusively, until both ends have been dropped. A ring has slots.
#[inline(always)]
pub(crate) unsafe fn open<T>(
    shape: Shape,
    shared: NonNull<Shared>,
    block: NonNull<u8>,
) -> (Writer<T>, Reader<T>) {
    let count = || Counter { count: AtomicUsize::new(FIRST_COUNT), reserved: AtomicUsize::new(0) };
    // SAFETY: the caller's promise.
    let start = unsafe {
        shared.write(Shared {
            written: count(),
            bound: AtomicUsize::new(shape.bound()),
            was_resized: AtomicBool::new(false),
            writer_is_gone: AtomicBool::new(false),
            is_closed: AtomicBool::new(false),
            is_chain: matches!(shape, Shape::Chain(_)),
            first: block.cast(),
            spares: Mutex::new(Spares::new::<T>()),
            read: count(),
        });
        Cursor::create(block, shape.slots::<T>())
    };
    let (link, bound) = (Link(shared), shape.bound());
    (Writer::new(link, start, bound), Reader::new(link, start, bound))
}

/// An end's pointer to what it shares with the other.
#[derive(Clone, Copy, PartialEq)]
struct Link(NonNull<Shared>);

impl std::ops::Deref for Link {
    type Target = Shared;

    #[inline(always)]
    fn deref(&self) -> &Shared {
        // SAFETY: only the ends hold one, and the caller of `open` keeps it allocated for them.
        unsafe { self.0.as_ref() }
    }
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

impl Shared {
    /// The bytes between the two counts, which neither end writes in a stream.
    pub(crate) const GAP: usize = std::mem::offset_of!(Self, read) - size_of::<Counter>();

    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        self.is_closed.load(Acquire)
    }

    #[inline]
    pub(crate) fn bound(&self) -> usize {
        self.bound.load(Relaxed)
    }

    #[inline]
    pub(crate) fn capacity(&self) -> Option<usize> {
        Some(self.bound()).filter(|bound| *bound != UNBOUNDED)
    }

    /// A length that the queue had at some moment during the call.
    #[inline]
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
    #[inline]
    pub(crate) fn has_reserved_items(&self) -> bool {
        self.read.reserved.load(Relaxed) > 0
    }

    /// The slots of the block that `open` was given.
    #[inline]
    pub(crate) fn first_slots(&self) -> usize {
        // SAFETY: that block stays allocated with this.
        unsafe { BlockHeader::len(self.first) }
    }

    #[inline]
    pub(crate) fn written(&self) -> usize {
        self.written.count.load(Relaxed)
    }

    #[inline]
    pub(crate) fn read(&self) -> usize {
        self.read.count.load(Relaxed)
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
