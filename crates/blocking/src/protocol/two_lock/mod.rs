//! The two-lock blocking queue with cascading signals: Michael and Scott's two locks, and the waiting of
//! Doug Lea's `LinkedBlockingQueue`. `docs/two-lock.md` in the repository gives the whole argument.
//!
//! This file is the classic algorithm, and all that a quiet queue runs. An end whose lock is not *plain*
//! goes through [`streams`] instead. That is so while it is hot, and while it has [`reservations`] or the
//! thresholds of [`rare`].

mod allocation;
mod rare;
mod reservations;
mod sole;
mod streams;

pub(crate) use allocation::TwoLock;
pub(crate) use rare::Named;
pub(crate) use sole::SoleHead;

use super::{Pop, Push, nothing_to_pop};
use crate::storage::{Reader, Shared, Writer};
use crate::sync::{AtomicUsize, BackOff, LockGuard};
use crate::unsent::Unsent;
use crate::wait::{
    AsWaitable, Conditions, Level, Monitor, Progress, Readiness, Side, Sleep, SpinHistory, Status,
    Stop, Summary, ThresholdList, Ticket, WaitList, Waitable, Waiter, Wakers, retry_at_once,
};
use std::mem::ManuallyDrop;
use std::task::Waker;
use streams::Hints;

/// One lock for each end of a single-producer, single-consumer queue.
///
/// | Java | Here |
/// |---|---|
/// | `putLock`, `takeLock` | `tail`, `head` |
/// | `count` | The two counts in `shared`, each written by one end |
/// | `notEmpty` | The waiters under `tail` |
/// | `notFull` | The waiters under `head` |
///
/// Producers work under `tail` and consumers under `head`, but each *sleeps* under the other's lock,
/// having released its own. So whoever makes work already holds the lock of those who wait for it. Only
/// rare calls hold both locks, `tail` first.
///
/// [`allocation`] asserts what the order of the fields is for, and drops the ends.
#[repr(C)]
pub struct Core<T, X, H = Head<T>> {
    producers: Hints,
    tail: ManuallyDrop<Monitor<End<Writer<T>>>>,
    pub(crate) shared: Shared,
    references: AtomicUsize,
    pub(crate) extra: X,
    consumers: Hints,
    head: ManuallyDrop<H>,
}

/// Only a queue with a [`sole`] consumer has another.
type Head<T> = Monitor<End<Reader<T>>>;

/// What lies under each lock.
#[repr(C)]
pub struct End<H> {
    half: H,
    /// Consumers that want several items, so the head has none.
    thresholds: ThresholdList,
    /// The *other* end's waiters.
    waiters: WaitList,
}

type Held<'a, H> = LockGuard<'a, End<H>>;

impl<T, X, H> Core<T, X, H> {
    /// Java's `offer`. `put` repeats it, with a [`wait`] between.
    #[inline(always)]
    fn push(&self, item: &mut Option<T>, has_slept: bool) -> Status {
        let Some(mut tail) = self.tail.lock.lock_if_plain() else {
            return self.push_in_general(item, has_slept);
        };
        if tail.half.is_closed {
            return Err(Stop::Closed);
        }
        // A consumer may take the item as soon as it is counted, even before the signal.
        let has_pushed = tail.half.push_plainly(item);
        self.producers.note(tail.half.has_run_out());
        if !has_pushed {
            return Err(Stop::Blocked);
        }
        signal(&self.tail, tail, has_slept);
        Ok(())
    }
}

impl<T, X> Core<T, X> {
    /// Java's `poll`, and with a [`wait`] its `take`.
    #[inline(always)]
    fn pop(&self, item: &mut Option<T>, has_slept: bool) -> Status {
        let Some(mut head) = self.head.lock.lock_if_plain() else {
            return self.pop_in_general(item, has_slept);
        };
        if !head.half.pop_plainly(item) {
            // A close holds both locks, so whoever sees it here has seen every push too.
            return Err(nothing_to_pop(head.half.is_closed));
        }
        signal(&self.head, head, has_slept);
        Ok(())
    }

    /// Refuses all further pushes, and wakes everyone. True if the queue was open.
    #[inline(never)]
    fn close(&self) -> bool {
        let mut tail = self.tail.lock();
        let mut head = self.head.lock.lock(retry_at_once);
        let was_open = tail.half.close();
        head.half.is_closed = true;
        let has_producers = head.may_signal();
        // No waker may run until both are released. A waiter that comes meanwhile sees the close.
        drop(head);
        drop(tail);
        if has_producers {
            self.head.signal();
        }
        was_open
    }
}

