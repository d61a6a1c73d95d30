//! One thread's wait for the first of several operations.

use super::backoff::{Backoff, Stage};
use super::monitor::keeps_the_token;
use super::{Conditions, Gauge, Limit, Pace, Side, Sleep, Sleeper, Ticket};
use crate::sync::{self, AtomicUsize, MODEL};
use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::time::Instant;

/// Up to this many arms need no allocation.
pub(crate) const INLINE_ARMS: usize = 8;

/// An item, or room for one, that has been set aside so that no lock need be held meanwhile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reservation {
    /// Nothing had to be: the plain operation will not wait.
    Needless,
    /// One of the queue's items or slots.
    Counted,
    /// A rendezvous with the receiver who holds this ticket.
    Partner(Ticket),
    /// A timer's message.
    Time(Instant),
}

/// What a queue offers to a thread that waits on several.
pub trait Selectable: Conditions {
    /// `None` if the operation would have to wait. Runs no code of the items'.
    fn try_reserve(&self, side: Side) -> Option<Reservation>;

    /// Gives back what will not be used after all.
    fn release(&self, side: Side, reservation: Reservation);

    /// Whether the operation would not have to wait.
    fn is_ready(&self, side: Side) -> bool;

    /// Tells one channel from another.
    fn identity(&self) -> usize {
        0
    }

    /// Whether this is a rendezvous.
    fn meets_partners(&self) -> bool {
        false
    }

    /// Like `enlist`. A rendezvous seats the sleeper instead, so that a partner can win `ballot`.
    fn sit(&self, side: Side, sleeper: &mut Sleeper, _ballot: Ballot<'_>) -> Sleep {
        self.enlist(side, sleeper)
    }

    /// What the partner who won a seated sleeper's ballot has set aside.
    fn collect(&self, _side: Side, _sleeper: &mut Sleeper) -> Reservation {
        Reservation::Needless
    }
}

/// Decides, once a sleep, whether a partner has chosen one of a sleeping selector's arms.
pub struct Verdict {
    state: AtomicUsize,
    /// Of two selectors that see each other, the one with the lower rank gets up to fetch the other.
    pub(crate) rank: usize,
}

const OPEN: usize = usize::MAX;
const WITHDRAWN: usize = usize::MAX - 1;

impl Verdict {
    fn new() -> Self {
        static RANKS: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
        Self { state: AtomicUsize::new(OPEN), rank: RANKS.fetch_add(1, Relaxed) }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.state.load(Acquire) == OPEN
    }

    /// Commits the selector to the arm at `place`, unless it is too late.
    pub(crate) fn choose(&self, place: usize) -> bool {
        self.state.compare_exchange(OPEN, place, AcqRel, Acquire).is_ok()
    }

    /// Ends the voting, and returns the place of the arm that was chosen.
    fn close(&self) -> Option<usize> {
        self.state.compare_exchange(OPEN, WITHDRAWN, AcqRel, Acquire).err()
    }
}

/// A selector's verdict, and the place of the arm in question.
pub type Ballot<'a> = (&'a Arc<Verdict>, usize);

/// One operation that a selector is willing to do.
#[derive(Clone, Copy)]
pub struct Arm<'a> {
    pub(crate) queue: &'a dyn Selectable,
    /// Does the whole operation at once, where no user code has to come between. True on success.
    pub(crate) shortcut: Option<&'a dyn Shortcut>,
    pub(crate) side: Side,
    /// The caller's name for it.
    pub(crate) index: usize,
}

pub trait Shortcut {
    fn try_now(&self) -> bool;
}

/// What a selector is after.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Reserve,
    /// Only to learn that an arm is ready.
    Observe,
}

/// One call's search for a winner. Unless it `is_biased`, it shuffles `arms`.
pub(crate) struct Choice<'s, 'a> {
    pub(crate) arms: &'s mut [Arm<'a>],
    pub(crate) goal: Goal,
    pub(crate) is_biased: bool,
}

type Winner<'a> = (Arm<'a>, Reservation);

thread_local! {
    static SEED: Cell<u64> = const { Cell::new(0) };
    static PACE: Pace = const { Pace::new() };
}

