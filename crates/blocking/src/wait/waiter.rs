//! What a waiting call and a wait list tell each other.

use super::{Line, Ticket};
use crate::sync;
use std::task::Waker;
use std::time::Instant;

/// The most places that a returning waiter may move to get its own back. This keeps joining cheap
/// when thousands return at once; those further back join the end.
const MAX_DEPTH: usize = 32;

/// Counts the changes to a queue. An attempt that failed at one version may succeed at the next.
pub type Version = u64;

/// What a waiter would find if it tried now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readiness {
    /// Nothing to do.
    Blocked,
    /// An item, or room for one.
    Ready,
    /// The same, except for waiters whose attempt has failed at this version.
    ReadyAt(Version),
    /// An item, from this time on.
    Due(Instant),
    /// The final answer: nobody need wait again.
    Over,
}

impl Readiness {
    /// Whether an attempt could succeed, now or when it is due.
    #[inline]
    pub(super) fn is_worth_a_try(self, failed_at: Option<Version>) -> bool {
        match self {
            Self::Blocked => false,
            Self::ReadyAt(version) => failed_at != Some(version),
            Self::Ready | Self::Due(_) | Self::Over => true,
        }
    }
}

/// What a waiter should do after asking to be listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sleep {
    /// Try again at once.
    No,
    UntilWoken,
    /// Sleep until woken, but no later than this. Only threads are told so.
    Until(Instant),
}

/// A call that is willing to wait. It lives outside the queue's lock, so that a waker which a list
/// hands back, or never takes, is not dropped under it.
#[derive(Debug)]
pub struct Waiter {
    /// Its place in a wait list, from when it is first listed until it leaves.
    pub(crate) ticket: Option<Ticket>,
    /// Set by a queue that keeps state of its own for this call, and finds that by this key.
    pub(crate) key: Option<Ticket>,
    pub(crate) waker: Option<Waker>,
    pub(crate) failed_at: Option<Version>,
    /// A woken thread is sure to run. A woken task may never be polled again.
    pub(crate) is_thread: bool,
    pub(crate) is_cancellable: bool,
    /// False during the first attempt.
    pub(crate) has_waited: bool,
    /// Whether the ticket is a crowd's.
    pub(super) in_crowd: bool,
}

/// A waiter as a list holds it.
#[derive(Debug)]
pub(super) struct Entry {
    pub(super) waker: Waker,
    pub(super) is_thread: bool,
    failed_at: Option<Version>,
}

impl Entry {
    pub(super) fn task(waker: Waker) -> Self {
        Self { waker, is_thread: false, failed_at: None }
    }
}

impl Waiter {
    #[inline]
    pub(super) const fn new(is_thread: bool) -> Self {
        Self {
            ticket: None,
            key: None,
            waker: None,
            failed_at: None,
            is_thread,
            is_cancellable: false,
            has_waited: false,
            in_crowd: false,
        }
    }

    /// Whether the queue holds anything of this waiter's, so that it has to leave.
    #[inline]
    pub(super) fn is_known(&self) -> bool {
        self.ticket.is_some() || self.key.is_some()
    }

    /// Brings a task's `waker` to `enlist`, and tells whether the task is now asleep.
    #[inline(always)]
    pub(crate) fn enlist_task(
        &mut self,
        waker: &Waker,
        enlist: impl FnOnce(&mut Self) -> Sleep,
    ) -> bool {
        (self.has_waited, self.waker) = (true, Some(waker.clone()));
        let is_asleep = enlist(self) != Sleep::No;
        self.waker = None;
        if is_asleep {
            // The executor may now put this thread to sleep.
            sync::announce_waiting();
        }
        is_asleep
    }

    /// Joins `line`, at its old place if it has one. False if it was asleep there already.
    pub(super) fn join(&mut self, line: &mut Line<Entry>) -> bool {
        let waker = self.waker.take().expect("a waiter brings its waker");
        let entry = Entry { waker, is_thread: self.is_thread, failed_at: self.failed_at };
        match self.ticket.filter(|ticket| line.depth(*ticket) <= MAX_DEPTH) {
            Some(ticket) => self.waker = line.put(ticket, entry).map(|old| old.waker),
            None => self.ticket = Some(line.push(entry)),
        }
        self.waker.is_none()
    }

    /// Gives up its place, and returns its waker unless it has been woken.
    pub(super) fn quit(&mut self, line: &mut Line<Entry>) -> Option<Waker> {
        Some(line.remove(self.ticket.take()?)?.waker)
    }

    /// Whether the queue is ready for others, but not for this waiter. It then goes to the back of
    /// an unfair list, so that those who have yet to try are always at the front.
    pub(super) fn has_tried(&self, readiness: Readiness) -> bool {
        self.failed_at.is_some_and(|version| readiness == Readiness::ReadyAt(version))
    }
}

impl Line<Entry> {
    /// The first waiter's ticket, if `readiness` is worth waking it for.
    pub(super) fn first_to_wake(&self, readiness: Readiness) -> Option<Ticket> {
        let (ticket, entry) = self.first()?;
        readiness.is_worth_a_try(entry.failed_at).then_some(ticket)
    }
}
