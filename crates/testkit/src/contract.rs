//! What `Queue` and `Deque` promise, checked through `dyn`.

use crate::{Item, Order, Reference, ids};
use proptest::collection::vec;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use queue_core::{Deque, Queue};

/// Calls `run` with seeded scripts of `(operation, argument)`, and shrinks one that fails.
pub fn for_random_scripts(run: impl Fn(&[(usize, u32)])) {
    let rng_seed = RngSeed::Fixed(1);
    let config = Config { cases: 40, rng_seed, failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&vec((0..1000_usize, 0..24_u32), 0..250), |script| {
        run(&script);
        Ok(())
    });
    outcome.unwrap();
}

/// Checks queues from `empty` against a [`Reference`], after every step of random scripts.
pub fn check_queue<Q: Queue<Item = Item>>(order: Order, empty: impl Fn() -> Q) {
    for_random_scripts(|script| {
        let queue: &mut dyn Queue<Item = Item> = &mut empty();
        let mut reference = Reference::new(order, queue.capacity());
        for &(operation, key) in script {
            step(queue, &mut reference, order, operation, key);
        }
    });
}

/// Like [`check_queue`], working at both ends.
pub fn check_deque<D: Deque<Item = Item>>(empty: impl Fn() -> D) {
    for_random_scripts(|script| {
        let deque: &mut dyn Deque<Item = Item> = &mut empty();
        let mut reference = Reference::new(Order::Fifo, deque.capacity());
        for &(operation, key) in script {
            match operation % 3 {
                0 => assert_eq!(ids(deque.pop_back()), ids(reference.items.pop_back())),
                _ => {
                    let item = reference.item(key);
                    assert_eq!(deque.try_push_front(item).is_ok(), reference.insert(0, item));
                }
            }
            assert_eq!(ids(deque.peek_back()), ids(reference.items.back()));
            step(deque, &mut reference, Order::Fifo, operation / 3, key);
        }
    });
}

fn step(
    queue: &mut dyn Queue<Item = Item>,
    reference: &mut Reference,
    order: Order,
    operation: usize,
    key: u32,
) {
    let item = reference.item(key);
    match operation % 16 {
        0..9 => {
            let refused = queue.try_push(item).err().map(|full| full.0);
            assert_eq!(ids(refused), ids((!reference.push(item)).then_some(item)));
        }
        9..14 => assert_eq!(ids(queue.pop()), ids(reference.items.pop_front())),
        14 => {
            let mut removed = Vec::new();
            queue.remove_where(&mut |queued| *queued == item, &mut removed);
            assert!(removed.iter().all(|gone| *gone == item));
            removed.into_iter().for_each(|gone| reference.remove(gone));
            assert!(!reference.items.contains(&item));
        }
        _ if queue.is_full() => {
            let expected = match order {
                Order::Fifo => reference.items.pop_front(),
                _ => reference.items.pop_back_if(|last| *last < item),
            };
            assert_eq!(ids(queue.evict_for(&item)), ids(expected));
        }
        _ => {}
    }
    let mut visited = Vec::new();
    queue.visit_in_order(&mut |item| visited.push(*item));
    assert_eq!(ids(visited), ids(&reference.items));
    assert_eq!(ids(queue.peek()), ids(reference.items.front()));
    assert_eq!(queue.len(), reference.items.len());
    assert_eq!(
        (queue.is_empty(), queue.is_full()),
        (reference.items.is_empty(), reference.is_full())
    );
}
