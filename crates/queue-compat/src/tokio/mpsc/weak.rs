//! Weak senders, and what both kinds of sender say about their channel.

use super::{Sender, UnboundedSender};
use queue_blocking::channel::internal::WeakMailSender;

macro_rules! senders {
    ($strong:ident, $weak:ident) => {
        /// A sender that does not keep its channel open.
        pub struct $weak<T>(WeakMailSender<T>);

        impl<T> $strong<T> {
            /// A handle that can become a sender for as long as another sender exists.
            #[must_use = "this makes a new handle, and leaves the sender as it is"]
            pub fn downgrade(&self) -> $weak<T> {
                $weak(self.0.downgrade())
            }

            /// Whether both senders belong to one channel.
            pub fn same_channel(&self, other: &Self) -> bool {
                self.0.is_the_same_as(&other.0)
            }
        }

        impl<T> Clone for $strong<T> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<T> $weak<T> {
            /// A sender, unless the last one has been dropped.
            pub fn upgrade(&self) -> Option<$strong<T>> {
                self.0.upgrade().map($strong)
            }
        }

        impl<T> Clone for $weak<T> {
            fn clone(&self) -> Self {
                Self(self.0.downgrade())
            }
        }

        senders!(counts $strong);
        senders!(counts $weak);
    };
    (counts $name:ident) => {
        impl<T> $name<T> {
            /// How many senders the channel has, not counting weak ones.
            pub fn strong_count(&self) -> usize {
                self.0.sender_count()
            }

            /// The number of queued messages. tokio has this only on its receivers.
            pub fn len(&self) -> usize {
                self.0.len()
            }

            /// Whether no message is queued. tokio has this only on its receivers.
            pub fn is_empty(&self) -> bool {
                self.0.is_empty()
            }

            /// How many weak senders the channel has.
            pub fn weak_count(&self) -> usize {
                self.0.weak_sender_count()
            }
        }
    };
}

senders!(Sender, WeakSender);
senders!(UnboundedSender, WeakUnboundedSender);
debug_as!(WeakSender<T> => "WeakSender", WeakUnboundedSender<T> => "WeakUnboundedSender");
