use crate::all_kinds;
use queue_blocking::channel::*;
use std::cell::RefCell;
use std::thread::scope;
use std::time::Duration;
use testkit::{panics, spawn_asleep, within};

#[test]
fn every_spelling_of_an_arm_is_accepted() {
    let ((sender, receiver), idle) = (unbounded(), Box::new(never::<u8>()));
    assert_eq!(select! { default => 1 }, 1);
    assert_eq!(select! { default() => 2, }, 2);
    assert_eq!(select! { default(Duration::ZERO,) => { 3 } recv(&&idle) -> _ => 0 }, 3);
    select! {
        recv(idle,) -> _ => { unreachable!() }
        send(sender, (4, 5),) -> sent => { sent.unwrap() },
    }
    let sum = select! {
        recv(receiver.clone()) -> mut message => {
            message = message.map(|(a, b)| (a * b, b));
            select! { recv(idle) -> _ => 0, default => message.unwrap().0 }
        }
    };
    assert_eq!(sum, 20);
}

#[test]
fn handles_are_evaluated_once_in_order_and_only_the_winners_message() {
    let (log, (open, _receiver), (full, _idle)) =
        (RefCell::new(String::new()), unbounded(), bounded(0));
    let note = |letter| log.borrow_mut().push(letter);
    let message = String::from("moved by either arm");
    select! {
        send((note('a'), &full).1, (note('x'), message).1) -> _ => note('X'),
        send((note('b'), &open).1, (note('y'), message).1) -> _ => note('Y'),
        default((note('c'), Duration::MAX).1) => note('Z'),
    }
    assert_eq!(log.into_inner(), "abcyY");
}

#[test]
fn a_body_may_leave_its_loop_and_replace_its_receiver() {
    let ((sender, mut receiver), mut seen) = (unbounded(), Vec::new());
    sender.send_many(&mut vec![1, 2, 3]).unwrap();
    drop(sender);
    loop {
        select! {
            recv(receiver) -> message => match message {
                Ok(2) => continue,
                Ok(message) => seen.push(message),
                Err(RecvError) => receiver = never(),
            },
            default => break,
        }
    }
    assert_eq!(seen, [1, 3]);
}

#[test]
fn a_message_may_use_the_channel_or_panic() {
    for open in all_kinds() {
        within(move || {
            let (sender, receiver) = open();
            let message = |is_broken: bool| {
                assert!(receiver.peek_with(|_| ()).is_none() && !sender.is_closed() && !is_broken);
                1
            };
            scope(|scope| {
                let waiting = spawn_asleep(scope, || receiver.recv());
                assert!(panics(|| select! { send(sender, message(true)) -> sent => sent }));
                select! { send(sender, message(false)) -> sent => sent.unwrap() }
                assert_eq!(waiting.join().unwrap(), Ok(1));
            });
        });
    }
}

#[test]
fn a_selector_never_meets_itself_but_meets_every_other_form() {
    within(|| {
        let (sender, receiver) = bounded(0);
        let either = |patience| {
            select! {
                send(sender, 1) -> _ => "sent",
                recv(receiver) -> _ => "received",
                default(patience) => "alone",
            }
        };
        assert_eq!(either(Duration::from_millis(5)), "alone");
        type Partner = fn(&Sender<u8>, &Receiver<u8>) -> bool;
        let partners: [(Partner, _); 5] = [
            (|_, rx| rx.try_recv() == Ok(1), "sent"),
            (|_, rx| futures_executor::block_on(rx.recv_async()) == Ok(1), "sent"),
            (|_, rx| select! { recv(rx) -> got => got == Ok(1), default => false }, "sent"),
            (|tx, _| tx.try_send(2).is_ok(), "received"),
            (|tx, _| futures_executor::block_on(tx.send_async(2)).is_ok(), "received"),
        ];
        for (partner, expected) in partners {
            scope(|scope| {
                let selector = spawn_asleep(scope, || either(Duration::MAX));
                assert!(partner(&sender, &receiver) && selector.join().unwrap() == expected);
            });
        }
    });
}

#[test]
fn a_message_may_borrow_the_owner_of_its_sender_exclusively() {
    struct Counter {
        output: Sender<u32>,
        count: u32,
    }

    impl Counter {
        fn next(&mut self) -> u32 {
            self.count += 1;
            self.count
        }

        fn step(&mut self) {
            select! { send(self.output, self.next()) -> sent => sent.unwrap() }
        }

        /// Making the message drops the last sender, which closes the channel.
        fn step_and_move_on(&mut self) {
            select! {
                send(self.output, {
                    self.output = unbounded().0;
                    self.next()
                }) -> sent => assert_eq!(sent, Err(SendError(2))),
            }
        }
    }

    let (output, receiver) = bounded(2);
    let mut counter = Counter { output, count: 0 };
    counter.step();
    counter.step_and_move_on();
    assert!(within(move || receiver.iter().eq([1])));
}
