//! Counts the handles of each kind, and disconnects when either count reaches zero.
#![expect(unsafe_code)]

use super::flavor::Flavor;
use crate::Blocking;
use crate::protocol::Protocol;
use crate::wait::Side;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr;
use std::sync::atomic::Ordering::AcqRel;

pub(super) const SENDING: usize = Side::Push as usize;
pub(super) const RECEIVING: usize = Side::Pop as usize;

/// A counted reference to one side of a channel.
///
/// The handles of a side are copies of one [`Flavor`], which the last of them drops. So a clone or a
/// drop is one atomic step.
pub(super) struct Handle<T, const SIDE: usize>(ManuallyDrop<Blocking<T, Flavor<T>>>);

/// The compiler would find the same by itself, but only after a walk through the whole channel. For
/// messages that hold each other's handles, those walks add up to its recursion limit.
macro_rules! thread_safe {
    ($($handle:ident),+) => {$(
        // SAFETY: all that it holds beside plain data is a `Flavor`, which is so, as asserted below.
        unsafe impl<T: Send> Send for super::$handle<T> {}
        // SAFETY: as above.
        unsafe impl<T: Send> Sync for super::$handle<T> {}
    )+};
}

thread_safe!(Sender, Receiver, WeakSender, WeakReceiver);

#[cfg(not(all(test, loom)))]
fn _a_flavor_is_thread_safe<T: Send>(flavor: Flavor<T>) -> impl Send + Sync {
    flavor
}

/// The first sending and receiving handles of a new channel.
#[inline]
pub(super) fn pair<T>(flavor: Flavor<T>) -> (Handle<T, SENDING>, Handle<T, RECEIVING>) {
    let [sending, receiving] = flavor.into_two();
    (Handle::sole(sending), Handle::sole(receiving))
}

impl<T, const SIDE: usize> Handle<T, SIDE> {
    /// The first handle of its side.
    #[inline]
    pub(super) const fn sole(flavor: Flavor<T>) -> Self {
        Self(ManuallyDrop::new(Blocking::with_protocol(flavor)))
    }

    /// # Safety
    /// The side's count has been raised for it, from above zero.
    #[inline]
    unsafe fn copy_of(flavor: &Flavor<T>) -> Self {
        // SAFETY: the side holds one reference, and only the last of its handles drops that.
        Self::sole(unsafe { ptr::read(flavor) })
    }

    /// Another handle, unless the last is gone.
    pub(super) fn revive(flavor: &Flavor<T>) -> Option<Self> {
        if flavor.header().is_some_and(|header| !header.count_an_upgrade(SIDE)) {
            return None;
        }
        // SAFETY: just done. `never` has no count, and holds nothing.
        Some(unsafe { Self::copy_of(flavor) })
    }

    pub(super) fn same_channel(&self, other: &Self) -> bool {
        self.protocol.header().map(std::ptr::from_ref)
            == other.protocol.header().map(std::ptr::from_ref)
    }
}

pub(super) fn count<T>(flavor: &Flavor<T>, side: usize) -> usize {
    flavor.header().map_or(1, |header| header.handles(side))
}

impl<T, const SIDE: usize> Deref for Handle<T, SIDE> {
    type Target = Blocking<T, Flavor<T>>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, const SIDE: usize> Clone for Handle<T, SIDE> {
    #[inline]
    fn clone(&self) -> Self {
        if let Some(header) = self.protocol.header() {
            header.count_a_clone(SIDE);
        }
        // SAFETY: as in `revive`.
        unsafe { Self::copy_of(&self.protocol) }
    }
}

impl<T, const SIDE: usize> Drop for Handle<T, SIDE> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { release(&self.protocol, SIDE) };
    }
}

/// # Safety
/// `flavor` is that of a handle of `side`, which is given up.
#[inline(never)]
unsafe fn release<T>(flavor: &Flavor<T>, side: usize) {
    let Some(header) = flavor.header() else { return };
    if header.end_if_sole(side).is_none_or(|count| count.fetch_sub(1, AcqRel) == 1) {
        // SAFETY: this was the side's last handle, so its reference is ours to drop.
        let flavor = unsafe { ptr::read(flavor) };
        if !flavor.is_closed() {
            flavor.close();
        }
        // Nobody can receive these now, and one may hold the sender that a caller waits on.
        if side == RECEIVING {
            flavor.clear();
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

            /// Whether the channel has reached its bound. Slots that permits hold are not counted.
            pub fn is_full(&self) -> bool {
                self.0.is_full()
            }

            /// The most messages the channel will hold; `None` if it is unbounded.
            pub fn capacity(&self) -> Option<usize> {
                self.0.capacity()
            }

            /// How many senders the channel has, not counting weak ones.
            pub fn sender_count(&self) -> usize {
                super::handle::count(&self.0.protocol, super::handle::SENDING)
            }

            /// How many receivers the channel has.
            pub fn receiver_count(&self) -> usize {
                super::handle::count(&self.0.protocol, super::handle::RECEIVING)
            }

            /// Whether both handles belong to one channel.
            pub fn same_channel(&self, other: &Self) -> bool {
                self.0.same_channel(&other.0)
            }

            /// Shows the next message to `look` without removing it. `look` runs under a lock, so
            /// it must not use the channel.
            ///
            /// ```
            /// let (sender, receiver) = queue_blocking::channel::bounded(4);
            /// sender.send_many(&mut vec![1, 2, 3]).unwrap();
            /// assert_eq!(receiver.peek_with(|first| *first), Some(1));
            /// ```
            pub fn peek_with<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
                self.0.peek_with(look)
            }

            /// Disconnects the channel for every handle. Queued messages can still be received.
            /// True for the call that closed it.
            ///
            /// ```
            /// let (sender, receiver) = queue_blocking::channel::bounded(4);
            /// sender.send_many(&mut vec![1, 2, 3]).unwrap();
            /// receiver.close();
            /// assert!(sender.send(4).is_err() && receiver.iter().eq([1, 2, 3]));
            /// ```
            pub fn close(&self) -> bool {
                self.0.close()
            }

            /// Whether the channel has been closed or disconnected.
            pub fn is_closed(&self) -> bool {
                self.0.is_closed()
            }

            /// Ends once the channel is closed or disconnected, even if messages are left. Sends
            /// and receives do not wake it.
            ///
            /// # Cancel safety
            /// It is cancel safe.
            ///
            /// ```
            /// let (sender, receiver) = queue_blocking::channel::bounded::<u8>(1);
            /// std::thread::spawn(move || drop(receiver));
            /// futures_executor::block_on(sender.closed_async());
            /// assert!(sender.is_closed());
            /// ```
            pub fn closed_async(&self) -> super::ClosedFuture<'_, T> {
                super::ClosedFuture::new(&self.0.protocol)
            }
        }

        impl<T> Clone for $handle<T> {
            fn clone(&self) -> Self {
                Self::new(self.0.clone())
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
