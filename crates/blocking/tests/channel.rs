//! What channels add to their queues: handles, disconnection and std's errors.

use queue_blocking::channel::{self, *};
use queue_blocking::{RingQueue, StableHeap};
use std::thread::scope;
use std::time::{Duration, Instant};
use testkit::{panic_message, spawn_asleep, within};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

type Open<T> = fn(usize) -> (Sender<T>, Receiver<T>);

fn bounded_kinds<T: Ord + Send + 'static>() -> [Open<T>; 4] {
    [bounded, sync_channel, priority, |n| from_queue(RingQueue::bounded(n))]
}

fn all_kinds<T: Ord + Send + 'static>() -> impl Iterator<Item = Open<T>> {
    let growing: [Open<T>; 5] = [
        |_| unbounded(),
        |_| channel::channel(),
        |n| weighted(n, |_| 1),
        |_| from_queue(StableHeap::new()),
        |_| delayed(|_| Instant::now()),
    ];
    bounded_kinds().into_iter().chain(growing)
}

#[test]
fn the_last_senders_drop_wakes_the_receivers_after_the_last_message() {
    for open in all_kinds() {
        within(move || {
            let (sender, receiver) = open(4);
            let other = sender.clone();
            drop(sender);
            assert_eq!(receiver.try_recv(), Err(TryRecvError::Empty));
            scope(|scope| {
                let threads = [(); 3].map(|()| spawn_asleep(scope, || Vec::from_iter(&receiver)));
                other.send(1).unwrap();
                drop(other);
                assert_eq!(threads.map(|thread| thread.join().unwrap()).concat(), [1]);
            });
            assert_eq!(receiver.recv(), Err(RecvError));
            assert_eq!(receiver.try_recv(), Err(TryRecvError::Disconnected));
            assert_eq!(receiver.recv_timeout(Duration::MAX), Err(RecvTimeoutError::Disconnected));
        });
    }
}

#[test]
fn the_last_receivers_drop_gives_blocked_senders_their_messages_back() {
    for open in bounded_kinds() {
        within(move || {
            let (sender, receiver) = open(1);
            drop(receiver.clone());
            sender.send(0).unwrap();
            scope(|scope| {
                let blocked = spawn_asleep(scope, || sender.send(1));
                drop(receiver);
                assert_eq!(blocked.join().unwrap(), Err(SendError(1)));
            });
            assert_eq!(sender.try_send(2), Err(TrySendError::Disconnected(2)));
            assert_eq!(
                sender.send_timeout(3, Duration::MAX),
                Err(SendTimeoutError::Disconnected(3))
            );
            assert_eq!((sender.force_send(4), sender.len()), (Err(SendError(4)), 0));
        });
    }
}

#[test]
fn queued_requests_do_not_outlive_the_receivers() {
    for (requests, server) in [bounded(1), unbounded()] {
        let (reply, replies) = bounded::<u8>(1);
        requests.send(reply).unwrap();
        drop(server);
        assert_eq!(replies.try_recv(), Err(TryRecvError::Disconnected));
    }
}

