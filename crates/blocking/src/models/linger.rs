//! Batches that linger. Time moves only where a model says, so a missed wake-up deadlocks.

use super::scenarios::{Bounded, Queue, TICK, pop};
use super::{block_on, models, spawn, spawn_asleep, values};
use crate::protocol::Protocol;
use crate::sync::barrier::{self, Supply};
use crate::{ArrayBlockingQueue, DelayQueue, SynchronousQueue, TwoLockQueue, WeightedQueue, sync};
use std::sync::Arc;
use std::time::Duration;
use testkit::Search::{Exhaustive, Preemptions};
use testkit::{Ledger, Tracked};

fn batch(queue: &Queue<impl Protocol<Tracked>>, max: usize, linger: Duration) -> Vec<u32> {
    let mut out = Vec::new();
    queue.pop_batch(&mut out, max, linger).unwrap();
    values(out)
}

fn with_one<P: Protocol<Tracked>>(ledger: &Arc<Ledger>, queue: Queue<P>) -> Arc<Queue<P>> {
    queue.try_push(ledger.item(1)).unwrap();
    Arc::new(queue)
}

/// With a `capacity` of 1 it must be woken by a full queue, and otherwise by the count.
fn fills(ledger: &Arc<Ledger>, open: Bounded<impl Protocol<Tracked> + 'static>, capacity: usize) {
    let queue = with_one(ledger, open(capacity));
    let consumer = spawn(&queue, |queue| batch(queue, 3, Duration::MAX));
    (2..=3).for_each(|value| queue.push(ledger.item(value)).unwrap());
    assert_eq!(consumer.join(), [1, 2, 3]);
}

fn forced_and_plain(ledger: &Arc<Ledger>) {
    let queue = with_one(ledger, biased(8));
    let consumer = spawn_asleep(&queue, |queue| batch(queue, 3, Duration::MAX));
    assert!(queue.force_push(ledger.item(2)).unwrap().is_none());
    queue.push(ledger.item(3)).unwrap();
    assert_eq!(consumer.join(), [1, 2, 3]);
}

fn closes(ledger: &Arc<Ledger>, open: Bounded<impl Protocol<Tracked> + 'static>) {
    let queue = with_one(ledger, open(4));
    let consumer = spawn(&queue, |queue| batch(queue, 4, Duration::MAX));
    queue.push(ledger.item(2)).unwrap();
    queue.close();
    assert_eq!(consumer.join(), [1, 2]);
}

fn runs_out(ledger: &Arc<Ledger>, by_a_task: bool) {
    let queue = with_one(ledger, two_lock(4));
    let consumer = spawn_asleep(&queue, move |queue| {
        let mut out = Vec::new();
        match by_a_task {
            true => block_on(queue.pop_batch_async(&mut out, 4, TICK)).unwrap(),
            false => queue.pop_batch(&mut out, 4, TICK).unwrap(),
        };
        values(out)
    });
    queue.push(ledger.item(2)).unwrap();
    sync::advance(TICK);
    assert_eq!(consumer.join(), [1, 2]);
}

/// The lingerer is first in line, and must not use up the plain consumer's wake-up.
fn beside_a_plain_consumer(ledger: &Arc<Ledger>) {
    let queue = with_one(ledger, two_lock(4));
    let lingerer = spawn_asleep(&queue, |queue| batch(queue, 4, Duration::MAX));
    let plain = spawn(&queue, pop);
    queue.push(ledger.item(2)).unwrap();
    assert_eq!(plain.join(), 2);
    queue.close();
    assert_eq!(lingerer.join(), [1]);
}

/// The queue is not full, but has no room for the next item.
fn heavy_producer_waits(ledger: &Arc<Ledger>) {
    let queue = with_one(ledger, WeightedQueue::new(6, |item: &Tracked| item.value as usize));
    let consumer = spawn_asleep(&queue, |queue| batch(queue, 3, Duration::MAX));
    [2, 6].into_iter().for_each(|value| queue.push(ledger.item(value)).unwrap());
    assert_eq!(consumer.join(), [1, 2, 6]);
}

fn at_a_rendezvous(ledger: &Arc<Ledger>) {
    let queue = Arc::new(SynchronousQueue::new());
    let consumer = spawn(&queue, |queue| batch(queue, 2, Duration::MAX));
    (1..=2).for_each(|value| queue.push(ledger.item(value)).unwrap());
    assert_eq!(consumer.join(), [1, 2]);
}

fn two_lock(capacity: usize) -> TwoLockQueue<Tracked> {
    TwoLockQueue::bounded(capacity)
}

fn biased(capacity: usize) -> TwoLockQueue<Tracked> {
    barrier::set_supply(Supply::Ample);
    sync::claim_a_record();
    two_lock(capacity)
}

fn contended(capacity: usize) -> TwoLockQueue<Tracked> {
    sync::fail_every_try();
    two_lock(capacity)
}

models! {
    enough_items_wake_it: Exhaustive, fills(two_lock, 8);
    enough_items_wake_it_under_contention: Exhaustive, fills(contended, 8);
    enough_items_wake_it_through_a_bias: Preemptions(1), fills(biased, 8);
    enough_items_wake_it_under_one_lock: Exhaustive, fills(ArrayBlockingQueue::bounded, 8);
    enough_delayed_items_wake_it: Exhaustive, fills(DelayQueue::bounded, 8);
    push_after_a_forced_one_wakes_it: Preemptions(1), forced_and_plain();
    full_queue_wakes_it: Preemptions(3), fills(two_lock, 1);
    full_queue_wakes_it_under_one_lock: Preemptions(4), fills(ArrayBlockingQueue::bounded_fair, 1);
    blocked_producer_wakes_it: Exhaustive, heavy_producer_waits();
    close_wakes_it: Exhaustive, closes(two_lock);
    close_wakes_it_under_one_lock: Exhaustive, closes(ArrayBlockingQueue::bounded);
    time_wakes_a_thread: Exhaustive, runs_out(false);
    time_wakes_a_task: Exhaustive, runs_out(true);
    it_holds_up_no_plain_consumer: Exhaustive, beside_a_plain_consumer();
    each_sender_wakes_it_at_a_rendezvous: Exhaustive, at_a_rendezvous();
}
