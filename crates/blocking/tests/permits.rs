//! Permits, `poll_recv`, `closed_async`, `linked` and the semaphore.

use futures_executor::block_on;
use futures_util::FutureExt;
use queue_blocking::channel::*;
use queue_blocking::{PopError, Semaphore, TryPopError};
use std::future::poll_fn;
use std::task::{Context, Poll, Waker};
use std::thread::scope;
use std::time::Duration;
use testkit::{Executor, counting_waker, measure, panic_message, poll, spawn_asleep, within};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

fn single_slots() -> [(Sender<u8>, Receiver<u8>); 5] {
    let own = from_queue(queue_blocking::RingQueue::bounded(1));
    [bounded(1), linked(1), priority(1), weighted(1, |_| 1), own]
}

#[test]
fn a_permit_holds_its_room_and_passes_it_on_when_dropped() {
    for (sender, receiver) in single_slots() {
        within(move || {
            let permit = sender.try_reserve().unwrap();
            assert_eq!(sender.try_send(0), Err(TrySendError::Full(0)));
            assert_eq!(sender.force_send(0), Ok(Some(0)));
            scope(|scope| {
                spawn_asleep(scope, || sender.reserve().unwrap().send(1).unwrap());
                drop(permit);
            });
            assert_eq!(sender.try_reserve().unwrap_err(), TrySendError::Full(()));
            assert!(receiver.try_iter().eq([1]));
        });
    }
}

#[test]
fn a_permit_that_is_held_across_a_close_or_leaked_strands_nobody() {
    for (sender, receiver) in single_slots() {
        let (permit, (waker, wakes)) = (sender.try_reserve().unwrap(), counting_waker());
        let mut next = sender.reserve_async();
        assert!(poll(&mut next, &waker).is_pending() && receiver.close() && wakes() == 1);
        assert!(matches!(poll(&mut next, &waker), Poll::Ready(Err(SendError(())))));
        assert_eq!(receiver.try_recv(), Err(TryRecvError::Disconnected));
        assert_eq!(permit.send(7), Err(SendError(7)));
    }
    for (sender, receiver) in single_slots() {
        std::mem::forget(sender.try_reserve().unwrap());
        drop(sender);
        assert_eq!(receiver.try_recv(), Err(TryRecvError::Disconnected));
    }
}

#[test]
fn an_owned_permit_counts_as_a_sender() {
    let (sender, receiver) = bounded(1);
    let permit = block_on(sender.reserve_owned_async()).unwrap();
    assert_eq!((receiver.sender_count(), receiver.try_recv()), (1, Err(TryRecvError::Empty)));
    permit.send(1).unwrap();
    assert!(receiver.is_closed() && receiver.iter().eq([1]));
}

#[test]
fn capacity_0_has_no_slot_to_reserve() {
    within(|| {
        let (sender, receiver) = bounded(0);
        scope(|scope| {
            spawn_asleep(scope, || receiver.recv());
            assert_eq!(sender.try_reserve().unwrap_err(), TrySendError::Full(()));
            sender.send(1).unwrap();
        });
        assert!(panic_message(|| sender.reserve().is_ok()).contains("capacity 0"));
        assert!(panic_message(|| drop(sender.reserve_async())).contains("capacity 0"));
        assert!(panic_message(|| drop(sender.reserve_owned_async())).contains("capacity 0"));
    });
}

#[test]
fn a_weighted_permit_needs_any_room_and_then_never_waits() {
    let (sender, receiver) = weighted(10, |weight| *weight);
    sender.send(9).unwrap();
    sender.try_reserve().unwrap().send(8).unwrap();
    assert!(sender.try_reserve().is_err() && receiver.try_iter().eq([9, 8]));
}

#[test]
fn a_crowd_of_reserving_tasks_takes_a_few_polls_each() {
    const TASKS: usize = 10_000;
    let ((sender, receiver), mut executor) = (&bounded(1), Executor::default());
    for _ in 0..TASKS {
        executor.spawn(async { sender.reserve_async().await.unwrap().send(()).unwrap() });
    }
    executor.spawn(async {
        for _ in 0..TASKS {
            receiver.recv_async().await.unwrap();
        }
    });
    executor.run();
    assert!(executor.polls <= 5 * TASKS, "{}", executor.polls);
}

#[test]
fn a_polled_receiver_stays_listed_until_it_is_dropped() {
    for (sender, mut receiver) in single_slots().into_iter().chain([bounded(0)]) {
        let ((old, old_wakes), (new, new_wakes)) = (counting_waker(), counting_waker());
        for waker in [&old, &new] {
            assert!(receiver.poll_recv(&mut Context::from_waker(waker)).is_pending());
        }
        let mut sending = sender.send_async(1);
        _ = poll(&mut sending, Waker::noop());
        assert_eq!((old_wakes(), new_wakes()), (0, 1));
        assert_eq!(block_on(poll_fn(|cx| receiver.poll_recv(cx))), Ok(1));
        assert!(receiver.poll_recv(&mut Context::from_waker(&old)).is_pending());
        drop(receiver);
        assert_eq!(old_wakes(), 0, "its own close woke it");
    }
}

