use super::{Protocol, Transfer, at_most, nothing_to_pop};
use crate::sync;
use crate::wait::{
    Conditions, Gauge, Monitor, Pace, Readiness, Side, Signals, Sleep, Sleeper, Turn, WaitList,
};
use queue_core::{CapacityError, Queue, TryPopError, TryPushError};
use queue_pq::{Compare, Handle, IndexedHeap};
use std::cmp::Ordering;
use std::collections::VecDeque;
use std::task::Waker;
use std::time::Instant;

/// One lock around a heap of deadlines.
///
/// Only the first thread in line sleeps with a timer, set to the earliest deadline; the others
/// sleep until they are woken. One rule, applied on every release of the lock, keeps that so: if no
/// timer will ring by the earliest deadline, wake the first thread, which then pops or sets its
/// timer afresh. That covers an earlier head, and a timed sleeper that leaves for any reason. A
/// head that is removed or put off needs nothing, since the timer then merely rings early.
///
/// A task may never be polled again, so it cannot keep time for others. Each has its own alarm, and
/// all are woken when a deadline comes that is earlier than one of those alarms.
pub struct Delay<T>(Monitor<State<T>>);

struct State<T> {
    heap: IndexedHeap<Entry<T>, Earliest>,
    arrivals: u64,
    closed: bool,
    pushers: WaitList,
    threads: Watchers,
    tasks: Watchers,
    /// Tasks that are out of their list and about to be woken. They leave it all at once, so that
    /// none can hide behind the alarm of one that has already come back.
    outdated_tasks: Vec<Waker>,
}

/// Consumers that wait for the earliest deadline.
struct Watchers {
    sleepers: WaitList,
    /// When they will have looked again without being signalled. `None` is never.
    alarm: Option<Instant>,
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

    /// `Ready` if `watchers` would oversleep the earliest deadline.
    fn lateness(&self, watchers: &Watchers) -> Readiness {
        match self.earliest() {
            None if self.closed => Readiness::Over,
            Some(due) if watchers.alarm.is_none_or(|alarm| due < alarm) => Readiness::Ready,
            _ => Readiness::Blocked,
        }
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

    fn enlist_consumer(&mut self, sleeper: &mut Sleeper) -> Sleep {
        let earliest = self.earliest();
        if self.is_over() || earliest.is_some_and(|due| due <= sync::now()) {
            return Sleep::No;
        }
        if sleeper.is_thread {
            let Watchers { sleepers, alarm } = &mut self.threads;
            sleepers.enlist(sleeper, Readiness::Blocked);
            if !sleepers.is_next(sleeper.ticket) {
                return Sleep::UntilWoken;
            }
            *alarm = earliest;
        } else {
            // The others' alarms are no later than the earliest deadline, or they would be awake.
            self.tasks.alarm = earliest;
            self.tasks.sleepers.enlist(sleeper, Readiness::Blocked);
        }
        earliest.map_or(Sleep::UntilWoken, Sleep::Until)
    }

    fn next_task_to_wake(&mut self) -> Option<Waker> {
        if self.lateness(&self.tasks) != Readiness::Blocked {
            let sleepers = &mut self.tasks.sleepers;
            self.outdated_tasks
                .extend(std::iter::from_fn(|| sleepers.next_to_wake(Readiness::Over)));
        }
        self.outdated_tasks.pop()
    }

    fn next_thread_to_wake(&mut self) -> Option<Waker> {
        let lateness = self.lateness(&self.threads);
        self.threads.sleepers.next_to_wake(lateness).inspect(|_| self.threads.alarm = None)
    }
}

impl<T> Signals for State<T> {
    fn may_signal(&self) -> bool {
        let lists = [&self.pushers, &self.threads.sleepers, &self.tasks.sleepers];
        lists.iter().any(|list| list.may_signal(self.closed)) || !self.outdated_tasks.is_empty()
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        let room = self.room();
        // Tasks first, so that their list is right before the lock is released between batches.
        self.next_task_to_wake()
            .or_else(|| self.next_thread_to_wake())
            .or_else(|| self.pushers.next_to_wake(room))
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
        let [threads, tasks] =
            [(); 2].map(|()| Watchers { sleepers: WaitList::new(false), alarm: None });
        let (pushers, outdated_tasks) = (WaitList::new(false), Vec::new());
        Self(Monitor::new(State {
            heap,
            arrivals: 0,
            closed: false,
            pushers,
            threads,
            tasks,
            outdated_tasks,
        }))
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
        let room = state.room();
        match side {
            Side::Push => state.pushers.enlist(sleeper, room),
            Side::Pop => state.enlist_consumer(sleeper),
        }
    }

    fn leave(&self, side: Side, sleeper: &mut Sleeper) {
        let mut state = self.0.lock();
        match side {
            Side::Push => state.pushers.leave(sleeper),
            Side::Pop if sleeper.is_thread => {
                // The timer goes with its thread, which hands the watch to the next in line.
                if state.threads.sleepers.is_next(sleeper.ticket) {
                    state.threads.alarm = None;
                }
                state.threads.sleepers.leave(sleeper);
            }
            Side::Pop => state.tasks.sleepers.leave(sleeper),
        }
    }

    /// A deadline is seldom as near as a spin is long.
    fn pace(&self, _: Side) -> Option<&Pace> {
        None
    }

    fn gauge(&self, _: Side) -> Gauge {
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

    fn remove_where(&self, select: impl FnMut(&T) -> bool, max: usize, out: &mut Vec<T>) {
        let (mut select, mut entries) = (at_most(max, select), Vec::new());
        self.0.lock().heap.remove_where(&mut |entry| select(&entry.item), &mut entries);
        out.extend(entries.into_iter().map(|entry| entry.item));
    }

    fn drain(&self, out: &mut Vec<T>) {
        out.extend(self.0.lock().heap.drain_sorted().map(|entry| entry.item));
    }
}
