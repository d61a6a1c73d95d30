//! What priority queues add. The test binary also names its type as `Ordered<T, C>`.

use crate::queue::{Step, tracked};
use crate::{ORDER, Ordered, Subject};
use queue_pq::{ByFn, ByKey, Min};
use std::cell::RefCell;
use std::cmp::Ordering;
use testkit::{Item, Ledger, Order, Reference, Rng, Tracked, ids, measure, panics};

pub const STEPS: &[Step] = &[burst, sort, resize];

/// Enough to make a `QuickHeap` spill and split.
fn burst(queue: &mut Subject<Item>, reference: &mut Reference, seed: u32) {
    let mut rng = Rng(seed.into());
    for key in (0..5 * seed).map(|_| rng.below(1 + 3 * seed as usize) as u32) {
        let item = reference.item(key);
        assert_eq!(queue.try_push(item).is_ok(), reference.push(item));
    }
    for _ in 0..2 * seed {
        assert_eq!(ids(queue.pop()), ids(reference.items.pop_front()));
    }
}

fn sort(queue: &mut Subject<Item>, reference: &mut Reference, _: u32) {
    assert_eq!(ids(queue.clone().into_sorted_vec()), ids(reference.items.iter().rev()));
    assert_eq!(ids(queue.clone().drain_sorted()), ids(&reference.items));
}

fn resize(queue: &mut Subject<Item>, _: &mut Reference, additional: u32) {
    queue.shrink_to_fit();
    queue.reserve(additional as usize);
}

/// Calls `visit` with every order of `0..len`, for each `len` up to 7.
pub fn for_every_order(mut visit: impl FnMut(&[u32])) {
    for len in 0..=7 {
        for mut code in 0..(1..=len).product() {
            let mut order = Vec::new();
            for value in 0..len {
                order.insert((code % (value + 1)) as usize, value);
                code /= value + 1;
            }
            visit(&order);
        }
    }
}

#[test]
fn every_order_drains_sorted_after_every_removal() {
    for_every_order(|order| {
        let mut pushed = Subject::default();
        pushed.extend(order.iter().copied());
        for (built, target) in [pushed, order.iter().copied().collect()]
            .iter()
            .flat_map(|built| order.iter().map(move |n| (built, n)))
        {
            let mut queue = built.clone();
            assert_eq!(queue.remove_item(target), Some(*target));
            assert!(queue.drain_sorted().eq((0..order.len() as u32).rev().filter(|n| n != target)));
        }
    });
}

#[test]
fn a_vector_counts_as_arriving_in_order() {
    let (mut reference, mut rng) = (Reference::new(ORDER, None), Rng(3));
    let items = Vec::from_iter((0..300).map(|_| reference.item(rng.below(9) as u32)));
    let (mut queue, late): (Subject<_>, _) = (items.clone().into(), reference.item(4));
    queue.push(late);
    items.into_iter().chain([late]).for_each(|item| _ = reference.push(item));
    assert_eq!(ids(queue.drain_sorted()), ids(&reference.items));
    assert!(ORDER != Order::Fifo && queue.is_empty());
}

#[test]
fn each_kind_of_comparator_needs_no_wrapper() {
    let mut least = Ordered::new_by(Min);
    least.extend([2, 1, 3]);
    assert_eq!((least.peek().copied(), least.into_sorted_vec()), (Some(1), vec![3, 2, 1]));

    let mut longest = Ordered::bounded_by(2, ByKey(|word: &&str| word.len()));
    longest.extend(["a", "abc"]);
    assert_eq!((longest.try_push("ab").is_err(), longest.pop()), (true, Some("abc")));

    let mut floats = Ordered::from_vec_by(vec![1.5, f64::NEG_INFINITY, 2.5], ByFn(f64::total_cmp));
    assert!(floats.drain_sorted().eq([2.5, 1.5, f64::NEG_INFINITY]));
}

#[test]
fn a_panicking_comparator_loses_no_queued_item_and_keeps_the_order() {
    let ledger = Ledger::new();
    for nth in 1..400 {
        for mut queue in tracked(&ledger, 50) {
            let mut popped = Vec::new();
            ledger.fuse.arm(nth);
            panics(|| popped.extend(std::iter::from_fn(|| queue.pop())));
            ledger.fuse.arm(0);
            assert_eq!(
                queue.peek().map(|item| item.value as usize + 1),
                Some(queue.len()).filter(|&n| n > 0)
            );
            popped.extend(queue.drain_sorted());
            assert!(popped.iter().map(|item| item.value).eq((0..50).rev()));
        }
    }
    for nth in 1..100 {
        let items = Vec::from_iter((0..20).map(|value| ledger.item(value)));
        ledger.fuse.arm(nth);
        panics(|| Into::<Subject<Tracked>>::into(items).into_sorted_vec());
        ledger.fuse.arm(0);
        assert_eq!(ledger.alive(), 0);
    }
}

#[test]
fn a_lying_comparator_still_gives_each_item_once() {
    let answers = [Ordering::Less, Ordering::Equal, Ordering::Greater];
    for answers in [&answers[..], &answers[..1], &answers[1..2], &answers[2..]] {
        let rng = RefCell::new(Rng(7));
        let liar = ByFn(|_: &_, _: &_| answers[rng.borrow_mut().below(answers.len())]);
        let (mut queue, mut out) =
            (Ordered::from_vec_by((0..300).map(Box::new).collect(), liar), vec![]);
        for value in 300..900 {
            queue.push(Box::new(value));
            out.extend((value % 3 == 0).then(|| queue.pop().unwrap()));
            out.extend((value % 100 == 0).then(|| queue.remove_item(&Box::new(value))).flatten());
        }
        out.extend(queue.into_sorted_vec());
        out.sort();
        assert!(out.into_iter().map(|item| *item).eq(0..900));
    }
}

#[test]
fn memory_comes_back_when_asked() {
    let mut queue = Subject::default();
    let usage = measure(|| {
        queue.extend((0..100_000_u64).rev());
        assert_eq!(queue.pop(), Some(99_999));
        queue.clear();
        queue.shrink_to_fit();
    });
    assert!(usage.peak >= 800_000 && usage.held == 0, "{usage:?}");
}
