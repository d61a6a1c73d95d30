//! loom models of the shipped list. Blocks hold two nodes here, and the first table one record.

use super::*;
use loom::thread::{self, JoinHandle};
use std::sync::Arc;
use testkit::Search::{self, Exhaustive, Preemptions};
use testkit::{Ledger, Tracked};

type Shared = Arc<List<Tracked>>;

/// Explores `model` on a list that starts with `contents`, and checks that every item is dropped.
fn check(search: Search, contents: &'static [u32], model: fn(&Arc<Ledger>, &Shared)) {
    testkit::explore(search, move || {
        let ledger = Ledger::new();
        let list = Arc::new(List::new());
        contents.iter().for_each(|&value| list.push(ledger.item(value)));
        model(&ledger, &list);
        drop(list);
        crate::sync::free_the_buried();
        assert_eq!(ledger.alive(), 0, "an item leaked");
    });
}

fn spawn<R: 'static>(
    list: &Shared,
    work: impl FnOnce(&List<Tracked>) -> R + 'static,
) -> JoinHandle<R> {
    let list = list.clone();
    thread::spawn(move || work(&list))
}

fn pop(list: &List<Tracked>) -> Option<u32> {
    list.pop().map(|item| item.value)
}

fn rest(list: &List<Tracked>) -> Vec<u32> {
    let len = list.len();
    let rest = Vec::from_iter(std::iter::from_fn(|| pop(list)));
    assert_eq!(rest.len(), len);
    rest
}

/// Runs `meanwhile` between a push's link and its move of the tail.
fn with_lagging_tail<R>(list: &List<Tracked>, item: Tracked, meanwhile: impl FnOnce() -> R) -> R {
    let (guard, node) = list.supply.node(MaybeUninit::new(item));
    // SAFETY: these are the steps of `push`.
    let last = unsafe { list.link(node, &guard) };
    let result = meanwhile();
    list.move_tail(last, node);
    result
}

#[test]
fn two_pushers_help_each_other() {
    check(Exhaustive, &[], |ledger, list| {
        let item = ledger.item(2);
        let rival = spawn(list, |list| list.push(item));
        list.push(ledger.item(1));
        rival.join().unwrap();
        assert!(matches!(rest(list)[..], [1, 2] | [2, 1]));
    });
}

#[test]
fn pusher_finishes_a_frozen_push() {
    check(Exhaustive, &[], |ledger, list| {
        let item = ledger.item(2);
        with_lagging_tail(list, ledger.item(1), || {
            spawn(list, |list| list.push(item)).join().unwrap()
        });
        assert_eq!(rest(list), [1, 2]);
    });
}

#[test]
fn two_poppers_race_for_one_item() {
    check(Exhaustive, &[1], |_, list| {
        let rival = spawn(list, pop);
        assert_eq!(pop(list).xor(rival.join().unwrap()), Some(1));
        assert!(list.is_empty());
    });
}

#[test]
fn pop_finishes_a_frozen_push() {
    check(Exhaustive, &[], |ledger, list| {
        with_lagging_tail(list, ledger.item(1), || {
            assert_eq!(spawn(list, pop).join().unwrap(), Some(1));
            assert_eq!(
                list.tail.load(Acquire),
                list.head.load(Acquire),
                "the tail was left behind"
            );
        });
    });
}

#[test]
fn pop_meets_a_lagging_tail() {
    check(Exhaustive, &[], |ledger, list| {
        let consumer = spawn(list, |list| [pop(list), pop(list)]);
        (1..=2).for_each(|value| list.push(ledger.item(value)));
        let popped = consumer.join().unwrap().into_iter().flatten();
        assert_eq!(Vec::from_iter(popped.chain(rest(list))), [1, 2]);
    });
}

#[test]
fn len_races_push_and_pop() {
    check(Exhaustive, &[], |ledger, list| {
        let observer = spawn(list, |list| list.len());
        list.push(ledger.item(1));
        assert_eq!(pop(list), Some(1));
        assert!(observer.join().unwrap() <= 1);
    });
}

#[test]
fn block_is_retired_under_another_popper() {
    check(Exhaustive, &[1, 2, 3], |_, list| {
        let rival = spawn(list, pop);
        let (own, theirs) = (pop(list), rival.join().unwrap());
        assert!(matches!((own, theirs), (Some(1), Some(2)) | (Some(2), Some(1))));
    });
}

/// The rival has won the first node of the second block, and may have yet to read it.
#[test]
fn block_is_retired_under_the_pop_that_entered_it() {
    check(Preemptions(3), &[1, 2, 3, 4], |_, list| {
        assert_eq!(pop(list), Some(1));
        let rival = spawn(list, pop);
        let mut popped = Vec::from_iter([pop(list), pop(list), rival.join().unwrap()]);
        popped.sort();
        assert_eq!(popped, [Some(2), Some(3), Some(4)]);
    });
}

/// The rival may hold the first block as the current one, or for its last node.
#[test]
fn block_is_retired_under_a_push() {
    check(Preemptions(3), &[1], |ledger, list| {
        let item = ledger.item(9);
        let rival = spawn(list, |list| list.push(item));
        list.push(ledger.item(2));
        assert_eq!(pop(list), Some(1));
        let second = pop(list);
        rival.join().unwrap();
        assert!(matches!((second, &rest(list)[..]), (Some(2), [9]) | (Some(9), [2])));
    });
}

#[test]
fn block_is_retired_under_a_len() {
    check(Exhaustive, &[1], |ledger, list| {
        let observer = spawn(list, |list| list.len());
        list.push(ledger.item(2));
        assert_eq!([pop(list), pop(list)], [Some(1), Some(2)]);
        assert!(observer.join().unwrap() <= 2);
    });
}

#[test]
fn a_block_that_was_put_off_is_freed_by_the_next_collector() {
    check(Preemptions(3), &[1, 2, 3, 4, 5], |_, list| {
        let (guard, _) = list.supply.at_the_head.protect(&list.head);
        let rival = spawn(list, |list| [pop(list), pop(list)]);
        let own = [pop(list), {
            drop(guard);
            pop(list)
        }];
        assert!(own.into_iter().chain(rival.join().unwrap()).flatten().sum::<u32>() == 10);
    });
}

#[test]
fn new_head_is_seen_whole() {
    check(Exhaustive, &[], |ledger, list| {
        let item = ledger.item(1);
        let (pusher, popper) = (spawn(list, |list| list.push(item)), spawn(list, pop));
        // Through the head alone, since a call's own fence would order it after the other calls.
        let sentinel = list.head.load(Acquire);
        // SAFETY: no block is used up here, so none is freed.
        assert!(unsafe { Node::at(sentinel).number.with(|number| *number) } <= 1);
        pusher.join().unwrap();
        assert_eq!(popper.join().unwrap().xor(pop(list)), Some(1));
    });
}

#[test]
fn new_block_is_seen_whole() {
    check(Exhaustive, &[1], |ledger, list| {
        let item = ledger.item(2);
        let rival = spawn(list, |list| list.push(item));
        list.push(ledger.item(3));
        rival.join().unwrap();
        assert!(matches!(rest(list)[..], [1, 2, 3] | [1, 3, 2]));
    });
}
