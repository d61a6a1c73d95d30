mod budget;
mod slots;
mod weighted;

pub(crate) use slots::SingleLock;
pub(crate) use weighted::Weighted;

use super::meter::Meter;
use super::{Channel, Contents, Evict, Matches, Pop, Protocol, Push, nothing_to_pop};
use crate::wait::{
    Boxed, Conditions, Guard, Level, Monitor, Policy, Progress, Readiness, Reservation, Selectable,
    Side, Sleep, SpinHistory, Status, Stop, ThresholdList, Ticket, WaitList, Waitable, Waiter,
    Wakers, Winner,
};
use std::task::Waker;

/// More changes than come during any spin.
const CHANGES_TO_SHOW: u16 = 4096;

/// One lock and two conditions around a [`Store`]. `W` is what producers need outside the lock.
///
/// Every change, every last look before sleeping and every signal happens under that lock, so no
/// wake-up can fall between them. Conditions cascade as in the two-lock protocol.
pub struct Locked<S, W = ()> {
    state: Boxed<State<S>>,
    meter: Meter,
    /// A waiter that backed off would lose its place in line.
    is_fair: bool,
    capacity: Option<usize>,
    weigh: W,
}

/// What every call writes comes first, beside the lock.
#[repr(C)]
struct State<S> {
    /// How many items each [`Side`] has moved, wrapping.
    moved: [usize; 2],
    store: S,
    closed: bool,
    /// How many more go to the meter, since somebody may be spinning on it.
    changes_to_show: u16,
    consumers: WaitList,
    reserved_items: usize,
    thresholds: ThresholdList,
    /// How many items had been popped when a push was last blocked.
    blocked_at: Option<usize>,
}

/// The items, and the producers who wait for room among them. Consumers are the same for all.
///
/// `len`, `has_room`, `is_blocking_producers`, `may_signal` and `collect` serve [`Conditions`], and so
/// run none of the user's code.
pub trait Store {
    type Item;
    /// What a long `clear` remembers of its start.
    type Mark: Copy;

    fn name(&self) -> &'static str;
    fn len(&self) -> usize;
    fn peek(&self) -> Option<&Self::Item>;
    fn pop(&mut self) -> Option<Self::Item>;
    fn any(&mut self, test: &mut dyn FnMut(&Self::Item) -> bool) -> bool;
    fn visit_in_order(&mut self, visit: &mut dyn FnMut(&Self::Item));
    fn remove_where(
        &mut self,
        select: &mut dyn FnMut(&Self::Item) -> bool,
        how_many: Matches,
        out: &mut Vec<Self::Item>,
    );

    fn mark(&self) -> Self::Mark;
    /// Moves out some of the items that were there at `mark`. True if there is more to do.
    fn clear_step(&mut self, mark: Self::Mark, step: ClearStep, out: &mut Vec<Self::Item>) -> bool;

    /// Whether there is any room at all, for a producer that has no item yet.
    fn has_room(&self) -> bool;
    /// Whether there is no room, or a producer is waiting for more.
    fn is_blocking_producers(&self) -> bool;
    /// Roughly how many more items would fit.
    fn room_hint(&self) -> usize;
    fn reserve(&mut self);
    fn release(&mut self);
    /// Uses a reservation. `weight` is 0 in a store that has no weights.
    fn push_reserved(&mut self, item: &mut Option<Self::Item>, weight: usize);

    fn enlist(&mut self, producer: &mut Waiter, waker: &mut Option<Waker>, closed: bool) -> Sleep;
    fn leave(&mut self, producer: &mut Waiter) -> Option<Waker>;
    /// While the queue is open.
    fn may_signal(&self) -> bool;
    fn collect(&mut self, closed: bool, wakers: &mut Wakers);
}

pub struct ClearStep {
    /// The most items to move.
    count: usize,
    /// How many of the old items are left.
    left: usize,
    /// How many new ones have come.
    pushed: usize,
}

/// Finds an item's weight, before the lock is taken.
pub trait Weigh<T> {
    fn weight_of(&self, item: &Option<T>) -> usize;
}

fn policy(is_fair: bool) -> Policy {
    if is_fair { Policy::Fair } else { Policy::Watched }
}

impl<S: Store> State<S> {
    #[inline]
    fn has_items(&self) -> bool {
        self.store.len() > self.reserved_items
    }

    /// A reserved item counts, since it may come back.
    fn is_over(&self) -> bool {
        self.closed && self.store.len() == 0
    }

    fn arrivals(&self, side: Side) -> usize {
        self.progress()[side as usize].arrivals()
    }

    fn items(&self) -> Readiness {
        Readiness::new(self.store.len().saturating_sub(self.reserved_items), self.is_over())
    }

    /// What a consumer that is in no line would find.
    fn level(&self) -> Level {
        let items = self.store.len().saturating_sub(self.reserved_items);
        // A store can turn an item away before it is full.
        let is_blocking = self.store.is_blocking_producers()
            || self.blocked_at == Some(self.moved[Side::Pop as usize]);
        match self.consumers.admits(None) {
            _ if self.is_over() => Level::Over,
            true => Level::new(items, self.closed || is_blocking),
            false => Level::Items(0),
        }
    }

