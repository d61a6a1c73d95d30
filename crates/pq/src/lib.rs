// These come first, and so win over the README's own links, which lead to source files.
//! [`Heap`]: Heap
//! [`QuickHeap`]: QuickHeap
//! [`StableHeap`]: StableHeap
//! [`MinMaxHeap`]: MinMaxHeap
//! [`IndexedHeap`]: IndexedHeap
//! [`SortedQueue`]: SortedQueue
//! [`UnsortedQueue`]: UnsortedQueue
#![cfg_attr(feature = "keyed", doc = " [`KeyedHeap`]: KeyedHeap")]
#![cfg_attr(not(feature = "keyed"), doc = " [`KeyedHeap`]: crate")]
//!
#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;
#[cfg(feature = "keyed")]
extern crate std;

mod api;
mod choose;
mod compare;
mod heap;
mod indexed;
mod iter;
#[cfg(feature = "keyed")]
pub mod keyed;
mod list;
mod min_max;
mod quick;
mod runs;
mod sift;
mod stable;
mod store;
#[cfg(feature = "serde")]
mod stored;
mod tagged;

pub use compare::{ByFn, ByKey, Compare, Max, Min};
pub use heap::{Heap, PeekMut};
pub use indexed::{Handle, IndexedHeap};
pub use iter::{Drain, Iter};
#[cfg(feature = "keyed")]
#[doc(inline)]
pub use keyed::KeyedHeap;
pub use list::{SortedQueue, UnsortedQueue};
pub use min_max::MinMaxHeap;
#[doc(inline)]
pub use queue_core::internal::Drain as DrainSorted;
pub use queue_core::{CapacityError, Full, Queue};
pub use quick::QuickHeap;
pub use stable::StableHeap;
#[cfg(feature = "serde")]
pub use stored::as_sequence;
