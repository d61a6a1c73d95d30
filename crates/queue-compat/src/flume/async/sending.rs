use crate::flume::error::send_error;
use crate::flume::{SendError, Sender, TrySendError};
use futures_core::future::FusedFuture;
use futures_sink::Sink;
use queue_blocking::channel;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

/// Sends one message. It is not cancel safe: if it is dropped while it waits, the message has been sent
/// if room had come by then, and is otherwise dropped.
#[must_use = "futures do nothing unless you `.await` or poll them"]
pub struct SendFut<'a, T> {
    target: Target<'a, T>,
    is_waiting: bool,
}

/// A sink of messages. It holds one message until it is next polled, so flush it before you drop it.
pub struct SendSink<'a, T>(SendFut<'a, T>);

enum Target<'a, T> {
    Borrowed(&'a Sender<T>, Option<channel::SendFuture<'a, T>>),
    Owned(Sender<T>, Progress<T>),
}

enum Progress<T> {
    Untried(T),
    /// A future cannot borrow the sender beside it, so the wait is made through a clone.
    Waiting(Box<channel::SendSink<T>>),
    Done,
}

impl<T> Sender<T> {
    /// Sends a message, suspending the task until there is room.
    ///
    /// # Cancel safety
    /// It is not cancel safe: see [`SendFut`].
    #[inline]
    pub fn send_async(&self, item: T) -> SendFut<'_, T> {
        SendFut::new(Target::Borrowed(self, Some(self.0.send_async(item))))
    }

    /// [`send_async`](Self::send_async), with a future that owns this handle.
    pub fn into_send_async<'a>(self, item: T) -> SendFut<'a, T> {
        SendFut::new(Target::Owned(self, Progress::Untried(item)))
    }

    /// A sink that sends to this channel.
    pub fn sink(&self) -> SendSink<'_, T> {
        SendSink(SendFut::new(Target::Borrowed(self, None)))
    }

    /// [`sink`](Self::sink), with a sink that owns this handle.
    pub fn into_sink<'a>(self) -> SendSink<'a, T> {
        SendSink(SendFut::new(Target::Owned(self, Progress::Done)))
    }
}

impl<T> Progress<T> {
    #[inline(never)]
    fn poll(&mut self, sender: &Sender<T>, cx: &mut Context<'_>) -> Poll<Result<(), SendError<T>>> {
        let mut sink = match std::mem::replace(self, Self::Done) {
            Self::Done => return Poll::Ready(Ok(())),
            Self::Waiting(sink) => sink,
            Self::Untried(message) => match sender.try_send(message) {
                Err(TrySendError::Full(message)) => {
                    let mut sink = Box::new(sender.0.clone().into_sink());
                    Pin::new(&mut *sink).start_send(message).map_err(send_error)?;
                    sink
                }
                sent => return Poll::Ready(sent.map_err(|error| SendError(error.into_inner()))),
            },
        };
        let sent = Pin::new(&mut *sink).poll_flush(cx).map_err(send_error);
        if sent.is_pending() {
            *self = Self::Waiting(sink);
        }
        sent
    }
}

impl<'a, T> SendFut<'a, T> {
    #[inline]
    fn new(target: Target<'a, T>) -> Self {
        Self { target, is_waiting: false }
    }

    #[cold]
    fn poll_once_more(&mut self) {
        _ = Pin::new(self).poll(&mut Context::from_waker(Waker::noop()));
    }

    fn handle(&self) -> &Sender<T> {
        match &self.target {
            Target::Borrowed(sender, _) => sender,
            Target::Owned(sender, _) => sender,
        }
    }
}

/// The message is only ever moved.
impl<T> Unpin for SendFut<'_, T> {}

impl<T> Future for SendFut<'_, T> {
    type Output = Result<(), SendError<T>>;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let sent = match &mut self.target {
            Target::Borrowed(_, Some(future)) if !future.is_terminated() => {
                Pin::new(future).poll(cx).map_err(send_error)
            }
            Target::Borrowed(..) => Poll::Ready(Ok(())),
            Target::Owned(sender, progress) => progress.poll(sender, cx),
        };
        self.is_waiting = sent.is_pending();
        sent
    }
}

/// In flume a receiver that makes room moves the waiting message in, whether or not its sender ever
/// runs again. One last poll has the same effect.
impl<T> Drop for SendFut<'_, T> {
    #[inline]
    fn drop(&mut self) {
        if self.is_waiting {
            self.poll_once_more();
        }
    }
}

impl<T> FusedFuture for SendFut<'_, T> {
    fn is_terminated(&self) -> bool {
        self.is_disconnected()
    }
}

impl<T> SendSink<'_, T> {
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
        match &mut self.0.target {
            Target::Borrowed(sender, future) => *future = Some(sender.0.send_async(item)),
            Target::Owned(_, progress) => *progress = Progress::Untried(item),
        }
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
        match &self.0.target {
            Target::Borrowed(sender, _) => sender.sink(),
            Target::Owned(sender, _) => sender.clone().into_sink(),
        }
    }
}

about_the_channel!(SendFut, SendSink);
debug_as!(SendFut<'_, T> => "SendFut", SendSink<'_, T> => "SendSink");
unwind_safe!(SendFut<'_, T>);
