//! The channels' async API, by hand and under tokio, smol and `futures::select!`.

use queue_blocking::channel::{self, *};
use queue_blocking::{CancelToken, PopUntilError, PushUntilError};
use std::cell::Cell;
use std::marker::PhantomPinned;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Instant;
use testkit::within;

fn poll<F: Future + Unpin>(future: &mut F) -> Poll<F::Output> {
    Pin::new(future).poll(&mut Context::from_waker(Waker::noop()))
}

#[test]
fn the_futures_can_be_named_stored_and_moved() {
    fn is_plain<F: Send + Unpin + std::fmt::Debug>(future: &F) -> String {
        format!("{future:?}")
    }
    fn is_sync(_: &impl Sync) {}
    let (sender, receiver) = bounded::<(Cell<u8>, PhantomPinned)>(1);
    let sending: SendFuture<'_, _> = sender.send_async((Cell::new(1), PhantomPinned));
    let receiving: RecvFuture<'_, _> = receiver.recv_async();
    assert!(is_plain(&sending).starts_with("SendFuture"));
    assert!(is_plain(&receiving).starts_with("RecvFuture"));
    is_sync(&receiving);
    is_sync(&bounded(1).0.send_async(1));
}

#[test]
fn into_inner_returns_only_a_message_that_was_not_sent() {
    let (sender, receiver) = bounded(1);
    let (mut sent, mut waiting) = (sender.send_async(1), sender.send_async(2));
    assert_eq!((poll(&mut sent), poll(&mut waiting)), (Poll::Ready(Ok(())), Poll::Pending));
    assert_eq!(receiver.recv(), Ok(1));
    assert_eq!((sent.into_inner(), waiting.into_inner()), (None, Some(2)));
    assert!(receiver.is_empty());
}

#[test]
fn weak_senders_are_not_counted_and_never_revive_a_channel() {
    let (sender, receiver) = priority(2);
    let (weak, other) = (sender.downgrade().clone(), receiver.clone());
    let upgraded = weak.upgrade().unwrap();
    assert_eq!((other.sender_count(), sender.receiver_count()), (2, 2));
    drop((sender, other));
    upgraded.send(1).unwrap();
    drop(upgraded);
    assert!(weak.upgrade().is_none() && weak.upgrade().is_none());
    assert_eq!((receiver.sender_count(), receiver.receiver_count()), (0, 1));
    assert_eq!(receiver.iter().size_hint(), (0, Some(1)));
    assert!(receiver.into_iter().eq([1]));
}

#[test]
fn limits_and_batches_work_through_the_handles() {
    let ((sender, receiver), token, mut out) = (bounded(4), CancelToken::new(), Vec::new());
    assert_eq!(receiver.recv_until(Instant::now()), Err(PopUntilError::Timeout));
    assert_eq!(receiver.try_recv_many(&mut out, 9), Err(TryRecvError::Empty));
    (1..=4).for_each(|message| sender.send_until(message, &token).unwrap());
    assert_eq!(sender.send_until(5, Instant::now()), Err(PushUntilError::Timeout(5)));
    assert_eq!(receiver.try_recv_many(&mut out, 1), Ok(1));
    assert_eq!(receiver.recv_many_until(&mut out, 1, &token), Ok(1));
    token.cancel();
    assert_eq!(receiver.recv_many_until(&mut out, 1, &token), Err(PopUntilError::Cancelled));
    drop(sender);
    assert_eq!(poll(&mut receiver.recv_many_async(&mut out, 9)), Poll::Ready(Ok(2)));
    assert_eq!(poll(&mut receiver.recv_many_async(&mut out, 9)), Poll::Ready(Err(RecvError)));
    assert_eq!(out, [1, 2, 3, 4]);
}

type Job = Pin<Box<dyn Future<Output = ()> + Send>>;

/// 2,000 connections send into one channel, and 50 workers pass their sums on in batches.
async fn serve(spawn: impl Fn(Job)) {
    let ((requests, queued), (report, reports)) = (bounded(8), channel::unbounded());
    for connection in 0..2000_u64 {
        let requests = requests.clone();
        spawn(Box::pin(async move {
            for _ in 0..5 {
                requests.send_async(connection).await.unwrap();
            }
        }));
    }
    for (queued, report) in vec![(queued, report); 50] {
        spawn(Box::pin(async move {
            let mut batch = Vec::new();
            while queued.recv_many_async(&mut batch, 3).await.is_ok() {
                report.send_async(batch.drain(..).sum::<u64>()).await.unwrap();
            }
        }));
    }
    drop(requests);
    let mut sum = 0;
    while let Ok(part) = reports.recv_async().await {
        sum += part;
    }
    assert_eq!(sum, 5 * (0..2000).sum::<u64>());
}

