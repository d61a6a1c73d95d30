//! loom's primitives, with the parker and the clock that it lacks.
//!
//! loom's timed waits never expire, so time here is a value that a model moves with [`advance`],
//! racing the other threads. Both the parker and the clock keep their state outside loom and touch
//! one loom atomic per step, which makes the step a scheduling point at the least cost in states.

use std::cell::Cell;
use std::mem::MaybeUninit;
use std::ptr::NonNull;
use std::sync::Mutex as Unmodelled;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::task::{Wake, Waker};
use std::time::{Duration, Instant};

pub(crate) use loom::cell::UnsafeCell;
pub(crate) use loom::sync::atomic::{
    AtomicBool, AtomicPtr, AtomicU16, AtomicU32, AtomicUsize, fence,
};
pub(crate) use loom::sync::{Arc, MutexGuard};

macro_rules! thread_cell {
    (static $name:ident: $value:ty = $first:expr) => {
        loom::thread_local!(static $name: std::cell::Cell<$value> = std::cell::Cell::new($first));
    };
}
pub(crate) use thread_cell;

pub(crate) fn adopt<T: ?Sized>(pointer: std::sync::Arc<T>) -> Arc<T> {
    Arc::from_std(pointer)
}

pub(crate) fn unlock_fair<T>(guard: MutexGuard<'_, T>) {
    drop(guard);
}

pub(crate) fn pause_for_an_owner(_looks: u32) {
    loom::thread::yield_now();
}

thread_cell!(static AT_EXIT: Option<fn()> = None);

pub(crate) fn at_thread_exit(work: fn()) -> bool {
    AT_EXIT.with(|hook| hook.set(Some(work)));
    true
}

/// A model calls this itself, since loom may drop its statics before a thread's locals.
pub(crate) fn exit_thread() {
    if let Some(work) = AT_EXIT.with(Cell::take) {
        work();
    }
}

/// The two barriers, as read-modify-writes of one atomic for each thread. A light barrier touches
/// only its own, so unlike a fence it orders nothing against anything but a heavy one.
pub(crate) mod barrier {
    use super::{PARKER, WORLD, process};
    use std::sync::atomic::Ordering::AcqRel;

    /// What a model's process has.
    #[derive(Clone, Copy, Default, PartialEq)]
    pub(crate) enum Supply {
        /// So no lock is ever biased.
        #[default]
        None,
        Ample,
        Scarce,
        /// After biases have been granted.
        Refused,
    }

    pub(crate) fn set_supply(supply: Supply) {
        process().barriers = supply;
        crate::sync::biased::create_statics();
    }

    pub(crate) fn exists() -> bool {
        process().barriers != Supply::None
    }

    pub(crate) fn is_scarce() -> bool {
        process().barriers == Supply::Scarce
    }

    pub(crate) fn may_grant(_is_risky: bool) -> bool {
        exists()
    }

    pub(crate) fn prepare() -> bool {
        exists()
    }

    pub(crate) fn light() {
        WORLD.barrier_steps[PARKER.with(|parker| parker.id)].fetch_add(0, AcqRel);
    }

    pub(crate) fn heavy() -> bool {
        let is_refused = process().barriers == Supply::Refused;
        if !is_refused {
            order_every_thread();
        }
        !is_refused
    }

    fn order_every_thread() {
        for step in &WORLD.barrier_steps {
            step.fetch_add(0, AcqRel);
        }
    }

    /// The pause is taken to do what it stands in for, once. Latecomers see it done.
    #[derive(Default)]
    pub(crate) struct Grace(loom::sync::Mutex<bool>);

    impl Grace {
        pub(crate) fn wait(&self) {
            let mut has_passed = self.0.lock().unwrap();
            if !std::mem::replace(&mut *has_passed, true) {
                order_every_thread();
            }
        }
    }
}

/// loom's mutex. It stands in for parking_lot's.
pub(crate) struct Mutex<T>(loom::sync::Mutex<T>);

impl<T> Mutex<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(loom::sync::Mutex::new(value))
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap()
    }

    /// loom's own would hide interleavings. This one waits and succeeds or, if the model has asked for
    /// that, always fails.
    pub(crate) fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        let fails = process().tries_fail;
        (!fails).then(|| self.lock())
    }

    pub(crate) fn try_lock_for(&self, _patience: Duration) -> Option<MutexGuard<'_, T>> {
        Some(self.lock())
    }
}

