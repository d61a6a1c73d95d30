//! Reaches every item of a queue that offers only push and pop.

use crate::Queue;
use alloc::vec::Vec;

/// Lends `edit` the items in pop order, then puts back those it left, even if it panics.
/// An item that the queue will not take back goes to `removed`.
pub(crate) fn with_items<Q: Queue + ?Sized>(
    queue: &mut Q,
    removed: &mut Vec<Q::Item>,
    edit: impl FnOnce(&mut Vec<Q::Item>, &mut Vec<Q::Item>),
) {
    let mut loan = Loan { items: Vec::with_capacity(queue.len()), queue, removed };
    loan.take_all();
    edit(&mut loan.items, loan.removed);
}

struct Loan<'a, Q: Queue + ?Sized> {
    queue: &'a mut Q,
    items: Vec<Q::Item>,
    removed: &'a mut Vec<Q::Item>,
}

impl<Q: Queue + ?Sized> Loan<'_, Q> {
    fn take_all(&mut self) {
        self.items.extend(core::iter::from_fn(|| self.queue.pop()));
    }

    fn give_back(&mut self) {
        let refused = self.items.drain(..).filter_map(|item| self.queue.try_push(item).err());
        self.removed.extend(refused.map(|full| full.0));
    }
}

impl<Q: Queue + ?Sized> Drop for Loan<'_, Q> {
    fn drop(&mut self) {
        self.give_back();
        // One pass turns a stack upside down; the second turns it back.
        self.take_all();
        self.give_back();
    }
}
