//! One call's wait on one queue: what the two tell each other, and a task's way through one poll.

use super::{Progress, SpinHistory, discard};
use crate::sync;
use std::num::{NonZeroU64, NonZeroUsize};
use std::ops::Deref;
use std::task::{Poll, Waker, ready};
use std::time::Instant;

/// Which of a queue's two conditions a caller waits on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Waits for room.
    Push,
    /// Waits for an item.
    Pop,
}

/// Why an attempt or a wait did not succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The attempt would have to wait, or the wait ran out of time.
    Blocked,
    Closed,
    /// Only a wait ends so.
    Cancelled,
}

/// How an attempt or a wait ended. The item, if any, stays in the caller's own variable.
pub type Status = Result<(), Stop>;

/// What a waiter should do after asking to be listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sleep {
    /// Try again at once.
    No,
    UntilWoken,
    /// Sleep until woken, but no later than this. Only threads are told so.
    Until(Instant),
}

/// How far a waiter can be relied on once it is woken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It is polled or dropped, unless its task has stalled.
    Future,
    /// It stays listed between polls, and may well not be polled for a long time.
    Stream,
    /// A stream that is woken in its turn, and the next waiter with it.
    Passer,
    /// It is sure to run.
    Thread,
}

/// A place in a line. Later arrivals have greater tickets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(NonZeroU64);

impl Ticket {
    pub(crate) const FIRST: Self = Self(NonZeroU64::MIN);

    /// One that no line lives long enough to issue.
    pub(crate) const LAST: Self = Self(NonZeroU64::MAX);

    /// Its number, wrapping.
    #[inline]
    pub(crate) fn number(self) -> usize {
        self.0.get() as usize
    }

    /// Its number, but below `usize::MAX`. With 64 bits no ticket that is issued gets there.
    #[inline]
    pub(crate) fn saturated(self) -> usize {
        if usize::BITS >= 64 {
            self.number()
        } else {
            self.0.get().min(usize::MAX as u64 - 1) as usize
        }
    }

    /// Returns this ticket, and becomes the next.
    #[inline]
    pub(crate) fn take_next(&mut self) -> Self {
        std::mem::replace(self, Self(self.0.saturating_add(1)))
    }
}

/// What a queue offers to those who wait on it.
///
/// Cloning or dropping a waker runs its owner's code. So the caller does both, outside the lock.
pub trait Waitable {
    /// Checks the condition once more and, if it still fails, lists `waiter` with `waker`. Whichever
    /// waker is not needed any more is left there.
    fn enlist(&self, side: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep;

    /// Forgets `waiter`, and passes on any wake-up that was meant for it. Returns its waker, if that
    /// has yet to be dropped.
    fn leave(&self, side: Side, waiter: &mut Waiter) -> Option<Waker>;

    /// Whether a task with this ticket, if its next attempt is not blocked, need not leave. No lock.
    #[inline(always)]
    fn owes_nothing(&self, _side: Side, _ticket: Ticket) -> bool {
        false
    }

    /// Whether nothing has come, and nobody has been woken, since the count of `wake_ups`. No lock.
    #[inline(always)]
    fn is_unchanged(&self, _side: Side, _wake_ups: usize) -> bool {
        false
    }

    /// Asks whether `waiter` may give up. It may not once another call has committed to serve it.
    fn withdraw(&self, _side: Side, _waiter: &mut Waiter) -> bool {
        true
    }

    /// False if the queue is known to carry no stream, so that a task can skip what is for streams.
    #[inline(always)]
    fn may_be_streaming(&self, _side: Side) -> bool {
        true
    }

    /// `None` if this side's waiters must be listed at once.
    fn spin_history(&self, _side: Side) -> Option<&SpinHistory> {
        None
    }

    /// A reading for the waiter with this `key`, if any. It takes no lock, and only steers a spin.
    fn progress(&self, _side: Side, _key: Option<Ticket>) -> Progress {
        Progress { done: 0, available: 0 }
    }
}

/// Lets generic code hand its queue to the loops that wait. Where that has one type, and this is
/// inlined, the compiler makes the calls direct.
pub trait AsWaitable {
    fn as_waitable(&self) -> &dyn Waitable;

    /// [`Waitable::enlist`]. A queue may bring a copy for tasks, which is compiled only if they use it.
    #[inline(always)]
    fn enlist_inline(&self, side: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        self.as_waitable().enlist(side, waiter, waker)
    }
}

impl<Q: Waitable> AsWaitable for Q {
    #[inline(always)]
    fn as_waitable(&self) -> &dyn Waitable {
        self
    }
}

impl AsWaitable for dyn Waitable + '_ {
    fn as_waitable(&self) -> &dyn Waitable {
        self
    }
}

