//! What a waiter and a list tell each other.

use super::{Line, Ticket};
use std::num::NonZeroU64;
use std::task::Waker;
use std::time::Instant;

/// The most places that a returning sleeper may move to get its own back. This keeps joining cheap
/// when thousands return at once; those further back join the end.
const MAX_DEPTH: usize = 32;

/// Counts the changes to a queue's contents. What it refused once, it may take after a change.
pub type Version = u64;

/// What a waiter would find if it tried now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readiness {
    /// Nothing to do.
    Blocked,
    /// An item, or room for one.
    Ready,
    /// Room, except for those whose items this version of the queue has refused.
    Room(Version),
    /// An item, from this time on.
    Due(Instant),
    /// The final answer: nobody need wait again.
    Over,
}

impl Readiness {
    /// Whether it is worth a try, now or when it is due, by one who was last refused at `refusal`.
    #[inline]
    pub(super) fn favours(self, refusal: Option<Version>) -> bool {
        match self {
            Self::Blocked => false,
            Self::Room(version) => refusal != Some(version),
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

/// Whether a thread's call is lying with the queue, for another thread to finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Errand {
    None,
    /// The thread is about to yield, so this one attempt may leave the call if it fails.
    Allowed,
    /// It did. The thread must not sleep or give up before its next attempt, which takes it back.
    Left,
}

/// Whoever is trying; `None` for a caller that has not had to wait.
pub type Turn<'a> = Option<&'a mut Sleeper>;

/// A waiter's side of the bookkeeping. It lives outside the lock, so that a waker which the list
/// hands back, or never takes, is not dropped under it.
#[derive(Debug)]
pub struct Sleeper {
    /// Its place in line, from when it is first listed until it leaves.
    pub(crate) ticket: Option<Ticket>,
    pub(crate) waker: Option<Waker>,
    /// When the queue last turned its item down.
    pub(crate) refusal: Option<Version>,
    /// Its item's weight, once a weighted queue has found that out.
    pub(crate) weight: Option<usize>,
    /// Its number among those who have had to sleep for room there, until it leaves.
    pub(crate) seniority: Option<NonZeroU64>,
    /// Whether room has been kept for it there before.
    pub(crate) has_claimed: bool,
    /// Whether it has been woken to find a weighted queue full again.
    pub(crate) was_outrun: bool,
    /// A woken thread is sure to run. A woken task may never be polled again.
    pub(crate) is_thread: bool,
    /// Whether the ticket is a crowd's.
    pub(super) in_crowd: bool,
    /// Whether it has a seat at a rendezvous, where a partner can serve it unasked. It can then give
    /// up only through one more attempt.
    pub(crate) is_seated: bool,
    /// Asks that attempt to give up the seat, unless a partner has committed.
    pub(crate) gives_up: bool,
    pub(crate) errand: Errand,
}

/// A list's side of the bookkeeping.
#[derive(Debug)]
pub(super) struct Entry {
    pub(super) waker: Waker,
    pub(super) is_thread: bool,
    refusal: Option<Version>,
}

impl Sleeper {
    #[inline]
    pub(crate) const fn new(is_thread: bool) -> Self {
        Self {
            ticket: None,
            waker: None,
            refusal: None,
            weight: None,
            seniority: None,
            has_claimed: false,
            was_outrun: false,
            is_thread,
            in_crowd: false,
            is_seated: false,
            gives_up: false,
            errand: Errand::None,
        }
    }

    #[inline]
    pub(crate) fn seat(&self) -> Option<Ticket> {
        self.ticket.filter(|_| self.is_seated)
    }

    /// Joins `line`, at its old place if it has one. False if it was asleep there already.
    pub(super) fn join(&mut self, line: &mut Line<Entry>) -> bool {
        let waker = self.waker.take().expect("a sleeper brings its waker");
        let entry = Entry { waker, is_thread: self.is_thread, refusal: self.refusal };
        match self.ticket.filter(|ticket| line.depth(*ticket) <= MAX_DEPTH) {
            Some(ticket) => self.waker = line.put(ticket, entry).map(|old| old.waker),
            None => self.ticket = Some(line.push(entry)),
        }
        self.waker.is_none()
    }

    /// Gives up its place, and returns its entry unless it has been woken.
    pub(super) fn quit(&mut self, line: &mut Line<Entry>) -> Option<Waker> {
        Some(line.remove(self.ticket.take()?)?.waker)
    }

    /// Whether the queue has room, but not for this sleeper's item. It then goes to the back of an
    /// unfair line, so that those who have yet to try are always at the front.
    pub(super) fn is_refused(&self, readiness: Readiness) -> bool {
        self.refusal.is_some_and(|version| readiness == Readiness::Room(version))
    }
}

impl Line<Entry> {
    /// The first sleeper's ticket, if `readiness` is worth waking it for.
    pub(super) fn hopeful(&self, readiness: Readiness) -> Option<Ticket> {
        self.first().filter(|(_, entry)| readiness.favours(entry.refusal)).map(|first| first.0)
    }
}
