//! flume's waiting senders. Each leaves an *offer* with its message, and whoever makes room moves the first
//! one in, whether or not its sender ever runs again.
//!
//! **While there are offers the channel is full, or somebody is about to [`admit`] them.** A receiver asks
//! for offers after each pop. The first offer is followed by a visit to the consumers' lock, and then by
//! another try. So either that try sees the pop, or the receiver sees the offer. A close takes that lock too.
#![expect(unsafe_code)]

use crate::channel::flavor::Flavor;
use crate::channel::header::Header;
use crate::protocol::{Protocol, Push, TwoLock};
use crate::sync::{AtomicBool, AtomicPtr, AtomicUsize, Mutex};
use crate::wait::{
    Line, Postponement, Progress, Side, Sleep, SpinHistory, Status, Stop, Ticket, Waitable, Waiter,
    wake,
};
use std::cell::RefCell;
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::task::Waker;

pub(super) type Fifo<T> = TwoLock<T, Header>;

/// A channel's offers, which are made by the first sender that has to wait. It does not know their type, so
/// that they cost other channels no code.
pub(in crate::channel) struct OfferSlot(AtomicPtr<Untyped>);

/// The start of every [`Offers`].
struct Untyped {
    /// Whether the line has any. Written under its lock.
    has_any: AtomicBool,
    close: unsafe fn(*const Untyped),
    free: unsafe fn(*mut Untyped),
}

#[repr(C)]
struct Offers<T> {
    untyped: Untyped,
    /// The number of the last ticket whose message has gone in.
    served: AtomicUsize,
    line: Mutex<Line<Offer<T>>>,
}

struct Offer<T> {
    /// `None` for a selector, which makes its message only once it has room. It merely keeps its turn.
    message: Option<T>,
    waker: Option<Waker>,
}

impl OfferSlot {
    #[inline]
    pub(in crate::channel) fn new() -> Self {
        Self(AtomicPtr::new(ptr::null_mut()))
    }

    /// Call it once the channel is closed.
    #[inline]
    pub(in crate::channel) fn close(&self) {
        let untyped = self.0.load(Acquire);
        // SAFETY: the offers live as long as this slot, and bring the function for their own type.
        unsafe {
            if !untyped.is_null() {
                ((*untyped).close)(untyped);
            }
        }
    }
}

impl Drop for OfferSlot {
    #[inline]
    fn drop(&mut self) {
        let untyped = self.0.load(Relaxed);
        // SAFETY: as in `close`, and nothing uses them again.
        unsafe {
            if !untyped.is_null() {
                ((*untyped).free)(untyped);
            }
        }
    }
}

impl<T> Offers<T> {
    #[inline(always)]
    fn of(channel: &Fifo<T>) -> Option<&Self> {
        // SAFETY: only `make` fills the slot, with the channel's own `T`, and the slot then owns them.
        unsafe { channel.extra.offers.0.load(Acquire).cast::<Self>().as_ref() }
    }

    #[inline(always)]
    fn if_any(channel: &Fifo<T>) -> Option<&Self> {
        Self::of(channel).filter(|offers| offers.untyped.has_any.load(Relaxed))
    }

    #[cold]
    fn make(channel: &Fifo<T>) -> &Self {
        // SAFETY: each is called only with the pointer below.
        let (close, free): (unsafe fn(_), unsafe fn(_)) = unsafe {
            (
                |own: *const Untyped| (*own.cast::<Self>()).wake_everyone(),
                |own: *mut Untyped| drop(Box::from_raw(own.cast::<Self>())),
            )
        };
        let untyped = Untyped { has_any: AtomicBool::new(false), close, free };
        let offers = Self { untyped, served: AtomicUsize::new(0), line: Mutex::new(Line::new()) };
        let fresh = Box::into_raw(Box::new(offers));
        let slot = &channel.extra.offers.0;
        if slot.compare_exchange(ptr::null_mut(), fresh.cast(), AcqRel, Acquire).is_err() {
            // SAFETY: it was never published.
            drop(unsafe { Box::from_raw(fresh) });
        }
        Self::of(channel).expect("the slot has been filled")
    }

    /// Every waker that `work` calls for, a receiver's too, runs after the lock's release.
    #[inline(always)]
    fn with_line<R>(&self, work: impl FnOnce(&mut Line<Offer<T>>) -> R) -> R {
        let _postponement = Postponement::begin();
        work(&mut self.line.lock())
    }

    fn wake_everyone(&self) {
        self.with_line(|line| {
            line.values_mut().filter_map(|offer| offer.waker.take()).for_each(wake)
        });
    }

    /// Moves messages in, in order, while there is room.
    fn admit(&self, channel: &Fifo<T>, line: &mut Line<Offer<T>>) {
        while let Some((ticket, offer)) = line.first_mut() {
            if offer.message.is_none() || push(channel, &mut offer.message).is_err() {
                return;
            }
            self.served.store(ticket.number(), Release);
            line.pop_first().and_then(|(_, offer)| offer.waker).into_iter().for_each(wake);
            // The next try would take the lock only to find that out.
            if !line.is_empty() && channel.shared.is_surely_full() {
                return;
            }
        }
        self.untyped.has_any.store(false, Relaxed);
    }