    #[cold]
    fn block_a_push(&mut self) -> Status {
        self.blocked_at = Some(self.moved[Side::Pop as usize]);
        Err(Stop::Blocked)
    }

    /// What a caller with no item would find.
    fn check(&self, side: Side) -> Status {
        match side {
            Side::Push if self.closed => Err(Stop::Closed),
            Side::Push => self.store.has_room().then_some(()).ok_or(Stop::Blocked),
            Side::Pop if self.has_items() => Ok(()),
            Side::Pop => Err(nothing_to_pop(self.is_over())),
        }
    }

    #[inline(always)]
    fn pop(
        &mut self,
        item: &mut Option<S::Item>,
        waiter: Option<&Waiter>,
        pop: impl FnOnce(&mut S) -> Option<S::Item>,
    ) -> Status {
        if self.consumers.admits(waiter) && self.has_items() {
            *item = pop(&mut self.store);
        }
        if item.is_some() { Ok(()) } else { Err(nothing_to_pop(self.is_over())) }
    }

    #[inline]
    fn count(&mut self, side: Side, items: usize) {
        self.moved[side as usize] = self.moved[side as usize].wrapping_add(items);
    }

    /// Runs `work`, and counts the items that it moved for `side`. True if there were any.
    #[inline(always)]
    fn counting<R>(&mut self, side: Side, work: impl FnOnce(&mut Self) -> R) -> (R, bool) {
        let before = self.store.len();
        let result = work(self);
        let items = self.store.len().abs_diff(before);
        self.count(side, items);
        (result, items > 0)
    }

    #[inline]
    fn progress(&self) -> [Progress; 2] {
        let items = self.store.len().saturating_sub(self.reserved_items);
        let [pushed, popped] = self.moved;
        let room = Progress { done: pushed, available: self.store.room_hint() };
        [room, Progress { done: popped, available: items }]
    }
}

impl<S: Store> Conditions for State<S> {
    #[inline]
    fn may_signal(&self) -> bool {
        self.closed
            || self.consumers.is_due()
            || self.store.may_signal()
            || !self.thresholds.is_empty()
    }

    fn collect(&mut self, wakers: &mut Wakers) {
        self.consumers.collect(self.items(), wakers);
        self.store.collect(self.closed, wakers);
        if !self.thresholds.is_empty() {
            self.thresholds.collect(self.level(), wakers);
        }
    }
}

impl<S: Store, W> Locked<S, W> {
    fn around(store: S, capacity: Option<usize>, is_fair: bool, weigh: W) -> Self {
        let consumers = WaitList::new(policy(is_fair), Side::Pop);
        let state = State {
            store,
            closed: false,
            changes_to_show: 0,
            consumers,
            reserved_items: 0,
            moved: [0; 2],
            thresholds: ThresholdList::new(),
            blocked_at: None,
        };
        let meter = Meter::default();
        Self { state: Monitor::boxed(state), meter, is_fair, capacity, weigh }
    }

    /// Runs `work` for `side` under the lock, and shows the result on the meter.
    #[inline(always)]
    fn change<R>(&self, side: Side, work: impl FnOnce(&mut State<S>) -> R) -> R {
        let mut state = self.state.lock();
        let (result, has_moved) = state.counting(side, work);
        if has_moved && state.changes_to_show == 0 {
            state.unlock();
        } else {
            self.unlock_and_show(state, has_moved);
        }
        result
    }

    /// A call that has moved nothing may go on to spin.
    #[inline(never)]
    fn unlock_and_show(&self, mut state: Guard<'_, State<S>>, has_moved: bool) {
        state.changes_to_show = if has_moved { state.changes_to_show - 1 } else { CHANGES_TO_SHOW };
        let progress = state.progress();
        state.unlock();
        self.meter.show(progress, has_moved);
    }
}

impl<S: Store, W> Waitable for Locked<S, W> {
    fn enlist(&self, side: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        let state = &mut *self.state.lock();
        let sleep = match side {
            Side::Push => state.store.enlist(waiter, waker, state.closed),
            Side::Pop => state.consumers.enlist(waiter, waker, state.items()),
        };
        waiter.note_wake_ups(self.state.wake_ups());
        sleep
    }

    /// A producer may lack more than an arrival: its turn in a budget, or the queue's consent.
    fn is_unchanged(&self, side: Side, wake_ups: usize) -> bool {
        side == Side::Pop && self.state.wake_ups() == wake_ups
    }

    fn leave(&self, side: Side, waiter: &mut Waiter) -> Option<Waker> {
        let mut state = self.state.lock();
        match side {
            Side::Push => state.store.leave(waiter),
            Side::Pop => state.consumers.leave(waiter),
        }
    }

    fn spin_history(&self, side: Side) -> Option<&SpinHistory> {
        (!self.is_fair).then(|| self.meter.spin_history(side))
    }