/// A call that is willing to wait. Its owner must make it leave, always on the same queue and side.
#[derive(Debug)]
pub struct Waiter {
    /// Its place in a wait list, from when it is first listed until it leaves.
    pub(crate) ticket: Option<Ticket>,
    /// Set by a queue that keeps state of its own for this call.
    pub(crate) key: Option<Ticket>,
    /// Set if, when it was listed, the next arrival was sure to wake somebody.
    pub(super) stamp: Option<Stamp>,
    pub(super) kind: Kind,
    /// A thread's first attempt is over, or a task has just spun.
    pub(super) has_backed_off: bool,
    /// It will try again after it leaves the line, so a fair line keeps its place.
    pub(crate) wants_more: bool,
}

/// What lets a task tell that it is still listed as it was.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stamp {
    /// The one that the list holds.
    pub(super) waker: WakerId,
    /// The monitor's count.
    pub(super) wake_ups: usize,
}

/// Tells a waker again without owning it. Only while the waker lives can no other have the same.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct WakerId {
    data: usize,
    vtable: NonZeroUsize,
}

impl WakerId {
    #[inline(always)]
    pub(super) fn of(waker: &Waker) -> Self {
        Self { data: waker.data().addr(), vtable: std::ptr::NonNull::from(waker.vtable()).addr() }
    }
}

impl Waiter {
    #[inline(always)]
    pub(crate) const fn new(kind: Kind) -> Self {
        Self {
            ticket: None,
            key: None,
            stamp: None,
            kind,
            has_backed_off: false,
            wants_more: false,
        }
    }

    #[inline]
    pub(crate) fn is_thread(&self) -> bool {
        self.kind == Kind::Thread
    }

    #[inline(always)]
    pub(crate) fn has_slept(&self) -> bool {
        self.ticket.is_some()
    }

    #[inline]
    pub(crate) fn has_waited(&self) -> bool {
        self.has_backed_off || self.has_slept()
    }

    /// Whether the queue holds anything of this waiter's, so that it has to leave.
    #[inline(always)]
    pub(crate) fn is_known(&self) -> bool {
        self.ticket.is_some() | self.key.is_some()
    }

    /// For a queue that offers [`Waitable::is_unchanged`], once it has listed this.
    #[inline(always)]
    pub(crate) fn note_wake_ups(&mut self, wake_ups: usize) {
        if let Some(stamp) = &mut self.stamp {
            stamp.wake_ups = wake_ups;
        }
    }

    /// Repeats a task's `attempt` until it is not blocked, or the task is listed. Once it is ready it
    /// may still have to leave.
    pub(crate) fn poll(
        &mut self,
        queue: &dyn Waitable,
        side: Side,
        waker: &Waker,
        attempt: &mut dyn FnMut(&mut Self) -> Status,
    ) -> Poll<Status> {
        loop {
            if let Some(outcome) = self.poll_once(queue, side, waker, &mut *attempt) {
                return outcome;
            }
        }
    }

    /// One round of that. `None` if work has come since the attempt.
    #[inline(always)]
    pub(crate) fn poll_once<Q: AsWaitable + ?Sized>(
        &mut self,
        queue: &Q,
        side: Side,
        waker: &Waker,
        attempt: impl FnOnce(&mut Self) -> Status,
    ) -> Option<Poll<Status>> {
        if self.is_still_asleep(queue.as_waitable(), side, waker) {
            return Some(Poll::Pending);
        }
        // Before the attempt. A wake-up that comes after it is for other work, and must be passed on.
        let owes_nothing = self.is_woken(queue.as_waitable(), side);
        let status = attempt(self);
        if status == Err(Stop::Blocked) {
            return self.suspend(queue, side, waker).then_some(Poll::Pending);
        }
        if owes_nothing {
            self.ticket = None;
        }
        Some(Poll::Ready(status))
    }

    /// Whether the task is known, with no lock, to have been woken and to hold up nobody.
    #[inline(always)]
    pub(crate) fn is_woken(&self, queue: &dyn Waitable, side: Side) -> bool {
        self.ticket.is_some_and(|own| queue.owes_nothing(side, own))
    }

