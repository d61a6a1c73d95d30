//! The rows for queues that never block. A thread that finds nothing to do backs off and tries again.

use crate::harness::{Contender, Harness, Work, ours, peer, percentile, repeat};
use crate::threads::{Shape, flow};
use concurrent_queue::ConcurrentQueue;
use crossbeam_queue::{ArrayQueue, SegQueue};
use crossbeam_utils::Backoff;
use parking_lot::Mutex;
use queue_concurrent::ConcurrentLinkedQueue;
use queue_realtime::ConcurrentArrayQueue;
use std::collections::VecDeque;
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Instant;

trait Shared: Sync {
    /// False if it is full.
    fn put(&self, item: u64) -> bool;
    fn take(&self) -> Option<u64>;
}

macro_rules! shared {
    ($($queue:ty: |$own:ident, $item:ident| $put:expr, $take:expr;)+) => {$(
        impl Shared for $queue {
            #[inline]
            fn put(&self, $item: u64) -> bool {
                let $own = self;
                $put
            }

            #[inline]
            fn take(&self) -> Option<u64> {
                let $own = self;
                $take
            }
        }
    )+};
}

shared! {
    ConcurrentLinkedQueue<u64>: |queue, item| { queue.push(item); true }, queue.pop();
    SegQueue<u64>: |queue, item| { queue.push(item); true }, queue.pop();
    ConcurrentQueue<u64>: |queue, item| queue.push(item).is_ok(), queue.pop().ok();
    Mutex<VecDeque<u64>>: |queue, item| { queue.lock().push_back(item); true }, queue.lock().pop_front();
    ConcurrentArrayQueue<u64>: |queue, item| queue.try_push(item).is_ok(), queue.pop();
    ArrayQueue<u64>: |queue, item| queue.push(item).is_ok(), queue.pop();
}

/// Nanoseconds per item or, if `TIMED`, a call's time at the given `rank`, clock included.
fn stream<const TIMED: bool>(queue: impl Shared, shape: Shape, items: u64, rank: f64) -> f64 {
    let (producing, calls) = (AtomicUsize::new(shape.0), Mutex::new(Vec::new()));
    let produce = |(): &(), share| {
        let mut own = Vec::with_capacity(if TIMED { share as usize } else { 0 });
        for item in 0..share {
            let (mut start, backoff) = (TIMED.then(Instant::now), Backoff::new());
            while !queue.put(item) {
                backoff.snooze();
                start = TIMED.then(Instant::now);
            }
            own.extend(start.map(|start| start.elapsed()));
        }
        producing.fetch_sub(1, SeqCst);
        calls.lock().append(&mut own);
    };
    let consume = |(): &()| {
        let (mut own, mut sum, mut finished, backoff) = (Vec::new(), 0, false, Backoff::new());
        loop {
            let start = TIMED.then(Instant::now);
            if let Some(item) = queue.take() {
                own.extend(start.map(|start| start.elapsed()));
                sum += item;
                backoff.reset();
            } else if finished {
                calls.lock().append(&mut own);
                return sum;
            } else {
                finished = producing.load(SeqCst) == 0;
                backoff.snooze();
            }
        }
    };
    let each = flow(shape, items, ((), ()), produce, consume);
    if TIMED { percentile(calls.into_inner(), rank) } else { each }
}

fn unbounded<const TIMED: bool>(shape: Shape) -> Vec<Contender<'static>> {
    vec![
        ours("ConcurrentLinkedQueue", move |n| {
            stream::<TIMED>(ConcurrentLinkedQueue::new(), shape, n, 0.999)
        }),
        peer("SegQueue", move |n| stream::<TIMED>(SegQueue::new(), shape, n, 0.999)),
        peer("concurrent-queue", move |n| {
            stream::<TIMED>(ConcurrentQueue::unbounded(), shape, n, 0.999)
        }),
        peer("mutex", move |n| stream::<TIMED>(Mutex::new(VecDeque::new()), shape, n, 0.999)),
    ]
}

fn bounded<const TIMED: bool>(capacity: usize, shape: Shape, rank: f64) -> Vec<Contender<'static>> {
    vec![
        ours("ConcurrentArrayQueue", move |n| {
            stream::<TIMED>(ConcurrentArrayQueue::bounded(capacity), shape, n, rank)
        }),
        peer("ArrayQueue", move |n| stream::<TIMED>(ArrayQueue::new(capacity), shape, n, rank)),
    ]
}

fn on_one_thread(queue: impl Shared, items: u64) -> f64 {
    repeat(items, 100, || {
        (0..100).for_each(|item| assert!(queue.put(black_box(item))));
        (0..100).for_each(|item| assert_eq!(queue.take(), Some(item)));
    })
}

pub fn run(harness: &mut Harness) {
    for shape in [Shape(1, 1), Shape(4, 4)] {
        let name = format!("lock-free/throughput/{shape}");
        harness.row(&name, Work::millis(25), unbounded::<false>(shape));
        let name = format!("lock-free/call-p99.9/{shape}");
        harness.row(&name, Work::Operations(200_000), unbounded::<true>(shape));
    }
    for capacity in [16, 1000] {
        for shape in [Shape(1, 1), Shape(4, 1), Shape(1, 4), Shape(4, 4)] {
            let name = format!("realtime/array/cap{capacity}/{shape}");
            harness.row(&name, Work::millis(15), bounded::<false>(capacity, shape, 0.0));
        }
    }
    let contenders = vec![
        ours("ConcurrentArrayQueue", |n| on_one_thread(ConcurrentArrayQueue::bounded(1000), n)),
        peer("ArrayQueue", |n| on_one_thread(ArrayQueue::new(1000), n)),
    ];
    harness.row("realtime/array/one-thread", Work::millis(10), contenders);
    // Eight threads are preempted all the time, on a machine with fewer CPUs.
    for (name, rank) in [("call-p99.99", 0.9999), ("worst-call", 1.0)] {
        let contenders = bounded::<true>(1000, Shape(4, 4), rank);
        harness.row(&format!("realtime/array/{name}/4x4"), Work::Tail(200_000), contenders);
    }
}
