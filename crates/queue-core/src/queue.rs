use crate::internal::Family;
use crate::{Full, rotate};
use alloc::vec::Vec;

/// A single-threaded queue: items go in, and come out in an order that the queue chooses.
///
/// [`pop`](Self::pop) must return an item exactly when [`len`](Self::len) is not zero, and that
/// item must be the one that [`peek`](Self::peek) shows. [`try_push`](Self::try_push) may refuse
/// one item and take another, but its answer may change only when the contents do.
///
/// The provided methods can reach the items behind the first only by popping them and pushing them
/// back. That needs a queue which **takes back whatever it has just given up**. If yours does not,
/// say because it ignores items that it has seen before, override
/// [`visit_in_order`](Self::visit_in_order) and [`remove_where`](Self::remove_where). Otherwise they
/// panic once they find that items are missing.
///
/// ```
/// use queue_core::Queue;
///
/// fn transfer<Q: Queue>(from: &mut Q, to: &mut Q) {
///     while !to.is_full() {
///         let Some(item) = from.pop() else { break };
///         assert!(to.try_push(item).is_ok());
///     }
/// }
///
/// let mut from = std::collections::VecDeque::from([1, 2]);
/// let mut to = Default::default();
/// transfer(&mut from, &mut to);
/// assert_eq!(to, [1, 2]);
/// ```
pub trait Queue {
    /// What the queue holds.
    type Item;

    /// Adds an item, or hands it back if the queue is full.
    #[doc(alias = "offer")]
    fn try_push(&mut self, item: Self::Item) -> Result<(), Full<Self::Item>>;

    /// Removes the next item.
    #[doc(alias = "poll")]
    fn pop(&mut self) -> Option<Self::Item>;

    /// The item that [`pop`](Self::pop) would remove.
    #[doc(alias = "element")]
    fn peek(&self) -> Option<&Self::Item>;

    /// The number of items.
    #[doc(alias = "size")]
    fn len(&self) -> usize;

    /// The most items the queue will hold; `None` if it is unbounded.
    fn capacity(&self) -> Option<usize>;

    /// Whether the queue holds no items.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the queue has reached its bound.
    fn is_full(&self) -> bool {
        self.capacity().is_some_and(|bound| self.len() >= bound)
    }

    /// Removes the item that should give way to `newcomer` when the queue is full, or returns
    /// `None` if the newcomer itself should.
    ///
    /// By default that is the next item, which in a FIFO queue is the oldest. A priority queue
    /// gives up whichever would leave last.
    fn evict_for(&mut self, newcomer: &Self::Item) -> Option<Self::Item> {
        let _ = newcomer;
        self.pop()
    }

    /// Shows every item to `visit`, in pop order, and changes nothing.
    ///
    /// The default pops all items and pushes them back, twice, which restores a FIFO queue, a
    /// stack or a priority queue. Override it if the queue can do better, or has another order.
    fn visit_in_order(&mut self, visit: &mut dyn FnMut(&Self::Item)) {
        rotate::with_items(self, |items| items.iter().for_each(visit));
    }

    /// Moves the items that `select` accepts to `removed`, and drops none.
    ///
    /// `select` sees each item once. The default works like that of
    /// [`visit_in_order`](Self::visit_in_order).
    fn remove_where(
        &mut self,
        select: &mut dyn FnMut(&Self::Item) -> bool,
        removed: &mut Vec<Self::Item>,
    ) {
        rotate::with_items(self, |items| {
            crate::internal::extract(items, select, |item| removed.push(item));
        });
    }

    /// Whether `test` accepts any item. Changes nothing.
    ///
    /// The default calls [`visit_in_order`](Self::visit_in_order). Override it to stop early.
    fn any_item(&mut self, test: &mut dyn FnMut(&Self::Item) -> bool) -> bool {
        let mut found = false;
        self.visit_in_order(&mut |item| found = found || test(item));
        found
    }

    /// Moves one item that `select` accepts to `removed`: in a FIFO queue, the oldest.
    ///
    /// The default calls [`remove_where`](Self::remove_where). Override it to stop early.
    fn remove_first_where(
        &mut self,
        select: &mut dyn FnMut(&Self::Item) -> bool,
        removed: &mut Vec<Self::Item>,
    ) {
        let mut found = false;
        let mut first = |item: &Self::Item| {
            let is_first = !found && select(item);
            found |= is_first;
            is_first
        };
        self.remove_where(&mut first, removed);
    }

    /// One step of clearing a shared queue: moves `count` items to `removed`, in any order, for the
    /// caller to drop. It may move more if that takes no memory.
    ///
    /// The last `newcomers` pushes came after the clearing began, and their items should stay. The
    /// default pops, which spares them in a FIFO queue.
    fn discard_into(&mut self, count: usize, newcomers: usize, removed: &mut Vec<Self::Item>) {
        let _ = newcomers;
        removed.extend((0..count).map_while(|_| self.pop()));
    }

    /// Which structure this is, for a wrapper that is named after it.
    #[doc(hidden)]
    fn __family(&self) -> Family {
        Family::Other
    }

    /// Drops the next `count` items, so that an owning iterator can skip as std's do.
    #[doc(hidden)]
    fn __skip(&mut self, count: usize) {
        (0..count).map_while(|_| self.pop()).for_each(drop);
    }
}

/// A FIFO [`Queue`] that can also be pushed at the front and popped at the back.
///
/// ```
/// use queue_core::Deque;
///
/// fn rotate_right(deque: &mut dyn Deque<Item = char>) {
///     if let Some(last) = deque.pop_back() {
///         assert!(deque.try_push_front(last).is_ok());
///     }
/// }
///
/// let mut letters = std::collections::VecDeque::from(['a', 'b', 'c']);
/// rotate_right(&mut letters);
/// assert_eq!(letters, ['c', 'a', 'b']);
/// ```
pub trait Deque: Queue {
    /// Adds an item that will be popped next, or hands it back if the deque is full.
    #[doc(alias = "offerFirst")]
    fn try_push_front(&mut self, item: Self::Item) -> Result<(), Full<Self::Item>>;

    /// Removes the item at the back.
    #[doc(alias = "pollLast")]
    fn pop_back(&mut self) -> Option<Self::Item>;

    /// The item at the back.
    #[doc(alias = "peekLast")]
    fn peek_back(&self) -> Option<&Self::Item>;

    /// Drops the last `count` items.
    #[doc(hidden)]
    fn __skip_back(&mut self, count: usize) {
        (0..count).map_while(|_| self.pop_back()).for_each(drop);
    }
}
