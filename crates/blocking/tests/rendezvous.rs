//! `SynchronousQueue`, and channels of capacity 0.

#[path = "contract/stress.rs"]
mod stress;

use futures_executor::block_on;
use queue_blocking::*;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::thread::scope;
use std::time::{Duration, Instant};
use testkit::{Executor, Ledger, measure, spawn_asleep, within};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

type Subject<T> = SynchronousQueue<T>;

fn bounded<T>(_: usize) -> Subject<T> {
    Subject::new()
}

fn poll<F: Future + Unpin>(future: &mut F) -> Poll<F::Output> {
    Pin::new(future).poll(&mut Context::from_waker(Waker::noop()))
}

#[test]
fn with_no_partner_every_form_gives_the_item_back() {
    within(|| {
        let (queue, mut batch) = (Subject::default(), vec![1, 2]);
        assert_eq!(
            format!("{queue:?}"),
            "SynchronousQueue { len: 0, capacity: Some(0), closed: false }"
        );
        assert!(queue.is_empty() && queue.is_full() && queue.peek_with(|_| ()).is_none());
        assert_eq!(
            (queue.try_push(1), queue.force_push(1)),
            (Err(TryPushError::Full(1)), Ok(Some(1)))
        );
        assert_eq!(
            queue.push_timeout(1, Duration::from_millis(2)),
            Err(PushTimeoutError::Timeout(1))
        );
        assert_eq!(queue.try_push_many(&mut batch), Err(TryPushError::Full(())));
        assert_eq!(
            queue.push_many_until(&mut batch, Instant::now()),
            Err(PushUntilError::Timeout(()))
        );
        assert_eq!((queue.try_pop(), batch), (Err(TryPopError::Empty), vec![1, 2]));
        assert_eq!(queue.pop_timeout(Duration::from_millis(2)), Err(PopTimeoutError::Timeout));
        assert_eq!(queue.try_push(1), Err(TryPushError::Full(1)));
    });
}

#[test]
fn the_try_forms_meet_waiting_partners_in_arrival_order() {
    within(|| {
        let (queue, mut out) = (&Subject::new(), Vec::new());
        scope(|scope| {
            let receivers = [(); 3].map(|()| spawn_asleep(scope, || queue.pop().unwrap()));
            let mut batch = vec![2, 3, 4];
            assert_eq!((queue.force_push(1), queue.try_pop()), (Ok(None), Err(TryPopError::Empty)));
            assert_eq!(
                (queue.try_push_many(&mut batch), batch),
                (Err(TryPushError::Full(())), vec![4])
            );
            assert_eq!(receivers.map(|thread| thread.join().unwrap()), [1, 2, 3]);

            _ = [5, 6, 7].map(|item| spawn_asleep(scope, move || queue.push(item).unwrap()));
            assert!(queue.is_empty() && !queue.contains(&5) && queue.drain().is_empty());
            assert_eq!((queue.try_pop(), queue.try_pop_many(&mut out, 9)), (Ok(5), Ok(2)));
        });
        assert_eq!(out, [6, 7]);
    });
}

#[test]
fn a_close_or_a_cancellation_returns_exactly_what_was_not_taken() {
    within(|| {
        let (queue, token, mut batch) = (Subject::new(), CancelToken::new(), vec![1, 2, 3]);
        scope(|scope| {
            let batcher = spawn_asleep(scope, || queue.push_many_until(&mut batch, &token));
            assert_eq!(queue.pop(), Ok(1));
            token.cancel();
            assert_eq!(batcher.join().unwrap(), Err(PushUntilError::Cancelled(())));
            let sender = spawn_asleep(scope, || queue.push(4));
            queue.close();
            assert_eq!((queue.pop(), sender.join().unwrap()), (Err(PopError), Err(PushError(4))));
        });
        assert_eq!(batch, [2, 3]);
    });
}

#[test]
fn a_waiting_task_is_no_taker_until_its_own_poll() {
    within(|| {
        let (sender, receiver) = channel::sync_channel(0);
        let mut future = receiver.recv_async();
        assert_eq!(poll(&mut future), Poll::Pending);
        assert_eq!(sender.try_send(1), Err(channel::TrySendError::Full(1)));
        scope(|scope| {
            let sending = spawn_asleep(scope, || sender.send(2));
            drop(future);
            receiver.close();
            assert_eq!(sending.join().unwrap(), Err(channel::SendError(2)));
        });
    });
}

#[test]
fn a_sending_future_is_served_between_polls_or_withdrawn() {
    let (ledger, (sender, receiver)) = (Ledger::new(), channel::bounded(0));
    let mut futures = [1, 2, 3, 4].map(|value| sender.send_async(ledger.item(value)));
    futures.iter_mut().for_each(|future| assert!(poll(future).is_pending()));
    let [dropped, served, withdrawn, closed] = futures;
    drop(dropped);
    assert_eq!((ledger.alive(), receiver.try_recv().unwrap().value), (3, 2));
    assert_eq!(
        [served, withdrawn].map(|it| it.into_inner().map(|item| item.value)),
        [None, Some(3)]
    );
    drop(receiver);
    assert_eq!(block_on(closed).unwrap_err().0.value, 4);
}

#[test]
fn a_withdrawn_items_destructor_may_use_the_queue() {
    static QUEUE: std::sync::LazyLock<Subject<Closes>> = std::sync::LazyLock::new(Subject::new);
    struct Closes;
    impl Drop for Closes {
        fn drop(&mut self) {
            QUEUE.close();
        }
    }
    within(|| {
        assert!(poll(&mut QUEUE.push_async(Closes)).is_pending() && QUEUE.is_closed());
    });
}

#[test]
fn crowds_meet_in_at_most_four_polls_an_item() {
    for (count, senders_first) in [(3000, true), (3000, false), (100_000, true), (100_000, false)] {
        let (queue, mut executor) = (&Subject::new(), Executor::default());
        if senders_first {
            (0..count)
                .for_each(|n| executor.spawn(async move { queue.push_async(n).await.unwrap() }));
        } else {
            (0..count).for_each(|_| executor.spawn(async { _ = queue.pop_async().await.unwrap() }));
        }
        executor.spawn(async move {
            for n in 0..count {
                assert!(if senders_first {
                    queue.pop_async().await == Ok(n)
                } else {
                    queue.push_async(n).await.is_ok()
                });
            }
        });
        executor.run();
        assert!(executor.polls <= 4 * count, "{} polls for {count}", executor.polls);
    }
}

#[test]
fn a_live_task_gets_past_stalled_ones() {
    let queue = Subject::new();
    let mut stalled = Vec::from_iter((0..5000).map(|_| queue.pop_async()));
    stalled.iter_mut().for_each(|future| assert!(poll(future).is_pending()));
    let mut executor = Executor::default();
    executor.spawn(async { assert_eq!(queue.pop_async().await, Ok(1)) });
    executor.spawn(async { queue.push_async(1).await.unwrap() });
    executor.run();
}

#[test]
fn a_steady_flow_does_not_allocate() {
    within(|| {
        let queue = Subject::new();
        scope(|scope| {
            spawn_asleep(scope, || queue.iter().count());
            let flow = || (0..2000).for_each(|item| queue.push(item).unwrap());
            flow();
            // The lines and this thread's waker may yet be needed for the first time.
            assert!(measure(flow).allocations <= 3 && queue.close());
        });
    });
}
