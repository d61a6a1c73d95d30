//! The deques beside `VecDeque` and `LinkedList`.
#![expect(clippy::incompatible_msrv, reason = "it compares with std's newest methods")]

use queue_deque::{ArrayDeque, LinkedDeque};
use std::collections::{LinkedList, VecDeque};
use std::fmt::Debug;
use std::ops::Bound;
use testkit::{Ledger, Tracked, for_random_scripts, measure, panic_message, panics};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

/// Runs `$call` with `$q` as each of the two, and compares the results. Either both panic or neither.
macro_rules! both {
    ($pair:expr, |$q:ident| $call:expr) => {{
        let (ours, twin) = $pair;
        let (mut own, mut theirs) = (None, None);
        panics(|| {
            own = Some({
                let $q = &mut *ours;
                format!("{:?}", $call)
            })
        });
        panics(|| {
            theirs = Some({
                let $q = &mut *twin;
                format!("{:?}", $call)
            })
        });
        assert_eq!(own, theirs, "{}", stringify!($call));
    }};
}

trait DrainRange<T> {
    fn drain_range(&mut self, range: std::ops::Range<usize>) -> impl DoubleEndedIterator<Item = T>;
}

impl<T> DrainRange<T> for VecDeque<T> {
    fn drain_range(&mut self, range: std::ops::Range<usize>) -> impl DoubleEndedIterator<Item = T> {
        self.drain(range)
    }
}

fn array_step<T: Clone + Debug + Ord>(
    pair: (&mut ArrayDeque<T>, &mut VecDeque<T>),
    operation: usize,
    (i, j): (usize, usize),
    item: T,
) {
    let (len, room) = (pair.0.len(), pair.0.capacity().unwrap_or(usize::MAX));
    let (item, is_low) = (|| item.clone(), |other: &T| *other < item);
    let change = |other: &mut T| is_low(&std::mem::replace(other, item()));
    match operation % 24 {
        0..=5 if len == room => assert!(panics(|| _ = pair.0.insert_mut(0, item()))),
        0..=1 => both!(pair, |q| q.push_back_mut(item())),
        2..=3 => both!(pair, |q| q.push_front_mut(item())),
        4..=5 => both!(pair, |q| q.insert_mut(i, item())),
        6 => both!(pair, |q| (q.pop_front_if(change), q.pop_back_if(change))),
        7 => both!(pair, |q| q.swap(i, j)),
        8 => both!(pair, |q| (q.swap_remove_front(i), q.swap_remove_back(j))),
        9 => both!(pair, |q| Vec::from_iter(q.range((Bound::Excluded(i), Bound::Included(j))))),
        10 => both!(pair, |q| q.range_mut(i..).rev().take(j).map(change).collect::<Vec<_>>()),
        11 => both!(pair, |q| {
            let mut range = q.drain_range(i.min(j)..j);
            (range.nth(i % 3), range.nth_back(j % 3), range.size_hint(), range.last())
        }),
        12 => both!(pair, |q| q.rotate_left(i)),
        13 => both!(pair, |q| q.rotate_right(i)),
        14 => both!(pair, |q| q.truncate(i + j)),
        15 | 16 if i + j > room => assert!(panics(|| pair.0.resize(i + j, item()))),
        15 => both!(pair, |q| q.resize(i + j, item())),
        16 => both!(pair, |q| q.resize_with(i + j, item)),
        17 => both!(pair, |q| q.retain_mut(|other| !change(other))),
        18 => both!(pair, |q| {
            let mut rest = q.split_off(i);
            let order = ((*q).cmp(&rest), rest.partial_cmp(q));
            rest.rotate_left(j.min(rest.len()));
            (q.append(&mut rest), rest, order)
        }),
        19 => both!(pair, |q| (q.reserve_exact(i), q.shrink_to(j))),
        20 => both!(pair, |q| q.try_reserve(i.min(room - len)).and(q.try_reserve_exact(0))),
        21 => both!(pair, |q| Vec::from(q.clone())),
        _ => both!(pair, |q| {
            // Sorted without being made contiguous.
            let mut sorted = Vec::from_iter(q.iter().cloned());
            sorted.sort();
            q.iter_mut().zip(sorted).for_each(|(place, item)| *place = item);
            let found = [q.binary_search(&item()), q.binary_search_by_key(&item(), T::clone)];
            (found.map(|found| found.map(|at| q[at].clone())), q.partition_point(is_low))
        }),
    }
}

