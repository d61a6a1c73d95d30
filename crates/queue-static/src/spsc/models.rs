//! A missing ordering shows as a data race on a slot.

use super::StaticRing;
use crate::freeze::{Freezer, at_each_step};
use core::any::Any;
use core::cell::RefCell;
use loom::thread;
use std::boxed::Box;
use std::vec::Vec;
use testkit::Ledger;
use testkit::Search::Exhaustive;

type Producer<T> = super::Producer<'static, T>;
type Consumer<T> = super::Consumer<'static, T>;

// loom runs all of a model's threads on one real thread.
std::thread_local!(static RING: RefCell<Option<*mut dyn Any>> = const { RefCell::new(None) });

/// loom's threads cannot borrow, so the ring stays until [`drop_the_ring`].
fn leak<T: 'static, const N: usize>() -> &'static StaticRing<T, N> {
    let ring = Box::into_raw(Box::new(StaticRing::new()));
    RING.set(Some(ring));
    // SAFETY: each model is done with the ring before it drops it.
    unsafe { &*ring }
}

fn drop_the_ring() {
    // SAFETY: it came from `leak`, and its ends are gone.
    drop(RING.take().map(|ring| unsafe { Box::from_raw(ring) }));
}

fn explore(model: impl Fn() + Send + Sync + 'static) {
    testkit::explore(Exhaustive, move || {
        model();
        drop_the_ring();
    });
}

fn bounded<T: 'static, const N: usize>() -> (Producer<T>, Consumer<T>) {
    leak::<T, N>().try_split().unwrap()
}

/// A ring whose positions wrap with the next item but one.
fn near_the_wrap<const N: usize>() -> (Producer<u32>, Consumer<u32>) {
    let (mut producer, mut consumer) = bounded::<u32, N>();
    for _ in 1..2 * N {
        assert_eq!((producer.try_push(0), consumer.pop()), (Ok(()), Some(0)));
    }
    (producer, consumer)
}

fn push_each(producer: &mut Producer<u32>) -> Vec<u32> {
    (1..=3).filter(|item| producer.try_push(*item).is_ok()).collect()
}

fn pop_each(consumer: &mut Consumer<u32>) -> Vec<u32> {
    (0..3).filter_map(|_| consumer.pop()).collect()
}

fn push_slices(producer: &mut Producer<u32>) -> Vec<u32> {
    let first = producer.push_slice(&[1, 2, 3]);
    let second = producer.push_slice(&[1, 2, 3][first..]);
    (1..=3).take(first + second).collect()
}

fn pop_a_slice(consumer: &mut Consumer<u32>) -> Vec<u32> {
    let mut items = [0; 3];
    let count = consumer.pop_slice(&mut items);
    items[..count].to_vec()
}

fn read_in_place(consumer: &mut Consumer<u32>) -> Vec<u32> {
    let items = <[_; 2]>::from(consumer.as_slices()).concat();
    assert_eq!(consumer.skip(items.len()), items.len());
    items
}

type Push = fn(&mut Producer<u32>) -> Vec<u32>;
type Pop = fn(&mut Consumer<u32>) -> Vec<u32>;

fn race<const N: usize>(push: Push, pop: Pop) {
    explore(move || {
        let (mut producer, mut consumer) = near_the_wrap::<N>();
        let pushing = thread::spawn(move || push(&mut producer));
        let mut popped = pop(&mut consumer);
        let pushed = pushing.join().unwrap();
        assert!((N..=N + popped.len()).contains(&pushed.len()));
        popped.extend(consumer.try_iter());
        assert_eq!(popped, pushed);
    });
}

#[test]
fn full_and_empty() {
    race::<1>(push_each, pop_each);
}

#[test]
fn wrap() {
    race::<2>(push_each, pop_each);
}

#[test]
fn slices() {
    race::<2>(push_slices, pop_a_slice);
}

#[test]
fn reading_in_place() {
    race::<2>(push_each, read_in_place);
}

#[test]
fn blocks_from_an_iterator_and_in_place() {
    race::<2>(|producer| (1..=3).take(producer.push_iter(1..=3)).collect(), pop_each);
    race::<2>(|producer| Vec::from_iter(write_in_place(producer).into_iter().flatten()), pop_each);
}

