use super::error::SendError;
use super::shared::Unbounded;
use queue_blocking::channel::{self, internal::send_unbounded};
use std::sync::Arc;

/// The sending half of an [`unbounded_channel`](super::unbounded_channel).
pub struct UnboundedSender<T> {
    pub(super) channel: channel::Sender<T>,
    pub(super) shared: Arc<Unbounded>,
}

impl<T> UnboundedSender<T> {
    /// Sends a message. It never waits, so threads and tasks alike can call it.
    #[inline]
    pub fn send(&self, message: T) -> Result<(), SendError<T>> {
        send_unbounded(&self.channel, message).map_err(SendError)
    }

    /// Ends once the receiver has been closed or dropped.
    ///
    /// # Cancel safety
    /// It is cancel safe.
    pub async fn closed(&self) {
        self.channel.closed_async().await;
    }

    /// Whether the receiver has been closed or dropped.
    pub fn is_closed(&self) -> bool {
        self.channel.is_closed()
    }
}

debug_as!(UnboundedSender<T> => "UnboundedSender { .. }");
