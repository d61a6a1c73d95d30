//! The rows for the wait-free ring. An end that finds nothing to do backs off and tries again.

use crate::harness::{Harness, Work, nanos_each, ours, peer};
use crossbeam_utils::Backoff;
use queue_realtime::spsc;
use std::sync::Barrier;
use std::thread;
use std::time::Instant;

const SLICE: usize = 64;

/// Nanoseconds per item. `push` and `pop` get a buffer of `WIDTH` or less, and say how many they moved.
fn stream<const WIDTH: usize>(
    items: u64,
    mut push: impl FnMut(&[u64]) -> usize + Send,
    mut pop: impl FnMut(&mut [u64]) -> usize + Send,
) -> f64 {
    let (items, ready) = (items.next_multiple_of(WIDTH as u64), &Barrier::new(2));
    let produce = move || {
        ready.wait();
        for first in (0..items).step_by(WIDTH) {
            let buffer: [u64; WIDTH] = std::array::from_fn(|nth| first + nth as u64);
            let (mut left, backoff) = (&buffer[..], Backoff::new());
            while !left.is_empty() {
                match push(left) {
                    0 => backoff.snooze(),
                    count => {
                        left = &left[count..];
                        backoff.reset();
                    }
                }
            }
        }
    };
    let consume = move || {
        ready.wait();
        let (mut buffer, mut next, backoff, start) =
            ([0; WIDTH], 0, Backoff::new(), Instant::now());
        while next < items {
            match pop(&mut buffer) {
                0 => backoff.snooze(),
                count => {
                    assert_eq!((buffer[0], buffer[count - 1]), (next, next + count as u64 - 1));
                    next += count as u64;
                    backoff.reset();
                }
            }
        }
        nanos_each(start.elapsed(), items)
    };
    thread::scope(|scope| {
        scope.spawn(produce);
        scope.spawn(consume).join().unwrap()
    })
}

pub fn run(harness: &mut Harness) {
    for capacity in [16, 1000, 65_536] {
        macro_rules! singles {
            ($open:path, $push:ident) => {
                move |items| {
                    let (mut producer, mut consumer) = $open(capacity);
                    stream::<1>(
                        items,
                        move |items| producer.$push(items[0]).is_ok().into(),
                        move |items| consumer.pop().into_iter().map(|item| items[0] = item).count(),
                    )
                }
            };
        }
        let contenders = vec![
            ours("spsc", singles!(spsc::bounded, try_push)),
            peer("rtrb", singles!(rtrb::RingBuffer::new, push)),
        ];
        harness.row(&format!("realtime/spsc/single/cap{capacity}"), Work::millis(15), contenders);

        let contenders = vec![
            ours("spsc", move |items| {
                let (mut producer, mut consumer) = spsc::bounded(capacity);
                stream::<SLICE>(
                    items,
                    move |items| producer.push_slice(items),
                    move |items| consumer.pop_slice(items),
                )
            }),
            peer("rtrb", move |items| {
                let (mut producer, mut consumer) = rtrb::RingBuffer::new(capacity);
                stream::<SLICE>(
                    items,
                    move |items| producer.push_partial_slice(items).0.len(),
                    move |items| consumer.pop_partial_slice(items).0.len(),
                )
            }),
        ];
        harness.row(&format!("realtime/spsc/slices/cap{capacity}"), Work::millis(15), contenders);
    }
}
