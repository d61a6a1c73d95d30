//! The algorithm of Michael and Scott (1996), with the pop of Doherty, Groves, Luchangco and Moir
//! (2004), which looks at the tail only after it has won its item.
#![expect(unsafe_code)]

mod hazards;
#[cfg(all(test, loom))]
mod models;
mod nodes;
#[cfg(all(test, not(loom)))]
mod stalls;

use crate::sync::{AtomicPtr, MODEL};
use crossbeam_utils::CachePadded;
use hazards::Guard;
use nodes::{Node, Supply};
use queue_core::internal::drop_all;
use std::mem::MaybeUninit;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};
use std::{hint, ptr};

/// A singly linked list whose first node is a sentinel.
///
/// - A push takes effect when it links its node after the last one. It then moves `tail`, so `tail`
///   is the last node or the one before it. Any thread that finds it lagging moves it.
/// - A pop takes effect when it moves `head` to the next node. That makes the node the sentinel,
///   and the pop the owner of its item.
/// - A node is given back only once `head` and `tail` have both left it. So a call may use a node
///   that it has protected through either.
pub(crate) struct List<T> {
    head: CachePadded<AtomicPtr<Node<T>>>,
    tail: CachePadded<AtomicPtr<Node<T>>>,
    supply: Supply<T>,
}

// SAFETY: the list owns its items, and moves each to one thread.
unsafe impl<T: Send> Send for List<T> {}
// SAFETY: through `&self` an item can be moved in or out, but never borrowed.
unsafe impl<T: Send> Sync for List<T> {}

impl<T> List<T> {
    pub(crate) fn new() -> Self {
        let supply = Supply::new();
        let (_, sentinel) = supply.node(MaybeUninit::uninit());
        Self {
            head: AtomicPtr::new(sentinel).into(),
            tail: AtomicPtr::new(sentinel).into(),
            supply,
        }
    }

    #[inline]
    pub(crate) fn push(&self, item: T) {
        let (guard, node) = self.supply.node(MaybeUninit::new(item));
        // SAFETY: they come from the supply together.
        let last = unsafe { self.link(node, &guard) };
        self.move_tail(last, node);
    }

    /// Makes `node` the last, and returns its predecessor, which `guard` then protects too.
    ///
    /// # Safety
    /// `node` is new and holds an item, and the guard's first place protects its block.
    #[inline]
    unsafe fn link(&self, node: *mut Node<T>, guard: &Guard<'_>) -> *mut Node<T> {
        let mut backoff = Backoff::default();
        loop {
            // SAFETY: `last` is protected, with our block or by itself, and its number is fixed.
            // `node` is ours until the exchange publishes it.
            let (last, linked) = unsafe {
                let mut last = self.tail.load(Acquire);
                if !Node::at(node).is_beside(last) {
                    last = guard.protect_second(&self.tail);
                }
                let number = Node::at(last).number.with(|number| *number).wrapping_add(1);
                Node::at(node).number.with_mut(|own| *own = number);
                (
                    last,
                    Node::at(last).next.compare_exchange(ptr::null_mut(), node, Release, Acquire),
                )
            };
            match linked {
                Ok(_) => return last,
                // Another push got there first. Finish it rather than wait for it.
                Err(newer) => self.move_tail(last, newer),
            }
            backoff.pause();
        }
    }

    /// Moves the tail from `from` to its successor `to`, unless another thread already has.
    #[inline]
    fn move_tail(&self, from: *mut Node<T>, to: *mut Node<T>) {
        let _ = self.tail.compare_exchange(from, to, Release, Acquire);
    }

    #[inline]
    pub(crate) fn pop(&self) -> Option<T> {
        let (guard, mut sentinel) = self.supply.at_the_head.protect(&self.head);
        let mut backoff = Backoff::default();
        let first = loop {
            // SAFETY: the guard protects it.
            let first = unsafe { Node::at(sentinel) }.next.load(Acquire);
            if first.is_null() {
                return None;
            }
            // If the exchange succeeds, `first` is given back only by a pop that has seen it, and so
            // this too.
            guard.show_second(first);
            if self.head.compare_exchange(sentinel, first, AcqRel, Acquire).is_ok() {
                break first;
            }
            backoff.pause();
            sentinel = guard.protect_first(&self.head);
        };
        // SAFETY: the guard protects `first`. Only one pop can move the head off `sentinel`, so the
        // item is read once and the node is given back once. By then the tail has left it: either we
        // see to that, or `first` has a successor, which was linked by a push that found the tail at
        // `first`.
        unsafe {
            let item = Node::at(first).item.with_mut(|item| item.read().assume_init());
            let is_last = Node::at(first).next.load(Acquire).is_null();
            if is_last && self.tail.load(Acquire) == sentinel {
                self.move_tail(sentinel, first);
            }
            // Or this very call would keep the sentinel's block from being freed.
            drop(guard);
            self.supply.take_back(sentinel);
            Some(item)
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        let (_guard, sentinel) = self.supply.at_the_head.protect(&self.head);
        // SAFETY: the guard protects it.
        unsafe { Node::at(sentinel) }.next.load(Acquire).is_null()
    }

    pub(crate) fn len(&self) -> usize {
        // The head first, so that the last node cannot be older than it.
        let (guard, sentinel) = self.supply.at_the_head.protect(&self.head);
        let tail = guard.protect_second(&self.tail);
        // SAFETY: the guard protects both nodes, and their numbers are fixed.
        unsafe {
            let popped = Node::at(sentinel).number.with(|number| *number);
            let pushed = Node::at(tail).number.with(|number| *number);
            let lag = usize::from(!Node::at(tail).next.load(Acquire).is_null());
            pushed.wrapping_add(lag).wrapping_sub(popped)
        }
    }
}

impl<T> Drop for List<T> {
    fn drop(&mut self) {
        // SAFETY: only the sentinel is left by then, and the list is not used again.
        let give_back = || unsafe { self.supply.take_back(self.head.load(Acquire)) };
        drop_all(|| self.pop().is_some(), give_back);
    }
}

/// A short pause after losing a race, which lets the winner keep the cache line for a few calls.
/// It is bounded and depends on no other thread, so it is not a wait.
#[derive(Default)]
struct Backoff(u32);

impl Backoff {
    #[inline]
    fn pause(&mut self) {
        if !MODEL {
            (0..64 << self.0).for_each(|_| hint::spin_loop());
            self.0 = (self.0 + 1).min(2);
        }
    }
}
