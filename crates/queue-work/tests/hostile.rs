//! User code that panics or uses its own queue, and very many jobs.

use queue_work::{ByFn, Max, WorkQueue};
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::time::{Duration, Instant};
use testkit::{Ledger, Tracked, measure, panic_message, panics, within};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

/// Its hash and its `eq` can panic.
struct Key(u32, Arc<Ledger>);

impl Hash for Key {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.1.fuse.tick();
        self.0.hash(hasher);
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.1.fuse.tick();
        self.0 == other.0
    }
}

impl Eq for Key {}

#[test]
fn a_panic_in_any_call_of_the_users_code_leaves_every_other_job() {
    for nth in 1.. {
        let ledger = Ledger::new();
        let (for_the_order, for_the_key) = (ledger.clone(), ledger.clone());
        let order = ByFn(move |a: &u32, b: &u32| (for_the_order.fuse.tick(), a.cmp(b)).1);
        let key = move |n: &u32| (for_the_key.fuse.tick(), Key(n % 20, for_the_key.clone())).1;
        let queue = WorkQueue::new_by(order).keyed_by(key);
        let (mut expected, mut has_panicked) = (Vec::new(), false);
        ledger.fuse.arm(nth);
        for n in (0..30).map(|n| n * 7 % 30) {
            let push = || if n % 3 == 0 { queue.push_at(n, Instant::now()) } else { queue.push(n) };
            has_panicked |= panics(|| {
                let replaced = push().unwrap();
                expected.retain(|old| Some(*old) != replaced);
                expected.push(n);
            });
            assert_eq!(queue.len(), expected.len());
        }
        expected.sort_unstable();
        while let Some(&greatest) = expected.last() {
            let mut popped = None;
            has_panicked |= panics(|| popped = Some(*queue.try_pop().unwrap()));
            assert_eq!(popped, popped.map(|_| greatest));
            expected.retain(|n| Some(*n) != popped);
            assert_eq!((queue.len(), queue.running()), (expected.len(), 0));
        }
        if !has_panicked {
            return assert!(nth > 100);
        }
    }
}

#[test]
fn an_item_that_can_never_be_compared_stops_no_other() {
    let queue = WorkQueue::new_by(ByFn(|a: &f32, b: &f32| a.partial_cmp(b).unwrap()));
    [1.0, 3.0, 2.0].into_iter().for_each(|n| _ = queue.push(n));
    assert!(panics(|| queue.push(f32::NAN)));
    queue.push_after(f32::NAN, Duration::ZERO).unwrap();
    assert!(panics(|| queue.try_pop()) && panics(|| queue.try_pop()));
    queue.close();
    assert!(queue.pop().unwrap().is_nan());
    assert!(queue.iter().map(|job| *job).eq([3.0, 2.0, 1.0]));
}

#[test]
fn a_job_ends_in_a_panic_and_when_its_destructor_panics() {
    let (ledger, queue) = (Ledger::new(), WorkQueue::<Tracked>::new().keyed_by(|_| ()));
    queue.push(ledger.item(1)).unwrap();
    assert!(panics(|| queue.pop().map(|_job| panic!())));
    queue.push(ledger.item(2)).unwrap();
    let job = queue.pop().unwrap();
    ledger.fuse.arm(1);
    assert!(panics(|| drop(job)));
    assert!(queue.join_timeout(Duration::ZERO) && ledger.alive() == 0);
}

#[test]
fn destructors_of_items_and_keys_may_use_the_queue() {
    thread_local!(static QUEUE: WorkQueue<Nosy> = WorkQueue::new_by(Max).keyed_by(|_| Nosy));

    #[derive(Hash, PartialEq, Eq, PartialOrd, Ord)]
    struct Nosy;

    impl Drop for Nosy {
        fn drop(&mut self) {
            assert!(QUEUE.with(WorkQueue::len) <= 1);
        }
    }

    within(|| {
        let queue = QUEUE.with(WorkQueue::clone);
        // A new key, a replacement, one behind a running job, and a replacement of that.
        (0..2).for_each(|_| assert!(queue.push(Nosy).is_ok()));
        let job = queue.pop().unwrap();
        (0..2).for_each(|_| assert!(queue.push(Nosy).is_ok()));
        assert!(matches!(job.retry_after(Duration::ZERO), Ok(Some(_))));
        queue.close();
        assert!(queue.push(Nosy).is_err());
        assert_eq!(queue.iter().count(), 1);
    });
}

#[test]
fn only_a_new_queue_can_get_keys() {
    let queue = WorkQueue::new();
    queue.push(1).unwrap();
    assert!(panic_message(|| queue.clone().keyed_by(|n| *n)).ends_with("has jobs"));
    assert_eq!(*queue.pop().unwrap(), 1);
    assert!(panic_message(|| queue.keyed_by(|n| *n).keyed_by(|n| *n)).ends_with("has keys"));
}

const MILLION: u64 = 1_000_000;

#[test]
fn memory_follows_the_jobs_that_are_waiting() {
    let start = Instant::now();
    let kinds: [fn() -> WorkQueue<u64>; 2] =
        [|| WorkQueue::new().keyed_by(|n| *n), || WorkQueue::new_by(Max)];
    for queue in kinds.map(|kind| kind()) {
        let burst = measure(|| {
            for n in 0..MILLION {
                _ = if n % 8 == 0 { queue.push_at(n, start) } else { queue.push(n) };
            }
            (0..MILLION).for_each(|_| drop(queue.try_pop().unwrap()));
        });
        assert!(burst.peak < 250 * MILLION as isize && burst.held < 64 << 10, "{burst:?}");
    }
}

#[test]
fn a_million_pushes_of_one_key_take_the_memory_of_one() {
    let (queue, start) = (WorkQueue::new_by(Max).keyed_by(|_| ()), Instant::now());
    let usage = measure(|| {
        // Each brings the job's time forward.
        for n in (0..MILLION).rev() {
            queue.push_at(n, start + Duration::from_secs(n)).unwrap();
        }
    });
    assert!(usage.peak < 1024, "{usage:?}");
    assert_eq!((queue.len(), *queue.try_pop().unwrap()), (1, 0));
}

#[test]
fn keys_are_found_in_every_stage_after_their_table_has_shrunk() {
    for queue in [WorkQueue::new(), WorkQueue::new_by(Max)] {
        let queue = queue.keyed_by(|job: &(i32, u8)| job.0);
        (0..5000).rev().for_each(|key| _ = queue.push((key, 0)));
        let mut jobs = Vec::from_iter((3..5000).map(|_| queue.pop().unwrap()));
        let running = jobs.pop().unwrap();
        queue.push((3, 0)).unwrap();
        queue.push_after((-1, 0), Duration::MAX).unwrap();
        drop(jobs);
        // One moves, so that its index is noted under its new slot.
        assert_eq!(*queue.pop().unwrap(), (2, 0));
        for key in [-1, 0, 1, 3] {
            assert_eq!(queue.push((key, 1)), Ok(Some((key, 0))));
        }
        drop(running);
        queue.close();
        let mut rest = Vec::from_iter(queue.iter().map(|job| *job));
        rest.sort_unstable();
        assert_eq!(rest, [(-1, 1), (0, 1), (1, 1), (3, 1)]);
    }
}
