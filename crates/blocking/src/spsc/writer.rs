use super::block::{Cursor, fill};
use super::window::Window;
use super::{Reader, Shared};
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::{mem, ptr};

/// The end that adds items.
pub(crate) struct Writer<T> {
    window: Window,
    bound: usize,
    /// The slot of the next item. Its block cannot be recycled before that item is read.
    cursor: Cursor<T>,
    shared: Arc<Shared>,
}

// SAFETY: the writer is the only one of its queue, and all it does with items is move them in.
unsafe impl<T: Send> Send for Writer<T> {}

impl<T> Writer<T> {
    pub(super) fn new(shared: Arc<Shared>, cursor: Cursor<T>, bound: usize) -> Self {
        Self { window: Window::new(bound), bound, cursor, shared }
    }

    pub(crate) fn shared(&self) -> &Arc<Shared> {
        &self.shared
    }

    /// False only if the queue has no item that is not reserved. A stale count errs towards true.
    pub(crate) fn may_hold_items(&self) -> bool {
        self.shared.read.with_reserved() != self.window.count
    }

    /// The free slots, looking at the reader's cache line only if fewer than `wanted` are known.
    #[inline]
    pub(crate) fn room(&mut self, wanted: usize) -> usize {
        if self.window.len() < wanted {
            self.refresh(wanted);
        }
        self.window.len()
    }

    /// Out of line, so that what is left is small enough to be inlined anywhere.
    #[inline(never)]
    fn refresh(&mut self, wanted: usize) {
        let (count, reserved, bound) = (self.window.count, self.window.reserved, self.bound);
        self.window.refresh(wanted, bound, || {
            let len = count.wrapping_sub(self.shared.read.count.load(Acquire));
            bound.saturating_sub(len + reserved)
        });
        self.cursor.prefetch_start::<true>(self.window.len());
    }

    /// Whether a push needs no look at the reader and no new block.
    #[inline(always)]
    pub(crate) fn can_push_fast(&self) -> bool {
        self.window.len() > 0 && self.cursor.is_before_the_last()
    }

    #[inline(always)]
    pub(crate) fn push_fast(&mut self, item: T) {
        assert!(self.can_push_fast());
        // SAFETY: there is room, so the cursor's slot is empty and ours.
        unsafe { fill(self.cursor.slot(), item) };
        _ = self.cursor.advance(1);
        self.window.advance(1);
        self.publish();
    }

    /// The next slot, if there is room. Asking first spares a large item the trip in and out.
    #[inline]
    pub(crate) fn vacancy(&mut self) -> Option<Vacancy<'_, T>> {
        match self.room(1) {
            0 => return None,
            room => self.cursor.prefetch_next::<true>(room),
        }
        if self.cursor.has_no_slots() {
            self.enter_next_block();
        }
        Some(Vacancy(self))
    }

    /// Takes `item` if there is room, and tells whether there was.
    #[inline(never)]
    pub(crate) fn push(&mut self, item: &mut Option<T>) -> bool {
        let Some(slot) = self.vacancy() else { return false };
        if let Some(item) = item.take() {
            slot.fill(item);
        }
        true
    }

    pub(super) fn set_bound(&mut self, bound: usize) {
        assert!(self.shared.spares.is_some(), "a ring's bound is its size");
        self.bound = bound;
        self.window.set_len(0);
        self.shared.bound.store(bound, Relaxed);
    }

    /// Exchanges `item` for the oldest, even beyond a bound that has shrunk. If there is none to be
    /// had, `item` stays as it is.
    pub(crate) fn exchange(&mut self, reader: &mut Reader<T>, item: &mut Option<T>) {
        assert!(Arc::ptr_eq(&self.shared, &reader.shared) && self.window.len() == 0);
        let mut oldest = None;
        if reader.pop(&mut oldest) {
            // The slot that has just been emptied.
            self.window.set_len(1);
            self.push(item);
            *item = oldest;
        }
    }

    /// Sets a slot aside, if there is one. The other methods then act as if it were full.
    pub(crate) fn reserve(&mut self) -> bool {
        self.room(1);
        self.window.reserve(&self.shared.written)
    }

    /// Gives a reserved slot back, which the next push is sure to get.
    pub(crate) fn release(&mut self) {
        self.window.release(&self.shared.written);
    }

    /// Moves in as many items as fit, from the front of `items`, and returns how many.
    pub(crate) fn push_many(&mut self, items: &mut VecDeque<T>) -> usize {
        let total = self.room(items.len()).min(items.len());
        if total > 0 && self.cursor.has_no_slots() {
            self.enter_next_block();
        }
        let mut left = total;
        while left > 0 {
            // By slices, so that the loop becomes a plain copy.
            let (front, back) = items.as_slices();
            let front = if front.is_empty() { back } else { front };
            // SAFETY: there is room for `left` items, so the run is empty and ours. It is filled from
            // `front`, which is at least as long, and nothing can panic before those are forgotten.
            unsafe {
                let run = self.cursor.run(left.min(front.len()));
                run.iter().zip(front).for_each(|(slot, item)| fill(slot, ptr::read(item)));
                items.drain(..run.len()).for_each(mem::forget);
                self.advance(run.len());
                left -= run.len();
            }
        }
        if total > 0 {
            self.publish();
            self.cursor.prefetch_start::<true>(self.window.len());
        }
        total
    }

    /// # Safety
    /// The next `filled` slots lie in the cursor's block and have been filled.
    #[inline]
    unsafe fn advance(&mut self, filled: usize) {
        self.window.advance(filled);
        if self.cursor.advance(filled) {
            self.enter_next_block();
        }
    }

    #[inline(never)]
    fn enter_next_block(&mut self) {
        // SAFETY: the block's last slot, or if it has none the first item, is not yet published, so
        // the reader has neither looked at its link nor recycled it. A ring's link was set when it
        // was built. The spares are this queue's, and so of `T`.
        unsafe {
            if let Some(spares) = &self.shared.spares {
                let spare = spares.lock().take();
                self.cursor.link(spare.unwrap_or_else(|| self.cursor.successor()));
            }
            self.cursor = self.cursor.next_block();
        }
    }

    #[inline]
    fn publish(&self) {
        self.window.publish(&self.shared.written);
    }
}

/// A writer that has room for one more item.
pub(crate) struct Vacancy<'a, T>(&'a mut Writer<T>);

impl<T> Vacancy<'_, T> {
    #[inline]
    pub(crate) fn fill(self, item: T) {
        // SAFETY: there is room, so the cursor's slot is empty and ours; then it is filled.
        unsafe {
            fill(self.0.cursor.slot(), item);
            self.0.advance(1);
        }
        self.0.publish();
    }
}

impl<T> Drop for Writer<T> {
    fn drop(&mut self) {
        self.shared.writer_is_gone.store(true, Release);
    }
}
