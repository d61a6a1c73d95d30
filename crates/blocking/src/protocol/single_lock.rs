use super::meter::Meter;
use super::{Backward, Evict, Forward, Matches, Protocol, Redeem, Transfer, nothing_to_pop};
use crate::wait::{
    Conditions, Gauge, Monitor, Pace, Readiness, Reservation, Selectable, Side, Signals, Sleep,
    Sleeper, Ticket, Turn, Version, WaitList,
};
use crossbeam_utils::CachePadded;
use queue_core::{Deque, Full, PushError, Queue, TryPopError, TryPushError};
use queue_deque::ArrayDeque;
use queue_pq::StableHeap;
use queue_ring::RingQueue;
use std::any::type_name;
use std::collections::VecDeque;
use std::task::Waker;

/// One lock and two conditions around any queue.
///
/// Every change, every last look before sleeping and every signal happens under that lock, so no
/// wake-up can fall between them. Signals cascade as in the two-lock protocol.
pub struct SingleLock<Q> {
    state: CachePadded<Monitor<State<Q>>>,
    meter: Meter,
    /// A waiter that backed off would lose its place in line.
    is_fair: bool,
    capacity: Option<usize>,
}

struct State<Q> {
    queue: Q,
    closed: bool,
    /// A user's queue may refuse an item before it is full. That item's owner then waits for the
    /// next version, and the others still get their tries.
    version: Version,
    /// By [`Side`].
    sleepers: [WaitList; 2],
    /// The slots and the items that a `select` has set aside.
    reserved: [usize; 2],
    /// How many items each [`Side`] has moved, wrapping.
    done: [usize; 2],
    /// How many of the pushes went to the front, wrapping.
    overtakes: usize,
}

/// Which of a queue's ends to use.
pub trait Direction<Q: Queue> {
    const OVERTAKES: bool;

    fn push(queue: &mut Q, item: Q::Item) -> Result<(), Full<Q::Item>>;

    fn pop(queue: &mut Q) -> Option<Q::Item>;
}

impl<Q: Queue> Direction<Q> for Forward {
    const OVERTAKES: bool = false;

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
    const OVERTAKES: bool = true;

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
            Side::Push if self.queue.is_full() || self.rest_is_reserved() => Readiness::Blocked,
            Side::Push => Readiness::Room(self.version),
            Side::Pop if self.is_over() => Readiness::Over,
            Side::Pop if !self.has_items() => Readiness::Blocked,
            Side::Pop => Readiness::Ready,
        }
    }

    fn is_over(&self) -> bool {
        self.closed && !self.has_items()
    }

    #[inline]
    fn has_items(&self) -> bool {
        self.queue.len() > self.reserved[Side::Pop as usize]
    }

    #[inline]
    fn rest_is_reserved(&self) -> bool {
        let slots = self.reserved[Side::Push as usize];
        slots > 0 && self.queue.capacity().is_some_and(|bound| self.queue.len() + slots >= bound)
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
        if !self.sleepers[Side::Push as usize].admits(turn.as_deref()) || self.rest_is_reserved() {
            return Err(TryPushError::Full(item));
        }
        // Counted first, since a push that panics may have changed the queue.
        self.version += 1;
        D::push(&mut self.queue, item).map_err(|Full(item)| {
            self.version -= 1;
            turn.into_iter().for_each(|sleeper| sleeper.refusal = Some(self.version));
            TryPushError::Full(item)
        })?;
        self.overtakes = self.overtakes.wrapping_add(D::OVERTAKES.into());
        Ok(())
    }

    #[inline]
    fn pop<D: Direction<Q>>(&mut self, turn: Turn) -> Result<Q::Item, TryPopError> {
        let may_pop = self.sleepers[Side::Pop as usize].admits(turn.as_deref()) && self.has_items();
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
        let (capacity, meter) = (queue.capacity(), Meter::new(queue.len()));
        let sleepers = [WaitList::new(fair), WaitList::new(fair)];
        let state = State {
            queue,
            closed: false,
            version: 0,
            sleepers,
            reserved: [0; 2],
            done: [0; 2],
            overtakes: 0,
        };
        Self { state: Monitor::new(state).into(), meter, is_fair: fair, capacity }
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
        self.meter.show(side, moved, len, done);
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
        (!self.is_fair).then(|| self.meter.pace(side))
    }

    #[inline]
    fn gauge(&self, side: Side, _: Option<Ticket>) -> Gauge {
        self.meter.gauge(side, self.capacity.unwrap_or(usize::MAX))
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
    /// The named queues are aliases, so only the storage's type tells them apart.
    fn name(&self) -> &'static str {
        let is = |other: &str| type_name::<Q>().split('<').next() == other.split('<').next();
        let aliases = [
            (type_name::<RingQueue<()>>(), "ArrayBlockingQueue"),
            (type_name::<ArrayDeque<()>>(), "BlockingDeque"),
            (type_name::<StableHeap<()>>(), "PriorityBlockingQueue"),
        ];
        aliases.into_iter().find(|alias| is(alias.0)).map_or("SingleLockQueue", |alias| alias.1)
    }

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
        self.with_queue(|queue| queue.any_item(&mut test))
    }

    fn visit_in_order(&self, mut visit: impl FnMut(&Q::Item)) {
        self.with_queue(|queue| queue.visit_in_order(&mut visit));
    }

    fn remove_where(
        &self,
        select: impl FnMut(&Q::Item) -> bool,
        how_many: Matches,
        out: &mut Vec<Q::Item>,
    ) {
        self.metered(Side::Pop, |state| {
            super::remove_from(state.emptying(), select, how_many, out)
        });
    }

    fn drain(&self, out: &mut Vec<Q::Item>) {
        self.metered(Side::Pop, |state| out.extend(std::iter::from_fn(|| state.emptying().pop())));
    }

    fn clear(&self) {
        let mut start = None;
        super::clear_in_steps(|count, doomed| {
            self.metered(Side::Pop, |state| {
                let start = *start.get_or_insert((state.queue.len(), state.done, state.overtakes));
                state.clear_step(start, count, doomed)
            })
        });
    }
}

