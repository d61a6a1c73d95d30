//! The ring and its two ends, and all of its `unsafe`.
//!
//! Each end publishes its *position*, which counts slots over two laps, so that a full ring differs
//! from an empty one. The slots from the reader's position up to the writer's are full, and are the
//! reader's. The rest are empty, and are the writer's. An end stores its position with `Release` once
//! it is done with a slot, and the other loads it with `Acquire` before it touches that slot.
//!
//! A call stores its position once, however many slots it passes. So the other end sees all of them or
//! none.
#![expect(unsafe_code)]

use crate::slots::{Memory, Slots};
use crate::sync::{AtomicBool, AtomicUsize, Padded, constant};
use core::marker::PhantomData;
use core::mem::needs_drop;
use core::ops::Deref;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::{ptr, slice};
use queue_base::internal::drop_all;

/// What the ends tell each other.
pub struct Positions {
    written: Padded<AtomicUsize>,
    read: Padded<AtomicUsize>,
    is_abandoned: AtomicBool,
}

/// It owns the items, and drops those that are left.
pub struct Ring<T, M: Memory<T>> {
    positions: Positions,
    memory: M,
    items: PhantomData<T>,
}

// SAFETY: it owns its items.
unsafe impl<T: Send, M: Memory<T>> Send for Ring<T, M> {}
// SAFETY: only its ends reach an item, and they have bounds of their own.
unsafe impl<T: Send, M: Memory<T>> Sync for Ring<T, M> {}

/// How many slots lie from one position up to another. Twice the capacity is another name for 0.
#[inline]
fn distance(from: usize, to: usize, capacity: usize) -> usize {
    let steps = if to < from { 2 * capacity - (from - to) } else { to - from };
    if steps > capacity { 0 } else { steps }
}

impl<T, M: Memory<T>> Ring<T, M> {
    constant! {
        pub fn new(memory: M) -> Self {
            let positions = Positions {
                written: Padded::new(AtomicUsize::new(0)),
                read: Padded::new(AtomicUsize::new(0)),
                is_abandoned: AtomicBool::new(false),
            };
            Self { positions, memory, items: PhantomData }
        }
    }

    #[inline]
    pub fn positions(&self) -> &Positions {
        &self.positions
    }

    /// Ends that go on where any earlier ones stopped.
    ///
    /// # Safety
    /// The ring has no ends, and all that earlier ones did has happened before this. Each of `handles`
    /// leads to this ring's positions, keeps its slots valid, and may go to any thread that `T` may.
    pub unsafe fn ends<H: Deref<Target = Positions>>(
        &self,
        handles: [H; 2],
    ) -> (End<T, H, true>, End<T, H, false>) {
        let ([writer, reader], slots) = (handles, self.memory.slots());
        self.positions.is_abandoned.store(false, Relaxed);
        (End::new(writer, slots), End::new(reader, slots))
    }
}

impl<T, M: Memory<T>> Drop for Ring<T, M> {
    fn drop(&mut self) {
        let mut reader = End::<T, _, false>::new(&self.positions, self.memory.slots());
        drop_all(|| needs_drop::<T>() && reader.pop().is_some(), || ());
    }
}

/// The writer or the reader. `H` is how it holds on to its ring.
pub struct End<T, H: Deref<Target = Positions>, const WRITES: bool> {
    positions: H,
    slots: Slots<T>,
    /// 0 or the capacity. The position is this plus `index`.
    lap: usize,
    /// The slots from `index` up to `stop` are known to be this end's. Neither exceeds the capacity.
    index: usize,
    stop: usize,
}

// SAFETY: an end moves items to or from another thread, and may drop them.
unsafe impl<T: Send, H: Deref<Target = Positions>, const WRITES: bool> Send for End<T, H, WRITES> {}
// SAFETY: a shared writer reaches no item.
unsafe impl<T: Send, H: Deref<Target = Positions>> Sync for End<T, H, true> {}
// SAFETY: a shared reader lends items.
unsafe impl<T: Send + Sync, H: Deref<Target = Positions>> Sync for End<T, H, false> {}

