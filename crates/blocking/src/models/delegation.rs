//! Two-lock threads that finish each other's calls.

use super::Start::Racing;
use super::scenarios::*;
use super::{models, spawn, values};
use crate::wait::{Side, Waitable};
use crate::{PushUntilError, TryPopError, TwoLockQueue};
use std::sync::Arc;
use testkit::Search::{Preemptions, WholeIfDeep};
use testkit::{Ledger, Tracked};

fn array(capacity: usize) -> TwoLockQueue<Tracked> {
    let queue = TwoLockQueue::bounded(capacity);
    for side in [Side::Push, Side::Pop] {
        // After so many yields in vain, each of the next dozen waits posts a request.
        let history = queue.protocol.spin_history(side).unwrap();
        (0..17).for_each(|_| history.yield_now(&|| queue.protocol.progress(side, None)));
        assert!(history.expects_to_yield());
    }
    queue
}

/// Once a pop has found the queue over, no request brings it back to life.
fn close_against_requests(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, array, 1, &[9]);
    let item = ledger.item(1);
    let producer = spawn(&queue, |queue| queue.push(item).is_ok());
    let consumer = spawn(&queue, |queue| values(queue.iter()));
    queue.close();
    let mut received = values(queue.try_pop());
    assert_eq!(queue.try_pop().unwrap_err(), TryPopError::Closed);
    received.extend(consumer.join());
    received.sort();
    assert_eq!(received, if producer.join() { &[1, 9][..] } else { &[9] });
}

/// The consumer either returns the first item or leaves it.
fn consumer_leaves(ledger: &Arc<Ledger>, exit: Exit) {
    let queue = filled(ledger, array, 1, &[]);
    let (own, items) = (exit.clone(), [1, 2].map(|value| ledger.item(value)));
    let consumer = spawn(&queue, move |queue| queue.pop_until(own.limit()).ok());
    let producer = spawn(&queue, |queue| items.map(|item| queue.push(item).unwrap()));
    exit.fire();
    assert_eq!(consumer.join().map_or_else(|| pop(&queue), |item| item.value), 1);
    producer.join();
    assert_eq!(pop(&queue), 2);
}

/// The producer's item is either delivered or handed back.
fn producer_times_out(ledger: &Arc<Ledger>) {
    let (queue, exit) = (filled(ledger, array, 1, &[9]), Exit::timeout());
    let (own, item) = (exit.clone(), ledger.item(1));
    let producer = spawn(&queue, move |queue| queue.push_until(item, own.limit()));
    let consumer = spawn(&queue, |queue| [pop(queue), pop(queue)]);
    exit.fire();
    if let Err(refused) = producer.join() {
        let PushUntilError::Timeout(item) = refused else { panic!("the queue is open") };
        queue.push(item).unwrap();
    }
    assert_eq!((consumer.join(), queue.len()), ([9, 1], 0));
}

models! {
    both_ends_take_turns: WholeIfDeep(4), stream(array, 1, 0..2);
    one_switch_moves_three_items: Preemptions(3), stream(array, 1, 0..4);
    two_consumers_post_at_once: Preemptions(3), consumer_cascade(array, [Racing, Racing]);
    two_producers_post_at_once: Preemptions(3), producer_cascade(array, [Racing, Racing]);
    two_producers_two_consumers: Preemptions(2), two_by_two(array);
    close_races_requests: Preemptions(5), close_against_requests();
    timeout_races_a_pop: Preemptions(3), consumer_leaves(Exit::timeout());
    cancellation_races_a_pop: Preemptions(3), consumer_leaves(Exit::cancel());
    timeout_races_a_push: Preemptions(3), producer_times_out();
}
