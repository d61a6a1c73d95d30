//! When the timer thread starts, and what happens where it is lost. Each case needs a process to
//! itself, so one test forks for each in turn.
#![cfg(target_os = "linux")]
#![expect(unsafe_code)]

use queue_blocking::{DelayQueue, TwoLockQueue};
use std::pin::Pin;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Waker};
use std::time::Duration;
use testkit::{Executor, in_a_child, thread_count as threads};

fn await_a_delayed_item() {
    let queue = DelayQueue::new();
    queue.push_after(1, Duration::from_millis(20)).unwrap();
    let mut executor = Executor::default();
    executor.spawn(async { assert_eq!(queue.pop_async().await, Ok(1)) });
    executor.run();
}

fn get_past_stalled_tasks(count: usize) {
    let queue = TwoLockQueue::bounded(1);
    let mut stalled = Vec::from_iter((0..count).map(|_| queue.pop_async()));
    let mut cx = Context::from_waker(Waker::noop());
    stalled.iter_mut().for_each(|task| assert!(Pin::new(task).poll(&mut cx).is_pending()));
    let mut executor = Executor::default();
    executor.spawn(async { assert_eq!(queue.pop_async().await, Ok(1)) });
    queue.push(1).unwrap();
    executor.run();
}

fn a_few_tasks_start_no_thread() {
    let before = threads();
    get_past_stalled_tasks(7);
    assert_eq!(threads(), before);
    get_past_stalled_tasks(100);
    assert!(threads() > before);
}

fn a_child_starts_its_own() {
    let both = || _ = (await_a_delayed_item(), get_past_stalled_tasks(100));
    both();
    // From the newest thread: QEMU otherwise gives a new thread in the child a number that is taken.
    std::thread::spawn(move || in_a_child(both)).join().unwrap();
    both();
}

fn a_failed_start_loses_nothing_and_is_tried_again() {
    let limit_memory = |bytes| {
        let limit = libc::rlimit { rlim_cur: bytes, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the pointer is valid for the read.
        assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_AS, &limit) }, 0);
    };
    let pages = std::fs::read_to_string("/proc/self/statm").unwrap();
    let used: libc::rlim_t = pages.split(' ').next().unwrap().parse().unwrap();
    // Room for some small allocations, but not for a stack.
    limit_memory(used.saturating_mul(4096).saturating_add(1 << 20));
    // Stacks that the parent's threads left behind would be reused, so take them all first.
    let park = || std::thread::Builder::new().spawn(|| std::thread::sleep(testkit::PATIENCE));
    let is_limited = (0..8).any(|_| park().is_err());
    if !is_limited {
        return testkit::skip("this system does not limit a process's memory");
    }
    let before = threads();
    await_a_delayed_item();
    get_past_stalled_tasks(100);
    assert_eq!(threads(), before);
    limit_memory(libc::RLIM_INFINITY);
    await_a_delayed_item();
    assert!(threads() > before);
}

/// A signal goes to any thread that does not block it, and this one would kill the process.
fn our_threads_take_no_signal() {
    await_a_delayed_item();
    // SAFETY: all zeroes is a valid set, and every pointer is valid for its call.
    unsafe {
        let (mut set, mut signal) = (std::mem::zeroed(), 0);
        libc::sigemptyset(&mut set);
        libc::sigaddset(&mut set, libc::SIGTERM);
        let mut before = set;
        libc::pthread_sigmask(libc::SIG_BLOCK, &set, &mut before);
        assert_eq!(libc::sigismember(&before, libc::SIGTERM), 0, "our mask was left changed");
        libc::kill(libc::getpid(), libc::SIGTERM);
        assert_eq!((libc::sigwait(&set, &mut signal), signal), (0, libc::SIGTERM));
    }
}

fn it_ends_when_idle_and_starts_again() {
    let before = threads();
    for _ in 0..2 {
        await_a_delayed_item();
        // An alarm that is called off must not keep it.
        let queue = DelayQueue::new();
        queue.push_after(1, Duration::from_secs(3600)).unwrap();
        assert!(testkit::poll(&mut queue.pop_async(), Waker::noop()).is_pending());
        testkit::spin_until(|| threads() == before);
    }
}

/// Runs `work` as a waker on the timer thread, which this thread starts.
fn on_the_timer_thread<R: Send + 'static>(work: fn() -> R) -> R {
    let (tell, told) = std::sync::mpsc::channel();
    let caller = std::thread::current().id();
    let waker = testkit::waker(move || {
        let is_the_timer = std::thread::current().id() != caller;
        tell.send(is_the_timer.then(work)).unwrap();
    });
    let queue = DelayQueue::new();
    // The deadline may pass before the poll, so this tries until the timer has rung.
    loop {
        queue.push_after(1, Duration::from_millis(20)).unwrap();
        let mut task = queue.pop_async();
        let has_waited = testkit::poll(&mut task, &waker).is_pending();
        if let Some(result) = has_waited.then(|| told.recv().unwrap()).flatten() {
            return result;
        }
    }
}