fn array_scripts<T: Clone + Debug + Ord>(item: fn(u32) -> T) {
    for empty in [ArrayDeque::new(), ArrayDeque::bounded(5), ArrayDeque::bounded(16)] {
        for_random_scripts(|script| {
            let (mut ours, mut twin) = (empty.clone(), VecDeque::new());
            for &(operation, key) in script {
                let reach = ours.len() + 2;
                let places = (key as usize % reach, operation / 24 % reach);
                array_step((&mut ours, &mut twin), operation, places, item(key));
                assert!(ours.iter().eq(&twin) && ours.capacity() == empty.capacity());
            }
        });
    }
}

#[test]
fn an_array_deque_does_what_vec_deque_does() {
    array_scripts(Box::new);
    array_scripts(|_| ());
}

fn linked_scripts<T: Clone + Debug + Ord>(item: fn(u32) -> T) {
    for empty in [LinkedDeque::new(), LinkedDeque::bounded(5)] {
        for_random_scripts(|script| {
            let (mut ours, mut twin) = (empty.clone(), LinkedList::new());
            for &(operation, key) in script {
                let (at, is_full) = (operation / 8 % (ours.len() + 2), ours.is_full());
                let pair = (&mut ours, &mut twin);
                match operation % 8 {
                    0..=4 if is_full => assert!(panics(|| _ = pair.0.push_back_mut(item(key)))),
                    0..=2 => both!(pair, |q| q.push_back_mut(item(key))),
                    3..=4 => both!(pair, |q| q.push_front_mut(item(key))),
                    5 => both!(pair, |q| {
                        let mut high = q.extract_if(|other| *other >= item(key));
                        (Vec::from_iter(high.by_ref().take(at)), high.size_hint())
                    }),
                    _ => both!(pair, |q| {
                        let mut rest = q.split_off(at);
                        let order = ((*q).cmp(&rest), rest.partial_cmp(q));
                        rest.append(q);
                        (std::mem::swap(q, &mut rest), rest, order)
                    }),
                }
                assert!(ours.iter().eq(&twin) && ours.iter().rev().eq(twin.iter().rev()));
                assert_eq!(ours.capacity(), empty.capacity());
            }
        });
    }
}

#[test]
fn a_linked_deque_does_what_linked_list_does() {
    linked_scripts(Box::new);
    linked_scripts(|_| ());
}

#[test]
fn what_would_pass_the_bound_changes_nothing() {
    let (mut deque, mut more) = (ArrayDeque::bounded(3), ArrayDeque::from([3, 4]));
    deque.extend([1, 2]);
    assert!(panic_message(|| deque.append(&mut more)).contains("full"));
    assert!(deque.try_append(&mut more).is_err() && panics(|| deque.resize_with(4, || 0)));
    assert!(deque.try_reserve(1).is_ok() && deque.try_reserve(2).is_err());
    assert!(deque.iter().eq(&[1, 2]) && more.iter().eq(&[3, 4]));
    assert!(panic_message(|| deque.range(..=usize::MAX)).contains("queue of 2 items"));
}

#[test]
fn reserving_takes_the_memory_or_says_why_not() {
    let mut deque = ArrayDeque::from([1_u64]);
    for absurd in [usize::MAX, usize::MAX / 8, isize::MAX as usize - 1] {
        assert!(deque.try_reserve(absurd).is_err() && deque.try_reserve_exact(absurd).is_err());
    }
    assert!(ArrayDeque::from([()]).try_reserve(usize::MAX).is_err());
    assert_eq!(measure(|| deque.try_reserve_exact(99).unwrap()).held, 99 * 8);
    assert_eq!(measure(|| deque.shrink_to(10)).held, -90 * 8);
    assert_eq!(measure(|| deque.reserve_exact(10)).held, 8);
    assert_eq!(measure(|| deque.extend(0..10)).allocations, 0);
}