    /// A `select!` loop polls each idle channel at every message, so that takes no lock and no clone.
    ///
    /// A wake-up that this misses is under way, and brings another poll.
    #[inline(always)]
    fn is_still_asleep(&self, queue: &dyn Waitable, side: Side, waker: &Waker) -> bool {
        let is_valid = |stamp: Stamp| {
            queue.is_unchanged(side, stamp.wake_ups) && stamp.waker == WakerId::of(waker)
        };
        self.has_slept() && self.stamp.is_some_and(is_valid)
    }

    /// Lists a task whose attempt was blocked. False if it should try again instead.
    #[inline(always)]
    fn suspend(&mut self, queue: &(impl AsWaitable + ?Sized), side: Side, waker: &Waker) -> bool {
        if queue.as_waitable().may_be_streaming(side) {
            return self.spin_or_suspend(queue.as_waitable(), side, waker);
        }
        self.enlist_a_task(queue, side, waker)
    }

    #[inline(always)]
    fn enlist_a_task(
        &mut self,
        queue: &(impl AsWaitable + ?Sized),
        side: Side,
        waker: &Waker,
    ) -> bool {
        let mut waker = Some(waker.clone());
        let sleep = queue.enlist_inline(side, self, &mut waker);
        waker.into_iter().for_each(discard);
        sleep != Sleep::No
    }

    #[inline(never)]
    fn spin_or_suspend(&mut self, queue: &dyn Waitable, side: Side, waker: &Waker) -> bool {
        // A spin may see work that is reserved for another, so two never come in a row.
        let may_spin = !std::mem::take(&mut self.has_backed_off);
        if let Some(history) = queue.spin_history(side).filter(|_| may_spin) {
            let look = || queue.progress(side, self.key);
            if history
                .earned_spin(look().done)
                .is_some_and(|run| history.spin_for_a_task(run, &look))
            {
                self.has_backed_off = true;
                return false;
            }
        }
        let is_listed = self.enlist_a_task(queue, side, waker);
        // The executor may now put this thread to sleep.
        sync::announce_waiting();
        is_listed
    }

    /// Ends the wait, and passes on any wake-up that was meant for it. The next attempt begins another.
    #[inline(always)]
    pub(crate) fn leave(&mut self, queue: &(impl AsWaitable + ?Sized), side: Side) {
        if self.is_known() {
            self.leave_for_good(queue, side);
        }
    }

    #[inline(never)]
    fn leave_for_good(&mut self, queue: &(impl AsWaitable + ?Sized), side: Side) {
        self.wants_more = false;
        let waker = queue.as_waitable().leave(side, self);
        *self = Self::new(self.kind);
        waker.into_iter().for_each(discard);
    }
}

/// Lets a [`Wait`] own what it waits on.
pub(crate) struct Inline<Q>(pub(crate) Q);

impl<Q> Deref for Inline<Q> {
    type Target = Q;

    #[inline]
    fn deref(&self) -> &Q {
        &self.0
    }
}

/// A waiter with its queue. However its wait ends, by success, limit, drop or panic, it leaves.
pub(crate) struct Wait<R: Deref<Target: AsWaitable>> {
    pub(crate) queue: R,
    pub(crate) waiter: Waiter,
    pub(super) side: Side,
}

impl<R: Deref<Target: AsWaitable>> Wait<R> {
    #[inline(always)]
    pub(crate) fn new(queue: R, side: Side) -> Self {
        Self::of(Kind::Future, queue, side)
    }

    #[inline(always)]
    pub(crate) fn of(kind: Kind, queue: R, side: Side) -> Self {
        Self { queue, waiter: Waiter::new(kind), side }
    }

    /// Whether the queue keeps state for this call.
    #[inline(always)]
    pub(crate) fn has_key(&self) -> bool {
        self.waiter.key.is_some()
    }

    /// As [`Waiter::poll`], and it leaves once it is ready.
    #[inline(always)]
    pub(crate) fn poll(
        &mut self,
        waker: &Waker,
        mut attempt: impl FnMut(&R::Target, &mut Waiter) -> Status,
    ) -> Poll<Status> {
        let queue = &*self.queue;
        let status = ready!(
            self.waiter
                .poll(queue.as_waitable(), self.side, waker, &mut |task| attempt(queue, task))
        );
        self.leave();
        Poll::Ready(status)
    }

    #[inline(always)]
    pub(crate) fn leave(&mut self) {
        self.waiter.leave(&*self.queue, self.side);
    }
}

impl<R: Deref<Target: AsWaitable>> Drop for Wait<R> {
    #[inline(always)]
    fn drop(&mut self) {
        self.leave();
    }
}
