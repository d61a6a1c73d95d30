//! One test, alone in its process: all these queues share one epoch collector, so a thread inside
//! another test's call would delay the frees that are counted here.

use queue_concurrent::ConcurrentLinkedQueue;
use testkit::measure;

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

/// The full count takes too long without optimisation. `cargo xtask ci` runs both builds.
const PAIRS: u64 = if cfg!(debug_assertions) { 1_000_000 } else { 100_000_000 };

#[test]
fn memory_stays_flat_in_a_flow_and_comes_back_after_a_burst() {
    // Other code's pin must keep none of our blocks.
    let (queue, _stranger) = (ConcurrentLinkedQueue::new(), crossbeam_epoch::pin());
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
