use super::block::{Cursor, Slot, fill};
use super::window::Window;
use super::{Link, Shared};
use std::sync::atomic::Ordering::Acquire;

/// The end that looks at items and removes them.
pub struct Reader<T> {
    window: Window,
    pub(super) bound: usize,
    /// The slot of the next item. Only this reader recycles its block and those after it.
    cursor: Cursor<T>,
    pub(super) shared: Link,
    /// A copy of the shared flag, for a caller that closes with both ends borrowed.
    pub(crate) is_closed: bool,
}

// SAFETY: the reader is the only one of its queue, and reaches items only through `&mut self`.
unsafe impl<T: Send> Send for Reader<T> {}

impl<T> Reader<T> {
    #[inline]
    pub(super) fn new(shared: Link, cursor: Cursor<T>, bound: usize) -> Self {
        Self { window: Window::new(0), bound, cursor, shared, is_closed: false }
    }

    #[inline]
    pub(crate) fn shared(&self) -> &Shared {
        &self.shared
    }

    /// Whether the next pop will have to look at the writer's count.
    #[inline]
    pub(crate) fn has_run_out(&self) -> bool {
        self.window.len() == 0
    }

    /// The free slots that are not reserved. A stale count errs towards more.
    #[inline]
    pub(crate) fn room(&self) -> usize {
        self.bound
            .saturating_sub(self.shared.written.with_reserved().wrapping_sub(self.window.count))
    }

    /// The unread items, looking at the writer's cache line only if fewer than `wanted` are known.
    #[inline(always)]
    pub(crate) fn available(&mut self, wanted: usize) -> usize {
        if self.window.len() < wanted {
            self.refresh(wanted == 1);
            if self.window.len() > Cursor::<T>::LINE_SLOTS {
                self.prefetch();
            }
        }
        self.window.len()
    }

    #[inline(always)]
    fn refresh(&mut self, gathers: bool) {
        self.window.refresh_items(gathers, self.bound, &self.shared.written);
        if self.cursor.has_no_slots() && self.window.len() > 0 {
            // SAFETY: an item has been published, so the writer has linked the block.
            unsafe { pass(&self.shared, &mut self.cursor, 0) };
        }
    }

    #[inline(never)]
    fn prefetch(&self) {
        self.cursor.prefetch::<false>(1, self.window.len().min(Cursor::<T>::RUN_SLOTS));
    }

    /// Starts a run of the items that are known.
    #[inline(never)]
    pub(crate) fn start_run(&mut self) {
        self.window.start_run(self.cursor.slots_before_the_last());
    }

    /// Removes the next item, if there is a run. It calls nothing.
    #[inline(always)]
    pub(crate) fn pop_in_run(&mut self) -> Option<T> {
        if !self.window.has_run() {
            return None;
        }
        // SAFETY: the run is within the items, so the cursor's slot is full and ours.
        let item = unsafe { empty(self.cursor.slot()) };
        _ = self.cursor.advance(1);
        self.window.advance_in_run(&self.shared.read);
        Some(item)
    }

    #[inline(always)]
    fn pop_one(&mut self) -> T {
        assert!(self.window.len() > 0);
        // SAFETY: an item is available, so the cursor's slot is full and ours; then it is emptied.
        unsafe {
            let item = empty(self.cursor.slot());
            pass(&self.shared, &mut self.cursor, 1);
            self.publish(1);
            item
        }
    }

    /// Moves the next item to `item`, which is `None`, and tells whether there was one. Java's `dequeue`.
    #[inline(always)]
    pub(crate) fn pop_plainly(&mut self, item: &mut Option<T>) -> bool {
        if self.has_run_out() {
            self.refresh(false);
        }
        let has_items = !self.has_run_out();
        if has_items {
            std::mem::forget(item.replace(self.pop_one()));
        }
        has_items
    }

    /// The same for a stream: it gathers items, and fetches them ahead.
    #[inline(always)]
    pub(crate) fn pop(&mut self, item: &mut Option<T>) -> bool {
        let has_items = self.available(1) > 0;
        if has_items {
            std::mem::forget(item.replace(self.pop_one()));
        }
        has_items
    }

    #[inline(never)]
    fn drop_items(&mut self) {
        while self.shared.len() > 0 && self.pop_plainly(&mut None) {}
    }

    pub(crate) fn has_reservations(&self) -> bool {
        self.window.reserved > 0
    }