// Taken while in use, since a waker may select too.
sync::thread_cell!(static SPARE_VERDICT: Option<Arc<Verdict>> = None);

/// A number below `bound`, from Knuth's MMIX generator.
#[inline]
fn random_below(bound: usize) -> usize {
    let seed = Some(SEED.get()).filter(|seed| *seed != 0);
    let seed = seed.unwrap_or_else(|| RandomState::new().hash_one(0));
    SEED.set(seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407));
    (((seed >> 32) * bound as u64) >> 32) as usize
}

impl<'a> Choice<'_, 'a> {
    /// Finds a winner without waiting.
    #[inline]
    pub(crate) fn try_now(&mut self) -> Option<Winner<'a>> {
        self.try_each().or_else(|| self.try_until_still())
    }

    /// One pass can miss a message that arrives behind it while one ahead of it is taken. A pass
    /// during which nothing arrived shows that, at its end, no arm was ready.
    #[inline(never)]
    fn try_until_still(&mut self) -> Option<Winner<'a>> {
        /// So that a call that must not wait ends, however often others get there first.
        const PASSES: usize = 16;
        let arrivals = |arms: &[Arm<'_>]| {
            // Whatever came before the takings that have been seen is seen too.
            sync::fence(Acquire);
            let gauges = arms.iter().map(|arm| arm.queue.gauge(arm.side, None));
            gauges.fold(0_usize, |sum, arm| sum.wrapping_add(arm.done).wrapping_add(arm.available))
        };
        for _ in 0..if self.arms.len() > 1 { PASSES } else { 0 } {
            let (before, winner) = (arrivals(self.arms), self.try_each());
            if winner.is_some() || arrivals(self.arms) == before {
                return winner;
            }
        }
        None
    }

    /// Tries each arm once. The shuffle goes only as far as the search, and makes every ready arm
    /// as likely to win as any other.
    #[inline]
    fn try_each(&mut self) -> Option<Winner<'a>> {
        for place in 0..self.arms.len() {
            let left = self.arms.len() - place;
            if !self.is_biased && !MODEL && left > 1 {
                self.arms.swap(place, place + random_below(left));
            }
            let arm = &self.arms[place];
            let reservation = match (self.goal, arm.shortcut) {
                (Goal::Observe, _) => arm.queue.is_ready(arm.side).then_some(Reservation::Needless),
                (_, Some(shortcut)) => shortcut.try_now().then_some(Reservation::Needless),
                (_, None) => arm.queue.try_reserve(arm.side),
            };
            if let Some(reservation) = reservation {
                return Some((*arm, reservation));
            }
        }
        None
    }

    /// Waits for a winner until `limit`, which has no token.
    #[inline]
    pub(crate) fn block(&mut self, limit: &Limit<'_>) -> Option<Winner<'a>> {
        self.try_each().or_else(|| PACE.with(|pace| self.wait(limit.deadline(), pace)))
    }

    #[inline(never)]
    fn wait(&mut self, deadline: Option<Instant>, pace: &Pace) -> Option<Winner<'a>> {
        // A selector that has not sat down at a rendezvous cannot be found, so it backs off seated.
        let sits_first =
            self.goal == Goal::Reserve && self.arms.iter().any(|arm| arm.queue.meets_partners());
        let mut stage = Stage::default();
        while deadline.is_none_or(|deadline| sync::now() < deadline) {
            let (arms, goal) = (&*self.arms, self.goal);
            let join = || Lists::join(arms, goal, deadline);
            let chosen = if sits_first {
                let mut lists = join();
                let gauge = || {
                    let Gauge { done, available } = gauge(arms);
                    Gauge { done, available: available | usize::from(!lists.verdict.is_open()) }
                };
                if lists.may_park {
                    stage = Backoff::resume(pace, gauge, stage).wait_once(|| lists.park());
                }
                lists.leave()
            } else {
                let mut chosen = None;
                stage = Backoff::resume(pace, || gauge(arms), stage).wait_once(|| {
                    let mut lists = join();
                    lists.park();
                    chosen = lists.leave();
                });
                chosen
            };
            // Leaving first may wake a rival for an item that this thread then takes. That costs
            // the rival an attempt, and spares every arm the question of who carries what.
            if let Some(winner) = chosen.or_else(|| self.try_each()) {
                return Some(winner);
            }
        }
        self.try_until_still()
    }
}

