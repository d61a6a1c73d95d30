#![doc = include_str!("../README.md")]
#![no_std]

#[doc(hidden)]
pub mod internal;

/// The queue was full. Holds the refused item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Full<T>(pub T);
crate::__item_error!(struct Full => "the queue is full");
