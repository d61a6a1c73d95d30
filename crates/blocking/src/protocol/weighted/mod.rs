mod scale;

use super::meter::Meter;
use super::{Evict, Matches, Protocol, Redeem, Transfer, nothing_to_pop, offer_with};
use crate::wait::{
    Conditions, Gauge, Monitor, Pace, Readiness, Reservation, Selectable, Side, Signals, Sleep,
    Sleeper, Ticket, Turn, WaitList,
};
use crossbeam_utils::CachePadded;
use queue_core::{PushError, TryPopError, TryPushError};
use queue_deque::ArrayDeque;
use scale::Scale;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::Waker;

/// One lock around items and their weights. Consumers wait as under any single lock, and producers
/// on a [`Scale`].
pub struct Weighted<T, W> {
    state: CachePadded<Monitor<State<T>>>,
    meter: Meter,
    /// For the producers' gauge: the length at which one was last turned away.
    full_at: AtomicUsize,
    weigh: W,
}

struct State<T> {
    items: ArrayDeque<(T, usize)>,
    scale: Scale,
    closed: bool,
    poppers: WaitList,
    /// The items that a `select` has set aside.
    reserved: usize,
    /// How many items each [`Side`] has moved, wrapping.
    done: [usize; 2],
}

impl<T> State<T> {
    #[inline]
    fn has_items(&self) -> bool {
        self.items.len() > self.reserved
    }

    fn items_readiness(&self) -> Readiness {
        match (self.has_items(), self.closed) {
            (true, _) => Readiness::Ready,
            (false, true) => Readiness::Over,
            (false, false) => Readiness::Blocked,
        }
    }

    #[inline]
    fn add(&mut self, item: T, weight: usize) {
        self.items.push((item, weight));
        self.scale.weight += weight;
        self.done[Side::Push as usize] = self.done[Side::Push as usize].wrapping_add(1);
    }

    #[inline]
    fn release(&mut self, (item, weight): (T, usize)) -> T {
        self.scale.weight -= weight;
        self.scale.gain(weight);
        self.done[Side::Pop as usize] = self.done[Side::Pop as usize].wrapping_add(1);
        item
    }

    #[inline]
    fn push(
        &mut self,
        item: T,
        weight: usize,
        sender: Option<&Sleeper>,
    ) -> Result<(), TryPushError<T>> {
        if self.closed {
            return Err(TryPushError::Closed(item));
        }
        if !self.scale.admits(weight, sender) {
            return Err(TryPushError::Full(item));
        }
        self.add(item, weight);
        Ok(())
    }

    #[inline]
    fn pop(&mut self) -> Result<T, TryPopError> {
        let entry = if self.has_items() { self.items.pop() } else { None };
        entry.map(|entry| self.release(entry)).ok_or_else(|| nothing_to_pop(self.closed))
    }
}

impl<T> Signals for State<T> {
    #[inline]
    fn may_signal(&self) -> bool {
        self.poppers.may_signal(self.closed) || self.scale.may_signal(self.closed)
    }

    fn next_to_wake(&mut self) -> Option<Waker> {
        let readiness = self.items_readiness();
        self.poppers.next_to_wake(readiness).or_else(|| self.scale.next_to_wake(self.closed))
    }
}

impl<T, W> Weighted<T, W> {
    pub(crate) fn new(budget: usize, weigh: W) -> Self {
        let (items, scale, poppers) = (ArrayDeque::new(), Scale::new(budget), WaitList::new(false));
        let state = State { items, scale, closed: false, poppers, reserved: 0, done: [0; 2] };
        Self { state: Monitor::new(state).into(), meter: Meter::new(0), full_at: 0.into(), weigh }
    }

    pub(crate) fn weight(&self) -> usize {
        self.state.lock().scale.weight
    }

    pub(crate) fn budget(&self) -> usize {
        self.state.lock().scale.budget
    }

    pub(crate) fn set_budget(&self, budget: usize) {
        let scale = &mut self.state.lock().scale;
        scale.gain(budget.saturating_sub(scale.budget));
        scale.budget = budget;
    }

    pub(crate) fn shrink_to_fit(&self) {
        self.state.lock().items.shrink_to_fit();
    }

