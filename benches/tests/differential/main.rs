//! One seeded script runs on a drop-in and on its original, and every promised result must agree.

mod errors;
mod mpmc;
mod mpsc;
mod stalls;

use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use testkit::Rng;

const SCRIPTS: u64 = 1500;
const STEPS: usize = 60;

/// What a script saw, one entry a step.
type Log = Vec<String>;

/// Describes the first script on which the two differ, if any does.
fn first_difference(original: impl Fn(Rng) -> Log, ours: impl Fn(Rng) -> Log) -> Option<String> {
    (0..SCRIPTS).find_map(|seed| {
        let (expected, found) = (original(Rng(seed)), ours(Rng(seed)));
        let step =
            (0..expected.len().max(found.len())).find(|n| expected.get(*n) != found.get(*n))?;
        let before = expected[..step].join("\n");
        Some(format!(
            "seed {seed}:\n{before}\noriginal: {:?}\nours: {:?}",
            expected.get(step),
            found.get(step)
        ))
    })
}

#[track_caller]
fn assert_alike(original: impl Fn(Rng) -> Log, ours: impl Fn(Rng) -> Log) {
    if let Some(difference) = first_difference(original, ours) {
        panic!("{difference}");
    }
}

/// A future that is polled by hand.
struct Task<R> {
    number: usize,
    future: Pin<Box<dyn Future<Output = R>>>,
    waker: Waker,
    wakes: Box<dyn Fn() -> usize>,
    wakes_seen: usize,
}

impl<R> Task<R> {
    fn new(number: usize, future: impl Future<Output = R> + 'static) -> Self {
        let (waker, wakes) = testkit::counting_waker();
        Self { number, future: Box::pin(future), waker, wakes: Box::new(wakes), wakes_seen: 0 }
    }

    fn is_woken(&self) -> bool {
        (self.wakes)() > self.wakes_seen
    }

    fn poll(&mut self) -> Poll<R> {
        self.wakes_seen = (self.wakes)();
        self.future.as_mut().poll(&mut Context::from_waker(&self.waker))
    }
}

/// Takes out any one of `things`.
fn any<T>(things: &mut Vec<T>, choice: usize) -> Option<T> {
    (!things.is_empty()).then(|| things.remove(choice % things.len()))
}