fn write_in_place(producer: &mut Producer<u32>) -> Option<[u32; 2]> {
    let fill = |first: &mut [u32], second: &mut [u32]| {
        first.iter_mut().chain(second).zip(1..).map(|(slot, item)| *slot = item).count()
    };
    producer.push_with(2, fill).ok().map(|_| [1, 2])
}

/// Each frame here reaches round the end of the memory.
#[test]
fn a_frame_is_seen_whole() {
    let pushes: [fn(&mut Producer<u32>); 4] = [
        |producer| _ = producer.push_slice(&[1, 2]),
        |producer| _ = producer.try_push_slice(&[1, 2]),
        |producer| _ = producer.push_iter([1, 2]),
        |producer| _ = write_in_place(producer),
    ];
    for push in pushes {
        explore(move || {
            let (mut producer, mut consumer) = near_the_wrap::<3>();
            let pushing = thread::spawn(move || push(&mut producer));
            assert!(matches!(pop_a_slice(&mut consumer)[..], [] | [1, 2]));
            pushing.join().unwrap();
        });
    }
}

#[test]
fn a_frames_room_is_seen_whole() {
    explore(|| {
        let (mut producer, mut consumer) = near_the_wrap::<3>();
        producer.try_push_slice(&[1, 2, 3]).unwrap();
        let popping = thread::spawn(move || consumer.try_pop_slice(&mut [0; 2]));
        assert!(matches!(producer.push_slice(&[4, 5]), 0 | 2));
        assert!(popping.join().unwrap());
    });
}

#[test]
fn one_of_two_rivals_splits_the_ring() {
    explore(|| {
        let ring = leak::<u32, 1>();
        let rival = thread::spawn(|| ring.try_split().is_some());
        assert_ne!(ring.try_split().is_some(), rival.join().unwrap());
    });
}

#[test]
fn dropped_producer_leaves_its_items_in_view() {
    explore(|| {
        let ledger = Ledger::new();
        let ((mut producer, mut consumer), item) = (bounded::<_, 2>(), ledger.item(1));
        let pushing = thread::spawn(move || producer.try_push(item).is_ok());
        assert!(!consumer.is_abandoned() || consumer.pop().is_some());
        assert!(pushing.join().unwrap());
        drop(consumer);
        drop_the_ring();
        assert_eq!(ledger.alive(), 0);
    });
}

#[test]
fn dropped_consumer_leaves_its_room_in_view() {
    explore(|| {
        let ledger = Ledger::new();
        let (mut producer, mut consumer) = bounded::<_, 1>();
        producer.try_push(ledger.item(1)).unwrap();
        let popping = thread::spawn(move || consumer.pop().is_some());
        assert!(!producer.is_abandoned() || producer.try_push(ledger.item(2)).is_ok());
        assert!(popping.join().unwrap());
        drop(producer);
        drop_the_ring();
        assert_eq!(ledger.alive(), 0);
    });
}

fn with_a_frozen_end<const PRODUCER: bool>(freezer: Freezer, push: Push, pop: Pop) {
    let (mut producer, mut consumer) = near_the_wrap::<2>();
    let pushing = move || push(&mut producer);
    let popping = move || (pop(&mut consumer), consumer);
    let (pushed, (mut popped, mut consumer)) = if PRODUCER {
        freezer.race(pushing, popping)
    } else {
        let (popped, pushed) = freezer.race(popping, pushing);
        (pushed, popped)
    };
    popped.extend(consumer.try_iter());
    assert_eq!(popped, pushed);
    drop(consumer);
    drop_the_ring();
}

#[test]
fn frozen_producer() {
    at_each_step(Exhaustive, |at| with_a_frozen_end::<true>(at, push_each, pop_each));
    at_each_step(Exhaustive, |at| with_a_frozen_end::<true>(at, push_slices, pop_a_slice));
}

#[test]
fn frozen_consumer() {
    at_each_step(Exhaustive, |at| with_a_frozen_end::<false>(at, push_each, pop_each));
    at_each_step(Exhaustive, |at| with_a_frozen_end::<false>(at, push_slices, pop_a_slice));
    at_each_step(Exhaustive, |at| with_a_frozen_end::<false>(at, push_each, read_in_place));
}
