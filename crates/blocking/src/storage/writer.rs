use super::block::{Cursor, fill};
use super::window::Window;
use super::{Link, Reader, Shared};
use crate::unsent::Unsent;
use std::sync::atomic::Ordering::{Relaxed, Release};

/// The end that adds items.
pub struct Writer<T> {
    window: Window,
    bound: usize,
    /// The slot of the next item. Its block cannot be recycled before that item is read.
    cursor: Cursor<T>,
    shared: Link,
    /// A copy of the shared flag. The caller must mind it.
    pub(crate) is_closed: bool,
}

// SAFETY: the writer is the only one of its queue, and all it does with items is move them in.
unsafe impl<T: Send> Send for Writer<T> {}

impl<T> Writer<T> {
    #[inline]
    pub(super) fn new(shared: Link, cursor: Cursor<T>, bound: usize) -> Self {
        Self { window: Window::new(bound), bound, cursor, shared, is_closed: false }
    }

    #[inline]
    pub(crate) fn shared(&self) -> &Shared {
        &self.shared
    }

    /// Whether the next push will have to look at the reader's count.
    #[inline]
    pub(crate) fn has_run_out(&self) -> bool {
        self.window.len() == 0
    }

    /// The items that are not reserved. A stale count errs towards more.
    #[inline]
    pub(crate) fn items(&self) -> usize {
        self.window.count.wrapping_sub(self.shared.read.with_reserved())
    }

    /// How many items are not reserved, and whether there is no room. A stale count errs towards
    /// more, and towards true.
    pub(crate) fn items_and_fullness(&self) -> (usize, bool) {
        let Window { count, reserved, .. } = self.window;
        let len = count.wrapping_sub(self.shared.read.count.load(Relaxed));
        (self.items(), len + reserved >= self.bound)
    }

    /// The free slots, looking at the reader's cache line only if fewer than `wanted` are known.
    #[inline(always)]
    pub(crate) fn room(&mut self, wanted: usize) -> usize {
        if self.window.len() < wanted {
            self.window.refresh_room(wanted == 1, self.bound, &self.shared.read);
        }
        self.window.len()
    }

    /// Whether there is room, without a look at the reader.
    #[inline(always)]
    fn has_run(&self) -> bool {
        self.window.has_run()
    }

    /// Starts a run in the room that is known, unless there is one.
    #[inline(never)]
    pub(crate) fn start_run(&mut self) {
        if !self.has_run() {
            self.start_run_in(self.window.len(), false);
        }
    }

    /// Starts a run, and fetches the slots of the next. Room that `is_fresh` has only just come to this
    /// end, and has not been fetched yet.
    #[inline(never)]
    fn start_run_in(&mut self, room: usize, is_fresh: bool) {
        let full_run = Cursor::<T>::RUN_SLOTS;
        let run = self.window.start_run(self.cursor.slots_before_the_last().min(full_run));
        self.cursor.prefetch::<true>(if is_fresh { 0 } else { full_run }, room.min(run + full_run));
    }

    /// Marks the queue as closed, and ends the run. True if it was open.
    #[inline]
    pub(crate) fn close(&mut self) -> bool {
        self.window.end_run();
        self.shared.is_closed.store(true, Release);
        !std::mem::replace(&mut self.is_closed, true)
    }

    /// Takes `item` if there is a run, and tells whether it did. It calls nothing.
    #[inline(always)]
    pub(crate) fn push_in_run(&mut self, item: &mut Option<T>) -> bool {
        let Some(item) = item.take_if(|_| self.has_run()) else { return false };
        // SAFETY: the run is within the room, so the cursor's slot is empty and ours.
        unsafe { fill(self.cursor.slot(), item) };
        _ = self.cursor.advance(1);
        self.window.advance_in_run(&self.shared.written);
        true
    }

    /// Takes `item` if there is room, and tells whether there was. Java's `enqueue`.
    #[inline(always)]
    pub(crate) fn push_plainly(&mut self, item: &mut Option<T>) -> bool {
        if self.has_run_out() {
            self.window.refresh_room(false, self.bound, &self.shared.read);
        }
        let Some(item) = item.take_if(|_| !self.has_run_out()) else { return false };
        if self.cursor.has_no_slots() {
            self.enter_next_block();
        }
        // SAFETY: there is room, so the cursor's slot is empty and ours; then it is filled.
        unsafe {
            fill(self.cursor.slot(), item);
            self.window.advance(1);
            self.pass(1);
        }
        self.publish();
        true
    }

    /// The same for a stream: it gathers room, fetches slots ahead and starts runs.
    #[inline(always)]
    pub(crate) fn push(&mut self, item: &mut Option<T>) -> bool {
        if !self.has_run() {
            let is_fresh = self.has_run_out();
            match self.room(1) {
                0 => return false,
                room if room.min(self.cursor.block_len()) >= Cursor::<T>::SHORTEST_RUN => {
                    self.start_run_in(room, is_fresh)
                }
                _ => {}
            }
            if self.cursor.has_no_slots() {
                self.enter_next_block();
            }
        }
        let Some(item) = item.take() else { return true };
        // SAFETY: there is room, so the cursor's slot is empty and ours; then it is filled.
        unsafe {
            fill(self.cursor.slot(), item);
            self.window.advance_one();
            self.pass(1);
        }
        self.publish();
        true
    }

    pub(super) fn set_bound(&mut self, bound: usize) {
        assert!(self.shared.is_chain, "a ring's bound is its size");
        self.bound = bound;
        self.window.set_len(0);
        self.shared.was_resized.store(true, Relaxed);
        self.shared.bound.store(bound, Release);
    }

    /// Exchanges `item` for the oldest, even beyond a bound that has shrunk. If there is none to be
    /// had, `item` stays as it is.
    pub(crate) fn exchange(&mut self, reader: &mut Reader<T>, item: &mut Option<T>) {
        assert!(self.shared == reader.shared && self.window.len() == 0);
        let mut oldest = None;
        if reader.pop(&mut oldest) {
            // The slot that has just been emptied.
            self.window.set_len(1);
            self.push(item);
            *item = oldest;
        }
    }

    /// Takes `item` even if there is no room.
    pub(crate) fn push_beyond_the_bound(&mut self, item: &mut Option<T>) {
        assert!(self.shared.is_chain, "a ring's bound is its size");
        if self.has_run_out() {
            self.window.set_len(1);
        }
        self.push_plainly(item);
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
                self.window.advance(run.len());
                self.pass(run.len());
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
    #[inline(always)]
    unsafe fn pass(&mut self, filled: usize) {
        if self.cursor.advance(filled) {
            if self.shared.is_chain { self.enter_next_block() } else { self.cursor.rewind() }
        }
    }

    #[inline(never)]
    fn enter_next_block(&mut self) {
        let backlog = self.window.count.wrapping_sub(self.shared.read());
        // SAFETY: the block's last slot, or if it has none the first item, is not yet published, so
        // the reader has neither looked at its link nor recycled it. The spares are this queue's,
        // and so of `T`.
        unsafe {
            let spare = self.shared.spares.lock().take(backlog);
            let next = spare.unwrap_or_else(Cursor::allocate);
            self.cursor.set_link(next.header());
            self.cursor = next;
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
