//! The baseline: the textbook two-lock queue, with a shared count and condition variables.
#![expect(unsafe_code)]

use super::kinds::Closable;
use parking_lot::{Condvar, Mutex};
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

pub struct Classic<T> {
    slots: Box<[UnsafeCell<Option<T>>]>,
    count: AtomicUsize,
    closed: AtomicBool,
    tail: End,
    head: End,
}

#[derive(Default)]
struct End {
    index: Mutex<usize>,
    may_proceed: Condvar,
}

impl End {
    fn signal(&self) {
        let _held = self.index.lock();
        self.may_proceed.notify_one();
    }
}

// SAFETY: a slot is used under one end's lock at a time, and `count` hands it between the ends.
unsafe impl<T: Send> Sync for Classic<T> {}

impl<T> Classic<T> {
    /// Swaps the slot at `index` for `item`, and steps on.
    ///
    /// # Safety
    /// `index` is a locked end's, and `count` gives that end the slot.
    unsafe fn swap(&self, index: &mut usize, item: Option<T>) -> Option<T> {
        // SAFETY: the caller's promise.
        let old = unsafe { self.slots[*index].get().replace(item) };
        *index = if *index + 1 == self.slots.len() { 0 } else { *index + 1 };
        old
    }
}

impl<T: Send> Closable<T> for Classic<T> {
    fn bounded(capacity: usize) -> Self {
        Self {
            slots: (0..capacity).map(|_| UnsafeCell::new(None)).collect(),
            count: AtomicUsize::new(0),
            closed: AtomicBool::new(false),
            tail: End::default(),
            head: End::default(),
        }
    }

    fn push(&self, item: T) {
        let mut index = self.tail.index.lock();
        self.tail
            .may_proceed
            .wait_while(&mut index, |_| self.count.load(SeqCst) == self.slots.len());
        // SAFETY: the tail is locked and the queue is not full.
        unsafe { self.swap(&mut index, Some(item)) };
        let before = self.count.fetch_add(1, SeqCst);
        if before + 1 < self.slots.len() {
            self.tail.may_proceed.notify_one();
        }
        drop(index);
        if before == 0 {
            self.head.signal();
        }
    }

    fn pop(&self) -> Option<T> {
        let mut index = self.head.index.lock();
        let empty = || self.count.load(SeqCst) == 0;
        self.head.may_proceed.wait_while(&mut index, |_| empty() && !self.closed.load(SeqCst));
        if empty() {
            return None;
        }
        // SAFETY: the head is locked and the queue is not empty.
        let item = unsafe { self.swap(&mut index, None) };
        let before = self.count.fetch_sub(1, SeqCst);
        if before > 1 {
            self.head.may_proceed.notify_one();
        }
        drop(index);
        if before == self.slots.len() {
            self.tail.signal();
        }
        item
    }

    fn close(&self) {
        let _held = self.head.index.lock();
        self.closed.store(true, SeqCst);
        self.head.may_proceed.notify_all();
    }
}