#[test]
fn any_panic_drops_each_item_once() {
    let calls: [fn(&mut ArrayDeque<Tracked>); 5] = [
        |q| q.truncate(2),
        |q| drop(q.drain_range(1..5).nth(1)),
        |q| drop(q.drain_range(4..7).nth_back(1)),
        |q| q.resize(12, q[0].clone()),
        |q| q.retain_mut(|item| item.clone().value % 2 == 0),
    ];
    for (call, nth) in calls.into_iter().flat_map(|call| (0..20).map(move |nth| (call, nth))) {
        for head in 0..8 {
            let ledger = Ledger::new();
            let mut deque = ArrayDeque::from_iter((0..8).map(|value| ledger.item(value)));
            deque.rotate_left(head);
            ledger.fuse.arm(nth);
            panics(|| call(&mut deque));
            ledger.fuse.arm(0);
            assert_eq!(ledger.alive(), deque.len());
            drop(deque);
            assert_eq!(ledger.alive(), 0);
        }
    }
}

#[test]
fn a_leaked_drain_range_leaves_the_items_before_it() {
    let mut deque = ArrayDeque::from([0, 1, 2, 3, 4]);
    let mut range = std::mem::ManuallyDrop::new(deque.drain_range(2..4));
    assert_eq!(range.next(), Some(2));
    deque.push_back(9);
    assert!(deque.iter().eq(&[0, 1, 9]));
}

#[test]
fn a_panicking_or_leaked_extract_if_loses_nothing() {
    let mut deque = LinkedDeque::from([1, 2, 3, 4]);
    assert!(panics(|| deque.extract_if(|item| 6 / (3 - *item) == 6).count()));
    let mut all = std::mem::ManuallyDrop::new(deque.extract_if(|_| true));
    assert_eq!(all.next(), Some(1));
    assert!(deque.iter().eq(&[3, 4]));
}

#[cfg(feature = "twin-traits")]
#[test]
fn a_wrapped_deque_equals_any_kind_of_slice() {
    let mut deque = ArrayDeque::from(["b", "a"].map(String::from));
    deque.rotate_left(1);
    assert!(
        deque == ["a", "b"] && deque == vec!["a", "b"] && deque != ["a", "c"] && deque != ["a"]
    );
    assert_eq!(deque, &["a", "b"]);
    assert_eq!(deque, &mut ["a", "b"]);
    assert_eq!(deque, &["a", "b"][..]);
    assert_ne!(deque, &mut ["c", "b"][..]);
}

#[cfg(feature = "std")]
#[test]
fn a_deque_of_bytes_is_a_pipe_that_takes_what_fits() {
    use std::io::{BufRead, ErrorKind, IoSlice, Read, Write};
    let (mut pipe, mut line, mut rest) = (ArrayDeque::bounded(8), String::new(), vec![b'>']);
    write!(pipe, "ab\ncd").unwrap();
    assert_eq!((pipe.read_line(&mut line).unwrap(), &*line), (3, "ab\n"));
    assert_eq!(pipe.write_vectored(&[IoSlice::new(b"efg"), IoSlice::new(b"hijk")]).unwrap(), 6);
    assert_eq!(pipe.write_all(b"k").unwrap_err().kind(), ErrorKind::WriteZero);
    pipe.read_exact(&mut [0]).unwrap();
    assert_eq!((pipe.read_to_end(&mut rest).unwrap(), &*rest), (7, &b">defghij"[..]));
    assert_eq!(pipe.read(&mut [0]).unwrap(), 0);

    let mut growing = ArrayDeque::new();
    assert_eq!(std::io::copy(&mut std::io::repeat(7).take(99_999), &mut growing).unwrap(), 99_999);
    assert!(growing.iter().eq(&[7; 99_999]));
}

#[cfg(not(feature = "twin-traits"))]
#[test]
fn without_twin_traits_the_other_side_of_a_comparison_is_inferred() {
    assert_eq!(ArrayDeque::from([1, 2]), [1, 2].into());
    assert_eq!(ArrayDeque::from([1, 2]), (1..=2).collect());
}
