//! A FIFO queue under one lock, with room counted by weight.

use super::budget::Budget;
use super::{ClearStep, Locked, Store, Weigh};
use crate::protocol::{Evict, Matches, Push, push_first, remove_from, take};
use crate::unsent::Unsent;
use crate::wait::{Side, Sleep, Status, Stop, Waiter, Wakers, discard};
use queue_deque::ArrayDeque;
use std::task::Waker;

pub type Weighted<T, W> = Locked<WeightedFifo<T>, Weigher<W>>;

pub struct Weigher<W>(W);

impl<T, W: Fn(&T) -> usize> Weigh<T> for Weigher<W> {
    #[inline]
    fn weight_of(&self, item: &Option<T>) -> usize {
        item.as_ref().map_or(0, &self.0)
    }
}

#[repr(C)]
pub struct WeightedFifo<T> {
    items: ArrayDeque<(T, usize)>,
    /// The length at which the queue was last full, or turned a producer away.
    full_at: usize,
    budget: Budget,
}

impl<T> WeightedFifo<T> {
    #[inline]
    fn add(&mut self, item: &mut Option<T>, weight: usize) {
        self.items.push((take(item), weight));
        self.budget.add(weight);
        if !self.budget.would_fit(1, 0) {
            self.full_at = self.items.len();
        }
    }
}

impl<T> Store for WeightedFifo<T> {
    type Item = T;
    type Mark = ();

    fn name(&self) -> &'static str {
        "WeightedQueue"
    }

    #[inline]
    fn len(&self) -> usize {
        self.items.len()
    }

    fn peek(&self) -> Option<&T> {
        self.items.peek().map(|entry| &entry.0)
    }

    #[inline]
    fn pop(&mut self) -> Option<T> {
        self.budget.remove(self.items.peek()?.1);
        self.items.pop().map(|entry| entry.0)
    }

    fn any(&mut self, test: &mut dyn FnMut(&T) -> bool) -> bool {
        self.items.iter().any(|entry| test(&entry.0))
    }

    fn visit_in_order(&mut self, visit: &mut dyn FnMut(&T)) {
        self.items.iter().for_each(|entry| visit(&entry.0));
    }

    fn remove_where(
        &mut self,
        select: &mut dyn FnMut(&T) -> bool,
        how_many: Matches,
        out: &mut Vec<T>,
    ) {
        /// Hands the items over even if `select` panics, so that none is dropped under the lock.
        struct Removed<'a, T>(Vec<(T, usize)>, &'a mut Vec<T>, &'a mut Budget);

        impl<T> Drop for Removed<'_, T> {
            fn drop(&mut self) {
                for (item, weight) in self.0.drain(..) {
                    self.2.remove(weight);
                    self.1.push(item);
                }
            }
        }

        let mut removed = Removed(Vec::new(), out, &mut self.budget);
        remove_from(&mut self.items, |entry| select(&entry.0), how_many, &mut removed.0);
    }

    fn mark(&self) {}

    fn clear_step(
        &mut self,
        (): (),
        ClearStep { count, left, .. }: ClearStep,
        out: &mut Vec<T>,
    ) -> bool {
        out.extend((0..count.min(left)).map_while(|_| self.pop()));
        (1..left).contains(&out.len())
    }

    fn has_room(&self) -> bool {
        self.budget.has_room()
    }

    fn is_blocking_producers(&self) -> bool {
        !self.budget.would_fit(1, 0) || self.budget.has_waiters()
    }

    #[inline]
    fn room_hint(&self) -> usize {
        self.full_at.saturating_sub(self.items.len())
    }

    fn reserve(&mut self) {
        self.budget.reserve();
    }

    fn release(&mut self) {
        self.budget.release();
    }

    fn push_reserved(&mut self, item: &mut Option<T>, weight: usize) {
        self.budget.release();
        self.add(item, weight);
    }

    fn enlist(&mut self, producer: &mut Waiter, waker: &mut Option<Waker>, closed: bool) -> Sleep {
        self.budget.enlist(producer, waker, closed)
    }

    fn leave(&mut self, producer: &mut Waiter) -> Option<Waker> {
        self.budget.leave(producer)
    }

    #[inline]
    fn may_signal(&self) -> bool {
        self.budget.may_signal()
    }

    fn collect(&mut self, closed: bool, wakers: &mut Wakers) {
        self.budget.collect(closed, wakers);
    }
}

impl<T, W> Weighted<T, W> {
    pub(crate) fn new(budget: usize, weigh: W) -> Self {
        let fifo =
            WeightedFifo { items: ArrayDeque::new(), budget: Budget::new(budget), full_at: 0 };
        Self::around(fifo, None, false, Weigher(weigh))
    }

    pub(crate) fn weight(&self) -> usize {
        self.state.lock().store.budget.weight()
    }

    pub(crate) fn budget(&self) -> usize {
        self.state.lock().store.budget.limit()
    }

    pub(crate) fn set_budget(&self, budget: usize) {
        self.state.lock().store.budget.set_limit(budget);
    }

    pub(crate) fn shrink_to_fit(&self) {
        self.state.lock().store.items.shrink_to_fit();
    }
}

impl<T, W: Fn(&T) -> usize> Push<T> for Weighted<T, W> {
    #[inline(always)]
    fn push(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        // The budget remembers the weight of a blocked item, so each is weighed once.
        let key = waiter.as_ref().and_then(|waiter| waiter.key);
        let fresh_weight = if key.is_none() { self.weigh.weight_of(item) } else { 0 };
        let mut old_waker = None;
        let status = self.change(
            Side::Push,
            #[inline(always)]
            |state| {
                let fifo = &mut state.store;
                let weight = key.map_or(fresh_weight, |key| fifo.budget.need_of(key));
                if state.closed {
                    return Err(Stop::Closed);
                }
                let is_admitted = fifo.budget.admits(weight, key);
                match waiter {
                    Some(waiter) if is_admitted && key.is_some() => {
                        old_waker = fifo.budget.leave(waiter)
                    }
                    Some(waiter) if !is_admitted && key.is_none() => {
                        waiter.key = Some(fifo.budget.register(weight));
                    }
                    _ => {}
                }
                if !is_admitted {
                    fifo.full_at = fifo.items.len();
                    return state.block_a_push();
                }
                fifo.add(item, weight);
                Ok(())
            },
        );
        old_waker.into_iter().for_each(discard);
        status
    }

    /// One item at a time, since each is weighed outside the lock.
    fn push_many(&self, items: &mut Unsent<'_, T>, waiter: Option<&mut Waiter>) -> Status {
        push_first(items, |item| self.push(item, waiter))
    }
}

impl<T, W: Fn(&T) -> usize> Evict<T> for Weighted<T, W> {
    fn force_push(&self, item: &mut Option<T>) -> Status {
        let weight = self.weigh.weight_of(item);
        self.change(Side::Push, |state| {
            let fifo = &mut state.store;
            let oldest = fifo.items.peek().map_or(0, |entry| entry.1);
            if state.closed {
                return Err(Stop::Closed);
            } else if fifo.budget.would_fit(weight, 0) {
                fifo.add(item, weight);
            } else if fifo.budget.would_fit(weight, oldest) {
                let evicted = fifo.pop();
                fifo.add(item, weight);
                *item = evicted;
                // An exchange leaves the length as it was, so `change` would not count it.
                state.count(Side::Push, 1);
                state.count(Side::Pop, 1);
            }
            Ok(())
        })
    }
}
