//! The biased lock itself, and the two-lock protocol on top of it. In a model every
//! `unlock_and_earn` grants a bias. Two holders at once show as a data race on the locked value.

use super::Start::{Asleep, Racing};
use super::scenarios::*;
use super::{models, spawn};
use crate::TwoLockQueue;
use crate::sync::barrier::{self, Supply};
use crate::sync::{self, Lock};
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;
use testkit::Search::{Exhaustive, Preemptions};
use testkit::{Ledger, Tracked};

fn add_one(lock: &Lock<u32>) {
    let mut count = lock.lock_if_plain().unwrap_or_else(|| lock.lock(|_| ()));
    *count += 1;
    count.unlock_and_earn();
}

/// Counters at 1, with a bias towards this thread.
fn owned<const N: usize>(supply: Supply) -> Arc<[Lock<u32>; N]> {
    barrier::set_supply(supply);
    sync::fail_every_try();
    sync::claim_a_record();
    let locks = [0; N].map(Lock::new);
    // The second entry is the first through the bias, and ends the thread's waiting.
    locks.iter().for_each(|lock| (lock.lock(|_| ()).unlock_and_earn(), add_one(lock)).1);
    assert!(locks.iter().all(|lock| lock.lock_by_bias().is_some()));
    Arc::new(locks)
}

fn total(locks: &[Lock<u32>]) -> u32 {
    locks.iter().map(|lock| *lock.lock(|_| ())).sum()
}

fn entry_against_revokers(_: &Arc<Ledger>, revokers: u32) {
    let locks = owned(Supply::Ample);
    let rivals = Vec::from_iter((0..revokers).map(|_| spawn(&locks, |[lock]| add_one(lock))));
    add_one(&locks[0]);
    rivals.into_iter().for_each(|rival| rival.join());
    assert_eq!(total(&*locks), 2 + revokers);
}

/// This thread may write its record, and back out, while the new owner is inside. It then revokes.
fn late_store(_: &Arc<Ledger>) {
    let locks = owned(Supply::Ample);
    let successor = spawn(&locks, |[lock]| {
        sync::claim_a_record();
        (0..2).for_each(|_| add_one(lock));
    });
    drop(locks[0].lock_by_bias());
    add_one(&locks[0]);
    successor.join();
    assert_eq!(total(&*locks), 4);
}

fn owner_returns_from_waiting(_: &Arc<Ledger>) {
    let locks = owned(Supply::Ample);
    sync::announce_waiting();
    let revoker = spawn(&locks, |[lock]| add_one(lock));
    add_one(&locks[0]);
    revoker.join();
    assert_eq!(total(&*locks), 3);
}

/// Neither the inner lock nor a wait may make the record forget the outer one.
fn nested(_: &Arc<Ledger>) {
    let locks = owned(Supply::Ample);
    let revoker = spawn(&locks, |[outer, _]| add_one(outer));
    {
        let mut outer = locks[0].lock(|_| ());
        add_one(&locks[1]);
        sync::announce_waiting();
        *outer += 1;
    }
    revoker.join();
    assert_eq!(total(&*locks), 5);
}

/// The heir may get the exiting thread's record, and with it the bias of the first lock.
fn record_is_inherited(_: &Arc<Ledger>) {
    let locks = owned::<1>(Supply::Ample);
    let heir = spawn(&locks, |[lock]| {
        sync::claim_a_record();
        add_one(lock);
    });
    add_one(&locks[0]);
    sync::exit_thread();
    add_one(&locks[0]);
    heir.join();
    assert_eq!(total(&*locks), 4);
}

/// The barrier for the first lock must serve for the second, whoever revokes that.
fn epoch_ends(_: &Arc<Ledger>, supply: Supply) {
    let locks = owned(supply);
    let revokers = [0, 1].map(|own| spawn(&locks, move |locks: &[_; 2]| add_one(&locks[own])));
    add_one(&locks[1]);
    revokers.into_iter().for_each(|revoker| revoker.join());
    assert_eq!(total(&*locks), 5);
}

