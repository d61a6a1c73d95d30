use super::error::TryRecvError;
use super::shared::{Bounded, Unbounded};
use super::{expect_to_be_outside_a_runtime, spend};
use ::tokio::task::coop::poll_proceed;
use queue_blocking::channel;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, ready};

/// The receiving half of a bounded [`channel`](super::channel). Dropping it closes the channel, and
/// drops what was queued.
pub struct Receiver<T> {
    pub(super) channel: channel::Receiver<T>,
    pub(super) shared: Arc<Bounded>,
}

/// The receiving half of an [`unbounded_channel`](super::unbounded_channel). Dropping it closes the
/// channel, and drops what was queued.
pub struct UnboundedReceiver<T> {
    pub(super) channel: channel::Receiver<T>,
    pub(super) shared: Arc<Unbounded>,
}

impl<T> Receiver<T> {
    #[inline]
    fn note_received(&self, messages: usize) {
        self.shared.slots.release(messages);
        self.close_if_drained();
    }

    #[inline]
    fn close_if_drained(&self) {
        if self.shared.is_drained() {
            self.channel.close();
        }
    }

    /// Refuses further sends. What is queued can still be received, and so can what is sent through
    /// permits that exist now: the channel ends once those are all used or dropped.
    pub fn close(&mut self) {
        self.shared.slots.close();
        self.close_if_drained();
    }

    /// Whether [`close`](Self::close) has been called, or every sender has been dropped.
    pub fn is_closed(&self) -> bool {
        self.shared.slots.is_closed() || self.channel.is_closed()
    }

    /// How many more messages could be sent or reserved now.
    pub fn capacity(&self) -> usize {
        self.shared.slots.available()
    }

    /// The bound that the channel was opened with.
    pub fn max_capacity(&self) -> usize {
        self.shared.bound
    }
}

impl<T> Drop for Receiver<T> {
    fn drop(&mut self) {
        self.shared.slots.close();
        // Closed first, so that the length is final. Those messages are dropped with the handle.
        if !self.channel.is_closed() {
            self.channel.close();
        }
        self.shared.slots.release(self.channel.len());
    }
}

impl<T> UnboundedReceiver<T> {
    #[inline]
    fn note_received(&self, _: usize) {}

    /// Refuses further sends. What is queued can still be received.
    pub fn close(&mut self) {
        self.channel.close();
    }

    /// Whether [`close`](Self::close) has been called, or every sender has been dropped.
    pub fn is_closed(&self) -> bool {
        self.channel.is_closed()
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
                let received = self.channel.try_recv().inspect(|_| self.note_received(1));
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
                self.channel.recv().inspect(|_| self.note_received(1)).ok()
            }

            /// [`recv_many`](Self::recv_many) for a thread.
            ///
            /// # Panics
            /// If the thread is running a runtime's tasks.
            #[track_caller]
            pub fn blocking_recv_many(&mut self, buffer: &mut Vec<T>, limit: usize) -> usize {
                expect_to_be_outside_a_runtime();
                let count = self.channel.recv_many(buffer, limit).unwrap_or(0);
                self.note_received(count);
                count
            }

            /// Polls [`recv`](Self::recv). Only the latest poll's waker is woken.
            #[inline(always)]
            pub fn poll_recv(&mut self, cx: &mut Context<'_>) -> Poll<Option<T>> {
                let budget = ready!(poll_proceed(cx));
                let received = ready!(self.channel.poll_recv(cx));
                spend(budget);
                Poll::Ready(received.inspect(|_| self.note_received(1)).ok())
            }

            /// Polls [`recv_many`](Self::recv_many). Only the latest poll's waker is woken.
            pub fn poll_recv_many(
                &mut self,
                cx: &mut Context<'_>,
                buffer: &mut Vec<T>,
                limit: usize,
            ) -> Poll<usize> {
                let (budget, mut count) = (ready!(poll_proceed(cx)), 0);
                if limit > 0 {
                    if let Ok(first) = ready!(self.channel.poll_recv(cx)) {
                        buffer.push(first);
                        count = 1 + self.channel.try_recv_many(buffer, limit - 1).unwrap_or(0);
                        self.note_received(count);
                    }
                }
                spend(budget);
                Poll::Ready(count)
            }

            /// The number of queued messages.
            pub fn len(&self) -> usize {
                self.channel.len()
            }

            /// Whether no message is queued.
            pub fn is_empty(&self) -> bool {
                self.channel.is_empty()
            }

            /// How many senders the channel has, not counting weak ones.
            pub fn sender_strong_count(&self) -> usize {
                self.channel.sender_count()
            }

            /// How many weak senders the channel has.
            pub fn sender_weak_count(&self) -> usize {
                self.shared.weak.load(Relaxed)
            }
        }
    )+};
}

receiver!(Receiver, UnboundedReceiver);
debug_as!(Receiver<T> => "Receiver { .. }", UnboundedReceiver<T> => "UnboundedReceiver { .. }");
