//! Lets one `Sender` type stand for every kind of channel.

use super::erased::{Counted, Erased};
use super::header::Header;
use super::never::Never;
use crate::protocol::{self, Channel, Evict, Pop, Protocol, Push, Rendezvous, TwoLock};
use crate::storage::Shape;
use crate::sync::Arc;
use crate::unsent::Unsent;
use crate::wait::{AsWaitable, Policy, Reservation, Selectable, Sleep, Status, Waitable, Waiter};
use queue_core::CapacityError;
use std::task::{Poll, Waker};

/// A reference to a channel. The two kinds that `bounded` may open are named, so that only the methods
/// which a program uses are compiled for them, and the FIFO kind's fast paths can be inlined.
pub(super) enum Flavor<T> {
    Fifo(TwoLock<T, Header>),
    Rendezvous(Arc<Counted<Rendezvous<T>>>),
    Other(Erased<T>),
    /// It must be built without allocating.
    Never,
}

macro_rules! dispatch {
    ($flavor:expr, $queue:ident => $call:expr) => {
        dispatch!($flavor, $queue => $call, $queue => $call)
    };
    ($flavor:expr, $fifo:ident => $fifo_call:expr, $queue:ident => $call:expr) => {
        match $flavor {
            Flavor::Fifo($fifo) => $fifo_call,
            Flavor::Rendezvous(channel) => {
                let $queue = &channel.queue;
                $call
            }
            Flavor::Other(channel) => {
                let $queue = &channel.get().queue;
                $call
            }
            Flavor::Never => {
                let $queue = &Never;
                $call
            }
        }
    };
}

impl<T> Flavor<T> {
    #[inline]
    pub(super) fn fifo(shape: Shape, policy: Policy) -> Result<Self, CapacityError> {
        TwoLock::new(shape, policy, Header::new()).map(Self::Fifo)
    }

    pub(super) fn rendezvous(policy: Policy) -> Self {
        Self::Rendezvous(Arc::new(Counted::new(Rendezvous::new(policy))))
    }

    #[inline]
    pub(super) fn into_two(self) -> [Self; 2] {
        match self {
            Self::Fifo(channel) => channel.into_two().map(Self::Fifo),
            other => [other.clone(), other],
        }
    }

    #[inline]
    pub(super) fn as_selectable(&self) -> &dyn Selectable {
        dispatch!(self, queue => Channel::<T>::as_selectable(queue))
    }

    #[inline]
    pub(super) fn push_reserved(&self, item: &mut Option<T>, reservation: Reservation) {
        dispatch!(self, queue => queue.push_reserved(item, reservation));
    }

    #[inline]
    pub(super) fn pop_reserved(&self, item: &mut Option<T>, reservation: Reservation) {
        dispatch!(self, queue => queue.pop_reserved(item, reservation));
    }

    pub(super) fn remove_all_where(&self, select: &mut dyn FnMut(&T) -> bool, out: &mut Vec<T>) {
        dispatch!(self, queue => queue.remove_all_where(select, out));
    }

    #[inline]
    pub(super) fn is_rendezvous(&self) -> bool {
        matches!(self, Self::Rendezvous(_))
    }

    #[inline(never)]
    fn push_to_another(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        dispatch!(self, _fifo => unreachable!(), queue => queue.push(item, waiter))
    }

    #[inline(never)]
    fn pop_from_another(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        dispatch!(self, _fifo => unreachable!(), queue => queue.pop(item, waiter))
    }

    /// If not, whoever closes the channel will see all that the caller has done.
    pub(super) fn is_closed_under_its_lock(&self) -> bool {
        match self {
            Self::Fifo(channel) => channel.is_closed_under_its_lock(),
            // The other kinds always take their lock to tell.
            _ => self.is_closed(),
        }
    }

    /// `None` for `never`.
    #[inline]
    pub(super) fn header(&self) -> Option<&Header> {
        match self {
            Self::Fifo(channel) => Some(&channel.extra),
            Self::Rendezvous(channel) => Some(&channel.header),
            Self::Other(channel) => Some(&channel.get().header),
            Self::Never => None,
        }
    }
}

impl<T> Clone for Flavor<T> {
    fn clone(&self) -> Self {
        match self {
            Self::Fifo(channel) => Self::Fifo(channel.clone()),
            Self::Rendezvous(channel) => Self::Rendezvous(channel.clone()),
            Self::Other(channel) => Self::Other(channel.clone()),
            Self::Never => Self::Never,
        }
    }
}

