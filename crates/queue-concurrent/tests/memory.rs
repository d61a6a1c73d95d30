//! How much memory the queue holds, and for how long.

use queue_concurrent::ConcurrentLinkedQueue;
use testkit::measure;

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

/// The full count takes too long without optimisation. `cargo xtask ci` runs both builds.
const PAIRS: u64 = if cfg!(debug_assertions) { 1_000_000 } else { 100_000_000 };

#[test]
fn memory_stays_flat_in_a_flow_and_comes_back_after_a_burst() {
    let queue = ConcurrentLinkedQueue::new();
    let flow = measure(|| {
        for item in 0..PAIRS {
            queue.push(item);
            assert_eq!(queue.pop(), Some(item));
        }
    });
    assert!(flow.peak < 64 << 10, "{flow:?}");

    let burst = measure(|| {
        (0..1_000_000).for_each(|item| queue.push(item));
        assert!(queue.try_iter().eq(0..1_000_000));
    });
    assert!(burst.peak > 8_000_000 && burst.held < 64 << 10, "{burst:?}");
}

#[test]
fn a_drop_frees_everything() {
    for left in [0, 1, 5000] {
        let usage = measure(|| {
            let queue = ConcurrentLinkedQueue::from_iter(0..100_000 + left);
            assert_eq!(queue.try_iter().take(100_000).count(), 100_000);
        });
        assert_eq!(usage.held, 0);
    }
}
