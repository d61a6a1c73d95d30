//! The jobs that wait for their time, earliest first. None of the user's code runs here.

use super::entry::{Entry, Indices, Slot};
use super::heap::{Change, Heap, Placed};
use std::time::{Duration, Instant};

/// When a job may start. The earlier is the less.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Due {
    Now,
    At(Instant),
    Never,
}

impl Due {
    pub(super) fn after(delay: Duration) -> Self {
        queue_blocking::internal::now().checked_add(delay).map_or(Self::Never, Self::At)
    }
}

pub(super) struct Timed<T> {
    pub(super) due: Due,
    pub(super) entry: Entry<T>,
}

impl<T> Timed<T> {
    /// Takes the item of `newer`, and keeps the earlier time.
    pub(super) fn exchange(&mut self, newer: &mut Entry<T>, due: Due) {
        self.entry.exchange(newer);
        self.due = self.due.min(due);
    }

    fn goes_before(&self, other: &Self) -> bool {
        (self.due, self.entry.turn) < (other.due, other.entry.turn)
    }
}

impl<T> Placed for Timed<T> {
    fn slot(&self) -> Slot {
        self.entry.slot
    }
}

pub(super) struct Delayed<T>(Heap<Timed<T>>);

impl<T> Delayed<T> {
    pub(super) const fn new() -> Self {
        Self(Heap::new())
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn first(&self) -> Option<&Timed<T>> {
        self.0.first()
    }

    pub(super) fn push(&mut self, job: Timed<T>, indices: &mut Indices) {
        let target = self.0.plan(Change::Push(&job), Timed::goes_before);
        self.0.push(job, target, indices);
    }

    /// There must be one.
    pub(super) fn pop(&mut self, indices: &mut Indices) -> Entry<T> {
        let target = self.0.plan(Change::Pop, Timed::goes_before);
        self.0.pop(target, indices).entry
    }

    /// Its turn must not be changed.
    pub(super) fn at(&mut self, index: usize) -> &mut Entry<T> {
        &mut self.0.at(index).entry
    }

    pub(super) fn replace(
        &mut self,
        index: usize,
        newer: &mut Entry<T>,
        due: Due,
        indices: &mut Indices,
    ) {
        self.0.at(index).exchange(newer, due);
        let target = self.0.plan(Change::Update(index), Timed::goes_before);
        self.0.settle(index, target, indices);
    }
}
