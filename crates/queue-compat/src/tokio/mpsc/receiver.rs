use super::error::TryRecvError;
use super::{close_if_drained, expect_to_be_outside_a_runtime, spend};
use ::tokio::task::coop::poll_proceed;
use queue_blocking::channel::{self, internal::MailReceiver};
use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

/// The receiving half of a bounded [`channel`](super::channel). Dropping it closes the channel, and
/// drops what was queued.
pub struct Receiver<T>(pub(super) MailReceiver<T>);

/// The receiving half of an [`unbounded_channel`](super::unbounded_channel). Dropping it closes the
/// channel, and drops what was queued.
pub struct UnboundedReceiver<T>(pub(super) MailReceiver<T>);

impl<T> Receiver<T> {
    #[inline]
    fn note_received(&self, messages: usize) {
        self.0.slots().release(messages);
        close_if_drained(&self.0);
    }

    /// Refuses further sends. What is queued can still be received, and so can what is sent through
    /// permits that exist now: the channel ends once those are all used or dropped.
    pub fn close(&mut self) {
        self.0.slots().close();
        close_if_drained(&self.0);
    }

    /// Whether [`close`](Self::close) has been called, or every sender has been dropped.
    pub fn is_closed(&self) -> bool {
        self.0.slots().is_closed() || self.0.is_closed()
    }

    /// How many more messages could be sent or reserved now.
    pub fn capacity(&self) -> usize {
        self.0.slots().available()
    }

    /// The bound that the channel was opened with.
    pub fn max_capacity(&self) -> usize {
        self.0.bound()
    }
}

impl<T> Drop for Receiver<T> {
    fn drop(&mut self) {
        self.0.slots().close();
        // Closed first, so that the length is final. Those messages are dropped with the handle.
        self.0.close();
        if !self.0.is_empty() {
            self.0.slots().release(self.0.len());
        }
    }
}

impl<T> Drop for UnboundedReceiver<T> {
    fn drop(&mut self) {
        self.close();
    }
}

impl<T> UnboundedReceiver<T> {
    #[inline]
    fn note_received(&self, _: usize) {}

    /// Refuses further sends. What is queued can still be received.
    pub fn close(&mut self) {
        self.0.close();
        self.0.slots().close();
    }

    /// Whether [`close`](Self::close) has been called, or every sender has been dropped.
    pub fn is_closed(&self) -> bool {
        self.0.is_closed()
    }
}

/// Unlike `poll_fn`'s future, it is sure to be inlined.
struct Recv<'a, R>(&'a mut R);

macro_rules! receiver {
    ($($name:ident),+) => {$(
        impl<T> Future for Recv<'_, $name<T>> {
            type Output = Option<T>;

            #[inline(always)]
            fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<T>> {
                self.get_mut().0.poll_recv(cx)
            }
        }

        impl<T> $name<T> {
            /// Receives a message, suspending the task until there is one. `None` once none can come.
            ///
            /// # Cancel safety
            /// It is cancel safe.
            #[inline]
            pub fn recv(&mut self) -> impl Future<Output = Option<T>> {
                Recv(self)
            }

            /// Waits for one message, then appends up to `limit` to `buffer` and returns how many.
            /// That is 0 only if `limit` is, or no message can come.
            ///
            /// # Cancel safety
            /// It is cancel safe.
            pub async fn recv_many(&mut self, buffer: &mut Vec<T>, limit: usize) -> usize {
                poll_fn(|cx| self.poll_recv_many(cx, buffer, limit)).await
            }

            /// Receives a message if there is one now.
            #[inline]
            pub fn try_recv(&mut self) -> Result<T, TryRecvError> {
                let received = self.0.try_recv().inspect(|_| self.note_received(1));
                received.map_err(|error| match error {
                    channel::TryRecvError::Empty => TryRecvError::Empty,
                    channel::TryRecvError::Disconnected => TryRecvError::Disconnected,
                })
            }

            /// [`recv`](Self::recv) for a thread.
            ///
            /// # Panics
            /// If the thread is running a runtime's tasks.
            #[track_caller]
            pub fn blocking_recv(&mut self) -> Option<T> {
                expect_to_be_outside_a_runtime();
                self.0.recv().inspect(|_| self.note_received(1))
            }

            /// [`recv_many`](Self::recv_many) for a thread.
            ///
            /// # Panics
            /// If the thread is running a runtime's tasks.
            #[track_caller]
            pub fn blocking_recv_many(&mut self, buffer: &mut Vec<T>, limit: usize) -> usize {
                expect_to_be_outside_a_runtime();
                let first = if limit > 0 { self.0.recv() } else { None };
                self.append(first, buffer, limit)
            }

            /// Appends `first` and those behind it, up to `limit`, and returns how many.
            fn append(&mut self, first: Option<T>, buffer: &mut Vec<T>, limit: usize) -> usize {
                let Some(first) = first else { return 0 };
                buffer.push(first);
                let count = 1 + self.0.try_recv_many(buffer, limit - 1);
                self.note_received(count);
                count
            }

            /// Polls [`recv`](Self::recv). Only the latest poll's waker is woken.
            #[inline(always)]
            pub fn poll_recv(&mut self, cx: &mut Context<'_>) -> Poll<Option<T>> {
                let (budget, mut received) = (ready!(poll_proceed(cx)), None);
                ready!(self.0.poll_recv(&mut received, cx));
                spend(budget);
                Poll::Ready(received.inspect(|_| self.note_received(1)))
            }

            /// Polls [`recv_many`](Self::recv_many). Only the latest poll's waker is woken.
            pub fn poll_recv_many(
                &mut self,
                cx: &mut Context<'_>,
                buffer: &mut Vec<T>,
                limit: usize,
            ) -> Poll<usize> {
                let (budget, mut first) = (ready!(poll_proceed(cx)), None);
                if limit > 0 {
                    ready!(self.0.poll_recv(&mut first, cx));
                }
                spend(budget);
                Poll::Ready(self.append(first, buffer, limit))
            }

            /// The number of queued messages.
            pub fn len(&self) -> usize {
                self.0.len()
            }

            /// Whether no message is queued.
            pub fn is_empty(&self) -> bool {
                self.0.is_empty()
            }

            /// How many senders the channel has, not counting weak ones.
            pub fn sender_strong_count(&self) -> usize {
                self.0.sender_count()
            }

            /// How many weak senders the channel has.
            pub fn sender_weak_count(&self) -> usize {
                self.0.weak_sender_count()
            }
        }
    )+};
}

receiver!(Receiver, UnboundedReceiver);
debug_as!(Receiver<T> => "Receiver { .. }", UnboundedReceiver<T> => "UnboundedReceiver { .. }");
