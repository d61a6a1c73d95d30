//! Runs wakers at their deadlines, under any executor, on one thread that starts when first needed.

use super::wake;
use crate::sync::{self, Mutex, PerProcess};
use queue_pq::{Compare, Handle, IndexedHeap};
use std::cmp::Ordering;
use std::task::Waker;
use std::time::Instant;

/// The most alarms that memory is kept for once they are no longer needed.
const KEPT_ALARMS: usize = 64;

/// A child of `fork` gets its own, since the thread is gone there and may have held the lock.
static TIMER: PerProcess<Timer> = PerProcess::new(|| {
    let alarms = IndexedHeap::new_by(Earliest);
    Timer(Mutex::new(State { alarms, most: 0, is_started: false, asleep: None }))
});

/// No other lock is taken under this one, so alarms can be set and dropped under any.
struct Timer(Mutex<State>);

struct State {
    alarms: IndexedHeap<(Instant, Waker), Earliest>,
    /// The most alarms that there have been since the heap last shrank.
    most: usize,
    is_started: bool,
    /// The thread, while it sleeps, and when it will wake by itself.
    asleep: Option<(Waker, Option<Instant>)>,
}

struct Earliest;

impl Compare<(Instant, Waker)> for Earliest {
    fn compare(&self, a: &(Instant, Waker), b: &(Instant, Waker)) -> Ordering {
        b.0.cmp(&a.0)
    }
}

/// A wake-up that has been ordered. Dropping it calls that off.
pub(super) struct Alarm {
    timer: &'static Timer,
    handle: Handle,
    at: Instant,
}

impl Alarm {
    /// `None` if the thread cannot be started. The next call tries again.
    #[cold]
    pub(super) fn set(at: Instant, waker: Waker) -> Option<Self> {
        let timer = TIMER.get();
        let mut state = timer.0.lock();
        state.is_started = state.is_started || sync::spawn("queue-timer", || timer.run());
        if !state.is_started {
            return None;
        }
        let handle = state.alarms.insert((at, waker));
        state.most = state.most.max(state.alarms.len());
        let late_thread = state.asleep.take_if(|(_, until)| until.is_none_or(|until| at < until));
        drop(state);
        if let Some((thread, _)) = late_thread {
            thread.wake();
        }
        Some(Self { timer, handle, at })
    }

    /// False if it was set before a `fork`, and will ring only in the parent.
    pub(super) fn is_live(&self) -> bool {
        std::ptr::eq(self.timer, TIMER.get())
    }

    pub(super) fn rings_by(&self, deadline: Instant) -> bool {
        self.at <= deadline && self.is_live()
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        if self.is_live() {
            let _outlives_the_lock = self.timer.0.lock().remove(self.handle);
        }
    }
}

impl State {
    fn remove(&mut self, handle: Handle) -> Option<(Instant, Waker)> {
        let alarm = self.alarms.remove(handle);
        if self.most > KEPT_ALARMS.max(4 * self.alarms.len()) {
            self.alarms.shrink_to_fit();
            self.most = self.alarms.len();
        }
        alarm
    }
}

impl Timer {
    fn run(&self) {
        let own = sync::thread_waker();
        while sync::process_goes_on() {
            let mut state = self.0.lock();
            let next = state.alarms.peek().map(|alarm| alarm.0);
            let due =
                if next.is_some_and(|at| at <= sync::now()) { state.alarms.pop() } else { None };
            state.asleep = due.is_none().then(|| (own.clone(), next));
            drop(state);
            match due {
                Some((_, waker)) => wake(waker),
                None => sync::park(next),
            }
        }
    }
}
