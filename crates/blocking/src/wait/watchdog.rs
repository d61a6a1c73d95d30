//! Signals a monitor when no push or pop will: at a deadline, and when woken tasks have stalled.
//!
//! It stands outside the line. A list orders a [`Watch`]; at that time the timer thread marks the watch
//! as rung, and releases the monitor's lock as any holder would. The list does the rest.
#![expect(unsafe_code)]

use super::Wakers;
use super::timer::Alarm;
use crate::sync::{self, Mutex};
use crossbeam_utils::atomic::AtomicCell;
use std::marker::PhantomPinned;
use std::ptr::{self, NonNull};
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{AcqRel, Acquire};
use std::sync::{Arc, Weak};
use std::task::Wake;
use std::time::{Duration, Instant};

/// How long work may lie untouched. A million stalled tasks take 20 of these to get past.
const TICK: Duration = Duration::from_millis(2);

/// A signal that has been ordered for some time. Dropping the last clone calls that off.
#[derive(Clone)]
pub(super) struct Watch(Arc<Order>);

struct Order {
    at: Instant,
    forks: usize,
    outcome: AtomicCell<Outcome>,
    alarm: Mutex<Option<Alarm>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Pending,
    Rung,
    /// No thread could start, so nobody should rely on one.
    Failed,
}

impl Watch {
    /// `wakers` must not be full.
    #[cold]
    pub(super) fn order(at: Instant, wakers: &mut Wakers) -> Self {
        let (outcome, alarm) = (AtomicCell::new(Outcome::Pending), Mutex::new(None));
        let watch = Self(Arc::new(Order { at, forks: sync::forks(), outcome, alarm }));
        wakers.watch = Some(watch.clone());
        watch
    }

    pub(super) fn at(&self) -> Instant {
        self.0.at
    }

    #[inline]
    pub(super) fn outcome(&self) -> Outcome {
        // One from before a `fork` will ring only in the parent.
        if self.0.forks == sync::forks() { self.0.outcome.load() } else { Outcome::Rung }
    }

    /// The caller holds no lock, and signals once more in case this has failed.
    fn arm(&self, post: Option<Arc<Post>>) {
        let alarm = post.and_then(|post| {
            let ring = Ring { order: Arc::downgrade(&self.0), post };
            Alarm::set(self.0.at, Arc::new(ring).into())
        });
        match alarm {
            Some(alarm) => *self.0.alarm.lock() = Some(alarm),
            None => self.0.outcome.store(Outcome::Failed),
        }
    }
}

/// A list's watch over its woken tasks. While there is work and somebody is asleep, it looks once a
/// tick. If nothing has moved since the last look it asks for more wake-ups, twice as many each time.
pub(super) struct Vigil {
    watch: Option<Watch>,
    /// The work that has been done, and how often a woken waiter has been heard from. They wrap.
    pub(super) done: usize,
    reports: usize,
    /// Their sum when the watch was ordered.
    moved: usize,
    batch: usize,
}

impl Vigil {
    pub(super) const NEW: Self = Self { watch: None, done: 0, reports: 0, moved: 0, batch: 0 };

    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.watch.is_none()
    }

    #[inline]
    pub(super) fn note_a_report(&mut self) {
        self.reports = self.reports.wrapping_add(1);
    }

    /// `wakers` must not be full.
    #[inline]
    pub(super) fn keep_watch(&mut self, wakers: &mut Wakers) {
        if self.is_idle() {
            self.moved = self.done.wrapping_add(self.reports);
            self.watch = Some(Watch::order(sync::now() + TICK, wakers));
        }
    }

    /// How many to wake in place of tasks that have stalled.
    #[inline]
    pub(super) fn overdue(&mut self) -> usize {
        match self.watch.as_ref().map(Watch::outcome) {
            None | Some(Outcome::Pending) => 0,
            Some(outcome) => self.judge(outcome),
        }
    }

    #[cold]
    fn judge(&mut self, outcome: Outcome) -> usize {
        self.watch = None;
        let has_moved = self.moved != self.done.wrapping_add(self.reports);
        self.batch = if has_moved { 0 } else { self.batch.saturating_mul(2).max(1) };
        if outcome == Outcome::Failed { usize::MAX } else { self.batch }
    }

    /// For a list that has no work. False if a tick is left to run out, so that a busy list does not
    /// order one for each item.
    #[inline]
    pub(super) fn stand_down(&mut self) -> bool {
        self.watch.take_if(|watch| watch.outcome() != Outcome::Pending);
        self.batch = 0;
        self.is_idle()
    }
}

