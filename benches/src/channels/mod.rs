//! The rows for blocking channels and queues.

mod classic;
mod cold;
mod floor;
pub mod fresh;
mod kinds;
mod monitors;
mod patterns;
mod selects;
mod workloads;

use crate::harness::{Contender, Harness, Setting, Work, ours, peer, repeat};
use crate::payload::{Payload, Wide};
use crate::threads::{SHAPES, Shape, beside_busy_threads};
use classic::Classic;
use cold::{Mailboxes, Pool};
use kinds::{Bare, Crossbeam, CrossfireArray, CrossfireList, Flume, Kanal, Kind, Ours, Std};
use monitors::PlainMonitor;
use patterns::{Bursts, OneThread, Pipeline, Spread, Turns};
use std::collections::{BinaryHeap, VecDeque};
use std::time::Duration;
use workloads::{OneShot, Paced, RequestReply, Stream, Trickle, Working, Workload};

/// Several time slices long, so that the scheduler has its say.
const RUN: Work = Work::millis(25);
const CROWDED_RUN: Work = Work::millis(150);

type PlainDeque = Bare<PlainMonitor<VecDeque<u64>>>;
type PlainHeap = Bare<PlainMonitor<BinaryHeap<u64>>>;

const PAIR: Shape = Shape(1, 1);
const CROWD: Shape = Shape(4, 4);

pub fn run(harness: &mut Harness) {
    for capacity in [64, 1024, 1, 2, 8] {
        for shape in SHAPES {
            let name = format!("bounded/cap{capacity}/{shape}");
            harness.row(&name, RUN, everyone::<u64>(Stream(shape, Some(capacity))));
        }
    }
    for shape in [PAIR, CROWD] {
        let stream = Stream(shape, Some(1024));
        let mut contenders = vec![ours("send_many", move |items| stream.in_batches(64, items))];
        contenders.extend(peers::<u64>(stream));
        harness.row(&format!("batch64/cap1024/{shape}"), RUN, contenders);
    }
    other_shapes(harness);
    unbiased(harness);
    patterns(harness);
    fresh::run(harness);
    floor::run(harness);
    unbounded(harness, "unbounded");
    rendezvous(harness);
    selects::run(harness);
    single_lock(harness);
    cold_threads(harness);
    harness.row("latency/round-trip/cap64", RUN, everyone(RequestReply(64)));
    harness.row("latency/round-trip/cap1", RUN, everyone(RequestReply(1)));
    let trickle = everyone(Trickle(Duration::from_millis(1)));
    harness.row("latency/cpu-at-1kHz", Work::Operations(100), trickle);
    for (pace, micros, items) in [("10kHz", 100, 1000), ("100kHz", 10, 5000)] {
        for (name, rank, work) in
            [("p50", 0.5, Work::Operations(items)), ("p99", 0.99, Work::Tail(items))]
        {
            let paced = everyone(Paced(Duration::from_micros(micros), rank));
            harness.row(&format!("latency/{name}-at-{pace}"), work, paced);
        }
    }
    harness.setting = Setting::OneThread;
    one_shots(harness);
    uncontended(harness);
    empty_polls(harness);
    harness.row("one-thread/send-and-recv", Work::millis(8), with_and_without_the_bias(OneThread));
    harness.setting = Setting::Crowded;
    for (name, contenders) in [
        ("busy/round-trip", everyone(RequestReply(64))),
        ("busy/cap64/4x4", everyone::<u64>(Stream(CROWD, Some(64)))),
        ("busy/cap64/1x1", everyone::<u64>(Stream(PAIR, Some(64)))),
    ] {
        if harness.wants(name) {
            beside_busy_threads(|| harness.row(name, CROWDED_RUN, contenders));
        }
    }
    harness.setting = Setting::Threads;
}

fn cold_threads(harness: &mut Harness) {
    macro_rules! row {
        ($name:expr, $shape:expr) => {
            let contenders = vec![
                ours("channel", move |n| $shape.run::<Ours>(n)),
                peer("crossbeam", move |n| $shape.run::<Crossbeam>(n)),
                peer("kanal", move |n| $shape.run::<Kanal>(n)),
                peer("flume", move |n| $shape.run::<Flume>(n)),
            ];
            harness.row(&$name, RUN, contenders);
        };
    }
    for pool in [Pool { clients: 1, workers: 2 }, Pool { clients: 6, workers: 3 }] {
        row!(format!("pool/{}x{}", pool.clients, pool.workers), pool);
    }
    for (count, messages, capacity) in [(2000, 3, None), (10_000, 4, Some(8))] {
        row!(format!("mailboxes/{count}"), Mailboxes { count, messages, capacity });
    }
}

