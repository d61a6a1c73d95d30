//! A channel with one receiver, and a semaphore beside it in the same allocation, for tokio's API.
#![expect(unsafe_code)]

use crate::channel::TryRecvError;
use crate::error::PopFailure;
use crate::protocol::{Acquire, SoleHead, TwoLock};
use crate::sync::{self, AtomicUsize};
use crate::wait::{Kind, Side, Status, Stop, Wait, Waiter};
use crate::{Limit, Semaphore};
use queue_core::internal::drop_all;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::ptr;
use std::sync::atomic::Ordering::{self, AcqRel, Relaxed};
use std::task::{Context, Poll, ready};

/// A reference to the allocation, which counts as no kind of handle. It has no bound of its own.
pub struct Mailbox<T>(TwoLock<T, Extra, SoleHead<T>>, PhantomData<fn(T) -> T>);

struct Extra {
    slots: Semaphore,
    bound: usize,
    /// The senders share one reference to the allocation.
    senders: AtomicUsize,
    weak_senders: AtomicUsize,
}

// A panic leaves it usable.
impl<T> UnwindSafe for Mailbox<T> {}
impl<T> RefUnwindSafe for Mailbox<T> {}

/// A channel whose semaphore starts with `bound` permits.
#[inline]
#[track_caller]
pub fn mailbox<T>(bound: usize) -> (MailSender<T>, MailReceiver<T>) {
    let (senders, weak_senders) = (AtomicUsize::new(1), AtomicUsize::new(0));
    let extra = Extra { slots: Semaphore::new(bound), bound, senders, weak_senders };
    let [sending, receiving] = TwoLock::for_one_consumer(extra).into_two();
    let sender = MailSender(ManuallyDrop::new(Mailbox(sending, PhantomData)));
    (sender, MailReceiver(Mailbox(receiving, PhantomData), Waiter::new(Kind::Future)))
}

impl<T> Mailbox<T> {
    #[inline(always)]
    pub fn slots(&self) -> &Semaphore {
        &self.0.extra.slots
    }

    #[inline(always)]
    pub fn bound(&self) -> usize {
        self.0.extra.bound
    }

    pub fn len(&self) -> usize {
        self.0.shared.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Refuses further messages. It leaves the semaphore alone.
    #[inline(never)]
    pub fn close(&self) {
        if !self.is_closed() {
            self.0.close_the_tail();
        }
    }

    #[inline]
    pub fn is_closed(&self) -> bool {
        self.0.shared.is_closed()
    }

    pub fn sender_count(&self) -> usize {
        self.0.extra.senders.load(Ordering::Acquire)
    }

    pub fn weak_sender_count(&self) -> usize {
        self.0.extra.weak_senders.load(Relaxed)
    }

    pub fn is_the_same_as(&self, other: &Self) -> bool {
        ptr::eq(&*self.0, &*other.0)
    }

    pub fn downgrade(&self) -> WeakMailSender<T> {
        self.0.extra.weak_senders.fetch_add(1, Relaxed);
        WeakMailSender(Self(self.0.clone(), PhantomData))
    }

    /// # Safety
    /// The count of senders has been raised for it, from above zero.
    #[inline]
    unsafe fn copy_as_a_sender(&self) -> MailSender<T> {
        // SAFETY: the senders hold one reference, and only the last of them drops that.
        MailSender(ManuallyDrop::new(unsafe { ptr::read(self) }))
    }
}

/// Dropping the last clone closes the channel.
pub struct MailSender<T>(ManuallyDrop<Mailbox<T>>);

impl<T> MailSender<T> {
    /// The message comes back if the channel is closed.
    #[inline(always)]
    pub fn send(&self, message: T) -> Result<(), T> {
        let mut message = Some(message);
        self.0.0.send(&mut message);
        message.map_or(Ok(()), Err)
    }
}

impl<T> Clone for MailSender<T> {
    #[inline]
    fn clone(&self) -> Self {
        sync::count_one_more(&self.0.0.extra.senders);
        // SAFETY: just done.
        unsafe { self.copy_as_a_sender() }
    }
}

impl<T> Drop for MailSender<T> {
    #[inline]
    fn drop(&mut self) {
        if self.0.0.extra.senders.fetch_sub(1, AcqRel) == 1 {
            // SAFETY: this was the last sender, so their reference is ours to drop.
            unsafe { ManuallyDrop::take(&mut self.0) }.close();
        }
    }
}

pub struct WeakMailSender<T>(Mailbox<T>);

impl<T> WeakMailSender<T> {
    pub fn upgrade(&self) -> Option<MailSender<T>> {
        // SAFETY: the count has just been raised.
        sync::count_one_more_unless_none(&self.0.0.extra.senders)
            .then(|| unsafe { self.copy_as_a_sender() })
    }
}

impl<T> Drop for WeakMailSender<T> {
    fn drop(&mut self) {
        self.0.0.extra.weak_senders.fetch_sub(1, Relaxed);
    }
}

/// The only one. It stays listed between polls. Dropping it closes the channel, and drops what was queued.
pub struct MailReceiver<T>(Mailbox<T>, Waiter);

impl<T> Mailbox<T> {
    /// # Safety
    /// The caller has the receiver, exclusively.
    #[inline(always)]
    unsafe fn pop(&self, message: &mut Option<T>) -> Status {
        // SAFETY: the caller's promise.
        unsafe {
            self.0.receive(
                #[inline(always)]
                |reader, is_a_stream| match is_a_stream {
                    true => pop_from_a_stream(reader, message),
                    false => reader.pop_plainly(message),
                },
            )
        }
    }
}

#[inline(never)]
fn pop_from_a_stream<T>(reader: &mut crate::storage::Reader<T>, message: &mut Option<T>) -> bool {
    reader.pop(message)
}

impl<T> MailReceiver<T> {
    #[inline]
    pub fn try_recv(&mut self) -> Result<T, TryRecvError> {
        let mut message = None;
        // SAFETY: this is the receiver.
        let status = unsafe { self.0.pop(&mut message) };
        message.ok_or_else(|| TryRecvError::new(status.err().unwrap_or(Stop::Closed)))
    }

