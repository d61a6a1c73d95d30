//! Lets one `Sender` type stand for every kind of channel.

use super::erased::{Counted, Erased};
use crate::protocol::{Channel, Evict, FastItem, FastSlot, Never, Pop, Protocol, Push, TwoLock};
use crate::spsc::Ends;
use crate::sync::{Arc, AtomicUsize};
use crate::wait::{AsWaitable, Selectable, Status, Waitable, Waiter};
use std::collections::VecDeque;

/// A reference to a channel. The FIFO kind is named, so that its fast paths can be inlined.
pub(super) enum Flavor<T> {
    Fifo(Arc<Counted<TwoLock<T, ()>>>),
    Other(Erased<T>),
    /// It must be built without allocating.
    Never,
}

impl<T> Flavor<T> {
    pub(super) fn fifo(ends: Ends<T>) -> Self {
        Self::Fifo(Arc::new(Counted::new(TwoLock::new(ends))))
    }

    #[inline]
    pub(super) fn get(&self) -> &dyn Channel<T> {
        match self {
            Self::Fifo(channel) => &channel.queue,
            Self::Other(channel) => &channel.get().queue,
            Self::Never => &Never,
        }
    }

    #[inline]
    pub(super) fn as_selectable(&self) -> &dyn Selectable {
        match self {
            Self::Fifo(channel) => &channel.queue,
            _ => self.get().as_selectable(),
        }
    }

    #[inline]
    pub(super) fn is_rendezvous(&self) -> bool {
        matches!(self, Self::Other(_)) && self.as_selectable().is_rendezvous()
    }

    /// `None` for `never`.
    #[inline]
    pub(super) fn handles(&self) -> Option<&[AtomicUsize; 2]> {
        match self {
            Self::Fifo(channel) => Some(&channel.handles),
            Self::Other(channel) => Some(&channel.get().handles),
            Self::Never => None,
        }
    }
}

impl<T> Clone for Flavor<T> {
    fn clone(&self) -> Self {
        match self {
            Self::Fifo(channel) => Self::Fifo(channel.clone()),
            Self::Other(channel) => Self::Other(channel.clone()),
            Self::Never => Self::Never,
        }
    }
}

impl<T> AsWaitable for Flavor<T> {
    #[inline]
    fn as_waitable(&self) -> &dyn Waitable {
        match self {
            Self::Fifo(channel) => &channel.queue,
            _ => self.get().as_waitable(),
        }
    }
}

impl<T> Push<T> for Flavor<T> {
    #[inline(always)]
    fn fast_slot<const BY_BIAS: bool>(&self) -> Option<FastSlot<'_, T, BY_BIAS>> {
        if let Self::Fifo(channel) = self { channel.queue.fast_slot() } else { None }
    }

    #[inline(always)]
    fn first_push(&self, item: &mut Option<T>, may_yield: bool) -> Option<Status> {
        if let Self::Fifo(channel) = self {
            channel.queue.first_push(item, may_yield)
        } else {
            None
        }
    }

    #[inline]
    fn push(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        match self {
            Self::Fifo(channel) => channel.queue.push(item, waiter),
            _ => self.get().push(item, waiter),
        }
    }

    fn push_many(&self, items: &mut VecDeque<T>, waiter: Option<&mut Waiter>) -> Status {
        self.get().push_many(items, waiter)
    }

    fn take_back(&self, item: &mut Option<T>, waiter: &mut Waiter) {
        self.get().take_back(item, waiter);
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
    fn first_pop(&self, item: &mut Option<T>, may_yield: bool) -> Option<Status> {
        if let Self::Fifo(channel) = self { channel.queue.first_pop(item, may_yield) } else { None }
    }

    #[inline]
    fn pop(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        match self {
            Self::Fifo(channel) => channel.queue.pop(item, waiter),
            _ => self.get().pop(item, waiter),
        }
    }

    fn pop_many(&self, out: &mut Vec<T>, max: usize, waiter: Option<&mut Waiter>) -> Status {
        self.get().pop_many(out, max, waiter)
    }
}

impl<T> Protocol<T> for Flavor<T> {
    fn len(&self) -> usize {
        self.get().len()
    }

    fn capacity(&self) -> Option<usize> {
        self.get().capacity()
    }

    fn close(&self) -> bool {
        self.get().close()
    }

    fn is_closed(&self) -> bool {
        self.get().is_closed()
    }

    fn peek(&self, look: &mut dyn FnMut(&T)) {
        self.get().peek(look);
    }

    fn clear(&self) {
        self.get().clear();
    }
}

impl<T> Evict<T> for Flavor<T> {
    fn force_push(&self, item: &mut Option<T>) -> Status {
        self.get().force_push(item)
    }
}
