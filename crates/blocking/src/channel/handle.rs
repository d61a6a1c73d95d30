//! Counts the handles of each kind, and disconnects when either count reaches zero.

use super::flavor::Flavor;
use crate::Blocking;
use crate::sync::{Arc, AtomicUsize};
use crate::wait::Side;
use std::ops::Deref;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

struct Shared<T> {
    queue: Blocking<T, Flavor<T>>,
    /// Live handles by [`Side`]. Each holds the `Arc`, whose own overflow check covers these.
    handles: [AtomicUsize; 2],
}

pub(super) struct Handle<T> {
    shared: Arc<Shared<T>>,
    side: Side,
}

/// The first sending and receiving handles of a new channel.
pub(super) fn pair<T>(flavor: Flavor<T>) -> (Handle<T>, Handle<T>) {
    let handles = [AtomicUsize::new(1), AtomicUsize::new(1)];
    let shared = Arc::new(Shared { queue: Blocking::with_protocol(flavor), handles });
    (Handle { shared: shared.clone(), side: Side::Push }, Handle { shared, side: Side::Pop })
}

impl<T> Handle<T> {
    pub(super) fn same_channel(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }

    fn count(&self) -> &AtomicUsize {
        &self.shared.handles[self.side as usize]
    }
}

impl<T> Deref for Handle<T> {
    type Target = Blocking<T, Flavor<T>>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.shared.queue
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        let shared = self.shared.clone();
        self.count().fetch_add(1, Relaxed);
        Self { shared, side: self.side }
    }
}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        if self.count().fetch_sub(1, AcqRel) == 1 {
            self.close();
            // Nobody can receive these now, and one may hold the sender that a caller waits on.
            if self.side == Side::Pop {
                self.clear();
            }
        }
    }
}

/// The methods and traits that senders and receivers have in common.
macro_rules! common_to_handles {
    ($handle:ident) => {
        impl<T> $handle<T> {
            /// The number of queued messages.
            pub fn len(&self) -> usize {
                self.0.len()
            }

            /// Whether no message is queued.
            pub fn is_empty(&self) -> bool {
                self.0.is_empty()
            }

            /// Whether the channel has reached its bound.
            pub fn is_full(&self) -> bool {
                self.0.is_full()
            }

            /// The most messages the channel will hold; `None` if it is unbounded.
            pub fn capacity(&self) -> Option<usize> {
                self.0.capacity()
            }

            /// Whether both handles belong to one channel.
            pub fn same_channel(&self, other: &Self) -> bool {
                self.0.same_channel(&other.0)
            }

            /// Shows the next message to `look` without removing it. `look` runs under a lock, so
            /// it must not use the channel.
            pub fn peek_with<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
                self.0.peek_with(look)
            }

            /// Disconnects the channel for every handle. Queued messages can still be received.
            /// True for the call that closed it.
            pub fn close(&self) -> bool {
                self.0.close()
            }

            /// Whether the channel has been closed or disconnected.
            pub fn is_closed(&self) -> bool {
                self.0.is_closed()
            }
        }

        impl<T> Clone for $handle<T> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<T> std::fmt::Debug for $handle<T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($handle)).finish_non_exhaustive()
            }
        }
    };
}

pub(super) use common_to_handles;
