use super::flavor::Flavor;
use super::{SendError, Sender};
use crate::protocol::{Push, push_by_bias};
use crate::queue::tasks::Pusher;
use crate::wait::{Kind, Side, Stop, Wait};
use futures_sink::Sink;
use std::fmt;
use std::ops::Deref;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// A [`Sender`] as a [`Sink`]. Needs the `sink` feature.
///
/// A message that finds no room waits in the sink, which is not ready for another until that one
/// has gone. So `start_send` never fails for want of room, and a sink that is left idle holds no
/// slot. Flush or close it before you drop it, or that one message is dropped unsent. Closing the
/// sink drops its sender. Each message costs what [`Sender::send_async`] does.
///
/// ```
/// use futures_util::SinkExt;
///
/// let (sender, receiver) = queue_blocking::channel::bounded(4);
/// let mut sink = sender.into_sink();
/// futures_executor::block_on(async { (sink.send(1).await.unwrap(), sink.close().await.unwrap()) });
/// assert!(receiver.iter().eq([1]));
/// ```
#[must_use = "sinks do nothing unless polled"]
pub struct SendSink<T> {
    /// `None` once closed.
    pusher: Option<Pusher<Owned<T>, T>>,
    /// Whether a message has yet to be sent or returned.
    is_busy: bool,
}

/// Lets a wait own its sender.
struct Owned<T>(Sender<T>);

impl<T> Deref for Owned<T> {
    type Target = Flavor<T>;

    fn deref(&self) -> &Flavor<T> {
        &self.0.0.protocol
    }
}

impl<T> Sender<T> {
    /// Turns this handle into a sink of messages. Needs the `sink` feature.
    pub fn into_sink(self) -> SendSink<T> {
        SendSink {
            pusher: Some(Pusher {
                wait: Wait::of(Kind::Stream, Owned(self), Side::Push),
                unsent: None,
            }),
            is_busy: false,
        }
    }
}

impl<T> Sink<T> for SendSink<T> {
    type Error = SendError<T>;

    fn poll_ready(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.poll_flush(cx)
    }

    /// # Panics
    /// If the sink still holds a message, because `poll_ready` has not succeeded since.
    fn start_send(mut self: Pin<&mut Self>, message: T) -> Result<(), Self::Error> {
        assert!(!self.is_busy, "`start_send` was called before `poll_ready` had succeeded");
        let Some(pusher) = &mut self.pusher else { return Err(SendError(message)) };
        pusher.unsent = Some(message);
        if push_by_bias(&*pusher.wait.queue, &mut pusher.unsent) {
            return Ok(());
        }
        // As a waiter, so that a message which has to wait is weighed only once.
        let Pusher { wait, unsent } = pusher;
        if wait.queue.push(unsent, Some(&mut wait.waiter)) == Err(Stop::Blocked) {
            self.is_busy = true;
            return Ok(());
        }
        pusher.take_unsent().map_or(Ok(()), |message| Err(SendError(message)))
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        let Self { pusher: Some(pusher), is_busy: is_busy @ true } = self.get_mut() else {
            return Poll::Ready(Ok(()));
        };
        let sent = ready!(pusher.poll(cx));
        *is_busy = false;
        Poll::Ready(sent)
    }

    fn poll_close(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        let flushed = ready!(self.as_mut().poll_flush(cx));
        self.pusher = None;
        Poll::Ready(flushed)
    }
}

impl<T> fmt::Debug for SendSink<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SendSink").finish_non_exhaustive()
    }
}
