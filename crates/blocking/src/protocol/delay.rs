use super::{Channel, Contents, Evict, Matches, Pop, Protocol, Push, nothing_to_pop, take};
use crate::sync;
use crate::unsent::Unsent;
use crate::wait::{
    Boxed, Conditions, DeadlineList, Level, Monitor, Policy, Prospect, Readiness, Reservation,
    Selectable, Side, Sleep, Status, Stop, ThresholdList, WaitList, Waitable, Waiter, Wakers,
};
use queue_core::{CapacityError, Queue};
use queue_pq::{Compare, Handle, IndexedHeap};
use std::cmp::Ordering;
use std::task::Waker;
use std::time::Instant;

/// One lock around a heap of deadlines. Consumers wait for the earliest in a [`DeadlineList`].
pub struct Delay<T> {
    state: Boxed<State<T>>,
    /// Finds the deadline of an item that is pushed without one. If there is none, it is due at once.
    due: Option<fn(&T) -> Instant>,
}

struct State<T> {
    heap: IndexedHeap<Entry<T>, Earliest>,
    /// Items that were due when a `select` reserved them.
    set_aside: Vec<Entry<T>>,
    arrivals: u64,
    closed: bool,
    producers: WaitList,
    consumers: DeadlineList,
    thresholds: ThresholdList,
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
        self.closed && self.heap.is_empty() && self.set_aside.is_empty()
    }

    fn room(&self) -> Readiness {
        let room = self.heap.capacity().map_or(1, |bound| bound - self.heap.len());
        Readiness::new(room, self.closed)
    }

    fn items(&self) -> Prospect {
        self.earliest().map_or(Prospect::Now(Readiness::new(0, self.is_over())), Prospect::At)
    }

    fn level(&self) -> Level {
        if self.closed { Level::Over } else { Level::new(self.heap.len(), self.heap.is_full()) }
    }

    fn push(&mut self, item: &mut Option<T>, due: Instant) -> Result<Handle, Stop> {
        match self.room() {
            Readiness::Over => return Err(Stop::Closed),
            Readiness::Blocked => return Err(Stop::Blocked),
            Readiness::Ready(_) => self.arrivals += 1,
        }
        self.consumers.note_an_arrival(due);
        Ok(self.heap.insert(Entry { due, arrival: self.arrivals, item: take(item) }))
    }

    /// Whether an item is due by `now`, which is read only if there is an item.
    fn check(&self, now: impl FnOnce() -> Instant) -> Status {
        let is_due = self.earliest().is_some_and(|due| due <= now());
        if is_due { Ok(()) } else { Err(nothing_to_pop(self.is_over())) }
    }

    fn take_the_earliest_set_aside(&mut self) -> Option<Entry<T>> {
        let entries = self.set_aside.iter().enumerate();
        let (earliest, _) = entries.max_by(|a, b| Earliest.compare(a.1, b.1))?;
        Some(self.set_aside.swap_remove(earliest))
    }

    fn pop(&mut self, item: &mut Option<T>, now: impl FnOnce() -> Instant) -> Status {
        self.check(now)?;
        *item = self.heap.pop().map(|entry| entry.item);
        Ok(())
    }
}

impl<T> Conditions for State<T> {
    fn may_signal(&self) -> bool {
        !self.producers.is_empty() || self.consumers.may_signal() || !self.thresholds.is_empty()
    }

    fn collect(&mut self, wakers: &mut Wakers) {
        self.consumers.collect(self.items(), wakers);
        self.producers.collect(self.room(), wakers);
        self.thresholds.collect(self.level(), wakers);
    }
}

impl<T> Delay<T> {
    pub(crate) fn unbounded() -> Self {
        Self::around(IndexedHeap::new_by(Earliest))
    }

    /// An unbounded one, whose items know their deadlines. Only such a one serves as a channel.
    pub(crate) fn by(due: fn(&T) -> Instant) -> Self {
        Self { due: Some(due), ..Self::unbounded() }
    }

