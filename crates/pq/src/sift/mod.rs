//! The implicit heap behind `Heap`, `StableHeap`, `IndexedHeap` and `KeyedHeap`.

mod finder;
mod hole;

pub(crate) use queue_core::internal::prefetch_run;

use alloc::vec::Vec;
use core::mem;
use core::ops::Range;
use finder::Finder;
use hole::Hole;

/// Four children share a cache line or two, and halve the depth of a binary heap.
pub(crate) const DEFAULT_ARITY: usize = 4;

/// How one kind of heap compares its entries, and keeps track of them.
pub(crate) trait Rules<E> {
    fn less(&self, a: &E, b: &E) -> bool;

    /// Told of every move.
    #[inline]
    fn placed(&mut self, _entry: &E, _position: usize) {}
}

/// Sorts into ascending order in place. Unlike std's sorts, it never panics if `less` is not a
/// total order.
pub(crate) fn sort<E>(entries: Vec<E>, less: impl Fn(&E, &E) -> bool) -> Vec<E> {
    struct Less<F>(F);

    impl<E, F: Fn(&E, &E) -> bool> Rules<E> for Less<F> {
        #[inline]
        fn less(&self, a: &E, b: &E) -> bool {
            self.0(a, b)
        }
    }

    Sifter::<_, _>::new(entries, Less(less)).into_sorted()
}

/// Whether it is cheaper to rebuild a heap of `len` entries than to sift up all but its first
/// `ordered`, at worst.
pub(crate) fn is_worth_rebuilding(ordered: usize, len: usize, arity: usize) -> bool {
    let depth = len.max(arity).ilog(arity) as usize;
    ordered < len - ordered || (len - ordered).saturating_mul(depth) > len.saturating_mul(2)
}

/// The children of entry `i` start at `i * ARITY + 1`, and none is greater than it.
pub(crate) struct Sifter<E, R, const ARITY: usize = DEFAULT_ARITY> {
    pub(crate) entries: Vec<E>,
    pub(crate) rules: R,
    /// Set while the order may be broken, so that a panic or a leaked guard leaves it set. The
    /// next change then rebuilds the heap.
    disordered: bool,
    finder: Option<&'static Finder>,
}

impl<E: Clone, R: Clone, const ARITY: usize> Clone for Sifter<E, R, ARITY> {
    fn clone(&self) -> Self {
        let finder = self.finder_for_a_clone();
        Self { entries: self.entries.clone(), rules: self.rules.clone(), finder, ..*self }
    }

    /// Keeps the buffer. If a clone panics, the heap is left empty.
    fn clone_from(&mut self, source: &Self) {
        let mut entries = mem::take(&mut self.entries);
        self.finder = source.finder_for_a_clone();
        entries.clone_from(&source.entries);
        self.rules = source.rules.clone();
        (self.entries, self.disordered) = (entries, source.disordered);
    }
}

impl<E, R, const ARITY: usize> Sifter<E, R, ARITY> {
    pub(crate) const fn empty(rules: R) -> Self {
        Self { entries: Vec::new(), rules, disordered: false, finder: None }
    }

    #[inline]
    pub(crate) fn peek(&self) -> Option<&E> {
        self.entries.get(if self.disordered { self.position_of_the_greatest() } else { 0 })
    }
}

impl<E, R: Rules<E>, const ARITY: usize> Sifter<E, R, ARITY> {
    /// O(n). `rules` must already know where the entries are.
    pub(crate) fn new(entries: Vec<E>, rules: R) -> Self {
        let mut heap = Self { entries, ..Self::empty(rules) };
        heap.disturb();
        heap.repair();
        heap
    }

