use super::{Backward, Evict, Forward, Protocol, Transfer, at_most, nothing_to_pop};
use crate::wait::{
    Conditions, Gauge, Monitor, Pace, Readiness, Side, Signals, Sleep, Sleeper, Turn, Version,
    WaitList,
};
use crossbeam_utils::CachePadded;
use queue_core::{Deque, Full, PushError, Queue, TryPopError, TryPushError};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::Waker;

/// One lock and two conditions around any queue.
///
/// Every change, every last look before sleeping and every signal happens under that lock, so no
/// wake-up can fall between them. Signals cascade as in the two-lock protocol.
pub struct SingleLock<Q> {
    state: CachePadded<Monitor<State<Q>>>,
    /// `None` in a fair queue, where a waiter that backed off would lose its place in line.
    paces: Option<[CachePadded<Pace>; 2]>,
    meter: CachePadded<Meter>,
    capacity: Option<usize>,
}

/// Lets waiters back off without taking the lock. It is written after the release, so that a waiter
/// does not rush at a lock that is still held, and may therefore be stale.
#[derive(Default)]
struct Meter {
    len: AtomicUsize,
    done: [AtomicUsize; 2],
}

struct State<Q> {
    queue: Q,
    closed: bool,
    /// A user's queue may refuse an item before it is full. That item's owner then waits for the
    /// next version, and the others still get their tries.
    version: Version,
    /// By [`Side`].
    sleepers: [WaitList; 2],
    done: [usize; 2],
}

/// Which of a queue's ends to use.
pub trait Direction<Q: Queue> {
    fn push(queue: &mut Q, item: Q::Item) -> Result<(), Full<Q::Item>>;

    fn pop(queue: &mut Q) -> Option<Q::Item>;
}

impl<Q: Queue> Direction<Q> for Forward {
    #[inline]
    fn push(queue: &mut Q, item: Q::Item) -> Result<(), Full<Q::Item>> {
        queue.try_push(item)
    }

    #[inline]
    fn pop(queue: &mut Q) -> Option<Q::Item> {
        queue.pop()
    }
}

impl<Q: Deque> Direction<Q> for Backward {
    #[inline]
    fn push(deque: &mut Q, item: Q::Item) -> Result<(), Full<Q::Item>> {
        deque.try_push_front(item)
    }

    #[inline]
    fn pop(deque: &mut Q) -> Option<Q::Item> {
        deque.pop_back()
    }
}

impl<Q: Queue> State<Q> {
    fn readiness(&self, side: Side) -> Readiness {
        match side {
            Side::Push if self.closed => Readiness::Over,
            Side::Push if self.queue.is_full() => Readiness::Blocked,
            Side::Push => Readiness::Room(self.version),
            Side::Pop if self.is_over() => Readiness::Over,
            Side::Pop if self.queue.is_empty() => Readiness::Blocked,
            Side::Pop => Readiness::Ready,
        }
    }

    fn is_over(&self) -> bool {
        self.closed && self.queue.is_empty()
    }

    /// The queue, for taking items out.
    #[inline]
    fn emptying(&mut self) -> &mut Q {
        self.version += 1;
        &mut self.queue
    }

    #[inline]
    fn push<D: Direction<Q>>(
        &mut self,
        item: Q::Item,
        turn: Turn,
    ) -> Result<(), TryPushError<Q::Item>> {
        if self.closed {
            return Err(TryPushError::Closed(item));
        }
        if !self.sleepers[Side::Push as usize].admits(turn.as_deref()) {
            return Err(TryPushError::Full(item));
        }
        // Counted first, since a push that panics may have changed the queue.
        self.version += 1;
        D::push(&mut self.queue, item).map_err(|Full(item)| {
            self.version -= 1;
            turn.into_iter().for_each(|sleeper| sleeper.refusal = Some(self.version));
            TryPushError::Full(item)
        })
    }

    #[inline]
    fn pop<D: Direction<Q>>(&mut self, turn: Turn) -> Result<Q::Item, TryPopError> {
        let may_pop =
            self.sleepers[Side::Pop as usize].admits(turn.as_deref()) && !self.queue.is_empty();
        let item = if may_pop { D::pop(self.emptying()) } else { None };
        item.ok_or_else(|| nothing_to_pop(self.is_over()))
    }
}

impl<Q: Queue> Signals for State<Q> {
    #[inline]
    fn may_signal(&self) -> bool {
        self.sleepers.iter().any(|sleepers| sleepers.may_signal(self.closed))
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        [Side::Pop, Side::Push].into_iter().find_map(|side| {
            let readiness = self.readiness(side);
            self.sleepers[side as usize].next_to_wake(readiness)
        })
    }
}

impl<Q: Queue> SingleLock<Q> {
    pub(crate) fn new(queue: Q, fair: bool) -> Self {
        let (capacity, meter) =
            (queue.capacity(), Meter { len: queue.len().into(), ..Meter::default() });
        let sleepers = [WaitList::new(fair), WaitList::new(fair)];
        let state = State { queue, closed: false, version: 0, sleepers, done: [0; 2] };
        let paces = (!fair).then(Default::default);
        Self { state: Monitor::new(state).into(), paces, meter: meter.into(), capacity }
    }