    /// Sets an item aside, if there is one. The other methods then act as if the newest were absent.
    pub(crate) fn reserve(&mut self) -> bool {
        self.available(1);
        self.window.reserve(&self.shared.read)
    }

    /// Gives a reserved item back, so that the next pop is sure to succeed.
    pub(crate) fn release(&mut self) {
        self.window.release(&self.shared.read);
    }

    /// Appends up to `max` items to `out`, and returns how many.
    pub(crate) fn pop_many(&mut self, out: &mut Vec<T>, max: usize) -> usize {
        let total = self.available(max).min(max);
        // Up front, so that nothing can panic while slots are empty but still counted.
        out.reserve(total);
        let mut left = total;
        while left > 0 {
            // SAFETY: `left` items are available, so the run is full and ours; then it is emptied.
            unsafe {
                let run = self.cursor.run(left);
                out.extend(run.iter().map(|slot| empty(slot)));
                left -= run.len();
                pass(&self.shared, &mut self.cursor, run.len());
            }
        }
        if total > 0 {
            self.publish(total);
        }
        total
    }

    pub(crate) fn peek(&mut self, look: &mut dyn FnMut(&T)) {
        if let Some(slot) = self.full_slots().next() {
            // SAFETY: `full_slots` yields full slots, which stay so while `self` is borrowed.
            unsafe { show(slot, look) };
        }
    }

    /// Shows the items to `test`, oldest first, until it accepts one.
    pub(crate) fn any(&mut self, mut test: impl FnMut(&T) -> bool) -> bool {
        // SAFETY: as in `peek`.
        self.full_slots().any(|slot| unsafe { show(slot, &mut test) })
    }

    /// The count that the reader will have once it has taken what is there now.
    pub(crate) fn mark_the_end(&mut self) -> usize {
        self.window.count.wrapping_add(self.available(usize::MAX))
    }

    /// How many of the items that were there at `mark` are left.
    pub(crate) fn items_before(&self, mark: usize) -> usize {
        // A mark that has been passed wraps round to more than there can be.
        Some(mark.wrapping_sub(self.window.count))
            .filter(|left| *left <= isize::MAX as usize)
            .unwrap_or(0)
    }

    /// Moves the first `max` items that `select` accepts to `out`, oldest first, with no other
    /// scratch space.
    ///
    /// The older survivors shift into the gaps and the read count rises, so the writer sees only
    /// what looks like pops. If `select` panics, the items that it has accepted so far are removed.
    pub(crate) fn remove_where(
        &mut self,
        mut select: impl FnMut(&T) -> bool,
        max: usize,
        out: &mut Vec<T>,
    ) {
        let (available, start) = (self.available(usize::MAX), self.cursor);
        // Reservations are only counted, so any items may go as long as that many stay.
        let (items, max) = (available + self.window.reserved, max.min(available));
        let mut removal = Removal { reader: self, kept: 0, gaps: 0, first_gap: start };
        let mut next = start;
        while removal.kept + removal.gaps < items && removal.gaps < max {
            // SAFETY: `next` is the published slot after the gaps, and is full. It is emptied only
            // once nothing more can panic, into `out` or into the first gap, and `removal` is told.
            unsafe {
                let slot = step(&mut next);
                if show(slot, &mut select) {
                    out.reserve(1);
                    out.push(empty(slot));
                    removal.gaps += 1;
                } else {
                    let gap = step(&mut removal.first_gap);
                    if removal.gaps > 0 {
                        fill(gap, empty(slot));
                    }
                    removal.kept += 1;
                }
            }
        }
    }

    /// The slots of the items that are there now, oldest first.
    fn full_slots(&mut self) -> impl Iterator<Item = &Slot<T>> {
        let (available, mut cursor) = (self.available(usize::MAX), self.cursor);
        // SAFETY: these slots are published, and the borrow of `self` keeps them from being recycled.
        (0..available).map(move |_| unsafe { step(&mut cursor) })
    }

    #[inline]
    fn publish(&mut self, emptied: usize) {
        self.window.advance(emptied);
        self.window.publish(&self.shared.read);
    }
}

/// A removal under way: from the reader's cursor on lie `kept` full slots, and then `gaps` empty
/// ones. Dropping it brings the gaps to the front and passes them.
struct Removal<'a, T> {
    reader: &'a mut Reader<T>,
    kept: usize,
    gaps: usize,
    first_gap: Cursor<T>,
}

