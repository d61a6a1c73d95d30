//! The lock on real threads. In this build every `unlock_and_earn` grants a bias.

use super::Lock;
use crate::sync::{barrier, tally};
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{self, scope};
use std::time::Duration;
use testkit::{spawn_asleep, thread_cpu_time, within};

fn add_one(lock: &Lock<u64>) {
    let mut count = lock.lock(|_| ());
    *count += 1;
    count.unlock_and_earn();
}

/// Runs `test` if this system has the barrier.
fn with_the_bias(test: impl FnOnce() + Send + 'static) {
    crate::set_biased_locking(true);
    if barrier::may_grant(false) {
        within(test);
    } else {
        testkit::skip("this system refuses `membarrier`");
    }
}

/// Another test may end the epoch at any time, so this tries until the bias holds.
fn bias_towards_this_thread(lock: &Lock<u64>) {
    while tally::of(|| lock.lock(|_| ()).unlock_and_earn()).biased_entries == 0 {}
}

#[test]
fn threads_that_keep_taking_the_bias_from_each_other_lose_no_update() {
    with_the_bias(|| {
        let lock = Lock::new(0);
        let work = || {
            for _ in 0..200_000 {
                match lock.lock_by_bias() {
                    Some(mut guard) => *guard.get() += 1,
                    None => add_one(&lock),
                }
            }
        };
        scope(|scope| (0..4).for_each(|_| _ = scope.spawn(work)));
        assert_eq!(*lock.lock(|_| ()), 800_000);
    });
}

#[test]
fn an_owner_that_waits_costs_no_barrier() {
    with_the_bias(|| {
        let (lock, meeting) = (Lock::new(0), Barrier::new(2));
        scope(|scope| {
            scope.spawn(|| {
                bias_towards_this_thread(&lock);
                super::announce_waiting();
                meeting.wait();
                meeting.wait();
            });
            meeting.wait();
            let cost = tally::of(|| add_one(&lock));
            meeting.wait();
            assert_eq!((cost.revocations, cost.barriers), (1, 0));
        });
    });
}

#[test]
fn a_revoker_sleeps_while_the_owner_is_in_a_slow_closure() {
    with_the_bias(|| {
        let (lock, has_left) = (Lock::new(0), AtomicBool::new(false));
        bias_towards_this_thread(&lock);
        scope(|scope| {
            let guard = lock.lock(|_| ());
            let revoker = spawn_asleep(scope, || {
                add_one(&lock);
                assert!(has_left.load(SeqCst), "it got in beside the owner");
                thread_cpu_time()
            });
            // The slow closure.
            thread::sleep(Duration::from_millis(400));
            has_left.store(true, SeqCst);
            drop(guard);
            assert!(revoker.join().unwrap().is_none_or(|used| used < Duration::from_millis(100)));
        });
    });
}

#[test]
fn a_holder_cannot_enter_again_through_the_bias() {
    with_the_bias(|| {
        let lock = Lock::new(0);
        for _plain_and_then_biased in 0..3 {
            let guard = lock.lock(|_| ());
            assert!(lock.lock_by_bias().is_none());
            guard.unlock_and_earn();
        }
    });
}

#[test]
fn records_are_reused_by_any_number_of_threads() {
    with_the_bias(|| {
        for _ in 0..3 * super::record::RECORD_COUNT {
            thread::spawn(|| bias_towards_this_thread(&Lock::new(0))).join().unwrap();
        }
    });
}

#[test]
fn a_thread_locals_destructor_may_lock_before_or_after_the_record_has_gone() {
    static LOCK: std::sync::LazyLock<Lock<u64>> = std::sync::LazyLock::new(|| Lock::new(0));
    struct AddsOnDrop;
    impl Drop for AddsOnDrop {
        fn drop(&mut self) {
            (0..10).for_each(|_| add_one(&LOCK));
        }
    }
    thread_local! {
        static OLDER: AddsOnDrop = const { AddsOnDrop };
        static NEWER: AddsOnDrop = const { AddsOnDrop };
    }
    with_the_bias(|| {
        let live = || {
            OLDER.with(|_| ());
            bias_towards_this_thread(&LOCK);
            NEWER.with(|_| ());
        };
        // More than there are records, so a destructor that took one for good would use them up.
        (0..2 * super::record::RECORD_COUNT).for_each(|_| thread::spawn(live).join().unwrap());
        assert_eq!(*LOCK.lock(|_| ()), 40 * super::record::RECORD_COUNT as u64);
    });
}

/// A key's destructor runs after those of all the thread-locals.
#[test]
fn a_record_that_is_first_taken_during_a_threads_exit_comes_back() {
    extern "C" fn earn_a_bias(_: *mut std::ffi::c_void) {
        bias_towards_this_thread(&Lock::new(0));
    }
    with_the_bias(|| {
        let mut key = 0;
        // SAFETY: the pointer is valid for the write.
        assert_eq!(unsafe { libc::pthread_key_create(&mut key, Some(earn_a_bias)) }, 0);
        // SAFETY: the key exists, and its destructor ignores the value.
        let live = move || unsafe { libc::pthread_setspecific(key, std::ptr::dangling()) };
        for _ in 0..2 * super::record::RECORD_COUNT {
            assert_eq!(thread::spawn(live).join().unwrap(), 0);
        }
    });
}
