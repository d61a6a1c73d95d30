//! Destructors, predicates and wakers that panic or call back into the queue.

use super::{counting_waker, filled, poll, waker};
use crate::{Subject, bounded};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Weak};
use std::task::Poll;
use std::thread::scope;
use testkit::{Ledger, Tracked, panics, spawn_asleep, spin_until, within};

/// Runs a callback when it is dropped. All are equal.
pub struct OnDrop(pub Option<Box<dyn FnOnce() + Send + Sync>>);

impl Drop for OnDrop {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(|callback| callback());
    }
}

impl PartialEq for OnDrop {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// Takes every lock of the queue, and leaves one item in it.
fn reenter(queue: &Weak<Subject<OnDrop>>) -> OnDrop {
    let queue = queue.clone();
    OnDrop(Some(Box::new(move || {
        let queue = queue.upgrade().unwrap();
        queue.try_push(OnDrop(None)).unwrap();
        assert_eq!(queue.peek_with(|_| ()), Some(()));
    })))
}

#[test]
fn a_destructor_may_use_its_own_queue() {
    let removals: [fn(&Subject<OnDrop>); 4] = [
        |queue| queue.clear(),
        |queue| queue.retain(|_| false),
        |queue| drop(queue.remove_item(&OnDrop(None))),
        |queue| drop(queue.pop()),
    ];
    for remove in removals {
        within(move || {
            let queue = Arc::new(bounded(1));
            queue.push(reenter(&Arc::downgrade(&queue))).unwrap();
            remove(&queue);
            assert!(queue.try_pop().unwrap().0.is_none());
        });
    }
}

#[test]
fn a_waker_may_use_the_queue_when_woken_replaced_or_dropped() {
    within(|| {
        let queue = Arc::new(bounded(1));
        let reentrant = || {
            let own = queue.clone();
            let touch = move || _ = (own.try_push_many(&mut vec![]), own.contains(&0), own.close());
            let on_drop = OnDrop(Some(Box::new(touch.clone())));
            waker(move || _ = (&on_drop, touch()))
        };
        let mut future = queue.pop_async();
        assert!(poll(&mut future, &reentrant()).is_pending());
        queue.push(1).unwrap();
        assert!(queue.is_closed());
        assert_eq!(poll(&mut future, &reentrant()), Poll::Ready(Ok(1)));
    });
    for replace in [false, true] {
        within(move || {
            let queue = Arc::new(bounded(1));
            let (on_drop, mut future) = (reenter(&Arc::downgrade(&queue)), queue.pop_async());
            assert!(poll(&mut future, &waker(move || _ = &on_drop)).is_pending());
            if replace {
                assert!(poll(&mut future, &waker(|| ())).is_pending());
            }
            drop(future);
            assert_eq!(queue.len(), 1);
        });
    }
}

#[test]
fn a_panicking_waker_strands_nobody_and_loses_nothing() {
    within(|| {
        let (queue, broken) = (filled(1, [1]), waker(|| std::panic::resume_unwind(Box::new(()))));
        let mut futures = [(); 20].map(|()| queue.push_async(0));
        futures.iter_mut().for_each(|future| assert!(poll(future, &broken).is_pending()));
        scope(|scope| {
            let producer = spawn_asleep(scope, || queue.push(2));
            assert_eq!(queue.pop(), Ok(1));
            drop(futures);
            assert_eq!(producer.join().unwrap(), Ok(()));
        });
    });
}

#[test]
fn any_panic_in_user_code_leaves_a_working_queue() {
    let operations: [fn(&Subject<Tracked>, &Tracked); 6] = [
        |queue, _| queue.clear(),
        |queue, _| drop(queue.to_vec()),
        |queue, probe| _ = queue.contains(probe),
        |queue, probe| drop(queue.remove_item(probe)),
        |queue, probe| queue.retain(|item| item < probe && item.value != 1),
        |queue, probe| _ = queue.peek_with(|item| item == probe),
    ];
    for (operation, nth) in operations.into_iter().flat_map(|op| (1..=12).map(move |nth| (op, nth)))
    {
        within(move || {
            let ledger = Ledger::new();
            let (queue, probe) =
                (filled(5, (0..5).map(|value| ledger.item(value))), ledger.item(3));
            scope(|scope| {
                let producer = spawn_asleep(scope, || queue.push(ledger.item(9)).unwrap());
                ledger.fuse.arm(nth);
                assert!(panics(|| operation(&queue, &probe)) || nth > 1);
                ledger.fuse.arm(0);
                drop(queue.pop());
                producer.join().unwrap();
            });
            let (len, left) = (queue.len(), queue.drain());
            assert!(left.is_sorted() && left.len() == len && ledger.alive() == len + 1);
        });
    }
}

#[test]
fn a_panicking_destructor_does_not_stop_the_queues_drop() {
    for nth in 1..=5 {
        let ledger = Ledger::new();
        let queue = filled(5, (0..5).map(|value| ledger.item(value)));
        ledger.fuse.arm(nth);
        assert!(panics(|| drop(queue)));
        assert_eq!(ledger.alive(), 0);
    }
}

#[test]
fn a_waker_whose_panic_panics_again_strands_nobody() {
    within(|| {
        let payload =
            || Box::new(OnDrop(Some(Box::new(|| std::panic::resume_unwind(Box::new(()))))));
        let (queue, broken) =
            (bounded::<u8>(1), waker(move || std::panic::resume_unwind(payload())));
        let ((next, wakes), mut futures) = (counting_waker(), [(); 2].map(|()| queue.pop_async()));
        assert!(
            poll(&mut futures[0], &broken).is_pending()
                && poll(&mut futures[1], &next).is_pending()
        );
        assert!(queue.close() && wakes() == 1);
    });
}

#[test]
fn a_loop_of_long_scans_lets_a_waiter_have_the_lock() {
    /// Each comparison is a long hold of the lock.
    struct Slow;

    impl PartialEq for Slow {
        fn eq(&self, _: &Self) -> bool {
            std::thread::sleep(std::time::Duration::from_millis(3));
            true
        }
    }

    within(|| {
        let (queue, holds) = (filled(1, [Slow]), AtomicUsize::new(0));
        let mut waits = scope(|scope| {
            scope.spawn(|| {
                while !queue.is_closed() {
                    holds.fetch_add(queue.contains(&Slow).into(), SeqCst);
                }
            });
            let waits = [(); 9].map(|()| {
                // So that the scanner is back in its loop.
                let before = holds.load(SeqCst) + 1;
                spin_until(|| holds.load(SeqCst) >= before);
                queue.peek_with(|_| holds.load(SeqCst) - before).unwrap()
            });
            (queue.close(), waits).1
        });
        // The median, since this thread may lose its CPU for many holds.
        waits.sort_unstable();
        assert!(waits[4] <= 8, "{waits:?}");
    });
}
