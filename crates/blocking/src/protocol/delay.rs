use super::{Matches, Protocol, Transfer, nothing_to_pop};
use crate::sync;
use crate::wait::{
    Conditions, DeadlineList, Gauge, Monitor, Pace, Readiness, Side, Signals, Sleep, Sleeper,
    Ticket, Turn, WaitList,
};
use queue_core::{CapacityError, Queue, TryPopError, TryPushError};
use queue_pq::{Compare, Handle, IndexedHeap};
use std::cmp::Ordering;
use std::collections::VecDeque;
use std::task::Waker;
use std::time::Instant;

/// One lock around a heap of deadlines. Consumers wait for the earliest in a [`DeadlineList`].
pub struct Delay<T>(Monitor<State<T>>);

struct State<T> {
    heap: IndexedHeap<Entry<T>, Earliest>,
    arrivals: u64,
    closed: bool,
    pushers: WaitList,
    poppers: DeadlineList,
}

struct Entry<T> {
    due: Instant,
    arrival: u64,
    item: T,
}

struct Earliest;

impl<T> Compare<Entry<T>> for Earliest {
    #[inline]
    fn compare(&self, a: &Entry<T>, b: &Entry<T>) -> Ordering {
        (b.due, b.arrival).cmp(&(a.due, a.arrival))
    }
}

impl<T> State<T> {
    fn earliest(&self) -> Option<Instant> {
        self.heap.peek().map(|entry| entry.due)
    }

    fn is_over(&self) -> bool {
        self.closed && self.heap.is_empty()
    }

    fn room(&self) -> Readiness {
        match (self.closed, self.heap.is_full()) {
            (true, _) => Readiness::Over,
            (false, true) => Readiness::Blocked,
            (false, false) => Readiness::Ready,
        }
    }

    fn items(&self) -> Readiness {
        let if_empty = if self.closed { Readiness::Over } else { Readiness::Blocked };
        self.earliest().map_or(if_empty, Readiness::Due)
    }

    fn push(&mut self, item: T, due: Instant) -> Result<Handle, TryPushError<T>> {
        if self.closed {
            return Err(TryPushError::Closed(item));
        }
        self.arrivals += 1;
        let entry = Entry { due, arrival: self.arrivals, item };
        self.heap.try_insert(entry).map_err(|full| TryPushError::Full(full.0.item))
    }

    /// Pops an item that is due by `now`, which is read only if there is an item.
    fn pop(&mut self, now: impl FnOnce() -> Instant) -> Result<T, TryPopError> {
        let entry =
            if self.earliest().is_some_and(|due| due <= now()) { self.heap.pop() } else { None };
        entry.map(|entry| entry.item).ok_or_else(|| nothing_to_pop(self.is_over()))
    }
}

impl<T> Signals for State<T> {
    fn may_signal(&self) -> bool {
        self.pushers.may_signal(self.closed) || self.poppers.may_signal(self.closed)
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        let (items, room) = (self.items(), self.room());
        self.poppers.next_to_wake(items).or_else(|| self.pushers.next_to_wake(room))
    }
}

impl<T> Delay<T> {
    pub(crate) fn unbounded() -> Self {
        Self::around(IndexedHeap::new_by(Earliest))
    }

    pub(crate) fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        IndexedHeap::try_bounded_by(capacity, Earliest).map(Self::around)
    }

    fn around(heap: IndexedHeap<Entry<T>, Earliest>) -> Self {
        let (pushers, poppers) = (WaitList::new(false), DeadlineList::new());
        Self(Monitor::new(State { heap, arrivals: 0, closed: false, pushers, poppers }))
    }

    pub(crate) fn try_push_at(&self, item: T, due: Instant) -> Result<Handle, TryPushError<T>> {
        self.0.with(|state| state.push(item, due))
    }

    pub(crate) fn remove(&self, handle: Handle) -> Option<T> {
        self.0.with(|state| state.heap.remove(handle)).map(|entry| entry.item)
    }

    pub(crate) fn reschedule(&self, handle: Handle, due: Instant) -> bool {
        self.0.lock().heap.update(handle, |entry| entry.due = due)
    }

    pub(crate) fn next_deadline(&self) -> Option<Instant> {
        self.0.lock().earliest()
    }

    pub(crate) fn reserve(&self, additional: usize) {
        self.0.lock().heap.reserve(additional);
    }

    pub(crate) fn shrink_to_fit(&self) {
        self.0.lock().heap.shrink_to_fit();
    }
}