    pub(crate) fn try_bounded(capacity: usize) -> Result<Self, CapacityError> {
        IndexedHeap::try_bounded_by(capacity, Earliest).map(Self::around)
    }

    fn around(heap: IndexedHeap<Entry<T>, Earliest>) -> Self {
        let (producers, consumers) =
            (WaitList::new(Policy::Watched, Side::Push), DeadlineList::new());
        let state = Monitor::boxed(State {
            heap,
            set_aside: Vec::new(),
            arrivals: 0,
            closed: false,
            producers,
            consumers,
            thresholds: ThresholdList::new(),
        });
        Self { state, due: None }
    }

    pub(crate) fn push_at(&self, item: &mut Option<T>, due: Instant) -> Result<Handle, Stop> {
        self.state.lock().push(item, due)
    }

    pub(crate) fn remove(&self, handle: Handle) -> Option<T> {
        self.state.lock().heap.remove(handle).map(|entry| entry.item)
    }

    pub(crate) fn reschedule(&self, handle: Handle, due: Instant) -> bool {
        self.state.lock().heap.update(handle, |entry| entry.due = due)
    }

    pub(crate) fn next_deadline(&self) -> Option<Instant> {
        self.state.lock().earliest()
    }

    pub(crate) fn reserve(&self, additional: usize) {
        self.state.lock().heap.reserve(additional);
    }

    pub(crate) fn shrink_to_fit(&self) {
        self.state.lock().heap.shrink_to_fit();
    }
}

/// A deadline is seldom as near as a spin is long, so these waiters do not spin.
impl<T> Waitable for Delay<T> {
    fn enlist(&self, side: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        let state = &mut *self.state.lock();
        let sleep = match side {
            Side::Push => state.producers.enlist(waiter, waker, state.room()),
            Side::Pop => state.consumers.enlist(waiter, waker, state.items()),
        };
        waiter.note_wake_ups(self.state.wake_ups());
        sleep
    }

    fn is_unchanged(&self, _: Side, wake_ups: usize) -> bool {
        self.state.wake_ups() == wake_ups
    }

    fn leave(&self, side: Side, waiter: &mut Waiter) -> Option<Waker> {
        let mut state = self.state.lock();
        match side {
            Side::Push => state.producers.leave(waiter),
            Side::Pop => state.consumers.leave(waiter),
        }
    }
}

impl<T> Push<T> for Delay<T> {
    fn push(&self, item: &mut Option<T>, _: Option<&mut Waiter>) -> Status {
        let own_deadline = self.due.zip(item.as_ref()).map(|(due, item)| due(item));
        self.push_at(item, own_deadline.unwrap_or_else(sync::now)).map(drop)
    }

    fn push_many(&self, items: &mut Unsent<'_, T>, _: Option<&mut Waiter>) -> Status {
        if self.due.is_some() {
            // One by one, so that the user's function runs outside the lock.
            return super::push_each(items, |item| self.push(item, None));
        }
        let (now, mut state) = (sync::now(), self.state.lock());
        super::push_each(items, |item| state.push(item, now).map(drop))
    }
}

impl<T> Pop<T> for Delay<T> {
    fn pop(&self, item: &mut Option<T>, _: Option<&mut Waiter>) -> Status {
        self.state.lock().pop(item, sync::now)
    }

    fn pop_many(&self, out: &mut Vec<T>, max: usize, _: Option<&mut Waiter>) -> Status {
        let (mut state, now) = (self.state.lock(), sync::now());
        super::pop_each(out, max, |item| state.pop(item, || now))
    }
}

impl<T> Protocol<T> for Delay<T> {
    fn len(&self) -> usize {
        let state = self.state.lock();
        state.heap.len() + state.set_aside.len()
    }

    fn capacity(&self) -> Option<usize> {
        self.state.lock().heap.capacity()
    }

    fn close(&self) -> bool {
        !std::mem::replace(&mut self.state.lock().closed, true)
    }

    fn is_closed(&self) -> bool {
        self.state.lock().closed
    }

