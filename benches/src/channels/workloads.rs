//! What the channels are made to do. Each workload checks its own sum.

use super::kinds::Kind;
use crate::harness::{nanos_each, percentile, repeat};
use crate::payload::{Payload, sum_below};
use crate::threads::{Shape, flow};
use queue_blocking::channel;
use std::time::{Duration, Instant};
use std::{iter, thread};

pub trait Workload<T>: Copy + 'static {
    /// Nanoseconds per operation, over about that many.
    fn run<K: Kind<T>>(self, operations: u64) -> f64;

    fn consumers(self) -> usize {
        1
    }
}

fn sum_received<T: Payload, K: Kind<T>>(receiver: &K::Receiver) -> u64 {
    iter::from_fn(|| K::recv(receiver)).map(|item| item.number()).sum()
}

/// Items one by one, as fast as they will go.
#[derive(Clone, Copy)]
pub struct Stream(pub Shape, pub Option<usize>);

impl<T: Payload> Workload<T> for Stream {
    fn run<K: Kind<T>>(self, items: u64) -> f64 {
        let produce = |sender: &_, share| (0..share).for_each(|n| K::send(sender, T::new(n)));
        flow(self.0, items, K::open(self.1), produce, sum_received::<T, K>)
    }

    fn consumers(self) -> usize {
        self.0.1
    }
}

impl Stream {
    /// The same flow through our channel, `batch` items a call.
    pub fn in_batches(self, batch: usize, items: u64) -> f64 {
        let produce = |sender: &channel::Sender<u64>, share: u64| {
            let mut buffer = Vec::new();
            for start in (0..share).step_by(batch) {
                buffer.extend(start..share.min(start + batch as u64));
                sender.send_many(&mut buffer).unwrap();
            }
        };
        let consume = |receiver: &channel::Receiver<u64>| {
            let (mut buffer, mut sum) = (Vec::new(), 0);
            while receiver.recv_many(&mut buffer, batch).is_ok() {
                sum += buffer.drain(..).sum::<u64>();
            }
            sum
        };
        flow(self.0, items, channel::bounded(self.1.unwrap()), produce, consume)
    }
}

/// Round trips to a thread that echoes, over two channels of this capacity.
#[derive(Clone, Copy)]
pub struct RequestReply(pub usize);

impl Workload<u64> for RequestReply {
    fn run<K: Kind<u64>>(self, trips: u64) -> f64 {
        let ((ask, asked), (answer, answered)) = (K::open(Some(self.0)), K::open(Some(self.0)));
        thread::scope(move |scope| {
            scope
                .spawn(move || iter::from_fn(|| K::recv(&asked)).for_each(|n| K::send(&answer, n)));
            let trip = |n| {
                K::send(&ask, n);
                K::recv(&answered).unwrap()
            };
            // The first trip waits for the thread to start.
            trip(0);
            let start = Instant::now();
            assert_eq!((0..trips).map(trip).sum::<u64>(), sum_below(trips), "wrong checksum");
            nanos_each(start.elapsed(), trips)
        })
    }
}

/// The consumer's CPU time per item, when items come this far apart.
#[derive(Clone, Copy)]
pub struct Trickle(pub Duration);

impl Workload<u64> for Trickle {
    fn run<K: Kind<u64>>(self, items: u64) -> f64 {
        let (sender, receiver) = K::open(Some(64));
        let cpu_time = || testkit::thread_cpu_time().expect("this row needs a thread CPU clock");
        thread::scope(move |scope| {
            let consumer = scope.spawn(move || {
                let start = cpu_time();
                assert_eq!(sum_received::<_, K>(&receiver), sum_below(items), "wrong checksum");
                nanos_each(cpu_time() - start, items)
            });
            for n in 0..items {
                thread::sleep(self.0);
                K::send(&sender, n);
            }
            drop(sender);
            consumer.join().unwrap()
        })
    }
}

/// A percentile of the time from send to receipt, when items come this far apart.
#[derive(Clone, Copy)]
pub struct Paced(pub Duration, pub f64);

impl Workload<u64> for Paced {
    fn run<K: Kind<u64>>(self, items: u64) -> f64 {
        let ((sender, receiver), start) = (K::open(Some(64)), Instant::now());
        thread::scope(move |scope| {
            let consumer = scope.spawn(move || {
                let mut delays = Vec::with_capacity(items as usize + WARM_UP);
                while let Some(sent) = K::recv(&receiver) {
                    delays.push(start.elapsed() - Duration::from_nanos(sent));
                }
                delays.split_off(WARM_UP)
            });
            for _ in 0..items + WARM_UP as u64 {
                // A sleep would be far less exact.
                let due = Instant::now() + self.0;
                while Instant::now() < due {}
                K::send(&sender, start.elapsed().as_nanos() as u64);
            }
            drop(sender);
            let delays = consumer.join().unwrap();
            assert_eq!(delays.len() as u64, items, "items were lost");
            percentile(delays, self.1)
        })
    }
}

/// Items that may have waited for the consumer's thread to start.
const WARM_UP: usize = 100;

/// Opens a channel, passes one message, and drops it.
#[derive(Clone, Copy)]
pub struct OneShot(pub Option<usize>);

impl Workload<u64> for OneShot {
    fn run<K: Kind<u64>>(self, channels: u64) -> f64 {
        repeat(channels, 1, || {
            let (sender, receiver) = std::hint::black_box(K::open(self.0));
            K::send(&sender, 7);
            assert_eq!(K::recv(&receiver), Some(7));
        })
    }
}

/// A stream whose threads also compute, for this many dependent steps an item at each end.
#[derive(Clone, Copy)]
pub struct Working(pub Shape, pub u32);

impl Workload<u64> for Working {
    fn run<K: Kind<u64>>(self, items: u64) -> f64 {
        let work = |n| compute(n, self.1);
        let produce = |sender: &_, share| (0..share).for_each(|n| K::send(sender, work(n)));
        let consume = |receiver: &_| iter::from_fn(|| K::recv(receiver)).map(work).sum();
        flow(self.0, items, K::open(Some(64)), produce, consume)
    }

    fn consumers(self) -> usize {
        self.0.1
    }
}

/// Returns `n` after this many dependent steps of about 4 ns.
#[inline]
pub fn compute(n: u64, steps: u32) -> u64 {
    let mut rng = testkit::Rng(n);
    (0..steps).for_each(|_| rng.0 = rng.bits());
    std::hint::black_box(rng);
    n
}
