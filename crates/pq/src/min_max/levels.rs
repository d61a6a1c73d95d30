//! The order of a min-max heap, after Atkinson, Sack, Santoro and Strothotte.
//!
//! The tree is binary. An item on an even level is the greatest of its subtree, and one on an odd
//! level the least. Items move only by swaps, so a panicking comparison loses none.

use crate::choose::choose;
use crate::compare::Compare;
use crate::sift::prefetch_run;

/// The subtree under `top`, of the heap in `items`.
pub(super) struct Tree<'a, T, C> {
    pub(super) items: &'a mut [T],
    pub(super) order: &'a C,
    pub(super) top: usize,
}

#[inline]
fn holds_greatest(position: usize) -> bool {
    (position + 1).ilog2() % 2 == 0
}

impl<T, C: Compare<T>> Tree<'_, T, C> {
    /// Restores the order when only the item at `at` is out of place. It goes all the way down, at
    /// three comparisons for two levels, and then up as far as it must.
    #[inline(always)]
    pub(super) fn settle(&mut self, at: usize) {
        let leaf = if holds_greatest(at) { self.sink::<true>(at) } else { self.sink::<false>(at) };
        self.rise(leaf);
    }

    /// Restores the order when only the leaf at `at` is out of place.
    #[inline(always)]
    pub(super) fn rise(&mut self, at: usize) {
        if at <= self.top {
            return;
        }
        // The parent bounds the item on one side. Past it, the item climbs the parent's levels.
        let (parent, is_high) = ((at - 1) / 2, holds_greatest(at));
        let (low, high) = if is_high { (parent, at) } else { (at, parent) };
        let crosses = self.order.less(&self.items[high], &self.items[low]);
        if crosses {
            self.items.swap(at, parent);
        }
        let at = if crosses { parent } else { at };
        if is_high != crosses { self.climb::<true>(at) } else { self.climb::<false>(at) }
    }

    #[inline(always)]
    fn beats<const GREATEST: bool>(&self, a: &T, b: &T) -> bool {
        if GREATEST { self.order.less(b, a) } else { self.order.less(a, b) }
    }

    #[inline(always)]
    fn climb<const GREATEST: bool>(&mut self, mut at: usize) {
        while at > 2 {
            let above = (at - 3) / 4;
            if above < self.top || !self.beats::<GREATEST>(&self.items[at], &self.items[above]) {
                return;
            }
            self.items.swap(at, above);
            at = above;
        }
    }

    /// Swaps the item at `at` with the best below it until it is a leaf, and returns where that is.
    #[inline(always)]
    fn sink<const GREATEST: bool>(&mut self, mut at: usize) -> usize {
        let len = self.items.len();
        let last_with_four = len.saturating_sub(3) / 4;
        while at < last_with_four {
            let first = 4 * at + 3;
            prefetch_run(self.items, first.wrapping_mul(4).wrapping_add(3), 16);
            let four = &self.items[first..first + 4];
            let better =
                |a: (usize, _), b: (usize, _)| choose(self.beats::<GREATEST>(b.1, a.1), b, a);
            let nth = |nth: usize| (first + nth, &four[nth]);
            let (best, _) = better(better(nth(0), nth(1)), better(nth(2), nth(3)));
            self.items.swap(at, best);
            at = best;
        }
        if at >= len / 2 {
            return at;
        }
        let childless = (2 * at + 1).max(len / 2)..(2 * at + 3).min(len);
        let leaves = childless.chain((2 * at + 1).saturating_mul(2).saturating_add(1)..len);
        let beats = |a: usize, b: usize| self.beats::<GREATEST>(&self.items[a], &self.items[b]);
        let best = leaves.reduce(|a, b| choose(beats(b, a), b, a)).unwrap_or(at);
        self.items.swap(at, best);
        best
    }
}
