//! What FIFO queues and deques add.

use crate::Subject;
use crate::queue::{Step, empties, tracked};
use std::hash::{BuildHasher, RandomState};
use testkit::{Item, Ledger, Reference, ids, panics};

pub const STEPS: &[Step] = &[force_push, change_in_place];

fn force_push(queue: &mut Subject<Item>, reference: &mut Reference, key: u32) {
    let item = reference.item(key);
    let evicted = if reference.is_full() { reference.items.pop_front() } else { None };
    assert_eq!(ids(queue.force_push(item)), ids(evicted));
    reference.push(item);
}

fn change_in_place(queue: &mut Subject<Item>, reference: &mut Reference, key: u32) {
    let everything = Vec::from_iter(queue.iter_mut().chain(&mut reference.items));
    everything.into_iter().for_each(|item| item.key ^= 1);
    queue.peek_mut().into_iter().chain(reference.items.front_mut()).for_each(|item| item.key = key);
}

#[test]
fn equality_and_hashing_ignore_bounds_and_layout() {
    let (hasher, mut plain) = (RandomState::new(), Subject::<u8>::bounded(8));
    plain.extend(&[1, 2, 3]);
    for mut wrapped in empties::<u8>([4]) {
        wrapped.extend([0, 0, 1]);
        assert_ne!(wrapped, plain);
        assert_ne!(hasher.hash_one(&wrapped), hasher.hash_one(&plain));
        _ = (wrapped.pop(), wrapped.pop(), wrapped.try_push(2));
        assert_ne!(wrapped, plain);
        wrapped.push(3);
        assert_eq!((&wrapped, hasher.hash_one(&wrapped)), (&plain, hasher.hash_one(&plain)));
    }
}

#[test]
fn a_panicking_predicate_keeps_the_order() {
    let ledger = Ledger::new();
    for mut queue in tracked(&ledger, 6) {
        assert!(panics(|| queue.retain(|item| item.value != 1 && (item.value < 3 || panic!()))));
        assert_eq!(Vec::from_iter(queue.iter().map(|item| item.value)), [0, 2, 3, 4, 5]);
    }
}
