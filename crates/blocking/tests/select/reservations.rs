//! A reservation is made, and then used or given back. None of that may strand anyone.

use crate::{all_kinds, give_back, single_slots};
use queue_blocking::channel::*;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::task::Waker;
use std::thread::scope;
use std::time::Duration;
use testkit::{poll, spawn_asleep, spin_until, waker, within};

/// Wins a send arm, and leaves without a message.
fn break_off(sender: &Sender<u8>, has_won: &mut bool) -> Option<()> {
    select! { send(sender, (*has_won = true, None?).1) -> _ => Some(()), default => None }
}

#[test]
fn a_selector_whose_partner_breaks_off_goes_on_selecting() {
    for ends_by_time in [true, false] {
        within(move || {
            let ((sender, receiver), (other, second)) = (bounded(0), unbounded());
            let timeout = if ends_by_time { Duration::from_millis(500) } else { Duration::MAX };
            scope(|scope| {
                let selector = spawn_asleep(scope, || {
                    select! { recv(receiver) -> _ => 1, recv(second) -> _ => 2, default(timeout) => 3 }
                });
                let mut has_won = false;
                spin_until(|| {
                    (break_off(&sender, &mut has_won), has_won).1 || selector.is_finished()
                });
                if !ends_by_time {
                    other.send(0).unwrap();
                }
                assert_eq!(selector.join().unwrap(), if ends_by_time { 3 } else { 2 });
            });
        });
    }
}

#[test]
fn a_message_that_is_given_back_wakes_a_sleeper() {
    for (open, closes) in all_kinds().into_iter().flat_map(|open| [(open, false), (open, true)]) {
        within(move || {
            let (sender, receiver) = open();
            scope(|scope| {
                scope.spawn(|| sender.send(7).unwrap());
                let mut select = Select::new();
                select.recv(&receiver);
                let operation = select.select();
                let sleeper = spawn_asleep(scope, || receiver.recv());
                if closes {
                    sender.close();
                }
                give_back(operation);
                assert_eq!(sleeper.join().unwrap(), Ok(7));
            });
        });
    }
}

#[test]
fn a_channel_is_not_disconnected_while_a_message_may_come_back() {
    for (open, is_used) in all_kinds().into_iter().flat_map(|open| [(open, false), (open, true)]) {
        within(move || {
            let ((sender, receiver), mut select) = (&open(), Select::new());
            let mut sending = sender.send_async(7);
            _ = poll(&mut sending, Waker::noop());
            select.recv(receiver);
            let operation = select.select();
            sender.close();
            assert_eq!(receiver.try_recv(), Err(TryRecvError::Empty));
            scope(|scope| {
                let sleeper = spawn_asleep(scope, || receiver.recv().ok());
                let own = if is_used {
                    operation.recv(receiver).ok()
                } else {
                    (give_back(operation), None).1
                };
                assert_eq!(own.xor(sleeper.join().unwrap()), Some(7));
            });
            assert_eq!(receiver.try_recv(), Err(TryRecvError::Disconnected));
        });
    }
}

#[test]
fn a_selector_does_not_wait_for_a_waker_that_it_runs_itself() {
    within(|| {
        let (sender, receiver) = bounded(0);
        let (own, mut task) = (receiver.clone(), receiver.recv_async());
        assert!(poll(&mut task, &waker(move || assert!(own.try_recv().is_err()))).is_pending());
        let has_sent =
            select! { send(sender, 1) -> _ => true, default(Duration::from_millis(20)) => false };
        assert!(!has_sent);
    });
}

#[test]
fn a_won_send_never_waits_on_a_weighted_channel() {
    within(|| {
        let (sender, receiver) = weighted(10, |weight| *weight);
        sender.send(9).unwrap();
        assert!(select! { send(sender, 2) -> sent => sent.is_ok(), default => false });
        assert!(select! { send(sender, 1) -> _ => false, default => true });
        assert!(receiver.try_iter().eq([9, 2]));
    });
}

/// The selector is first in line. If it left the lists before it tried, it would wake its rival.
#[test]
fn a_woken_selector_does_not_hand_its_message_to_a_plain_receiver() {
    for open in single_slots() {
        within(move || {
            testkit::pin_to_one_cpu();
            let wins = (0..20).filter(|_| {
                let (sender, receiver) = open();
                scope(|scope| {
                    let selector =
                        spawn_asleep(scope, || select! { recv(receiver) -> got => got.is_ok() });
                    let rival = spawn_asleep(scope, || receiver.recv());
                    sender.send(1).unwrap();
                    spin_until(|| selector.is_finished() || rival.is_finished());
                    sender.close();
                    selector.join().unwrap()
                })
            });
            assert!(wins.count() >= 18);
        });
    }
}

#[test]
fn a_message_lives_through_the_body_of_its_arm() {
    struct Guard<'a>(&'a AtomicBool);

    impl Drop for Guard<'_> {
        fn drop(&mut self) {
            self.0.store(true, SeqCst);
        }
    }

    let is_dropped = AtomicBool::new(false);
    let (sender, receiver) = unbounded();
    sender.send(Guard(&is_dropped)).unwrap();
    select! { recv(receiver) -> _ => assert!(!is_dropped.load(SeqCst)) }
    assert!(is_dropped.load(SeqCst));
}

/// A receiver that is very late starts a new beat, so not every tick can be on it.
#[test]
fn a_ticker_keeps_its_beat_in_a_select() {
    within(|| {
        let period = Duration::from_millis(5);
        let ticks = tick(period);
        let mut select = Select::new();
        select.recv(&ticks);
        let forms: [&mut dyn FnMut() -> _; 2] =
            [&mut || select! { recv(ticks) -> due => due.unwrap() }, &mut || {
                select.select().recv(&ticks).unwrap()
            }];
        for next in forms {
            let mut last = next();
            spin_until(|| {
                let due = next();
                due - std::mem::replace(&mut last, due) == period
            });
        }
    });
}