/// All the arms' gauges as one.
fn gauge(arms: &[Arm<'_>]) -> Gauge {
    let gauges = arms.iter().map(|arm| arm.queue.gauge(arm.side, None));
    gauges.fold(Gauge { done: 0, available: 0 }, |sum, gauge| Gauge {
        done: sum.done.wrapping_add(gauge.done),
        available: sum.available.saturating_add(gauge.available),
    })
}

/// A selector's places in the lists of its arms. It may be the carrier of several, and however its
/// sleep ends it leaves them all.
struct Lists<'s, 'a> {
    /// Those that it has joined.
    arms: &'s [Arm<'a>],
    inline: [Sleeper; INLINE_ARMS],
    spilled: Vec<Sleeper>,
    verdict: Arc<Verdict>,
    may_park: bool,
    wake_by: Option<Instant>,
}

impl<'s, 'a> Lists<'s, 'a> {
    /// Joins each arm's list, stopping at an arm that has become ready.
    #[cold]
    fn join(arms: &'s [Arm<'a>], goal: Goal, deadline: Option<Instant>) -> Self {
        let spare = SPARE_VERDICT.try_with(Cell::take).ok().flatten();
        let verdict = spare.unwrap_or_else(|| Arc::new(Verdict::new()));
        verdict.state.store(OPEN, Release);
        let spilled = (INLINE_ARMS..arms.len()).map(|_| Sleeper::new(true)).collect();
        let inline = [const { Sleeper::new(true) }; INLINE_ARMS];
        let mut lists = Self { arms, inline, spilled, verdict, may_park: false, wake_by: deadline };
        // Joining again changes nothing, and finds out what a lost wake-up would have told.
        loop {
            let (is_blocked, has_the_token) = keeps_the_token(|| lists.join_each(goal));
            if !is_blocked || has_the_token {
                lists.may_park = is_blocked;
                return lists;
            }
        }
    }

    fn join_each(&mut self, goal: Goal) -> bool {
        let sleepers = self.inline.iter_mut().chain(&mut self.spilled);
        self.arms.iter().zip(sleepers).enumerate().all(|(place, (arm, sleeper))| {
            sleeper.waker = Some(sync::thread_waker());
            let sleep = match goal {
                Goal::Reserve => arm.queue.sit(arm.side, sleeper, (&self.verdict, place)),
                Goal::Observe => arm.queue.enlist(arm.side, sleeper),
            };
            if let Sleep::Until(due) = sleep {
                self.wake_by = Some(self.wake_by.map_or(due, |other| other.min(due)));
            }
            sleep != Sleep::No
        })
    }

    fn park(&self) {
        if self.may_park {
            sync::park(self.wake_by);
        }
    }

    /// Leaves every list, and returns the arm that a partner has chosen, if any.
    fn leave(&mut self) -> Option<Winner<'a>> {
        let (chosen, mut winner) = (self.verdict.close(), None);
        let sleepers = self.inline.iter_mut().chain(&mut self.spilled);
        for (place, (arm, sleeper)) in self.arms.iter().zip(sleepers).enumerate() {
            if chosen == Some(place) {
                winner = Some((*arm, arm.queue.collect(arm.side, sleeper)));
            } else if sleeper.ticket.is_some() {
                arm.queue.leave(arm.side, sleeper);
            }
        }
        self.arms = &[];
        _ = SPARE_VERDICT.try_with(|spare| spare.set(Some(self.verdict.clone())));
        winner
    }
}

/// Only a failed allocation can unwind this far.
impl Drop for Lists<'_, '_> {
    fn drop(&mut self) {
        if !self.arms.is_empty()
            && let Some((arm, reservation)) = self.leave()
        {
            arm.queue.release(arm.side, reservation);
        }
    }
}
