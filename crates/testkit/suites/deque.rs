//! What the deques add.

use crate::Subject;
use crate::queue::{Step, empties};
use testkit::{Item, Reference, ids, panics};

pub const STEPS: &[Step] = &[push_front, push_front, pop_back, both_ends];

fn push_front(deque: &mut Subject<Item>, reference: &mut Reference, key: u32) {
    let item = reference.item(key);
    assert_eq!(deque.try_push_front(item).is_ok(), reference.insert(0, item));
}

fn pop_back(deque: &mut Subject<Item>, reference: &mut Reference, _: u32) {
    assert_eq!(ids(deque.pop_back()), ids(reference.items.pop_back()));
}

/// Takes from the end that each bit of `pattern` picks, until the two meet.
fn zigzag<I: DoubleEndedIterator>(mut items: I, mut pattern: u32) -> impl Iterator<Item = I::Item> {
    std::iter::from_fn(move || {
        pattern = pattern.rotate_right(1);
        if pattern >> 31 == 0 { items.next_back() } else { items.next() }
    })
}

fn both_ends(deque: &mut Subject<Item>, reference: &mut Reference, pattern: u32) {
    let items = &mut reference.items;
    assert_eq!(
        ids(deque.front().into_iter().chain(deque.back())),
        ids(items.front().into_iter().chain(items.back()))
    );
    deque.front_mut().into_iter().chain(items.front_mut()).for_each(|item| item.key += 1);
    deque.back_mut().into_iter().chain(items.back_mut()).for_each(|item| item.key += 2);
    let expected = ids(zigzag(items.iter(), pattern));
    assert_eq!(ids(zigzag(deque.iter(), pattern)), expected);
    assert_eq!(ids(zigzag(deque.iter_mut(), pattern)), expected);
    assert_eq!(ids(zigzag(deque.clone().drain(), pattern)), expected);
    assert_eq!(ids(zigzag(deque.clone().into_iter(), pattern)), expected);
}

#[test]
fn it_keeps_the_contract_of_the_deque_trait() {
    for empty in empties([1, 5]) {
        testkit::check_deque(|| empty.clone());
    }
}

#[test]
fn a_full_deque_refuses_at_both_ends() {
    let mut deque = Subject::bounded(2);
    deque.push_back(2);
    deque.push_front(1);
    assert!(panics(|| deque.push_front(0)) && panics(|| deque.push_back(3)));
    assert_eq!(deque.try_push_back(3).unwrap_err().0, 3);
    assert_eq!(deque.try_push_front(0).unwrap_err().0, 0);
    assert_eq!((deque.pop_front(), deque.pop_back()), (Some(1), Some(2)));
}
