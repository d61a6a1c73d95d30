//! What programs rely on in tokio's mpsc.
#![cfg(feature = "tokio")]

use futures_util::{FutureExt, SinkExt, Stream, StreamExt};
use queue_compat::tokio::mpsc::error::{SendError, SendTimeoutError, TryRecvError, TrySendError};
use queue_compat::tokio::{PollSender, ReceiverStream, UnboundedReceiverStream, mpsc};
use std::cell::Cell;
use std::marker::PhantomPinned;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;
use testkit::{Ledger, Rng, counting_waker, measure, panic_message, poll};
use tokio::runtime::Builder;

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

#[test]
fn waiting_senders_are_served_in_order_and_a_newcomer_overtakes_none() {
    const SENDERS: usize = 10_000;
    let ((sender, mut receiver), (waker, wakes)) = (mpsc::channel(1), counting_waker());
    sender.try_send(0).unwrap();
    let mut line = Vec::from_iter((1..=SENDERS).map(|n| Box::pin(sender.send(n))));
    line.iter_mut().for_each(|send| assert!(poll(send, &waker).is_pending()));
    for turn in 0..SENDERS {
        assert_eq!((receiver.try_recv(), wakes()), (Ok(turn), turn + 1));
        assert_eq!(sender.try_send(0), Err(TrySendError::Full(0)));
        assert!(line.get_mut(turn + 1).is_none_or(|next| poll(next, &waker).is_pending()));
        assert_eq!(poll(&mut line[turn], &waker), Poll::Ready(Ok(())));
    }
}

#[test]
fn a_closed_receiver_waits_for_outstanding_permits() {
    let ((sender, mut receiver), (waker, wakes)) = (mpsc::channel(4), counting_waker());
    let (used, owned) =
        (sender.try_reserve().unwrap(), sender.clone().try_reserve_owned().unwrap());
    let mut waiting = Box::pin(sender.reserve_many(3));
    assert!(poll(&mut waiting, Waker::noop()).is_pending() && sender.capacity() == 0);
    receiver.close();
    assert_eq!(
        (sender.try_send(0), sender.closed().now_or_never()),
        (Err(TrySendError::Closed(0)), Some(()))
    );
    used.send(1);
    assert_eq!([(); 2].map(|()| receiver.try_recv()), [Ok(1), Err(TryRecvError::Empty)]);
    assert!(receiver.poll_recv(&mut Context::from_waker(&waker)).is_pending());
    owned.release();
    assert_eq!(wakes(), 0);
    drop(waiting);
    assert_eq!((wakes(), receiver.try_recv()), (1, Err(TryRecvError::Disconnected)));
}

#[test]
fn capacity_counts_messages_and_permits() {
    let (sender, mut receiver) = mpsc::channel(5);
    let mut permits = sender.try_reserve_many(3).unwrap();
    permits.next().unwrap().send(1);
    assert_eq!((permits.len(), sender.capacity(), receiver.len()), (2, 2, 1));
    assert!(
        sender.try_reserve_many(3).is_err()
            && sender.reserve_many(6).now_or_never().unwrap().is_err()
    );
    drop(permits);
    assert_eq!(receiver.recv_many(&mut Vec::new(), 9).now_or_never(), Some(1));
    assert_eq!((receiver.capacity(), receiver.max_capacity()), (5, 5));
}

#[test]
fn dropping_the_receiver_drops_the_messages_and_fails_the_senders() {
    let (ledger, (sender, receiver)) = (Ledger::new(), mpsc::channel(2));
    let permit = sender.try_reserve().unwrap();
    sender.try_send(ledger.item(1)).unwrap();
    let mut waiting = pin!(sender.send(ledger.item(2)));
    assert!(poll(&mut waiting, Waker::noop()).is_pending());
    drop(receiver);
    assert!(matches!(poll(&mut waiting, Waker::noop()), Poll::Ready(Err(SendError(_)))));
    permit.send(ledger.item(3));
    assert_eq!((ledger.alive(), sender.capacity(), sender.is_closed()), (0, 2, true));
}

#[test]
fn calls_that_are_always_ready_still_let_other_tasks_run() {
    let runtime = Builder::new_current_thread().build().unwrap();
    let ((bounded, mut first), (unbounded, mut second)) =
        (mpsc::channel(10_000), mpsc::unbounded_channel());
    (0..10_000).for_each(|_| unbounded.send(()).unwrap());
    let calls_before_a_yield = |call: &mut dyn FnMut(&mut Context<'_>) -> bool| {
        runtime.block_on(std::future::poll_fn(|cx| {
            Poll::Ready((0..).take_while(|_| call(cx)).count())
        }))
    };
    let calls = [
        calls_before_a_yield(&mut |cx| pin!(bounded.send(())).poll(cx).is_ready()),
        calls_before_a_yield(&mut |cx| pin!(bounded.reserve()).poll(cx).is_ready()),
        calls_before_a_yield(&mut |cx| second.poll_recv(cx).is_ready()),
        calls_before_a_yield(&mut |cx| second.poll_recv_many(cx, &mut Vec::new(), 2).is_ready()),
        calls_before_a_yield(&mut |cx| {
            _ = bounded.try_send(());
            first.poll_recv(cx).is_ready()
        }),
    ];
    assert!(calls.iter().all(|count| (1..1000).contains(count)), "{calls:?}");
}

