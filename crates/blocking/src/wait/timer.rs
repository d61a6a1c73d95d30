//! Runs wakers at their deadlines, under any executor, on one thread that lives while it is needed.

use super::discard;
use super::wakers::wake;
use crate::sync::{self, Helper, Mutex, PerProcess, scaled};
use queue_pq::{Compare, Handle, IndexedHeap};
use std::cmp::Ordering;
use std::task::Waker;
use std::time::{Duration, Instant};

/// The most alarms that memory is kept for once they are no longer needed.
const KEPT_ALARMS: usize = 64;

/// How long the thread stays without an alarm. Few models let that much time pass.
pub(crate) const IDLE_LIFE: Duration = Duration::from_secs(scaled(1, 1000) as u64);

/// A child of `fork` gets its own, since the thread is gone there and may have held the lock.
static TIMER: PerProcess<Timer> = PerProcess::new(|| {
    let alarms = IndexedHeap::new_by(Earliest);
    Timer(Mutex::new(State { alarms, most: 0, keeper: Keeper::Absent, endings: 0, asleep: None }))
});

/// No other lock is taken under this one, so alarms can be dropped under any.
struct Timer(Mutex<State>);

struct State {
    alarms: IndexedHeap<(Instant, Waker), Earliest>,
    /// The most alarms that there have been since the heap last shrank.
    most: usize,
    keeper: Keeper,
    /// How many keepers have ended.
    endings: u64,
    /// The thread, while it sleeps, and when it will wake by itself.
    asleep: Option<(Waker, Instant)>,
}

/// The thread that rings the alarms. It stays while there are any.
#[derive(Clone, Copy, PartialEq)]
enum Keeper {
    Absent,
    /// It has been started, and has yet to look at the state.
    Coming,
    Present,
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
    forks: usize,
}

impl Alarm {
    /// `None` if the thread cannot be started. The next call tries again. Starting it may take the
    /// loader's lock, so the caller holds none of ours.
    #[cold]
    pub(super) fn set(at: Instant, waker: Waker) -> Option<Self> {
        let timer = TIMER.get();
        let mut state = timer.0.lock();
        let alarm = Self { timer, handle: state.alarms.insert((at, waker)), forks: sync::forks() };
        state.most = state.most.max(state.alarms.len());
        let late_thread = state.asleep.take_if(|(_, until)| at < *until);
        let (keeper, endings) = (state.keeper, state.endings);
        drop(state);
        if let Some((thread, _)) = late_thread {
            thread.wake();
        }
        (keeper != Keeper::Absent || timer.start(endings)).then_some(alarm)
    }

    /// False if it was set before a `fork`, and will ring only in the parent.
    #[inline]
    pub(super) fn is_live(&self) -> bool {
        self.forks == sync::forks()
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        if !self.is_live() {
            return;
        }
        let mut state = self.timer.0.lock();
        let removed = state.remove(self.handle);
        // The thread would otherwise stay until a far deadline that nobody wants.
        let is_far = |until| removed.is_some() && until > sync::now() + IDLE_LIFE;
        let is_idle = state.alarms.is_empty();
        let idle_thread = state.asleep.take_if(|(_, until)| is_idle && is_far(*until));
        drop(state);
        if let Some((thread, _)) = idle_thread {
            thread.wake();
        }
        removed.into_iter().for_each(|(_, waker)| discard(waker));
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
    /// Several callers may do this at once. All their threads but the first to run end at once.
    fn start(&self, endings: u64) -> bool {
        static KEEPER: Helper = Helper { name: c"queue-timer", work: || TIMER.get().run() };

        let has_started = KEEPER.start();
        let mut state = self.0.lock();
        // A thread that is slow to run must not make each new alarm start another. But it may have
        // run and ended already, and `endings` has then moved on.
        if has_started && state.keeper == Keeper::Absent && state.endings == endings {
            state.keeper = Keeper::Coming;
        }
        has_started
    }

    fn run(&self) {
        if std::mem::replace(&mut self.0.lock().keeper, Keeper::Present) == Keeper::Present {
            return;
        }
        let (mut parker, mut idle_since) = (sync::Parker::new(), None);
        let own = parker.waker();
        while sync::process_goes_on() {
            let (mut state, now) = (self.0.lock(), sync::now());
            let next = state.alarms.peek().map(|alarm| alarm.0);
            idle_since = next.is_none().then(|| idle_since.unwrap_or(now));
            let until = next.unwrap_or(idle_since.unwrap_or(now) + IDLE_LIFE);
            if now < until {
                state.asleep = Some((own.clone(), until));
                drop(state);
                parker.park(Some(until));
                continue;
            }
            state.asleep = None;
            let Some((_, waker)) = state.alarms.pop() else {
                // Under the lock, so the next alarm finds no keeper and starts one.
                state.keeper = Keeper::Absent;
                state.endings += 1;
                return;
            };
            drop(state);
            wake(waker);
        }
    }
}
