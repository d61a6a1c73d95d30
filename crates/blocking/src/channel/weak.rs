use super::flavor::Flavor;
use super::handle::{self, Handle, SENDING};
use super::{Receiver, Sender};
use crate::Blocking;
use std::fmt;

/// A sender that does not keep its channel open. Made by [`Sender::downgrade`].
///
/// It does keep the channel's allocation, though not its messages, which go with the last receiver.
/// Cloning and upgrading are O(1) and take no lock.
///
/// ```
/// let (sender, receiver) = queue_blocking::channel::unbounded();
/// let weak = sender.downgrade();
/// weak.upgrade().unwrap().send("note to self").unwrap();
/// drop(sender);
/// assert!(weak.upgrade().is_none() && receiver.iter().eq(["note to self"]));
/// ```
pub struct WeakSender<T>(Blocking<T, Flavor<T>>);

/// A receiver that does not keep its channel open, with the costs of a [`WeakSender`]. Made by
/// [`Receiver::downgrade`].
///
/// ```
/// let (sender, receiver) = queue_blocking::channel::unbounded::<u8>();
/// let weak = receiver.downgrade();
/// assert!(weak.upgrade().is_some());
/// drop(receiver);
/// assert!(weak.upgrade().is_none() && sender.is_closed());
/// ```
pub struct WeakReceiver<T>(Blocking<T, Flavor<T>>);

macro_rules! weak_handle {
    ($weak:ident, $strong:ident) => {
        impl<T> $strong<T> {
            /// A weak handle, which can become one of this kind for as long as another exists.
            pub fn downgrade(&self) -> $weak<T> {
                self.0.protocol.header().inspect(|header| header.note_a_weak_handle());
                $weak(Blocking::with_protocol(self.0.protocol.clone()))
            }
        }

        impl<T> $weak<T> {
            /// A handle, unless the last of its kind has been dropped. From then on it is always
            /// `None`. A call of `close` makes no difference.
            pub fn upgrade(&self) -> Option<$strong<T>> {
                Handle::revive(&self.0.protocol).map($strong::new)
            }

            /// The number of queued messages, for a gauge that must not keep the channel open.
            pub fn len(&self) -> usize {
                self.0.len()
            }

            /// Whether no message is queued.
            pub fn is_empty(&self) -> bool {
                self.0.is_empty()
            }

            /// How many senders the channel has, not counting weak ones.
            pub fn sender_count(&self) -> usize {
                handle::count(&self.0.protocol, SENDING)
            }
        }

        impl<T> Clone for $weak<T> {
            fn clone(&self) -> Self {
                Self(Blocking::with_protocol(self.0.protocol.clone()))
            }
        }

        impl<T> fmt::Debug for $weak<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($weak)).finish_non_exhaustive()
            }
        }
    };
}

weak_handle!(WeakSender, Sender);
weak_handle!(WeakReceiver, Receiver);
