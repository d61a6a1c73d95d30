use super::error::SendError;
use queue_blocking::channel::internal::MailSender;

/// The sending half of an [`unbounded_channel`](super::unbounded_channel).
pub struct UnboundedSender<T>(pub(super) MailSender<T>);

impl<T> UnboundedSender<T> {
    /// Sends a message. It never waits, so threads and tasks alike can call it.
    #[inline]
    pub fn send(&self, message: T) -> Result<(), SendError<T>> {
        self.0.send(message).map_err(SendError)
    }

    /// Ends once the receiver has been closed or dropped.
    ///
    /// # Cancel safety
    /// It is cancel safe.
    pub async fn closed(&self) {
        self.0.slots().closed_async().await;
    }

    /// Whether the receiver has been closed or dropped.
    pub fn is_closed(&self) -> bool {
        self.0.is_closed()
    }
}

debug_as!(UnboundedSender<T> => "UnboundedSender { .. }");
