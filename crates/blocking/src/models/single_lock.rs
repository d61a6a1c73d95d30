use super::Start::{Asleep, Racing};
use super::scenarios::*;
use super::{models, spawn, spawn_asleep, values};
use crate::{ArrayBlockingQueue, BlockingDeque, SingleLockQueue};
use std::sync::Arc;
use testkit::Search::{Exhaustive, Preemptions};
use testkit::{Ledger, Tracked};

fn array(capacity: usize) -> ArrayBlockingQueue<Tracked> {
    ArrayBlockingQueue::bounded(capacity)
}

fn fair(capacity: usize) -> ArrayBlockingQueue<Tracked> {
    ArrayBlockingQueue::bounded_fair(capacity)
}

fn consumers_at_both_ends(ledger: &Arc<Ledger>) {
    let deque = filled(ledger, BlockingDeque::bounded, 2, &[]);
    let (front, back) =
        (spawn(&deque, pop), spawn(&deque, |deque| deque.pop_back().unwrap().value));
    deque.push_front_many(&mut vec![ledger.item(2), ledger.item(1)]).unwrap();
    assert_eq!((front.join(), back.join()), (1, 2));
}

fn producers_at_both_ends(ledger: &Arc<Ledger>) {
    let (deque, first) = (filled(ledger, BlockingDeque::bounded, 2, &[8, 9]), ledger.item(1));
    let back = spawn(&deque, push(ledger.item(2)));
    let front = spawn(&deque, |deque| deque.push_front(first).unwrap());
    let mut out = Vec::new();
    deque.pop_back_many(&mut out, 2).unwrap();
    _ = (front.join(), back.join());
    assert_eq!((values(out), values(deque.drain())), (vec![9, 8], vec![1, 2]));
}

fn consumers_in_line(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, fair, 3, &[]);
    let line = [(); 2].map(|()| spawn_asleep(&queue, pop));
    let newcomer = spawn(&queue, pop);
    (1..=3).for_each(|value| queue.push(ledger.item(value)).unwrap());
    assert_eq!((line.map(|consumer| consumer.join()), newcomer.join()), ([1, 2], 3));
}

fn producers_in_line(ledger: &Arc<Ledger>) {
    let (queue, item) = (filled(ledger, fair, 1, &[0]), ledger.item(3));
    let line = [1, 2].map(|value| spawn_asleep(&queue, push(ledger.item(value))));
    let newcomer = spawn(&queue, |queue| queue.try_push(item).is_ok());
    assert_eq!([(); 3].map(|()| pop(&queue)), [0, 1, 2]);
    _ = line.map(|producer| producer.join());
    let accepted = newcomer.join();
    assert_eq!(values(queue.drain()), Vec::from_iter(accepted.then_some(3)));
}

/// The second consumer may leave only once the first has emptied the closed queue.
fn close_with_a_line(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, fair, 1, &[]);
    let line = [(); 2].map(|()| spawn_asleep(&queue, |queue| values(queue.pop())));
    queue.push(ledger.item(1)).unwrap();
    queue.close();
    assert_eq!(line.map(|consumer| consumer.join()), [vec![1], vec![]]);
}

/// A FIFO queue that takes an item only if the values then sum to at most 100.
struct Budgeted(std::collections::VecDeque<Tracked>);

impl crate::Queue for Budgeted {
    type Item = Tracked;

    fn try_push(&mut self, item: Tracked) -> Result<(), crate::Full<Tracked>> {
        let sum: u32 = self.0.iter().map(|queued| queued.value).sum();
        if sum + item.value > 100 { Err(crate::Full(item)) } else { self.0.try_push(item) }
    }

    fn pop(&mut self) -> Option<Tracked> {
        self.0.pop_front()
    }

