//! One thread's wait for the first of several operations.

use super::wakers::Postponement;
use super::{Kind, Limit, Progress, Side, Sleep, SpinHistory, Stop, Ticket, Waitable, Waiter};
use crate::backoff::Backoff;
use crate::sync::{self, AtomicUsize, IS_TUNED, Parker};
use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::task::Waker;
use std::time::Instant;

/// Up to this many arms need no allocation.
pub(crate) const INLINE_ARMS: usize = 8;

/// An item, or room for one, that has been set aside so that no lock need be held meanwhile. The
/// ticket is for a queue that must tell its reservations apart.
///
/// Every kind of channel gives it the same life cycle:
///
/// | Step | For room | For an item |
/// |---|---|---|
/// | Made | Others find that much less room | Others find one item fewer |
/// | Used, which never waits | The item goes in | An item comes out |
/// | Given back | Whoever waits for room is woken | Whoever waits for an item is woken |
/// | Held across a close | Using it fails, and nobody waits for it | It can still be used. Until then the queue is empty, not over, since the item may come back |
///
/// Each reservation is either used or given back, once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reservation(pub(crate) Ticket);

impl Reservation {
    /// One that is merely counted.
    pub(crate) const ANY: Self = Self(Ticket::LAST);
}

/// What a queue offers to a thread that waits on several, and to permits.
pub trait Selectable: Waitable {
    /// Makes a reservation. This runs no code of the items'.
    fn reserve(&self, side: Side, has_waited: bool) -> Result<Reservation, Stop>;

    /// Gives one back.
    fn release(&self, side: Side, reservation: Reservation);

    /// Whether the operation would not have to wait.
    fn is_ready(&self, side: Side) -> bool;

    /// [`Progress::arrivals`], as it is now.
    fn arrivals(&self, _side: Side) -> usize {
        0
    }

    /// Whether calls pair up with each other, in which case the next two methods matter.
    fn is_rendezvous(&self) -> bool {
        false
    }

    /// Like `enlist`, but a partner may then win the selection for the arm at that place. The waiter's
    /// key is that arm's reservation.
    fn enlist_arm(
        &self,
        side: Side,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        _: (&Arc<Selection>, u32),
    ) -> Sleep {
        self.enlist(side, waiter, waker)
    }

    /// Waits for what a partner has promised. If it breaks off, the reservation is void and this
    /// returns false.
    fn confirm(&self, _side: Side, _reservation: Reservation) -> bool {
        true
    }
}

/// Decides, once for each sleep of a selector, whether a partner has won one of its arms.
pub struct Selection {
    /// `OPEN`, `CLOSED`, or the place of the arm.
    state: AtomicUsize,
    /// Of two selectors that see each other, the one with the lower rank makes the match.
    pub(crate) rank: usize,
}

const OPEN: usize = usize::MAX;
const CLOSED: usize = usize::MAX - 1;

impl Selection {
    fn new() -> Self {
        static RANKS: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
        Self { state: AtomicUsize::new(CLOSED), rank: RANKS.fetch_add(1, Relaxed) }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.state.load(Acquire) == OPEN
    }

    /// Commits the selector to the arm at `place`, unless it is too late.
    pub(crate) fn win(&self, place: u32) -> bool {
        self.state.compare_exchange(OPEN, place as usize, AcqRel, Acquire).is_ok()
    }

    /// Lets no more partners win, and returns the place of the arm if one has.
    fn close(&self) -> Option<usize> {
        Some(self.state.swap(CLOSED, AcqRel)).filter(|state| *state < CLOSED)
    }
}

/// One operation that a selector is willing to do.
#[derive(Clone, Copy)]
pub struct Arm<'a> {
    pub(crate) queue: &'a dyn Selectable,
    /// Spares the reservation, where no user code has to run between winning and completing.
    complete: Option<&'a dyn Complete>,
    pub(crate) side: Side,
    /// The caller's name for it.
    pub(crate) index: usize,
    /// Its waiter's position during a wait. The arms themselves are shuffled.
    place: u32,
}

