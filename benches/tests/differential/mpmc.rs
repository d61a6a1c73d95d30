//! flume and async-channel. They do not promise when a waiting message moves, so after each step the
//! woken futures are polled until none is left, as an executor would.

use crate::{Log, STEPS, Task, any, assert_alike, first_difference};
use std::task::Poll;
use testkit::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    /// Every future that is cancelled gets one last poll.
    LastPoll,
}

/// Polls the woken tasks, and returns what those that finish say.
fn settle(tasks: &mut Vec<Task<String>>) -> Vec<String> {
    let mut results = Vec::new();
    while let Some(place) = tasks.iter().position(Task::is_woken) {
        if let Poll::Ready(result) = tasks[place].poll() {
            results.push(format!("{}: {result}", tasks.remove(place).number));
        }
    }
    results.sort();
    results
}

macro_rules! script {
    ($name:ident, $($module:ident)::+, $send:ident, $recv:ident, $least:literal, $keeps_order:literal, |$sender:ident, $number:ident| $special:expr) => {
        fn $name(mut rng: Rng, fault: Fault) -> Log {
            let capacity = Some($least + rng.below(4)).filter(|capacity| *capacity < 3);
            let (sender, receiver) = capacity.map_or_else($($module)::+::unbounded, $($module)::+::bounded);
            let (mut senders, mut receivers) = (vec![sender], vec![receiver]);
            let mut tasks: Vec<Task<String>> = Vec::new();
            let step = |$number: usize| {
                let (step, choice) = (rng.below(24), rng.below(1000));
                // Where no order is promised, futures that wait together look alike. Sends are even.
                let name = |kind: usize| {
                    let alike = tasks.iter().find(|task| !$keeps_order && task.number % 2 == kind);
                    alike.map_or(2 * $number + kind, |task| task.number)
                };
                let (sending, receiving) = (name(0), name(1));
                let (mut started, ends) = (None, (senders.first().cloned(), receivers.first().cloned()));
                let mut seen = match (step, ends) {
                    (0..=2, (Some(sender), _)) => format!("try_send {:?}", sender.try_send($number)),
                    (3..=7, (_, Some(receiver))) => format!("try_recv {:?}", receiver.try_recv()),
                    (8..=13, (Some(sender), _)) => {
                        started = Some(Task::new(sending, async move { format!("{:?}", sender.$send(sending).await) }));
                        "send".into()
                    }
                    (14..=17, (_, Some(receiver))) => {
                        started = Some(Task::new(receiving, async move { format!("{:?}", receiver.$recv().await) }));
                        "recv".into()
                    }
                    (18, _) => format!("polled unasked {:?}", tasks.get_mut(choice % 3).map(Task::poll)),
                    (19, (sender, receiver)) if choice % 2 == 0 => format!("clones {:?}", (senders.extend(sender), receivers.extend(receiver))),
                    (19, _) if choice % 4 == 1 => format!("sender dropped {:?}", senders.pop().map(drop)),
                    (19, _) => format!("receiver dropped {:?}", receivers.pop().map(drop)),
                    (20, (Some($sender), _)) if choice % 4 == 0 => format!("special {:?}", $special),
                    _ => String::new(),
                };
                if let Some(task) = started {
                    task.waker.wake_by_ref();
                    tasks.push(task);
                    tasks.sort_by_key(|task| task.number);
                }
                // Some cancellations come between a wake-up and its poll.
                if (step >= 22 || (step <= 7 && choice % 4 == 0)) && let Some(mut task) = any(&mut tasks, choice / 4) {
                    _ = (fault == Fault::LastPoll).then(|| task.poll());
                    seen += &format!(", {} cancelled", task.number);
                }
                let results = settle(&mut tasks);
                // Ours drops the messages with the last receiver.
                let gauges = receivers.first().map(|own| (own.len(), own.is_full(), own.sender_count(), own.receiver_count()));
                format!("{}: {seen} {results:?} {gauges:?} of {capacity:?}", $number)
            };
            Vec::from_iter((0..STEPS).map(step))
        }
    };
}

script!(flume, flume, send_async, recv_async, 0, true, |sender, number| sender
    .downgrade()
    .upgrade()
    .map(|_| number));
script!(our_flume, queue_compat::flume, send_async, recv_async, 0, true, |sender, number| sender
    .downgrade()
    .upgrade()
    .map(|_| number));
script!(async_channel, async_channel, send, recv, 1, false, |sender, number| match number % 4 {
    0 => Err(sender.close()),
    _ => Ok(sender.force_send(number).ok()),
});
script!(our_async_channel, queue_compat::async_channel, send, recv, 1, false, |sender, number| {
    match number % 4 {
        0 => Err(sender.close()),
        _ => Ok(sender.force_send(number).ok()),
    }
});

#[test]
fn the_flume_drop_in_agrees_with_flume() {
    assert_alike(|rng| flume(rng, Fault::None), |rng| our_flume(rng, Fault::None));
}

#[test]
fn the_async_channel_drop_in_agrees_with_async_channel() {
    assert_alike(|rng| async_channel(rng, Fault::None), |rng| our_async_channel(rng, Fault::None));
}

#[test]
fn a_planted_fault_is_found() {
    assert!(
        first_difference(|rng| flume(rng, Fault::None), |rng| our_flume(rng, Fault::LastPoll))
            .is_some()
    );
    let faulty = |rng| our_async_channel(rng, Fault::LastPoll);
    assert!(first_difference(|rng| async_channel(rng, Fault::None), faulty).is_some());
}
