//! loom models of the shipped list. Blocks hold two nodes here, and the first table one record.

use super::*;
use loom::sync::atomic::AtomicBool;
use loom::thread::{self, JoinHandle};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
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
    check(Preemptions(3), &[1, 2, 3], |_, list| {
        let rival = spawn(list, pop);
        let mut popped = [pop(list), pop(list), rival.join().unwrap()];
        popped.sort();
        assert_eq!(popped, [Some(1), Some(2), Some(3)]);
    });
}

/// The head moves on after the observer has loaded it, and before it has shown it.
#[test]
fn block_is_retired_before_it_is_shown() {
    check(Exhaustive, &[1, 2], |_, list| {
        let is_seen = Arc::new(AtomicBool::new(false));
        let own = is_seen.clone();
        let observer = spawn(list, move |list| {
            // Only so that loom also tries this thread's going second.
            own.load(Relaxed);
            list.len()
        });
        assert_eq!([pop(list), pop(list)], [Some(1), Some(2)]);
        is_seen.store(true, Relaxed);
        assert!(observer.join().unwrap() <= 2);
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

/// Runs `late` before or after the `early` threads, with nothing but the list to order them.
fn after_unseen(list: &Shared, early: impl FnOnce(&Shared) + 'static, late: impl FnOnce()) {
    let (list, done) = (list.clone(), Arc::new(AtomicBool::new(false)));
    let own = done.clone();
    let other = thread::spawn(move || {
        early(&list);
        own.store(true, Relaxed);
    });
    // Only so that loom also tries this thread's going second.
    done.load(Relaxed);
    late();
    other.join().unwrap();
}

/// The look is no whole call, since the fence that a model gives each would order it by itself.
#[test]
fn new_head_is_seen_whole() {
    check(Exhaustive, &[], |ledger, list| {
        let item = ledger.item(1);
        let pusher = spawn(list, |list| list.push(item));
        after_unseen(
            list,
            |list| _ = list.pop(),
            || {
                // SAFETY: no block is used up here, so none is freed.
                let number =
                    unsafe { Node::at(list.head.load(Acquire)).number.with(|number| *number) };
                assert!(number <= 1);
            },
        );
        pusher.join().unwrap();
    });
}

#[test]
fn new_block_is_seen_whole() {
    check(Exhaustive, &[1], |ledger, list| {
        let item = ledger.item(2);
        after_unseen(list, |list| list.push(item), || list.supply.look_at_the_current_block());
        assert_eq!(rest(list), [1, 2]);
    });
}

#[test]
fn two_pushers_bring_a_new_block() {
    check(Exhaustive, &[1], |ledger, list| {
        let item = ledger.item(2);
        let rival = spawn(list, |list| list.push(item));
        list.push(ledger.item(3));
        rival.join().unwrap();
        assert!(matches!(rest(list)[..], [1, 2, 3] | [1, 3, 2]));
    });
}
