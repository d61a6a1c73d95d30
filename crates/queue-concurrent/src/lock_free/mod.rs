//! The algorithm of Michael and Scott (1996), with the pop of Doherty, Groves, Luchangco and Moir
//! (2004), which looks at the tail only after it has won its item.
#![expect(unsafe_code)]

mod collector;
#[cfg(all(test, loom))]
mod models;
mod nodes;
#[cfg(all(test, not(loom)))]
mod stalls;

use crate::sync::{AtomicPtr, MODEL};
use collector::pin;
use crossbeam_epoch::{self as epoch, Guard};
use crossbeam_utils::CachePadded;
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
/// - A node is retired only once `head` and `tail` have both left it. So a pinned thread may use
///   any node that it loaded from either, and those that follow.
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
        collector::prepare();
        let supply = Supply::new();
        // SAFETY: no other thread knows of the supply.
        let sentinel = unsafe { supply.node(MaybeUninit::uninit(), epoch::unprotected()) };
        Self {
            head: AtomicPtr::new(sentinel).into(),
            tail: AtomicPtr::new(sentinel).into(),
            supply,
        }
    }

    #[inline]
    pub(crate) fn push(&self, item: T) {
        let guard = pin();
        // SAFETY: the guard is pinned throughout, and the node is new.
        unsafe {
            let node = self.supply.node(MaybeUninit::new(item), &guard);
            let last = self.link(node);
            self.move_tail(last, node);
        }
    }

    /// Makes `node` the last, and returns its predecessor.
    ///
    /// # Safety
    /// The thread is pinned, and `node` is its own and holds an item.
    #[inline]
    unsafe fn link(&self, node: *mut Node<T>) -> *mut Node<T> {
        let mut backoff = Backoff::default();
        loop {
            let last = self.tail.load(Acquire);
            // SAFETY: `last` is allocated while we are pinned, and its number is fixed. `node` is
            // ours until the exchange publishes it.
            let linked = unsafe {
                let number = (*last).number.with(|number| *number).wrapping_add(1);
                (*node).number.with_mut(|own| *own = number);
                (*last).next.compare_exchange(ptr::null_mut(), node, Release, Acquire)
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
        // SAFETY: the guard is pinned.
        unsafe { self.pop_under(&pin()) }
    }

    /// # Safety
    /// `guard` is pinned, or no other thread uses the list.
    #[inline]
    unsafe fn pop_under(&self, guard: &Guard) -> Option<T> {
        let mut backoff = Backoff::default();
        loop {
            let sentinel = self.head.load(Acquire);
            // SAFETY: both nodes stay allocated under the guard. Only one pop can move the head off
            // `sentinel`, so the item is read once and the node is retired once. By then the tail
            // has left it: either we see to that, or `first` has a successor, which was linked by a
            // push that found the tail at `first`.
            unsafe {
                let first = (*sentinel).next.load(Acquire);
                if first.is_null() {
                    return None;
                }
                if self.head.compare_exchange(sentinel, first, AcqRel, Acquire).is_ok() {
                    let item = (*first).item.with_mut(|item| item.read().assume_init());
                    if (*first).next.load(Acquire).is_null() && self.tail.load(Acquire) == sentinel
                    {
                        self.move_tail(sentinel, first);
                    }
                    Node::retire(sentinel, guard);
                    return Some(item);
                }
            }
            backoff.pause();
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        let _pinned = pin();
        // SAFETY: the sentinel is allocated while we are pinned.
        unsafe { (*self.head.load(Acquire)).next.load(Acquire).is_null() }
    }

    pub(crate) fn len(&self) -> usize {
        let _pinned = pin();
        // The head first, so that the last node cannot be older than it.
        let (sentinel, tail) = (self.head.load(Acquire), self.tail.load(Acquire));
        // SAFETY: both nodes are allocated while we are pinned, and their numbers are fixed.
        unsafe {
            let [popped, pushed] =
                [sentinel, tail].map(|node| (*node).number.with(|number| *number));
            let lag = usize::from(!(*tail).next.load(Acquire).is_null());
            pushed.wrapping_add(lag).wrapping_sub(popped)
        }
    }
}

impl<T> Drop for List<T> {
    fn drop(&mut self) {
        // SAFETY: the list is being dropped, so no other thread uses it.
        let drop_next = || unsafe { self.pop_under(epoch::unprotected()) }.is_some();
        // SAFETY: only the sentinel is left, and the list is not used again.
        drop_all(drop_next, || unsafe {
            Node::retire(self.head.load(Acquire), epoch::unprotected())
        });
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
