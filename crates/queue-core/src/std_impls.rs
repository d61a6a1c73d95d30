//! The traits for the standard collections, and for boxes.

use crate::internal::extract_by_rotation;
use crate::{Deque, Full, Queue};
use alloc::boxed::Box;
use alloc::collections::{BinaryHeap, LinkedList, VecDeque};
use alloc::vec::Vec;

macro_rules! impl_for_std_deque {
    ($deque:ident, $remove_at:expr) => {
        impl<T> Queue for $deque<T> {
            type Item = T;

            fn try_push(&mut self, item: T) -> Result<(), Full<T>> {
                self.push_back(item);
                Ok(())
            }

            fn pop(&mut self) -> Option<T> {
                self.pop_front()
            }

            fn peek(&self) -> Option<&T> {
                self.front()
            }

            fn len(&self) -> usize {
                $deque::len(self)
            }

            fn capacity(&self) -> Option<usize> {
                None
            }

            fn visit_in_order(&mut self, visit: &mut dyn FnMut(&T)) {
                self.iter().for_each(visit);
            }

            fn remove_where(&mut self, select: &mut dyn FnMut(&T) -> bool, removed: &mut Vec<T>) {
                extract_by_rotation(self, select, |item| removed.push(item));
            }

            fn any_item(&mut self, test: &mut dyn FnMut(&T) -> bool) -> bool {
                self.iter().any(test)
            }

            fn remove_first_where(
                &mut self,
                select: &mut dyn FnMut(&T) -> bool,
                removed: &mut Vec<T>,
            ) {
                removed.extend(self.iter().position(select).and_then(|at| $remove_at(self, at)));
            }
        }

        impl<T> Deque for $deque<T> {
            fn try_push_front(&mut self, item: T) -> Result<(), Full<T>> {
                self.push_front(item);
                Ok(())
            }

            fn pop_back(&mut self) -> Option<T> {
                $deque::pop_back(self)
            }

            fn peek_back(&self) -> Option<&T> {
                self.back()
            }
        }
    };
}

impl_for_std_deque!(VecDeque, VecDeque::remove);
impl_for_std_deque!(LinkedList, unlink);

fn unlink<T>(list: &mut LinkedList<T>, position: usize) -> Option<T> {
    let mut rest = list.split_off(position);
    let item = rest.pop_front();
    list.append(&mut rest);
    item
}

impl<T: Ord> Queue for BinaryHeap<T> {
    type Item = T;

    fn try_push(&mut self, item: T) -> Result<(), Full<T>> {
        self.push(item);
        Ok(())
    }

    fn pop(&mut self) -> Option<T> {
        BinaryHeap::pop(self)
    }

    fn peek(&self) -> Option<&T> {
        BinaryHeap::peek(self)
    }

    fn len(&self) -> usize {
        BinaryHeap::len(self)
    }

    fn capacity(&self) -> Option<usize> {
        None
    }

    fn visit_in_order(&mut self, visit: &mut dyn FnMut(&T)) {
        BinaryHeap::from_iter(self.iter()).into_sorted_vec().into_iter().rev().for_each(visit);
    }

    fn remove_where(&mut self, select: &mut dyn FnMut(&T) -> bool, removed: &mut Vec<T>) {
        let places = self.iter().enumerate().filter(|(_, item)| select(item));
        remove_places(self, Vec::from_iter(places.map(|(place, _)| place)), removed);
    }

    fn any_item(&mut self, test: &mut dyn FnMut(&T) -> bool) -> bool {
        self.iter().any(test)
    }

    fn remove_first_where(&mut self, select: &mut dyn FnMut(&T) -> bool, removed: &mut Vec<T>) {
        remove_places(self, Vec::from_iter(self.iter().position(select)), removed);
    }

    /// Hands over the whole buffer.
    fn discard_into(&mut self, _: usize, _: usize, removed: &mut Vec<T>) {
        let mut items = core::mem::take(self).into_vec();
        core::mem::swap(removed, &mut items);
        removed.append(&mut items);
    }
}

/// Moves out the items at `places`, which are positions in `iter`, in rising order.
fn remove_places<T: Ord>(heap: &mut BinaryHeap<T>, places: Vec<usize>, removed: &mut Vec<T>) {
    match places[..] {
        [] => {}
        [0] => removed.extend(heap.pop()),
        _ => {
            let mut items = core::mem::take(heap).into_vec();
            removed.extend(places.into_iter().rev().map(|place| items.swap_remove(place)));
            // Unlike `from`, this leaves the items in the heap if a comparison panics.
            heap.extend(items);
        }
    }
}

impl<Q: Queue + ?Sized> Queue for Box<Q> {
    type Item = Q::Item;

    fn try_push(&mut self, item: Q::Item) -> Result<(), Full<Q::Item>> {
        Q::try_push(self, item)
    }

    fn pop(&mut self) -> Option<Q::Item> {
        Q::pop(self)
    }

    fn peek(&self) -> Option<&Q::Item> {
        Q::peek(self)
    }

    fn len(&self) -> usize {
        Q::len(self)
    }

    fn capacity(&self) -> Option<usize> {
        Q::capacity(self)
    }

    fn is_full(&self) -> bool {
        Q::is_full(self)
    }

    fn evict_for(&mut self, newcomer: &Q::Item) -> Option<Q::Item> {
        Q::evict_for(self, newcomer)
    }

    fn visit_in_order(&mut self, visit: &mut dyn FnMut(&Q::Item)) {
        Q::visit_in_order(self, visit);
    }

    fn remove_where(
        &mut self,
        select: &mut dyn FnMut(&Q::Item) -> bool,
        removed: &mut Vec<Q::Item>,
    ) {
        Q::remove_where(self, select, removed);
    }

    fn any_item(&mut self, test: &mut dyn FnMut(&Q::Item) -> bool) -> bool {
        Q::any_item(self, test)
    }

    fn remove_first_where(
        &mut self,
        select: &mut dyn FnMut(&Q::Item) -> bool,
        removed: &mut Vec<Q::Item>,
    ) {
        Q::remove_first_where(self, select, removed);
    }

    fn discard_into(&mut self, count: usize, newcomers: usize, removed: &mut Vec<Q::Item>) {
        Q::discard_into(self, count, newcomers, removed);
    }
}

impl<Q: Deque + ?Sized> Deque for Box<Q> {
    fn try_push_front(&mut self, item: Q::Item) -> Result<(), Full<Q::Item>> {
        Q::try_push_front(self, item)
    }

    fn pop_back(&mut self) -> Option<Q::Item> {
        Q::pop_back(self)
    }

    fn peek_back(&self) -> Option<&Q::Item> {
        Q::peek_back(self)
    }
}
