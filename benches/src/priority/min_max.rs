//! The rows for heaps with two ends.

use super::{FRESH_KEYS, work_for};
use crate::harness::{Harness, Work, ours, peer, repeat};
use queue_pq::MinMaxHeap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::black_box;
use testkit::Rng;

const STREAM: usize = 1_000_000;

fn random_keys(count: usize) -> Vec<u64> {
    let mut rng = Rng(1);
    (0..count).map(|_| rng.bits() >> 24).collect()
}

/// Pushes `len` keys to a new heap, and then pops from each end in turn.
fn from_both_ends<H: Default>(
    (keys, len): (&[u64], usize),
    push: impl Fn(&mut H, u64),
    pop_both: impl Fn(&mut H) -> Option<(u64, u64)>,
) -> impl FnMut(u64) -> f64 {
    let mut chunks = keys.chunks_exact(len).cycle();
    move |operations| {
        repeat(operations, len as u64, || {
            let (mut heap, mut last, mut count) = (H::default(), (0, u64::MAX), 0);
            chunks.next().unwrap().iter().for_each(|&key| push(&mut heap, black_box(key)));
            while let Some(ends) = pop_both(&mut heap) {
                assert!(last.0 <= ends.0 && ends.1 <= last.1, "wrong order");
                (last, count) = (ends, count + 2);
            }
            assert_eq!(count, len, "keys were lost");
        })
    }
}

/// Offers every key to a collector of the greatest, which then gives its least.
fn top_k<H>(
    (keys, expected): (&[u64], u64),
    new: impl Fn() -> H,
    offer: impl Fn(&mut H, u64),
    least: impl Fn(&H) -> Option<u64>,
) -> impl FnMut(u64) -> f64 {
    move |operations| {
        repeat(operations, keys.len() as u64, || {
            let mut heap = new();
            keys.iter().for_each(|&key| offer(&mut heap, black_box(key)));
            assert_eq!(least(&heap), Some(expected), "wrong key");
        })
    }
}

pub fn run(harness: &mut Harness) {
    type Rival = min_max_heap::MinMaxHeap<u64>;
    for len in [1000, 1_000_000] {
        let keys = random_keys(FRESH_KEYS.max(len));
        let own = |heap: &mut MinMaxHeap<_>| heap.pop_last().zip(heap.pop());
        let theirs = |heap: &mut Rival| heap.pop_min().zip(heap.pop_max());
        let contenders = vec![
            ours("MinMaxHeap", from_both_ends((&keys, len), MinMaxHeap::push, own)),
            peer("min-max-heap", from_both_ends((&keys, len), Rival::push, theirs)),
        ];
        harness.row(&format!("pq/min-max/{len}"), work_for(len), contenders);
    }
    let keys = random_keys(STREAM);
    for k in [100, 100_000] {
        let stream = (&keys[..], *keys.clone().select_nth_unstable(STREAM - k).1);
        let own = top_k(
            stream,
            || MinMaxHeap::bounded(k),
            |heap, key| _ = heap.force_push(key),
            |heap| heap.peek_last().copied(),
        );
        let offer = |heap: &mut BinaryHeap<_>, key| {
            if heap.len() < k {
                heap.push(Reverse(key));
            } else if let Some(mut least) = heap.peek_mut().filter(|least| least.0 < key) {
                least.0 = key;
            }
        };
        let theirs =
            top_k(stream, || BinaryHeap::with_capacity(k), offer, |heap| Some(heap.peek()?.0));
        let contenders = vec![ours("MinMaxHeap", own), peer("std", theirs)];
        harness.row(&format!("pq/top-k/{k}"), Work::Operations(STREAM as u64), contenders);
    }
}
