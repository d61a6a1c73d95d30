//! Moves one entry along a path of an implicit heap, with one copy a level instead of a swap.
#![expect(unsafe_code)]

use super::Rules;
use crate::choose::choose;
use core::mem::ManuallyDrop;
use core::ptr;
use queue_core::internal::prefetch_run;

/// An entry that has been lifted out of the heap, and the gap that it left.
///
/// Dropping it puts the entry in the gap, so a panicking comparison loses and doubles nothing.
pub(super) struct Hole<'a, E, R: Rules<E>, const ARITY: usize> {
    /// All initialised, except at `at`.
    entries: &'a mut [E],
    at: usize,
    lifted: ManuallyDrop<E>,
    rules: &'a mut R,
}

impl<'a, E, R: Rules<E>, const ARITY: usize> Hole<'a, E, R, ARITY> {
    #[inline(always)]
    pub(super) fn new(entries: &'a mut [E], at: usize, rules: &'a mut R) -> Self {
        const { assert!(2 <= ARITY && ARITY <= 1 << 12, "a heap's arity is from 2 to 4096") };
        // SAFETY: indexing checks `at`. The original is not used until the drop overwrites it.
        let lifted = ManuallyDrop::new(unsafe { ptr::read(&entries[at]) });
        Self { entries, at, lifted, rules }
    }

    /// Goes up past the ancestors that are less, stopping at `top`.
    #[inline(always)]
    pub(super) fn rise(&mut self, top: usize) {
        while self.at > top {
            let parent = (self.at - 1) / ARITY;
            // SAFETY: `parent` is below `at`.
            unsafe {
                if !self.rules.less(self.get(parent), &self.lifted) {
                    break;
                }
                self.move_to(parent);
            }
        }
    }

    /// Goes down past the children that are greater.
    #[inline(always)]
    pub(super) fn sink(&mut self) {
        while let Some(child) =
            self.greatest_of_full_family().or_else(|| self.greatest_of_last_family())
        {
            // SAFETY: a child is in bounds, and beyond `at`.
            unsafe {
                if !self.rules.less(&self.lifted, self.get(child)) {
                    break;
                }
                self.move_to(child);
            }
        }
    }

    /// Goes all the way down, and then up as far as needed. For an entry that came from the bottom
    /// that saves a comparison a level, and the branch that depends on it.
    #[inline(always)]
    pub(super) fn plunge(&mut self) {
        let top = self.at;
        while let Some(child) = self.greatest_of_full_family() {
            // SAFETY: a child is in bounds, and beyond `at`.
            unsafe { self.move_to(child) };
        }
        if let Some(child) = self.greatest_of_last_family() {
            // SAFETY: as above.
            unsafe { self.move_to(child) };
        }
        self.rise(top);
    }

    /// The first entry that has fewer than `ARITY` children. Those after it have none.
    #[inline(always)]
    fn last_parent(&self) -> usize {
        self.entries.len().saturating_sub(1) / ARITY
    }

    #[inline(always)]
    fn greatest_of_full_family(&self) -> Option<usize> {
        if self.at >= self.last_parent() {
            return None;
        }
        let first = self.at * ARITY + 1;
        prefetch_run(self.entries, first.wrapping_mul(ARITY).wrapping_add(1), ARITY * ARITY);
        // SAFETY: by the test, `first + ARITY <= len`; and `first` is beyond `at`.
        let child = |nth: usize| (first + nth, unsafe { self.get(first + nth) });
        let (greatest, _) = if ARITY == 4 {
            self.greater(self.greater(child(0), child(1)), self.greater(child(2), child(3)))
        } else {
            (1..ARITY).fold(child(0), |best, nth| self.greater(best, child(nth)))
        };
        Some(greatest)
    }

    #[inline(always)]
    fn greatest_of_last_family(&self) -> Option<usize> {
        if self.at != self.last_parent() {
            return None;
        }
        let children = self.at * ARITY + 1..self.entries.len();
        // SAFETY: the range is in bounds, and starts beyond `at`.
        let children = children.map(|index| (index, unsafe { self.get(index) }));
        Some(children.reduce(|best, next| self.greater(best, next))?.0)
    }

    /// Selecting the reference too lets small keys stay in registers for the next round.
    #[inline(always)]
    fn greater<'e>(&self, a: (usize, &'e E), b: (usize, &'e E)) -> (usize, &'e E) {
        let less = self.rules.less(a.1, b.1);
        // Arithmetic, which measures a tenth faster here than a second `choose`.
        let index = a.0.wrapping_add(b.0.wrapping_sub(a.0) * usize::from(less));
        (index, choose(less, b.1, a.1))
    }

    /// # Safety
    /// `index` is in bounds, and not the gap.
    #[inline(always)]
    unsafe fn get(&self, index: usize) -> &E {
        debug_assert!(index < self.entries.len() && index != self.at);
        // SAFETY: the caller's promise.
        unsafe { self.entries.get_unchecked(index) }
    }

    /// Fills the gap with the entry at `index`, which becomes the gap.
    ///
    /// # Safety
    /// `index` is in bounds, and not the gap.
    #[inline(always)]
    unsafe fn move_to(&mut self, index: usize) {
        let filled = core::mem::replace(&mut self.at, index);
        let base = self.entries.as_mut_ptr();
        // SAFETY: both places are in bounds and distinct, and `filled` then holds an entry.
        unsafe {
            ptr::copy_nonoverlapping(base.add(index), base.add(filled), 1);
            self.rules.placed(&*base.add(filled), filled);
        }
    }
}

impl<E, R: Rules<E>, const ARITY: usize> Drop for Hole<'_, E, R, ARITY> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the gap is in bounds and holds no live entry, and `lifted` is not used again.
        let entry = unsafe {
            let gap = self.entries.as_mut_ptr().add(self.at);
            ptr::copy_nonoverlapping(&*self.lifted, gap, 1);
            &*gap
        };
        self.rules.placed(entry, self.at);
    }
}
