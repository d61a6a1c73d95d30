//! The rows for queues that never block. A consumer that finds nothing backs off and tries again.

use crate::harness::{Contender, Harness, Work, ours, peer, percentile};
use crate::threads::{Shape, flow};
use concurrent_queue::ConcurrentQueue;
use crossbeam_queue::SegQueue;
use crossbeam_utils::Backoff;
use parking_lot::Mutex;
use queue_concurrent::ConcurrentLinkedQueue;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Instant;

trait Shared: Sync {
    fn open() -> Self;
    fn put(&self, item: u64);
    fn take(&self) -> Option<u64>;
}

macro_rules! shared {
    ($queue:ty, $open:expr, |$own:ident, $item:ident| $put:expr, $take:expr) => {
        impl Shared for $queue {
            fn open() -> Self {
                $open
            }

            #[inline]
            fn put(&self, $item: u64) {
                let $own = self;
                $put;
            }

            #[inline]
            fn take(&self) -> Option<u64> {
                let $own = self;
                $take
            }
        }
    };
}

shared!(ConcurrentLinkedQueue<u64>, Self::new(), |queue, item| queue.push(item), queue.pop());
shared!(SegQueue<u64>, Self::new(), |queue, item| queue.push(item), queue.pop());
shared!(
    ConcurrentQueue<u64>,
    Self::unbounded(),
    |queue, item| queue.push(item).unwrap(),
    queue.pop().ok()
);
shared!(
    Mutex<VecDeque<u64>>,
    Self::default(),
    |queue, item| queue.lock().push_back(item),
    queue.lock().pop_front()
);

/// Nanoseconds per item or, if `TIMED`, the 99.9th percentile of a call, clock included.
fn stream<Q: Shared, const TIMED: bool>(shape: Shape, items: u64) -> f64 {
    let (queue, producing, calls) = (Q::open(), AtomicUsize::new(shape.0), Mutex::new(Vec::new()));
    let produce = |(): &(), share| {
        let mut own = Vec::with_capacity(if TIMED { share as usize } else { 0 });
        for item in 0..share {
            let start = TIMED.then(Instant::now);
            queue.put(item);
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
    if TIMED { percentile(calls.into_inner(), 0.999) } else { each }
}

fn contenders<const TIMED: bool>(shape: Shape) -> Vec<Contender<'static>> {
    vec![
        ours("ConcurrentLinkedQueue", move |n| stream::<ConcurrentLinkedQueue<_>, TIMED>(shape, n)),
        peer("SegQueue", move |n| stream::<SegQueue<_>, TIMED>(shape, n)),
        peer("concurrent-queue", move |n| stream::<ConcurrentQueue<_>, TIMED>(shape, n)),
        peer("mutex", move |n| stream::<Mutex<VecDeque<_>>, TIMED>(shape, n)),
    ]
}

pub fn run(harness: &mut Harness) {
    for shape in [Shape(1, 1), Shape(4, 4)] {
        let name = format!("lock-free/throughput/{shape}");
        harness.row(&name, Work::millis(25), contenders::<false>(shape));
        let name = format!("lock-free/call-p99.9/{shape}");
        harness.row(&name, Work::Operations(200_000), contenders::<true>(shape));
    }
}