impl<T, H: Deref<Target = Positions>, const WRITES: bool> End<T, H, WRITES> {
    fn new(positions: H, slots: Slots<T>) -> Self {
        let position = Self::own_position(&positions).load(Relaxed);
        let lap = if position > slots.len() { slots.len() } else { 0 };
        Self { positions, slots, lap, index: position - lap, stop: position - lap }
    }

    #[inline]
    fn own_position(positions: &Positions) -> &AtomicUsize {
        if WRITES { &positions.written } else { &positions.read }
    }

    #[inline]
    pub fn capacity(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    #[expect(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        let own = self.lap + self.index;
        match WRITES {
            true => distance(self.positions.read.load(Acquire), own, self.capacity()),
            false => distance(own, self.positions.written.load(Acquire), self.capacity()),
        }
    }

    pub fn is_abandoned(&self) -> bool {
        self.positions.is_abandoned.load(Acquire)
    }

    /// How many of the next `wanted` slots are this end's. It looks at the other end only if it does not
    /// know that of them all. Unless the answer is 0, `index` is then below the capacity.
    #[inline]
    fn available(&mut self, wanted: usize) -> usize {
        if self.stop - self.index >= wanted {
            return wanted;
        }
        let capacity = self.capacity();
        if self.index == capacity {
            (self.lap, self.index) = (capacity - self.lap, 0);
        }
        let own = if WRITES { capacity - self.len() } else { self.len() };
        self.stop = capacity.min(self.index + own);
        own.min(wanted)
    }

    /// The next `count` slots: those up to the end of the memory, and those from its start.
    #[inline]
    fn stretches(&self, count: usize) -> (*mut [T], *mut [T]) {
        let start = if self.index == self.capacity() { 0 } else { self.index };
        let first = count.min(self.capacity() - start);
        let stretch = |index, len| ptr::slice_from_raw_parts_mut(self.slots.at(index, len), len);
        (stretch(start, first), stretch(0, count - first))
    }

    /// Hands so many slots, which lie before `stop`, to the other end.
    #[inline]
    fn advance(&mut self, count: usize) {
        self.index += count;
        Self::own_position(&self.positions).store(self.lap + self.index, Release);
    }

    /// The same for any that are available, which may reach round the end of the memory.
    #[inline]
    fn advance_round(&mut self, count: usize) {
        let before_the_end = self.capacity() - self.index;
        if count > before_the_end {
            let rest = count - before_the_end;
            (self.lap, self.index, self.stop) = (self.capacity() - self.lap, 0, rest);
            self.advance(rest);
        } else if count > 0 {
            self.advance(count);
        }
    }

    /// Lets `visit` at each of up to `wanted` slots, until it returns false or panics. It counts the
    /// slots that it is done with, and only those are passed on.
    #[inline]
    fn pass_each(
        &mut self,
        wanted: usize,
        mut visit: impl FnMut(*mut T, &mut usize) -> bool,
    ) -> usize {
        struct Pass<'a, T, H: Deref<Target = Positions>, const WRITES: bool> {
            end: &'a mut End<T, H, WRITES>,
            done: usize,
        }

        impl<T, H: Deref<Target = Positions>, const WRITES: bool> Drop for Pass<'_, T, H, WRITES> {
            #[inline]
            fn drop(&mut self) {
                self.end.advance_round(self.done);
            }
        }

        let count = self.available(wanted);
        let (first, second) = self.stretches(count);
        let mut pass = Pass { end: self, done: 0 };
        let mut visit_all = |stretch: *mut [T]| {
            let slot = |nth| stretch.cast::<T>().wrapping_add(nth);
            (0..stretch.len()).all(|nth| visit(slot(nth), &mut pass.done))
        };
        _ = visit_all(first) && visit_all(second);
        pass.done
    }
}

impl<T, H: Deref<Target = Positions>, const WRITES: bool> Drop for End<T, H, WRITES> {
    fn drop(&mut self) {
        self.positions.is_abandoned.store(true, Release);
    }
}

impl<T, H: Deref<Target = Positions>> End<T, H, true> {
    #[inline]
    pub fn push(&mut self, item: T) -> Result<(), T> {
        if self.available(1) == 0 {
            return Err(item);
        }
        self.slots.prefetch::<true>(self.index, self.stop);
        // SAFETY: the slots that are available to the writer are empty and its own.
        unsafe { self.slots.at(self.index, 1).write(item) };
        self.advance(1);
        Ok(())
    }