/// This thread may get its second bias after the epoch's end, and enter after the barrier.
fn granted_during_a_barrier(_: &Arc<Ledger>) {
    let [first] = Arc::into_inner(owned(Supply::Scarce)).unwrap();
    let locks = Arc::new([first, Lock::new(0)]);
    let revoker = spawn(&locks, |locks| locks.iter().for_each(add_one));
    (0..2).for_each(|_| add_one(&locks[1]));
    revoker.join();
    assert_eq!(total(&*locks), 5);
}

fn after_an_unwind(_: &Arc<Ledger>) {
    let locks = owned(Supply::Ample);
    let mut held = locks[0].lock(|_| ());
    let revoker = spawn(&locks, |[lock]| (lock.abandon_a_revocation(), add_one(lock)));
    *held += 1;
    drop(held);
    revoker.join();
    assert_eq!(total(&*locks), 3);
}

/// The plugin's own first epoch has ended, and that says nothing of its host's.
fn two_copies(_: &Arc<Ledger>) {
    let locks = owned(Supply::Scarce);
    let own = spawn(&locks, |_| (sync::act_as_a_plugin(), owned::<1>(Supply::Scarce)).1).join();
    let revoker = spawn(&locks, move |[lock]| {
        sync::act_as_a_plugin();
        add_one(&own[0]);
        add_one(lock);
    });
    add_one(&locks[0]);
    revoker.join();
    assert_eq!(total(&*locks), 3);
}

/// No barrier tells this thread of the revocation, and it may read the epoch of the next grant.
fn expired_and_granted_anew(_: &Arc<Ledger>) {
    let locks = owned::<2>(Supply::Scarce);
    spawn(&locks, |[first, _]| add_one(first)).join();
    let successor = spawn(&locks, |[_, lock]| {
        sync::claim_a_record();
        (0..2).for_each(|_| add_one(lock));
    });
    if let Some(mut guard) = locks[1].lock_by_bias() {
        *guard.get() += 1;
    }
    successor.join();
    assert_eq!(total(&*locks), 5);
}

/// The rival may find the lock plain, and get the mutex only after the grant.
fn plain_entry_against_a_grant(_: &Arc<Ledger>) {
    barrier::set_supply(Supply::Ample);
    sync::claim_a_record();
    let locks = Arc::new([Lock::new(0)]);
    let rival = spawn(&locks, |[lock]| add_one(lock));
    (0..2).for_each(|_| add_one(&locks[0]));
    rival.join();
    assert_eq!(total(&*locks), 3);
}

fn array(capacity: usize) -> TwoLockQueue<Tracked> {
    sync::fail_every_try();
    uncontended(capacity)
}

fn uncontended(capacity: usize) -> TwoLockQueue<Tracked> {
    barrier::set_supply(Supply::Ample);
    sync::claim_a_record();
    TwoLockQueue::bounded(capacity)
}

/// By its third call this thread enters the tail through the bias.
fn permit_wakes_a_sleeper(ledger: &Arc<Ledger>) {
    barrier::set_supply(Supply::Ample);
    sync::claim_a_record();
    let (sender, receiver) = crate::channel::bounded::<Tracked>(2);
    let consumer = Asleep.spawn(&Arc::new(receiver), |receiver| receiver.recv().unwrap().value);
    let [used, _held] = [(); 2].map(|()| sender.try_reserve().unwrap());
    used.send(ledger.item(1)).unwrap();
    assert_eq!(consumer.join(), 1);
}