    fn peek(&self, look: &mut dyn FnMut(&T)) {
        if let Some(entry) = self.state.lock_for_long().heap.peek() {
            look(&entry.item);
        }
    }

    /// Only while it holds too few. Whether enough are due is a matter of time, which it cannot watch.
    fn offers_threshold(&self, need: usize) -> bool {
        !self.state.lock().level().meets(need)
    }

    fn enlist_at_threshold(
        &self,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        need: usize,
    ) -> Sleep {
        let state = &mut *self.state.lock();
        state.thresholds.enlist(waiter, waker, need, state.level())
    }

    fn leave_threshold(&self, waiter: &mut Waiter, need: usize) -> Option<Waker> {
        self.state.lock().thresholds.leave(waiter, need)
    }

    fn clear(&self) {
        let mut mark = None;
        super::clear_in_steps(|count, removed| {
            let State { heap, arrivals, .. } = &mut *self.state.lock();
            let mark = *mark.get_or_insert(*arrivals);
            if mark == *arrivals {
                heap.discard_into(count, 0, removed);
                return !heap.is_empty();
            }
            heap.remove_where(&mut |entry| entry.arrival <= mark, removed);
            false
        });
    }
}

impl<T> Contents<T> for Delay<T> {
    fn name(&self) -> &'static str {
        "DelayQueue"
    }

    fn any(&self, mut test: impl FnMut(&T) -> bool) -> bool {
        self.state.lock_for_long().heap.iter().any(|entry| test(&entry.item))
    }

    fn visit_in_order(&self, mut visit: impl FnMut(&T)) {
        self.state.lock_for_long().heap.visit_in_order(&mut |entry| visit(&entry.item));
    }

    fn remove_where(
        &self,
        mut select: impl FnMut(&T) -> bool,
        how_many: Matches,
        out: &mut Vec<T>,
    ) {
        let (select, mut entries) = (|entry: &Entry<T>| select(&entry.item), Vec::new());
        super::remove_from(&mut self.state.lock_for_long().heap, select, how_many, &mut entries);
        out.extend(entries.into_iter().map(|entry| entry.item));
    }

    fn drain(&self, out: &mut Vec<T>) {
        out.extend(self.state.lock().heap.drain_sorted().map(|entry| entry.item));
    }
}

/// A channel has no bound, so room is never lacking and need not be set aside.
impl<T> Selectable for Delay<T> {
    fn reserve(&self, side: Side, _: bool) -> Result<Reservation, Stop> {
        let state = &mut *self.state.lock();
        if side == Side::Pop {
            state.check(sync::now)?;
            state.set_aside.extend(state.heap.pop());
        } else if state.closed {
            return Err(Stop::Closed);
        }
        Ok(Reservation::ANY)
    }

    fn release(&self, side: Side, _: Reservation) {
        if side == Side::Push {
            return;
        }
        let mut state = self.state.lock();
        if let Some(entry) = state.take_the_earliest_set_aside() {
            state.consumers.note_an_arrival(entry.due);
            state.heap.insert(entry);
        }
    }

    fn is_ready(&self, side: Side) -> bool {
        side == Side::Push || self.state.lock().check(sync::now) != Err(Stop::Blocked)
    }

    fn arrivals(&self, _: Side) -> usize {
        self.state.lock().arrivals as usize
    }
}

impl<T> Evict<T> for Delay<T> {
    fn force_push(&self, item: &mut Option<T>) -> Status {
        self.push(item, None)
    }
}

impl<T> Channel<T> for Delay<T> {
    fn as_selectable(&self) -> &dyn Selectable {
        self
    }

    fn push_reserved(&self, item: &mut Option<T>, _: Reservation) {
        _ = self.push(item, None);
    }

    fn pop_reserved(&self, item: &mut Option<T>, _: Reservation) {
        *item = self.state.lock().take_the_earliest_set_aside().map(|entry| entry.item);
    }

    fn remove_all_where(&self, select: &mut dyn FnMut(&T) -> bool, out: &mut Vec<T>) {
        self.remove_where(select, Matches::All, out);
    }
}
