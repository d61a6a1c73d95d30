//! Keeps the top small and sorted: refills it when it runs out, and spills it when it overflows.

use super::buckets::{Buckets, SMALL, make_room};
use super::median::median_of_medians;
use super::partition::{choose_pivot, partition, sort_small};
use crate::compare::Compare;
use alloc::vec::Vec;
use core::mem;

/// More pivots than random keys ever make. Thinning leaves at most 2 log2(n).
const MAX_PIVOTS: usize = 96;

/// How many passes over all the items may go to waste before pivots are chosen with care.
const WASTED_PASSES: usize = 3;

/// The greatest item, held while the bucket below it becomes the top. If a comparison panics, it
/// goes back as the pivot above whatever is still unsorted.
struct Leaving<'a, T, C>(&'a mut Buckets<T, C>, Option<T>);

impl<T, C> Drop for Leaving<'_, T, C> {
    fn drop(&mut self) {
        if let Some(pivot) = self.1.take() {
            self.0.push_pivot(pivot, self.0.main.len());
        }
    }
}

impl<T, C: Compare<T>> Buckets<T, C> {
    pub(super) fn push_to_top(&mut self, item: T) {
        let below = self.main[self.top..].partition_point(|queued| self.order.less(queued, &item));
        make_room(&mut self.main, 1);
        self.main.insert(self.top + below, item);
        self.len += 1;
        if self.main.len() - self.top > 2 * SMALL {
            self.spill();
        }
    }

    /// Gives the lower part of the top to the bucket below, by swapping in a higher pivot. So
    /// ascending keys add no pivots.
    fn spill(&mut self) {
        let cut = self.main.len() - SMALL - 1;
        // A bucket of equal items is worth keeping apart: it never needs splitting.
        if self.pivots.is_empty() || self.last_bucket_is_flat() {
            self.thin_pivots();
            let pivot = self.main.remove(cut);
            return self.push_pivot(pivot, cut);
        }
        let level = self.pivots.len() - 1;
        mem::swap(&mut self.pivots[level], &mut self.main[cut]);
        self.top = cut + 1;
        self.buckets[level].end = self.top;
    }

    /// Whether its pivots are equal, and so all its items too.
    fn last_bucket_is_flat(&self) -> bool {
        matches!(&self.pivots[..], [.., lower, upper] if !self.order.less(lower, upper))
    }

    /// Removes the last pivot, with the top empty, and makes a new top from the bucket below it.
    #[inline(never)]
    pub(super) fn pop_pivot(&mut self) -> Option<T> {
        self.thin_pivots();
        let is_flat = self.last_bucket_is_flat();
        let greatest = self.unstack()?;
        let mut leaving = Leaving(self, Some(greatest));
        if is_flat {
            leaving.0.peel();
        } else {
            leaving.0.split();
        }
        leaving.1.take()
    }

    /// Removes the last pivot, with the top empty, and leaves its whole bucket as an unsorted top.
    fn unstack(&mut self) -> Option<T> {
        let level = self.pivots.len().checked_sub(1)?;
        let late = &mut self.buckets[level].late;
        if level == 0 && late.len() > self.main.len().max(16 * SMALL) {
            mem::swap(late, &mut self.main);
        }
        make_room(&mut self.main, late.len());
        self.main.append(late);
        if late.capacity() > (self.len / 16).max(4 * SMALL) {
            *late = Vec::new();
        }
        self.top = self.start_of(level);
        self.pivots.pop()
    }

    /// Cuts a top of equal items down to size, leaving the rest between equal pivots.
    fn peel(&mut self) {
        if self.main.len() - self.top > SMALL {
            let pivot = self.main.pop().expect("the top has items");
            self.push_pivot(pivot, self.main.len() - SMALL);
        }
    }

    /// Partitions an unsorted top until it is small, and sorts that.
    fn split(&mut self) {
        while self.main.len() - self.top > SMALL {
            let order = &self.order;
            let items = &mut self.main[self.top..];
            let (len, less) = (items.len(), |a: &T, b: &T| order.less(a, b));
            // So lopsided partitions never cost more than the even ones and a few passes.
            let samples_fail = self.waste / WASTED_PASSES > self.len;
            let chosen = if samples_fail {
                median_of_medians(items, &less)
            } else {
                choose_pivot(items, &mut self.seed, less)
            };
            items.swap(chosen, items.len() - 1);
            let [items @ .., pivot] = items else { break };
            // Equal items go up with the pivot. If it is drawn again they go down, and are then
            // between equal pivots. Either way the pivot leaves, so every round makes progress.
            let lower = if self.pivots.last().is_none_or(|floor| order.less(floor, pivot)) {
                partition(items, |item| order.less(item, pivot))
            } else {
                partition(items, |item| !order.less(pivot, item))
            };
            self.waste = if lower.min(len - lower) < len / 16 && !samples_fail {
                self.waste.saturating_add(len)
            } else {
                self.waste.saturating_sub(len)
            };
            let Some(pivot) = self.main.pop() else { break };
            self.push_pivot(pivot, self.top + lower);
        }
        sort_small(&mut self.main[self.top..], |a, b| self.order.less(a, b));
    }

    /// If there are too many pivots, joins the neighbours that together hold no more items than lie
    /// above them. The pops that reach such a bucket then pay for splitting it again.
    #[inline]
    fn thin_pivots(&mut self) {
        if self.pivots.len() < MAX_PIVOTS {
            return;
        }
        let mut above = self.main.len() - self.top;
        for upper in (1..self.pivots.len()).rev() {
            if self.size_of(upper - 1) + self.size_of(upper) <= above {
                self.dissolve_pivot(upper - 1);
            } else {
                above += self.size_of(upper);
            }
        }
    }

    /// The items in a bucket, with its pivot.
    fn size_of(&self, level: usize) -> usize {
        self.buckets[level].end - self.start_of(level) + self.buckets[level].late.len() + 1
    }

    /// Joins a bucket and its pivot to the bucket above.
    fn dissolve_pivot(&mut self, level: usize) {
        let mut lower = self.buckets.remove(level).late;
        let joined = &mut self.buckets[level].late;
        if lower.len() > joined.len() {
            mem::swap(joined, &mut lower);
        }
        make_room(joined, lower.len() + 1);
        joined.append(&mut lower);
        joined.push(self.pivots.remove(level));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::Max;
    use crate::store::Store;

    /// Each wave is above all earlier ones, and is split by the pops that follow it.
    #[test]
    fn rising_waves_do_not_pile_up_pivots() {
        let (mut heap, mut most) = (Buckets::build(Vec::new(), Max), 0);
        for wave in 0..2000 {
            (0..200).for_each(|n| heap.push(wave * 200 + n));
            (0..20).for_each(|n| assert_eq!(heap.pop(), Some(wave * 200 + 199 - n)));
            most = most.max(heap.pivots.len());
        }
        assert!((MAX_PIVOTS..2 * MAX_PIVOTS).contains(&most), "{most} pivots");
        assert!(heap.into_sorted_vec().into_iter().eq((0..400_000).filter(|n| n % 200 < 180)));
    }
}