    fn join(channel: &Fifo<T>, offer: Offer<T>) -> Ticket {
        let offers = Self::of(channel).unwrap_or_else(|| Self::make(channel));
        let mut line = offers.line.lock();
        let ticket = line.push(offer);
        if line.len() == 1 {
            let _postponement = Postponement::begin();
            offers.untyped.has_any.store(true, Relaxed);
            channel.visit_the_consumers_lock();
            offers.admit(channel, &mut line);
            drop(line);
        }
        ticket
    }

    /// `None` if its message has gone in.
    fn withdraw(channel: &Fifo<T>, ticket: Ticket) -> Option<Offer<T>> {
        let offers = Self::of(channel)?;
        offers.with_line(|line| {
            let offer = line.remove(ticket);
            offers.admit(channel, line);
            offer
        })
    }

    /// The line is served in order, so with ticket numbers that cannot wrap this takes no lock.
    #[inline]
    fn has_served(&self, ticket: Ticket) -> bool {
        if usize::BITS < 64 {
            return !self.line.lock().contains(ticket);
        }
        self.served.load(Acquire) >= ticket.number()
    }
}

/// As in flume, a receiving task that waits takes a message even from a full channel.
#[inline(always)]
fn push<T>(channel: &Fifo<T>, message: &mut Option<T>) -> Status {
    let status = match channel.is_surely_blocked() {
        true => Err(Stop::Blocked),
        false => channel.push(message, None),
    };
    if status == Err(Stop::Blocked) { channel.push_for_a_sleeping_task(message) } else { status }
}

/// A send that overtakes no offer.
#[inline(always)]
pub(super) fn try_send<T>(channel: &Fifo<T>, message: &mut Option<T>) -> Status {
    if Offers::if_any(channel).is_some() && has_offers_for_sure(channel) {
        return Err(if channel.is_closed() { Stop::Closed } else { Stop::Blocked });
    }
    if channel.push_by_bias(message) { Ok(()) } else { push(channel, message) }
}

/// A receiver may have made room for all of them, and have yet to admit them.
#[inline(never)]
fn has_offers_for_sure<T>(channel: &Fifo<T>) -> bool {
    if channel.shared.is_surely_full() {
        return true;
    }
    admit_now(channel);
    Offers::if_any(channel).is_some()
}

/// Follows every receive, and every look that found nothing. True if there were offers.
#[inline(always)]
pub(super) fn admit<T>(channel: &Flavor<T>) -> bool {
    let Flavor::Fifo(channel) = channel else { return false };
    Offers::if_any(channel).map(|_| admit_now(channel)).is_some()
}

#[inline(never)]
fn admit_now<T>(channel: &Fifo<T>) {
    Offers::of(channel).inspect(|offers| offers.with_line(|line| offers.admit(channel, line)));
}

/// A selector's turn among the offers, which it gives up when this is dropped.
pub struct Turn<'a, T>(&'a Fifo<T>, Ticket);

impl<'a, T> Turn<'a, T> {
    pub(super) fn take(channel: &'a Fifo<T>) -> Self {
        Self(channel, Offers::join(channel, Offer { message: None, waker: None }))
    }
}

impl<T> Drop for Turn<'_, T> {
    fn drop(&mut self) {
        Offers::withdraw(self.0, self.1);
    }
}

/// One call's send. Its waiter's key is its offer, which it makes only when it is about to sleep.
pub(super) struct Sending<'a, T> {
    pub(super) channel: &'a Fifo<T>,
    pub(super) message: RefCell<&'a mut Option<T>>,
}

impl<T> Sending<'_, T> {
    /// If it fails, the waiter must leave to get the message back.
    #[inline]
    pub(super) fn attempt(&self, waiter: &mut Waiter) -> Status {
        let Some(key) = waiter.key else {
            return try_send(self.channel, &mut self.message.borrow_mut());
        };
        if Offers::of(self.channel).is_some_and(|offers| offers.has_served(key)) {
            waiter.key = None;
            return Ok(());
        }
        Err(if self.channel.is_closed() { Stop::Closed } else { Stop::Blocked })
    }
}

impl<T> Waitable for Sending<'_, T> {
    fn enlist(&self, _: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        match waiter.key.zip(Offers::of(self.channel)) {
            Some((key, offers)) => {
                let mut line = offers.line.lock();
                let Some(offer) = line.get_mut(key) else { return Sleep::No };
                std::mem::swap(&mut offer.waker, waker);
            }
            None => {
                let offer =
                    Offer { message: self.message.borrow_mut().take(), waker: waker.take() };
                waiter.key = Some(Offers::join(self.channel, offer));
            }
        }
        // A close that had the line's lock before this is seen here.
        if self.channel.is_closed() { Sleep::No } else { Sleep::UntilWoken }
    }

    fn leave(&self, _: Side, waiter: &mut Waiter) -> Option<Waker> {
        let offer = Offers::withdraw(self.channel, waiter.key.take()?)?;
        **self.message.borrow_mut() = offer.message;
        offer.waker
    }

    /// Behind other offers, a spin would find no room.
    #[inline(always)]
    fn may_be_streaming(&self, side: Side) -> bool {
        self.channel.may_be_streaming(side) && Offers::if_any(self.channel).is_none()
    }

    fn spin_history(&self, side: Side) -> Option<&SpinHistory> {
        self.channel.spin_history(side)
    }

    fn progress(&self, side: Side, _: Option<Ticket>) -> Progress {
        self.channel.progress(side, None)
    }
}
