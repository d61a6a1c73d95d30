//! The waiters of one condition, and the one rule for waking them.

use super::lazy_box::LazyBox;
use super::waiter::{Stamp, WakerId};
use super::watchdog::Vigil;
use super::{Kind, Line, Side, Sleep, Sleeper, Ticket, Waiter, Wakers};
use crate::sync::{HAS_A_CLOCK, scaled};
use std::task::Waker;

/// Up to this many tasks of a watched list are all woken together, which needs no watchdog.
const FEW: usize = scaled(8, 3);

/// Each wake-up raises a crowd's luck by one, up to the first of these, and one in vain lowers it by
/// the second.
const BEST_LUCK: i8 = scaled(32, 0) as i8;
const IN_VAIN: i8 = 8;

/// What a list promises about a task that is woken and never polled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    /// It holds up nobody. That may take the timer thread.
    Watched,
    /// It keeps one wake-up from the others until it is dropped, as in other crates' channels. Also as
    /// there, every arrival wakes every [`Kind::Stream`], and whoever is woken in vain goes to the back.
    Unwatched,
    /// It holds up everyone behind it. Nobody overtakes a waiter.
    Fair,
}

/// What a waiter would find if it tried now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readiness {
    Blocked,
    /// So many items or slots, or 1 where the owner cannot count them.
    Ready(usize),
    /// The final answer: nobody need wait again.
    Over,
}

impl Readiness {
    #[inline(always)]
    pub(crate) fn new(work: usize, is_over: bool) -> Self {
        match work {
            _ if is_over => Self::Over,
            0 => Self::Blocked,
            work => Self::Ready(work),
        }
    }
}

/// A list in one word, for those who do not hold its lock: nobody, held, or the first ticket.
#[derive(Clone, Copy, PartialEq)]
pub struct Summary(pub(super) usize);

impl Summary {
    pub(crate) const NOBODY: Self = Self(usize::MAX);
    const HELD: Self = Self(0);

    #[inline(always)]
    fn first(ticket: Ticket) -> Self {
        Self(ticket.saturated())
    }

    /// Whether the waiter with this ticket is out of the line, and the line is not held.
    #[inline(always)]
    pub(crate) fn has_let_go(self, ticket: Ticket) -> bool {
        Self::first(ticket).0 < self.0
    }
}

/// Threads and tasks in one line, by ticket. Plain data under its owner's lock, which every change for
/// the better takes. The owner calls [`collect`](Self::collect) as it releases that.
///
/// | Step | Rule |
/// |---|---|
/// | Items or slots arrive | Wake as many from the front, unless the line is *held* |
/// | A wake-up holds the line | For a thread. For a producing task, while such wake-ups keep being in vain. In a fair line, for anyone |
/// | A woken waiter sleeps again | It has seen under the lock that no work is left. That ends its hold |
/// | A woken waiter leaves | That ends its hold. If work is left it wakes the next or, after a hold, as many as there is work for |
///
/// The last step is the *cascade*. So while there is work and anyone is asleep, either the holder is
/// on its way, or somebody for each item or slot is.
///
/// A consuming task holds nothing, since tokio would keep the next for the same worker, behind a whole
/// job. In an unwatched line no task does, since nobody would notice if it stalled.
#[repr(C)]
pub struct WaitList {
    /// Derived from the other fields, so that a push or a pop reads one byte.
    state: State,
    policy: Policy,
    side: Side,
    has_had_tasks: bool,
    lone_kind: Kind,
    /// The only sleeper. When another comes, both go to `crowd`.
    lone: Option<(Ticket, Waker)>,
    next_ticket: Ticket,
    crowd: LazyBox<Crowd>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Empty,
    /// The next arrival is to wake somebody.
    Due,
    Held,
}

struct Crowd {
    line: Line<Sleeper>,
    /// Those in `line` that are streams, if the list is unwatched.
    streams: Line<()>,
    /// Woken and out of the line, but not yet heard from. Unless the list is fair, only while somebody
    /// is asleep.
    holder: Option<(Ticket, Kind)>,
    /// Wake-ups that have yet to be given, or `FOR_ALL_WORK`.
    owed: usize,
    /// As last seen. At least as much has arrived as it has risen by since.
    work: usize,
    /// Below zero, wake-ups keep being in vain.
    luck: i8,
    vigil: Vigil,
}

/// As a count of arrivals: however many there is work for.
pub(crate) const FOR_ALL_WORK: usize = usize::MAX;
/// More than can be asleep.
const FOR_EVERYONE: usize = usize::MAX / 2;

impl WaitList {
    #[inline]
    pub(crate) const fn new(policy: Policy, side: Side) -> Self {
        Self {
            state: State::Empty,
            policy,
            side,
            has_had_tasks: false,
            lone_kind: Kind::Future,
            lone: None,
            next_ticket: Ticket::FIRST,
            crowd: LazyBox::NONE,
        }
    }