    fn progress(&self, side: Side, _: Option<Ticket>) -> Progress {
        self.meter.progress(side)
    }
}

impl<S: Store, W> Pop<S::Item> for Locked<S, W> {
    #[inline(always)]
    fn pop(&self, item: &mut Option<S::Item>, waiter: Option<&mut Waiter>) -> Status {
        self.change(
            Side::Pop,
            #[inline(always)]
            |state| state.pop(item, waiter.as_deref(), S::pop),
        )
    }

    fn pop_many(&self, out: &mut Vec<S::Item>, max: usize, waiter: Option<&mut Waiter>) -> Status {
        let waiter = waiter.as_deref();
        self.change(Side::Pop, |state| {
            super::pop_each(out, max, |item| state.pop(item, waiter, S::pop))
        })
    }
}

impl<S: Store, W> Protocol<S::Item> for Locked<S, W>
where
    Self: Push<S::Item>,
{
    fn len(&self) -> usize {
        self.state.lock().store.len()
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

    fn peek(&self, look: &mut dyn FnMut(&S::Item)) {
        if let Some(item) = self.state.lock_for_long().store.peek() {
            look(item);
        }
    }

    fn offers_threshold(&self, _: usize) -> bool {
        true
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
        let mut start = None;
        super::clear_in_steps(|count, removed| {
            self.change(Side::Pop, |State { store, moved, .. }| {
                let (len, before, mark) = *start.get_or_insert((store.len(), *moved, store.mark()));
                let [pushed, popped] = [0, 1].map(|side| moved[side].wrapping_sub(before[side]));
                store.clear_step(
                    mark,
                    ClearStep { count, left: len.saturating_sub(popped), pushed },
                    removed,
                )
            })
        });
    }
}

impl<S: Store, W> Contents<S::Item> for Locked<S, W>
where
    Self: Push<S::Item>,
{
    fn name(&self) -> &'static str {
        self.state.lock().store.name()
    }

    fn any(&self, mut test: impl FnMut(&S::Item) -> bool) -> bool {
        self.state.lock_for_long().store.any(&mut test)
    }

    fn visit_in_order(&self, mut visit: impl FnMut(&S::Item)) {
        self.state.lock_for_long().store.visit_in_order(&mut visit);
    }

    fn remove_where(
        &self,
        mut select: impl FnMut(&S::Item) -> bool,
        how_many: Matches,
        out: &mut Vec<S::Item>,
    ) {
        let mut state = self.state.lock_for_long();
        // Reservations are only counted, so any items may go as long as that many stay.
        let mut spare = state.store.len().saturating_sub(state.reserved_items);
        let mut select = |item: &S::Item| {
            let is_selected = spare > 0 && select(item);
            spare -= usize::from(is_selected);
            is_selected
        };
        state.counting(Side::Pop, |state| state.store.remove_where(&mut select, how_many, out));
        self.unlock_and_show(state, false);
    }

    fn drain(&self, out: &mut Vec<S::Item>) {
        self.change(Side::Pop, |state| out.extend(std::iter::from_fn(|| state.store.pop())));
    }
}

impl<S: Store, W> Selectable for Locked<S, W> {
    fn reserve(&self, side: Side, _: bool) -> Result<Reservation, Stop> {
        self.change(side, |state| {
            state.check(side)?;
            match side {
                Side::Push => state.store.reserve(),
                Side::Pop => state.reserved_items += 1,
            }
            Ok(Reservation::ANY)
        })
    }

    fn release(&self, side: Side, _: Reservation) {
        self.change(side, |state| match side {
            Side::Push => state.store.release(),
            Side::Pop => state.reserved_items -= 1,
        });
    }

    fn arrivals(&self, side: Side) -> usize {
        self.state.lock().arrivals(side)
    }

    fn is_ready(&self, side: Side) -> bool {
        self.state.lock().check(side) != Err(Stop::Blocked)
    }
}

impl<S: Store, W: Weigh<S::Item>> Channel<S::Item> for Locked<S, W>
where
    Self: Evict<S::Item>,
{
    fn as_selectable(&self) -> &dyn Selectable {
        self
    }

    fn push_reserved(&self, item: &mut Option<S::Item>, reservation: Reservation) {
        // Weighing may panic, and the room must then go back.
        let unused = Winner::holding(self, Side::Push, reservation);
        let weight = self.weigh.weight_of(item);
        std::mem::forget(unused);
        self.change(Side::Push, |state| match state.closed {
            true => state.store.release(),
            false => state.store.push_reserved(item, weight),
        });
    }

    fn pop_reserved(&self, item: &mut Option<S::Item>, _: Reservation) {
        self.change(Side::Pop, |state| {
            state.reserved_items -= 1;
            *item = state.store.pop();
        });
    }

    fn remove_all_where(&self, select: &mut dyn FnMut(&S::Item) -> bool, out: &mut Vec<S::Item>) {
        self.remove_where(select, Matches::All, out);
    }
}
