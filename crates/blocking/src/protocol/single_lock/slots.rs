//! Any [`Queue`] under one lock, with room counted in slots.

use super::{ClearStep, Locked, State, Store, Weigh, policy};
use crate::protocol::{
    Backward, Evict, Forward, Matches, Pop, Push, pop_each, push_each, remove_from, take,
};
use crate::unsent::Unsent;
use crate::wait::{Policy, Readiness, Side, Sleep, Status, Stop, Ticket, WaitList, Waiter, Wakers};
use queue_core::internal::Family;
use queue_core::{Deque, Full, Queue};
use std::ops::{Deref, DerefMut};
use std::task::Waker;

pub type SingleLock<Q> = Locked<Slots<Q>>;

/// A user's queue may refuse an item before it is full. That item's owner then keeps the queue's
/// *version* as its key, and goes behind those who have yet to try. Once all have tried, they sleep until
/// the next version.
#[repr(C)]
pub struct Slots<Q> {
    /// Rises with every change.
    version: Ticket,
    /// As the queue last answered.
    len: usize,
    is_full: bool,
    queue: Q,
    capacity: usize,
    reserved: usize,
    producers: WaitList,
    /// The latest version that a listed producer was refused at, and the first such producer.
    refused: Option<(Ticket, Ticket)>,
    /// How many pushes went to the front, wrapping.
    front_pushes: usize,
}

/// The queue, lent out. However the loan ends, its length is asked again.
struct Loan<'a, Q: Queue>(&'a mut Slots<Q>);

impl<Q: Queue> Deref for Loan<'_, Q> {
    type Target = Q;

    #[inline(always)]
    fn deref(&self) -> &Q {
        &self.0.queue
    }
}

impl<Q: Queue> DerefMut for Loan<'_, Q> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Q {
        &mut self.0.queue
    }
}

impl<Q: Queue> Drop for Loan<'_, Q> {
    #[inline(always)]
    fn drop(&mut self) {
        self.0.len = self.0.queue.len();
        self.0.is_full = self.0.queue.is_full();
    }
}

/// Which of a queue's ends to push at.
pub trait Direction<Q: Queue> {
    const IS_FRONT: bool;

    fn push(queue: &mut Q, item: Q::Item) -> Result<(), Full<Q::Item>>;
}

impl<Q: Queue> Direction<Q> for Forward {
    const IS_FRONT: bool = false;

    #[inline]
    fn push(queue: &mut Q, item: Q::Item) -> Result<(), Full<Q::Item>> {
        queue.try_push(item)
    }
}

impl<Q: Deque> Direction<Q> for Backward {
    const IS_FRONT: bool = true;

    #[inline]
    fn push(deque: &mut Q, item: Q::Item) -> Result<(), Full<Q::Item>> {
        deque.try_push_front(item)
    }
}

impl<Q: Queue> Slots<Q> {
    /// The queue, for a change. It is counted first, since one that panics may be half done.
    #[inline]
    fn changing(&mut self) -> Loan<'_, Q> {
        self.version.take_next();
        Loan(self)
    }

    #[inline]
    fn rest_is_reserved(&self) -> bool {
        self.reserved > 0 && self.len + self.reserved >= self.capacity
    }

    /// What a producer would find that has yet to try.
    fn room(&self, closed: bool) -> Readiness {
        let is_counted = self.refused.is_none() && self.capacity != usize::MAX;
        let slots = if is_counted { self.room_hint().max(1) } else { 1 };
        Readiness::new(if self.has_room() { slots } else { 0 }, closed)
    }

    /// Whether the first producer in line has been refused at this version. If so all have, except in a
    /// fair line, where the others may not try yet.
    fn first_has_tried(&self) -> bool {
        let Some(((version, refused), (first, _))) = self.refused.zip(self.producers.first())
        else {
            return false;
        };
        version == self.version
            && (first == refused || (first > refused && self.producers.policy() != Policy::Fair))
    }

    /// True if the queue took the item.
    #[inline(always)]
    fn offer<D: Direction<Q>>(&mut self, item: &mut Option<Q::Item>) -> bool {
        let version = self.version;
        let outcome = D::push(&mut self.changing(), take(item));
        if let Err(Full(refused)) = outcome {
            *item = Some(refused);
            self.version = version;
            return false;
        }
        self.front_pushes = self.front_pushes.wrapping_add(D::IS_FRONT.into());
        true
    }

    /// Adds `item`, evicting one if the queue is full. True if it went in, in which case `item` is
    /// now the evicted one, if any. `spare` holds an item while code that may panic runs.
    fn force_push(&mut self, item: &mut Option<Q::Item>, spare: &mut Option<Q::Item>) -> bool {
        if let Some(newcomer) = item.as_ref().filter(|_| !self.has_room()) {
            *spare = self.changing().evict_for(newcomer);
        }
        if self.rest_is_reserved() && spare.is_none() {
            return false;
        }
        if self.offer::<Forward>(item) {
            std::mem::swap(item, spare);
            return true;
        }
        // A user's queue can refuse the newcomer even so, and the eviction must then be undone.
        let others = self.len;
        if spare.is_some() && !self.offer::<Forward>(spare) {
            std::mem::swap(item, spare);
        }
        // Sending the others round brings it back to the front of a FIFO queue, and changes nothing
        // in a stack or a heap. It is skipped if the queue has just swallowed an old item.
        for _ in 0..if self.len > others { others } else { 0 } {
            *spare = self.changing().pop();
            if spare.is_some() && !self.offer::<Forward>(spare) {
                break;
            }
        }
        false
    }
}