    /// Appends up to `max` of the messages that are there now, and returns how many.
    pub fn try_recv_many(&mut self, out: &mut Vec<T>, max: usize) -> usize {
        let before = out.len();
        // SAFETY: this is the receiver.
        _ = unsafe { self.0.0.receive(|reader, _| reader.pop_many(out, max) > 0) };
        out.len() - before
    }

    /// `None` once the channel is closed and empty.
    pub fn recv(&mut self) -> Option<T> {
        let (Self(mailbox, task), mut message) = (self, None);
        task.leave(&*mailbox.0, Side::Pop);
        // SAFETY: this is the receiver.
        let attempt = |_: &mut Waiter| unsafe { mailbox.pop(&mut message) };
        _ = Wait::new(&*mailbox.0, Side::Pop).block(&Limit::NONE, attempt);
        message
    }

    /// Fills `message` in the poll that is ready, unless the channel is closed and empty.
    #[inline(never)]
    pub fn poll_recv(&mut self, message: &mut Option<T>, cx: &Context<'_>) -> Poll<()> {
        let Self(mailbox, waiter) = self;
        let outcome = waiter.poll_once(
            &*mailbox.0,
            Side::Pop,
            cx.waker(),
            // SAFETY: this is the receiver.
            #[inline(always)]
            |_| unsafe { mailbox.pop(message) },
        );
        let Some(outcome) = outcome else { return self.poll_again(message, cx) };
        _ = ready!(outcome);
        waiter.leave(&*mailbox.0, Side::Pop);
        Poll::Ready(())
    }

    #[cold]
    fn poll_again(&mut self, message: &mut Option<T>, cx: &Context<'_>) -> Poll<()> {
        let Self(mailbox, waiter) = self;
        // SAFETY: this is the receiver.
        let attempt = &mut |_: &mut Waiter| unsafe { mailbox.pop(message) };
        _ = ready!(waiter.poll(&*mailbox.0, Side::Pop, cx.waker(), attempt));
        waiter.leave(&*mailbox.0, Side::Pop);
        Poll::Ready(())
    }
}

impl<T> Drop for MailReceiver<T> {
    #[inline(never)]
    fn drop(&mut self) {
        self.1.leave(&*self.0.0, Side::Pop);
        self.close();
        // Nobody can receive these now, and one may hold the sender that a caller waits on.
        if !self.0.0.shared.is_surely_empty() {
            drop_all(|| self.try_recv().is_ok(), || ());
        }
    }
}

macro_rules! handles {
    ($($handle:ident),+) => {$(
        // Written out, so that messages which hold handles can nest deeply.
        // SAFETY: all that it holds beside plain data is a `TwoLock`, which is so.
        unsafe impl<T: Send> Send for $handle<T> {}
        // SAFETY: as above, and the receiver takes messages only through `&mut`.
        unsafe impl<T: Send> Sync for $handle<T> {}

        impl<T> Deref for $handle<T> {
            type Target = Mailbox<T>;

            #[inline(always)]
            fn deref(&self) -> &Mailbox<T> {
                &self.0
            }
        }
    )+};
}

handles!(MailSender, WeakMailSender, MailReceiver);

/// A task's wait for one permit, which borrows nothing. Its owner passes the same semaphore to every
/// call, and cancels it before dropping it.
pub struct PermitWait(Waiter);

impl PermitWait {
    pub const NEW: Self = Self(Waiter::new(Kind::Future));

    /// False if the semaphore is closed.
    pub fn poll(&mut self, semaphore: &Semaphore, cx: &Context<'_>) -> Poll<bool> {
        let request = Acquire { permits: &semaphore.0, need: 1 };
        let status =
            ready!(self.0.poll(&request, Side::Pop, cx.waker(), &mut |task| request.attempt(task)));
        self.cancel(semaphore);
        Poll::Ready(status.is_ok())
    }

    /// Gives back a permit that it has been dealt, and has yet to take.
    pub fn cancel(&mut self, semaphore: &Semaphore) {
        self.0.leave(&Acquire { permits: &semaphore.0, need: 1 }, Side::Pop);
    }
}
