//! What programs rely on in async-channel.
#![cfg(feature = "async-channel")]

use futures_executor::block_on;
use futures_util::stream::FusedStream;
use futures_util::{FutureExt, StreamExt};
use queue_compat::async_channel::{
    RecvError, SendError, TryRecvError, TrySendError, bounded, unbounded,
};
use std::cell::Cell;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::thread;
use testkit::{counting_waker, panic_message, poll, within};

#[test]
fn each_failure_has_async_channels_error() {
    let (sender, receiver) = bounded(1);
    assert_eq!(receiver.try_recv(), Err(TryRecvError::Empty));
    assert_eq!([1, 2].map(|n| sender.try_send(n)), [Ok(()), Err(TrySendError::Full(2))]);
    assert_eq!(sender.force_send(3), Ok(Some(1)));
    assert!(receiver.close() && !sender.close() && sender.try_send(4).unwrap_err().is_closed());
    assert_eq!(sender.send(5).now_or_never(), Some(Err(SendError(5))));
    assert_eq!([(); 2].map(|()| receiver.recv_blocking()), [Ok(3), Err(RecvError)]);
    assert!(panic_message(|| bounded::<u8>(0)).contains("zero"));
}

#[test]
fn every_receiver_is_a_stream() {
    within(|| {
        let (sender, receiver) = bounded(2);
        let readers = [(); 3].map(|()| receiver.clone());
        let readers =
            readers.map(|stream| thread::spawn(|| block_on(stream.collect::<Vec<u32>>())));
        (0..1000).for_each(|n| block_on(sender.send(n)).unwrap());
        drop(sender);
        let mut seen = readers.map(|reader| reader.join().unwrap()).concat();
        seen.sort_unstable();
        assert!(seen.into_iter().eq(0..1000) && receiver.is_terminated());
    });
}

#[test]
fn weak_handles_keep_nothing_open_and_do_not_upgrade_once_it_is_closed() {
    for way in 0..3 {
        let (sender, receiver) = unbounded::<u8>();
        let weak = (sender.downgrade(), receiver.downgrade());
        assert!(weak.0.upgrade().is_some() && weak.1.upgrade().is_some());
        match way {
            0 => drop(sender),
            1 => drop(receiver),
            _ => assert!(sender.close()),
        }
        assert!(weak.0.upgrade().is_none() && weak.1.upgrade().is_none());
    }
}

#[test]
fn closed_ends_with_the_last_receiver() {
    let ((sender, receiver), (waker, wakes)) = (bounded(1), counting_waker());
    let mut closed = sender.closed();
    assert!(
        poll(&mut closed, &waker).is_pending() && sender.send_blocking(1).is_ok() && wakes() == 0
    );
    drop(receiver);
    assert!(wakes() == 1 && poll(&mut closed, &waker).is_ready());
}

#[test]
fn the_types_have_async_channels_auto_traits() {
    fn has_all(_: impl Send + Sync + UnwindSafe + RefUnwindSafe + std::fmt::Debug) {}

    let ((sender, receiver), (plain, _)) = (bounded::<Cell<u8>>(1), bounded(1));
    has_all((
        sender.downgrade(),
        receiver.downgrade(),
        sender.closed(),
        receiver.recv(),
        plain.send(1),
    ));
    has_all((sender, receiver));
}

#[test]
fn a_handle_can_be_moved_while_its_waiting_future_is_still_in_scope() {
    let (sender, receiver) = bounded(1);
    let mut receiving = std::pin::pin!(receiver.recv());
    assert!(testkit::poll(&mut receiving, std::task::Waker::noop()).is_pending());
    sender.try_send(1).unwrap();
    let mut sending = std::pin::pin!(sender.send(2));
    assert!(testkit::poll(&mut sending, std::task::Waker::noop()).is_pending());
    let mut closing = std::pin::pin!(sender.closed());
    assert!(testkit::poll(&mut closing, std::task::Waker::noop()).is_pending());
    let moved = std::thread::spawn(move || (sender.len(), receiver.try_recv()));
    assert_eq!(moved.join().unwrap(), (1, Ok(1)));
}

#[test]
fn a_stream_is_woken_behind_a_stalled_receive() {
    let ((sender, receiver), (waker, wakes)) = (unbounded(), counting_waker());
    let (mut stalled, mut stream) = (receiver.recv(), receiver.clone());
    assert!(poll(&mut stalled, std::task::Waker::noop()).is_pending());
    assert!(poll(&mut stream.next(), &waker).is_pending());
    sender.try_send(1).unwrap();
    assert_eq!((wakes(), stream.next().now_or_never()), (1, Some(Some(1))));
}

#[test]
fn a_woken_receive_that_is_dropped_passes_its_message_to_a_thread() {
    within(|| {
        let (sender, receiver) = unbounded();
        let mut first = receiver.recv();
        assert!(poll(&mut first, std::task::Waker::noop()).is_pending());
        thread::scope(|scope| {
            let second = testkit::spawn_asleep(scope, || receiver.recv_blocking());
            sender.try_send(1).unwrap();
            drop(first);
            assert_eq!(second.join().unwrap(), Ok(1));
        });
    });
}

#[test]
fn a_precision_cuts_no_name() {
    assert_eq!(format!("{:.2?}", SendError(1.0)), "SendError(..)");
}