impl<T> Drop for Removal<'_, T> {
    fn drop(&mut self) {
        if self.gaps == 0 {
            return;
        }
        // Blocks link only forwards, so this is Gries and Mills's rotation by swaps: exchange the
        // shorter of two neighbouring runs with the start of the other, and go on with the rest.
        let (mut left, mut left_len) = (self.reader.cursor, self.kept);
        let (mut right, mut right_len) = (self.first_gap, self.gaps);
        while left_len > 0 && right_len > 0 {
            let (count, mut partner) = (left_len.min(right_len), right);
            for _ in 0..count {
                // SAFETY: the two runs are published, ours, and do not overlap.
                unsafe {
                    let (a, b) = (step(&mut left), step(&mut partner));
                    a.with_mut(|a| b.with_mut(|b| std::ptr::swap_nonoverlapping(a, b, 1)));
                }
            }
            if count == left_len {
                (right, right_len) = (partner, right_len - count);
            } else {
                left_len -= count;
            }
        }
        // SAFETY: the first `gaps` slots are now the empty ones.
        (0..self.gaps)
            .for_each(|_| unsafe { pass(&self.reader.shared, &mut self.reader.cursor, 1) });
        self.reader.publish(self.gaps);
    }
}

/// The slot under `cursor`, which moves on and recycles nothing.
///
/// # Safety
/// The slot is published, so its block is linked, and no block from it on is recycled during `'a`.
unsafe fn step<'a, T>(cursor: &mut Cursor<T>) -> &'a Slot<T> {
    // SAFETY: the caller's promise.
    unsafe {
        let slot = cursor.slot();
        if cursor.advance(1) {
            *cursor = cursor.next_block();
        }
        slot
    }
}

impl<T> Drop for Reader<T> {
    #[inline(never)]
    fn drop(&mut self) {
        /// Drops the remaining items and then the blocks, going on if a destructor panics.
        struct Rest<'a, T>(&'a mut Reader<T>);

        impl<T> Drop for Rest<'_, T> {
            fn drop(&mut self) {
                self.0.drop_items();
                let Reader { cursor, shared, .. } = &self.0;
                // SAFETY: the writer is gone and the cursor has caught up with it, so its block is
                // the only one left outside the spares, and it is empty.
                unsafe {
                    if cursor.header() != shared.first {
                        cursor.free_block();
                        shared.spares.lock().free_beyond::<T>(0);
                    }
                }
            }
        }

        // SAFETY: the cursor's block is allocated.
        let holds_nothing =
            unsafe { self.cursor.header() } == self.shared.first && self.shared.len() == 0;
        if !holds_nothing && self.shared.writer_is_gone.load(Acquire) {
            self.window.reserved = 0;
            let rest = Rest(self);
            rest.0.drop_items();
        }
    }
}

/// # Safety
/// `cursor` is the queue's reading cursor. Its next `emptied` slots lie in one block, were
/// published, and have been emptied.
#[inline(always)]
unsafe fn pass<T>(shared: &Shared, cursor: &mut Cursor<T>, emptied: usize) {
    #[inline(never)]
    unsafe fn leave_block<T>(shared: &Shared, cursor: &mut Cursor<T>) {
        // SAFETY: the block's last slot was published, so the writer has linked it and left it.
        unsafe {
            let finished = std::mem::replace(cursor, cursor.next_block());
            if finished.header() != shared.first {
                shared.spares.lock().recycle(finished);
            }
        }
    }

    if !cursor.advance(emptied) {
        return;
    }
    if shared.is_chain {
        // SAFETY: the caller's promise covers the block's last slot.
        unsafe { leave_block(shared, cursor) };
    } else {
        cursor.rewind();
    }
}

/// # Safety
/// The slot is full and belongs to the caller, who treats it as empty from now on.
#[inline]
unsafe fn empty<T>(slot: &Slot<T>) -> T {
    // SAFETY: the caller's promise.
    slot.with_mut(|slot| unsafe { slot.read().assume_init() })
}

/// # Safety
/// The slot is full and belongs to the caller.
unsafe fn show<T, R>(slot: &Slot<T>, look: impl FnOnce(&T) -> R) -> R {
    // SAFETY: the caller's promise.
    slot.with(|slot| look(unsafe { (*slot).assume_init_ref() }))
}
