//! What each owner of a bias shows to revokers.
//!
//! The records are a fixed pool, so none is allocated or leaked. A thread takes one with its first
//! bias, and returns it when it exits. The next to take it inherits its biases, which is sound since
//! the return happens before the taking. While the pool is empty, other threads use the mutex.

use crate::sync::{self, AtomicBool, AtomicUsize, MODEL, barrier, fence};
use std::cell::Cell;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};

const RECORD_COUNT: usize = if MODEL { 4 } else { 1024 };

/// Epochs are multiples of this, which leaves a key's low bits to the index of a record.
pub(super) const EPOCH_STEP: usize = RECORD_COUNT;

/// The thread is in no biased lock, and passes a fence before it next enters one.
const WAITING: usize = 0;
/// The thread is in no biased lock, but may enter one with no fence.
const IDLE: usize = 1;

#[repr(align(128))]
#[derive(Default)]
pub(super) struct Record {
    /// `WAITING`, `IDLE`, or the address of the lock that the thread is in. Only that thread writes
    /// it, always with `Release`, so whoever reads it has seen all that the thread did before.
    state: AtomicUsize,
    is_taken: AtomicBool,
}

#[cfg(not(all(test, loom)))]
static RECORDS: [Record; RECORD_COUNT] =
    [const { Record { state: AtomicUsize::new(WAITING), is_taken: AtomicBool::new(false) } };
        RECORD_COUNT];

/// Padded, since every biased entry reads it.
#[cfg(not(all(test, loom)))]
pub(super) static EPOCH: crossbeam_utils::CachePadded<AtomicUsize> =
    crossbeam_utils::CachePadded::new(AtomicUsize::new(0));

#[cfg(all(test, loom))]
loom::lazy_static! {
    static ref RECORDS: [Record; RECORD_COUNT] = Default::default();
    pub(super) static ref EPOCH: AtomicUsize = AtomicUsize::new(0);
}

/// loom orders a static's creation before its every use, so that must not fall inside a race.
#[cfg(all(test, loom))]
pub(crate) fn create_statics() {
    let _ = (&*RECORDS, &*EPOCH);
}

// This thread's record. Nobody takes the first, which is therefore always `WAITING`.
sync::thread_cell!(static INDEX: usize = 0);

impl Record {
    #[inline(always)]
    pub(super) fn enter(&self, lock: usize) {
        self.state.store(lock, Release);
    }

    #[inline(always)]
    pub(super) fn exit(&self) {
        self.state.store(IDLE, Release);
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.state.load(Acquire) == WAITING
    }

    pub(super) fn is_inside(&self, lock: usize) -> bool {
        self.state.load(Acquire) == lock
    }
}

/// The record that an index or a key names.
#[inline(always)]
pub(super) fn of(key: usize) -> &'static Record {
    &RECORDS[key % RECORD_COUNT]
}

#[inline]
pub(super) fn current() -> &'static Record {
    of(INDEX.with(Cell::get))
}

pub(super) fn is_current(record: &Record) -> bool {
    std::ptr::eq(record, current())
}

/// Differs between threads that are alive, and needs no record.
#[inline]
pub(super) fn thread_id() -> usize {
    INDEX.with(|index| std::ptr::from_ref(index).addr())
}

/// This thread's index and record, if it may enter a lock as it is.
#[inline(always)]
pub(super) fn current_if_idle() -> Option<(usize, &'static Record)> {
    let index = barrier::exists().then(|| INDEX.with(Cell::get))?;
    let record = of(index);
    (record.state.load(Relaxed) == IDLE).then_some((index, record))
}

/// Lets others revoke this thread's biases with no barrier, until it next uses one. Call it before
/// anything that may take long.
#[inline]
pub(crate) fn announce_waiting() {
    if let Some((_, record)) = current_if_idle() {
        record.state.store(WAITING, Release);
    }
}

/// Whether `key` seems to be this thread's. If so, the thread is no longer waiting.
#[inline]
pub(super) fn resume_if_owner(key: &AtomicUsize) -> bool {
    let index = if barrier::exists() { INDEX.with(Cell::get) } else { 0 };
    let is_owner = index != 0 && key.load(Relaxed) % RECORD_COUNT == index;
    if is_owner && of(index).state.load(Relaxed) == WAITING {
        of(index).exit();
        // A revoker that saw `WAITING` had cleared its key, and from here on this thread sees that.
        fence(SeqCst);
    }
    is_owner
}

/// This thread's index. `None` if the pool is empty, or the thread is too far gone to return one.
pub(super) fn claim() -> Option<usize> {
    if INDEX.with(Cell::get) == 0 && sync::at_thread_exit(give_back) {
        let take = |record: &Record| {
            !record.is_taken.load(Relaxed) && !record.is_taken.swap(true, Acquire)
        };
        let index = (1..RECORD_COUNT).find(|index| take(of(*index)))?;
        INDEX.with(|own| own.set(index));
    }
    Some(INDEX.with(Cell::get)).filter(|index| *index != 0)
}

/// Destructors that run after this find no record, and take the mutex.
fn give_back() {
    announce_waiting();
    let index = INDEX.with(Cell::take);
    of(index).is_taken.store(false, Release);
}