    /// Whether nobody is asleep here and, in a fair list, nobody has the turn.
    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.state == State::Empty
    }

    #[inline(always)]
    pub(crate) fn has_had_tasks(&self) -> bool {
        self.has_had_tasks
    }

    pub(crate) fn policy(&self) -> Policy {
        self.policy
    }

    /// Whether an arrival has somebody to wake.
    #[inline(always)]
    pub(crate) fn is_due(&self) -> bool {
        self.state == State::Due
    }

    /// The first sleeper.
    #[inline(always)]
    pub(crate) fn first(&self) -> Option<(Ticket, Kind)> {
        if let Some((ticket, _)) = self.lone {
            return Some((ticket, self.lone_kind));
        }
        let (ticket, sleeper) = self.crowd.as_ref()?.line.first()?;
        Some((ticket, sleeper.kind))
    }

    #[inline(always)]
    pub(crate) fn summary(&self) -> Summary {
        match self.state {
            State::Empty => Summary::NOBODY,
            State::Held => Summary::HELD,
            State::Due => self.first().map_or(Summary::NOBODY, |first| Summary::first(first.0)),
        }
    }

    /// Whether `waiter`, or a newcomer, may proceed without overtaking anyone who must go first.
    #[inline(always)]
    pub(crate) fn admits(&self, waiter: Option<&Waiter>) -> bool {
        self.is_empty() || self.policy != Policy::Fair || self.has_the_turn(waiter)
    }

    #[inline(never)]
    fn has_the_turn(&self, waiter: Option<&Waiter>) -> bool {
        let next = self.crowd.as_ref().and_then(|crowd| crowd.holder).or(self.first());
        next.map(|next| next.0) == waiter.and_then(|waiter| waiter.ticket)
    }

    /// Lists `waiter`, unless it should try again.
    ///
    /// Work may have come since the waiter's attempt. If it came before this hold of the lock,
    /// `readiness` shows it; if it comes after, its maker finds the waiter listed.
    #[inline(always)]
    pub(crate) fn enlist(
        &mut self,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        readiness: Readiness,
    ) -> Sleep {
        waiter.stamp = None;
        match readiness {
            Readiness::Over => return Sleep::No,
            Readiness::Ready(_) if self.admits(Some(waiter)) => return Sleep::No,
            _ => {}
        }
        let new = waker.take().expect("a waiter brings its waker");
        let id = WakerId::of(&new);
        self.has_had_tasks |= !waiter.is_thread();
        if self.is_empty() && self.policy != Policy::Fair {
            let old_place = waiter.ticket.filter(|_| self.policy == Policy::Watched);
            let ticket = old_place.unwrap_or_else(|| self.next_ticket.take_next());
            waiter.ticket = Some(ticket);
            // The place is empty, and this spares the test.
            std::mem::forget(self.lone.replace((ticket, new)));
            (self.lone_kind, self.state) = (waiter.kind, State::Due);
        } else {
            *waker = self.join_the_others(waiter, new);
        }
        if self.is_due() && readiness == Readiness::Blocked {
            waiter.stamp = Some(Stamp { waker: id, wake_ups: 0 });
        }
        Sleep::UntilWoken
    }

    /// [`enlist`](Self::enlist), compiled once.
    #[inline(never)]
    pub(crate) fn enlist_by_a_call(
        &mut self,
        waiter: &mut Waiter,
        waker: &mut Option<Waker>,
        readiness: Readiness,
    ) -> Sleep {
        self.enlist(waiter, waker, readiness)
    }

    /// Lists a sleeper whose waiter is not at hand, and returns its ticket.
    pub(super) fn append(&mut self, sleeper: Sleeper) -> Ticket {
        let mut waiter = Waiter::new(sleeper.kind);
        self.enlist(&mut waiter, &mut Some(sleeper.waker), Readiness::Blocked);
        waiter.ticket.expect("it has been listed")
    }

    /// Returns the waiter's old waker, if it was asleep already.
    #[inline(never)]
    fn join_the_others(&mut self, waiter: &mut Waiter, waker: Waker) -> Option<Waker> {
        if let Some((_, old)) = self.lone.as_mut().filter(|lone| Some(lone.0) == waiter.ticket) {
            return Some(std::mem::replace(old, waker));
        }
        let crowd = self.crowd.get_or_insert_with(Crowd::boxed);
        if let Some((ticket, waker)) = self.lone.take() {
            crowd.append(ticket, Sleeper { waker, kind: self.lone_kind }, self.policy);
        }
        let sleeper = Sleeper { waker, kind: waiter.kind };
        let unplaced = match waiter.ticket {
            Some(own) if self.policy == Policy::Unwatched && !crowd.line.contains(own) => {
                crowd.hear_from(own);
                Err(sleeper)
            }
            Some(own) => crowd.put_back(own, sleeper),
            None => Err(sleeper),
        };
        let old = unplaced.unwrap_or_else(|sleeper| {
            crowd.append(*waiter.ticket.insert(self.next_ticket.take_next()), sleeper, self.policy);
            None
        });
        (crowd.owed, crowd.work) = (0, 0);
        self.update();
        old
    }

    /// Forgets `waiter`, and returns its waker if it has not been woken. Otherwise the owner's next
    /// `collect` passes the wake-up on.
    pub(crate) fn leave(&mut self, waiter: &mut Waiter) -> Option<Waker> {
        if waiter.wants_more && self.policy == Policy::Fair {
            return None;
        }
        let own = waiter.ticket.take()?;
        if self.lone.as_ref().is_some_and(|lone| lone.0 == own) {
            return self.take_the_lone_sleeper().map(|sleeper| sleeper.waker);
        }
        let crowd = self.crowd.as_mut()?;
        let asleep = crowd.line.remove(own);
        crowd.streams.remove(own);
        if asleep.is_none() {
            // The arrivals during a hold have woken nobody.
            let has_held = crowd.hear_from(own);
            crowd.owed = if has_held { FOR_ALL_WORK } else { crowd.owed.saturating_add(1) };
        }
        self.update();
        asleep.map(|sleeper| sleeper.waker)
    }

    /// Notes that so many items or slots have arrived. Only an owner needs this whose work can fall
    /// without its lock, or cannot be counted: otherwise `collect` sees it rise.
    #[inline(always)]
    pub(crate) fn note_arrivals(&mut self, count: usize) {
        if self.is_due() {
            if let Some(crowd) = self.crowd.as_mut() {
                crowd.owed = crowd.owed.saturating_add(count);
            }
        }
    }

    /// For an owner that lists such a waiter afresh, so that the list cannot tell by itself.
    pub(crate) fn note_a_wake_up_in_vain(&mut self) {
        self.crowd.as_mut().into_iter().for_each(|crowd| crowd.lower_the_luck());
    }

    /// Shows the watchdog a count that moves with the work, for an owner whose waiters may not report.
    #[inline]
    pub(crate) fn note_progress(&mut self, done: impl FnOnce() -> usize) {
        // A few are all woken together, and then nobody looks.
        let is_needed = |crowd: &&mut Box<Crowd>| crowd.line.len() >= FEW || !crowd.vigil.is_idle();
        if let Some(crowd) = self.crowd.as_mut().filter(is_needed) {
            crowd.vigil.done = done();
        }
    }

    /// All that there is to [`collect`](Self::collect) if there is work, and only one sleeper.
    #[inline(always)]
    pub(crate) fn take_the_lone_sleeper(&mut self) -> Option<Sleeper> {
        let (_, waker) = self.lone.take()?;
        self.state = State::Empty;
        Some(Sleeper { waker, kind: self.lone_kind })
    }

    /// Takes out the first sleeper if it is a task that came before `end`, whether or not there is work.
    /// If `end` is not yet set, it becomes now.
    pub(super) fn take_the_first_task(&mut self, end: &mut Option<Ticket>) -> Option<Sleeper> {
        let end = *end.get_or_insert(self.next_ticket);
        let (ticket, _) = self.first().filter(|first| first.0 < end && first.1 != Kind::Thread)?;
        let Some(crowd) = self.crowd.as_mut().filter(|_| self.lone.is_none()) else {
            return self.take_the_lone_sleeper();
        };
        crowd.streams.remove(ticket);
        let sleeper = crowd.line.remove(ticket);
        self.update();
        sleeper
    }

    /// Takes out those who have to be woken. If it fills `wakers`, there may be more.
    #[inline(never)]
    pub(crate) fn collect(&mut self, readiness: Readiness, wakers: &mut Wakers) {
        if self.is_empty() || wakers.is_full() {
            return;
        }
        if self.lone.is_none() {
            return self.collect_from_the_crowd(readiness, wakers);
        }
        if readiness != Readiness::Blocked {
            self.take_the_lone_sleeper().into_iter().for_each(|sleeper| wakers.push(sleeper));
        }
    }

    #[inline(always)]
    fn collect_from_the_crowd(&mut self, readiness: Readiness, wakers: &mut Wakers) {
        let Some(crowd) = self.crowd.as_mut() else { return };
        match readiness {
            Readiness::Blocked => crowd.rest(self.policy),
            Readiness::Ready(work) => crowd.signal(work, self.policy, self.side, wakers),
            Readiness::Over => wakers.fill(|| Some(crowd.line.pop_first()?.1.waker)),
        }
        self.update();
    }

    #[inline]
    fn update(&mut self) {
        let Some(crowd) = self.crowd.as_mut() else { return };
        if crowd.line.is_empty() {
            // Whoever comes next will look for work first.
            crowd.owed = 0;
            crowd.holder.take_if(|_| self.policy != Policy::Fair);
        }
        self.state = match crowd.holder {
            Some(_) => State::Held,
            None if crowd.line.is_empty() && self.lone.is_none() => State::Empty,
            None => State::Due,
        };
    }
}

