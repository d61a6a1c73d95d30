use super::block::{Cursor, Slot};
use super::writer::fill;
use super::{FIRST_COUNT, Lane};
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// The end of a lane that looks at items and removes them.
pub(crate) struct Reader<T> {
    /// Items read so far. Equal to `lane.read` between calls.
    count: usize,
    /// The written count as last seen. Never too high.
    limit: usize,
    /// The slot of item number `count`. Only this reader recycles its block and those after it.
    cursor: Cursor<T>,
    lane: Arc<Lane>,
}

// SAFETY: the reader is the only one of its lane, and reaches items only through `&mut self`.
unsafe impl<T: Send> Send for Reader<T> {}

impl<T> Reader<T> {
    pub(super) fn new(lane: Arc<Lane>, cursor: Cursor<T>) -> Self {
        Self { count: FIRST_COUNT, limit: FIRST_COUNT, cursor, lane }
    }

    pub(crate) fn lane(&self) -> Arc<Lane> {
        self.lane.clone()
    }

    /// False only if the lane is full. A stale written count errs towards true.
    pub(crate) fn may_have_room(&self) -> bool {
        self.lane.written.load(Relaxed).wrapping_sub(self.count) != self.lane.bound
    }

    /// The unread items, looking at the writer's cache line only if fewer than `wanted` are known.
    #[inline]
    fn available(&mut self, wanted: usize) -> usize {
        if self.limit.wrapping_sub(self.count) < wanted {
            self.limit = self.lane.written.load(Acquire);
            self.cursor.prefetch_start::<false>(self.limit.wrapping_sub(self.count));
        }
        self.limit.wrapping_sub(self.count)
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        match self.available(1) {
            0 => return None,
            available => self.cursor.prefetch_next::<false>(available),
        }
        // SAFETY: an item is available, so the cursor's slot is full and ours.
        let item = unsafe { take(&self.lane, &mut self.cursor) };
        self.publish(1);
        Some(item)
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
                pass(&self.lane, &mut self.cursor, run.len());
            }
        }
        if total > 0 {
            self.publish(total);
        }
        total
    }

    pub(crate) fn peek_with<R>(&mut self, look: impl FnOnce(&T) -> R) -> Option<R> {
        // SAFETY: `full_slots` yields full slots, which stay so while `self` is borrowed.
        self.full_slots().next().map(|slot| unsafe { show(slot, look) })
    }

    /// Shows the items to `test`, oldest first, until it accepts one.
    pub(crate) fn any(&mut self, mut test: impl FnMut(&T) -> bool) -> bool {
        // SAFETY: as in `peek_with`.
        self.full_slots().any(|slot| unsafe { show(slot, &mut test) })
    }

    /// Moves the first `max` items that `select` accepts to `out`, oldest first.
    ///
    /// The older survivors shift into the gaps and the read count rises, so the writer sees only
    /// what looks like pops. If `select` panics, nothing has moved.
    pub(crate) fn remove_where(
        &mut self,
        mut select: impl FnMut(&T) -> bool,
        max: usize,
        out: &mut Vec<T>,
    ) {
        let (mut seen, mut gaps) = (Vec::new(), 0);
        for slot in self.full_slots() {
            if gaps == max {
                break;
            }
            // SAFETY: as in `peek_with`.
            let selected = unsafe { show(slot, &mut select) };
            gaps += usize::from(selected);
            seen.push((slot, selected));
        }
        if gaps == 0 {
            return;
        }
        out.reserve(gaps);
        // SAFETY: every seen slot is full and ours, and is emptied once: here if selected, below if
        // not. Going from the newest, a survivor's target is its own slot or a newer one, which has
        // been emptied and not yet refilled. That leaves the oldest `gaps` slots empty, and the
        // cursor passes exactly those. Nothing in between can panic.
        unsafe {
            out.extend(seen.iter().filter(|(_, selected)| *selected).map(|(slot, _)| empty(slot)));
            let survivors = seen.iter().rev().filter(|(_, selected)| !selected);
            for ((from, _), (to, _)) in survivors.zip(seen.iter().rev()) {
                fill(to, empty(from));
            }
            (0..gaps).for_each(|_| pass(&self.lane, &mut self.cursor, 1));
        }
        self.publish(gaps);
    }

    /// The slots of the items that are there now, oldest first.
    fn full_slots(&mut self) -> impl Iterator<Item = &Slot<T>> {
        let mut cursor = self.cursor;
        // SAFETY: these slots are published, so their blocks are linked, and the borrow of `self`
        // keeps them from being recycled.
        (0..self.available(usize::MAX)).map(move |_| unsafe {
            let slot = cursor.slot();
            if cursor.advance(1) {
                cursor = cursor.next_block();
            }
            slot
        })
    }

    #[inline]
    fn publish(&mut self, emptied: usize) {
        self.count = self.count.wrapping_add(emptied);
        self.lane.read.store(self.count, Release);
    }
}

impl<T> Drop for Reader<T> {
    fn drop(&mut self) {
        /// Drops the remaining items and then the blocks, going on if a destructor panics.
        struct Rest<'a, T>(&'a mut Reader<T>);

        impl<T> Drop for Rest<'_, T> {
            fn drop(&mut self) {
                while self.0.pop().is_some() {}
                // SAFETY: the writer is gone and the cursor has caught up with it, so its block is
                // the only one left outside the spares, and it is empty.
                unsafe {
                    self.0.cursor.free_block();
                    self.0.lane.spares.iter().for_each(|spares| spares.lock().free::<T>());
                }
            }
        }

        if self.lane.writer_is_gone.load(Acquire) {
            let rest = Rest(self);
            while rest.0.pop().is_some() {}
        }
    }
}

/// Moves the item out from under the reading cursor, and steps past it.
///
/// # Safety
/// `cursor` is the lane's reading cursor, and its slot is full and published.
#[inline]
unsafe fn take<T>(lane: &Lane, cursor: &mut Cursor<T>) -> T {
    // SAFETY: the caller's promise.
    unsafe {
        let item = empty(cursor.slot());
        pass(lane, cursor, 1);
        item
    }
}

/// # Safety
/// `cursor` is the lane's reading cursor. Its next `emptied` slots lie in one block, were
/// published, and have been emptied.
#[inline]
unsafe fn pass<T>(lane: &Lane, cursor: &mut Cursor<T>, emptied: usize) {
    #[inline(never)]
    unsafe fn leave_block<T>(lane: &Lane, cursor: &mut Cursor<T>) {
        // SAFETY: the block's last slot was published, so the writer has linked it and, in a
        // chain, left it for good.
        unsafe {
            let finished = std::mem::replace(cursor, cursor.next_block());
            if let Some(spares) = &lane.spares {
                spares.lock().recycle(finished);
            }
        }
    }

    if cursor.advance(emptied) {
        // SAFETY: the caller's promise covers the block's last slot.
        unsafe { leave_block(lane, cursor) };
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