    #[inline]
    fn hole(&mut self, at: usize) -> Hole<'_, E, R, ARITY> {
        Hole::new(&mut self.entries, at, &mut self.rules)
    }

    /// Restores the order, if it may be broken.
    #[inline]
    pub(crate) fn repair(&mut self) {
        if self.disordered {
            self.rebuild();
        }
    }

    #[cold]
    fn rebuild(&mut self) {
        self.disturb();
        let parents = self.entries.len().saturating_sub(1).div_ceil(ARITY);
        (0..parents).rev().for_each(|parent| self.hole(parent).sink());
        self.disordered = false;
    }

    /// Starts a change, and returns whether the heap was in order before it.
    #[inline]
    pub(crate) fn disturb(&mut self) -> bool {
        self.finder = Some(Finder::of::<E, R>());
        !mem::replace(&mut self.disordered, true)
    }

    /// Ends a change that left only the entry at `position` out of place, if it `was_ordered`.
    #[inline]
    pub(crate) fn settle(&mut self, position: usize, was_ordered: bool) {
        if !was_ordered {
            return self.rebuild();
        }
        let mut hole = self.hole(position);
        hole.rise(0);
        hole.sink();
        drop(hole);
        self.disordered = false;
    }

    /// Ends a change that left the first `ordered` entries in order, if it `was_ordered`.
    pub(crate) fn settle_tail(&mut self, ordered: usize, was_ordered: bool) {
        if !was_ordered || is_worth_rebuilding(ordered, self.entries.len(), ARITY) {
            return self.rebuild();
        }
        (ordered..self.entries.len()).for_each(|position| self.hole(position).rise(0));
        self.disordered = false;
    }

    /// Adds an entry for each item, which `make` is told the position of.
    pub(crate) fn extend<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        mut make: impl FnMut(T, usize, &mut R) -> E,
    ) {
        let (ordered, was_ordered) = (self.entries.len(), self.disturb());
        let placed = items.enumerate();
        self.entries.extend(placed.map(|(nth, item)| make(item, ordered + nth, &mut self.rules)));
        self.settle_tail(ordered, was_ordered);
    }

    /// The entries in ascending order, in the same buffer.
    pub(crate) fn into_sorted(mut self) -> Vec<E> {
        self.repair();
        for end in (1..self.entries.len()).rev() {
            self.entries.swap(0, end);
            Hole::<_, _, ARITY>::new(&mut self.entries[..end], 0, &mut self.rules).plunge();
        }
        self.entries
    }

    #[inline]
    pub(crate) fn push(&mut self, entry: E) {
        // In first, so that a panicking comparison leaves it queued instead of dropping it.
        let last = self.entries.len();
        self.entries.push(entry);
        if self.disturb() {
            self.hole(last).rise(0);
            self.disordered = false;
        } else {
            self.rules.placed(&self.entries[last], last);
            self.rebuild();
        }
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<E> {
        self.repair();
        self.pop_first()
    }

    /// Removes the first entry. All the others must be in order.
    #[inline]
    pub(crate) fn pop_first(&mut self) -> Option<E> {
        self.remove_ordered(0, |hole| hole.plunge())
    }

    /// Removes the entry at `position`, which must be there.
    pub(crate) fn remove(&mut self, position: usize) -> Option<E> {
        if self.disordered {
            // A repair would move it, so that is left to the next change.
            let entry = self.entries.swap_remove(position);
            self.entries.get(position).inspect(|moved| self.rules.placed(moved, position));
            return Some(entry);
        }
        self.remove_ordered(position, |hole| {
            hole.rise(0);
            hole.sink();
        })
    }

    /// The entry waits at the end until the comparisons are over, so a panic cannot drop it.
    #[inline]
    fn remove_ordered(
        &mut self,
        position: usize,
        sift: impl FnOnce(&mut Hole<'_, E, R, ARITY>),
    ) -> Option<E> {
        let last = self.entries.len().checked_sub(1)?;
        if position < last {
            self.disturb();
            self.entries.swap(position, last);
            self.rules.placed(&self.entries[last], last);
            sift(&mut Hole::new(&mut self.entries[..last], position, &mut self.rules));
            self.disordered = false;
        }
        self.entries.pop()
    }

    /// Hands the entries that `select` accepts to `sink`, even if either panics later. `select` sees
    /// them first to last.
    pub(crate) fn extract(
        &mut self,
        mut select: impl FnMut(&E) -> bool,
        sink: impl FnMut(E, &mut R),
    ) {
        // Survivors gather at the front by swaps, and the selected ones lie behind them.
        let (mut untouched, was_ordered) = (self.entries.len(), !self.disordered);
        let mut selected = Selected { heap: self, positions: 0..0, sink };
        let Selected { heap, positions, .. } = &mut selected;
        for position in 0..heap.entries.len() {
            if select(&heap.entries[position]) {
                heap.disturb();
                untouched = untouched.min(position);
            } else {
                let kept = positions.start;
                if kept < position {
                    heap.entries.swap(kept, position);
                    heap.rules.placed(&heap.entries[kept], kept);
                    heap.rules.placed(&heap.entries[position], position);
                }
                positions.start += 1;
            }
            positions.end += 1;
        }
        selected.hand_over();
        drop(selected);
        self.settle_tail(untouched, was_ordered);
    }
}

/// Entries that are to leave a disturbed heap, however the call ends.
struct Selected<'a, E, R: Rules<E>, S: FnMut(E, &mut R), const ARITY: usize> {
    heap: &'a mut Sifter<E, R, ARITY>,
    positions: Range<usize>,
    sink: S,
}

impl<E, R: Rules<E>, S: FnMut(E, &mut R), const ARITY: usize> Selected<'_, E, R, S, ARITY> {
    fn hand_over(&mut self) {
        while let Some(entry) = self.positions.next_back().and_then(|at| self.heap.remove(at)) {
            (self.sink)(entry, &mut self.heap.rules);
        }
    }
}

impl<E, R: Rules<E>, S: FnMut(E, &mut R), const ARITY: usize> Drop
    for Selected<'_, E, R, S, ARITY>
{
    fn drop(&mut self) {
        self.hand_over();
    }
}
