//! The system calls behind biased locks, as a sandbox sees them. Each case needs a process to
//! itself, so one test forks for each in turn.
#![cfg(target_os = "linux")]
#![expect(unsafe_code)]

use queue_blocking::{TwoLockQueue, set_biased_locking};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, mpsc};
use std::thread::{self, scope};
use std::time::{Duration, Instant};
use std::{mem, ptr};
use testkit::{in_a_child, spawn_asleep, spin_until};

const BARRIER: u64 = 1 << 3;
const REGISTER: u64 = 1 << 4;

/// Each `membarrier` call so far: its command, and the thread that made it.
static CALLS: Mutex<Vec<(u64, u32)>> = Mutex::new(Vec::new());
static REFUSES: AtomicBool = AtomicBool::new(false);
/// The next call fails as if the kernel were short of memory.
static FAILS_ONCE: AtomicBool = AtomicBool::new(false);
static STALLS_ONCE: AtomicBool = AtomicBool::new(false);

/// The sandbox makes every call take at least this long.
const CALL_TIME: Duration = Duration::from_micros(100);

/// A process may spend 3 ms on barriers before the ration binds, and a few more to end its biases.
const FREE_BARRIERS: u32 = 36;

fn calls(command: u64) -> Vec<u32> {
    CALLS.lock().unwrap().iter().filter(|call| call.0 == command).map(|call| call.1).collect()
}

/// Sends this thread's `membarrier` calls, and those of the threads that it starts, through a
/// supervisor. False where the system has no such thing, as under an emulator.
fn enter_the_sandbox() -> bool {
    let flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER;
    let listener = filter(libc::SYS_membarrier, libc::SECCOMP_RET_USER_NOTIF, flags);
    if listener < 0 {
        testkit::skip("this system cannot watch system calls");
        return false;
    }
    thread::spawn(move || supervise(listener));
    true
}

/// Meets this thread's every such `call` with `action`, and returns the system's answer.
fn filter(call: libc::c_long, action: u32, flags: libc::c_ulong) -> i32 {
    let step = |code: u32, jt, jf, k| libc::sock_filter { code: code as u16, jt, jf, k };
    let mut steps = [
        step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0, 0),
        step(libc::BPF_JMP | libc::BPF_JEQ | libc::BPF_K, 0, 1, call as u32),
        step(libc::BPF_RET | libc::BPF_K, 0, 0, action),
        step(libc::BPF_RET | libc::BPF_K, 0, 0, libc::SECCOMP_RET_ALLOW),
    ];
    let filter = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
    // SAFETY: the filter is valid for the call, which copies it.
    unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
        let mode = libc::SECCOMP_SET_MODE_FILTER;
        libc::syscall(libc::SYS_seccomp, mode, flags, ptr::from_ref(&filter)) as i32
    }
}

fn supervise(listener: i32) {
    loop {
        // SAFETY: all zeroes is a valid value of both, and each is what its request expects.
        unsafe {
            let (mut call, mut answer): (libc::seccomp_notif, libc::seccomp_notif_resp) =
                mem::zeroed();
            if libc::ioctl(listener, libc::SECCOMP_IOCTL_NOTIF_RECV, &mut call) != 0 {
                continue;
            }
            CALLS.lock().unwrap().push((call.data.args[0], call.pid));
            thread::sleep(CALL_TIME * if STALLS_ONCE.swap(false, SeqCst) { 3000 } else { 1 });
            answer.id = call.id;
            if REFUSES.load(SeqCst) {
                answer.error = -libc::EPERM;
            } else if FAILS_ONCE.swap(false, SeqCst) {
                answer.error = -libc::ENOMEM;
            } else {
                answer.flags = libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32;
            }
            libc::ioctl(listener, libc::SECCOMP_IOCTL_NOTIF_SEND, &mut answer);
        }
    }
}

/// Enough traffic to earn a bias at both ends, even after a barrier was wasted on them.
fn heat(queue: &TwoLockQueue<u32>, items: u32) {
    (0..items).for_each(|n| assert_eq!((queue.try_push(n), queue.try_pop()), (Ok(()), Ok(n))));
}

/// Heats `count` queues here, and after `meanwhile` uses each from another thread. This thread
/// never tells the library that it is waiting, so every bias needs a barrier.
fn hand_over(count: usize, meanwhile: impl FnOnce()) {
    let queues = Vec::from_iter((0..count).map(|_| TwoLockQueue::bounded(4)));
    queues.iter().for_each(|queue| heat(queue, 300));
    meanwhile();
    scope(|scope| _ = scope.spawn(|| queues.iter().for_each(|queue| heat(queue, 2))));
}

fn turned_off_it_makes_no_call() {
    set_biased_locking(false);
    hand_over(10, || ());
    assert_eq!(*CALLS.lock().unwrap(), []);
}

