//! What programs rely on in flume.
#![cfg(feature = "flume")]

use futures_executor::block_on;
use futures_util::{FutureExt, SinkExt, StreamExt};
use queue_compat::flume::select::SelectError;
use queue_compat::flume::{self, *};
use std::cell::Cell;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::task::{Poll, Waker};
use std::thread::scope;
use std::time::{Duration, Instant};
use testkit::{counting_waker, measure, poll, within};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

#[test]
fn each_failure_has_flumes_error() {
    let (sender, receiver) = bounded(1);
    assert_eq!(receiver.try_recv(), Err(TryRecvError::Empty));
    assert_eq!(receiver.recv_deadline(Instant::now()), Err(RecvTimeoutError::Timeout));
    assert_eq!([1, 2].map(|n| sender.try_send(n)), [Ok(()), Err(TrySendError::Full(2))]);
    assert_eq!(sender.send_timeout(3, Duration::ZERO), Err(SendTimeoutError::Timeout(3)));
    let weak = sender.downgrade();
    drop(sender);
    assert!(receiver.is_disconnected() && weak.upgrade().is_none());
    assert_eq!([(); 2].map(|()| receiver.recv()), [Ok(1), Err(RecvError::Disconnected)]);
    let (sender, _) = flume::unbounded();
    let refused = sender.send(4).unwrap_err();
    assert_eq!(
        (refused.to_string(), refused.into_inner()),
        ("sending on a closed channel".into(), 4)
    );
}

#[test]
fn threads_futures_streams_and_sinks_share_a_channel_of_any_capacity() {
    for capacity in [0, 1, 100] {
        within(move || {
            let (sender, receiver) = bounded(capacity);
            scope(|scope| {
                scope.spawn(move || {
                    sender.send(1).unwrap();
                    block_on(async {
                        sender.send_async(2).await?;
                        sender.clone().into_send_async(3).await?;
                        sender.sink().send(4).await?;
                        sender
                            .into_sink()
                            .send_all(&mut futures_util::stream::iter((5..9).map(Ok)))
                            .await
                    })
                });
                assert_eq!(block_on(receiver.recv_async()), Ok(1));
                assert_eq!(block_on(receiver.clone().into_recv_async()), Ok(2));
                assert_eq!(block_on(receiver.stream().take(2).collect::<Vec<_>>()), [3, 4]);
                assert_eq!(receiver.iter().next(), Some(5));
                assert_eq!(block_on(receiver.into_stream().collect::<Vec<_>>()), [6, 7, 8]);
            });
        });
    }
}

#[test]
fn a_waiting_send_that_is_dropped_has_been_sent_if_room_had_come() {
    for (is_owned, makes_room) in [(false, false), (false, true), (true, false), (true, true)] {
        let ((sender, receiver), (waker, wakes)) = (bounded(1), counting_waker());
        sender.send(1).unwrap();
        let mut send =
            if is_owned { sender.clone().into_send_async(2) } else { sender.send_async(2) };
        assert!(
            poll(&mut send, Waker::noop()).is_pending() && poll(&mut send, &waker) == Poll::Pending
        );
        let mut received = Vec::from_iter(receiver.try_iter().take(makes_room.into()));
        assert_eq!(wakes(), received.len());
        drop(send);
        received.extend(receiver.drain());
        assert_eq!((&received[..], sender.sender_count()), (&[1, 2][..=makes_room.into()], 1));
    }
}

#[test]
fn drain_takes_what_is_queued_and_nothing_from_a_waiting_sender() {
    let (sender, receiver) = unbounded();
    (0..5).for_each(|n| sender.send(n).unwrap());
    let drained = receiver.drain();
    sender.send(5).unwrap();
    assert!(drained.len() == 5 && drained.eq(0..5) && receiver.len() == 1);
    let (sender, receiver) = bounded(0);
    let mut send = sender.send_async(1);
    assert!((&mut send).now_or_never().is_none() && receiver.drain().len() == 0);
}

