//! loom models of the shipped code. `cargo xtask check` runs them.
//!
//! A lost wake-up shows as a deadlock, and a missing ordering as a data race on a slot. Every model
//! also checks that each item it made was dropped exactly once.

mod biased;
mod channel;
mod crowd;
mod delay;
mod drop_ins;
mod home;
mod linger;
mod permits;
mod rendezvous;
mod scenarios;
mod select;
mod semaphore;
mod single_lock;
mod two_lock;
mod weighted;
mod work;

use crate::sync;
use loom::thread::{self, JoinHandle};
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use testkit::{Ledger, Search, Tracked};

/// Explores `model`, which makes its items with the ledger it is given.
fn check(search: Search, model: impl Fn(&Arc<Ledger>) + Send + Sync + 'static) {
    testkit::explore(search, move || {
        sync::begin();
        let ledger = Ledger::new();
        model(&ledger);
        sync::end_process();
        assert_eq!(ledger.alive(), 0, "an item leaked");
    });
}

/// Declares each `name: search, scenario(arguments);` as a model.
macro_rules! models {
    ($($name:ident: $search:expr, $scenario:ident($($argument:expr),*);)+) => {$(
        #[test]
        fn $name() {
            super::check($search, |ledger| $scenario(ledger, $($argument),*));
        }
    )+};
}
use models;

/// Runs `work` on a new thread that shares `shared`.
fn spawn<S: 'static, R: 'static>(shared: &Arc<S>, work: impl FnOnce(&S) -> R + 'static) -> Job<R> {
    let shared = shared.clone();
    Job(thread::spawn(move || work(&shared)))
}

/// Like [`spawn`], but returns once the thread has gone to sleep, and does not explore how it got
/// there. This splits a model that is too large by its starting state.
fn spawn_asleep<S: 'static, R: 'static>(
    shared: &Arc<S>,
    work: impl FnOnce(&S) -> R + 'static,
) -> Job<R> {
    testkit::starts_asleep();
    loom::stop_exploring();
    let job = sync::until_it_parks(|| spawn(shared, work));
    loom::explore();
    job
}

/// Whether a model's waiter races the others from its first step, or is asleep when they begin.
#[derive(Clone, Copy)]
enum Start {
    Racing,
    Asleep,
}

impl Start {
    fn spawn<S: 'static, R: 'static>(
        self,
        shared: &Arc<S>,
        work: impl FnOnce(&S) -> R + 'static,
    ) -> Job<R> {
        match self {
            Self::Racing => spawn(shared, work),
            Self::Asleep => spawn_asleep(shared, work),
        }
    }
}

struct Job<R>(JoinHandle<R>);

impl<R> Job<R> {
    fn join(self) -> R {
        self.0.join().unwrap()
    }
}

fn block_on<F: Future>(future: F) -> F::Output {
    let (mut future, waker) = (pin!(future), sync::thread_waker());
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(output) => return output,
            Poll::Pending => sync::park(None),
        }
    }
}

/// Polls as a task that will never notice being woken.
fn poll_once<F: Future + Unpin>(future: &mut F) -> Poll<F::Output> {
    testkit::poll(future, Waker::noop())
}

/// Lists a task that does `on_wake` when it is woken, but is never polled again.
fn stall<F: Future + Unpin>(mut future: F, on_wake: fn()) -> F {
    assert!(testkit::poll(&mut future, &testkit::waker(on_wake)).is_pending());
    future
}

fn values(items: impl IntoIterator<Item = Tracked>) -> Vec<u32> {
    items.into_iter().map(|item| item.value).collect()
}