#[tokio::test(start_paused = true)]
async fn a_timeout_follows_the_paused_clock() {
    let ((sender, receiver), year) = (mpsc::channel(1), Duration::from_secs(365 * 86_400));
    assert_eq!(sender.send_timeout(1, year).await, Ok(()));
    assert_eq!(sender.send_timeout(2, year).await, Err(SendTimeoutError::Timeout(2)));
    drop(receiver);
    assert_eq!(sender.send_timeout(3, year).await, Err(SendTimeoutError::Closed(3)));
}

#[tokio::test]
async fn blocking_calls_panic_inside_a_runtime_and_work_beside_it() {
    let (sender, mut receiver) = mpsc::channel(1);
    assert!(panic_message(|| sender.blocking_send(0)).contains("within a runtime"));
    assert!(panic_message(|| receiver.blocking_recv()).contains("within a runtime"));
    tokio::task::spawn_blocking(move || (1..=3).try_for_each(|n| sender.blocking_send(n)));
    let receive = move || Vec::from_iter(std::iter::from_fn(|| receiver.blocking_recv()));
    assert_eq!(tokio::task::spawn_blocking(receive).await.unwrap(), [1, 2, 3]);
}

#[test]
fn weak_senders_are_counted_and_keep_nothing_open() {
    let (sender, receiver) = mpsc::unbounded_channel::<u8>();
    let weak = [(); 2].map(|()| sender.downgrade());
    assert!(weak[0].upgrade().unwrap().same_channel(&sender));
    assert_eq!((weak[0].strong_count(), receiver.sender_weak_count()), (1, 2));
    drop(sender);
    assert!(weak[1].upgrade().is_none() && receiver.is_closed());
}

#[test]
fn the_streams_say_how_much_is_left() {
    let (sender, receiver) = mpsc::channel(4);
    let (permit, mut stream) = (sender.try_reserve().unwrap(), ReceiverStream::new(receiver));
    sender.try_send(1).unwrap();
    assert_eq!(stream.size_hint(), (1, None));
    stream.close();
    assert_eq!(stream.size_hint(), (1, Some(2)));
    permit.send(2);
    assert_eq!(stream.collect::<Vec<_>>().now_or_never(), Some(vec![1, 2]));
    let (_, orphan) = mpsc::unbounded_channel::<u8>();
    assert_eq!(UnboundedReceiverStream::from(orphan).size_hint(), (0, Some(0)));
}

#[test]
fn a_poll_sender_waits_in_line_and_gives_back_what_it_does_not_use() {
    let (text, (sender, mut receiver)) = (String::from("borrowed"), mpsc::channel(1));
    let (mut polled, (waker, wakes)) = (PollSender::new(sender), counting_waker());
    let cx = &mut Context::from_waker(&waker);
    assert!(panic_message(|| polled.send_item("")).contains("poll_reserve"));
    polled.send(&text[..]).now_or_never().unwrap().unwrap();
    assert!(polled.poll_reserve(cx).is_pending() && receiver.try_recv().is_ok() && wakes() == 1);
    assert!(polled.abort_send() && !polled.abort_send() && receiver.capacity() == 1);
    assert!(polled.clone().poll_reserve(cx).is_ready() && polled.poll_reserve(cx).is_ready());
    polled.close();
    polled.send_item("last").unwrap();
    assert_eq!(polled.send_item("late").unwrap_err().into_inner(), Some("late"));
    assert_eq!(
        [(); 2].map(|()| receiver.try_recv()),
        [Ok("last"), Err(TryRecvError::Disconnected)]
    );
}