pub trait Complete {
    /// Does the whole operation, unless it is blocked.
    fn try_now(&self, waiter: Option<&mut Waiter>) -> bool;
}

impl<'a> Arm<'a> {
    #[inline]
    pub(crate) fn new(queue: &'a dyn Selectable, side: Side, index: usize) -> Self {
        Self { queue, complete: None, side, index, place: 0 }
    }

    #[inline]
    pub(crate) fn completed_by(self, complete: Option<&'a dyn Complete>) -> Self {
        Self { complete, ..self }
    }

    /// `None` if the operation is blocked.
    #[inline]
    fn attempt(&self, goal: Goal, waiter: Option<&mut Waiter>) -> Option<Option<Reservation>> {
        match (goal, self.complete) {
            (Goal::Observe, _) => self.queue.is_ready(self.side).then_some(None),
            (Goal::Reserve, Some(complete)) => complete.try_now(waiter).then_some(None),
            (Goal::Reserve, None) => match self.queue.reserve(self.side, waiter.is_some()) {
                Err(Stop::Blocked) => None,
                outcome => Some(outcome.ok()),
            },
        }
    }
}

/// What a selector is after.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Reserve,
    /// Only to learn that an arm is ready.
    Observe,
}

/// The arm that was chosen. Dropping it gives its reservation back.
pub struct Winner<'a> {
    pub(crate) queue: &'a dyn Selectable,
    pub(crate) side: Side,
    pub(crate) index: usize,
    /// `None` if the channel is closed, or the arm was completed or only observed.
    pub(crate) reservation: Option<Reservation>,
}

impl<'a> Winner<'a> {
    /// Guards a reservation that was made without a selector.
    #[inline]
    pub(crate) fn holding(queue: &'a dyn Selectable, side: Side, reservation: Reservation) -> Self {
        Self { queue, side, index: 0, reservation: Some(reservation) }
    }
}

/// A winner in two words, which are returned in registers. A larger value is copied through the
/// stack, and that stalls until every earlier store has reached the cache.
#[derive(Clone, Copy)]
struct Choice {
    /// Counted from 1, which leaves 0 for no choice.
    position: NonZeroUsize,
    reservation: Option<Reservation>,
}

impl Choice {
    #[inline]
    fn new(position: usize, reservation: Option<Reservation>) -> Self {
        Self { position: NonZeroUsize::MIN.saturating_add(position), reservation }
    }
}

impl Drop for Winner<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(reservation) = self.reservation {
            self.queue.release(self.side, reservation);
        }
    }
}

/// One call's search for a winner. Unless it `is_ordered`, it shuffles `arms`.
pub(crate) struct Selector<'s, 'a> {
    pub(crate) arms: &'s mut [Arm<'a>],
    pub(crate) goal: Goal,
    pub(crate) is_ordered: bool,
}

thread_local! {
    static SEED: Cell<u64> = const { Cell::new(0) };
    static HISTORY: SpinHistory = const { SpinHistory::new(None) };
}

/// A number below `bound`, from Knuth's MMIX generator.
#[inline]
fn random_below(bound: usize) -> usize {
    let seed = Some(SEED.get()).filter(|seed| *seed != 0);
    let seed = seed.unwrap_or_else(|| RandomState::new().hash_one(0));
    SEED.set(seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407));
    (((seed >> 32) * bound as u64) >> 32) as usize
}