fn a_fault_on_our_thread_reaches_the_programs_handler() {
    static HANDLED: AtomicUsize = AtomicUsize::new(0);
    const FAULTS: [libc::c_int; 6] =
        [libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGSEGV, libc::SIGSYS, libc::SIGTRAP];

    extern "C" fn handle(_: libc::c_int) {
        HANDLED.fetch_add(1, SeqCst);
    }

    // SAFETY: the handler only touches an atomic, and the set is filled before it is read.
    unsafe {
        for fault in FAULTS {
            libc::signal(fault, handle as *const () as usize);
        }
        // As a pool's worker may.
        let mut all = std::mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, std::ptr::null_mut());
    }
    // SAFETY: each has a handler.
    on_the_timer_thread(|| FAULTS.map(|fault| unsafe { libc::raise(fault) }));
    assert_eq!(HANDLED.load(SeqCst), FAULTS.len());
}

/// This thread's policy, niceness and timer slack, and how many CPUs it may use.
fn scheduling() -> (libc::c_long, libc::c_int, libc::c_int, usize) {
    let cpus = std::thread::available_parallelism().unwrap().get();
    // SAFETY: the calls take only integers.
    unsafe {
        let policy = libc::syscall(libc::SYS_sched_getscheduler, 0);
        let niceness = libc::getpriority(libc::PRIO_PROCESS, 0);
        (policy, niceness, libc::prctl(libc::PR_GET_TIMERSLACK), cpus)
    }
}

fn set_policy(policy: libc::c_int) -> bool {
    // SAFETY: 0 is the only priority of these policies, and the pointer is valid for the read.
    unsafe { libc::syscall(libc::SYS_sched_setscheduler, 0, policy, &0_i32) == 0 }
}

fn it_is_not_scheduled_as_its_first_caller_is() {
    let at_start = scheduling();
    // Any thread may move between these two.
    let is_batch = at_start.0 == libc::SCHED_BATCH.into();
    assert!(set_policy(if is_batch { libc::SCHED_OTHER } else { libc::SCHED_BATCH }));
    assert!(testkit::pin_to_one_cpu());
    // SAFETY: the call takes only integers.
    unsafe { libc::prctl(libc::PR_SET_TIMERSLACK, 5_000_000 as libc::c_ulong) };
    let changed = scheduling();
    assert_eq!(on_the_timer_thread(scheduling), at_start);
    assert_eq!(scheduling(), changed, "the caller was changed");
}

/// What the process began with is noted before `main`, so this takes a new program.
fn it_is_scheduled_as_a_batch_process_began() {
    assert!(set_policy(libc::SCHED_BATCH));
    // SAFETY: the call takes only integers.
    unsafe { libc::nice(3) };
    let mut again = std::process::Command::new(std::env::current_exe().unwrap());
    match again.env(AS_A_BATCH, "1").output() {
        Ok(output) => assert!(output.status.success(), "{output:?}"),
        Err(_) => testkit::skip("this system cannot start the test again"),
    }
}

const AS_A_BATCH: &str = "HELPER_THREAD_AS_A_BATCH";

/// All but one of the threads that they start end at once.
fn callers_that_race_to_start_it_stay_pinned() {
    let meeting = std::sync::Barrier::new(8);
    let race = || {
        assert!(testkit::pin_to_one_cpu());
        let pinned = scheduling();
        meeting.wait();
        await_a_delayed_item();
        assert_eq!(scheduling(), pinned);
    };
    std::thread::scope(|scope| (0..8).for_each(|_| _ = scope.spawn(race)));
}

#[test]
fn the_timer_thread_starts_only_when_needed_and_is_never_lost() {
    in_a_child(it_is_not_scheduled_as_its_first_caller_is);
    if std::env::var_os(AS_A_BATCH).is_some() {
        return;
    }
    in_a_child(it_is_scheduled_as_a_batch_process_began);
    (0..50).for_each(|_| in_a_child(callers_that_race_to_start_it_stay_pinned));
    in_a_child(a_fault_on_our_thread_reaches_the_programs_handler);
    in_a_child(a_few_tasks_start_no_thread);
    in_a_child(a_child_starts_its_own);
    in_a_child(our_threads_take_no_signal);
    in_a_child(it_ends_when_idle_and_starts_again);
    in_a_child(a_failed_start_loses_nothing_and_is_tried_again);
}
