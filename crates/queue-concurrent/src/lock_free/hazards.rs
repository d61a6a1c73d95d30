//! Hazard pointers (Michael, 2004) that lie in the queue.
//!
//! A call takes a *record* for as long as it runs, and shows there the addresses that it uses. Nothing
//! is kept for a thread, or in a static. So every copy of this crate in a process sees the same
//! records, and a thread's first call is like any other.
//!
//! | A call | A collector |
//! |---|---|
//! | 1. shows an address | 1. sees that the queue no longer points there |
//! | 2. reads again the pointer that gave it, and starts over if that has moved | 2. reads every record |
//!
//! Both sides are sequentially consistent, so the call starts over or the collector sees the address.

use crate::sync::{AtomicPtr, AtomicUsize, MODEL, fence};
use crossbeam_utils::CachePadded;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::{iter, ptr};

const FIRST_RECORDS: usize = if MODEL { 1 } else { 4 };

/// No address. In a record's first place it means that the record is free.
const NONE: usize = 0;

type Record = [AtomicUsize; 2];

/// A table of records, and the larger tables that were added when all of its own were taken.
pub(super) struct Hazards {
    /// Their number is a power of two.
    records: Box<[CachePadded<Record>]>,
    /// Null, or a box that this table owns.
    larger: AtomicPtr<Hazards>,
}

impl Hazards {
    pub(super) fn new() -> Self {
        Self::with_records(FIRST_RECORDS)
    }

    fn with_records(count: usize) -> Self {
        let free = || [NONE; 2].map(AtomicUsize::new).into();
        Self {
            records: iter::repeat_with(free).take(count).collect(),
            larger: AtomicPtr::new(ptr::null_mut()),
        }
    }

    fn larger(&self) -> Option<&Self> {
        // SAFETY: a table that has been added stays until this one is dropped.
        unsafe { self.larger.load(SeqCst).as_ref() }
    }

    /// Takes a record, and protects with its first place what `source` points to. That is never null.
    #[inline]
    pub(super) fn protect<P>(&self, source: &AtomicPtr<P>) -> (Guard<'_>, *mut P) {
        let (shown, hint) = (source.load(Relaxed).addr(), thread_hint());
        let record = self.try_take(hint, shown).unwrap_or_else(|| self.take_any(hint, shown));
        (Guard(record), confirm(&record[0], shown, source))
    }

    #[inline]
    fn try_take(&self, index: usize, address: usize) -> Option<&Record> {
        let record = &*self.records[index & (self.records.len() - 1)];
        record[0].compare_exchange(NONE, address, SeqCst, Relaxed).is_ok().then_some(record)
    }

    /// Tries one record of each table, and all of the largest. So a call takes few steps however many
    /// others have stalled, and a table is added only when the largest is full.
    #[cold]
    fn take_any(&self, hint: usize, address: usize) -> &Record {
        let mut table = self;
        loop {
            let tries = if table.larger().is_some() { 1 } else { table.records.len() };
            let take = |step| table.try_take(hint.wrapping_add(step), address);
            if let Some(record) = (0..tries).find_map(take) {
                return record;
            }
            table = table.larger().unwrap_or_else(|| table.grow());
        }
    }

    /// Every thread that finds the largest table full brings another, so none waits for another's.
    fn grow(&self) -> &Self {
        let own = Box::into_raw(Box::new(Self::with_records(2 * self.records.len())));
        let added = self.larger.compare_exchange(ptr::null_mut(), own, SeqCst, SeqCst);
        // SAFETY: a loser's table was never seen, and the winner's stays as long as this one.
        unsafe {
            let Err(theirs) = added else { return &*own };
            drop(Box::from_raw(own));
            &*theirs
        }
    }

    /// Every address that a call may still use, of those that the queue no longer points to.
    pub(super) fn shown(&self) -> impl Iterator<Item = usize> {
        fence(SeqCst);
        let tables = iter::successors(Some(self), |table| table.larger());
        let places = tables.flat_map(|table| &table.records).flat_map(|record| record.iter());
        places.map(|place| place.load(Acquire)).filter(|address| *address != NONE)
    }
}

impl Drop for Hazards {
    fn drop(&mut self) {
        let larger = self.larger.load(Relaxed);
        if !larger.is_null() {
            // SAFETY: this table owns that box. Tables double, so the recursion is shallow.
            drop(unsafe { Box::from_raw(larger) });
        }
    }
}

/// A number that mostly differs between threads, so that each keeps to one record's cache line. It
/// comes from the stack's address, since a thread-local's first use may take the loader's lock.
#[inline]
fn thread_hint() -> usize {
    let on_the_stack = 0_u8;
    let page = (ptr::from_ref(&on_the_stack).addr() >> 12) as u32;
    if MODEL { 0 } else { (page.wrapping_mul(0x9E37_79B9) >> 16) as usize }
}

/// Returns what `source` points to, once that is the address which was `shown` in `place` before.
#[inline]
fn confirm<P>(place: &AtomicUsize, mut shown: usize, source: &AtomicPtr<P>) -> *mut P {
    loop {
        // loom knows `SeqCst` only as a fence.
        if MODEL {
            fence(SeqCst);
        }
        let current = source.load(SeqCst);
        if current.addr() == shown {
            return current;
        }
        shown = current.addr();
        place.swap(shown, SeqCst);
    }
}

/// A record that one call has taken. What a place protects stays allocated until the place is used
/// again or the guard is dropped.
pub(super) struct Guard<'a>(&'a Record);

impl Guard<'_> {
    #[inline]
    pub(super) fn protect_first<P>(&self, source: &AtomicPtr<P>) -> *mut P {
        confirm(&self.0[0], NONE, source)
    }

    #[inline]
    pub(super) fn protect_second<P>(&self, source: &AtomicPtr<P>) -> *mut P {
        confirm(&self.0[1], NONE, source)
    }

    /// Protects `target` only if the caller then releases something that its collector must acquire.
    #[inline]
    pub(super) fn show_second<P>(&self, target: *mut P) {
        self.0[1].store(target.addr(), Release);
    }
}

impl Drop for Guard<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0[1].store(NONE, Release);
        self.0[0].store(NONE, Release);
    }
}