/// A task on the owner's own thread can wait without ending the bias.
fn owner_wakes_its_own_task(ledger: &Arc<Ledger>, lingers: bool) {
    let (queue, (waker, wakes)) = (uncontended(8), testkit::counting_waker());
    for _ in 0..3 {
        queue.push(ledger.item(0)).unwrap();
    }
    queue.clear();
    let mut out = Vec::new();
    let mut task: Pin<Box<dyn Future<Output = bool>>> = Box::pin(async {
        match lingers {
            true => queue.pop_batch_async(&mut out, 2, Duration::MAX).await.is_ok(),
            false => queue.pop_async().await.is_ok(),
        }
    });
    for _ in 0..=usize::from(lingers) {
        assert!(testkit::poll(&mut task, &waker).is_pending());
        // A thread that has waited enters one lock the long way.
        assert!(!queue.protocol.is_closed_under_its_lock());
        let before = wakes();
        queue.push(ledger.item(1)).unwrap();
        assert!(wakes() > before, "the push woke nobody");
    }
}

/// The same for a pop. The first two leave this thread the head's bias, and a run.
fn owner_wakes_its_own_producer(ledger: &Arc<Ledger>) {
    let (queue, (waker, wakes)) = (uncontended(6), testkit::counting_waker());
    let push = |items| (0..items).for_each(|_| queue.push(ledger.item(0)).unwrap());
    push(6);
    (0..2).for_each(|_| drop(queue.pop()));
    push(2);
    let mut task = Box::pin(queue.push_async(ledger.item(1)));
    assert!(testkit::poll(&mut task, &waker).is_pending());
    // A thread that has waited enters one lock the long way.
    assert!(queue.try_push_many(&mut vec![ledger.item(2)]).is_err());
    drop(queue.pop());
    assert_eq!(wakes(), 1, "the pop woke nobody");
}

/// The inlined path does not test for a close, so a close must end the run that these pushes start.
fn owner_closes_in_a_run(ledger: &Arc<Ledger>) {
    let queue = uncontended(6);
    (0..2).for_each(|_| queue.push(ledger.item(0)).unwrap());
    queue.close();
    assert!(queue.push(ledger.item(1)).is_err());
}

models! {
    inlined_pop_wakes_the_owners_task: Exhaustive, owner_wakes_its_own_producer();
    inlined_push_fails_after_a_close: Exhaustive, owner_closes_in_a_run();
    inlined_push_wakes_the_owners_task: Exhaustive, owner_wakes_its_own_task(false);
    inlined_push_wakes_the_owners_lingering_task: Exhaustive, owner_wakes_its_own_task(true);
    plain_entry_races_a_grant: Exhaustive, plain_entry_against_a_grant();
    entry_races_a_revocation: Exhaustive, entry_against_revokers(1);
    entry_races_two_revokers: Preemptions(3), entry_against_revokers(2);
    former_owner_stores_late: Preemptions(3), late_store();
    waiting_owner_returns: Exhaustive, owner_returns_from_waiting();
    nested_lock_hides_nothing: Exhaustive, nested();
    thread_exits_and_leaves_its_record: Exhaustive, record_is_inherited();
    one_barrier_revokes_every_bias: Preemptions(2), epoch_ends(Supply::Scarce);
    one_pause_revokes_every_bias: Preemptions(2), epoch_ends(Supply::Refused);
    grant_races_the_end_of_an_epoch: Preemptions(2), granted_during_a_barrier();
    abandoned_revocation_is_repeated: Exhaustive, after_an_unwind();
    second_copy_goes_by_the_owners_epochs: Exhaustive, two_copies();
    owner_of_an_expired_bias_meets_the_next: Preemptions(2), expired_and_granted_anew();

    queue_through_empty_full_and_wrap: Preemptions(1), stream(array, 2, 1..3);
    queue_between_tasks: Preemptions(1), stream_between_tasks(array);
    queue_consumer_cascade: Preemptions(1), consumer_cascade(array, [Asleep, Racing]);
    queue_producer_cascade: Preemptions(1), producer_cascade(array, [Asleep, Racing]);
    queue_permit_wakes_a_sleeper: Preemptions(2), permit_wakes_a_sleeper();
    queue_close_races_push_and_pop: Preemptions(2), close_against_push_and_pop(array);
}
