//! The jobs that could start now, in the queue's order.

use super::entry::{Entry, Indices, Slot};
use super::heap::{Change, Heap, Placed, Target};
use super::smaller_capacity;
use queue_blocking::Compare;
use std::collections::VecDeque;

/// A user's order, whatever its type. One call through this makes all the comparisons of a change.
trait Order<T>: Send {
    fn plan(&self, heap: &Heap<Entry<T>>, change: Change<'_, Entry<T>>) -> Target;
}

impl<T, C: Compare<T> + Send> Order<T> for C {
    fn plan(&self, heap: &Heap<Entry<T>>, change: Change<'_, Entry<T>>) -> Target {
        heap.plan(change, |a, b| {
            let order = self.compare(&a.item, &b.item);
            order.is_gt() | (order.is_eq() & (a.turn < b.turn))
        })
    }
}

impl<T> Placed for Entry<T> {
    #[inline]
    fn slot(&self) -> Slot {
        self.slot
    }
}

/// Each method that compares leaves everything as it was if that panics.
pub(super) struct Ready<T> {
    /// `None` for arrival order.
    order: Option<Box<dyn Order<T>>>,
    /// In arrival order, those that became ready in their turn. That spares most the heap.
    line: VecDeque<Entry<T>>,
    /// How many have left the line, wrapping. An entry's index counts those too, and so never changes.
    served: usize,
    heap: Heap<Entry<T>>,
}

/// Where an entry will go.
pub(super) enum Spot {
    EndOfTheLine,
    InHeap(Target),
}

impl<T> Ready<T> {
    pub(super) fn in_arrival_order() -> Self {
        Self { order: None, line: VecDeque::new(), served: 0, heap: Heap::new() }
    }

    pub(super) fn by(order: impl Compare<T> + Send + 'static) -> Self {
        Self { order: Some(Box::new(order)), ..Self::in_arrival_order() }
    }

    pub(super) fn len(&self) -> usize {
        self.line.len() + self.heap.len()
    }

    /// The slot of the heap's first job.
    pub(super) fn next_slot(&self) -> Option<Slot> {
        self.heap.first().map(|first| first.slot)
    }

    #[inline]
    fn plan(&self, change: Change<'_, Entry<T>>) -> Target {
        match &self.order {
            Some(order) => order.plan(&self.heap, change),
            None => self.heap.plan(change, |a, b| a.turn < b.turn),
        }
    }

    /// Makes the comparisons for a push, which must be the next change.
    #[inline]
    pub(super) fn spot_for(&self, entry: &Entry<T>) -> Spot {
        let is_in_turn = self.line.back().is_none_or(|last| last.turn < entry.turn);
        if self.order.is_none() && is_in_turn {
            return Spot::EndOfTheLine;
        }
        Spot::InHeap(self.plan(Change::Push(entry)))
    }

    #[inline]
    pub(super) fn push(&mut self, entry: Entry<T>, spot: Spot, indices: &mut Indices) {
        match spot {
            Spot::InHeap(target) => self.heap.push(entry, target, indices),
            Spot::EndOfTheLine => {
                indices.note(entry.slot, self.served.wrapping_add(self.line.len()));
                self.line.push_back(entry);
            }
        }
    }

    #[inline]
    pub(super) fn pop(&mut self, indices: &mut Indices) -> Option<Entry<T>> {
        let is_ahead =
            |first: &Entry<T>| self.line.front().is_none_or(|next| first.turn < next.turn);
        if self.heap.first().is_some_and(is_ahead) {
            let target = self.plan(Change::Pop);
            return Some(self.heap.pop(target, indices));
        }
        let first = self.line.pop_front()?;
        self.served = self.served.wrapping_add(1);
        if let Some(capacity) = smaller_capacity(self.line.len(), self.line.capacity()) {
            self.line.shrink_to(capacity);
        }
        Some(first)
    }

    pub(super) fn in_line(&mut self, index: usize) -> &mut Entry<T> {
        &mut self.line[index.wrapping_sub(self.served)]
    }

    /// Its order must not be changed.
    pub(super) fn in_heap(&mut self, index: usize) -> &mut Entry<T> {
        self.heap.at(index)
    }

    /// Exchanges items with the entry at that index of the heap, and moves it to its new place.
    pub(super) fn replace_in_heap(
        &mut self,
        index: usize,
        newer: &mut Entry<T>,
        indices: &mut Indices,
    ) {
        newer.turn = self.heap.at(index).turn;
        let target = self.plan(Change::Replace(index, newer));
        self.heap.at(index).exchange(newer);
        self.heap.settle(index, target, indices);
    }
}