impl Crowd {
    #[cold]
    fn boxed() -> Box<Self> {
        let (line, vigil) = (Line::new(), Vigil::NEW);
        Box::new(Self {
            line,
            streams: Line::new(),
            holder: None,
            owed: 0,
            work: 0,
            luck: BEST_LUCK,
            vigil,
        })
    }

    #[inline]
    fn append(&mut self, ticket: Ticket, sleeper: Sleeper, policy: Policy) {
        if sleeper.kind == Kind::Stream && policy == Policy::Unwatched {
            self.streams.append(ticket, ());
        }
        self.line.append(ticket, sleeper);
    }

    /// Notes that a woken waiter has come. True if it was holding the line.
    #[inline]
    fn hear_from(&mut self, woken: Ticket) -> bool {
        self.vigil.note_a_report();
        self.holder.take_if(|holder| holder.0 == woken).is_some()
    }

    /// Gives a waiter its old place, or some would get far less than their share. Returns its old waker
    /// if it was still there, and `sleeper` if that place is too far back.
    #[inline]
    fn put_back(&mut self, own: Ticket, sleeper: Sleeper) -> Result<Option<Waker>, Sleeper> {
        let old = self.line.put_back(own, sleeper);
        if !matches!(old, Ok(Some(_))) {
            self.hear_from(own);
            self.lower_the_luck();
        }
        old.map(|old| old.map(|old| old.waker))
    }