#[test]
fn only_a_close_wakes_those_who_wait_for_it() {
    for (sender, receiver) in single_slots() {
        let (waker, wakes) = counting_waker();
        let mut listeners = Vec::from_iter((0..1000).map(|_| sender.closed_async()));
        listeners.iter_mut().for_each(|future| assert!(poll(future, &waker).is_pending()));
        (0..9).for_each(|n| assert_eq!((sender.send(n), receiver.recv()), (Ok(()), Ok(n))));
        assert_eq!((sender.send(9), wakes()), (Ok(()), 0));
        drop(receiver);
        assert!(
            wakes() == 1000 && listeners.iter_mut().all(|future| poll(future, &waker).is_ready())
        );
        assert_eq!(sender.closed_async().now_or_never(), Some(()));
    }
    assert_eq!(never::<u8>().closed_async().now_or_never(), None);
}

#[test]
fn a_linked_channel_keeps_its_bound_and_takes_memory_only_for_its_length() {
    for capacity in [1 << 18, 1 << 30, usize::MAX >> 3] {
        let usage = measure(|| {
            let (sender, receiver) = linked(capacity);
            for n in 0..100_000_u32 {
                assert_eq!((sender.send([n; 16]), receiver.recv()), (Ok(()), Ok([n; 16])));
            }
            assert_eq!(sender.capacity(), Some(capacity));
        });
        assert!(usage.peak < 32 << 10, "{usage:?}");
    }
    let (sender, _receiver) = linked(1000);
    assert_eq!((0..).take_while(|n| sender.try_send(*n).is_ok()).count(), 1000);
    assert!(panic_message(|| linked::<u8>(0)).contains("capacity is zero"));
}

#[test]
fn batches_work_at_capacity_0_and_on_timers() {
    within(|| {
        let ((sender, receiver), mut items, mut out) = (bounded(0), vec![1, 2, 3], Vec::new());
        let mut sending = sender.send_many_async(&mut items);
        assert!(poll(&mut sending, Waker::noop()).is_pending() && receiver.try_recv() == Ok(1));
        assert!(poll(&mut sending, Waker::noop()).is_pending());
        drop(sending);
        assert_eq!(items, [2, 3]);
        scope(|scope| {
            scope.spawn(|| block_on(sender.send_many_async(&mut items)).unwrap());
            assert_eq!(block_on(receiver.recv_batch_async(&mut out, 2, Duration::MAX)), Ok(2));
        });
        assert_eq!((out, items), (vec![2, 3], vec![]));
        assert_eq!(
            tick(Duration::from_millis(1)).recv_batch(&mut Vec::new(), 3, Duration::MAX),
            Ok(3)
        );
    });
}

#[test]
fn a_semaphore_serves_in_order_and_a_leaver_passes_on_what_it_had() {
    let (semaphore, (waker, wakes)) = (Semaphore::new(1), counting_waker());
    let [mut first, mut second, mut third] = [3, 1, 2].map(|count| semaphore.acquire_async(count));
    assert!(
        [&mut first, &mut second, &mut third].map(|next| poll(next, &waker)) == [Poll::Pending; 3]
    );
    semaphore.release(1);
    assert_eq!((wakes(), semaphore.try_acquire(1)), (0, Err(TryPopError::Empty)));
    drop(first);
    assert_eq!((wakes(), poll(&mut second, &waker)), (1, Poll::Ready(Ok(()))));
    semaphore.close();
    assert_eq!((wakes(), poll(&mut third, &waker)), (2, Poll::Ready(Err(PopError))));
    assert_eq!((semaphore.available(), semaphore.try_acquire(0)), (1, Err(TryPopError::Closed)));
    assert!(panic_message(|| Semaphore::new(usize::MAX)).contains("MAX"));
}

#[test]
fn a_semaphores_guard_releases_when_it_is_dropped_even_by_a_panic() {
    let (semaphore, (waker, wakes)) = (Semaphore::new(3), counting_waker());
    let (first, second) = (semaphore.permit(2).unwrap(), semaphore.try_permit(1).unwrap());
    assert_eq!(semaphore.try_permit(1).unwrap_err(), TryPopError::Empty);
    let mut waiting = semaphore.permit_async(2);
    assert!(poll(&mut waiting, &waker).is_pending());
    drop(first);
    assert!(wakes() == 1 && matches!(poll(&mut waiting, &waker), Poll::Ready(Ok(_))));
    assert!(testkit::panics(move || std::panic::resume_unwind(Box::new(format!("{:?}", {
        second
    })))));
    assert_eq!(semaphore.available(), 3);
    semaphore.close();
    assert_eq!(semaphore.permit(1).unwrap_err(), PopError);
}
