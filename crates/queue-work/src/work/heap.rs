//! A heap whose every change first makes all its comparisons, and only then moves anything.
//!
//! So a comparator that panics leaves it as it was. The heaps of `queue-pq` keep the item that was being
//! pushed, and one that can never be compared would then stop every other job.

use super::entry::{Indices, Slot};
use super::smaller_capacity;
use queue_blocking::internal::prefetch_run;

const ARITY: usize = 4;

/// Every pop passes through the top levels, so the children of so many elements need no prefetch.
const ALWAYS_CACHED: usize = 256;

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
    if start >= ALWAYS_CACHED {
        prefetch_run(elements, start.saturating_mul(ARITY).saturating_add(1), ARITY * ARITY);
    }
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

    /// Puts `element` at `index`, and returns the one that was there.
    #[inline]
    fn put(&mut self, index: usize, element: E, indices: &mut Indices) -> E {
        indices.note(element.slot(), index);
        std::mem::replace(&mut self.0[index], element)
    }

    #[inline]
    pub(super) fn push(&mut self, element: E, Target(target): Target, indices: &mut Indices) {
        // The way from the new last place up to the target, as a stack of which child each step is.
        let (mut index, mut way, last) = (self.len(), 0, self.len());
        while index > target {
            way = way * ARITY + (index - 1) % ARITY;
            index = parent(index);
        }
        // Each element on that way moves one step down.
        let mut carried = element;
        while index < last {
            carried = self.put(index, carried, indices);
            index = index * ARITY + 1 + way % ARITY;
            way /= ARITY;
        }
        indices.note(carried.slot(), last);
        self.0.push(carried);
    }

    #[inline]
    pub(super) fn pop(&mut self, Target(mut index): Target, indices: &mut Indices) -> E {
        // The last element goes to the target, and each from there to the top moves one step up.
        let mut carried = self.0.pop().expect("a pop was planned");
        while !self.0.is_empty() {
            carried = self.put(index, carried, indices);
            if index == 0 {
                break;
            }
            index = parent(index);
        }
        if let Some(capacity) = smaller_capacity(self.len(), self.0.capacity()) {
            self.0.shrink_to(capacity);
        }
        carried
    }

    /// Moves the element at `index` to its target, and those on the way one step back.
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
