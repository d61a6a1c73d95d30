//! A missing ordering shows as a data race on a slot.

use super::{Consumer, Producer, bounded};
use crate::freeze::{Freezer, at_each_step};
use loom::thread;
use std::vec::Vec;
use testkit::Search::Exhaustive;
use testkit::{Ledger, explore};

/// A ring whose positions wrap with the next item but one.
fn near_the_wrap(capacity: usize) -> (Producer<u32>, Consumer<u32>) {
    let (mut producer, mut consumer) = bounded(capacity);
    for _ in 1..2 * capacity {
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

fn race(capacity: usize, push: Push, pop: Pop) {
    explore(Exhaustive, move || {
        let (mut producer, mut consumer) = near_the_wrap(capacity);
        let pushing = thread::spawn(move || push(&mut producer));
        let mut popped = pop(&mut consumer);
        let pushed = pushing.join().unwrap();
        assert!((capacity..=capacity + popped.len()).contains(&pushed.len()));
        popped.extend(consumer.try_iter());
        assert_eq!(popped, pushed);
    });
}

#[test]
fn full_and_empty() {
    race(1, push_each, pop_each);
}

#[test]
fn wrap() {
    race(2, push_each, pop_each);
}

#[test]
fn slices() {
    race(2, push_slices, pop_a_slice);
}

#[test]
fn reading_in_place() {
    race(2, push_each, read_in_place);
}

#[test]
fn dropped_producer_leaves_its_items_in_view() {
    explore(Exhaustive, || {
        let ledger = Ledger::new();
        let ((mut producer, mut consumer), item) = (bounded(2), ledger.item(1));
        let pushing = thread::spawn(move || producer.try_push(item).is_ok());
        assert!(!consumer.is_abandoned() || consumer.pop().is_some());
        assert!(pushing.join().unwrap());
        drop(consumer);
        assert_eq!(ledger.alive(), 0);
    });
}

#[test]
fn dropped_consumer_leaves_its_room_in_view() {
    explore(Exhaustive, || {
        let ledger = Ledger::new();
        let (mut producer, mut consumer) = bounded(1);
        producer.try_push(ledger.item(1)).unwrap();
        let popping = thread::spawn(move || consumer.pop().is_some());
        assert!(!producer.is_abandoned() || producer.try_push(ledger.item(2)).is_ok());
        assert!(popping.join().unwrap());
        drop(producer);
        assert_eq!(ledger.alive(), 0);
    });
}

fn with_a_frozen_end<const PRODUCER: bool>(freezer: Freezer, push: Push, pop: Pop) {
    let (mut producer, mut consumer) = near_the_wrap(2);
    let pushing = move || (push(&mut producer), producer);
    let popping = move || (pop(&mut consumer), consumer);
    let ((pushed, _), (mut popped, mut consumer)) = if PRODUCER {
        freezer.race(pushing, popping)
    } else {
        let (popped, pushed) = freezer.race(popping, pushing);
        (pushed, popped)
    };
    popped.extend(consumer.try_iter());
    assert_eq!(popped, pushed);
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
