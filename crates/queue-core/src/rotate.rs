//! Reaches every item of a queue that offers only push and pop.

use crate::Queue;
use alloc::vec::Vec;

/// Lends `edit` the items in pop order, then puts back those it left, even if it panics.
///
/// # Panics
/// If the queue does not take them all back.
pub(crate) fn with_items<Q: Queue + ?Sized>(queue: &mut Q, edit: impl FnOnce(&mut Vec<Q::Item>)) {
    let mut loan = Loan { items: Vec::with_capacity(queue.len()), queue };
    loan.take_all();
    edit(&mut loan.items);
    let lent = loan.items.len();
    drop(loan);
    let lost = lent.saturating_sub(queue.len());
    assert!(
        lost == 0,
        "this queue did not take back {lost} of the items that it had just given up; \
         it must override `visit_in_order` and `remove_where`"
    );
}

struct Loan<'a, Q: Queue + ?Sized> {
    queue: &'a mut Q,
    items: Vec<Q::Item>,
}

impl<Q: Queue + ?Sized> Loan<'_, Q> {
    fn take_all(&mut self) {
        self.items.extend(core::iter::from_fn(|| self.queue.pop()));
    }

    fn give_back(&mut self) {
        self.items.drain(..).for_each(|item| _ = self.queue.try_push(item));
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