#[test]
fn a_selector_does_exactly_one_operation() {
    let ((first, full), (second, empty)) = (bounded(1), bounded(1));
    first.send(1).unwrap();
    let blocked = || Selector::new().send(&first, 2, |_| "send").recv(&empty, |_| "recv");
    assert_eq!(blocked().wait_timeout(Duration::ZERO), Err(SelectError::Timeout));
    second.send(3).unwrap();
    assert_eq!((blocked().wait(), full.try_recv()), ("recv", Ok(1)));
    assert_eq!((blocked().wait(), full.try_recv()), ("send", Ok(2)));
}

#[test]
fn a_large_bound_takes_no_memory_and_the_types_have_flumes_auto_traits() {
    fn has_all(_: impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + std::fmt::Debug) {}
    fn crosses_threads(_: impl Send + Unpin + std::fmt::Debug) {}

    assert!(measure(|| drop(bounded::<[u8; 999]>(usize::MAX))).peak < 2048);
    let (sender, receiver) = bounded::<Cell<u8>>(1);
    has_all((&sender, &receiver, sender.downgrade(), receiver.iter(), receiver.stream()));
    crosses_threads((sender.send_async(Cell::new(1)), sender.sink(), receiver.recv_async()));
}

#[test]
fn a_cancelled_send_does_not_take_the_room_of_an_earlier_one() {
    let (sender, receiver) = bounded(1);
    sender.send(0).unwrap();
    let mut sends = vec![
        sender.clone().into_send_async(1),
        sender.send_async(2),
        sender.clone().into_send_async(3),
    ];
    sends.iter_mut().for_each(|send| assert!(poll(send, Waker::noop()).is_pending()));
    assert_eq!((receiver.recv(), sender.sender_count()), (Ok(0), 3));
    sends.truncate(1);
    drop(sends);
    assert!(receiver.try_iter().eq([1]));
}

#[test]
fn idle_streams_hold_up_no_receiver() {
    let ((sender, receiver), (waker, wakes)) = (unbounded(), counting_waker());
    let mut streams =
        Vec::from_iter((0..100).flat_map(|_| [receiver.stream(), receiver.clone().into_stream()]));
    streams
        .iter_mut()
        .for_each(|stream| assert!(poll(&mut stream.next(), Waker::noop()).is_pending()));
    let mut live = receiver.recv_async();
    assert!(poll(&mut live, &waker).is_pending() && sender.send(7).is_ok());
    assert_eq!((wakes(), poll(&mut live, &waker)), (1, Poll::Ready(Ok(7))));
}

#[test]
fn each_message_wakes_one_receiving_future() {
    for capacity in [0, 64] {
        let ((sender, receiver), (waker, wakes)) = (bounded(capacity), counting_waker());
        let mut workers = Vec::from_iter((0..100).map(|_| receiver.clone().into_recv_async()));
        workers.iter_mut().for_each(|worker| assert!(poll(worker, &waker).is_pending()));
        let mut jobs = Vec::from_iter((0..32).map(|job| sender.send_async(job)));
        jobs.iter_mut().for_each(|job| _ = poll(job, Waker::noop()));
        assert_eq!(wakes(), 32);
    }
}

#[test]
fn a_receive_lets_the_waiting_messages_in_though_their_senders_stall() {
    let ((sender, receiver), (waker, wakes)) = (bounded(1), counting_waker());
    sender.send(0).unwrap();
    let (mut stalled, mut live) = (sender.send_async(1), sender.send_async(2));
    assert!(poll(&mut stalled, Waker::noop()).is_pending() && poll(&mut live, &waker).is_pending());
    assert_eq!((receiver.try_recv(), sender.try_send(3)), (Ok(0), Err(TrySendError::Full(3))));
    assert_eq!((receiver.try_recv(), wakes()), (Ok(1), 1));
    assert_eq!((poll(&mut live, &waker), receiver.try_recv()), (Poll::Ready(Ok(())), Ok(2)));
}

#[test]
fn ten_thousand_waiting_messages_go_in_in_order() {
    let (sender, receiver) = bounded(1);
    let mut sends = Vec::from_iter((0..10_000).map(|n| sender.send_async(n)));
    sends.iter_mut().for_each(|send| _ = poll(send, Waker::noop()));
    assert!(receiver.try_iter().eq(0..10_000));
}
