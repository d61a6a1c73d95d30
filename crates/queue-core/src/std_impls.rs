//! The traits for the standard collections, and for boxes.

use crate::internal::extract_by_rotation;
use crate::{Deque, Full, Queue};
use alloc::boxed::Box;
use alloc::collections::{BinaryHeap, LinkedList, VecDeque};
use alloc::vec::Vec;

macro_rules! impl_for_std_deque {
    ($deque:ident) => {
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

impl_for_std_deque!(VecDeque);
impl_for_std_deque!(LinkedList);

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
        let selected = Vec::from_iter(self.iter().map(select));
        if !selected.contains(&true) {
            return;
        }
        let (mut items, mut selected) = (core::mem::take(self).into_vec(), selected.into_iter());
        removed.extend(items.extract_if(.., |_| selected.next() == Some(true)));
        // Unlike `from`, this leaves the items in the heap if a comparison panics.
        self.extend(items);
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