#[test]
fn a_large_bound_takes_no_memory_and_the_types_have_tokios_auto_traits() {
    type Awkward = (Cell<u8>, PhantomPinned, &'static mut u8);
    fn has_all(_: &(impl Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + std::fmt::Debug)) {}
    fn is_send(_: impl Send) {}

    assert!(measure(|| drop(mpsc::channel::<[u8; 999]>(usize::MAX >> 3))).peak < 2048);
    let ((sender, mut receiver), unbounded) =
        (mpsc::channel::<Awkward>(2), mpsc::unbounded_channel::<Awkward>());
    has_all(&(&sender, &receiver, sender.downgrade(), unbounded.0.downgrade(), unbounded));
    has_all(&(
        sender.try_reserve(),
        sender.try_reserve_many(0),
        sender.clone().try_reserve_owned(),
    ));
    is_send((sender.reserve(), sender.closed(), receiver.recv(), PollSender::new(sender.clone())));
}

/// The receiver closes at a random time, and must get exactly the messages that were accepted.
#[test]
fn stress_with_a_close_accounts_for_every_message() {
    async fn produce(sender: mpsc::Sender<Box<testkit::Tag>>, id: usize, mut rng: Rng) -> usize {
        let mut sent = 0;
        while !sender.is_closed() {
            let item = Box::new((id, sent));
            sent += usize::from(match rng.below(5) {
                0 => sender.try_send(item).is_ok(),
                1 => sender.reserve().await.map(|permit| permit.send(item)).is_ok(),
                2 => sender
                    .reserve_many(2)
                    .await
                    .map(|mut two| two.next().unwrap().send(item))
                    .is_ok(),
                3 => sender.send(item).now_or_never() == Some(Ok(())),
                _ => sender.send(item).await.is_ok(),
            });
        }
        sent
    }

    testkit::stress(|mut rng| {
        let runtime = Builder::new_multi_thread().worker_threads(3).build().unwrap();
        let ((sender, mut receiver), mut seen) = (mpsc::channel(2 + rng.below(20)), Vec::new());
        let start = |id| runtime.spawn(produce(sender.clone(), id, Rng(id as u64)));
        let producers = Vec::from_iter((0..1 + rng.below(20)).map(start));
        let accepted = runtime.block_on(async {
            while receiver.recv_many(&mut seen, 1 + rng.below(3)).await > 0 {
                if seen.len() > 3000 {
                    receiver.close();
                }
            }
            futures_util::future::try_join_all(producers).await.unwrap()
        });
        let tags = |(id, sent)| (0..sent).map(move |place| (id, place));
        let seen = seen.into_iter().map(|item| *item).collect();
        testkit::audit(
            accepted.into_iter().enumerate().flat_map(tags).collect(),
            vec![seen],
            Vec::new(),
        );
    });
}

#[test]
fn the_capacity_is_of_one_moment() {
    testkit::within(|| {
        let (sender, mut receiver) = mpsc::channel(1000);
        std::thread::scope(|scope| {
            let traffic = scope.spawn(|| {
                (0..200_000).for_each(|n| {
                    assert!(sender.try_send(n).is_ok() && receiver.try_recv() == Ok(n))
                });
            });
            while !traffic.is_finished() {
                assert!(sender.capacity() >= 999);
            }
        });
    });
}

#[tokio::test]
async fn sends_that_run_out_of_budget_keep_their_order() {
    let (sender, mut receiver) = mpsc::channel(128);
    let receiving = tokio::spawn(async move {
        let mut all = Vec::new();
        while receiver.recv_many(&mut all, 1000).await > 0 {}
        all
    });
    futures_util::future::join_all((0..200).map(|n| sender.send(n))).await;
    drop(sender);
    assert_eq!(receiving.await.unwrap(), Vec::from_iter(0..200));
}

#[test]
fn a_channel_is_one_allocation_and_no_larger_than_tokios() {
    fn compare<T>() {
        let (mut ours, mut theirs) = (None, None);
        let own = measure(|| ours = Some(mpsc::channel::<T>(16)));
        let original = measure(|| theirs = Some(tokio::sync::mpsc::channel::<T>(16)));
        assert!(own.allocations == 1 && own.held <= original.held, "{own:?} and {original:?}");
        let (mut ours, mut theirs) = (None, None);
        let own = measure(|| ours = Some(mpsc::unbounded_channel::<T>()));
        let original = measure(|| theirs = Some(tokio::sync::mpsc::unbounded_channel::<T>()));
        assert!(own.allocations == 1 && own.held <= original.held, "{own:?} and {original:?}");
    }
    compare::<u64>();
    compare::<[u64; 8]>();
    compare::<[u8; 4096]>();
    compare::<u8>();
    compare::<()>();
}

#[test]
fn an_idle_receiver_clones_its_waker_once() {
    let ((sender, mut receiver), (waker, clones)) =
        (mpsc::channel(1), testkit::clone_counting_waker());
    let mut cx = Context::from_waker(&waker);
    assert!((0..1000).all(|_| receiver.poll_recv(&mut cx).is_pending()));
    assert_eq!(clones(), 1);
    sender.try_send(1).unwrap();
    assert_eq!(receiver.poll_recv(&mut cx), Poll::Ready(Some(1)));
}

#[test]
fn every_kind_of_sender_knows_the_length() {
    let ((bounded, mut receiver), (unbounded, other)) =
        (mpsc::channel(4), mpsc::unbounded_channel());
    let (weak, weak_unbounded) = (bounded.downgrade(), unbounded.downgrade());
    assert!(
        bounded.is_empty() && unbounded.is_empty() && weak.is_empty() && weak_unbounded.is_empty()
    );
    (0..3).for_each(|n| _ = (bounded.try_send(n), unbounded.send(n)));
    assert_eq!([bounded.len(), unbounded.len(), weak.len(), weak_unbounded.len()], [3; 4]);
    drop((bounded, other));
    assert_eq!((receiver.try_recv(), weak.len(), weak_unbounded.len()), (Ok(0), 2, 0));
}
