//! The rows for `DelayQueue`, beside tokio-util's timer wheel.

use crate::harness::{Harness, Work, nanos_each, ours, peer, percentile};
use crate::payload::sum_below;
use queue_blocking::DelayQueue;
use std::future::poll_fn;
use std::time::{Duration, Instant};
use testkit::Rng;
use tokio::runtime::Builder;
use tokio_util::time::DelayQueue as Wheel;

/// `count` deadlines at random, from a millisecond ahead until `span` later.
fn deadlines(count: u64, span: Duration) -> Vec<Instant> {
    let (first, mut rng) = (Instant::now() + Duration::from_millis(1), Rng(count));
    (0..count).map(|_| first + Duration::from_nanos(rng.bits() % span.as_nanos() as u64)).collect()
}

/// Nanoseconds for an insert and a removal: all go in, and then all come out by key.
fn churn<Q, K>(
    count: u64,
    mut queue: Q,
    insert: impl Fn(&mut Q, u64, Instant) -> K,
    remove: impl Fn(&mut Q, K) -> u64,
) -> f64 {
    let (deadlines, start) = (deadlines(count, Duration::from_secs(3600)), Instant::now());
    let keys =
        Vec::from_iter((0..).zip(deadlines).map(|(item, due)| insert(&mut queue, item, due)));
    let sum: u64 = keys.into_iter().map(|key| remove(&mut queue, key)).sum();
    assert_eq!(sum, sum_below(count), "wrong checksum");
    nanos_each(start.elapsed(), count)
}

/// A percentile of how long after its deadline each item is popped.
fn lateness<Q>(
    (count, rank): (u64, f64),
    mut queue: Q,
    insert: impl Fn(&mut Q, Instant),
    pop: impl Fn(&mut Q) -> Instant,
) -> f64 {
    deadlines(count, Duration::from_millis(count))
        .into_iter()
        .for_each(|due| insert(&mut queue, due));
    let late = |_| {
        let due = pop(&mut queue);
        Instant::now().checked_duration_since(due).expect("an item came early")
    };
    percentile((0..count).map(late).collect(), rank)
}

pub fn run(harness: &mut Harness) {
    let runtime = Builder::new_current_thread().enable_time().build().unwrap();
    let _inside = runtime.enter();
    let contenders = vec![
        ours("DelayQueue", |count| {
            let insert = |queue: &mut DelayQueue<_>, item, due| queue.push_at(item, due).unwrap();
            churn(count, DelayQueue::new(), insert, |queue, key| queue.remove(key).unwrap())
        }),
        peer("tokio-util", |count| {
            let insert =
                |wheel: &mut Wheel<_>, item, due: Instant| wheel.insert_at(item, due.into());
            churn(count, Wheel::new(), insert, |wheel, key| wheel.remove(&key).into_inner())
        }),
    ];
    harness.row("delay/insert-remove/1000000", Work::Operations(1_000_000), contenders);

    for (name, rank) in [("p50", 0.5), ("p99", 0.99)] {
        let insert = |queue: &mut DelayQueue<_>, due| _ = queue.push_at(due, due).unwrap();
        let contenders = vec![
            ours("pop", |count| {
                lateness((count, rank), DelayQueue::new(), insert, |queue| queue.pop().unwrap())
            }),
            ours("pop_async", |count| {
                let pop = |queue: &mut DelayQueue<_>| runtime.block_on(queue.pop_async()).unwrap();
                lateness((count, rank), DelayQueue::new(), insert, pop)
            }),
            peer("tokio-util", |count| {
                let insert =
                    |wheel: &mut Wheel<_>, due: Instant| _ = wheel.insert_at(due, due.into());
                lateness((count, rank), Wheel::new(), insert, |wheel| {
                    runtime.block_on(poll_fn(|cx| wheel.poll_expired(cx))).unwrap().into_inner()
                })
            }),
        ];
        harness.row(&format!("delay/lateness/{name}"), Work::Operations(300), contenders);
    }
}