impl<Q: Queue> Store for Slots<Q> {
    type Item = Q::Item;
    type Mark = usize;

    /// The named queues are aliases, so only the storage tells them apart.
    fn name(&self) -> &'static str {
        match self.queue.__family() {
            Family::Ring => "ArrayBlockingQueue",
            Family::ArrayDeque => "BlockingDeque",
            Family::StableHeap => "PriorityBlockingQueue",
            Family::Other => "SingleLockQueue",
        }
    }

    #[inline]
    fn len(&self) -> usize {
        self.len
    }

    fn peek(&self) -> Option<&Q::Item> {
        self.queue.peek()
    }

    #[inline]
    fn pop(&mut self) -> Option<Q::Item> {
        self.changing().pop()
    }

    fn any(&mut self, test: &mut dyn FnMut(&Q::Item) -> bool) -> bool {
        Loan(self).any_item(test)
    }

    fn visit_in_order(&mut self, visit: &mut dyn FnMut(&Q::Item)) {
        Loan(self).visit_in_order(visit);
    }

    fn remove_where(
        &mut self,
        select: &mut dyn FnMut(&Q::Item) -> bool,
        how_many: Matches,
        out: &mut Vec<Q::Item>,
    ) {
        remove_from(&mut *self.changing(), select, how_many, out);
    }

    fn mark(&self) -> usize {
        self.front_pushes
    }

    fn clear_step(
        &mut self,
        mark: usize,
        ClearStep { count, left, pushed }: ClearStep,
        out: &mut Vec<Q::Item>,
    ) -> bool {
        let ahead = self.front_pushes.wrapping_sub(mark);
        let mut queue = self.changing();
        if ahead > 0 {
            let mut places = 0..;
            let is_old = |place| (ahead..ahead + left).contains(&place);
            queue.remove_where(&mut |_| places.next().is_some_and(is_old), out);
            return false;
        }
        queue.discard_into(count.min(left), pushed, out);
        // With no destructors to run, the lock need not be released.
        while !std::mem::needs_drop::<Q::Item>() && !out.is_empty() {
            out.clear();
            queue.discard_into(count, 0, out);
        }
        (1..left).contains(&out.len())
    }

    fn has_room(&self) -> bool {
        !self.is_full && !self.rest_is_reserved()
    }

    fn is_blocking_producers(&self) -> bool {
        !self.has_room() || !self.producers.is_empty()
    }

    #[inline]
    fn room_hint(&self) -> usize {
        self.capacity.saturating_sub(self.len + self.reserved)
    }

    fn reserve(&mut self) {
        self.reserved += 1;
    }

    fn release(&mut self) {
        self.reserved -= 1;
        self.version.take_next();
    }

    fn push_reserved(&mut self, item: &mut Option<Q::Item>, _: usize) {
        self.release();
        self.offer::<Forward>(item);
    }

    fn enlist(&mut self, producer: &mut Waiter, waker: &mut Option<Waker>, closed: bool) -> Sleep {
        self.refused.take_if(|_| self.producers.is_empty());
        if closed || producer.key != Some(self.version) {
            return self.producers.enlist(producer, waker, self.room(closed));
        }
        let has_slept = producer.has_slept();
        producer.wants_more = true;
        let old = self.producers.leave(producer);
        producer.wants_more = false;
        // Each refusal wakes the next in line. Unless they then take turns, a surplus never dies out.
        if has_slept && old.is_none() {
            self.producers.note_a_wake_up_in_vain();
        }
        let sleep = self.producers.enlist(producer, waker, Readiness::Blocked);
        *waker = waker.take().or(old);
        let is_current = |(version, _): &(Ticket, _)| *version == self.version;
        let earlier = self
            .refused
            .filter(|refused| is_current(refused) && self.producers.policy() != Policy::Fair);
        let first = earlier.map(|(_, first)| first).into_iter().chain(producer.ticket).min();
        self.refused = first.map(|first| (self.version, first));
        sleep
    }

    fn leave(&mut self, producer: &mut Waiter) -> Option<Waker> {
        self.producers.leave(producer)
    }

    #[inline]
    fn may_signal(&self) -> bool {
        self.producers.is_due()
    }

    fn collect(&mut self, closed: bool, wakers: &mut Wakers) {
        let readiness =
            if !closed && self.first_has_tried() { Readiness::Blocked } else { self.room(closed) };
        self.producers.collect(readiness, wakers);
    }
}