/// Java's `await`: lists a waiter under the other `end`'s lock, unless it should try again.
#[inline(always)]
fn wait<H: Half>(end: &Monitor<End<H>>, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
    match end.lock.lock_if_plain() {
        Some(held) => enlist(end, held, waiter, waker, WaitList::enlist),
        None => streams::wait_in_general(end, waiter, waker),
    }
}

#[inline(always)]
fn enlist<H: Half>(
    end: &Monitor<End<H>>,
    mut held: Held<'_, H>,
    waiter: &mut Waiter,
    waker: &mut Option<Waker>,
    list: impl FnOnce(&mut WaitList, &mut Waiter, &mut Option<Waker>, Readiness) -> Sleep,
) -> Sleep {
    held.note_a_sleep();
    let wake_ups = end.wake_ups();
    // Work appears only under this lock. So either this last look sees it, or its maker finds the waiter
    // listed. A rival may have taken it already, which costs one more attempt.
    let readiness = held.half.readiness();
    let sleep = list(&mut held.waiters, waiter, waker, readiness);
    waiter.note_wake_ups(wake_ups);
    end.publish(&held, false);
    sleep
}

/// Java's `signalNotEmpty` and `signalNotFull`: unlocks after one item or slot has arrived.
#[inline(always)]
fn signal<'a, H: Half>(end: &'a Monitor<End<H>>, mut held: Held<'a, H>, has_slept: bool) {
    // Nobody is asleep, or the line is held by a woken waiter, who will see this arrival as it leaves.
    if !held.waiters.is_due() {
        return if has_slept { held.note_a_sleep() } else { held.unlock_and_earn() };
    }
    held.note_a_sleep();
    match held.waiters.take_the_lone_sleeper() {
        Some(sleeper) => end.unlock_and_wake_one(held, sleeper),
        None => {
            held.waiters.note_arrivals(1);
            end.unlock_and_wake(held);
        }
    }
}

/// **The cascade**, Java's `if (c > 1) notEmpty.signal()`. A waiter that has been woken wakes the next as
/// it leaves, whether with an item or through a timeout, a cancellation, a drop or a panic.
#[inline(always)]
fn leave<H: Half>(end: &Monitor<End<H>>, waiter: &mut Waiter) -> Option<Waker> {
    // This task is out of the line. Whoever joins it from now on will look for work first.
    if !waiter.is_thread() && end.summary() == Summary::NOBODY {
        waiter.ticket = None;
        return None;
    }
    let mut held = end.lock.lock(retry_at_once);
    held.note_a_sleep();
    // This ends its hold, if it has one. The arrivals so far woke nobody, but the look below sees them.
    // Later ones find the line due.
    let waker = held.waiters.leave(waiter);
    if waker.is_none() && held.waiters.is_due() {
        end.unlock_and_wake(held);
    } else {
        end.publish(&held, false);
    }
    waker
}

/// Half of the storage, which can tell what the other half would find.
pub trait Half {
    /// A stale count makes it err towards another attempt, never towards sleep.
    fn readiness(&self) -> Readiness;

    fn is_closed(&self) -> bool;

    /// The other half's count.
    fn done(&self) -> usize;

    /// What consumers that want several items would find.
    fn level(&self) -> Option<Level> {
        None
    }
}

impl<T> Half for Writer<T> {
    /// A reserved item may come back, even after a close.
    #[inline(always)]
    fn readiness(&self) -> Readiness {
        Readiness::new(self.items(), self.is_closed && !self.shared().has_reserved_items())
    }

    #[inline(always)]
    fn is_closed(&self) -> bool {
        self.is_closed
    }

    #[inline(always)]
    fn done(&self) -> usize {
        self.shared().read()
    }

    #[inline(always)]
    fn level(&self) -> Option<Level> {
        Some(rare::level(self))
    }
}

impl<T> Half for Reader<T> {
    #[inline(always)]
    fn readiness(&self) -> Readiness {
        Readiness::new(self.room(), self.is_closed)
    }

    #[inline(always)]
    fn is_closed(&self) -> bool {
        self.is_closed
    }

    #[inline(always)]
    fn done(&self) -> usize {
        self.shared().written()
    }
}

impl<H: Half> Conditions for End<H> {
    const BACK_OFF: BackOff = retry_at_once;

    /// A close does not wait for a cascade.
    #[inline(always)]
    fn may_signal(&self) -> bool {
        let has_sleepers = !self.waiters.is_empty();
        self.waiters.is_due()
            || (has_sleepers && self.half.is_closed())
            || !self.thresholds.is_empty()
    }

    #[inline(always)]
    fn collect(&mut self, wakers: &mut Wakers) {
        self.waiters.note_progress(|| self.half.done());
        self.waiters.collect(self.half.readiness(), wakers);
        if !self.thresholds.is_empty() {
            self.thresholds.collect(self.half.level().unwrap_or(Level::Over), wakers);
        }
    }