pub(super) fn is_eager() -> bool {
    barrier::exists()
}

pub(crate) fn awaits_a_woken_thread() -> bool {
    false
}

pub(crate) fn forks() -> usize {
    0
}

/// A static that is built afresh in each execution.
pub(crate) struct PerProcess<T>(loom::lazy_static::Lazy<T>);

impl<T> PerProcess<T> {
    pub(crate) const fn new(init: fn() -> T) -> Self {
        Self(loom::lazy_static::Lazy { init, _p: std::marker::PhantomData })
    }

    pub(crate) fn get(&'static self) -> &'static T {
        self.0.get()
    }
}

/// # Safety
/// `cells` is valid for writes.
#[expect(unsafe_code)]
pub(crate) unsafe fn create_cells<T>(cells: NonNull<[UnsafeCell<MaybeUninit<T>>]>) {
    for index in 0..cells.len() {
        let cell = UnsafeCell::new(MaybeUninit::<T>::uninit());
        // SAFETY: the caller's promise.
        unsafe { cells.cast::<UnsafeCell<_>>().add(index).write(cell) };
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Rest {
    Running,
    Parked,
    Notified,
}

/// All the waits of a thread share one token here. That can only add returns for no reason, since no
/// model sleeps in one wait while another on the same thread is listed.
pub(crate) struct Parker;

impl Parker {
    pub(crate) const fn new() -> Self {
        Self
    }

    pub(crate) fn waker(&mut self) -> Waker {
        thread_waker()
    }

    pub(crate) fn park(&mut self, deadline: Option<Instant>) {
        park(deadline);
    }
}

/// A thread's park token. loom's own `unpark` also releases a thread that is blocked on a mutex.
struct Token {
    /// Its place in `World::parker_steps`.
    id: usize,
    rest: Unmodelled<Rest>,
    parks: std::sync::atomic::AtomicUsize,
    thread: loom::thread::Thread,
}

impl Token {
    fn update(&self, next: impl FnOnce(Rest) -> Rest) -> Rest {
        let mut rest = self.rest.lock().unwrap();
        let before = *rest;
        *rest = next(before);
        before
    }
}

impl Wake for Token {
    fn wake(self: std::sync::Arc<Self>) {
        // loom's `unpark` orders memory by itself.
        if *self.rest.lock().unwrap() != Rest::Parked {
            WORLD.parker_steps[self.id].fetch_add(0, Release);
        }
        let next = |rest| if rest == Rest::Parked { Rest::Running } else { Rest::Notified };
        if self.update(next) == Rest::Parked {
            self.thread.unpark();
        }
    }
}

struct World {
    step: AtomicUsize,
    /// Made here, since the clock reaches a parker by a path that loom does not see.
    parker_steps: [AtomicUsize; loom::MAX_THREADS],
    barrier_steps: [AtomicUsize; loom::MAX_THREADS],
    parkers: std::sync::atomic::AtomicUsize,
    now: Unmodelled<Instant>,
    alarms: Unmodelled<Vec<(Instant, std::sync::Arc<Token>)>>,
    /// Blocked until the next thread parks.
    starter: Unmodelled<Option<loom::thread::Thread>>,
    process: Unmodelled<Process>,
}

/// The threads that the shipped code starts, and the faults that a model asks for.
#[derive(Default)]
struct Process {
    spawned: Vec<loom::thread::JoinHandle<()>>,
    spawned_parkers: Vec<Waker>,
    has_ended: bool,
    refuses_threads: bool,
    barriers: barrier::Supply,
    tries_fail: bool,
    /// How many of each thread's first parks return for no reason.
    false_parks: usize,
}

loom::lazy_static! {
    static ref WORLD: World = World {
        step: AtomicUsize::new(0),
        parker_steps: Default::default(),
        barrier_steps: Default::default(),
        parkers: 0.into(),
        now: Unmodelled::new(Instant::now()),
        alarms: Unmodelled::default(),
        starter: Unmodelled::default(),
        process: Unmodelled::default(),
    };
}

loom::thread_local! {
    static PARKER: std::sync::Arc<Token> = std::sync::Arc::new(Token {
        id: WORLD.parkers.fetch_add(1, Relaxed),
        rest: Unmodelled::new(Rest::Running),
        parks: 0.into(),
        thread: loom::thread::current(),
    });
}

/// Builds the clock. Call it first, since loom orders a static's creation before its every use.
pub(crate) fn begin() {
    let _ = &*WORLD;
}

pub(crate) fn now() -> Instant {
    WORLD.step.fetch_add(0, Relaxed);
    *WORLD.now.lock().unwrap()
}

/// Moves time on, and wakes the threads whose deadline it reaches.
pub(crate) fn advance(by: Duration) {
    let now = now() + by;
    *WORLD.now.lock().unwrap() = now;
    let mut due = Vec::new();
    let is_due = |(at, _): &(Instant, _)| *at <= now;
    queue_core::internal::extract(&mut WORLD.alarms.lock().unwrap(), is_due, |alarm| {
        due.push(alarm)
    });
    due.into_iter().for_each(|(_, parker)| parker.wake());
}

pub(crate) fn thread_waker() -> Waker {
    PARKER.with(Clone::clone).into()
}

pub(crate) fn park(deadline: Option<Instant>) {
    super::announce_waiting();
    let parker = PARKER.with(Clone::clone);
    if parker.parks.fetch_add(1, Relaxed) < process().false_parks {
        return;
    }
    if let Some(deadline) = deadline {
        if now() >= deadline {
            return;
        }
        WORLD.alarms.lock().unwrap().push((deadline, parker.clone()));
    }
    // A wake-up just before the park does what one just after it does, so the two need not race.
    let next = |rest| if rest == Rest::Notified { Rest::Running } else { Rest::Parked };
    if parker.update(next) == Rest::Notified {
        WORLD.parker_steps[parker.id].fetch_add(0, Acquire);
    } else {
        let starter = WORLD.starter.lock().unwrap().take();
        starter.iter().for_each(loom::thread::Thread::unpark);
        loom::thread::park();
    }
    WORLD.alarms.lock().unwrap().retain(|(_, other)| !std::sync::Arc::ptr_eq(other, &parker));
}

/// Lets the other threads run for long enough to park or end. loom runs a thread that yields only once
/// each of the others has taken a step.
pub(crate) fn until_everyone_sleeps() {
    (0..64).for_each(|_| loom::thread::yield_now());
}

/// Calls `start`, and blocks until the thread that it started has parked. This does not yield,
/// after which loom would no longer offer this thread the stale values that it has seen.
pub(crate) fn until_it_parks<R>(start: impl FnOnce() -> R) -> R {
    *WORLD.starter.lock().unwrap() = Some(loom::thread::current());
    let started = start();
    loom::thread::park();
    started
}

fn process() -> std::sync::MutexGuard<'static, Process> {
    WORLD.process.lock().unwrap()
}

/// Makes each thread's first park return for no reason. Other threads may run before its next step,
/// so this stands for a return at any later time too.
pub(crate) fn fail_first_parks() {
    process().false_parks = 1;
}

/// Makes every lock seem contended, so that no call takes the plain path.
pub(crate) fn fail_every_try() {
    process().tries_fail = true;
}

pub(crate) fn refuse_threads() {
    process().refuses_threads = true;
}

pub(crate) struct Helper {
    pub(crate) name: &'static std::ffi::CStr,
    pub(crate) work: fn(),
}

impl Helper {
    pub(crate) fn start(&'static self) -> bool {
        if process().refuses_threads {
            return false;
        }
        let thread = loom::thread::Builder::new().name(self.name.to_string_lossy().into());
        let thread = thread.spawn(|| {
            let parker = thread_waker();
            process().spawned_parkers.push(parker);
            (self.work)();
        });
        process().spawned.push(thread.unwrap());
        true
    }
}

pub(crate) fn process_goes_on() -> bool {
    !process().has_ended
}

/// Ends the threads that the shipped code started, and returns how many there were.
pub(crate) fn end_process() -> usize {
    let ended = Process { has_ended: true, ..Process::default() };
    let Process { spawned, spawned_parkers, .. } = std::mem::replace(&mut *process(), ended);
    spawned_parkers.into_iter().for_each(Waker::wake);
    spawned.into_iter().map(|thread| thread.join().unwrap()).fold(0, |count, ()| count + 1)
}

/// How many threads sleep with a timer.
pub(crate) fn timed_sleepers() -> usize {
    WORLD.alarms.lock().unwrap().len()
}
