//! The contract suites, and the bounds that only `QuickHeap` needs guarding.

#[path = "../../testkit/suites/priority.rs"]
mod priority;
#[path = "../../testkit/suites/queue.rs"]
mod queue;

type Ordered<T, C> = queue_pq::QuickHeap<T, C>;
type Subject<T> = Ordered<T, queue_pq::Max>;

const ORDER: testkit::Order = testkit::Order::Greatest;
const STEPS: &[&[queue::Step]] = &[queue::STEPS, priority::STEPS];

fn unbounded<T: Ord>() -> Option<Subject<T>> {
    Some(Subject::<T>::new())
}

use std::cell::Cell;
use std::collections::BinaryHeap;
use testkit::{KEY_PATTERNS, measure};

/// Ways to use a queue of about `len` items. Each names, for every step, how many pushes come
/// before how many pops; the rest are popped at the end.
fn rhythms(len: u64) -> [Vec<(u64, u64)>; 4] {
    let repeat = |step, times: u64| vec![step; times as usize];
    let filled = |rest| [vec![(len, 0)], rest].concat();
    [
        filled(vec![]),
        filled(repeat((1, 1), 2 * len)),
        filled(repeat((40, 40), len / 20)),
        repeat((60, 20), len / 40),
    ]
}

fn play(
    queue: &mut impl queue_pq::Queue<Item = u64>,
    rhythm: &[(u64, u64)],
    key: impl Fn(u64) -> u64,
) -> u64 {
    let (mut pushed, mut digest) = (0.., 0_u64);
    for &(pushes, pops) in rhythm.iter().chain(&[(0, u64::MAX)]) {
        pushed.by_ref().take(pushes as usize).for_each(|n| queue.try_push(key(n)).unwrap());
        for item in (0..pops).map_while(|_| queue.pop()) {
            digest = digest.wrapping_mul(31).wrapping_add(item);
        }
    }
    digest
}

/// Plays a rhythm, and returns the digest of the pops and the comparisons for each push.
fn count_comparisons(rhythm: &[(u64, u64)], key: impl Fn(u64) -> u64) -> (u64, u64) {
    let count = Cell::new(0);
    let order = queue_pq::ByFn(|a: &u64, b: &u64| {
        count.set(count.get() + 1);
        a.cmp(b)
    });
    let digest = play(&mut Ordered::new_by(order), rhythm, key);
    (digest, count.get() / rhythm.iter().map(|step| step.0).sum::<u64>())
}

#[test]
fn a_million_patterned_keys_take_about_n_log_n_comparisons() {
    const LEN: u64 = 1_000_000;
    for (name, key) in KEY_PATTERNS {
        let (_, each) = count_comparisons(&[(LEN, 0)], |n| key(n, LEN));
        assert!(each <= 3 * u64::from(LEN.ilog2()) / 2, "{name}: {each} comparisons an item");
    }
}

#[test]
fn every_pattern_in_every_rhythm_is_right_quick_and_within_three_times_its_size() {
    const LEN: u64 = 20_000;
    for (name, key) in KEY_PATTERNS {
        for (which, rhythm) in rhythms(LEN).iter().enumerate() {
            let (key, mut result) = (|n| key(n, LEN), (0, 0));
            let peak = measure(|| result = count_comparisons(rhythm, key)).peak as u64;
            assert_eq!(result.0, play(&mut BinaryHeap::new(), rhythm, key), "{name} {which}");
            assert!(result.1 <= 2 * u64::from(LEN.ilog2()), "{name} {which}: {result:?}");
            assert!(peak <= 3 * 8 * LEN, "{name} {which}: a peak of {peak} bytes");
        }
    }
}

/// Greater items keep arriving on top of a large run of equal ones, and are popped again.
#[test]
fn a_run_of_equal_keys_is_not_partitioned_again_and_again() {
    let rhythm = [vec![(50_000, 0)], vec![(40, 60); 2000]].concat();
    let (_, each) = count_comparisons(&rhythm, |n| n.saturating_sub(50_000));
    assert!(each < 20, "{each} comparisons an item");
}

/// McIlroy's adversary: every key is "gas" until a comparison forces it to take a value, and the one
/// that seems to be the pivot is then made extreme. Returns the keys that it settled on.
fn keys_against_the_pivot_rule(len: usize, pivots_are_least: bool) -> Vec<u64> {
    let (values, frozen, suspect) = (vec![Cell::new(None); len], Cell::new(0), Cell::new(0));
    let key = |id: usize| {
        let rank: u64 = values[id].get().unwrap_or(len as u64);
        if pivots_are_least { rank } else { !rank }
    };
    let adversary = queue_pq::ByFn(|&a: &usize, &b: &usize| {
        if values[a].get().is_none() && values[b].get().is_none() {
            values[if a == suspect.get() { a } else { b }]
                .set(Some(frozen.replace(frozen.get() + 1)));
        }
        [a, b].into_iter().filter(|&id| values[id].get().is_none()).for_each(|id| suspect.set(id));
        key(a).cmp(&key(b))
    });
    // The first key is settled as the greatest, so that building the heap settles no other.
    let mut heap = Ordered::new_by(adversary);
    values[0].set(Some(if pivots_are_least { 2 * len as u64 } else { frozen.replace(1) }));
    heap.extend(0..len);
    heap.into_sorted_vec();
    (0..len).map(key).collect()
}

#[test]
fn keys_built_against_the_pivot_rule_take_n_log_n_comparisons() {
    for (len, pivots_are_least) in [(4000, true), (4000, false), (40_000, true), (40_000, false)] {
        let keys = keys_against_the_pivot_rule(len, pivots_are_least);
        let (rhythm, key) = ([(len as u64, 0)], |n| keys[n as usize]);
        let (digest, each) = count_comparisons(&rhythm, key);
        assert_eq!(digest, play(&mut BinaryHeap::new(), &rhythm, key));
        assert!(each <= 5 * u64::from(len.ilog2()), "{len}: {each} comparisons an item");
    }
}