    #[inline(always)]
    fn may_have_tasks(&self) -> bool {
        self.waiters.has_had_tasks()
    }

    #[inline(always)]
    fn summary(&self) -> Option<Summary> {
        Some(self.waiters.summary())
    }
}

impl<T, X> Waitable for Core<T, X> {
    fn enlist(&self, side: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        match side {
            Side::Push => streams::wait_in_general(&self.head, waiter, waker),
            Side::Pop => streams::wait_in_general(&self.tail, waiter, waker),
        }
    }

    fn leave(&self, side: Side, waiter: &mut Waiter) -> Option<Waker> {
        match side {
            Side::Push => leave(&self.head, waiter),
            Side::Pop => leave(&self.tail, waiter),
        }
    }

    /// Sparing the visit also leaves the other end its bias.
    #[inline(always)]
    fn owes_nothing(&self, side: Side, ticket: Ticket) -> bool {
        match side {
            Side::Push => self.head.summary().has_let_go(ticket),
            Side::Pop => self.tail.summary().has_let_go(ticket),
        }
    }

    /// An item is counted just before its wake-up is, so the counts are asked too.
    #[inline(always)]
    fn is_unchanged(&self, side: Side, wake_ups: usize) -> bool {
        match side {
            Side::Push => self.head.wake_ups() == wake_ups && self.shared.is_surely_full(),
            Side::Pop => self.tail.wake_ups() == wake_ups && self.shared.is_surely_empty(),
        }
    }

    #[inline(always)]
    fn may_be_streaming(&self, side: Side) -> bool {
        match side {
            Side::Push => !self.head.lock.is_plain(),
            Side::Pop => !self.tail.lock.is_plain(),
        }
    }

    fn spin_history(&self, side: Side) -> Option<&SpinHistory> {
        Some(&self.hints(side).history)
    }

    fn progress(&self, side: Side, _: Option<Ticket>) -> Progress {
        let (done, available) = match side {
            Side::Push => self.shared.written_and_room(),
            Side::Pop => self.shared.read_and_items(),
        };
        Progress { done, available }
    }
}

impl<T, X> AsWaitable for TwoLock<T, X> {
    #[inline(always)]
    fn as_waitable(&self) -> &dyn Waitable {
        &**self
    }

    #[inline(always)]
    fn enlist_inline(&self, side: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        match side {
            Side::Push => wait(&self.head, waiter, waker),
            Side::Pop => wait(&self.tail, waiter, waker),
        }
    }
}

impl<T, X> Push<T> for TwoLock<T, X> {
    #[inline(always)]
    fn push_by_bias(&self, item: &mut Option<T>) -> bool {
        !self.tail.lock.is_plain() && self.push_in_a_run(item)
    }

    #[inline(always)]
    fn push_for_a_task(&self, item: &mut Option<T>, task: &mut Waiter) -> Status {
        if !task.has_slept() && self.is_still_blocked(Side::Push) {
            return Err(Stop::Blocked);
        }
        Core::push(self, item, task.has_slept())
    }

    #[inline(never)]
    fn push(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        Core::push(self, item, waiter.is_some_and(|waiter| waiter.has_slept()))
    }

    fn push_many(&self, items: &mut Unsent<'_, T>, _: Option<&mut Waiter>) -> Status {
        self.push_a_batch(items)
    }
}

impl<T, X> Pop<T> for TwoLock<T, X> {
    #[inline(always)]
    fn is_surely_empty(&self) -> bool {
        if !self.head.lock.is_plain() {
            return self.is_still_blocked(Side::Pop);
        }
        // The counts first: a queue that is open now was open then.
        self.shared.is_surely_empty() && !self.shared.is_closed()
    }

    #[inline(always)]
    fn pop_by_bias(&self) -> Option<T> {
        if self.head.lock.is_plain() { None } else { self.pop_in_a_run() }
    }

    #[inline(always)]
    fn pop_for_a_task(&self, item: &mut Option<T>, task: &mut Waiter) -> Status {
        if !task.has_slept() && self.is_surely_empty() {
            return Err(Stop::Blocked);
        }
        Core::pop(self, item, task.has_slept())
    }

    #[inline(never)]
    fn pop(&self, item: &mut Option<T>, waiter: Option<&mut Waiter>) -> Status {
        Core::pop(self, item, waiter.is_some_and(|waiter| waiter.has_slept()))
    }

    fn pop_many(&self, out: &mut Vec<T>, max: usize, _: Option<&mut Waiter>) -> Status {
        self.pop_a_batch(out, max)
    }
}
