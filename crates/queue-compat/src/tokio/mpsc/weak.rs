//! Weak senders, and what both kinds of sender say about their number.

use super::shared::{Bounded, Unbounded};
use super::{Sender, UnboundedSender};
use queue_blocking::channel;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

macro_rules! senders {
    ($strong:ident, $weak:ident, $shared:ty) => {
        /// A sender that does not keep its channel open.
        pub struct $weak<T> {
            channel: channel::WeakSender<T>,
            shared: Arc<$shared>,
        }

        impl<T> $strong<T> {
            /// A handle that can become a sender for as long as another sender exists.
            #[must_use = "this makes a new handle, and leaves the sender as it is"]
            pub fn downgrade(&self) -> $weak<T> {
                $weak::new(self.channel.downgrade(), &self.shared)
            }

            /// Whether both senders belong to one channel.
            pub fn same_channel(&self, other: &Self) -> bool {
                self.channel.same_channel(&other.channel)
            }
        }

        impl<T> Clone for $strong<T> {
            fn clone(&self) -> Self {
                Self { channel: self.channel.clone(), shared: self.shared.clone() }
            }
        }

        impl<T> $weak<T> {
            fn new(channel: channel::WeakSender<T>, shared: &Arc<$shared>) -> Self {
                shared.weak.fetch_add(1, Relaxed);
                Self { channel, shared: shared.clone() }
            }

            /// A sender, unless the last one has been dropped.
            pub fn upgrade(&self) -> Option<$strong<T>> {
                Some($strong { channel: self.channel.upgrade()?, shared: self.shared.clone() })
            }
        }

        impl<T> Clone for $weak<T> {
            fn clone(&self) -> Self {
                Self::new(self.channel.clone(), &self.shared)
            }
        }

        impl<T> Drop for $weak<T> {
            fn drop(&mut self) {
                self.shared.weak.fetch_sub(1, Relaxed);
            }
        }

        senders!(counts $strong);
        senders!(counts $weak);
    };
    (counts $name:ident) => {
        impl<T> $name<T> {
            /// How many senders the channel has, not counting weak ones.
            pub fn strong_count(&self) -> usize {
                self.channel.sender_count()
            }

            /// How many weak senders the channel has.
            pub fn weak_count(&self) -> usize {
                self.shared.weak.load(Relaxed)
            }
        }
    };
}

senders!(Sender, WeakSender, Bounded);
senders!(UnboundedSender, WeakUnboundedSender, Unbounded);
debug_as!(WeakSender<T> => "WeakSender", WeakUnboundedSender<T> => "WeakUnboundedSender");
