//! Selectors. In a model the arms are tried in order, so each test can say which comes first.

use super::scenarios::TICK;
use super::{block_on, models, spawn, spawn_asleep, stall, values};
use crate::channel::{self, Receiver, Select, Sender, select};
use crate::sync;
use crate::wait::Side;
use std::sync::Arc;
use testkit::Search::{Exhaustive, WholeIfDeep};
use testkit::{Ledger, Tracked};

/// The threads share one handle of each kind, so that the counts add no steps.
type Channel = (Sender<Tracked>, Receiver<Tracked>);
type Open = fn(usize) -> Channel;

fn channels<const N: usize>(capacities: [usize; N]) -> Arc<[Channel; N]> {
    Arc::new(capacities.map(channel::bounded))
}

fn selectors_meet(ledger: &Arc<Ledger>) {
    let shared = channels([0]);
    let receiver = spawn(&shared, |[(_, rx)]| select! { recv(rx) -> item => values(item) });
    select! { send(shared[0].0, ledger.item(1)) -> sent => sent.unwrap() }
    assert_eq!(receiver.join(), [1]);
}

/// Each is woken by either channel, and must be had by only one partner.
fn two_senders_want_one_selector(ledger: &Arc<Ledger>) {
    let (shared, item) = (channels([0, 0]), ledger.item(1));
    let selector = spawn_asleep(&shared, |[(_, a), (_, b)]| {
        select! { recv(a) -> item => values(item), recv(b) -> item => values(item) }
    });
    let rival = spawn(&shared, |[(tx, _), _]| tx.try_send(item).is_ok());
    let own = shared[1].0.try_send(ledger.item(2)).is_ok();
    assert_eq!((rival.join(), selector.join()), (!own, vec![1 + u32::from(own)]));
}

/// The first worker may be woken by both channels, and stops. The other must get the job.
fn woken_by_two_channels(ledger: &Arc<Ledger>) {
    let shared = channels([1, 1]);
    let first = spawn_asleep(&shared, |[(_, stop), (_, jobs)]| {
        select! { recv(stop) -> _ => vec![], recv(jobs) -> job => values(job) }
    });
    let second =
        spawn_asleep(&shared, |[_, (_, jobs)]| select! { recv(jobs) -> job => values(job) });
    shared[1].0.send(ledger.item(1)).unwrap();
    shared[0].0.send(ledger.item(0)).unwrap();
    let taken = first.join();
    if !taken.is_empty() {
        shared[1].0.close();
    }
    assert_eq!([taken, second.join()].concat(), [1]);
}

/// One of the two holds a message at every moment.
fn a_message_changes_arms_during_the_search(ledger: &Arc<Ledger>, open: Open) {
    let (shared, item) = (Arc::new([1, 1].map(open)), ledger.item(1));
    shared[1].0.send(ledger.item(2)).unwrap();
    let mover = spawn(&shared, |[(tx, _), (_, rx)]| {
        tx.send(item).unwrap();
        drop(rx.try_recv());
    });
    select! {
        recv(shared[0].1) -> item => assert_eq!(values(item), [1]),
        recv(shared[1].1) -> item => assert_eq!(values(item), [2]),
        default => panic!("an arm was ready all the time"),
    }
    mover.join();
}

/// A selector must not meet itself, and must be found from either side.
fn both_ends(ledger: &Arc<Ledger>) {
    let either = |item: Tracked| {
        move |[(tx, rx)]: &[Channel; 1]| {
            select! {
                send(tx, item) -> sent => sent.map(|()| vec![]).unwrap(),
                recv(rx) -> item => values(item),
            }
        }
    };
    let shared = channels([0]);
    let rival = spawn(&shared, either(ledger.item(1)));
    let got = (either(ledger.item(2))(&shared), rival.join());
    assert!(got == (vec![1], vec![]) || got == (vec![], vec![2]), "{got:?}");
}

/// The receiver's deadline may pass while the selector is making its message.
fn promise_outlasts_a_timeout(ledger: &Arc<Ledger>) {
    let shared = channels([0]);
    let receiver = spawn_asleep(&shared, |[(_, rx)]| values(rx.recv_timeout(TICK)));
    let late = || (sync::advance(TICK), ledger.item(1)).1;
    select! { send(shared[0].0, late()) -> sent => sent.unwrap() }
    assert_eq!(receiver.join(), [1]);
}

fn selector_sends_to_a_task(ledger: &Arc<Ledger>) {
    let shared = channels([0]);
    let task = spawn(&shared, |[(_, rx)]| values(block_on(rx.recv_async())));
    select! { send(shared[0].0, ledger.item(1)) -> sent => sent.unwrap() }
    assert_eq!(task.join(), [1]);
}

