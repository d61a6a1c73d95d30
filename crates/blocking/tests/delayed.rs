//! What a delayed channel adds to the other channels' contract.

use futures_executor::block_on;
use queue_blocking::channel::*;
use std::thread::scope;
use std::time::{Duration, Instant};
use testkit::{panics, spawn_asleep, within};

type Message = (Instant, u64);
type Receive = fn(&Receiver<Message>) -> Option<Message>;

/// A channel of numbers that are due after so many milliseconds, whose sender is gone.
fn scheduled(millis: &[u64]) -> Receiver<Message> {
    let ((sender, receiver), start) = (delayed(|message: &Message| message.0), Instant::now());
    let mut messages =
        Vec::from_iter(millis.iter().map(|&n| (start + Duration::from_millis(n), n)));
    sender.send_many(&mut messages).unwrap();
    receiver
}

const HOUR: u64 = 3_600_000;

#[test]
fn every_way_to_receive_gives_the_earliest_first_and_never_early() {
    let ways: [Receive; 5] = [
        |receiver| receiver.recv().ok(),
        |receiver| receiver.recv_timeout(Duration::MAX).ok(),
        |receiver| block_on(receiver.recv_async()).ok(),
        |receiver| select! { recv(receiver) -> message => message.ok(), recv(never::<()>()) -> _ => None },
        |receiver| {
            let mut select = Select::new();
            select.recv(receiver);
            select.ready();
            receiver.try_recv().ok()
        },
    ];
    for receive in ways {
        within(move || {
            let receiver = scheduled(&[30, 10, 20, 0]);
            let messages = std::iter::from_fn(|| receive(&receiver));
            let on_time = messages.inspect(|message| assert!(message.0 <= Instant::now()));
            assert!(on_time.map(|message| message.1).eq([0, 10, 20, 30]));
        });
    }
}

#[cfg(feature = "stream")]
#[test]
fn a_stream_ends_after_the_last_deadline() {
    use futures_util::StreamExt;
    let numbers = scheduled(&[20, 10]).into_stream().map(|message| message.1).collect::<Vec<_>>();
    assert_eq!(within(|| block_on(numbers)), [10, 20]);
}

#[test]
fn it_is_disconnected_only_once_it_is_empty() {
    within(|| {
        let receiver = scheduled(&[HOUR]);
        assert_eq!((receiver.try_recv(), receiver.len()), (Err(TryRecvError::Empty), 1));
        assert!(select! { recv(receiver) -> _ => false, default => true });
        scope(|scope| {
            let thread = spawn_asleep(scope, || receiver.recv());
            let selector = spawn_asleep(scope, || select! { recv(receiver) -> message => message });
            let task = spawn_asleep(scope, || block_on(receiver.recv_async()));
            receiver.retain(|_| false);
            assert_eq!([thread, selector, task].map(|it| it.join().unwrap()), [Err(RecvError); 3]);
        });
    });
}

#[test]
fn an_earlier_message_cuts_a_selects_sleep_short() {
    within(|| {
        let (sender, receiver) = delayed(|message: &Message| message.0);
        sender.send((Instant::now() + Duration::from_millis(HOUR), HOUR)).unwrap();
        scope(|scope| {
            let selector = spawn_asleep(scope, || select! { recv(receiver) -> message => message });
            sender.send((Instant::now() + Duration::from_millis(5), 5)).unwrap();
            assert_eq!(selector.join().unwrap().unwrap().1, 5);
        });
    });
}

#[test]
fn a_deadline_function_that_panics_loses_no_other_message() {
    let (sender, receiver) = delayed(|n: &u8| if *n == 2 { panic!() } else { Instant::now() });
    let mut batch = vec![1, 2, 3];
    assert!(panics(|| sender.send_many(&mut batch)));
    assert_eq!((batch, Vec::from_iter(receiver.try_iter())), (vec![2, 3], vec![1]));
}

#[test]
fn the_last_receivers_drop_drops_what_is_not_yet_due() {
    let ledger = testkit::Ledger::new();
    let (sender, receiver) = delayed(|_| Instant::now() + Duration::from_millis(HOUR));
    sender.send(ledger.item(1)).unwrap();
    drop(receiver);
    assert_eq!(ledger.alive(), 0);
}
