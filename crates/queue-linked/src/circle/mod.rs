//! The one linked circle behind `LinkedQueue` and `LinkedDeque`.
//!
//! `BACK` is the number of backward links in a node: 0 for a singly linked circle, 1 for a doubly
//! linked one. Nodes are reached only through raw pointers, and a reference is made only to an
//! item, so no borrow of a node ever overlaps a change to its links.
#![expect(unsafe_code)]

mod links;
mod ops;
mod pool;

pub use links::{Links, LinksMut};
pub use ops::{Circle, Sweep};

use core::mem::MaybeUninit;
use core::ptr::NonNull;

type Link<T, const BACK: usize> = NonNull<Node<T, BACK>>;

struct Node<T, const BACK: usize> {
    next: Link<T, BACK>,
    previous: [Link<T, BACK>; BACK],
    /// Empty in the pool.
    item: MaybeUninit<T>,
}

/// Makes `second` follow `first`.
///
/// # Safety
/// Both nodes are allocated, and the caller has exclusive use of them.
#[inline]
unsafe fn join<T, const BACK: usize>(first: Link<T, BACK>, second: Link<T, BACK>) {
    // SAFETY: the caller's promise.
    unsafe {
        (*first.as_ptr()).next = second;
        (*second.as_ptr()).previous = [first; BACK];
    }
}