/// A push and a pop on one thread, with so many items pushed before the first pop.
fn uncontended(harness: &mut Harness) {
    fn pairs<K: Kind<u64>>(depth: u64) -> impl FnMut(u64) -> f64 {
        move |items| {
            let (sender, receiver) = K::open(Some(256));
            repeat(items, depth, || {
                (0..depth).for_each(|n| K::send(&sender, n));
                let sum: u64 = (0..depth).filter_map(|_| K::recv(&receiver)).sum();
                assert_eq!(sum, crate::payload::sum_below(depth), "wrong checksum");
            })
        }
    }
    for depth in [1, 100] {
        macro_rules! row {
            ($family:literal, $name:literal, $queue:ident, $plain:ty) => {
                let contenders = vec![
                    ours($name, pairs::<Bare<monitors::$queue>>(depth)),
                    peer("monitor", pairs::<$plain>(depth)),
                ];
                harness.row(
                    &format!("uncontended/{}/{depth}", $family),
                    Work::millis(8),
                    contenders,
                );
            };
        }
        row!("array", "ArrayBlockingQueue", Array, PlainDeque);
        row!("deque", "BlockingDeque", Deque, PlainDeque);
        row!("priority", "PriorityBlockingQueue", Priority, PlainHeap);
        row!("weighted", "WeightedQueue", Weighted, PlainDeque);
    }
}

#[allow(dead_code, reason = "only some systems can delay a wake-up")]
pub fn with_late_wake_ups(harness: &mut Harness) {
    for capacity in [1, 8, 64, 1024] {
        let contenders = everyone::<u64>(Stream(PAIR, Some(capacity)));
        harness.row(&format!("late-wake-ups/cap{capacity}"), RUN, contenders);
    }
}

fn one_shots(harness: &mut Harness) {
    for (name, shot) in [("open/unbounded", OneShot(None)), ("open/cap1", OneShot(Some(1)))] {
        let contenders = vec![
            ours("channel", move |n| shot.run::<Ours>(n)),
            peer("crossbeam", move |n| shot.run::<Crossbeam>(n)),
            peer("kanal", move |n| shot.run::<Kanal>(n)),
            peer("flume", move |n| shot.run::<Flume>(n)),
        ];
        harness.row(name, Work::millis(8), contenders);
    }
}

fn empty_polls(harness: &mut Harness) {
    for (name, bound) in [("empty-try-recv/cap64", Some(64)), ("empty-try-recv/unbounded", None)] {
        macro_rules! polling {
            ($kind:ident) => {
                move |polls| {
                    let (_sender, receiver) = <$kind as Kind<u64>>::open(bound);
                    repeat(polls, 1, || {
                        assert!(std::hint::black_box(&receiver).try_recv().is_err())
                    })
                }
            };
        }
        let mut contenders = vec![
            ours("channel", polling!(Ours)),
            peer("crossbeam", polling!(Crossbeam)),
            peer("flume", polling!(Flume)),
        ];
        contenders.push(match bound {
            Some(_) => peer("crossfire", polling!(CrossfireArray)),
            None => peer("crossfire", polling!(CrossfireList)),
        });
        harness.row(name, Work::millis(8), contenders);
    }
}

/// Our channel as it runs where there is no barrier.
fn without_the_bias<T: Payload>(workload: impl Workload<T>) -> Contender<'static> {
    ours("bias off", move |n| {
        queue_blocking::set_biased_locking(false);
        let nanos = workload.run::<Ours>(n);
        queue_blocking::set_biased_locking(true);
        nanos
    })
}

fn with_and_without_the_bias(workload: impl Workload<u64>) -> Vec<Contender<'static>> {
    vec![
        ours("channel", move |n| workload.run::<Ours>(n)),
        without_the_bias(workload),
        peer("crossbeam", move |n| workload.run::<Crossbeam>(n)),
        peer("crossfire", move |n| workload.run::<CrossfireArray>(n)),
        peer("kanal", move |n| workload.run::<Kanal>(n)),
    ]
}

fn unbiased(harness: &mut Harness) {
    for (capacity, shape) in [(64, PAIR), (64, CROWD), (1024, PAIR), (1024, CROWD)] {
        let stream = Stream(shape, Some(capacity));
        let mut contenders = vec![without_the_bias::<u64>(stream)];
        contenders.extend(peers::<u64>(stream));
        harness.row(&format!("bias-off/cap{capacity}/{shape}"), RUN, contenders);
    }
}

fn patterns(harness: &mut Harness) {
    for bursts in [10, 100, 1000, 3000].map(Bursts) {
        let contenders = with_no_bound(bursts);
        harness.row(&format!("bursts/{}", bursts.0), Work::Operations(100), contenders);
    }
    for (channels, calls) in [(1, 3), (1, 30), (1, 3000), (5000, 30)] {
        let contenders = with_and_without_the_bias(Turns { channels, calls });
        let work = Work::Operations(if channels == 1 { 300_000 } else { 3_000_000 });
        harness.row(&format!("turns/{channels}-channels/{calls}-items"), work, contenders);
    }
    let spread = with_and_without_the_bias(Spread(5000));
    harness.row("spread/5000-channels", Work::Operations(3_000_000), spread);
    harness.row("pipeline/200ns-an-item", RUN, with_and_without_the_bias(Pipeline));
}

