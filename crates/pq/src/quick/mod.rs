mod buckets;
mod contents;
mod median;
mod partition;
mod refill;

use crate::compare::Max;
use crate::store::UNBOUNDED;
use buckets::Buckets;

/// A priority queue that sorts only as far as it is popped. The fastest for large queues. Ties
/// leave in any order.
///
/// Items wait unsorted in buckets between pivots, and a bucket is partitioned, as in quicksort,
/// only when its turn comes. So it reads memory in order, where a heap jumps about. It follows the
/// quickheap of Navarro and Paredes, and the bucket layout of Breitling, Groot Koerkamp and
/// Williams, but needs only comparisons.
///
/// **One pop can cost O(n)**, when it is the first to reach a large bucket. Choose
/// [`Heap`](crate::Heap) when every single call must be quick, or when a bounded queue must never
/// allocate. Pivots are sampled, and if keys keep defeating the samples, as an adversary's can, they
/// come from Blum, Floyd, Pratt, Rivest and Tarjan's median of medians instead.
///
/// | Operation | Cost |
/// |---|---|
/// | peek | O(1) |
/// | push, pop | O(log n) amortised, whatever the keys |
/// | building from a vector, `contains`, `remove_item`, `retain` | O(n) |
/// | memory | at most 3 times the items' size at their most, and a few KiB |
///
/// ```
/// use queue_pq::{Min, QuickHeap};
///
/// let mut events = QuickHeap::new_by(Min);
/// events.extend((0..100_000).map(|n| n * 7 % 100_000));
/// assert_eq!(events.peek(), Some(&0));
/// assert!(events.drain_sorted().eq(0..100_000));
/// ```
pub struct QuickHeap<T, C = Max> {
    store: Buckets<T, C>,
    bound: usize,
}

crate::api::priority_api!(QuickHeap);
crate::api::peek_by_comparing!(QuickHeap);

impl<T, C> QuickHeap<T, C> {
    const fn empty(order: C) -> Self {
        Self { store: Buckets::empty(order), bound: UNBOUNDED }
    }
}