impl<Q: Queue> State<Q> {
    /// Moves out some of the `len` items that were there when the counts were `done` and
    /// `overtakes`. True if more are left.
    fn clear_step(
        &mut self,
        (len, done, overtakes): (usize, [usize; 2], usize),
        count: usize,
        doomed: &mut Vec<Q::Item>,
    ) -> bool {
        let [pushed, popped] = [0, 1].map(|side| self.done[side].wrapping_sub(done[side]));
        let (left, ahead) = (len.saturating_sub(popped), self.overtakes.wrapping_sub(overtakes));
        let queue = self.emptying();
        if ahead > 0 {
            let mut places = 0..;
            let is_old = |place| (ahead..ahead + left).contains(&place);
            queue.remove_where(&mut |_| places.next().is_some_and(is_old), doomed);
            return false;
        }
        queue.discard_into(count.min(left), pushed, doomed);
        // With no destructors to run, the lock need not be released.
        while !std::mem::needs_drop::<Q::Item>() && !doomed.is_empty() {
            doomed.clear();
            queue.discard_into(count, 0, doomed);
        }
        (1..left).contains(&doomed.len())
    }

    /// Adds `item`, evicting one if the queue is full. Returns whichever of the two is left out.
    fn force_push(&mut self, item: Q::Item, evicted: &mut Option<Q::Item>) -> Option<Q::Item> {
        let rest_is_reserved = self.rest_is_reserved();
        let queue = self.emptying();
        if queue.is_full() || rest_is_reserved {
            *evicted = queue.evict_for(&item);
        }
        if rest_is_reserved && evicted.is_none() {
            return Some(item);
        }
        let Err(Full(item)) = queue.try_push(item) else {
            self.done[Side::Push as usize] = self.done[Side::Push as usize].wrapping_add(1);
            let popped = &mut self.done[Side::Pop as usize];
            *popped = popped.wrapping_add(evicted.is_some().into());
            return evicted.take();
        };
        // A user's queue can refuse the newcomer even so, and the eviction must then be undone.
        let (others, Some(returning)) = (queue.len(), evicted.take()) else { return Some(item) };
        if let Err(Full(returning)) = queue.try_push(returning) {
            *evicted = Some(item);
            return Some(returning);
        }
        // Sending the others round brings it back to the front of a FIFO queue, and changes nothing
        // in a stack or a heap. It is skipped if the queue has just swallowed an old item.
        for _ in 0..if queue.len() > others { others } else { 0 } {
            *evicted =
                queue.pop().and_then(|next| queue.try_push(next).err()).map(Full::into_inner);
            if evicted.is_some() {
                break;
            }
        }
        Some(item)
    }
}

impl<Q: Queue> Evict<Q::Item> for SingleLock<Q> {
    fn force_push(&self, item: Q::Item) -> Result<Option<Q::Item>, PushError<Q::Item>> {
        // Declared first, so that whatever happens it is dropped after the lock's release.
        let mut spare = None;
        let mut state = self.state.lock();
        if state.closed {
            return Err(PushError(item));
        }
        Ok(state.force_push(item, &mut spare))
    }
}

impl<Q: Queue> Selectable for SingleLock<Q> {
    fn try_reserve(&self, side: Side) -> Option<Reservation> {
        self.state.with(|state| match state.readiness(side) {
            Readiness::Blocked => None,
            Readiness::Over => Some(Reservation::Needless),
            _ => {
                state.reserved[side as usize] += 1;
                Some(Reservation::Counted)
            }
        })
    }

    fn release(&self, side: Side, _: Reservation) {
        self.state.lock().reserved[side as usize] -= 1;
    }

    fn is_ready(&self, side: Side) -> bool {
        self.state.lock().readiness(side) != Readiness::Blocked
    }
}

impl<Q: Queue> Redeem<Q::Item> for SingleLock<Q> {
    fn push_reserved(&self, item: Q::Item, _: Reservation) -> Result<(), TryPushError<Q::Item>> {
        self.metered(Side::Push, |state| {
            state.reserved[Side::Push as usize] -= 1;
            state.push::<Forward>(item, None)
        })
    }

    fn pop_reserved(&self, _: Reservation) -> Result<Q::Item, TryPopError> {
        self.metered(Side::Pop, |state| {
            state.reserved[Side::Pop as usize] -= 1;
            state.pop::<Forward>(None)
        })
    }
}
