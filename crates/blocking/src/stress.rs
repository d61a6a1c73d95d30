//! Stress tests of the biased paths. In this build every unlock grants a bias, barriers are not
//! rationed, and each thread counts how it took its locks.

use crate::Semaphore;
use crate::channel::{self, Receiver, Sender, select};
use crate::sync::barrier;
use crate::sync::tally::{self, Tally};
use futures_executor::block_on;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::scope;
use std::time::Duration;
use testkit::{Rng, Tag};

const ITEMS_EACH: usize = 6000;

/// After so many calls, a producer has another thread take both locks, and so revoke both biases.
const CALLS_PER_VISIT: usize = 100;

static TALLIES: Mutex<Vec<Tally>> = Mutex::new(Vec::new());

fn counting<R>(work: impl FnOnce() -> R) -> R {
    let mut result = None;
    let tally = tally::of(|| result = Some(work()));
    TALLIES.lock().unwrap().push(tally);
    result.unwrap()
}

fn produce(sender: &Sender<Box<Tag>>, producer: usize, mut rng: Rng) {
    for item in (0..ITEMS_EACH).map(|place| Box::new((producer, place))) {
        if item.1 % CALLS_PER_VISIT == 0 {
            let visit = || (sender.peek_with(|_| ()), drop(sender.try_reserve()));
            scope(|scope| _ = scope.spawn(|| counting(visit)));
        }
        match rng.below(16) {
            0 => block_on(sender.send_async(item)).unwrap(),
            1 => sender.reserve().unwrap().send(item).unwrap(),
            2 => select! { send(sender, item) -> sent => sent.unwrap() },
            3 => sender.send_timeout(item, Duration::MAX).unwrap(),
            _ => sender.send(item).unwrap(),
        }
    }
}

fn consume(receiver: &Receiver<Box<Tag>>, mut rng: Rng) -> Vec<Tag> {
    let mut seen = Vec::new();
    while !(receiver.is_closed() && receiver.is_empty()) {
        match rng.below(16) {
            0 => seen.extend(block_on(receiver.recv_async())),
            1 => _ = receiver.recv_batch(&mut seen, 3, Duration::from_micros(50)),
            2 => select! { recv(receiver) -> item => seen.extend(item) },
            3 => seen.extend(receiver.try_recv()),
            _ => seen.extend(receiver.recv()),
        }
    }
    seen.into_iter().map(|item| *item).collect()
}

#[test]
fn a_channel_accounts_for_every_item_while_its_biases_change_hands() {
    crate::set_biased_locking(true);
    testkit::stress(|mut rng| {
        let (producers, consumers) = (1 + rng.below(2), 1 + rng.below(2));
        let opens = [|| channel::bounded(256), || channel::linked(1000), channel::unbounded];
        let (sender, receiver) = &opens[rng.below(opens.len())]();
        let mut rngs = std::iter::repeat_with(|| Rng(rng.bits()));
        let seen = scope(|scope| {
            let start = |(id, rng)| scope.spawn(move || counting(|| produce(sender, id, rng)));
            let sending = Vec::from_iter((0..producers).zip(&mut rngs).map(start));
            let start = |rng| scope.spawn(move || counting(|| consume(receiver, rng)));
            let receiving = Vec::from_iter(rngs.take(consumers).map(start));
            sending.into_iter().for_each(|thread| thread.join().unwrap());
            sender.close();
            receiving.into_iter().map(|thread| thread.join().unwrap()).collect()
        });
        let tags = |producer| (0..ITEMS_EACH).map(move |place| (producer, place));
        testkit::audit((0..producers).flat_map(tags).collect(), seen, Vec::new());
    });
    let total: Tally = TALLIES.lock().unwrap().drain(..).sum();
    println!("{total:?}");
    if barrier::may_grant(false) {
        assert!(total.biased_entries > total.plain_entries, "{total:?}");
        assert!(total.revocations >= 1000 && total.barriers >= 100, "{total:?}");
    } else if barrier::exists() {
        testkit::skip("this system refuses `membarrier`");
    }
}

#[test]
fn a_semaphore_neither_loses_nor_invents_a_permit() {
    crate::set_biased_locking(true);
    testkit::stress(|mut rng| {
        let total = 3 + rng.below(4);
        let (semaphore, held) = (&Semaphore::new(total), &AtomicUsize::new(0));
        let work = |mut rng: Rng| {
            for _ in 0..1000 {
                let count = 1 + rng.below(3);
                let has_them = match rng.below(4) {
                    0 => semaphore.try_acquire(count).is_ok(),
                    1 => futures_util::FutureExt::now_or_never(semaphore.acquire_async(count))
                        .is_some(),
                    2 => block_on(semaphore.acquire_async(count)).is_ok(),
                    _ => semaphore.acquire(count).is_ok(),
                };
                if has_them {
                    assert!(held.fetch_add(count, Relaxed) + count <= total);
                    held.fetch_sub(count, Relaxed);
                    semaphore.release(count);
                }
            }
        };
        scope(|scope| {
            for rng in [(); 4].map(|()| Rng(rng.bits())) {
                scope.spawn(move || work(rng));
            }
        });
        assert_eq!(semaphore.available(), total);
    });
}