    fn peek(&self) -> Option<&Tracked> {
        self.0.front()
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn capacity(&self) -> Option<usize> {
        None
    }
}

type Wrap = fn(Budgeted) -> SingleLockQueue<Budgeted>;

/// The first waiter never fits. The second must get in past it or, in a fair queue, once it leaves.
fn refused_waiter(ledger: &Arc<Ledger>, wrap: Wrap, is_fair: bool) {
    let queue = Arc::new(wrap(Budgeted([50, 50].map(|value| ledger.item(value)).into())));
    let (exit, heavy) = (Exit::cancel(), ledger.item(80));
    let own = exit.clone();
    let refused = spawn_asleep(&queue, move |queue| queue.push_until(heavy, own.limit()).is_err());
    let light = spawn(&queue, push(ledger.item(1)));
    assert_eq!(pop(&queue), 50);
    if is_fair {
        exit.fire();
    }
    light.join();
    exit.fire();
    assert_eq!((refused.join(), values(queue.drain())), (true, vec![50, 1]));
}

/// A pop falls between one waiter's refusal and its sleep, and then another waiter is refused.
fn refusal_goes_stale(ledger: &Arc<Ledger>) {
    let queue = Arc::new(Budgeted([50, 50].map(|value| ledger.item(value)).into()).into());
    let producer = spawn(&queue, push(ledger.item(40)));
    assert_eq!(pop(&queue), 50);
    assert!(SingleLockQueue::<Budgeted>::try_push(&queue, ledger.item(90)).is_err());
    producer.join();
}

models! {
    refusal_holds_up_nobody_else: Exhaustive, refused_waiter(SingleLockQueue::from, false);
    refusal_leaves_a_fair_line_with_its_waiter: Exhaustive, refused_waiter(SingleLockQueue::fair, true);
    refusal_is_outdated_by_a_pop: Exhaustive, refusal_goes_stale();
    clear_races_a_producer: Exhaustive, clear_against_push(array);

    through_empty_full_and_wrap: Exhaustive, stream(array, 2, 0..3);
    tasks_through_empty_and_full: Exhaustive, stream_between_tasks(array);
    batches_through_empty_and_full: Exhaustive, stream_in_batches(array);
    consumer_cascade_from_the_start: Exhaustive, consumer_cascade(array, [Racing, Racing]);
    producer_cascade_from_the_start: Exhaustive, producer_cascade(array, [Racing, Racing]);
    two_producers_two_consumers: Preemptions(3), two_by_two(array);
    close_races_push_and_pop: Exhaustive, close_against_push_and_pop(array);
    close_races_two_consumers: Exhaustive, close_against_poppers(array, &[Racing; 2]);
    close_races_two_producers: Exhaustive, close_against_pushers(array);
    timeout_races_an_item: Exhaustive, consumer_exits(array, Exit::timeout(), Asleep);
    cancellation_races_room: Exhaustive, producer_exits(array, Exit::cancel());
    stalled_tasks_hold_up_nobody: Exhaustive, stalled_tasks(array);
    removal_wakes_two_producers: Exhaustive, room_wakes_producers(array, remove_two, 7);
    force_push_races_a_consumer: Exhaustive, force_push_against_pop(array);

    deque_consumers_at_both_ends: Exhaustive, consumers_at_both_ends();
    deque_producers_at_both_ends: Exhaustive, producers_at_both_ends();

    fair_consumers_keep_their_order: Preemptions(4), consumers_in_line();
    fair_producers_keep_their_order: Preemptions(4), producers_in_line();
    fair_through_empty_and_full: Exhaustive, stream(fair, 1, 0..2);
    fair_batches_through_empty_and_full: Exhaustive, stream_in_batches(fair);
    fair_timeout_races_an_item: Exhaustive, consumer_exits(fair, Exit::timeout(), Asleep);
    fair_cancellation_races_room: Exhaustive, producer_exits(fair, Exit::cancel());
    fair_dropped_future_races_an_item: Exhaustive, pop_future_dropped(fair);
    fair_close_waits_for_the_last_item: Exhaustive, close_with_a_line();
}