/// A monitor, as the timer thread sees it.
pub(super) trait Watched {
    /// False if the lock stayed taken for all of `patience`.
    fn try_collect(&self, patience: Option<Duration>, wakers: &mut Wakers) -> bool;
}

/// Where the timer thread finds a monitor, until that is dropped.
struct Post(Mutex<Option<NonNull<dyn Watched>>>);

// SAFETY: through the pointer a thread reaches only a lock, and `Conditions`, which touch no item.
unsafe impl Send for Post {}
// SAFETY: as above.
unsafe impl Sync for Post {}

/// A monitor's hold on its [`Post`]. It is not generic, so its destructor makes no item outlive a queue.
pub(super) struct Leash {
    /// Null if the monitor may move, `NO_POST` until the first watch, and then an `Arc`.
    post: AtomicPtr<Post>,
    /// The timer thread may be using the monitor while this is being dropped.
    _shared: PhantomPinned,
}

const NO_POST: *mut Post = ptr::dangling_mut();

impl Leash {
    pub(super) const fn none() -> Self {
        Self { post: AtomicPtr::new(ptr::null_mut()), _shared: PhantomPinned }
    }

    pub(super) const fn new() -> Self {
        Self { post: AtomicPtr::new(NO_POST), _shared: PhantomPinned }
    }

    /// # Safety
    /// `monitor` owns this leash. Unless that is `none`, the monitor stays where it is, and is only
    /// shared, until the leash has been dropped.
    #[cold]
    pub(super) unsafe fn arm(&self, watch: Watch, monitor: &dyn Watched) {
        if self.post.load(Acquire) == NO_POST {
            // SAFETY: only the lifetime changes, and the leash's drop takes the pointer away.
            let monitor = unsafe {
                std::mem::transmute::<&dyn Watched, NonNull<dyn Watched + 'static>>(monitor)
            };
            let fresh = Arc::into_raw(Arc::new(Post(Mutex::new(Some(monitor)))));
            if self.post.compare_exchange(NO_POST, fresh.cast_mut(), AcqRel, Acquire).is_err() {
                // SAFETY: it was never published.
                drop(unsafe { Arc::from_raw(fresh) });
            }
        }
        // SAFETY: the leash keeps its own count until it is dropped, and the result gets another.
        watch.arm(NonNull::new(self.post.load(Acquire)).map(|post| unsafe {
            Arc::increment_strong_count(post.as_ptr());
            Arc::from_raw(post.as_ptr())
        }));
    }

    /// # Safety
    /// `post` is a leash's `Arc`, which it gives up.
    #[cold]
    unsafe fn dismiss(post: *mut Post) {
        // SAFETY: the caller's promise.
        let post = unsafe { Arc::from_raw(post) };
        // The timer thread holds this lock for as long as it uses the monitor.
        *post.0.lock() = None;
    }
}

impl Drop for Leash {
    #[inline]
    fn drop(&mut self) {
        let post = self.post.load(Acquire);
        if post.addr() > NO_POST.addr() {
            // SAFETY: it is neither of the two marks, and the leash is not used again.
            unsafe { Self::dismiss(post) };
        }
    }
}

/// The waker of a watch's alarm.
struct Ring {
    order: Weak<Order>,
    post: Arc<Post>,
}

impl Wake for Ring {
    fn wake(self: Arc<Self>) {
        // If the watch has gone, its list has called it off, or has seen it rung and acted on that.
        let Some(order) = self.order.upgrade() else { return };
        order.outcome.store(Outcome::Rung);
        loop {
            let mut wakers = Wakers::new();
            let post = self.post.0.lock();
            let Some(monitor) = *post else { return };
            // SAFETY: the monitor cannot be dropped while its post is locked.
            let has_collected =
                unsafe { monitor.as_ref() }.try_collect(Some(TICK / 2), &mut wakers);
            // A waker may drop the queue, and so must run with the post unlocked.
            drop(post);
            if !has_collected {
                // A slow closure under one queue's lock must not hold up every other alarm.
                return std::mem::forget(Alarm::set(sync::now() + TICK, self.into()));
            }
            let may_be_more = wakers.is_full();
            if let Some(watch) = wakers.watch.take() {
                watch.arm(Some(self.post.clone()));
            }
            wakers.wake_all();
            if !may_be_more {
                return;
            }
        }
    }
}