    #[inline]
    fn lower_the_luck(&mut self) {
        self.luck = (self.luck - IN_VAIN).max(-BEST_LUCK - IN_VAIN);
    }

    /// Whether the line waits for somebody who needs no watching.
    #[inline]
    fn is_held_surely(&self, policy: Policy) -> bool {
        self.holder.is_some_and(|(_, kind)| kind == Kind::Thread || policy == Policy::Fair)
    }

    /// There is no work.
    fn rest(&mut self, policy: Policy) {
        (self.owed, self.work) = (0, 0);
        // Arrivals are silent during a hold, so one that nobody watches might never end.
        if self.vigil.stand_down() && !self.is_held_surely(policy) {
            self.holder = None;
        }
    }

    /// Java's `signal`, as often as is owed.
    #[inline]
    fn signal(&mut self, work: usize, policy: Policy, side: Side, wakers: &mut Wakers) {
        if self.is_held_surely(policy) {
            return;
        }
        let overdue = self.vigil.overdue().min(FOR_EVERYONE);
        if overdue > 0 {
            // Tasks have stalled, and the holder may be one of them.
            let silent_arrivals = if self.holder.take().is_some() { work } else { 0 };
            (self.owed, self.luck) = (self.owed.max(overdue).max(silent_arrivals), BEST_LUCK);
        }
        let rise = work.saturating_sub(std::mem::replace(&mut self.work, work));
        self.owed = if self.owed == FOR_ALL_WORK { work } else { self.owed.max(rise) };
        // A stream may be busy with other things, so it does not stand for an arrival.
        while !wakers.is_full() {
            let Some((stream, ())) = self.streams.pop_first() else { break };
            self.line.remove(stream).into_iter().for_each(|stream| wakers.push(stream));
        }
        let is_watched = policy == Policy::Watched;
        while !wakers.is_full() && !self.line.is_empty() && !self.is_held_surely(policy) {
            let is_owed = self.owed > 0 && self.holder.is_none();
            if !is_owed && !is_watched {
                return;
            }
            // The tasks that are on their way may stall. So the rest are woken too, or watched.
            let are_few = (self.line.len() < FEW && self.vigil.is_idle()) || !HAS_A_CLOCK;
            if !is_owed && !are_few {
                return self.vigil.keep_watch(wakers);
            }
            let Some((ticket, sleeper)) = self.line.pop_first() else { return };
            self.luck = (self.luck + 1).min(BEST_LUCK);
            let is_crowded_out = is_watched && side == Side::Push && self.luck < 0;
            let holds = sleeper.kind == Kind::Thread || policy == Policy::Fair || is_crowded_out;
            self.holder = holds.then_some((ticket, sleeper.kind));
            self.owed = self.owed.saturating_sub(usize::from(sleeper.kind != Kind::Passer));
            wakers.push(sleeper);
        }
    }
}
