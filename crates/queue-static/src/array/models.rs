//! Every queue here starts one lap before its positions wrap, so most of these cross the wrap.

use super::StaticArrayQueue;
use crate::freeze::{Freezer, at_each_step};
use loom::thread;
use std::sync::Arc;
use std::vec::Vec;
use testkit::Search::{Exhaustive, Preemptions, WholeIfDeep};
use testkit::explore;

type Queue<const N: usize = 2> = StaticArrayQueue<u32, N>;

fn holding<const N: usize>(items: &[u32]) -> Arc<Queue<N>> {
    let queue = Queue::new();
    queue.0.skip_to_the_last_lap();
    items.iter().for_each(|item| queue.try_push(*item).unwrap());
    Arc::new(queue)
}

fn spawn<R: 'static>(queue: &Arc<Queue>, call: fn(&Queue) -> R) -> thread::JoinHandle<R> {
    let queue = queue.clone();
    thread::spawn(move || call(&queue))
}

/// Each of `items` has come out of a call or is still queued, once, and no slot has been lost.
fn audit<const N: usize>(
    queue: &Queue<N>,
    returned: impl IntoIterator<Item = Option<u32>>,
    items: &[u32],
) {
    let mut found = Vec::from_iter(returned.into_iter().flatten().chain(queue.try_iter()));
    found.sort_unstable();
    assert_eq!(found, items);
    let room = (0..4).take_while(|_| queue.try_push(0).is_ok()).count();
    assert_eq!(Some(room), queue.capacity());
}

fn refused<const N: usize>(queue: &Queue<N>, item: u32) -> Option<u32> {
    queue.try_push(item).err().map(|full| full.0)
}

#[test]
fn two_pushes_race_for_the_last_slot() {
    explore(Exhaustive, || {
        let queue = holding::<2>(&[1]);
        let other = spawn(&queue, |queue| refused(queue, 2));
        let results = [refused(&queue, 3), other.join().unwrap()];
        assert_eq!(results.iter().flatten().count(), 1);
        audit(&queue, results, &[1, 2, 3]);
    });
}

#[test]
fn two_pops_race_for_the_last_item() {
    explore(Exhaustive, || {
        let queue = holding::<2>(&[1]);
        let other = spawn(&queue, Queue::pop);
        let results = [queue.pop(), other.join().unwrap()];
        assert!(queue.is_empty());
        audit(&queue, results, &[1]);
    });
}

#[test]
fn finished_push_is_seen_behind_an_unfinished_one() {
    explore(Exhaustive, || {
        let queue = holding::<2>(&[]);
        let other = spawn(&queue, |queue| refused(queue, 1));
        queue.try_push(2).unwrap();
        assert!((1..=2).contains(&queue.len()));
        let popped = queue.pop().expect("a push has returned");
        audit(&queue, [Some(popped), other.join().unwrap()], &[1, 2]);
    });
}

#[test]
fn wrap() {
    explore(WholeIfDeep(4), || {
        let queue = holding::<2>(&[1, 2]);
        let other = spawn(&queue, |queue| [refused(queue, 3), refused(queue, 4)]);
        let popped = [queue.pop(), queue.pop(), queue.pop()];
        assert!(popped[..2] == [Some(1), Some(2)]);
        let refused = other.join().unwrap();
        assert!(popped[2] != Some(4) || refused[0].is_some(), "4 overtook 3");
        audit(&queue, popped.into_iter().chain(refused), &[1, 2, 3, 4]);
    });
}

#[test]
fn force_push_races_a_pop() {
    explore(Exhaustive, || {
        let queue = holding::<2>(&[1, 2]);
        let other = spawn(&queue, Queue::pop);
        let results = [queue.force_push(3), other.join().unwrap()];
        assert!(results[0] != Some(3), "only one slot can have been held");
        audit(&queue, results, &[1, 2, 3]);
    });
}

/// Between its looks at the two rings, the queue may go from full to empty.
#[test]
fn force_push_races_two_pops() {
    explore(WholeIfDeep(4), || {
        let queue = holding::<2>(&[1, 2]);
        let other = spawn(&queue, |queue| [queue.pop(), queue.pop()]);
        let evicted = queue.force_push(3);
        assert!(evicted != Some(3), "only one slot can have been held");
        audit(&queue, other.join().unwrap().into_iter().chain([evicted]), &[1, 2, 3]);
    });
}

/// With one of two slots out of use, the other calls go right round the rings.
fn beside_a_frozen_call(
    freezer: Freezer,
    held: &[u32],
    call: fn(&Queue) -> Option<u32>,
    adds: bool,
) {
    let queue = holding::<2>(held);
    let frozen = queue.clone();
    let (result, mut returned) = freezer.race(
        move || call(&frozen),
        || {
            let mut returned = Vec::new();
            for item in 10..12 {
                let evicted = queue.force_push(item);
                assert!(evicted != Some(item) && queue.len() <= 2);
                returned.extend([evicted, queue.pop()]);
            }
            returned
        },
    );
    returned.push(result);
    let items = held.iter().copied().chain(adds.then_some(9)).chain(10..12);
    audit(&queue, returned, &Vec::from_iter(items));
}

#[test]
fn frozen_push() {
    at_each_step(Preemptions(1), |at| beside_a_frozen_call(at, &[1], |q| refused(q, 9), true));
}

#[test]
fn frozen_pop() {
    at_each_step(Preemptions(1), |at| beside_a_frozen_call(at, &[1, 2], Queue::pop, false));
}

#[test]
fn frozen_force_push() {
    at_each_step(Preemptions(1), |at| beside_a_frozen_call(at, &[1, 2], |q| q.force_push(9), true));
}

#[test]
fn frozen_call_holds_the_only_slot() {
    at_each_step(Exhaustive, |freezer| {
        let queue = holding::<1>(&[1]);
        let frozen = queue.clone();
        let (popped, evicted) = freezer.race(move || frozen.pop(), || queue.force_push(2));
        audit(&queue, [popped, evicted], &[1, 2]);
    });
}

/// The queue is as `new` left it, and its positions skip a value in each lap.
#[test]
fn first_calls_on_a_queue_of_zeroes() {
    explore(Exhaustive, || {
        let queue = Arc::new(Queue::<3>::new());
        let own = queue.clone();
        let other = thread::spawn(move || [refused(&own, 1), own.pop()]);
        let results = [refused(&queue, 2), queue.pop()];
        audit(&queue, results.into_iter().chain(other.join().unwrap()), &[1, 2]);
    });
}

/// loom knows `SeqCst` only as a fence, so this is the form that the docs give for a weaker flag.
#[test]
fn a_push_or_a_sleepers_flag_is_seen() {
    use loom::sync::atomic::Ordering::{Relaxed, SeqCst};
    use loom::sync::atomic::{AtomicBool, fence};
    explore(Exhaustive, || {
        let (queue, is_asleep) = (holding::<2>(&[]), Arc::new(AtomicBool::new(false)));
        let (own, flag) = (queue.clone(), is_asleep.clone());
        let producer = thread::spawn(move || {
            own.try_push(1).unwrap();
            fence(SeqCst);
            flag.load(Relaxed)
        });
        is_asleep.store(true, Relaxed);
        fence(SeqCst);
        let popped = queue.pop();
        assert!(producer.join().unwrap() || popped.is_some());
    });
}