    /// Copies in as many as fit, or none if that is fewer than `least`.
    #[inline]
    pub fn push_slice(&mut self, items: &[T], least: usize) -> usize
    where
        T: Copy,
    {
        let count = self.available(items.len());
        if count < least {
            return 0;
        }
        let (first, second) = self.stretches(count);
        // SAFETY: the stretches are empty and the writer's own, and together no longer than `items`.
        unsafe {
            copy(items.as_ptr(), first.cast(), first.len());
            copy(items.as_ptr().add(first.len()), second.cast(), second.len());
        }
        self.advance_round(count);
        count
    }

    #[inline]
    pub fn push_iter(&mut self, items: &mut impl Iterator<Item = T>) -> usize {
        self.pass_each(usize::MAX, |slot, done| {
            let Some(item) = items.next() else { return false };
            // SAFETY: the slot is empty and the writer's own.
            unsafe { slot.write(item) };
            *done += 1;
            true
        })
    }

    /// `None` if there is no room for `count`.
    #[inline]
    #[track_caller]
    pub fn push_with(
        &mut self,
        count: usize,
        fill: impl FnOnce(&mut [T], &mut [T]) -> usize,
    ) -> Option<usize>
    where
        T: Copy + Default,
    {
        if self.available(count) < count {
            return None;
        }
        let (first, second) = self.stretches(count);
        // SAFETY: the stretches are the writer's own and do not overlap, and each slot gets a value
        // before it is lent. A value that is not published needs no drop.
        let lend = |stretch: *mut [T]| unsafe {
            (0..stretch.len()).for_each(|nth| stretch.cast::<T>().add(nth).write(T::default()));
            &mut *stretch
        };
        let filled = fill(lend(first), lend(second));
        assert!(filled <= count, "`fill` asked to publish more slots than it was given");
        self.advance_round(filled);
        Some(filled)
    }
}

impl<T, H: Deref<Target = Positions>> End<T, H, false> {
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        if self.available(1) == 0 {
            return None;
        }
        self.slots.prefetch::<false>(self.index, self.stop);
        // SAFETY: the slots that are available to the reader are full and its own, and this one is
        // passed on next.
        let item = unsafe { self.slots.at(self.index, 1).read() };
        self.advance(1);
        Some(item)
    }

    /// Copies out as many as are there and fit, or none if that is fewer than `least`.
    #[inline]
    pub fn pop_slice(&mut self, items: &mut [T], least: usize) -> usize
    where
        T: Copy,
    {
        let count = self.available(items.len());
        if count < least {
            return 0;
        }
        let (first, second) = self.stretches(count);
        // SAFETY: the stretches are full and the reader's own, and together no longer than `items`.
        unsafe {
            copy(first.cast(), items.as_mut_ptr(), first.len());
            copy(second.cast(), items.as_mut_ptr().add(first.len()), second.len());
        }
        self.advance_round(count);
        count
    }

    /// Drops up to `wanted` items.
    #[inline]
    pub fn skip(&mut self, wanted: usize) -> usize {
        if !needs_drop::<T>() {
            let count = self.available(wanted);
            self.advance_round(count);
            return count;
        }
        self.pass_each(wanted, |slot, done| {
            // First, since an item whose destructor panics is gone too.
            *done += 1;
            // SAFETY: the slot is full and the reader's own, and has just been counted as empty.
            unsafe { slot.drop_in_place() };
            true
        })
    }

    #[inline]
    pub fn as_slices(&self) -> (&[T], &[T]) {
        let (first, second) = self.stretches(self.len());
        // SAFETY: those slots are full and the reader's own, until a call that borrows it mutably.
        let lend =
            |stretch: *mut [T]| unsafe { slice::from_raw_parts(stretch.cast(), stretch.len()) };
        (lend(first), lend(second))
    }
}

/// Spares the call for an empty stretch, as the second mostly is.
///
/// # Safety
/// As for [`ptr::copy_nonoverlapping`].
#[inline]
unsafe fn copy<T>(from: *const T, to: *mut T, count: usize) {
    if count > 0 {
        // SAFETY: the caller's promise.
        unsafe { ptr::copy_nonoverlapping(from, to, count) };
    }
}
