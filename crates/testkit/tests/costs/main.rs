//! What each method of each sequential type costs, at two sizes and beside its twin in std.
//!
//! A row is `[comparisons and clones, moves, allocations, bytes] call`.
#![expect(
    clippy::iter_nth,
    clippy::iter_count,
    clippy::double_ended_iterator_last,
    reason = "measured"
)]

mod keyed;
mod scale;
mod steps;
mod subjects;

use queue_deque::{ArrayDeque, LinkedDeque};
use queue_linked::LinkedQueue;
use queue_pq::{Heap, IndexedHeap, MinMaxHeap, QuickHeap, SortedQueue, StableHeap, UnsortedQueue};
use queue_ring::{MaskedQueue, RingQueue, SpareSlotQueue};
use scale::Class::{Constant as C, Linear as N, Log as L, Sort as S, Square as NN, Zero as O};
use scale::{count, judge};
use std::collections::{BinaryHeap, LinkedList, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::mem::take;
use subjects::{DrainRange, OurNames};
use testkit::Counted;

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

const ABSENT: &Counted = &Counted(u32::MAX);

/// In a row, `$b` is a [`scale::Bench`] and `Q` its type.
macro_rules! tables {
    (|$b:ident| $($name:ident: $($queue:ident $(= $twin:ident)?),+ => $rows:tt)+) => {$(
        #[test]
        fn $name() {
            let mut faults = Vec::new();
            $(tables!(@rows faults, $b, $queue, [$($twin)?], $rows);)+
            assert!(faults.is_empty(), "\n{}", faults.join("\n"));
        }
    )+};
    (@rows $faults:ident, $b:ident, $queue:ident, $twin:tt, {$($classes:tt $call:expr;)+}) => {$(
        let row = concat!(stringify!($queue), ": ", stringify!($call));
        let ours = tables!(@count $b, [$queue], $call).unwrap();
        $faults.extend(judge(row, $classes, ours, tables!(@count $b, $twin, $call)));
    )+};
    (@count $b:ident, [], $call:expr) => { None };
    (@count $b:ident, [$queue:ident], $call:expr) => {{
        type Q = $queue<Counted>;
        Some(count::<Q>(|$b| { let _ = $call; }))
    }};
}

tables! { |b|
    every_fifo: RingQueue = VecDeque, SpareSlotQueue = VecDeque, MaskedQueue = VecDeque,
        ArrayDeque = VecDeque, LinkedQueue = LinkedList, LinkedDeque = LinkedList => {
        [O, O, C, C] b.q.push(Counted(u32::MAX));
        [O, O, O, O] (b.q.pop(), b.q.peek(), b.q.len(), b.q.is_empty());
        [O, O, O, O] (b.q.iter().nth(b.n / 2), b.q.iter().last(), b.q.iter().count());
        [O, O, O, O] b.q.iter_mut().nth(b.n / 2);
        [O, O, O, O] b.q.clear();
        [C, O, O, O] b.q.contains(&Counted(0));
        [N, O, O, O] b.q.contains(ABSENT);
        [N, O, O, O] (b.q == b.other, RandomState::new().hash_one(&b.q));
        [O, O, N, N] b.q.extend(take(&mut b.fresh));
        [N, O, O, O] b.q.clone_from(&b.other);
        [O, O, C, C] b.take().into_iter().nth(9);
        [O, O, C, C] b.take().into_iter().last();
        [O, O, C, C] b.take().into_iter().count();
    }
    what_std_fifos_lack: RingQueue, SpareSlotQueue, MaskedQueue, ArrayDeque, LinkedQueue, LinkedDeque => {
        [O, O, C, C] (b.q.try_push(Counted(u32::MAX)), b.q.force_push(Counted(u32::MAX - 1)));
        [O, O, O, O] (b.q.is_full(), b.q.capacity(), b.q.peek_mut());
        [C, C, O, O] b.q.remove_item(&Counted((997 % b.n) as u32));
        [N, O, O, O] b.q.remove_item(ABSENT);
        [O, O, O, O] b.q.retain(|_| true);
        [O, N, O, O] b.q.retain(|item| item.0 % 2 == 0);
        [O, O, O, O] b.q.drain().nth(b.n / 2);
        [O, O, O, O] (b.q.drain().last(), b.other.drain().count());
    }
    every_array: RingQueue = VecDeque, SpareSlotQueue = VecDeque, MaskedQueue = VecDeque,
        ArrayDeque = VecDeque => {
        [O, O, O, O] (b.q.get(9), &b.q[b.n - 1], b.q.as_slices(), b.q.iter().nth_back(9));
        [O, O, O, O] (b.q.get_mut(9), b.other.as_mut_slices());
        [O, O, O, O] b.q.extend(take(&mut b.fresh));
        [O, N, O, O] b.q.retain(|item| item.0 % 2 == 0);
    }
    rings: RingQueue, SpareSlotQueue, MaskedQueue => {
        [N, O, C, N] b.q.clone().extend(take(&mut b.fresh));
    }
    both_deques: ArrayDeque = VecDeque, LinkedDeque = LinkedList => {
        [O, O, C, C] (b.q.push_front(Counted(u32::MAX)), b.q.push_back(Counted(u32::MAX - 1)));
        [O, O, C, C] (b.q.push_front_mut(Counted(u32::MAX)), b.other.push_back_mut(Counted(1 << 30)));
        [O, O, O, O] (b.q.pop_front(), b.q.pop_back(), b.q.front(), b.q.back());
        [O, O, O, O] (b.q.front_mut(), b.other.back_mut());
        [C, O, O, O] (b.q.cmp(&b.other), b.q < b.other);
        [O, O, C, C] b.take().into_iter().nth_back(9);
        [O, C, C, C] b.q.split_off(b.n - 1);
        [O, N, C, N] b.none = b.q.split_off(1);
        [O, N, O, O] b.q.append(&mut b.other);
        [O, C, O, O] b.q.append(&mut b.one);
        [O, N, O, O] b.one.append(&mut b.q);
        [O, O, O, O] b.q.append(&mut b.none);
        [O, N, O, O] b.none.append(&mut b.q);
        [N, O, N, N] b.q.clone();
        [O, O, N, N] Q::from_iter(take(&mut b.fresh));
    }
    array_deque: ArrayDeque = VecDeque => {
        [O, C, O, O] (b.q.insert(1, Counted(u32::MAX)), b.q.insert_mut(b.n, Counted(1 << 30)));
        [O, N, O, O] b.q.insert(b.n / 2, Counted(u32::MAX));
        [O, C, O, O] (b.q.remove(1), b.q.remove(b.n - 3));
        [O, C, O, O] (b.q.swap(0, b.n / 2), b.q.swap_remove_front(9), b.q.swap_remove_back(99));
        [O, O, O, O] (b.q.pop_front_if(|_| true), b.q.pop_back_if(|_| false));
        [O, O, O, O] (b.q.range(9..).count(), b.q.range_mut(..99).last());
        [O, C, O, O] (b.q.drain_range(1..99).nth(9), b.other.drain_range(9..b.n - 1).last());
        [O, C, O, O] (b.q.rotate_left(1), b.other.rotate_left(b.n - 1));
        [O, C, O, O] (b.q.rotate_right(1), b.other.rotate_right(b.n - 1));
        [O, O, O, O] (b.q.truncate(9), b.other.resize_with(2 * b.n, || Counted(u32::MAX)));
        [N, O, O, O] b.none.resize(b.n, Counted(u32::MAX));
        [O, O, O, O] b.q.retain_mut(|_| true);
        [O, N, O, O] b.q.make_contiguous();
        [L, O, O, O] (b.q.binary_search(ABSENT), b.q.partition_point(|item| item < ABSENT));
        [L, O, O, O] b.q.binary_search_by_key(&ABSENT, |item| item);
        [O, O, O, O] (b.q.reserve(9), b.q.reserve_exact(9), b.q.try_reserve(9), b.q.try_reserve_exact(9));
        [O, O, O, O] Q::from(take(&mut b.fresh));
        [O, O, O, O] Vec::from(b.take());
        [O, O, C, N] Q::with_capacity(b.n);
    }
    array_deque_memory: ArrayDeque => {
        [O, N, C, O] (b.q.shrink_to(2 * b.n), b.other.shrink_to_fit());
        [O, N, C, N] b.q.reserve(5 * b.n);
        [O, O, L, N] b.fresh.drain(..).fold(Q::new(), |mut q, item| (q.push(item), q).1);
    }
    linked: LinkedQueue = LinkedList, LinkedDeque = LinkedList => {
        [O, O, O, O] (b.q.append(&mut b.other), b.one.append(&mut b.q), b.none.append(&mut b.one));
        [O, O, O, O] b.q.append(&mut b.none);
        [N, O, N, N] b.q.clone();
    }
    linked_deque: LinkedDeque = LinkedList => {
        [O, O, O, O] b.none = b.q.split_off(b.n / 2);
        [O, O, O, O] b.q.extract_if(|item| item.0 % 2 == 0).count();
    }
    every_priority_queue: Heap, MinMaxHeap, StableHeap, IndexedHeap, QuickHeap, SortedQueue, UnsortedQueue => {
        [O, O, O, O] (b.q.len(), b.q.is_empty(), b.q.is_full(), b.q.capacity());
        [O, O, O, O] (b.q.iter().nth(9), b.q.iter().nth_back(9), b.q.iter().last(), b.q.iter().count());
        [N, O, O, O] b.q.contains(ABSENT);
        [N, O, O, O] b.q.remove_item(ABSENT);
        [O, O, O, O] b.q.clear();
        [O, O, O, O] (b.q.drain().nth(9), b.other.drain().last());
        [O, O, O, O] b.q.extend([] as [Counted; 0]);
        [N, O, L, N] b.q.clone();
        [N, N, L, N] b.q.clone_from(&b.other);
        [O, O, L, N] b.take().into_vec();
        [O, O, L, N] b.take().into_iter().last();
        [O, N, L, N] (b.q.shrink_to_fit(), b.q.reserve(b.n));
        [S, O, N, N] b.take().into_sorted_vec();
    }
    heaps: Heap = BinaryHeap, MinMaxHeap, StableHeap, IndexedHeap => {
        [O, O, O, O] b.q.peek();
        [L, L, O, O] b.q.push(Counted(u32::MAX));
        [L, L, O, O] b.q.pop();
        [L, L, O, O] b.q.extend([b.fresh.pop().unwrap()]);
        [O, O, O, O] b.q.retain(|_| true);
        [N, N, O, O] b.q.retain(|item| item.0 % 2 == 0);
        [N, N, O, O] b.q.extend(take(&mut b.fresh));
        [N, O, C, N] Q::from(take(&mut b.fresh));
        [N, O, C, N] Q::from_iter(take(&mut b.fresh));
    }
    what_std_heaps_lack: Heap, MinMaxHeap, StableHeap, IndexedHeap => {
        [L, L, O, O] b.q.try_push(Counted(u32::MAX));
        [N, L, O, O] b.q.remove_item(&Counted(9));
        [L, O, O, O] b.q.drain_sorted().next();
        [S, O, O, O] b.q.drain_sorted().for_each(drop);
    }
    heap: Heap = BinaryHeap => {
        [O, O, O, O] (b.q.as_slice().len(), b.q.peek_mut().is_some());
        [L, L, O, O] b.q.peek_mut().unwrap().0 = 0;
        [N, N, O, O] b.q.append(&mut b.other);
        [L, L, O, O] b.q.append(&mut b.one);
        [L, L, O, O] b.one.append(&mut b.q);
        [O, O, O, O] (b.q.append(&mut b.none), b.none.append(&mut b.q));
        [O, O, O, O] (b.q.reserve_exact(9), b.q.try_reserve(9), b.q.try_reserve_exact(9));
        [O, O, C, O] b.none.shrink_to(9);
        [O, O, C, N] Q::with_capacity(b.n);
        [O, O, O, O] Vec::from(b.take());
        [O, O, O, O] b.take().into_iter().nth(9);
        [S, O, O, O] b.take().into_sorted_vec();
        [N, O, C, N] b.q.clone();
        [N, N, O, O] b.q.clone_from(&b.other);
    }
    heap_alone: Heap => {
        [L, L, O, O] b.q.push_pop(Counted(0));
        [L, L, O, O] b.q.replace_top(Counted(0));
        [N, O, O, O] b.take().with_arity::<2>();
    }
    min_max_heap: MinMaxHeap => {
        [C, O, O, O] b.q.peek_last();
        [L, L, O, O] b.q.pop_last();
        [L, L, O, O] b.q.force_push(Counted(u32::MAX));
        [S, O, O, O] b.take().into_sorted_vec();
    }
    indexed_heap: IndexedHeap => {
        [L, L, O, O] {
            let handle = b.q.insert(Counted(u32::MAX - 1));
            b.q.update(handle, |item| item.0 = u32::MAX) && b.q.get(handle).is_some()
        };
        [L, L, O, O] b.q.try_insert(Counted(u32::MAX)).map(|handle| b.q.remove(handle));
    }
    quick_heap: QuickHeap => {
        [O, O, O, O] b.q.peek();
        [L, N, C, N] b.q.push(Counted(u32::MAX));
        [N, N, L, N] b.q.pop();
        [N, N, L, N] b.q.retain(|item| item.0 % 2 == 0);
        [N, O, L, N] Q::from(take(&mut b.fresh));
        [S, N, N, N] b.q.extend(take(&mut b.fresh));
        [S, O, N, N] b.q.drain_sorted().for_each(drop);
    }
    sorted_queue: SortedQueue => {
        [O, O, O, O] (b.q.pop(), b.q.peek());
        [L, N, O, O] b.q.push(Counted(b.n as u32 / 2));
        [O, N, O, O] b.q.retain(|item| item.0 % 2 == 0);
        [S, N, L, N] b.q.extend(take(&mut b.fresh));
        [S, O, C, N] Q::from(take(&mut b.fresh));
        [O, O, O, O] b.q.drain_sorted().for_each(drop);
    }
    unsorted_queue: UnsortedQueue => {
        [O, O, O, O] (b.q.push(Counted(u32::MAX)), b.q.extend(take(&mut b.fresh)));
        [N, N, O, O] (b.q.pop(), b.q.peek());
        [O, N, O, O] b.q.retain(|item| item.0 % 2 == 0);
        [O, O, O, O] Q::from(take(&mut b.fresh));
        [NN, O, O, O] b.q.drain_sorted().nth(b.n / 9);
    }
}

#[test]
fn the_clone_of_a_bounded_queue_does_not_allocate_again() {
    macro_rules! check {
        ($($queue:ident),+) => {$(
            let (source, mut reused) = ($queue::<u32>::bounded(1024), $queue::<u32>::bounded(1));
            reused.clone_from(&source);
            for mut twin in [source.clone(), reused] {
                let usage = testkit::measure(|| twin.extend(0..1024));
                assert_eq!(usage.allocations, 0, stringify!($queue));
            }
        )+};
    }
    check!(RingQueue, SpareSlotQueue, MaskedQueue, ArrayDeque);
    check!(Heap, MinMaxHeap, StableHeap, IndexedHeap, SortedQueue, UnsortedQueue);
}