impl<T> Conditions for Delay<T> {
    fn enlist(&self, side: Side, sleeper: &mut Sleeper) -> Sleep {
        let mut state = self.0.lock();
        let (items, room) = (state.items(), state.room());
        match side {
            Side::Push => state.pushers.enlist(sleeper, room),
            Side::Pop => state.poppers.enlist(sleeper, items),
        }
    }

    fn leave(&self, side: Side, sleeper: &mut Sleeper) {
        let mut state = self.0.lock();
        match side {
            Side::Push => state.pushers.leave(sleeper),
            Side::Pop => state.poppers.leave(sleeper),
        }
    }

    /// A deadline is seldom as near as a spin is long.
    fn pace(&self, _: Side) -> Option<&Pace> {
        None
    }

    fn gauge(&self, _: Side, _: Option<Ticket>) -> Gauge {
        Gauge { done: 0, available: 0 }
    }
}

/// An item pushed without a deadline is due at once.
impl<T> Transfer<T> for Delay<T> {
    fn try_push(&self, item: T, _: Turn) -> Result<(), TryPushError<T>> {
        self.try_push_at(item, sync::now()).map(drop)
    }

    fn try_pop(&self, _: Turn) -> Result<T, TryPopError> {
        self.0.with(|state| state.pop(sync::now))
    }

    fn try_push_many(&self, items: &mut VecDeque<T>, _: Turn) -> Result<(), TryPushError<()>> {
        let now = sync::now();
        self.0.with(|state| super::push_each(items, |item| state.push(item, now).map(drop)))
    }

    fn try_pop_many(&self, out: &mut Vec<T>, max: usize, _: Turn) -> Result<usize, TryPopError> {
        self.0.with(|state| {
            let now = sync::now();
            super::pop_each(out, max, || state.pop(|| now))
        })
    }
}

impl<T> Protocol<T> for Delay<T> {
    fn name(&self) -> &'static str {
        "DelayQueue"
    }

    fn len(&self) -> usize {
        self.0.lock().heap.len()
    }

    fn capacity(&self) -> Option<usize> {
        self.0.lock().heap.capacity()
    }

    fn close(&self) -> bool {
        !std::mem::replace(&mut self.0.lock().closed, true)
    }

    fn is_closed(&self) -> bool {
        self.0.lock().closed
    }

    fn peek_with<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        self.0.lock().heap.peek().map(|entry| look(&entry.item))
    }

    fn any(&self, mut test: impl FnMut(&T) -> bool) -> bool {
        self.0.lock().heap.iter().any(|entry| test(&entry.item))
    }

    fn visit_in_order(&self, mut visit: impl FnMut(&T)) {
        self.0.lock().heap.visit_in_order(&mut |entry| visit(&entry.item));
    }

    fn remove_where(
        &self,
        mut select: impl FnMut(&T) -> bool,
        how_many: Matches,
        out: &mut Vec<T>,
    ) {
        let (select, mut entries) = (|entry: &Entry<T>| select(&entry.item), Vec::new());
        super::remove_from(&mut self.0.lock().heap, select, how_many, &mut entries);
        out.extend(entries.into_iter().map(|entry| entry.item));
    }

    fn clear(&self) {
        let mut mark = None;
        super::clear_in_steps(|count, doomed| {
            let State { heap, arrivals, .. } = &mut *self.0.lock();
            let mark = *mark.get_or_insert(*arrivals);
            if mark == *arrivals {
                heap.discard_into(count, 0, doomed);
                return !heap.is_empty();
            }
            heap.remove_where(&mut |entry| entry.arrival <= mark, doomed);
            false
        });
    }

    fn drain(&self, out: &mut Vec<T>) {
        out.extend(self.0.lock().heap.drain_sorted().map(|entry| entry.item));
    }
}
