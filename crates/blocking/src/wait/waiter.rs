//! What a waiting call and a wait list tell each other.

use super::{Line, Ticket};
use std::num::NonZeroU64;
use std::task::Waker;
use std::time::Instant;

/// Counts the changes to a queue. An attempt that failed at one version may succeed at the next.
pub type Version = NonZeroU64;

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

    /// The time that has yet to come, if that is all that a waiter lacks.
    #[inline]
    pub(super) fn pending_deadline(self) -> Option<Instant> {
        match self {
            Self::Due(due) if crate::sync::now() < due => Some(due),
            _ => None,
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

/// How far a waiter can be relied on once it is woken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It is polled or dropped, unless its task has stalled.
    Future,
    /// It stays listed between polls, and may well not be polled for a long time.
    Stream,
    /// It is sure to run.
    Thread,
}

/// A call that is willing to wait. It lives outside the queue's lock, so that a waker which a list
/// hands back, or never takes, is not dropped under it.
#[derive(Debug)]
pub struct Waiter {
    /// Its place in a wait list, from when it is first listed until it leaves.
    pub(crate) ticket: Option<Ticket>,
    /// Set by a queue that keeps state of its own for this call, and finds that by this key.
    pub(crate) key: Option<Ticket>,
    /// Only on its way into a list, or out of one.
    pub(crate) waker: Option<Waker>,
    pub(crate) failed_at: Option<Version>,
    pub(crate) kind: Kind,
    /// False during the first attempt.
    pub(crate) has_waited: bool,
    /// Its last attempt was not blocked, so it has no wake-up to pass on.
    pub(crate) is_done: bool,
}

/// A waiter as a line holds it.
#[derive(Debug)]
pub(super) struct Entry {
    pub(super) waker: Waker,
    pub(super) kind: Kind,
    /// Set if it was refused while there was room for others.
    pub(super) failed_at: Option<Version>,
}

impl Waiter {
    #[inline(always)]
    pub(super) const fn new(kind: Kind) -> Self {
        let (has_waited, is_done) = (false, false);
        Self { ticket: None, key: None, waker: None, failed_at: None, kind, has_waited, is_done }
    }

    #[inline]
    pub(crate) fn is_thread(&self) -> bool {
        self.kind == Kind::Thread
    }

    #[inline(always)]
    pub(crate) fn has_slept(&self) -> bool {
        self.ticket.is_some()
    }

    /// Whether the queue holds anything of this waiter's, so that it has to leave.
    #[inline(always)]
    pub(super) fn is_known(&self) -> bool {
        self.ticket.is_some() | self.key.is_some()
    }

    /// Joins `line`, at its old place if it `may_keep` that and it is near, and otherwise with the
    /// `fresh` ticket. True if it was asleep there already, and then it gets its old waker back.
    #[inline(always)]
    pub(super) fn join(&mut self, line: &mut Line<Entry>, may_keep: bool, fresh: Ticket) -> bool {
        let waker = self.waker.take().expect("a waiter brings its waker");
        let entry = Entry { waker, kind: self.kind, failed_at: self.failed_at };
        if !may_keep {
            self.quit(line);
        }
        let returned = match self.ticket {
            Some(ticket) => line.put_back(ticket, entry),
            None => Err(entry),
        };
        match returned {
            Ok(Some(old)) => self.waker = Some(old.waker),
            Ok(None) => {}
            Err(entry) => line.append(*self.ticket.insert(fresh), entry),
        }
        self.waker.is_some()
    }

    /// Gives up its place. True if it had not been woken, and then it gets its waker back.
    pub(super) fn quit(&mut self, line: &mut Line<Entry>) -> bool {
        self.waker = self.ticket.take().and_then(|own| line.remove(own)).map(|old| old.waker);
        self.waker.is_some()
    }
}

impl Line<Entry> {
    /// Whether `readiness` is worth waking the first waiter for. Those who have been refused at the
    /// present version are at the back.
    #[inline]
    pub(super) fn has_work_for(&self, readiness: Readiness) -> bool {
        self.first().is_some_and(|(_, entry)| readiness.is_worth_a_try(entry.failed_at))
    }
}
