//! loom models of the shipped list and of crossbeam-epoch under it. Blocks hold two nodes here.

use super::*;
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
        // On a thread of its own, since loom drops the collector before the main thread's handle.
        let own = ledger.clone();
        let main = thread::spawn(move || {
            let list = Arc::new(List::new());
            drop(pin());
            contents.iter().for_each(|&value| list.push(own.item(value)));
            model(&own, &list);
        });
        main.join().unwrap();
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
    let guard = pin();
    // SAFETY: these are the steps of `push`, under one pinned guard.
    unsafe {
        let node = list.supply.node(MaybeUninit::new(item), &guard);
        let last = list.link(node);
        let result = meanwhile();
        list.move_tail(last, node);
        result
    }
}

#[test]
fn two_pushers_help_each_other() {
    check(Preemptions(3), &[], |ledger, list| {
        let item = ledger.item(2);
        let rival = spawn(list, |list| list.push(item));
        list.push(ledger.item(1));
        rival.join().unwrap();
        assert!(matches!(rest(list)[..], [1, 2] | [2, 1]));
    });
}

#[test]
fn pusher_finishes_a_frozen_push() {
    check(Preemptions(3), &[], |ledger, list| {
        let item = ledger.item(2);
        with_lagging_tail(list, ledger.item(1), || {
            spawn(list, |list| list.push(item)).join().unwrap()
        });
        assert_eq!(rest(list), [1, 2]);
    });
}

#[test]
fn two_poppers_race_for_one_item() {
    check(Preemptions(3), &[1], |_, list| {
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
    check(Preemptions(3), &[], |ledger, list| {
        let consumer = spawn(list, |list| [pop(list), pop(list)]);
        (1..=2).for_each(|value| list.push(ledger.item(value)));
        let popped = consumer.join().unwrap().into_iter().flatten();
        assert_eq!(Vec::from_iter(popped.chain(rest(list))), [1, 2]);
    });
}

#[test]
fn len_races_push_and_pop() {
    check(Preemptions(3), &[], |ledger, list| {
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
        let (own, theirs) = (pop(list), rival.join().unwrap());
        assert!(matches!((own, theirs), (Some(1), Some(2)) | (Some(2), Some(1))));
    });
}

/// Runs `late` before or after another thread's `early`, with nothing but the list to order them.
/// Both pin beforehand, since the fence of a later pin would order them by itself.
fn after_unseen(list: &Shared, early: impl FnOnce(&List<Tracked>) + 'static, late: impl FnOnce()) {
    let (_pinned, done) = (pin(), Arc::new(loom::sync::atomic::AtomicBool::new(false)));
    let own = done.clone();
    let other = spawn(list, move |list| {
        let _pinned = pin();
        early(list);
        own.store(true, Relaxed);
    });
    // Only so that loom also tries this thread's going second.
    done.load(Relaxed);
    late();
    other.join().unwrap();
}

#[test]
fn new_head_is_seen_whole() {
    check(Preemptions(3), &[], |ledger, list| {
        let item = ledger.item(1);
        let mut taken = None;
        after_unseen(list, |list| _ = (list.push(item), list.pop()), || taken = pop(list));
        assert!(matches!(taken, None | Some(1)) && list.is_empty());
    });
}

#[test]
fn new_block_is_seen_whole() {
    check(Preemptions(3), &[1], |ledger, list| {
        let item = ledger.item(2);
        after_unseen(list, |list| list.push(item), || list.push(ledger.item(3)));
        assert!(matches!(rest(list)[..], [1, 2, 3] | [1, 3, 2]));
    });
}
