//! Futures, a stream and a sink. Each borrows its handle, or owns it if made by an `into_` method.
//!
//! ```
//! use futures_util::{SinkExt, StreamExt};
//!
//! # futures_executor::block_on(async {
//! let (sender, receiver) = queue_compat::flume::bounded(4);
//! sender.send_async(1).await.unwrap();
//! sender.into_sink().send(2).await.unwrap();
//! assert_eq!(receiver.stream().collect::<Vec<_>>().await, [1, 2]);
//! # });
//! ```

/// Passes questions about the channel on to `self.handle()`.
macro_rules! about_the_channel {
    ($($name:ident),+) => {$(
        impl<T> $name<'_, T> {
            /// Whether the other side has been dropped.
            pub fn is_disconnected(&self) -> bool {
                self.handle().is_disconnected()
            }

            /// Whether no message is queued.
            pub fn is_empty(&self) -> bool {
                self.handle().is_empty()
            }

            /// Whether the channel has reached its bound.
            pub fn is_full(&self) -> bool {
                self.handle().is_full()
            }

            /// The number of queued messages.
            pub fn len(&self) -> usize {
                self.handle().len()
            }

            /// The most messages that the channel will hold; `None` if it is unbounded.
            pub fn capacity(&self) -> Option<usize> {
                self.handle().capacity()
            }
        }
    )+};
}

/// A handle that a future borrows or owns.
#[derive(Clone)]
enum Held<'a, H> {
    Borrowed(&'a H),
    Owned(H),
}

impl<H> Held<'_, H> {
    #[inline(always)]
    fn get(&self) -> &H {
        match self {
            Self::Borrowed(handle) => handle,
            Self::Owned(handle) => handle,
        }
    }
}

mod receiving;
mod sending;

pub use receiving::{RecvFut, RecvStream};
pub use sending::{SendFut, SendSink};
