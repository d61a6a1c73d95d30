use super::block::{Cursor, fill};
use super::window::Window;
use super::{Reader, Shared};
use crate::unsent::Unsent;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};

/// The end that adds items.
pub struct Writer<T> {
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

    /// How many items are not reserved, and whether there is no room. A stale count errs towards
    /// more, and towards true.
    pub(crate) fn items_and_fullness(&self) -> (usize, bool) {
        let Window { count, reserved, .. } = self.window;
        let len = count.wrapping_sub(self.shared.read.count.load(Relaxed));
        (count.wrapping_sub(self.shared.read.with_reserved()), len + reserved >= self.bound)
    }

    /// The free slots, looking at the reader's cache line only if fewer than `wanted` are known.
    #[inline]
    pub(crate) fn room(&mut self, wanted: usize) -> usize {
        if self.window.len() < wanted {
            self.window.refresh_room(wanted, self.bound, &self.shared.read);
        }
        self.window.len()
    }

    /// Whether there is room, without a look at the reader.
    #[inline(always)]
    pub(crate) fn has_run(&self) -> bool {
        self.window.has_run()
    }

    /// Tells whether there is room. If it can, it starts a run and fetches the slots of the next.
    #[inline(never)]
    pub(crate) fn start_run(&mut self) -> bool {
        // Slots that have only just come to this end have not been fetched yet.
        let is_fresh = self.window.len() == 0;
        let (room, full_run) = (self.room(1), Cursor::<T>::RUN_SLOTS);
        let run = self.window.start_run(self.cursor.slots_before_the_last().min(full_run));
        self.cursor.prefetch::<true>(if is_fresh { 0 } else { full_run }, room.min(run + full_run));
        room > 0
    }

    pub(crate) fn end_run(&mut self) {
        self.window.end_run();
    }

    /// Adds `item`. One of the two tests above must have found room.
    #[inline(always)]
    pub(crate) fn push_now(&mut self, item: T) {
        if !self.has_run() {
            return self.push_outside_a_run(item);
        }
        // SAFETY: the run is within the room, so the cursor's slot is empty and ours.
        unsafe { fill(self.cursor.slot(), item) };
        _ = self.cursor.advance(1);
        self.window.advance_in_run(&self.shared.written);
    }

    #[cold]
    #[inline(never)]
    fn push_outside_a_run(&mut self, item: T) {
        assert!(self.window.len() > 0);
        if self.cursor.has_no_slots() {
            self.enter_next_block();
        }
        // SAFETY: there is room, so the cursor's slot is empty and ours; then it is filled.
        unsafe {
            fill(self.cursor.slot(), item);
            self.advance(1);
        }
        self.publish();
    }

    /// Takes `item` if there is room, and tells whether there was.
    #[inline]
    pub(crate) fn push(&mut self, item: &mut Option<T>) -> bool {
        let has_room = self.has_run() || self.start_run();
        if let Some(item) = item.take_if(|_| has_room) {
            self.push_now(item);
        }
        has_room
    }

    pub(super) fn set_bound(&mut self, bound: usize) {
        assert!(self.shared.spares.is_some(), "a ring's bound is its size");
        self.bound = bound;
        self.window.set_len(0);
        self.shared.was_resized.store(true, Relaxed);
        self.shared.bound.store(bound, Release);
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
    pub(crate) fn push_many(&mut self, items: &mut Unsent<'_, T>) -> usize {
        let total = self.room(items.len()).min(items.len());
        if total > 0 && self.cursor.has_no_slots() {
            self.enter_next_block();
        }
        let mut left = total;
        while left > 0 {
            // SAFETY: there is room for `left` items, so the run is empty and ours. It is filled with
            // as many items, which the batch has given up.
            unsafe {
                let run = self.cursor.run(left);
                let moves = run.iter().zip(items.take_front(run.len()));
                moves.for_each(|(slot, item)| fill(slot, item.assume_init_read()));
                self.advance(run.len());
                left -= run.len();
            }
        }
        if total > 0 {
            self.publish();
            self.cursor.prefetch::<true>(0, self.window.len().min(Cursor::<T>::RUN_SLOTS));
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
        let Some(spares) = &self.shared.spares else { return self.cursor.rewind() };
        // SAFETY: the block's last slot, or if it has none the first item, is not yet published, so
        // the reader has neither looked at its link nor recycled it. The spares are this queue's,
        // and so of `T`.
        unsafe {
            let spare = spares.lock().take();
            self.cursor.link(spare.unwrap_or_else(|| self.cursor.successor()));
            self.cursor = self.cursor.next_block();
        }
    }

    #[inline]
    fn publish(&self) {
        self.window.publish(&self.shared.written);
    }
}

impl<T> Drop for Writer<T> {
    fn drop(&mut self) {
        self.shared.writer_is_gone.store(true, Release);
    }
}
