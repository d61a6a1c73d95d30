//! The thin mutex, which every other model replaces by loom's. Two holders at once show as a data race.

use super::{models, spawn};
use crate::sync::thin::ThinMutex;
use std::sync::Arc;
use testkit::Ledger;
use testkit::Search::{Exhaustive, Preemptions};

fn add_one(mutex: &ThinMutex<u32>) {
    *mutex.lock() += 1;
}

fn rivals(_: &Arc<Ledger>, count: u32) {
    let mutex = Arc::new(ThinMutex::new(0));
    let rivals = Vec::from_iter((0..count).map(|_| spawn(&mutex, add_one)));
    add_one(&mutex);
    rivals.into_iter().for_each(|rival| rival.join());
    assert_eq!(*mutex.lock(), count + 1);
}

/// The rival may be watching, be about to, or have come and gone.
fn fair_release(_: &Arc<Ledger>) {
    let mutex = Arc::new(ThinMutex::new(0));
    let rival = spawn(&mutex, add_one);
    add_one(&mutex);
    mutex.lock().unlock_fair();
    rival.join();
    assert_eq!(mutex.try_lock().as_deref(), Some(&2), "a promise was left behind");
}

models! {
    two_threads_take_turns: Exhaustive, rivals(1);
    second_waiter_queues_behind_the_watcher: Preemptions(2), rivals(2);
    fair_release_leaves_no_promise_behind: Exhaustive, fair_release();
}
