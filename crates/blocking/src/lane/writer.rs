use super::block::{Cursor, fill};
use super::window::Window;
use super::{Lane, Reader};
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::{mem, ptr};

/// The end of a lane that adds items.
pub(crate) struct Writer<T> {
    window: Window,
    bound: usize,
    /// The slot of the next item. Its block cannot be recycled before that item is read.
    cursor: Cursor<T>,
    lane: Arc<Lane>,
}

// SAFETY: the writer is the only one of its lane, and all it does with items is move them in.
unsafe impl<T: Send> Send for Writer<T> {}

impl<T> Writer<T> {
    pub(super) fn new(lane: Arc<Lane>, cursor: Cursor<T>, bound: usize) -> Self {
        Self { window: Window::new(bound), bound, cursor, lane }
    }

    pub(crate) fn lane(&self) -> Arc<Lane> {
        self.lane.clone()
    }

    /// False only if the lane has no item that is not reserved. A stale count errs towards true.
    pub(crate) fn may_hold_items(&self) -> bool {
        self.lane.read.spoken_for() != self.window.count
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
            let len = count.wrapping_sub(self.lane.read.count.load(Acquire));
            bound.saturating_sub(len + reserved)
        });
        self.cursor.prefetch_start::<true>(self.window.len());
    }

    /// Adds `item` if that needs no look at the reader and no new block, and else returns it.
    #[inline(always)]
    pub(crate) fn push_fast(&mut self, item: T) -> Result<(), T> {
        if self.window.len() == 0 || !self.cursor.is_before_the_last() {
            return Err(item);
        }
        // SAFETY: there is room, so the cursor's slot is empty and ours.
        unsafe { fill(self.cursor.slot(), item) };
        _ = self.cursor.advance(1);
        self.window.advance(1);
        self.publish();
        Ok(())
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

    #[inline]
    pub(crate) fn push(&mut self, item: T) -> Result<(), T> {
        let Some(slot) = self.vacancy() else { return Err(item) };
        slot.fill(item);
        Ok(())
    }

    pub(super) fn set_bound(&mut self, bound: usize) {
        assert!(self.lane.spares.is_some(), "a ring's bound is its size");
        self.bound = bound;
        self.window.set_len(0);
        self.lane.bound.store(bound, Relaxed);
    }

    /// Adds `item` in exchange for the oldest, which is returned, even beyond a bound that has
    /// shrunk. If there is none to be had, `item` itself is.
    pub(crate) fn exchange(&mut self, reader: &mut Reader<T>, item: T) -> T {
        assert!(Arc::ptr_eq(&self.lane, &reader.lane) && self.window.len() == 0);
        let Some(oldest) = reader.pop() else { return item };
        // The slot that has just been emptied.
        self.window.set_len(1);
        self.push(item).err().unwrap_or(oldest)
    }

    /// Sets a slot aside, if there is one. The other methods then act as if it were full.
    pub(crate) fn reserve(&mut self) -> bool {
        self.room(1);
        self.window.reserve(&self.lane.written)
    }

    /// Gives a reserved slot back, which the next push is sure to get.
    pub(crate) fn release(&mut self) {
        self.window.release(&self.lane.written);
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
        // was built. The spares are this lane's, and so of `T`.
        unsafe {
            if let Some(spares) = &self.lane.spares {
                let spare = spares.lock().take();
                self.cursor.link(spare.unwrap_or_else(|| self.cursor.successor()));
            }
            self.cursor = self.cursor.next_block();
        }
    }

    #[inline]
    fn publish(&self) {
        self.window.publish(&self.lane.written);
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
        self.lane.writer_is_gone.store(true, Release);
    }
}
