use super::{block_on, models, poll_once, spawn, spawn_asleep, stall};
use crate::Semaphore;
use loom::cell::Cell;
use std::sync::Arc;
use testkit::Ledger;
use testkit::Search::Exhaustive;

/// Two holders at once, or a missing ordering, show as a data race on the cell.
fn as_a_lock(_: &Arc<Ledger>) {
    #[expect(clippy::arc_with_non_send_sync, reason = "loom checks the sharing")]
    let shared = Arc::new((Semaphore::new(1), Cell::new(0)));
    let add_one = |(semaphore, count): &(Semaphore, Cell<u32>)| {
        semaphore.acquire(1).unwrap();
        count.set(count.get() + 1);
        semaphore.release(1);
    };
    let rival = spawn(&shared, add_one);
    (0..2).for_each(|_| add_one(&shared));
    rival.join();
    assert_eq!((shared.1.get(), shared.0.available()), (3, 1));
}

/// The waiter may take the first permit from the pool as it joins, or be dealt it.
fn collects(_: &Arc<Ledger>) {
    let semaphore = Arc::new(Semaphore::new(0));
    let waiter = spawn(&semaphore, |semaphore| block_on(semaphore.acquire_async(3)).unwrap());
    (0..3).for_each(|_| semaphore.release(1));
    assert_eq!((waiter.join(), semaphore.available()), ((), 0));
}

/// The pool is never empty, however the counts move while it is read.
fn spare_permit_is_seen(_: &Arc<Ledger>) {
    let semaphore = Arc::new(Semaphore::new(1));
    let rival = spawn(&semaphore, |semaphore| semaphore.try_acquire(1).unwrap());
    semaphore.release(1);
    semaphore.try_acquire(1).unwrap();
    rival.join();
}

/// A poll that no wake-up led to has only the served ticket to order it after the release.
fn polled_while_served(_: &Arc<Ledger>) {
    #[expect(clippy::arc_with_non_send_sync, reason = "loom checks the sharing")]
    let shared = Arc::new((Semaphore::new(0), Cell::new(0)));
    let task = spawn(&shared, |(semaphore, note)| {
        let mut acquire = semaphore.acquire_async(1);
        let is_served = (0..2).any(|_| poll_once(&mut acquire).is_ready());
        assert!(!is_served || note.get() == 7);
    });
    shared.1.set(7);
    shared.0.release(1);
    task.join();
}

fn release_for_two(_: &Arc<Ledger>) {
    let semaphore = Arc::new(Semaphore::new(0));
    let waiters = [(); 2].map(|()| spawn_asleep(&semaphore, |semaphore| semaphore.acquire(1)));
    semaphore.release(3);
    assert_eq!((waiters.map(|waiter| waiter.join()), semaphore.available()), ([Ok(()); 2], 1));
}

fn newcomer_waits(_: &Arc<Ledger>) {
    let semaphore = Arc::new(Semaphore::new(1));
    let waiter = spawn_asleep(&semaphore, |semaphore| semaphore.acquire(2).unwrap());
    let newcomer = spawn(&semaphore, |semaphore| semaphore.try_acquire(1).is_ok());
    semaphore.release(1);
    assert_eq!((newcomer.join(), waiter.join()), (false, ()));
}

/// It leaves with nothing, with part of what it needs, or with all of it.
fn first_gives_up(_: &Arc<Ledger>) {
    let semaphore = Arc::new(Semaphore::new(0));
    let first = stall(semaphore.acquire_async(2), || ());
    let second = spawn_asleep(&semaphore, |semaphore| semaphore.acquire(2).unwrap());
    let releaser = spawn(&semaphore, |semaphore| (0..2).for_each(|_| semaphore.release(1)));
    drop(first);
    assert_eq!((releaser.join(), second.join(), semaphore.available()), ((), (), 0));
}

fn close_against_a_release(_: &Arc<Ledger>) {
    let semaphore = Arc::new(Semaphore::new(0));
    let waiter = spawn(&semaphore, |semaphore| semaphore.acquire(1).is_ok());
    let releaser = spawn(&semaphore, |semaphore| semaphore.release(1));
    semaphore.close();
    let (has_it, ()) = (waiter.join(), releaser.join());
    assert_eq!(semaphore.available(), usize::from(!has_it));
}

fn listener(_: &Arc<Ledger>) {
    let semaphore = Arc::new(Semaphore::new(0));
    let listener = spawn(&semaphore, |semaphore| block_on(semaphore.closed_async()));
    semaphore.close();
    listener.join();
}

models! {
    release_wakes_a_waiter: Exhaustive, as_a_lock();
    waiter_collects_its_permits: Exhaustive, collects();
    attempt_fails_only_if_the_pool_is_short: Exhaustive, spare_permit_is_seen();
    one_release_wakes_two_waiters: Exhaustive, release_for_two();
    release_races_a_poll: Exhaustive, polled_while_served();
    newcomer_overtakes_nobody: Exhaustive, newcomer_waits();
    leaver_passes_its_permits_on: Exhaustive, first_gives_up();
    close_races_a_release: Exhaustive, close_against_a_release();
    close_wakes_a_listener: Exhaustive, listener();
}