impl<T> Weigh<T> for () {
    fn weight_of(&self, _: &Option<T>) -> usize {
        0
    }
}

impl<Q: Queue> State<Slots<Q>> {
    #[inline(always)]
    fn push<D: Direction<Q>>(
        &mut self,
        item: &mut Option<Q::Item>,
        waiter: Option<&mut Waiter>,
    ) -> Status {
        let slots = &mut self.store;
        if self.closed {
            return Err(Stop::Closed);
        }
        if !slots.producers.admits(waiter.as_deref()) || slots.rest_is_reserved() {
            return Err(Stop::Blocked);
        }
        let is_taken = slots.offer::<D>(item);
        if let Some(waiter) = waiter {
            // A full queue refuses everyone, which says nothing about this item.
            waiter.key = (!is_taken && !slots.is_full).then_some(slots.version);
        }
        if is_taken { Ok(()) } else { self.block_a_push() }
    }
}

impl<Q: Queue> SingleLock<Q> {
    pub(crate) fn new(queue: Q, is_fair: bool) -> Self {
        let bound = queue.capacity();
        let slots = Slots {
            version: Ticket::FIRST,
            len: queue.len(),
            is_full: queue.is_full(),
            queue,
            capacity: bound.unwrap_or(usize::MAX),
            reserved: 0,
            producers: WaitList::new(policy(is_fair), Side::Push),
            refused: None,
            front_pushes: 0,
        };
        Self::around(slots, bound, is_fair, ())
    }

    /// Lends out the queue for work that adds and removes nothing.
    pub(crate) fn with_queue<R>(&self, work: impl FnOnce(&mut Q) -> R) -> R {
        work(&mut Loan(&mut self.state.lock_for_long().store))
    }
}

impl<Q: Queue, D: Direction<Q>> Push<Q::Item, D> for SingleLock<Q> {
    #[inline(always)]
    fn push(&self, item: &mut Option<Q::Item>, waiter: Option<&mut Waiter>) -> Status {
        self.change(
            Side::Push,
            #[inline(always)]
            |state| state.push::<D>(item, waiter),
        )
    }

    fn push_many(
        &self,
        items: &mut Unsent<'_, Q::Item>,
        mut waiter: Option<&mut Waiter>,
    ) -> Status {
        self.change(Side::Push, |state| {
            push_each(items, |item| state.push::<D>(item, waiter.as_deref_mut()))
        })
    }
}

impl<Q: Deque> Pop<Q::Item, Backward> for SingleLock<Q> {
    fn pop(&self, item: &mut Option<Q::Item>, waiter: Option<&mut Waiter>) -> Status {
        self.change(Side::Pop, |state| state.pop(item, waiter.as_deref(), pop_back))
    }

    fn pop_many(&self, out: &mut Vec<Q::Item>, max: usize, waiter: Option<&mut Waiter>) -> Status {
        let waiter = waiter.as_deref();
        self.change(Side::Pop, |state| pop_each(out, max, |item| state.pop(item, waiter, pop_back)))
    }
}

fn pop_back<Q: Deque>(slots: &mut Slots<Q>) -> Option<Q::Item> {
    slots.changing().pop_back()
}

impl<Q: Queue> Evict<Q::Item> for SingleLock<Q> {
    fn force_push(&self, item: &mut Option<Q::Item>) -> Status {
        let mut spare = None;
        self.change(Side::Push, |state| {
            if state.closed {
                return Err(Stop::Closed);
            }
            // An exchange leaves the length as it was, so `change` would not count it.
            if state.store.force_push(item, &mut spare) && item.is_some() {
                state.count(Side::Push, 1);
                state.count(Side::Pop, 1);
            }
            Ok(())
        })
    }
}