impl<'a> Selector<'_, 'a> {
    /// Finds a winner without waiting.
    #[inline]
    pub(crate) fn try_now(&mut self) -> Option<Winner<'a>> {
        let choice = self.try_and_confirm().or_else(|| self.try_until_still())?;
        Some(self.winner(choice))
    }

    /// Waits for a winner until `limit`, which has no token.
    #[inline]
    pub(crate) fn block(&mut self, limit: &Limit<'_>) -> Option<Winner<'a>> {
        let choice = self.try_and_confirm();
        let choice =
            choice.or_else(|| HISTORY.with(|history| self.wait(limit.deadline(), history)))?;
        Some(self.winner(choice))
    }

    #[inline]
    fn winner(&self, Choice { position, reservation }: Choice) -> Winner<'a> {
        let Arm { queue, side, index, .. } = self.arms[position.get() - 1];
        Winner { queue, side, index, reservation }
    }

    #[inline]
    fn is_confirmed(&self, choice: Choice) -> bool {
        let Arm { queue, side, .. } = &self.arms[choice.position.get() - 1];
        choice.reservation.is_none_or(|held| held == Reservation::ANY || queue.confirm(*side, held))
    }

    fn try_and_confirm(&mut self) -> Option<Choice> {
        loop {
            let choice = self.try_each(None)?;
            if self.is_confirmed(choice) {
                return Some(choice);
            }
        }
    }

    /// Tries each arm once, in random order, so every ready arm is as likely to win as any other.
    /// Those that are blocked gather at the front.
    #[inline]
    fn try_each(&mut self, mut waiter: Option<&mut Waiter>) -> Option<Choice> {
        for tried in 0..self.arms.len() {
            let left = self.arms.len() - tried;
            let next = tried + if self.is_ordered || !IS_TUNED { 0 } else { random_below(left) };
            if let Some(reservation) = self.arms[next].attempt(self.goal, waiter.as_deref_mut()) {
                return Some(Choice::new(next, reservation));
            }
            self.arms.swap(tried, next);
        }
        None
    }

    /// One pass can miss a message that arrives behind it while one ahead of it is taken. A pass
    /// during which nothing arrived shows that, at its end, no arm was ready.
    #[inline(never)]
    fn try_until_still(&mut self) -> Option<Choice> {
        /// So that a call that must not wait ends, however often others get there first.
        const PASSES: usize = 16;
        let arrivals = |arms: &[Arm<'_>]| {
            // Whatever came before the takings that have been seen is seen too.
            sync::fence(Acquire);
            arms.iter().fold(0_usize, |sum, arm| sum.wrapping_add(arm.queue.arrivals(arm.side)))
        };
        for _ in 0..if self.arms.len() > 1 { PASSES } else { 0 } {
            let (before, choice) = (arrivals(self.arms), self.try_and_confirm());
            if choice.is_some() || arrivals(self.arms) == before {
                return choice;
            }
        }
        None
    }

    #[inline(never)]
    fn wait(&mut self, deadline: Option<Instant>, history: &SpinHistory) -> Option<Choice> {
        // A partner can find only a selector that is listed, so that one is listed while it spins.
        let lists_first =
            self.goal == Goal::Reserve && self.arms.iter().any(|arm| arm.queue.is_rendezvous());
        let mut backoff = Backoff::new(Some(history), false);
        let (mut wait, mut parker) = (Listing { selector: self, lists: None }, Parker::new());
        Postponement::end_any();
        while deadline.is_none_or(|deadline| sync::now() < deadline) {
            if lists_first {
                if let Some(wake_by) = wait.enlist(&mut parker, deadline) {
                    backoff.wait(&|| wait.progress(), &mut || parker.park(wake_by));
                }
            } else if !backoff.wait_awake(&|| wait.progress()) {
                let wake_by = wait.enlist(&mut parker, deadline);
                backoff
                    .sleep(&|| wait.progress(), &mut || wake_by.map_or((), |at| parker.park(at)));
            }
            // A partner may be slow, and so is awaited only after the lists have been left.
            if let Some(choice) = wait.try_and_leave() {
                if wait.selector.is_confirmed(choice) {
                    return Some(choice);
                }
            }
        }
        wait.leave();
        wait.selector.try_and_confirm().or_else(|| wait.selector.try_until_still())
    }
}

/// A selector's places in the lists of its arms. However its wait ends, it leaves them all.
struct Listing<'w, 's, 'a> {
    selector: &'w mut Selector<'s, 'a>,
    /// `None` until it is listed.
    lists: Option<Lists>,
}

struct Lists {
    /// By `Arm::place`.
    waiters: Vec<Waiter>,
    selection: Arc<Selection>,
}

// Kept for the thread's next wait. It is taken while in use, since a waker may select too.
sync::thread_cell!(static SPARE_LISTS: Option<Lists> = None);

