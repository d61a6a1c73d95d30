//! A heap whose every change first makes all its comparisons, and only then moves anything.
//!
//! So a comparator that panics leaves it as it was. The heaps of `queue-pq` keep the item that was being
//! pushed, and one that can never be compared would then stop every other job.

use super::entry::{Indices, Slot};
use super::smaller_capacity;

const ARITY: usize = 4;

/// An element whose index may have to be noted.
pub(super) trait Placed {
    fn slot(&self) -> Slot;
}

/// No element goes before its parent.
pub(super) struct Heap<E>(Vec<E>);

/// Where an element would have to go.
#[derive(Clone, Copy)]
pub(super) struct Target(usize);

fn parent(index: usize) -> usize {
    (index - 1) / ARITY
}

/// The child of the element at `index` that goes first, if it has any.
#[inline(always)]
fn first_child<E>(
    elements: &[E],
    index: usize,
    goes_before: impl Fn(&E, &E) -> bool,
) -> Option<usize> {
    let start = index * ARITY + 1;
    let children = elements.get(start..)?;
    // By arithmetic, since a branch here would be mispredicted half the time.
    let sooner =
        |a: usize, b: usize| a + (b - a) * usize::from(goes_before(&children[b], &children[a]));
    if children.len() < ARITY {
        return (0..children.len()).reduce(sooner).map(|nth| start + nth);
    }
    Some(start + sooner(sooner(0, 1), sooner(2, 3)))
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
        // To the bottom first, and then back up. Most elements belong near there, so this spares a
        // comparison at each level.
        while let Some(child) = first_child(others, index, &goes_before) {
            index = child;
        }
        while index > start && goes_before(moving, &others[index]) {
            index = parent(index);
        }
        Target(index)
    }

    #[inline]
    pub(super) fn push(&mut self, element: E, target: Target, indices: &mut Indices) {
        self.0.push(element);
        self.settle(self.len() - 1, target, indices);
    }

    #[inline]
    pub(super) fn pop(&mut self, target: Target, indices: &mut Indices) -> E {
        let first = self.0.swap_remove(0);
        if !self.0.is_empty() {
            self.settle(0, target, indices);
        }
        if let Some(capacity) = smaller_capacity(self.len(), self.0.capacity()) {
            self.0.shrink_to(capacity);
        }
        first
    }

    /// Moves the element at `index` to its target, and those on the way one step back.
    #[inline]
    pub(super) fn settle(
        &mut self,
        mut index: usize,
        Target(target): Target,
        indices: &mut Indices,
    ) {
        // Upwards the element itself travels.
        while index > target {
            self.0.swap(index, parent(index));
            indices.note(self.0[index].slot(), index);
            index = parent(index);
        }
        // The way down is known only from its end, so each step trades with the top.
        let mut below = target;
        while below > index {
            self.0.swap(index, below);
            indices.note(self.0[below].slot(), below);
            below = parent(below);
        }
        indices.note(self.0[index].slot(), index);
    }
}
