//! The short ways through a push, a pop and a task's wait. Each covers only the usual case, and
//! changes nothing if it finds another.

use super::end::{End, Half, Head, Tail};
use crate::spsc::{Reader, Shared, Writer};
use crate::sync::FastGuard;
use crate::wait::{LazyWaiter, Monitor, SpinHistory};
use std::sync::atomic::Ordering::Relaxed;
use std::task::Waker;

/// The tail, locked, with a slot at hand.
pub struct FastSlot<'a, T, const BY_BIAS: bool>(FastGuard<'a, Tail<T>, BY_BIAS>);

impl<'a, T, const BY_BIAS: bool> FastSlot<'a, T, BY_BIAS> {
    #[inline(always)]
    pub(super) fn new(tail: &'a Monitor<Tail<T>>) -> Option<Self> {
        let mut guard = lock(tail)?;
        let tail = guard.get();
        (tail.half.has_run() || tail.start_run()).then(|| Self(guard))
    }

    #[inline(always)]
    pub(crate) fn fill(mut self, item: T) {
        self.0.get().half.push_now(item);
        unlock(self.0);
    }
}

/// The head, locked, with an item at hand.
pub struct FastItem<'a, T, const BY_BIAS: bool>(FastGuard<'a, Head<T>, BY_BIAS>);

impl<'a, T, const BY_BIAS: bool> FastItem<'a, T, BY_BIAS> {
    #[inline(always)]
    pub(super) fn new(head: &'a Monitor<Head<T>>) -> Option<Self> {
        let mut guard = lock(head)?;
        let head = guard.get();
        (head.half.has_run() || head.half.start_run()).then(|| Self(guard))
    }

    #[inline(always)]
    pub(crate) fn take(mut self) -> T {
        let item = self.0.get().half.pop_now();
        unlock(self.0);
        item
    }
}

/// Locks an end that has nobody to wake or, unless `BY_BIAS`, only a few tasks.
#[inline(always)]
fn lock<H: Half, const BY_BIAS: bool>(
    end: &Monitor<End<H>>,
) -> Option<FastGuard<'_, End<H>, BY_BIAS>> {
    let mut guard = end.try_lock()?;
    let End { waiters, thresholds, .. } = guard.get();
    let is_simple = waiters.is_quiet() || (!BY_BIAS && waiters.has_only_the_few());
    (is_simple && thresholds.is_empty()).then_some(guard)
}

/// Unlocks it after a push or a pop, and wakes those tasks.
#[inline(always)]
fn unlock<H: Half, const BY_BIAS: bool>(mut guard: FastGuard<'_, End<H>, BY_BIAS>) {
    let end = guard.get();
    let mut tasks = None;
    if !BY_BIAS && !end.waiters.is_quiet() {
        H::has_a_line(end.half.shared()).store(false, Relaxed);
        end.waiters.take_the_few(&mut tasks);
    }
    guard.unlock();
    if let Some(tasks) = &mut tasks {
        tasks.wake();
    }
}

/// Where one side's tasks wait, which is under the lock of the other end, `H`.
pub struct FastWait<'a, H: Half> {
    pub(super) end: &'a Monitor<End<H>>,
    pub(super) shared: &'a Shared,
    pub(super) history: &'a SpinHistory,
}

pub(crate) type FastWaitForRoom<'a, T> = FastWait<'a, Reader<T>>;
pub(crate) type FastWaitForItem<'a, T> = FastWait<'a, Writer<T>>;

impl<H: Half> FastWait<'_, H> {
    /// Lists a task if its attempt would be blocked, and a spin would be in vain.
    #[inline(always)]
    pub(crate) fn enlist(self, task: &mut LazyWaiter, waker: &Waker) -> bool {
        // Where spins miss, the other end is not running, so its count is cheap to read.
        if !self.history.expects_no_spin() || H::other_ends_progress(self.shared).available > 0 {
            return false;
        }
        self.history.note_spin(false);
        let enlist = |task: &mut _| self.end.lock_silently().enlist(task);
        task.begin::<false>().enlist_task(waker, enlist)
    }

    /// Ends the wait of a task that is seen to have been woken. That spares a visit to the other end's
    /// lock, which may cost that end its bias.
    #[inline(always)]
    pub(crate) fn leave(self, task: &mut LazyWaiter) {
        task.forget_if(|| !H::has_a_line(self.shared).load(Relaxed));
    }
}
