//! What each owner of a bias shows to revokers.
//!
//! The records are a fixed pool, so none is allocated or leaked. A thread takes one with its first
//! bias, and returns it when it exits. The next to take it inherits its biases, which is sound since
//! the return happens before the taking. While the pool is empty, other threads use the mutex.

use crate::sync::{self, AtomicBool, AtomicUsize, MODEL, barrier, fence};
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};

pub(super) const RECORD_COUNT: usize = if MODEL { 4 } else { 1024 };

/// Epochs are multiples of the pool's size, so a record's address plus an epoch names both.
pub(super) const EPOCH_STEP: usize = RECORD_COUNT * size_of::<Record>();
const _: () = assert!(EPOCH_STEP.is_power_of_two());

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

// This thread's record. One that has none points to the first, which is always `WAITING`.
// A pointer, since in Rust 1.85 a constant may not refer to an atomic.
sync::thread_cell!(static OWN: *const Record = &raw const RECORDS[0]);

impl Record {
    /// The key of a bias towards this record's thread.
    #[inline(always)]
    pub(super) fn key(&self, epoch: usize) -> usize {
        ptr::from_ref(self).addr().wrapping_add(epoch)
    }

    /// Whether `key` is this record's, in any epoch.
    #[inline]
    fn has_key(&self, key: usize) -> bool {
        key.wrapping_sub(self.key(0)) % EPOCH_STEP == 0
    }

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

/// The record that a key names.
pub(super) fn of(key: usize) -> &'static Record {
    &RECORDS[key.wrapping_sub(RECORDS[0].key(0)) % EPOCH_STEP / size_of::<Record>()]
}

#[inline(always)]
pub(super) fn current() -> &'static Record {
    // SAFETY: it always points into `RECORDS`.
    unsafe { &*OWN.with(Cell::get) }
}

/// Differs between threads that are alive, and needs no record.
#[inline]
pub(super) fn thread_id() -> usize {
    sync::thread_cell!(static MARKER: u8 = 0);
    MARKER.with(|marker| ptr::from_ref(marker).addr())
}

/// This thread's record, if it may enter a lock as it is.
#[inline(always)]
pub(super) fn current_if_idle() -> Option<&'static Record> {
    if !barrier::exists() {
        return None;
    }
    let record = current();
    (record.state.load(Relaxed) == IDLE).then_some(record)
}

/// Lets others revoke this thread's biases with no barrier, until it next uses one. Call it before
/// anything that may take long.
#[inline]
pub(crate) fn announce_waiting() {
    if let Some(record) = current_if_idle() {
        record.state.store(WAITING, Release);
    }
}

/// Whether `key` seems to be this thread's.
#[inline]
pub(super) fn is_owner(key: &AtomicUsize) -> bool {
    barrier::exists() && current().has_key(key.load(Relaxed))
}

#[inline]
pub(super) fn stop_waiting() {
    if current().state.load(Relaxed) == WAITING {
        current().exit();
        // A revoker that saw `WAITING` had cleared its key, and from here on this thread sees that.
        fence(SeqCst);
    }
}

/// This thread's record. `None` if the pool is empty, or the thread is too far gone to return one.
pub(super) fn claim() -> Option<&'static Record> {
    if !ptr::eq(current(), &RECORDS[0]) {
        return Some(current());
    } else if !sync::at_thread_exit(give_back) {
        return None;
    }
    let take =
        |record: &&Record| !record.is_taken.load(Relaxed) && !record.is_taken.swap(true, Acquire);
    RECORDS[1..].iter().find(take).inspect(|record| OWN.with(|own| own.set(*record)))
}

/// Destructors that run after this find no record, and take the mutex.
fn give_back() {
    announce_waiting();
    let record = current();
    OWN.with(|own| own.set(&RECORDS[0]));
    record.is_taken.store(false, Release);
}