fn turned_on_it_registers_at_once_and_turned_off_grants_no_more() {
    set_biased_locking(true);
    assert_eq!(calls(REGISTER), [std::process::id()]);
    hand_over(1, || set_biased_locking(false));
    let barriers = calls(BARRIER).len();
    thread::sleep(5000 * CALL_TIME); // Time for any debt to be paid.
    hand_over(10, || ());
    assert!(barriers > 0 && calls(BARRIER).len() == barriers);
}

fn a_moments_use_starts_no_thread() {
    let queue = TwoLockQueue::bounded(4);
    scope(|scope| {
        scope.spawn(|| (0..2000).for_each(|n| queue.push(n).unwrap()));
        assert!(queue.iter().take(2000).eq(0..2000));
    });
    // This call is the first, and it would wait for one that was under way.
    set_biased_locking(true);
    assert_eq!(calls(REGISTER), [std::process::id()]);
}

fn bursts_add_up_to_a_registration() {
    let queue = TwoLockQueue::bounded(4);
    let burst = || {
        let start = Instant::now();
        spin_until(|| (heat(&queue, 100), start.elapsed() > Duration::from_millis(3)).1);
        // The silence that is being tried.
        thread::sleep(Duration::from_millis(25));
        !calls(REGISTER).is_empty()
    };
    assert!((0..100).any(|_| burst()));
}

fn one_thread_registers_only_after_a_long_stream() {
    let is_registered = || {
        // SAFETY: the call takes three integers, and touches no memory.
        unsafe { libc::syscall(libc::SYS_membarrier, BARRIER, 0, 0) == 0 }
    };
    let queue = TwoLockQueue::bounded(4);
    heat(&queue, 3000);
    assert!(!is_registered());
    spin_until(|| (heat(&queue, 1000), is_registered()).1);
}

fn a_refusal_that_passes_is_retried_after_registering_again() {
    set_biased_locking(true);
    hand_over(1, || FAILS_ONCE.store(true, SeqCst));
    let commands = Vec::from_iter(CALLS.lock().unwrap().iter().map(|call| call.0));
    assert_eq!(commands, [REGISTER, BARRIER, REGISTER, BARRIER, BARRIER]);
}

fn one_stalled_barrier_stops_no_grant() {
    set_biased_locking(true);
    hand_over(1, || STALLS_ONCE.store(true, SeqCst));
    let barriers = calls(BARRIER).len();
    // Time to pay for the barrier after the stall, should that have been slow too.
    thread::sleep(Duration::from_secs(2));
    hand_over(1, || ());
    assert!(calls(BARRIER).len() > barriers);
}

fn refuse_sleeps() {
    let refusal = libc::SECCOMP_RET_ERRNO | libc::EPERM as u32;
    assert_eq!(
        [libc::SYS_clock_nanosleep, libc::SYS_nanosleep].map(|c| filter(c, refusal, 0)),
        [0; 2]
    );
}

fn a_revoker_that_may_not_sleep_still_waits_for_the_owner() {
    set_biased_locking(true);
    let (queue, has_left) = (TwoLockQueue::bounded(4), AtomicBool::new(false));
    heat(&queue, 1000);
    queue.push(7).unwrap();
    let revoke = || assert!(queue.pop() == Ok(7) && has_left.load(SeqCst));
    scope(|scope| {
        queue.peek_with(|_| {
            scope.spawn(|| (refuse_sleeps(), revoke()));
            // The slow closure. The second thread gets in if the first has panicked.
            thread::sleep(Duration::from_millis(100));
            spawn_asleep(scope, || (queue.peek_with(|_| ()), assert!(has_left.load(SeqCst))));
            has_left.store(true, SeqCst);
        });
    });
}

/// Once nine revokers have come back, no later one sleeps at all.
fn revokers_share_one_pause() {
    set_biased_locking(true);
    let queues = [(); 9].map(|()| TwoLockQueue::bounded(4));
    queues.iter().for_each(|queue| heat(queue, 300));
    REFUSES.store(true, SeqCst);
    scope(|scope| {
        let revokers = queues.each_ref().map(|queue| scope.spawn(|| queue.try_push(1).unwrap()));
        revokers.into_iter().for_each(|revoker| revoker.join().unwrap());
        scope.spawn(|| {
            for call in [libc::SYS_clock_nanosleep, libc::SYS_nanosleep] {
                assert_eq!(filter(call, libc::SECCOMP_RET_KILL_PROCESS, 0), 0);
            }
            queues.iter().for_each(|queue| assert_eq!(queue.try_pop(), Ok(1)));
        });
    });
}

