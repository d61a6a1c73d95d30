//! Lets one `Sender` type stand for every kind of channel.

use super::erased::{Counted, Erased, Header};
use crate::protocol::{
    Channel, Evict, FastItem, FastSlot, FastWaitForItem, FastWaitForRoom, Never, Pop, Protocol,
    Push, Rendezvous, TwoLock,
};
use crate::spsc::Ends;
use crate::sync::Arc;
use crate::unsent::Unsent;
use crate::wait::{AsWaitable, Reservation, Selectable, Sleep, Status, Waitable, Waiter};

/// A reference to a channel. The two kinds that `bounded` may open are named, so that only the methods
/// which a program uses are compiled for them, and the FIFO kind's fast paths can be inlined.
pub(super) enum Flavor<T> {
    Fifo(Arc<Counted<TwoLock<T, ()>>>),
    Rendezvous(Arc<Counted<Rendezvous<T>>>),
    Other(Erased<T>),
    /// It must be built without allocating.
    Never,
}

macro_rules! dispatch {
    ($flavor:expr, $queue:ident => $call:expr) => {
        match $flavor {
            Flavor::Fifo(channel) => {
                let $queue = &channel.queue;
                $call
            }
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
    pub(super) fn fifo(ends: Ends<T>) -> Self {
        Self::Fifo(Arc::new(Counted::new(TwoLock::new(ends))))
    }

    pub(super) fn rendezvous() -> Self {
        Self::Rendezvous(Arc::new(Counted::new(Rendezvous::new())))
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

    #[inline]
    pub(super) fn is_rendezvous(&self) -> bool {
        matches!(self, Self::Rendezvous(_))
    }

    /// `None` for `never`.
    #[inline]
    pub(super) fn header(&self) -> Option<&Header> {
        match self {
            Self::Fifo(channel) => Some(&channel.header),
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
    fn fast_slot<const BY_BIAS: bool>(&self) -> Option<FastSlot<'_, T, BY_BIAS>> {
        if let Self::Fifo(channel) = self { channel.queue.fast_slot() } else { None }
    }

    #[inline(always)]
    fn fast_wait(&self) -> Option<FastWaitForRoom<'_, T>> {
        if let Self::Fifo(channel) = self { Push::fast_wait(&channel.queue) } else { None }
    }

    #[inline(never)]
    fn push(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        dispatch!(self, queue => queue.push(item, waiter))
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
        matches!(self, Self::Fifo(channel) if channel.queue.is_surely_empty())
    }

    #[inline(always)]
    fn fast_item<const BY_BIAS: bool>(&self) -> Option<FastItem<'_, T, BY_BIAS>> {
        if let Self::Fifo(channel) = self { channel.queue.fast_item() } else { None }
    }

    #[inline(always)]
    fn fast_wait(&self) -> Option<FastWaitForItem<'_, T>> {
        if let Self::Fifo(channel) = self { Pop::fast_wait(&channel.queue) } else { None }
    }

    #[inline(never)]
    fn pop(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        dispatch!(self, queue => queue.pop(item, waiter))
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
            header.close_signal.raise();
        }
        was_open
    }

    fn is_closed(&self) -> bool {
        dispatch!(self, queue => Protocol::<T>::is_closed(queue))
    }

    fn peek(&self, look: &mut dyn FnMut(&T)) {
        dispatch!(self, queue => queue.peek(look));
    }

    fn offers_threshold(&self, need: usize) -> bool {
        dispatch!(self, queue => Protocol::<T>::offers_threshold(queue, need))
    }

    fn enlist_at_threshold(&self, waiter: &mut Waiter, need: usize) -> Sleep {
        dispatch!(self, queue => Protocol::<T>::enlist_at_threshold(queue, waiter, need))
    }

    fn leave_threshold(&self, waiter: &mut Waiter, need: usize) {
        dispatch!(self, queue => Protocol::<T>::leave_threshold(queue, waiter, need));
    }

    /// For a channel that is closed.
    fn clear(&self) {
        match self {
            Self::Fifo(channel) => channel.queue.discard(),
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
