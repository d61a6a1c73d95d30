//! What each owner of a bias shows to revokers.
//!
//! The records are a fixed pool, so none is allocated or leaked. A thread takes one before its first
//! bias, and returns it when it exits. The next to take it inherits its biases, which is sound since
//! the return happens before the taking. While the pool is empty, other threads use the mutex.

use super::epochs::Epochs;
use crate::sync::{self, AtomicBool, AtomicUsize, MODEL, barrier, fence};
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};

pub(super) const RECORD_COUNT: usize = if MODEL { 5 } else { 1024 };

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
    /// Those that its thread goes by, once it has been taken. A revoker's own may be others: a plugin
    /// has its own copy of these statics, and can be handed its host's queue.
    epochs: AtomicPtr<Epochs>,
}

#[cfg(not(all(test, loom)))]
static RECORDS: [Record; RECORD_COUNT] = [const {
    let (state, is_taken) = (AtomicUsize::new(WAITING), AtomicBool::new(false));
    Record { state, is_taken, epochs: AtomicPtr::new(ptr::null_mut()) }
}; RECORD_COUNT];

#[cfg(not(all(test, loom)))]
#[inline(always)]
pub(super) fn own_epochs() -> &'static Epochs {
    static EPOCHS: Epochs = Epochs::new();
    &EPOCHS
}

#[cfg(all(test, loom))]
pub(super) use model::{RECORDS, own_epochs};
#[cfg(all(test, loom))]
pub(crate) use model::{act_as_a_plugin, create_statics};

#[cfg(all(test, loom))]
mod model {
    use super::{Cell, Epochs, RECORD_COUNT, Record};

    loom::lazy_static! {
        pub(in super::super) static ref RECORDS: [Record; RECORD_COUNT] = Default::default();
        static ref EPOCHS: [Epochs; 2] = Default::default();
    }
    crate::sync::thread_cell!(static COPY: usize = 0);

    pub(in super::super) fn own_epochs() -> &'static Epochs {
        &EPOCHS[COPY.with(Cell::get)]
    }

    /// From now on this thread runs a second copy of the crate.
    pub(crate) fn act_as_a_plugin() {
        COPY.with(|copy| copy.set(1));
    }

    /// loom orders a static's creation before its every use, so that must not fall inside a race.
    pub(crate) fn create_statics() {
        let _ = (&*RECORDS, &*EPOCHS);
    }
}

// This thread's record. One that has none points to the first, which is always `WAITING`.
// A pointer, since in Rust 1.85 a constant may not refer to an atomic.
sync::thread_cell!(static OWN: *const Record = &raw const RECORDS[0]);

sync::thread_cell!(static STAGE: Stage = Stage::New);

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    New,
    HasAsked,
    /// It has given its record back, and could not do that twice.
    Exiting,
}

impl Record {
    /// For a record that a lock names.
    pub(super) fn epochs(&self) -> &'static Epochs {
        // SAFETY: it was set to a static before the grant, and that library stays loaded.
        unsafe { &*self.epochs.load(Relaxed) }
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

#[inline]
pub(super) fn stop_waiting() {
    if current().state.load(Relaxed) == WAITING {
        current().exit();
        // A revoker that saw `WAITING` had cleared its key, and from here on this thread sees that.
        fence(SeqCst);
    }
}

/// This thread's record, if it has one.
pub(super) fn claimed() -> Option<&'static Record> {
    Some(current()).filter(|record| !ptr::eq(*record, &RECORDS[0]))
}

pub(super) fn has_never_claimed() -> bool {
    STAGE.with(Cell::get) == Stage::New
}

/// Gets this thread a record, unless the pool is empty. It may take the loader's lock, so the caller
/// holds none of ours.
pub(crate) fn claim() {
    if claimed().is_some() || STAGE.with(Cell::get) == Stage::Exiting {
        return;
    }
    STAGE.with(|stage| stage.set(Stage::HasAsked));
    let take =
        |record: &&Record| !record.is_taken.load(Relaxed) && !record.is_taken.swap(true, Acquire);
    if sync::at_thread_exit(give_back) {
        if let Some(record) = RECORDS[1..].iter().find(take) {
            record.epochs.store(ptr::from_ref(own_epochs()).cast_mut(), Relaxed);
            OWN.with(|own| own.set(record));
        }
    }
}

/// Destructors that run after this find no record, and take the mutex.
fn give_back() {
    STAGE.with(|stage| stage.set(Stage::Exiting));
    let Some(record) = claimed() else { return };
    announce_waiting();
    OWN.with(|own| own.set(&RECORDS[0]));
    record.is_taken.store(false, Release);
}