fn a_thread_of_its_own_registers_after_sustained_traffic_and_then_ends() {
    let (queue, threads) = (TwoLockQueue::bounded(4), testkit::thread_count());
    spin_until(|| (heat(&queue, 1000), !calls(REGISTER).is_empty()).1);
    spin_until(|| testkit::thread_count() <= threads);
    assert!(calls(REGISTER).len() == 1 && calls(REGISTER) != [std::process::id()]);
    hand_over(1, || ());
    assert!(!calls(BARRIER).is_empty());
}

fn refused_from_the_start_it_never_asks_again() {
    REFUSES.store(true, SeqCst);
    set_biased_locking(true);
    hand_over(10, || ());
    assert_eq!(CALLS.lock().unwrap().len(), 1);
}

fn refused_after_a_grant_it_waits_once_for_all_biases() {
    set_biased_locking(true);
    // A grace for each of these would take longer than a test may.
    hand_over(10_000, || REFUSES.store(true, SeqCst));
    hand_over(10, || ());
    assert_eq!(calls(BARRIER).len(), 1);
}

fn thousands_of_biases_go_with_a_few_barriers() {
    set_biased_locking(true);
    hand_over(5000, || ());
    let barriers = calls(BARRIER).len();
    assert!((1..=FREE_BARRIERS as usize).contains(&barriers), "{barriers}");
}

fn a_queue_that_keeps_changing_hands_gets_few_barriers() {
    set_biased_locking(true);
    let (queue, start) = (&TwoLockQueue::bounded(4), Instant::now());
    let ((ask, asked), (answer, answered)) = (mpsc::channel(), mpsc::channel());
    scope(|scope| {
        scope.spawn(move || {
            for () in asked {
                heat(queue, 2000);
                answer.send(()).unwrap();
            }
        });
        for _ in 0..200 {
            heat(queue, 2000);
            ask.send(()).unwrap();
            answered.recv().unwrap();
        }
        drop(ask);
    });
    let (barriers, elapsed) = (calls(BARRIER).len() as u32, start.elapsed());
    assert!(
        barriers > 0 && CALL_TIME * barriers.saturating_sub(FREE_BARRIERS) < elapsed / 100,
        "{barriers}"
    );
}

/// The owner is not in the child, and never said that it was waiting.
fn a_child_of_fork_revokes_a_lost_owners_bias() {
    set_biased_locking(true);
    let (queue, meeting) = (TwoLockQueue::bounded(4), std::sync::Barrier::new(2));
    scope(|scope| {
        scope.spawn(|| (heat(&queue, 1000), meeting.wait(), meeting.wait()));
        meeting.wait();
        in_a_child(|| heat(&queue, 100_000));
        meeting.wait();
    });
}

fn a_sandbox_may_refuse_by_a_trap_that_it_answers() {
    static TRAPS: AtomicUsize = AtomicUsize::new(0);

    /// The call then seems to return something other than 0.
    extern "C" fn answer(_: libc::c_int) {
        TRAPS.fetch_add(1, SeqCst);
    }

    // SAFETY: the handler only touches an atomic.
    unsafe { libc::signal(libc::SIGSYS, answer as *const () as usize) };
    if filter(libc::SYS_membarrier, libc::SECCOMP_RET_TRAP, 0) != 0 {
        return testkit::skip("this system cannot filter system calls");
    }
    let queue = TwoLockQueue::bounded(4);
    // From a second thread, so that it is a helper that registers.
    let heat_until_trapped = || spin_until(|| (heat(&queue, 1000), TRAPS.load(SeqCst) > 0).1);
    scope(|scope| _ = scope.spawn(heat_until_trapped));
}

#[test]
fn the_barrier_is_optional_rationed_and_may_be_refused() {
    for case in [
        turned_off_it_makes_no_call,
        turned_on_it_registers_at_once_and_turned_off_grants_no_more,
        a_moments_use_starts_no_thread,
        bursts_add_up_to_a_registration,
        a_thread_of_its_own_registers_after_sustained_traffic_and_then_ends,
        a_refusal_that_passes_is_retried_after_registering_again,
        one_stalled_barrier_stops_no_grant,
        a_revoker_that_may_not_sleep_still_waits_for_the_owner,
        revokers_share_one_pause,
        refused_from_the_start_it_never_asks_again,
        refused_after_a_grant_it_waits_once_for_all_biases,
        thousands_of_biases_go_with_a_few_barriers,
        a_queue_that_keeps_changing_hands_gets_few_barriers,
    ] {
        in_a_child(|| _ = enter_the_sandbox().then(case));
    }
    in_a_child(a_child_of_fork_revokes_a_lost_owners_bias);
    in_a_child(one_thread_registers_only_after_a_long_stream);
    in_a_child(a_sandbox_may_refuse_by_a_trap_that_it_answers);
}
