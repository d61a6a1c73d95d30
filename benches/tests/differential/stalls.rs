//! Futures and streams that stall, are polled for no reason, and are dropped. No executor settles them:
//! the script polls the same ones on both channels, so each result must agree. And whatever could end on
//! the original and has been woken there, must have been woken here too.

use crate::{SCRIPTS, STEPS, Task};
use futures_core::Stream;
use std::collections::HashSet;
use std::future::poll_fn;
use std::pin::pin;
use testkit::Rng;

type Call = Task<String>;

trait Channel {
    /// flume lists a receive that has once been woken again at each poll, and takes one more message past
    /// its bound for each entry. The drop-in lists it once, so the scripts spare flume such polls.
    const LISTS_TWICE: bool;

    fn open(capacity: Option<usize>) -> Self;
    fn send(&self, number: usize) -> Call;
    fn recv(&self, number: usize) -> Call;
    fn next(&self, number: usize) -> Call;
    fn try_send(&self, number: usize) -> String;
    fn try_recv(&self) -> String;
    fn len(&self) -> usize;
}

macro_rules! channel {
    ($name:ident, $($module:ident)::+, $send:ident, $recv:ident, $stream:path, $lists_twice:literal) => {
        struct $name($($module)::+::Sender<usize>, $($module)::+::Receiver<usize>);

        impl Channel for $name {
            const LISTS_TWICE: bool = $lists_twice;

            fn open(capacity: Option<usize>) -> Self {
                let (sender, receiver) = capacity.map_or_else($($module)::+::unbounded, $($module)::+::bounded);
                Self(sender, receiver)
            }

            fn send(&self, number: usize) -> Call {
                let sender = self.0.clone();
                Task::new(number, async move { format!("sent {:?}", sender.$send(number).await) })
            }

            fn recv(&self, number: usize) -> Call {
                let receiver = self.1.clone();
                Task::new(number, async move { format!("got {:?}", receiver.$recv().await) })
            }

            fn next(&self, number: usize) -> Call {
                let stream = $stream(self.1.clone());
                Task::new(number, async move {
                    let mut stream = pin!(stream);
                    format!("got {:?}", poll_fn(|cx| stream.as_mut().poll_next(cx)).await)
                })
            }

            fn try_send(&self, number: usize) -> String {
                format!("{:?}", self.0.try_send(number))
            }

            fn try_recv(&self) -> String {
                format!("{:?}", self.1.try_recv())
            }

            fn len(&self) -> usize {
                self.1.len()
            }
        }
    };
}

channel!(Flume, flume, send_async, recv_async, flume::Receiver::into_stream, true);
channel!(
    OurFlume,
    queue_compat::flume,
    send_async,
    recv_async,
    queue_compat::flume::Receiver::into_stream,
    false
);
channel!(AsyncChannel, async_channel, send, recv, std::convert::identity, false);
channel!(OurAsyncChannel, queue_compat::async_channel, send, recv, std::convert::identity, false);

/// Runs one script on both, and describes the first step at which they part.
fn compare<A: Channel, B: Channel>(mut rng: Rng, least_capacity: usize) -> Result<(), String> {
    let capacity = Some(least_capacity + rng.below(4)).filter(|capacity| *capacity < 3);
    let (original, ours) = (A::open(capacity), B::open(capacity));
    let (mut calls, mut log) = (Vec::<[Call; 2]>::new(), format!("capacity {capacity:?}\n"));
    let mut once_woken = HashSet::new();
    for number in 0..STEPS {
        let (step, mut place) = (rng.below(16), rng.below(1000) % calls.len().max(1));
        let begun = match step {
            0..=2 => Some([original.send(number), ours.send(number)]),
            3..=5 => Some([original.recv(number), ours.recv(number)]),
            6 => Some([original.next(number), ours.next(number)]),
            _ => None,
        };
        if let Some(pair) = begun {
            place = calls.len();
            calls.push(pair);
        }
        let seen = match step {
            7 | 8 => [original.try_send(number), ours.try_send(number)],
            9 | 10 => [original.try_recv(), ours.try_recv()],
            _ if calls.is_empty() => continue,
            11 => calls.remove(place).map(|call| format!("dropped {}", call.number)),
            _ => {
                let call = &calls[place][0];
                if call.is_woken() && call.number != number {
                    once_woken.insert(call.number);
                } else if A::LISTS_TWICE && once_woken.contains(&call.number) {
                    continue;
                }
                let polls = calls[place].each_mut().map(|call| (call.number, call.poll()));
                if polls[0].1.is_ready() {
                    calls.remove(place);
                }
                polls.map(|poll| format!("{poll:?}"))
            }
        };
        log += &format!("{number}, of kind {step}: {seen:?}\n");
        if seen[0] != seen[1] || original.len() != ours.len() {
            return Err(log);
        }
    }
    // Some stall for good. The others run whenever they are woken.
    let stalls = Vec::from_iter(calls.iter().map(|_| rng.below(3) == 0));
    let (theirs, own): (Vec<_>, Vec<_>) = calls.into_iter().map(|[a, b]| (a, b)).unzip();
    let ended = [theirs, own].map(|calls| run_the_live_ones(calls, &stalls));
    if ended[1] < ended[0] {
        Err(format!("{log}with {stalls:?} stalled, so many end: {ended:?}"))
    } else {
        Ok(())
    }
}

/// Returns how many end.
fn run_the_live_ones(calls: Vec<Call>, stalls: &[bool]) -> usize {
    let mut calls = Vec::from_iter(calls.into_iter().zip(stalls));
    let before = calls.len();
    while let Some(place) = calls.iter().position(|(call, stalls)| call.is_woken() && !**stalls) {
        if calls[place].0.poll().is_ready() {
            calls.remove(place);
        }
    }
    before - calls.len()
}

fn assert_alike<A: Channel, B: Channel>(least_capacity: usize) {
    let failures = Vec::from_iter(
        (0..4 * SCRIPTS).filter_map(|seed| compare::<A, B>(Rng(seed), least_capacity).err()),
    );
    let shortest = failures.iter().min_by_key(|log| log.len());
    assert!(
        failures.is_empty(),
        "{} scripts differ, such as:\n{}",
        failures.len(),
        shortest.unwrap()
    );
}

#[test]
fn what_ends_on_flume_ends_on_its_drop_in() {
    assert_alike::<Flume, OurFlume>(0);
}

#[test]
fn what_ends_on_async_channel_ends_on_its_drop_in() {
    assert_alike::<AsyncChannel, OurAsyncChannel>(1);
}

#[test]
fn the_scripts_tell_two_channels_apart() {
    assert!((0..SCRIPTS).any(|seed| compare::<Flume, OurAsyncChannel>(Rng(seed), 1).is_err()));
}
