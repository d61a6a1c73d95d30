use super::Held;
use crate::flume::error::send_error;
use crate::flume::{SendError, Sender};
use futures_core::future::FusedFuture;
use futures_sink::Sink;
use queue_blocking::channel::internal::SendWait;
use std::pin::Pin;
use std::task::{Context, Poll};

/// Sends one message. It is not cancel safe: if it is dropped while it waits, the message has been sent
/// if room had come for it by then, and is otherwise dropped.
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct SendFut<'a, T> {
    sender: Held<'a, Sender<T>>,
    message: Option<T>,
    wait: SendWait,
}

/// A sink of messages. It holds one message until it is next polled, so flush it before you drop it.
pub struct SendSink<'a, T>(SendFut<'a, T>);

impl<T> Sender<T> {
    /// Sends a message, suspending the task until there is room.
    ///
    /// # Cancel safety
    /// It is not cancel safe: see [`SendFut`].
    #[inline]
    pub fn send_async(&self, item: T) -> SendFut<'_, T> {
        SendFut { sender: Held::Borrowed(self), message: Some(item), wait: SendWait::NEW }
    }

    /// [`send_async`](Self::send_async), with a future that owns this handle.
    pub fn into_send_async<'a>(self, item: T) -> SendFut<'a, T> {
        SendFut { sender: Held::Owned(self), message: Some(item), wait: SendWait::NEW }
    }

    /// A sink that sends to this channel.
    pub fn sink(&self) -> SendSink<'_, T> {
        SendSink::new(Held::Borrowed(self))
    }

    /// [`sink`](Self::sink), with a sink that owns this handle.
    pub fn into_sink<'a>(self) -> SendSink<'a, T> {
        SendSink::new(Held::Owned(self))
    }
}

impl<T> SendFut<'_, T> {
    #[inline(always)]
    fn give_up(&mut self) {
        self.wait.cancel(&self.sender.get().0, &mut self.message);
    }

    fn handle(&self) -> &Sender<T> {
        self.sender.get()
    }
}

/// The message is only ever moved.
impl<T> Unpin for SendFut<'_, T> {}

impl<T> Future for SendFut<'_, T> {
    type Output = Result<(), SendError<T>>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { sender, message, wait } = &mut *self;
        wait.poll_send(&sender.get().0, message, cx).map_err(send_error)
    }
}

impl<T> Drop for SendFut<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.give_up();
    }
}

impl<T> FusedFuture for SendFut<'_, T> {
    fn is_terminated(&self) -> bool {
        self.is_disconnected()
    }
}

impl<'a, T> SendSink<'a, T> {
    fn new(sender: Held<'a, Sender<T>>) -> Self {
        Self(SendFut { sender, message: None, wait: SendWait::NEW })
    }

    fn handle(&self) -> &Sender<T> {
        self.0.handle()
    }

    /// The handle that this sink sends through.
    pub fn sender(&self) -> &Sender<T> {
        self.handle()
    }

    /// Whether both sinks send to one channel.
    pub fn same_channel(&self, other: &Self) -> bool {
        self.handle().same_channel(other.handle())
    }
}

impl<T> Sink<T> for SendSink<'_, T> {
    type Error = SendError<T>;

    fn poll_ready(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.poll_flush(cx)
    }

    fn start_send(mut self: Pin<&mut Self>, item: T) -> Result<(), Self::Error> {
        self.0.give_up();
        self.0.message = Some(item);
        Ok(())
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        Pin::new(&mut self.0).poll(cx)
    }

    fn poll_close(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.poll_flush(cx)
    }
}

impl<T> Clone for SendSink<'_, T> {
    fn clone(&self) -> Self {
        Self::new(self.0.sender.clone())
    }
}

about_the_channel!(SendFut, SendSink);
debug_as!(SendFut<'_, T> => "SendFut", SendSink<'_, T> => "SendSink");
unwind_safe!(SendFut<'_, T>);