#[test]
fn a_message_may_hold_its_own_channels_sender() {
    struct Looped(#[expect(dead_code)] Sender<Looped>, #[expect(dead_code)] testkit::Tracked);
    within(|| {
        let (ledger, (sender, receiver)) = (testkit::Ledger::new(), bounded(1));
        sender.send(Looped(sender.clone(), ledger.item(1))).unwrap();
        drop((sender, receiver));
        assert_eq!(ledger.alive(), 0);
    });
}

#[test]
fn limits_are_reported_with_stds_errors() {
    for open in bounded_kinds() {
        within(move || {
            let (sender, receiver) = open(1);
            assert_eq!(receiver.recv_deadline(Instant::now()), Err(RecvTimeoutError::Timeout));
            sender.send_deadline(1, Instant::now()).unwrap();
            assert!(sender.is_full() && receiver.capacity() == Some(1));
            assert_eq!(sender.try_send(2), Err(std::sync::mpsc::TrySendError::Full(2)));
            let late = sender.send_timeout(2, Duration::ZERO).unwrap_err();
            assert!(late.is_timeout() && !late.is_disconnected() && late.into_inner() == 2);
        });
    }
}

#[test]
fn batches_peeks_futures_and_close_work_through_the_handles() {
    for open in all_kinds() {
        within(move || {
            let ((sender, receiver), mut out) = (open(8), Vec::new());
            assert!(sender.same_channel(&sender.clone()) && !receiver.same_channel(&open(1).1));
            sender.send_many(&mut vec![9, 8, 7, 6]).unwrap();
            futures_executor::block_on(sender.send_async(5)).unwrap();
            assert_eq!((receiver.peek_with(|next| *next), receiver.len()), (Some(9), 5));
            assert_eq!(futures_executor::block_on(receiver.recv_async()), Ok(9));
            assert_eq!((receiver.recv_many(&mut out, 2), out), (Ok(2), vec![8, 7]));
            assert_eq!(Vec::from_iter(receiver.try_iter()), [6, 5]);
            assert_eq!(sender.force_send(4), Ok(None));
            assert!(receiver.close() && !sender.close() && sender.is_closed());
            assert_eq!(Vec::from_iter(receiver), [4]);
        });
    }
}

#[test]
fn force_send_evicts_the_oldest() {
    let (sender, receiver) = bounded(2);
    assert_eq!([1, 2, 3].map(|n| sender.force_send(n).unwrap()), [None, None, Some(1)]);
    assert_eq!(Vec::from_iter(receiver.try_iter()), [2, 3]);
}

#[test]
fn an_impossible_capacity_is_named() {
    assert!(panic_message(|| priority::<u8>(0)).contains("zero"));
    for open in bounded_kinds::<u8>() {
        assert!(panic_message(|| open(usize::MAX)).contains("too large"));
    }
}

#[test]
fn handles_have_the_auto_traits_of_stds() {
    use std::panic::{RefUnwindSafe, UnwindSafe};
    fn is_drop_in<H: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + std::fmt::Debug>(
        handle: H,
    ) -> String {
        format!("{handle:?}")
    }
    let (sender, receiver) = bounded::<(std::cell::Cell<u8>, std::marker::PhantomPinned)>(1);
    assert_eq!([is_drop_in(sender), is_drop_in(receiver)], ["Sender { .. }", "Receiver { .. }"]);
}

#[test]
fn a_thread_locals_destructor_can_wait() {
    struct Farewell(Receiver<u8>, Sender<u8>);
    impl Drop for Farewell {
        fn drop(&mut self) {
            let outcome = self.0.recv_timeout(Duration::from_millis(20));
            self.1.send(u8::from(outcome == Err(RecvTimeoutError::Timeout))).unwrap();
        }
    }
    thread_local!(static LAST: std::cell::Cell<Option<Farewell>> = const { std::cell::Cell::new(None) });
    within(|| {
        let (sender, receiver) = bounded(1);
        let (_idle, silent) = bounded(1);
        std::thread::spawn(move || {
            LAST.set(Some(Farewell(silent.clone(), sender)));
            silent.recv_timeout(Duration::from_millis(20)).unwrap_err();
        });
        assert_eq!(receiver.recv(), Ok(1));
    });
}

#[test]
fn a_priority_channel_delivers_the_greatest_first_and_evicts_the_least() {
    let (sender, receiver) = priority(3);
    let item = |key, serial| testkit::Item { key, serial };
    sender.send_many(&mut vec![item(1, 1), item(5, 2), item(1, 3)]).unwrap();
    assert_eq!(testkit::ids(sender.force_send(item(1, 4)).unwrap()), [(1, 4)]);
    assert_eq!(testkit::ids(sender.force_send(item(5, 5)).unwrap()), [(1, 3)]);
    assert_eq!(testkit::ids(receiver.try_iter()), [(5, 2), (5, 5), (1, 1)]);
}

#[cfg(feature = "stream")]
#[test]
fn a_stream_waits_for_messages_and_counts_as_a_receiver() {
    within(|| {
        let (sender, receiver) = bounded(1);
        let mut messages = futures_executor::block_on_stream(receiver.into_stream());
        scope(|scope| {
            let reader = spawn_asleep(scope, move || Vec::from_iter(messages.by_ref().take(50)));
            let sent = (0..).take_while(|&message| sender.send(message).is_ok()).count();
            assert!((50..=51).contains(&sent) && reader.join().unwrap().into_iter().eq(0..50));
        });
    });
}

#[test]
fn the_last_receivers_drop_needs_no_memory_and_no_sorting() {
    for open in all_kinds() {
        let (sender, receiver) = open(50_000);
        (0..50_000).for_each(|key| sender.send((testkit::Counted(key), [0_u8; 252])).unwrap());
        let cost = testkit::cost_of(|| drop(receiver));
        assert!(cost.peak < 12 << 10 && cost.comparisons == 0 && sender.is_empty(), "{cost:?}");
    }
}

#[test]
fn a_weak_handle_knows_the_length_without_keeping_the_channel_open() {
    for open in all_kinds() {
        let (sender, receiver) = open(4);
        let (weak_sender, weak_receiver) = (sender.downgrade(), receiver.downgrade());
        sender.send_many(&mut vec![1, 2]).unwrap();
        drop(sender);
        assert_eq!((weak_sender.len(), weak_receiver.len(), receiver.is_closed()), (2, 2, true));
        drop(receiver);
        assert!(weak_sender.is_empty() && weak_receiver.is_empty());
    }
}

#[test]
fn retain_removes_messages_and_lets_blocked_senders_in() {
    for open in bounded_kinds().into_iter().chain([linked, |n| weighted(n, |_| 1)] as [Open<_>; 2])
    {
        within(move || {
            let (sender, receiver) = open(4);
            sender.send_many(&mut vec![9, 8, 7, 6]).unwrap();
            scope(|scope| {
                (0..2).for_each(|_| _ = spawn_asleep(scope, || sender.send(5).unwrap()));
                receiver.retain(|message| message % 2 == 1);
            });
            assert!(receiver.try_iter().eq([9, 7, 5, 5]));
        });
    }
}

#[test]
fn retain_leaves_a_message_for_a_select_that_has_chosen() {
    for open in all_kinds() {
        for (kept, expected) in [(3, 3), (1, 1)] {
            let (sender, receiver) = open(4);
            sender.send_many(&mut vec![3, 2, 1]).unwrap();
            let mut select = Select::new();
            select.recv(&receiver);
            let chosen = select.select();
            receiver.retain(|message| *message == kept || *message == 3);
            assert_eq!(chosen.recv(&receiver), Ok(3));
            assert_eq!(receiver.try_recv().unwrap_or(3), expected);

            sender.send(4).unwrap();
            let chosen = select.select();
            receiver.retain(|_| false);
            assert_eq!((chosen.recv(&receiver), receiver.len()), (Ok(4), 0));
        }
    }
}

#[test]
fn a_panic_in_retain_loses_nothing() {
    for open in all_kinds::<u8>() {
        let (sender, receiver) = open(4);
        sender.send_many(&mut vec![3, 2, 1]).unwrap();
        assert!(testkit::panics(|| receiver.retain(|message| *message != 2 || panic!())));
        assert!(receiver.try_iter().eq([3, 2, 1]));
    }
}

#[test]
fn retain_covers_a_timers_message_and_finds_none_at_a_rendezvous() {
    let timer = at(Instant::now());
    timer.retain(|_| true);
    assert_eq!(timer.len(), 1);
    timer.retain(|_| false);
    assert_eq!(timer.try_recv(), Err(TryRecvError::Empty));
    bounded::<u8>(0).1.retain(|_| unreachable!());
    never::<u8>().retain(|_| unreachable!());
}