impl Listing<'_, '_, '_> {
    /// All the arms' readings as one.
    fn progress(&self) -> Progress {
        let is_won = self.lists.as_ref().is_some_and(|lists| lists.is_won());
        let readings = self.selector.arms.iter().map(|arm| arm.queue.progress(arm.side, None));
        readings.fold(Progress { done: 0, available: is_won.into() }, |sum, arm| Progress {
            done: sum.done.wrapping_add(arm.done),
            available: sum.available.saturating_add(arm.available),
        })
    }

    /// Joins each arm's list, and returns until when to park. `None` if an arm has become ready.
    #[cold]
    fn enlist(
        &mut self,
        parker: &mut Parker,
        deadline: Option<Instant>,
    ) -> Option<Option<Instant>> {
        let Selector { arms, goal, .. } = self.selector;
        let Lists { waiters, selection } = self.lists.get_or_insert_with(|| Lists::new(arms));
        selection.state.store(OPEN, Release);
        arms.iter().try_fold(deadline, |wake_by, Arm { queue, side, place, .. }| {
            let (waiter, waker) = (&mut waiters[*place as usize], &mut Some(parker.waker()));
            let sleep = match goal {
                Goal::Reserve => queue.enlist_arm(*side, waiter, waker, (selection, *place)),
                Goal::Observe => queue.enlist(*side, waiter, waker),
            };
            match sleep {
                Sleep::No => None,
                Sleep::UntilWoken => Some(wake_by),
                Sleep::Until(due) => Some(Some(wake_by.map_or(due, |other| other.min(due)))),
            }
        })
    }

    /// It tries before it leaves the lists. Leaving passes its wake-up on to a rival, who would often
    /// get there first. Meanwhile it may be holding their lines, so the wakers of tasks have to wait.
    fn try_and_leave(&mut self) -> Option<Choice> {
        let postponement = self.lists.is_some().then(Postponement::begin);
        let mut unlisted = Waiter { has_backed_off: true, ..Waiter::new(Kind::Thread) };
        let choice = self.close().or_else(|| self.selector.try_each(Some(&mut unlisted)));
        if choice.is_some() || postponement.as_ref().is_some_and(Postponement::holds_a_waker) {
            self.leave();
        }
        choice
    }

    /// Stops partners from winning an arm, and returns the arm if one has.
    fn close(&mut self) -> Option<Choice> {
        let Lists { waiters, selection } = self.lists.as_mut()?;
        let place = selection.close()?;
        let position = self.selector.arms.iter().position(|arm| arm.place as usize == place)?;
        Some(Choice::new(position, waiters[place].key.take().map(Reservation)))
    }

    fn leave(&mut self) {
        // Only a failed allocation can bring it here with a winner.
        drop(self.close().map(|choice| self.selector.winner(choice)));
        let Some(mut lists) = self.lists.take() else { return };
        for arm in &*self.selector.arms {
            let waiter = &mut lists.waiters[arm.place as usize];
            if waiter.is_known() {
                arm.queue.leave(arm.side, waiter);
            }
        }
        lists.waiters.clear();
        lists.waiters.shrink_to(INLINE_ARMS);
        _ = SPARE_LISTS.try_with(|spare| spare.set(Some(lists)));
    }
}

impl Drop for Listing<'_, '_, '_> {
    fn drop(&mut self) {
        self.leave();
    }
}

impl Lists {
    fn new(arms: &mut [Arm<'_>]) -> Self {
        let spare = SPARE_LISTS.try_with(Cell::take).ok().flatten();
        let mut lists = spare.unwrap_or_else(|| Self {
            waiters: Vec::with_capacity(INLINE_ARMS),
            selection: Arc::new(Selection::new()),
        });
        for (place, arm) in (0..).zip(arms) {
            arm.place = place;
            lists.waiters.push(Waiter::new(Kind::Thread));
        }
        lists
    }

    fn is_won(&self) -> bool {
        self.selection.state.load(Relaxed) < CLOSED
    }
}
