//! Builds each type for the table, and gives std's types our names.

use crate::scale::Subject;
use queue_deque::{ArrayDeque, LinkedDeque};
use queue_linked::LinkedQueue;
use queue_pq::{Heap, IndexedHeap, MinMaxHeap, QuickHeap, SortedQueue, StableHeap, UnsortedQueue};
use queue_ring::{MaskedQueue, RingQueue, SpareSlotQueue};
use std::collections::{BinaryHeap, LinkedList, VecDeque, vec_deque};
use std::ops::RangeBounds;
use testkit::Counted;

macro_rules! subjects {
    ($($queue:ident),+ => |$keys:ident, $room:ident| $build:expr) => {$(
        impl Subject for $queue<Counted> {
            fn holding($keys: Vec<Counted>, $room: usize) -> Self {
                $build
            }

            fn items(&self) -> impl Iterator<Item = &Counted> {
                self.iter()
            }
        }
    )+};
}

/// Fills an array so that its items wrap round the end.
macro_rules! wrapped {
    ($empty:expr, $keys:ident, $room:ident) => {{
        let mut queue = $empty;
        for _ in 0..$room - $keys.len() / 3 {
            queue.push(Counted(0));
            queue.pop();
        }
        queue.extend($keys);
        queue
    }};
}

subjects!(RingQueue, SpareSlotQueue, MaskedQueue => |keys, room| {
    let room = room.next_power_of_two();
    wrapped!(Self::bounded(room), keys, room)
});
subjects!(ArrayDeque, VecDeque => |keys, room| wrapped!(Self::with_capacity(room), keys, room));
subjects!(LinkedQueue, LinkedDeque, LinkedList => |keys, _room| keys.into_iter().collect());
subjects!(Heap, IndexedHeap, MinMaxHeap, QuickHeap, StableHeap, SortedQueue, UnsortedQueue, BinaryHeap => |keys, room| {
    let mut queue = Self::from(keys);
    queue.reserve(room);
    queue
});

pub trait OurNames {
    fn push(&mut self, item: Counted);
    fn pop(&mut self) -> Option<Counted>;
    fn peek(&self) -> Option<&Counted>;
}

macro_rules! our_names {
    ($($queue:ident),+) => {$(
        impl OurNames for $queue<Counted> {
            fn push(&mut self, item: Counted) {
                self.push_back(item);
            }

            fn pop(&mut self) -> Option<Counted> {
                self.pop_front()
            }

            fn peek(&self) -> Option<&Counted> {
                self.front()
            }
        }
    )+};
}

our_names!(VecDeque, LinkedList);

pub trait DrainRange {
    fn drain_range(&mut self, range: impl RangeBounds<usize>) -> vec_deque::Drain<'_, Counted>;
}

impl DrainRange for VecDeque<Counted> {
    fn drain_range(&mut self, range: impl RangeBounds<usize>) -> vec_deque::Drain<'_, Counted> {
        self.drain(range)
    }
}
