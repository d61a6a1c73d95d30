//! Whatever a hand-off races, the item ends up in exactly one place, and both sides agree on which.

use super::Start::{self, Asleep, Racing};
use super::scenarios::{Exit, pop};
use super::{block_on, models, poll_once, spawn, values};
use crate::{PushUntilError, SynchronousQueue, channel};
use std::sync::Arc;
use std::task::Poll;
use testkit::Search::Exhaustive;
use testkit::{Ledger, Tracked};

fn queue() -> Arc<SynchronousQueue<Tracked>> {
    Arc::new(SynchronousQueue::new())
}

fn two_in_a_row(ledger: &Arc<Ledger>) {
    let queue = queue();
    let consumer = spawn(&queue, |queue| [pop(queue), pop(queue)]);
    (1..=2).for_each(|value| queue.push(ledger.item(value)).unwrap());
    assert_eq!(consumer.join(), [1, 2]);
}

fn between_tasks(ledger: &Arc<Ledger>) {
    let queue = queue();
    let consumer = spawn(&queue, |queue| values(block_on(queue.pop_async())));
    block_on(queue.push_async(ledger.item(1))).unwrap();
    assert_eq!(consumer.join(), [1]);
}

fn receiver_exits(ledger: &Arc<Ledger>, exit: Exit, start: Start) {
    let (queue, own) = (queue(), exit.clone());
    let receiver = start.spawn(&queue, move |queue| values(queue.pop_until(own.limit())));
    let trigger = spawn(&queue, move |_| exit.fire());
    let kept = values(queue.try_push(ledger.item(1)).err().map(|refused| refused.into_inner()));
    assert_eq!([kept, receiver.join()].concat(), [1]);
    trigger.join();
}

fn sender_exits(ledger: &Arc<Ledger>, exit: Exit, start: Start) {
    let (queue, own, item) = (queue(), exit.clone(), ledger.item(1));
    let sender = start.spawn(&queue, move |queue| queue.push_until(item, own.limit()).err());
    let trigger = spawn(&queue, move |_| exit.fire());
    let taken = values(queue.try_pop());
    assert_eq!([taken, values(sender.join().map(PushUntilError::into_inner))].concat(), [1]);
    trigger.join();
}

fn close_against_a_hand_off(ledger: &Arc<Ledger>) {
    let (queue, item) = (queue(), ledger.item(1));
    let sender = spawn(&queue, |queue| values(queue.push(item).err().map(|closed| closed.0)));
    let receiver = spawn(&queue, |queue| values(queue.pop()));
    queue.close();
    assert_eq!([sender.join(), receiver.join()].concat(), [1]);
}

/// The first task is woken and dropped. The send must wait for a receiver that really takes it.
fn receiving_future_is_dropped(ledger: &Arc<Ledger>) {
    let (queue, item) = (queue(), ledger.item(1));
    let mut future = queue.pop_async();
    assert!(poll_once(&mut future).is_pending());
    let sender = spawn(&queue, |queue| queue.push(item).unwrap());
    let task = spawn(&queue, |queue| values(block_on(queue.pop_async())));
    drop(future);
    assert_eq!((task.join(), sender.join()), (vec![1], ()));
}

fn sending_future_is_withdrawn(ledger: &Arc<Ledger>) {
    let (sender, receiver) = channel::bounded(0);
    let (mut future, receiver) = (sender.send_async(ledger.item(1)), Arc::new(receiver));
    assert_eq!(poll_once(&mut future), Poll::Pending);
    let taker = spawn(&receiver, |receiver| values(receiver.try_recv()));
    assert_eq!([values(future.into_inner()), taker.join()].concat(), [1]);
    assert!(receiver.try_recv().is_err());
}

models! {
    threads_meet_twice: Exhaustive, two_in_a_row();
    tasks_meet: Exhaustive, between_tasks();
    hand_off_races_the_receivers_timeout: Exhaustive, receiver_exits(Exit::timeout(), Racing);
    hand_off_races_the_senders_timeout: Exhaustive, sender_exits(Exit::timeout(), Racing);
    hand_off_races_the_receivers_cancellation: Exhaustive, receiver_exits(Exit::cancel(), Asleep);
    hand_off_races_the_senders_cancellation: Exhaustive, sender_exits(Exit::cancel(), Asleep);
    hand_off_races_a_close: Exhaustive, close_against_a_hand_off();
    hand_off_races_a_dropped_receiving_future: Exhaustive, receiving_future_is_dropped();
    hand_off_races_a_withdrawn_sending_future: Exhaustive, sending_future_is_withdrawn();
}