#[test]
fn a_server_runs_under_both_of_tokios_schedulers() {
    use tokio::runtime::Builder;
    for builder in [Builder::new_current_thread, Builder::new_multi_thread] {
        within(move || builder().build().unwrap().block_on(serve(|job| _ = tokio::spawn(job))));
    }
}

#[test]
fn a_server_runs_under_smol() {
    within(|| {
        let executor = smol::Executor::new();
        smol::block_on(executor.run(serve(|job| executor.spawn(job).detach())));
    });
}

#[test]
fn the_documented_remedy_makes_a_ready_loop_yield() {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let (sender, receiver) = channel::unbounded();
    sender.send_many(&mut vec![0; 10_000]).unwrap();
    let left = runtime.block_on(async {
        let other = tokio::spawn(async move { sender.len() });
        while !other.is_finished() {
            tokio::task::coop::cooperative(receiver.recv_async()).await.unwrap();
        }
        other.await.unwrap()
    });
    assert!(left > 9000);
}

#[cfg(feature = "stream")]
#[test]
fn futures_select_takes_the_futures_as_they_are_and_loses_nothing() {
    within(|| {
        let ((first, left), (second, right)) = (bounded(1), bounded(1));
        for sender in [first, second] {
            std::thread::spawn(move || (0..500).for_each(|n| sender.send(n).unwrap()));
        }
        let mut seen = [Vec::new(), Vec::new()];
        futures_executor::block_on(async {
            while seen.iter().any(|seen| seen.len() < 500) {
                let (mut a, mut b) = (left.recv_async(), right.recv_async());
                futures_util::select! {
                    message = a => seen[0].extend(message),
                    message = b => seen[1].extend(message),
                }
                use futures_util::future::FusedFuture;
                assert_ne!(a.is_terminated(), b.is_terminated());
            }
        });
        assert!(seen.into_iter().all(|seen| seen.into_iter().eq(0..500)));
    });
}

#[cfg(feature = "stream")]
#[test]
fn a_closed_channels_stream_knows_how_many_are_left_at_most() {
    use futures_util::Stream;
    let (sender, receiver) = bounded(8);
    sender.send_many(&mut vec![1, 2, 3]).unwrap();
    let stream = receiver.into_stream();
    assert_eq!(stream.size_hint(), (0, None));
    drop(sender);
    assert_eq!(stream.size_hint(), (0, Some(3)));
}

#[cfg(feature = "sink")]
mod sink {
    use super::*;
    use futures_util::{Sink, SinkExt, StreamExt, stream};

    #[test]
    fn send_all_arrives_in_order_and_close_disconnects() {
        within(|| {
            let (sender, receiver) = bounded(1);
            let reader = std::thread::spawn(move || Vec::from_iter(receiver));
            let mut sink = sender.into_sink();
            smol::block_on(async {
                sink.send_all(&mut stream::iter(0..100).map(Ok)).await.unwrap();
                sink.close().await.unwrap();
                assert_eq!(sink.send(100).await, Err(SendError(100)));
            });
            assert!(reader.join().unwrap().into_iter().eq(0..100));
        });
    }

    #[test]
    fn start_send_never_fails_for_room_though_a_rival_takes_it() {
        let ((sender, receiver), cx) = (bounded(1), &mut Context::from_waker(Waker::noop()));
        let mut sink = sender.clone().into_sink();
        assert_eq!(Pin::new(&mut sink).poll_ready(cx), Poll::Ready(Ok(())));
        sender.try_send(1).unwrap();
        assert_eq!(Pin::new(&mut sink).start_send(2), Ok(()));
        assert_eq!(Pin::new(&mut sink).poll_ready(cx), Poll::Pending);
        drop(receiver);
        assert_eq!(Pin::new(&mut sink).poll_flush(cx), Poll::Ready(Err(SendError(2))));
    }
}

#[test]
#[cfg(feature = "sink")]
fn a_sink_holds_back_no_message_that_fits() {
    for (sender, receiver) in [
        weighted(9, |_| 1),
        bounded(3),
        priority(3),
        from_queue(queue_blocking::RingQueue::bounded(3)),
    ] {
        let mut sink = sender.into_sink();
        for n in [3, 2, 1] {
            futures_executor::block_on(futures_util::SinkExt::feed(&mut sink, n)).unwrap();
        }
        drop(sink);
        assert!(receiver.iter().eq([3, 2, 1]));
    }
}