    /// Runs `work` under the lock, and shows on the meter how many items it moved for `side`.
    #[inline]
    fn metered<R>(&self, side: Side, work: impl FnOnce(&mut State<T>) -> R) -> R {
        let (result, before, done, len) = self.state.with(|state| {
            let before = state.done[side as usize];
            (work(state), before, state.done[side as usize], state.items.len())
        });
        if side == Side::Push && done == before && self.full_at.load(Relaxed) != len {
            self.full_at.store(len, Relaxed);
        }
        self.meter.show(side, done != before, len, done);
        result
    }
}

impl<T, W> Conditions for Weighted<T, W> {
    fn enlist(&self, side: Side, sleeper: &mut Sleeper) -> Sleep {
        let state = &mut *self.state.lock();
        let readiness = state.items_readiness();
        match side {
            Side::Push => state.scale.enlist(sleeper, state.closed),
            Side::Pop => state.poppers.enlist(sleeper, readiness),
        }
    }

    fn leave(&self, side: Side, sleeper: &mut Sleeper) {
        let mut state = self.state.lock();
        match side {
            Side::Push => state.scale.leave(sleeper),
            Side::Pop => state.poppers.leave(sleeper),
        }
    }

    #[inline]
    fn pace(&self, side: Side) -> Option<&Pace> {
        Some(self.meter.pace(side))
    }

    #[inline]
    fn gauge(&self, side: Side, _: Option<Ticket>) -> Gauge {
        self.meter.gauge(side, self.full_at.load(Relaxed))
    }

    /// The turn remembers the item's weight.
    #[inline]
    fn wants_a_turn(&self, side: Side) -> bool {
        side == Side::Push
    }
}

impl<T, W: Fn(&T) -> usize> Transfer<T> for Weighted<T, W> {
    #[inline]
    fn try_push(&self, item: T, _: Turn) -> Result<(), TryPushError<T>> {
        self.first_offer(item, &mut None)
    }

    #[inline]
    fn first_offer(&self, item: T, weight: &mut Option<usize>) -> Result<(), TryPushError<T>> {
        let weight = *weight.insert((self.weigh)(&item));
        self.metered(Side::Push, |state| state.push(item, weight, None))
    }

    #[inline]
    fn offer(&self, unsent: &mut Option<T>, turn: Turn) -> Option<Result<(), PushError<T>>> {
        let sender = turn.expect("a weighted queue wants a turn");
        let weight = sender.weight.or_else(|| unsent.as_ref().map(&self.weigh));
        sender.weight = weight;
        offer_with(unsent, |item| {
            self.metered(Side::Push, |state| state.push(item, weight.unwrap_or(0), Some(sender)))
        })
    }

    #[inline]
    fn try_pop(&self, _: Turn) -> Result<T, TryPopError> {
        self.metered(Side::Pop, State::pop)
    }

    /// Each item is weighed where it stands, so that a panic loses none.
    fn try_push_many(&self, items: &mut VecDeque<T>, _: Turn) -> Result<(), TryPushError<()>> {
        let mut outcome = Err(TryPushError::Full(()));
        while let Some(weight) = items.front().map(&self.weigh) {
            let mut unsent = items.pop_front();
            let sent = offer_with(&mut unsent, |item| {
                self.metered(Side::Push, |state| state.push(item, weight, None))
            });
            match sent {
                Some(Ok(())) => outcome = Ok(()),
                Some(Err(PushError(item))) => {
                    items.push_front(item);
                    return Err(TryPushError::Closed(()));
                }
                None => {
                    unsent.into_iter().for_each(|item| items.push_front(item));
                    break;
                }
            }
        }
        outcome
    }

    fn try_pop_many(&self, out: &mut Vec<T>, max: usize, _: Turn) -> Result<usize, TryPopError> {
        self.metered(Side::Pop, |state| super::pop_each(out, max, || state.pop()))
    }
}