impl<T> AsWaitable for Flavor<T> {
    #[inline]
    fn as_waitable(&self) -> &dyn Waitable {
        dispatch!(self, queue => queue.as_waitable())
    }
}

impl<T> Push<T> for Flavor<T> {
    #[inline(always)]
    fn push_by_bias(&self, item: &mut Option<T>) -> bool {
        matches!(self, Self::Fifo(channel) if channel.push_by_bias(item))
    }

    #[inline(always)]
    fn poll_push(&self, item: &mut Option<T>, waiter: &mut Waiter, waker: &Waker) -> Poll<Status> {
        match self {
            Self::Fifo(channel) => channel.poll_push(item, waiter, waker),
            _ => protocol::go_on_pushing(self, item, waiter, waker, None),
        }
    }

    #[inline(always)]
    fn push(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        match self {
            Self::Fifo(channel) => channel.push(item, waiter),
            _ => self.push_to_another(item, waiter),
        }
    }

    fn push_many(&self, items: &mut Unsent<'_, T>, waiter: Option<&mut Waiter>) -> Status {
        dispatch!(self, queue => queue.push_many(items, waiter))
    }

    fn take_back(&self, item: &mut Option<T>, waiter: &mut Waiter) {
        dispatch!(self, queue => queue.take_back(item, waiter));
    }
}

impl<T> Pop<T> for Flavor<T> {
    #[inline(always)]
    fn is_surely_empty(&self) -> bool {
        matches!(self, Self::Fifo(channel) if channel.is_surely_empty())
    }

    #[inline(always)]
    fn pop_by_bias(&self) -> Option<T> {
        if let Self::Fifo(channel) = self { channel.pop_by_bias() } else { None }
    }

    #[inline(always)]
    fn poll_pop(&self, item: &mut Option<T>, waiter: &mut Waiter, waker: &Waker) -> Poll<Status> {
        match self {
            Self::Fifo(channel) => channel.poll_pop(item, waiter, waker),
            _ => protocol::go_on_popping(self, item, waiter, waker, None),
        }
    }

    #[inline(always)]
    fn pop(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        match self {
            Self::Fifo(channel) => channel.pop(item, waiter),
            _ => self.pop_from_another(item, waiter),
        }
    }

    fn pop_many(&self, out: &mut Vec<T>, max: usize, waiter: Option<&mut Waiter>) -> Status {
        dispatch!(self, queue => queue.pop_many(out, max, waiter))
    }
}

impl<T> Protocol<T> for Flavor<T> {
    fn len(&self) -> usize {
        dispatch!(self, queue => Protocol::<T>::len(queue))
    }

    fn capacity(&self) -> Option<usize> {
        dispatch!(self, queue => Protocol::<T>::capacity(queue))
    }

    fn close(&self) -> bool {
        let was_open = dispatch!(self, queue => Protocol::<T>::close(queue));
        if let Some(header) = self.header().filter(|_| was_open) {
            header.tell_the_listeners();
        }
        was_open
    }

    #[inline]
    fn is_closed(&self) -> bool {
        dispatch!(self, queue => Protocol::<T>::is_closed(queue))
    }

    fn peek(&self, look: &mut dyn FnMut(&T)) {
        dispatch!(self, queue => queue.peek(look));
    }

    fn offers_threshold(&self, need: usize) -> bool {
        dispatch!(self, queue => Protocol::<T>::offers_threshold(queue, need))
    }

    fn enlist_at_threshold(
        &self,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        need: usize,
    ) -> Sleep {
        dispatch!(self, queue => Protocol::<T>::enlist_at_threshold(queue, waiter, waker, need))
    }

    fn leave_threshold(&self, waiter: &mut Waiter, need: usize) -> Option<Waker> {
        dispatch!(self, queue => Protocol::<T>::leave_threshold(queue, waiter, need))
    }

    /// For a channel that is closed.
    fn clear(&self) {
        match self {
            Self::Fifo(channel) => channel.discard(),
            Self::Rendezvous(channel) => channel.queue.clear(),
            Self::Other(channel) => channel.get().queue.clear(),
            Self::Never => {}
        }
    }
}

impl<T> Evict<T> for Flavor<T> {
    fn force_push(&self, item: &mut Option<T>) -> Status {
        dispatch!(self, queue => queue.force_push(item))
    }
}