    /// Lends out the queue for work that adds and removes nothing.
    pub(crate) fn with_queue<R>(&self, work: impl FnOnce(&mut Q) -> R) -> R {
        work(&mut self.state.lock().queue)
    }

    /// Runs `work` under the lock, and shows on the meter how many items it moved for `side`.
    #[inline]
    fn metered<R>(&self, side: Side, work: impl FnOnce(&mut State<Q>) -> R) -> R {
        let (result, moved, len, done) = self.state.with(|state| {
            let before = state.queue.len();
            let result = work(state);
            let (len, done) = (state.queue.len(), &mut state.done[side as usize]);
            *done = done.wrapping_add(len.abs_diff(before));
            (result, len != before, len, *done)
        });
        if moved || self.meter.len.load(Relaxed) != len {
            self.meter.len.store(len, Relaxed);
            self.meter.done[side as usize].store(done, Relaxed);
        }
        result
    }
}

impl<Q: Queue> Conditions for SingleLock<Q> {
    fn enlist(&self, side: Side, sleeper: &mut Sleeper) -> Sleep {
        let mut state = self.state.lock();
        let readiness = state.readiness(side);
        state.sleepers[side as usize].enlist(sleeper, readiness)
    }

    fn leave(&self, side: Side, sleeper: &mut Sleeper) {
        self.state.lock().sleepers[side as usize].leave(sleeper);
    }

    #[inline]
    fn pace(&self, side: Side) -> Option<&Pace> {
        self.paces.as_ref().map(|paces| &*paces[side as usize])
    }

    #[inline]
    fn gauge(&self, side: Side) -> Gauge {
        let len = self.meter.len.load(Relaxed);
        let available = match side {
            Side::Push => self.capacity.unwrap_or(usize::MAX).saturating_sub(len),
            Side::Pop => len,
        };
        Gauge { done: self.meter.done[side as usize].load(Relaxed), available }
    }
}

impl<Q: Queue, D: Direction<Q>> Transfer<Q::Item, D> for SingleLock<Q> {
    #[inline]
    fn try_push(&self, item: Q::Item, turn: Turn) -> Result<(), TryPushError<Q::Item>> {
        self.metered(Side::Push, |state| state.push::<D>(item, turn))
    }

    #[inline]
    fn try_pop(&self, turn: Turn) -> Result<Q::Item, TryPopError> {
        self.metered(Side::Pop, |state| state.pop::<D>(turn))
    }

    fn try_push_many(
        &self,
        items: &mut VecDeque<Q::Item>,
        mut turn: Turn,
    ) -> Result<(), TryPushError<()>> {
        self.metered(Side::Push, |state| {
            super::push_each(items, |item| state.push::<D>(item, turn.as_deref_mut()))
        })
    }

    fn try_pop_many(
        &self,
        out: &mut Vec<Q::Item>,
        max: usize,
        mut turn: Turn,
    ) -> Result<usize, TryPopError> {
        self.metered(Side::Pop, |state| {
            super::pop_each(out, max, || state.pop::<D>(turn.as_deref_mut()))
        })
    }
}

impl<Q: Queue> Protocol<Q::Item> for SingleLock<Q> {
    fn len(&self) -> usize {
        self.with_queue(|queue| queue.len())
    }

    fn capacity(&self) -> Option<usize> {
        self.capacity
    }

    fn close(&self) -> bool {
        !std::mem::replace(&mut self.state.lock().closed, true)
    }

    fn is_closed(&self) -> bool {
        self.state.lock().closed
    }

    fn peek_with<R>(&self, look: impl FnOnce(&Q::Item) -> R) -> Option<R> {
        self.with_queue(|queue| queue.peek().map(look))
    }

    fn any(&self, mut test: impl FnMut(&Q::Item) -> bool) -> bool {
        // Selecting nothing looks at every item, without the sorting that pop order may need.
        let mut found = false;
        let look = |item: &Q::Item| {
            found = found || test(item);
            false
        };
        self.remove_where(look, usize::MAX, &mut Vec::new());
        found
    }

    fn visit_in_order(&self, mut visit: impl FnMut(&Q::Item)) {
        self.with_queue(|queue| queue.visit_in_order(&mut visit));
    }

    fn remove_where(
        &self,
        select: impl FnMut(&Q::Item) -> bool,
        max: usize,
        out: &mut Vec<Q::Item>,
    ) {
        self.metered(Side::Pop, |state| {
            state.emptying().remove_where(&mut at_most(max, select), out)
        });
    }

    fn drain(&self, out: &mut Vec<Q::Item>) {
        self.metered(Side::Pop, |state| out.extend(std::iter::from_fn(|| state.emptying().pop())));
    }
}

impl<Q: Queue> Evict<Q::Item> for SingleLock<Q> {
    fn force_push(&self, item: Q::Item) -> Result<Option<Q::Item>, PushError<Q::Item>> {
        // Declared first, so that whatever happens it is dropped after the lock's release.
        let mut evicted = None;
        let mut state = self.state.lock();
        if state.closed {
            return Err(PushError(item));
        }
        state.version += 1;
        if state.queue.is_full() {
            evicted = state.emptying().evict_for(&item);
        }
        Ok(state.queue.try_push(item).err().map(Full::into_inner).or_else(|| evicted.take()))
    }
}
