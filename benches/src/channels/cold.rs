//! Threads with many channels, each of which carries a few messages.

use super::kinds::Kind;
use crate::harness::nanos_each;
use crate::payload::sum_below;
use std::time::Instant;
use std::{iter, thread};

/// Clients call a pool of workers, each call with a new channel for its reply.
#[derive(Clone, Copy)]
pub struct Pool {
    pub clients: u64,
    pub workers: usize,
}

type Call<K> = (u64, <K as Kind<u64>>::Sender);

impl Pool {
    pub fn run<K: Kind<u64> + Kind<Call<K>>>(self, calls: u64) -> f64 {
        let ((pool, jobs), each) =
            (<K as Kind<Call<K>>>::open(Some(64)), calls.div_ceil(self.clients));
        let work = |jobs| {
            iter::from_fn(|| <K as Kind<Call<K>>>::recv(&jobs))
                .for_each(|(question, reply)| <K as Kind<u64>>::send(&reply, question));
        };
        let call = |pool: &_, question| {
            let (reply, answer) = <K as Kind<u64>>::open(Some(1));
            <K as Kind<Call<K>>>::send(pool, (question, reply));
            <K as Kind<u64>>::recv(&answer).unwrap()
        };
        let start = Instant::now();
        thread::scope(|scope| {
            for jobs in vec![jobs; self.workers] {
                scope.spawn(move || work(jobs));
            }
            for pool in vec![pool; self.clients as usize] {
                scope.spawn(move || {
                    let sum: u64 = (0..each).map(|question| call(&pool, question)).sum();
                    assert_eq!(sum, sum_below(each), "wrong checksum");
                });
            }
        });
        nanos_each(start.elapsed(), each * self.clients)
    }
}

/// So many channels are opened. One thread sends a few messages to each, and another reads each to its
/// end. An operation is one message.
#[derive(Clone, Copy)]
pub struct Mailboxes {
    pub count: u64,
    pub messages: u64,
    pub capacity: Option<usize>,
}

impl Mailboxes {
    pub fn run<K: Kind<u64>>(self, messages: u64) -> f64 {
        let Self { count, messages: each, capacity } = self;
        crate::harness::repeat(messages, count * each, || {
            let (senders, receivers): (Vec<_>, Vec<_>) =
                (0..count).map(|_| K::open(capacity)).unzip();
            let fill = |sender| (0..each).for_each(|n| K::send(&sender, n));
            let read = |receiver| iter::from_fn(|| K::recv(&receiver)).sum::<u64>();
            thread::scope(|scope| {
                scope.spawn(|| senders.into_iter().for_each(fill));
                let sum: u64 = receivers.into_iter().map(read).sum();
                assert_eq!(sum, count * sum_below(each), "wrong checksum");
            });
        })
    }
}
