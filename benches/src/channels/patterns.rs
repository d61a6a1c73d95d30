//! Traffic that is not a steady stream, and so tests what a biased lock costs as well as saves.

use super::kinds::Kind;
use super::workloads::{Workload, compute};
use crate::harness::{nanos_each, percentile, repeat};
use crate::payload::sum_below;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};
use std::{iter, thread};

/// A send and a receive on one thread, over a channel that holds a hundred items.
#[derive(Clone, Copy)]
pub struct OneThread;

impl Workload<u64> for OneThread {
    fn run<K: Kind<u64>>(self, items: u64) -> f64 {
        let (sender, receiver) = K::open(Some(1024));
        repeat(items, 100, || {
            (0..100).for_each(|n| K::send(&sender, n));
            assert_eq!((0..100).filter_map(|_| K::recv(&receiver)).sum::<u64>(), sum_below(100));
        })
    }
}

/// Bursts of this many items into a consumer that has gone to sleep. The result is the median time
/// from a burst's first send to its last receive.
#[derive(Clone, Copy)]
pub struct Bursts(pub u64);

impl Workload<u64> for Bursts {
    fn run<K: Kind<u64>>(self, bursts: u64) -> f64 {
        let (sender, receiver) = K::open(None);
        thread::scope(move |scope| {
            let consumer = scope.spawn(move || {
                let receive_one = |_| {
                    let sum: u64 = (0..self.0).filter_map(|_| K::recv(&receiver)).sum();
                    assert_eq!(sum, sum_below(self.0), "wrong checksum");
                    Instant::now()
                };
                Vec::from_iter((0..bursts).map(receive_one))
            });
            let send_one = |_| {
                thread::sleep(Duration::from_micros(500));
                let start = Instant::now();
                (0..self.0).for_each(|n| K::send(&sender, n));
                start
            };
            let starts = Vec::from_iter((0..bursts).map(send_one));
            let ends = consumer.join().unwrap();
            percentile(iter::zip(starts, ends).map(|(start, end)| end - start).collect(), 0.5)
        })
    }
}

/// Two threads take turns with both ends of `channels` channels, for `calls` items on each. Neither
/// ever waits in the channel, so each bias has to be taken from a running thread.
#[derive(Clone, Copy)]
pub struct Turns {
    pub channels: usize,
    pub calls: u64,
}

impl Workload<u64> for Turns {
    fn run<K: Kind<u64>>(self, items: u64) -> f64 {
        let ends = Vec::from_iter((0..self.channels).map(|_| K::open(Some(16))));
        let per_turn = self.channels as u64 * self.calls;
        let (turns, turn) = (items.div_ceil(2 * per_turn) * 2, &AtomicU64::new(0));
        let play = |first: u64, ends: Vec<(K::Sender, K::Receiver)>| {
            for own in (first..turns).step_by(2) {
                for spins in (0_u32..).take_while(|_| turn.load(Ordering::Acquire) != own) {
                    if spins < 100 { std::hint::spin_loop() } else { thread::yield_now() }
                }
                for (sender, receiver) in &ends {
                    for n in 0..self.calls {
                        K::send(sender, n);
                        assert_eq!(K::recv(receiver), Some(n));
                    }
                }
                turn.store(own + 1, Ordering::Release);
            }
        };
        let (both, start) = ([ends.clone(), ends.clone()], Instant::now());
        thread::scope(|scope| {
            (0..).zip(both).for_each(|(n, ends)| _ = scope.spawn(move || play(n, ends)))
        });
        nanos_each(start.elapsed(), turns * per_turn)
    }

    fn consumers(self) -> usize {
        2
    }
}

/// One thread sends in turn to this many channels, and another receives from them in turn.
#[derive(Clone, Copy)]
pub struct Spread(pub usize);

impl Workload<u64> for Spread {
    fn run<K: Kind<u64>>(self, items: u64) -> f64 {
        let (senders, receivers): (Vec<_>, Vec<_>) = (0..self.0).map(|_| K::open(Some(16))).unzip();
        let start = Instant::now();
        thread::scope(|scope| {
            let producer = scope.spawn(move || {
                (0..items).zip(senders.iter().cycle()).for_each(|(n, to)| K::send(to, n));
                senders
            });
            let received = receivers.iter().cycle().take(items as usize).filter_map(K::recv);
            assert_eq!(received.sum::<u64>(), sum_below(items), "wrong checksum");
            let elapsed = start.elapsed();
            drop(producer.join());
            nanos_each(elapsed, items)
        })
    }
}

/// Two stages that each compute for about 200 ns an item, joined by a channel of 1024.
#[derive(Clone, Copy)]
pub struct Pipeline;

impl Workload<u64> for Pipeline {
    fn run<K: Kind<u64>>(self, items: u64) -> f64 {
        let produce = |sender: &_, share| (0..share).for_each(|n| K::send(sender, compute(n, 50)));
        let consume = |end: &_| iter::from_fn(|| K::recv(end)).map(|n| compute(n, 50)).sum();
        crate::threads::flow(super::PAIR, items, K::open(Some(1024)), produce, consume)
    }
}
