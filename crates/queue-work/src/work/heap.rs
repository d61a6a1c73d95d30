//! A heap whose every change first makes all its comparisons, and only then moves anything.
//!
//! So a comparator that panics leaves it as it was. The heaps of `queue-pq` keep the item that was being
//! pushed, and one that can never be compared would then stop every other job.

use super::smaller_capacity;

const ARITY: usize = 4;

/// An element that wants to know where it is.
pub(super) trait Placed {
    fn note_index(&self, index: usize);
}

/// No element goes before its parent.
pub(super) struct Heap<E>(Vec<E>);

/// Where an element would have to go.
#[derive(Clone, Copy)]
pub(super) struct Target(usize);

fn parent(index: usize) -> usize {
    (index - 1) / ARITY
}

/// A change that is to be planned.
pub(super) enum Change<'a, E> {
    Push(&'a E),
    /// Of the element at that index, by this one.
    Replace(usize, &'a E),
    /// Of the element at that index, which has been made already.
    Update(usize),
    /// From a heap that is not empty.
    Pop,
}

impl<E: Placed> Heap<E> {
    pub(super) const fn new() -> Self {
        Self(Vec::new())
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn first(&self) -> Option<&E> {
        self.0.first()
    }

    /// The caller must [`settle`](Self::settle) any change to its order.
    pub(super) fn at(&mut self, index: usize) -> &mut E {
        &mut self.0[index]
    }

    /// Makes the comparisons for a change, which must be the next.
    #[inline]
    pub(super) fn plan(
        &self,
        change: Change<'_, E>,
        goes_before: impl Fn(&E, &E) -> bool,
    ) -> Target {
        let (others, start, moving) = match change {
            Change::Push(new) => (&self.0[..], self.len(), new),
            Change::Replace(index, new) => (&self.0[..], index, new),
            Change::Update(index) => (&self.0[..], index, &self.0[index]),
            Change::Pop => (&self.0[..self.len() - 1], 0, &self.0[self.len() - 1]),
        };
        let mut index = start;
        while index > 0 && goes_before(moving, &others[parent(index)]) {
            index = parent(index);
        }
        if index < start {
            return Target(index);
        }
        loop {
            let children = index * ARITY + 1..others.len().min((index + 1) * ARITY + 1);
            let sooner =
                |a: usize, b: usize| if goes_before(&others[b], &others[a]) { b } else { a };
            match children.reduce(sooner) {
                Some(child) if goes_before(&others[child], moving) => index = child,
                _ => return Target(index),
            }
        }
    }

    #[inline]
    pub(super) fn push(&mut self, element: E, target: Target) {
        self.0.push(element);
        self.settle(self.len() - 1, target);
    }

    #[inline]
    pub(super) fn pop(&mut self, target: Target) -> E {
        let first = self.0.swap_remove(0);
        if !self.0.is_empty() {
            self.settle(0, target);
        }
        if let Some(capacity) = smaller_capacity(self.len(), self.0.capacity()) {
            self.0.shrink_to(capacity);
        }
        first
    }

    /// Moves the element at `index` to its target, and those on the way one step back.
    #[inline]
    pub(super) fn settle(&mut self, mut index: usize, Target(target): Target) {
        // Upwards the element itself travels.
        while index > target {
            self.0.swap(index, parent(index));
            self.0[index].note_index(index);
            index = parent(index);
        }
        // The way down is known only from its end, so each step trades with the top.
        let mut below = target;
        while below > index {
            self.0.swap(index, below);
            self.0[below].note_index(below);
            below = parent(below);
        }
        self.0[index].note_index(index);
    }
}