fn other_shapes(harness: &mut Harness) {
    for shape in SHAPES {
        let stream = Stream(shape, Some(256));
        harness.row(&format!("shapes/128-byte/cap256/{shape}"), RUN, everyone::<Wide>(stream));
        harness.row(&format!("shapes/boxed/cap256/{shape}"), RUN, everyone::<Box<u64>>(stream));
    }
    for shape in [PAIR, CROWD] {
        harness.row(&format!("shapes/working/cap64/{shape}"), RUN, everyone(Working(shape, 50)));
    }
    for capacity in [64, 1024] {
        let stream = Stream(Shape(16, 16), Some(capacity));
        harness.row(&format!("shapes/cap{capacity}/16x16"), RUN, everyone::<u64>(stream));
    }
}

fn with_no_bound(workload: impl Workload<u64>) -> Vec<Contender<'static>> {
    vec![
        ours("channel", move |n| workload.run::<Ours>(n)),
        peer("crossbeam", move |n| workload.run::<Crossbeam>(n)),
        peer("crossfire", move |n| workload.run::<CrossfireList>(n)),
        peer("kanal", move |n| workload.run::<Kanal>(n)),
        peer("flume", move |n| workload.run::<Flume>(n)),
    ]
}

pub fn unbounded(harness: &mut Harness, family: &str) {
    for shape in SHAPES {
        harness.row(&format!("{family}/{shape}"), RUN, with_no_bound(Stream(shape, None)));
    }
}

fn rendezvous(harness: &mut Harness) {
    for shape in SHAPES {
        let stream = Stream(shape, Some(0));
        let contenders = vec![
            ours("channel", streaming::<Ours>(stream)),
            peer("crossbeam", streaming::<Crossbeam>(stream)),
            peer("kanal", streaming::<Kanal>(stream)),
            peer("flume", streaming::<Flume>(stream)),
        ];
        harness.row(&format!("rendezvous/{shape}"), RUN, contenders);
    }
}

fn single_lock(harness: &mut Harness) {
    fn row<Q: Kind<u64> + 'static, Plain: Kind<u64> + 'static>(
        harness: &mut Harness,
        family: &str,
        name: &'static str,
    ) {
        for shape in [PAIR, CROWD] {
            let stream = Stream(shape, Some(64));
            let contenders = vec![
                ours(name, streaming::<Q>(stream)),
                peer("monitor", streaming::<Plain>(stream)),
            ];
            harness.row(&format!("single-lock/{family}/{shape}"), RUN, contenders);
        }
    }
    row::<Bare<monitors::Array>, PlainDeque>(harness, "array", "ArrayBlockingQueue");
    row::<Bare<monitors::Deque>, PlainDeque>(harness, "deque", "BlockingDeque");
    row::<Bare<monitors::Priority>, PlainHeap>(harness, "priority", "PriorityBlockingQueue");
    row::<Bare<monitors::Fair>, PlainDeque>(harness, "fair", "ArrayBlockingQueue");
    row::<Bare<monitors::Weighted>, PlainDeque>(harness, "weighted", "WeightedQueue");
}

fn streaming<K: Kind<u64>>(stream: Stream) -> impl FnMut(u64) -> f64 {
    move |items| Workload::<u64>::run::<K>(stream, items)
}

pub fn on_one_cpu(harness: &mut Harness) {
    for (shape, capacity) in [(PAIR, 1), (PAIR, 64), (CROWD, 64), (CROWD, 1024)] {
        let name = format!("one-cpu/cap{capacity}/{shape}");
        harness.row(&name, RUN, everyone::<u64>(Stream(shape, Some(capacity))));
    }
    harness.row("one-cpu/round-trip", RUN, everyone(RequestReply(64)));
}

fn everyone<T: Payload>(workload: impl Workload<T>) -> Vec<Contender<'static>> {
    let mut contenders = vec![ours("channel", move |n| workload.run::<Ours>(n))];
    contenders.extend(peers(workload));
    contenders
}

fn peers<T: Payload>(workload: impl Workload<T>) -> Vec<Contender<'static>> {
    let mut peers = vec![
        peer("crossbeam", move |n| workload.run::<Crossbeam>(n)),
        peer("crossfire", move |n| workload.run::<CrossfireArray>(n)),
        peer("kanal", move |n| workload.run::<Kanal>(n)),
        peer("flume", move |n| workload.run::<Flume>(n)),
        peer("classic", move |n| workload.run::<Bare<Classic<T>>>(n)),
    ];
    if workload.consumers() == 1 {
        peers.push(peer("std", move |n| workload.run::<Std>(n)));
    }
    peers
}
