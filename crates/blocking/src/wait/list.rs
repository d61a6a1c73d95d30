use std::collections::VecDeque;
use std::num::NonZeroU64;
use std::task::Waker;
use std::time::Instant;

/// A waiter's place in line. It keeps the place until it leaves, however often it is woken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(NonZeroU64);

/// The ticket of whoever is trying; `None` for a newcomer.
pub type Turn = Option<Ticket>;

/// What a waiter would find if it tried now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readiness {
    /// Nothing to do.
    Blocked,
    /// An item, or room for one.
    Ready,
    /// The final answer: nobody need wait again.
    Over,
}

/// What a waiter should do after asking to be listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sleep {
    /// Try again at once.
    No,
    UntilWoken,
    /// Sleep until woken, but no later than this.
    Until(Instant),
}

/// A waiter's side of the bookkeeping. It lives outside the lock, so that a waker which the list
/// hands back, or never takes, is not dropped under it.
#[derive(Debug)]
pub struct Sleeper {
    pub(crate) ticket: Turn,
    pub(crate) waker: Option<Waker>,
    /// A woken thread is sure to run. A woken task may never be polled again.
    pub(crate) is_thread: bool,
}

#[derive(Debug)]
struct Entry {
    ticket: Ticket,
    waker: Waker,
    is_thread: bool,
}

/// The sleepers of one condition, in arrival order. Plain data under its owner's lock.
///
/// At most one wake-up is in flight. Its holder, the *carrier*, gives it up only under the lock,
/// by leaving or by sleeping again; if the condition still holds then, the next sleeper is woken.
/// That is the cascade. Tasks are woken on the way to the first thread but never carry it, except
/// in a fair list, where the carrier is also the only one allowed to proceed.
#[derive(Debug)]
pub struct WaitList {
    /// Sorted by ticket.
    entries: VecDeque<Entry>,
    /// Woken and out of `entries`, but not yet heard from.
    carrier: Turn,
    next_ticket: NonZeroU64,
    fair: bool,
}

impl WaitList {
    pub(crate) const fn new(fair: bool) -> Self {
        Self { entries: VecDeque::new(), carrier: None, next_ticket: NonZeroU64::MIN, fair }
    }

    /// Whether [`next_to_wake`](Self::next_to_wake) could find someone. Only a `closed` queue's
    /// conditions can be [`Readiness::Over`].
    #[inline]
    pub(crate) fn may_signal(&self, closed: bool) -> bool {
        !self.entries.is_empty() && (self.carrier.is_none() || closed)
    }

    /// Whether the holder of `turn` may proceed without overtaking anyone who must go first.
    #[inline]
    pub(crate) fn admits(&self, turn: Turn) -> bool {
        !self.fair || self.is_next(turn)
    }

    /// Whether the holder of `turn` is the carrier or, if there is none, has nobody ahead of it.
    #[inline]
    pub(crate) fn is_next(&self, turn: Turn) -> bool {
        let next = self.carrier.or(self.entries.front().map(|first| first.ticket));
        next.is_none() || next == turn
    }

    /// Lists `sleeper`, unless it should try again. This is the last check before sleeping, and it
    /// is made under the lock that every change for the better takes.
    pub(crate) fn enlist(&mut self, sleeper: &mut Sleeper, readiness: Readiness) -> Sleep {
        match readiness {
            Readiness::Over => return Sleep::No,
            Readiness::Ready if self.admits(sleeper.ticket) => return Sleep::No,
            Readiness::Ready | Readiness::Blocked => {}
        }
        let ticket = *sleeper.ticket.get_or_insert_with(|| self.issue_ticket());
        let waker = sleeper.waker.take().expect("a sleeper brings its waker");
        self.release_carrier(ticket);
        match self.position(ticket) {
            Ok(at) => sleeper.waker = Some(std::mem::replace(&mut self.entries[at].waker, waker)),
            Err(at) => {
                self.entries.insert(at, Entry { ticket, waker, is_thread: sleeper.is_thread })
            }
        }
        Sleep::UntilWoken
    }

    /// Forgets `sleeper`, and hands it back its waker.
    pub(crate) fn leave(&mut self, sleeper: &mut Sleeper) {
        let Some(ticket) = sleeper.ticket.take() else { return };
        self.release_carrier(ticket);
        if let Ok(at) = self.position(ticket) {
            sleeper.waker = self.entries.remove(at).map(|entry| entry.waker);
        }
    }

    /// Takes out the next sleeper that has to be woken. Call it until it returns `None`.
    pub(crate) fn next_to_wake(&mut self, readiness: Readiness) -> Option<Waker> {
        match readiness {
            Readiness::Over => self.entries.pop_front().map(|entry| entry.waker),
            Readiness::Ready if self.carrier.is_none() => {
                let entry = self.entries.pop_front()?;
                if entry.is_thread || self.fair {
                    self.carrier = Some(entry.ticket);
                }
                Some(entry.waker)
            }
            Readiness::Ready | Readiness::Blocked => None,
        }
    }

    fn release_carrier(&mut self, ticket: Ticket) {
        self.carrier.take_if(|carrier| *carrier == ticket);
    }

    fn issue_ticket(&mut self) -> Ticket {
        let ticket = Ticket(self.next_ticket);
        self.next_ticket = self.next_ticket.saturating_add(1);
        ticket
    }

    fn position(&self, ticket: Ticket) -> Result<usize, usize> {
        self.entries.binary_search_by_key(&ticket, |entry| entry.ticket)
    }
}
