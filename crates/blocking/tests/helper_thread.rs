//! When the timer thread starts, and what happens where it is lost. Each case needs a process to
//! itself, so one test forks for each in turn.
#![cfg(target_os = "linux")]
#![expect(unsafe_code)]

use queue_blocking::{DelayQueue, TwoLockQueue};
use std::pin::Pin;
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

/// A thread's policy, and how many CPUs it may use.
fn scheduling() -> (libc::c_long, usize) {
    // SAFETY: the call takes one integer.
    let policy = unsafe { libc::syscall(libc::SYS_sched_getscheduler, 0) };
    (policy, std::thread::available_parallelism().unwrap().get())
}

fn it_is_not_scheduled_as_its_first_caller_is() {
    let (ordinary, (tell, told)) = (scheduling(), std::sync::mpsc::channel());
    // SAFETY: all zeroes is the only priority of that policy, and the pointer is valid for the read.
    let status = unsafe {
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_IDLE, &std::mem::zeroed())
    };
    assert!(status == 0 && testkit::pin_to_one_cpu());
    let queue = DelayQueue::new();
    let key = queue.push_after(1, Duration::from_secs(3600)).unwrap();
    let (mut task, waker) =
        (queue.pop_async(), testkit::waker(move || tell.send(scheduling()).unwrap()));
    assert!(testkit::poll(&mut task, &waker).is_pending());
    queue.reschedule(key, std::time::Instant::now() + Duration::from_millis(200));
    let (policy, cpus) = told.recv().unwrap();
    // Leaving that policy takes a privilege, so this thread tries it too.
    // SAFETY: as above.
    unsafe {
        libc::pthread_setschedparam(libc::pthread_self(), libc::SCHED_OTHER, &std::mem::zeroed())
    };
    assert_eq!((policy, cpus), (scheduling().0, ordinary.1));
}

#[test]
fn the_timer_thread_starts_only_when_needed_and_is_never_lost() {
    in_a_child(a_few_tasks_start_no_thread);
    in_a_child(a_child_starts_its_own);
    in_a_child(our_threads_take_no_signal);
    in_a_child(it_ends_when_idle_and_starts_again);
    in_a_child(it_is_not_scheduled_as_its_first_caller_is);
    in_a_child(a_failed_start_loses_nothing_and_is_tried_again);
}
