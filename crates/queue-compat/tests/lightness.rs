//! What every drop-in must spare a program that moves over. One test, so that it can count threads.
#![cfg(all(feature = "tokio", feature = "flume", feature = "async-channel"))]

use queue_compat::tokio::mpsc;
use queue_compat::{async_channel, flume};
use testkit::{Executor, measure};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

macro_rules! check {
    ($open:path, $send:ident, $recv:ident) => {{
        let mut kept = None;
        let mut stream = || {
            let (sender, receiver) = kept.get_or_insert_with(|| $open(1));
            for n in 0..50_000_u64 {
                assert!(sender.try_send(n).is_ok() && receiver.try_recv() == Ok(n));
            }
        };
        let (first, later) = (measure(&mut stream), measure(&mut stream));
        assert!(first.held < 1500 && later.allocations == 0, "{first:?}, then {later:?}");

        const TASKS: usize = 2000;
        let ((sender, receiver), mut executor) = (&mut $open(1), Executor::default());
        for n in 0..TASKS {
            let sender = sender.clone();
            executor.spawn(async move { sender.$send(n).await.unwrap() });
        }
        executor.spawn(async {
            for _ in 0..TASKS {
                receiver.$recv().await.unwrap();
            }
        });
        executor.run();
        assert!(executor.polls <= 4 * TASKS, "{}", executor.polls);
    }};
}

#[test]
fn a_drop_in_takes_little_memory_few_polls_and_no_thread() {
    #[cfg(target_os = "linux")]
    let threads = testkit::thread_count();
    // That would start a thread of its own, after long enough.
    queue_compat::set_biased_locking(false);
    check!(mpsc::channel, send, recv);
    check!(flume::bounded, send_async, recv_async);
    check!(async_channel::bounded, send, recv);
    #[cfg(target_os = "linux")]
    assert_eq!(testkit::thread_count(), threads);
}