/// Wins a send arm, and leaves without a message.
fn win_and_give_back(sender: &Sender<Tracked>) -> Option<()> {
    select! { send(sender, None?) -> _ => Some(()), default => None }
}

fn reserved_slot_is_given_back(ledger: &Arc<Ledger>, open: Open) {
    let (shared, item) = (Arc::new(open(1)), ledger.item(1));
    let producer = spawn(&shared, |(tx, _)| tx.send(item).unwrap());
    win_and_give_back(&shared.0);
    producer.join();
    assert_eq!(values(shared.1.try_recv()), [1]);
}

fn promise_is_broken(ledger: &Arc<Ledger>) {
    let shared = channels([0]);
    let receiver = spawn(&shared, |[(_, rx)]| values(rx.recv()));
    win_and_give_back(&shared[0].0);
    shared[0].0.send(ledger.item(1)).unwrap();
    assert_eq!(receiver.join(), [1]);
}

/// Using a reservation must not hide the second item from a consumer on its way to sleep.
fn reserved_item_hides_no_other(ledger: &Arc<Ledger>, open: Open) {
    let shared = Arc::new(open(2));
    shared.0.send(ledger.item(1)).unwrap();
    let mut select = Select::new();
    select.recv(&shared.1);
    let operation = select.select();
    let consumer = spawn(&shared, |(_, rx)| rx.recv().unwrap().value);
    let own = operation.recv(&shared.1).unwrap().value;
    shared.0.send(ledger.item(2)).unwrap();
    assert_eq!(own + consumer.join(), 3);
}

/// The selector's other arm must still be able to end its wait.
fn sender_breaks_off(ledger: &Arc<Ledger>) {
    let shared = channels([0, 1]);
    let selector = spawn(&shared, |[(_, a), (_, b)]| {
        select! { recv(a) -> _ => vec![], recv(b) -> item => values(item) }
    });
    win_and_give_back(&shared[0].0);
    shared[1].0.send(ledger.item(1)).unwrap();
    assert_eq!(selector.join(), [1]);
}

/// Reserves a message if there is one, and after `meanwhile` gives it back, as a panic would.
fn reserve_and_give_back(receiver: &Receiver<Tracked>, meanwhile: impl FnOnce()) {
    let channel = receiver.as_selectable();
    let reservation = channel.reserve(Side::Pop, false);
    meanwhile();
    if let Ok(reservation) = reservation {
        channel.release(Side::Pop, reservation);
    }
}

/// The message may be given back while it is still only promised.
fn receiver_breaks_off(ledger: &Arc<Ledger>) {
    let (shared, item) = (channels([0]), ledger.item(1));
    let selector =
        spawn_asleep(&shared, |[(tx, _)]| select! { send(tx, item) -> sent => sent.unwrap() });
    reserve_and_give_back(&shared[0].1, || ());
    assert_eq!((values(shared[0].1.recv()), selector.join()), (vec![1], ()));
}

fn message_is_given_back(ledger: &Arc<Ledger>, open: Open, capacity: usize, closes: bool) {
    let (shared, mut sleeper) = (Arc::new(open(capacity)), None);
    let mut sending = shared.0.send_async(ledger.item(1));
    _ = super::poll_once(&mut sending);
    reserve_and_give_back(&shared.1, || {
        sleeper = Some(spawn(&shared, |(_, rx)| values(rx.recv())));
        if closes {
            shared.0.close();
        }
    });
    assert_eq!(sleeper.unwrap().join(), [1]);
}

/// The sleeper must hear that the message will not come back.
fn last_message_is_used(ledger: &Arc<Ledger>, open: Open, capacity: usize) {
    let (shared, mut select) = (&Arc::new(open(capacity)), Select::new());
    let mut sending = shared.0.send_async(ledger.item(1));
    _ = super::poll_once(&mut sending);
    select.recv(&shared.1);
    let operation = select.select();
    shared.0.close();
    let sleeper = spawn(shared, |(_, rx)| rx.recv().is_err());
    assert_eq!((values(operation.recv(&shared.1)), sleeper.join()), (vec![1], true));
}

/// The tasks are never polled again, and are few enough to be woken together.
fn behind_stalled_tasks(ledger: &Arc<Ledger>) {
    let shared = channels([1]);
    let _stalled = [(); 2].map(|()| stall(shared[0].1.recv_async(), || ()));
    let selector = spawn(&shared, |[(_, rx)]| select! { recv(rx) -> item => values(item) });
    shared[0].0.send(ledger.item(1)).unwrap();
    assert_eq!(selector.join(), [1]);
}