impl<T, W: Fn(&T) -> usize> Protocol<T> for Weighted<T, W> {
    fn name(&self) -> &'static str {
        "WeightedQueue"
    }

    fn len(&self) -> usize {
        self.state.lock().items.len()
    }

    fn capacity(&self) -> Option<usize> {
        None
    }

    fn close(&self) -> bool {
        !std::mem::replace(&mut self.state.lock().closed, true)
    }

    fn is_closed(&self) -> bool {
        self.state.lock().closed
    }

    fn peek_with<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        self.state.lock().items.peek().map(|entry| look(&entry.0))
    }

    fn any(&self, mut test: impl FnMut(&T) -> bool) -> bool {
        self.state.lock().items.iter().any(|entry| test(&entry.0))
    }

    fn visit_in_order(&self, mut visit: impl FnMut(&T)) {
        self.state.lock().items.iter().for_each(|entry| visit(&entry.0));
    }

    fn remove_where(
        &self,
        mut select: impl FnMut(&T) -> bool,
        how_many: Matches,
        out: &mut Vec<T>,
    ) {
        let mut entries = Vec::new();
        self.metered(Side::Pop, |State { items, scale, done, .. }| {
            // Weights come off as each item is chosen, so that a later panic leaves the sum right.
            let select = |(item, weight): &(T, usize)| {
                let is_selected = select(item);
                if is_selected {
                    scale.weight -= weight;
                    scale.gain(*weight);
                    done[Side::Pop as usize] = done[Side::Pop as usize].wrapping_add(1);
                }
                is_selected
            };
            super::remove_from(items, select, how_many, &mut entries);
        });
        out.extend(entries.into_iter().map(|entry| entry.0));
    }

    fn drain(&self, out: &mut Vec<T>) {
        _ = self.try_pop_many(out, usize::MAX, None);
    }

    fn clear(&self) {
        let mut mark = None;
        super::clear_in_steps(|count, doomed| {
            self.metered(Side::Pop, |state| {
                let pushed = state.done[Side::Push as usize];
                let newcomers = pushed.wrapping_sub(*mark.get_or_insert(pushed));
                let left = state.items.len().saturating_sub(newcomers);
                doomed.extend((0..count.min(left)).map_while(|_| state.pop().ok()));
                (1..left).contains(&doomed.len())
            })
        });
    }
}

impl<T, W: Fn(&T) -> usize> Evict<T> for Weighted<T, W> {
    fn force_push(&self, item: T) -> Result<Option<T>, PushError<T>> {
        let weight = (self.weigh)(&item);
        self.metered(Side::Push, |state| {
            let (scale, oldest) = (&state.scale, state.items.peek().map_or(0, |entry| entry.1));
            let must_evict = !scale.fits(weight, scale.weight, 0);
            if state.closed {
                return Err(PushError(item));
            } else if must_evict && !scale.fits(weight, scale.weight - oldest, 0) {
                return Ok(Some(item));
            }
            let evicted = if must_evict { state.items.pop() } else { None };
            let evicted = evicted.map(|entry| state.release(entry));
            state.add(item, weight);
            Ok(evicted)
        })
    }
}

/// A send's weight is not known until it has won, so no room can be set aside for it.
impl<T, W> Selectable for Weighted<T, W> {
    fn try_reserve(&self, side: Side) -> Option<Reservation> {
        if side == Side::Push {
            return self.is_ready(side).then_some(Reservation::Needless);
        }
        self.state.with(|state| match state.items_readiness() {
            Readiness::Blocked => None,
            Readiness::Over => Some(Reservation::Needless),
            _ => {
                state.reserved += 1;
                Some(Reservation::Counted)
            }
        })
    }

    fn release(&self, _: Side, _: Reservation) {
        self.state.lock().reserved -= 1;
    }

    fn is_ready(&self, side: Side) -> bool {
        let state = self.state.lock();
        let readiness = match side {
            Side::Push => state.scale.readiness(state.closed),
            Side::Pop => state.items_readiness(),
        };
        match readiness {
            Readiness::Due(lapse) => lapse <= crate::sync::now(),
            readiness => readiness != Readiness::Blocked,
        }
    }
}

impl<T, W: Fn(&T) -> usize> Redeem<T> for Weighted<T, W> {
    fn push_reserved(&self, item: T, _: Reservation) -> Result<(), TryPushError<T>> {
        self.try_push(item, None)
    }

    fn pop_reserved(&self, _: Reservation) -> Result<T, TryPopError> {
        self.metered(Side::Pop, |state| {
            state.reserved -= 1;
            state.pop()
        })
    }
}
