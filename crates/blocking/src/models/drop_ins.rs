//! What only the drop-ins use: flume's offers, futures that pass a wake-up on by their original's rule, and tokio's channel with one receiver.

use super::scenarios::TICK;
use super::{block_on, models, spawn, spawn_asleep, stall, values};
use crate::channel::internal::{
    self, DetachedWait, MailReceiver, OwningWait, SendWait, flume, mailbox,
};
use crate::channel::{Receiver, Sender};
use crate::sync;
use std::future::poll_fn;
use std::sync::Arc;
use std::task::{Context, Waker, ready};
use testkit::Search::{Exhaustive, Preemptions};
use testkit::{Ledger, Tracked};

/// A channel of capacity 1 that holds a 0.
fn full(ledger: &Arc<Ledger>) -> (Arc<Sender<Tracked>>, Receiver<Tracked>) {
    let (sender, receiver) = flume(Some(1));
    internal::try_send(&sender, ledger.item(0)).unwrap();
    (Arc::new(sender), receiver)
}

fn send(item: Tracked) -> impl FnOnce(&Sender<Tracked>) -> bool {
    |sender| internal::send(sender, item, || None).is_ok()
}

fn receive(receiver: &Receiver<Tracked>) -> u32 {
    let message = receiver.recv().unwrap();
    internal::admit(receiver);
    message.value
}

/// The sender is never polled again, so its message gets in only through the receiver or the offer itself.
fn offer_against_a_receive(ledger: &Arc<Ledger>) {
    let ((sender, receiver), mut message) = (full(ledger), Some(ledger.item(1)));
    let consumer = spawn(&Arc::new(receiver), |receiver| [receive(receiver), receive(receiver)]);
    let mut wait = SendWait::NEW;
    _ = wait.poll_send(&sender, &mut message, &Context::from_waker(Waker::noop()));
    assert_eq!(consumer.join(), [0, 1]);
    wait.cancel(&sender, &mut message);
}

fn offers_keep_their_order(ledger: &Arc<Ledger>) {
    let (sender, receiver) = full(ledger);
    let senders =
        [spawn_asleep(&sender, send(ledger.item(1))), spawn(&sender, send(ledger.item(2)))];
    assert_eq!([(); 3].map(|()| receive(&receiver)), [0, 1, 2]);
    assert_eq!(senders.map(|sender| sender.join()), [true; 2]);
}

fn offer_against_the_last_receiver(ledger: &Arc<Ledger>) {
    let (sender, receiver) = full(ledger);
    let producer = spawn(&sender, send(ledger.item(1)));
    drop(receiver);
    assert!(!producer.join());
}

/// The message is either received or handed back.
fn offer_times_out(ledger: &Arc<Ledger>) {
    let ((sender, receiver), item, deadline) = (full(ledger), ledger.item(1), sync::now() + TICK);
    let producer =
        spawn_asleep(&sender, move |sender| internal::send(sender, item, || Some(deadline)));
    sync::advance(TICK);
    assert_eq!(receive(&receiver), 0);
    let kept = values(producer.join().err().map(|unsent| unsent.into_inner()));
    assert_eq!([kept, values(receiver.try_recv())].concat(), [1]);
}

/// The room is left to the selector, who may give it up.
fn selector_gives_up_its_turn(ledger: &Arc<Ledger>) {
    let (sender, receiver) = full(ledger);
    let turn = internal::take_a_turn(&sender);
    let producer = spawn(&sender, send(ledger.item(1)));
    assert_eq!(receive(&receiver), 0);
    drop(turn);
    assert!(producer.join());
}

/// Neither task is ever polled again, and the sends still end.
fn waiting_tasks_take_messages(ledger: &Arc<Ledger>, bound: usize) {
    let (sender, receiver) = flume(Some(bound));
    let _stalled = [(); 2].map(|()| stall(receiver.recv_async(), || ()));
    let sender = Arc::new(sender);
    let senders = [1, 2].map(|value| spawn(&sender, send(ledger.item(value))));
    assert_eq!((senders.map(|sender| sender.join()), receiver.len()), ([true; 2], 2));
}

