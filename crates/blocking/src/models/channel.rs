use super::{models, values};
use crate::channel;
use loom::thread;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use testkit::Ledger;
use testkit::Search::{Exhaustive, WholeIfDeep};

fn sender_leaves(ledger: &Arc<Ledger>) {
    let ((sender, receiver), item) = (channel::bounded(1), ledger.item(1));
    let producer = thread::spawn(move || sender.send(item).unwrap());
    assert_eq!(values(receiver), [1]);
    producer.join().unwrap();
}

fn senders_leave(ledger: &Arc<Ledger>) {
    let (sender, receiver) = channel::bounded(1);
    sender.send(ledger.item(1)).unwrap();
    let leavers = [sender.clone(), sender].map(|end| thread::spawn(move || drop(end)));
    assert_eq!(values(&receiver), [1]);
    leavers.into_iter().for_each(|leaver| leaver.join().unwrap());
}

fn receivers_leave(ledger: &Arc<Ledger>) {
    let (sender, receiver) = channel::bounded(1);
    let leavers = [receiver.clone(), receiver].map(|end| thread::spawn(move || drop(end)));
    let first_sent = sender.send(ledger.item(1)).is_ok();
    // The first fills the channel unless it is closed already, so the second can never get in.
    assert_eq!(sender.send(ledger.item(2)).unwrap_err().0.value, 2, "first sent: {first_sent}");
    leavers.into_iter().for_each(|leaver| leaver.join().unwrap());
    assert_eq!(ledger.alive(), 0, "an item outlived the receivers");
}

/// Either thread may be the one that frees the blocks.
fn both_leave(ledger: &Arc<Ledger>) {
    let (sender, receiver) = channel::unbounded();
    let items = [1, 2, 3].map(|value| ledger.item(value));
    let producer =
        thread::spawn(move || items.into_iter().for_each(|item| drop(sender.send(item))));
    assert_eq!(receiver.recv().unwrap().value, 1);
    drop(receiver);
    producer.join().unwrap();
}

fn upgrades_race_the_last_drop(_: &Arc<Ledger>) {
    let (sender, receiver) = channel::bounded::<u8>(1);
    let upgraders = [(); 2]
        .map(|()| sender.downgrade())
        .map(|weak| thread::spawn(move || weak.upgrade().is_none_or(|sender| !sender.is_closed())));
    drop(sender);
    assert!(upgraders.into_iter().all(|thread| thread.join().unwrap()), "a channel was revived");
    assert_eq!((receiver.sender_count(), receiver.is_closed()), (0, true));
}

/// A revived sender is never dropped, so that the finding comes before a double free.
fn kept_upgrade_races_the_last_drop(_: &Arc<Ledger>) {
    let (sender, receiver) = channel::bounded::<u8>(1);
    let weak = sender.downgrade();
    let upgrader = thread::spawn(move || ManuallyDrop::new(weak.upgrade()));
    drop(sender);
    let upgraded = upgrader.join().unwrap();
    assert_eq!(upgraded.is_none(), receiver.is_closed(), "a channel was revived");
    drop(ManuallyDrop::into_inner(upgraded));
}

models! {
    upgraded_sender_keeps_the_channel_open: Exhaustive, kept_upgrade_races_the_last_drop();
    weak_sender_revives_nothing: WholeIfDeep(4), upgrades_race_the_last_drop();
    last_sender_drop_does_not_hide_its_item: Exhaustive, sender_leaves();
    last_sender_drop_wakes_the_receiver: Exhaustive, senders_leave();
    last_receiver_drop_wakes_the_sender: Exhaustive, receivers_leave();
    last_handle_frees_everything_once: WholeIfDeep(4), both_leave();
}
