//! Permits, polling, waiting for a close, and async batches.

use super::{block_on, models, poll_once, spawn, spawn_asleep, values};
use crate::channel::{self, Receiver, Sender};
use std::future::poll_fn;
use std::sync::Arc;
use testkit::Search::{Exhaustive, Preemptions};
use testkit::{Ledger, Tracked};

type Open = fn(usize) -> (Sender<Tracked>, Receiver<Tracked>);

fn weighted(budget: usize) -> (Sender<Tracked>, Receiver<Tracked>) {
    channel::weighted(budget, |_| 1)
}

fn pop_wakes_a_reserver(ledger: &Arc<Ledger>, open: Open) {
    let (shared, item) = (Arc::new(open(1)), ledger.item(2));
    shared.0.send(ledger.item(1)).unwrap();
    let reserver = spawn(&shared, |(tx, _)| tx.reserve().unwrap().send(item).unwrap());
    assert_eq!(values(shared.1.iter().take(2)), [1, 2]);
    reserver.join();
}

fn dropped_permit_wakes_a_task(ledger: &Arc<Ledger>, open: Open) {
    let (shared, item) = (Arc::new(open(1)), ledger.item(1));
    let permit = shared.0.try_reserve().unwrap();
    let task = spawn(&shared, |(tx, _)| block_on(tx.reserve_async()).unwrap().send(item).unwrap());
    drop(permit);
    task.join();
    assert_eq!(values(shared.1.try_iter()), [1]);
}

/// The message is either delivered or handed back, and the receiver does not wait for the permit.
fn permit_against_a_close(ledger: &Arc<Ledger>, open: Open) {
    let shared = Arc::new(open(1));
    let permit = shared.0.try_reserve().unwrap();
    let receiver = spawn(&shared, |(_, rx)| (rx.close(), values(rx.iter())).1);
    let kept = values(permit.send(ledger.item(1)).err().map(|closed| closed.0));
    assert_eq!([kept, receiver.join()].concat(), [1]);
}

fn polling(ledger: &Arc<Ledger>) {
    let ((sender, mut receiver), items) = (channel::bounded(2), [1, 2].map(|n| ledger.item(n)));
    let sender = Arc::new(sender);
    let producer = spawn(&sender, |tx| items.map(|item| tx.send(item).unwrap()));
    let received = [(); 2].map(|()| block_on(poll_fn(|cx| receiver.poll_recv(cx))).unwrap());
    assert_eq!(values(received), [1, 2]);
    producer.join();
}

fn listeners_race_a_close(_: &Arc<Ledger>) {
    let shared = Arc::new(channel::bounded::<u8>(1));
    let early = spawn_asleep(&shared, |(_, rx)| block_on(rx.closed_async()));
    let late = spawn(&shared, |(tx, _)| (block_on(tx.closed_async()), tx.is_closed()).1);
    shared.0.close();
    assert_eq!((early.join(), late.join()), ((), true));
}

fn first_listener_races_the_last_drop(_: &Arc<Ledger>) {
    let (sender, receiver) = channel::bounded::<u8>(1);
    let listener = spawn(&Arc::new(sender), |tx| block_on(tx.closed_async()));
    drop(receiver);
    listener.join();
}

fn async_batch(ledger: &Arc<Ledger>, capacity: usize) {
    let shared = Arc::new(channel::bounded(capacity));
    let consumer = spawn(&shared, |(_, rx)| values(rx.iter().take(2)));
    let mut items = vec![ledger.item(1), ledger.item(2)];
    let mut batch = shared.0.send_many_async(&mut items);
    // So that the next poll may come with no wake-up.
    if poll_once(&mut batch).is_pending() {
        block_on(batch).unwrap();
    }
    assert_eq!(consumer.join(), [1, 2]);
}

models! {
    room_wakes_a_reserver: Exhaustive, pop_wakes_a_reserver(channel::bounded);
    room_wakes_a_reserver_by_weight: Exhaustive, pop_wakes_a_reserver(weighted);
    dropped_permit_passes_its_slot_on: Exhaustive, dropped_permit_wakes_a_task(channel::linked);
    dropped_permit_passes_its_slot_on_under_one_lock: Exhaustive, dropped_permit_wakes_a_task(channel::priority);
    permit_races_a_close: Exhaustive, permit_against_a_close(channel::bounded);
    permit_races_a_close_under_one_lock: Exhaustive, permit_against_a_close(weighted);
    polled_receiver_stays_listed: Exhaustive, polling();
    close_wakes_every_listener: Exhaustive, listeners_race_a_close();
    last_drop_wakes_a_listener: Exhaustive, first_listener_races_the_last_drop();
    async_batch_waits_for_room: Preemptions(4), async_batch(1);
    async_batch_waits_for_receivers: Exhaustive, async_batch(0);
}