/// A future waits first. It is woken for the only message, and dropped, while `other` comes to receive.
fn woken_future_is_dropped(
    ledger: &Arc<Ledger>,
    is_flume: bool,
    other: fn(&Receiver<Tracked>) -> u32,
) {
    let ((sender, receiver), cx) = (internal::unwatched(None), Context::from_waker(Waker::noop()));
    let (receiver, mut detached, mut owning) =
        (Arc::new(receiver), DetachedWait::FUTURE, OwningWait::NEW);
    let first = if is_flume {
        detached.poll_recv(&receiver, &cx)
    } else {
        owning.poll_recv(&receiver, &cx)
    };
    assert!(first.is_pending());
    let consumer = spawn(&receiver, other);
    sender.send(ledger.item(1)).unwrap();
    detached.cancel_recv(&receiver);
    drop(owning);
    assert_eq!(consumer.join(), 1);
}

fn receive_in_a_task(receiver: &Receiver<Tracked>) -> u32 {
    block_on(receiver.recv_async()).unwrap().value
}

fn next(receiver: &mut MailReceiver<Tracked>) -> impl Future<Output = Option<Tracked>> + Unpin {
    poll_fn(|cx| {
        let mut message = None;
        ready!(receiver.poll_recv(&mut message, cx));
        message.into()
    })
}

/// The sender's drop closes the channel right after its last message.
fn mail_and_a_close(ledger: &Arc<Ledger>, by_a_task: bool) {
    let ((sender, mut receiver), items) = (mailbox(0), [1, 2].map(|n| ledger.item(n)));
    let producer = spawn(&Arc::new(()), move |()| items.map(|item| sender.send(item).unwrap()));
    let receive = || if by_a_task { block_on(next(&mut receiver)) } else { receiver.recv() };
    assert_eq!(values(std::iter::from_fn(receive)), [1, 2]);
    producer.join();
}

fn mail_against_the_receivers_drop(ledger: &Arc<Ledger>) {
    let ((sender, receiver), item) = (mailbox(0), ledger.item(1));
    let sender = Arc::new(sender);
    let producer = spawn(&sender, |sender| drop(sender.send(item)));
    drop(receiver);
    producer.join();
    assert_eq!(ledger.alive(), 0, "a message outlived the receiver");
}

models! {
    offer_races_a_receive: Exhaustive, offer_against_a_receive();
    offers_go_in_in_order: Preemptions(3), offers_keep_their_order();
    offer_races_a_close: Exhaustive, offer_against_the_last_receiver();
    offer_races_its_timeout: Exhaustive, offer_times_out();
    selectors_turn_passes_on: Exhaustive, selector_gives_up_its_turn();
    waiting_tasks_take_more_than_the_bound: Preemptions(3), waiting_tasks_take_messages(1);
    waiting_tasks_take_messages_at_a_rendezvous: Exhaustive, waiting_tasks_take_messages(0);
    flumes_dropped_future_wakes_a_task: Exhaustive, woken_future_is_dropped(true, receive_in_a_task);
    flumes_dropped_future_wakes_a_thread: Exhaustive, woken_future_is_dropped(true, receive);
    async_channels_dropped_future_wakes_a_task: Exhaustive, woken_future_is_dropped(false, receive_in_a_task);
    async_channels_dropped_future_wakes_a_thread: Exhaustive, woken_future_is_dropped(false, receive);
    sole_task_misses_no_message: Exhaustive, mail_and_a_close(true);
    sole_thread_misses_no_message: Exhaustive, mail_and_a_close(false);
    sole_receivers_drop_races_a_send: Exhaustive, mail_against_the_receivers_drop();
}
