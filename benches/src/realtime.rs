//! The rows for the wait-free rings. An end that finds nothing to do backs off and tries again.

use crate::harness::{Harness, Work, nanos_each, ours, peer};
use crossbeam_utils::Backoff;
use queue_realtime::spsc;
use queue_static::StaticRing;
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
    [100, 1000, 65_536].into_iter().for_each(|capacity| in_place(harness, capacity));
    // heapless leaves one slot unused, and is fastest at a power of two.
    statics::<15, 16>(harness);
    statics::<127, 128>(harness);
    statics::<1023, 1024>(harness);
    statics::<9999, 10_000>(harness);
}

/// Numbers a block that is lent as two slices.
#[inline]
fn number(start: u64, first: &mut [u64], second: &mut [u64]) -> usize {
    let middle = start + first.len() as u64;
    first.iter_mut().zip(start..).for_each(|(slot, number)| *slot = number);
    second.iter_mut().zip(middle..).for_each(|(slot, number)| *slot = number);
    SLICE
}

/// Both rings fill a block with default values before they lend it.
fn in_place(harness: &mut Harness, capacity: usize) {
    let contenders = vec![
        ours("spsc", move |items| {
            let (mut producer, mut consumer) = spsc::bounded(capacity);
            let push = move |items: &[u64]| {
                producer
                    .push_with(SLICE, |first, second| number(items[0], first, second))
                    .unwrap_or(0)
            };
            stream::<SLICE>(items, push, move |items| consumer.pop_slice(items))
        }),
        peer("rtrb", move |items| {
            let (mut producer, mut consumer) = rtrb::RingBuffer::new(capacity);
            let push = move |items: &[u64]| {
                let Ok(mut chunk) = producer.write_chunk(SLICE) else { return 0 };
                let (first, second) = chunk.as_mut_slices();
                number(items[0], first, second);
                chunk.commit_all();
                SLICE
            };
            stream::<SLICE>(items, push, move |items| consumer.pop_partial_slice(items).0.len())
        }),
    ];
    harness.row(&format!("realtime/spsc/in-place/cap{capacity}"), Work::millis(15), contenders);
}

/// heapless has no calls on slices, so it moves their items one by one.
fn statics<const N: usize, const THEIR_N: usize>(harness: &mut Harness) {
    fn heapless<const WIDTH: usize, const N: usize>(items: u64) -> f64 {
        let mut queue = heapless::spsc::Queue::<u64, N>::new();
        let (mut producer, mut consumer) = queue.split();
        stream::<WIDTH>(
            items,
            move |items| items.iter().take_while(|item| producer.enqueue(**item).is_ok()).count(),
            move |items| {
                items
                    .iter_mut()
                    .map_while(|slot| consumer.dequeue().map(|item| *slot = item))
                    .count()
            },
        )
    }

    let singles = |items| {
        let mut ring = StaticRing::<u64, N>::new();
        let (mut producer, mut consumer) = ring.split();
        stream::<1>(
            items,
            move |items| producer.try_push(items[0]).is_ok().into(),
            move |items| consumer.pop().map(|item| items[0] = item).is_some().into(),
        )
    };
    let contenders = vec![ours("StaticRing", singles), peer("heapless", heapless::<1, THEIR_N>)];
    harness.row(&format!("static/single/cap{N}"), Work::millis(15), contenders);

    let slices = |items| {
        let mut ring = StaticRing::<u64, N>::new();
        let (mut producer, mut consumer) = ring.split();
        stream::<SLICE>(
            items,
            move |items| producer.push_slice(items),
            move |items| consumer.pop_slice(items),
        )
    };
    if N >= SLICE {
        let contenders =
            vec![ours("StaticRing", slices), peer("heapless", heapless::<SLICE, THEIR_N>)];
        harness.row(&format!("static/slices/cap{N}"), Work::millis(15), contenders);
    }
}