/// The selector needs any room at all, and its message then passes the budget.
fn sends_by_weight(ledger: &Arc<Ledger>) {
    let (shared, item) = (Arc::new(by_value(3)), ledger.item(9));
    (1..=2).for_each(|value| shared.0.send(ledger.item(value)).unwrap());
    let selector = spawn(&shared, |(tx, _)| select! { send(tx, item) -> sent => sent.unwrap() });
    assert_eq!((values(shared.1.recv()), selector.join()), (vec![1], ()));
    assert_eq!(values(shared.1.try_iter()), [2, 9]);
}

fn by_value(budget: usize) -> Channel {
    channel::weighted(budget, |item| item.value as usize)
}

fn timer_arm(_: &Arc<Ledger>) {
    let shared = Arc::new((channel::after(TICK), channel::bounded::<u8>(1)));
    let selector = spawn(&shared, |(timer, (_, idle))| {
        select! { recv(idle) -> _ => false, recv(timer) -> due => due.unwrap() <= sync::now() }
    });
    sync::advance(TICK);
    assert!(selector.join());
}

fn observer(ledger: &Arc<Ledger>) {
    let (shared, item) = (channels([0]), ledger.item(1));
    let producer = spawn(&shared, |[(tx, _)]| tx.send(item).unwrap());
    let mut select = Select::new();
    assert_eq!(select.recv(&shared[0].1), select.ready());
    assert_eq!((values(shared[0].1.try_recv()), producer.join()), (vec![1], ()));
}

models! {
    selectors_meet_at_a_rendezvous: Exhaustive, selectors_meet();
    selector_is_won_only_once: Exhaustive, two_senders_want_one_selector();
    selector_woken_by_two_channels_strands_nothing: Exhaustive, woken_by_two_channels();
    selector_gives_up_only_if_no_arm_was_ready: Exhaustive, a_message_changes_arms_during_the_search(channel::bounded);
    selector_holds_both_ends: WholeIfDeep(5), both_ends();
    promise_outlasts_the_receivers_timeout: Exhaustive, promise_outlasts_a_timeout();
    selector_meets_a_task: Exhaustive, selector_sends_to_a_task();
    broken_promise_frees_its_receiver: Exhaustive, promise_is_broken();
    unused_slot_wakes_a_producer: Exhaustive, reserved_slot_is_given_back(channel::bounded);
    unused_slot_wakes_a_producer_under_one_lock: Exhaustive, reserved_slot_is_given_back(channel::priority);
    reservation_hides_no_other_item: Exhaustive, reserved_item_hides_no_other(channel::bounded);
    reservation_hides_no_other_item_under_one_lock: Exhaustive, reserved_item_hides_no_other(channel::priority);
    selector_goes_on_when_its_sender_breaks_off: Exhaustive, sender_breaks_off();
    selector_sends_though_its_receiver_breaks_off: Exhaustive, receiver_breaks_off();
    given_back_message_wakes_a_sleeper: Exhaustive, message_is_given_back(channel::bounded, 1, false);
    given_back_message_wakes_a_sleeper_at_a_rendezvous: Exhaustive, message_is_given_back(channel::bounded, 0, false);
    given_back_message_wakes_a_sleeper_under_one_lock: Exhaustive, message_is_given_back(by_value, 1, false);
    given_back_message_outlives_a_close: Exhaustive, message_is_given_back(channel::bounded, 1, true);
    given_back_message_outlives_a_close_at_a_rendezvous: Exhaustive, message_is_given_back(channel::bounded, 0, true);
    given_back_message_outlives_a_close_under_one_lock: Exhaustive, message_is_given_back(by_value, 1, true);
    used_message_ends_a_closed_channel: Exhaustive, last_message_is_used(channel::bounded, 1);
    used_message_ends_a_closed_rendezvous: Exhaustive, last_message_is_used(channel::bounded, 0);
    used_message_ends_a_closed_channel_under_one_lock: Exhaustive, last_message_is_used(by_value, 1);
    selector_gets_past_stalled_tasks: Exhaustive, behind_stalled_tasks();
    selector_waits_for_any_room_by_weight: Exhaustive, sends_by_weight();
    message_changes_arms_under_one_lock: Exhaustive, a_message_changes_arms_during_the_search(channel::priority);
    timer_wakes_a_selector: Exhaustive, timer_arm();
    sender_wakes_an_observer: Exhaustive, observer();
}
