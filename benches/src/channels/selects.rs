//! The rows for `select`, beside crossbeam's. Producers spread their items over several channels,
//! and one consumer selects among them all.

use crate::harness::{Harness, ours, peer};
use crate::threads::{Shape, flow};

const CAPACITY: usize = 64;

macro_rules! through {
    ($($module:ident)::+, $channels:expr, $producers:expr, $consume:expr) => {
        move |items| {
            let ends: (Vec<_>, Vec<_>) =
                (0..$channels).map(|_| $($module)::+::bounded::<u64>(CAPACITY)).unzip();
            let produce = |senders: &Vec<$($module)::+::Sender<u64>>, share: u64| {
                (0..share).zip(senders.iter().cycle()).for_each(|(n, to)| to.send(n).unwrap());
            };
            flow(Shape($producers, 1), items, ends, produce, $consume)
        }
    };
}

/// One `Select`, built once. A channel that has ended is removed.
macro_rules! with_a_list {
    ($($module:ident)::+) => {
        |receivers: &Vec<$($module)::+::Receiver<u64>>| {
            let (mut select, mut open, mut sum) = ($($module)::+::Select::new(), receivers.len(), 0);
            receivers.iter().for_each(|receiver| _ = select.recv(receiver));
            while open > 0 {
                let operation = select.select();
                let index = operation.index();
                match operation.recv(&receivers[index]) {
                    Ok(item) => sum += item,
                    Err(_) => (open, ()) = (open - 1, select.remove(index)),
                }
            }
            sum
        }
    };
}

/// `select!`, until a channel ends. By then all the items have been sent.
macro_rules! with_the_macro {
    ($($module:ident)::+, $($index:literal)+) => {
        |receivers: &Vec<$($module)::+::Receiver<u64>>| {
            use $($module)::+::select;
            let next = || select! { $(recv(receivers[$index]) -> item => item.ok(),)+ };
            std::iter::from_fn(next).chain(receivers.iter().flatten()).sum()
        }
    };
}

/// Each channel is fed by a thread of its own.
macro_rules! fed_apart {
    ($($module:ident)::+, $channels:expr, $capacity:expr) => {
        move |items| {
            let (senders, receivers): (Vec<_>, Vec<_>) =
                (0..$channels).map(|_| $($module)::+::bounded::<u64>($capacity)).unzip();
            let senders = std::sync::Mutex::new(senders);
            let produce = |(): &(), share: u64| {
                let own = senders.lock().unwrap().pop().unwrap();
                (0..share).for_each(|n| own.send(n).unwrap());
            };
            flow(Shape($channels, 1), items, ((), receivers), produce, with_a_list!($($module)::+))
        }
    };
}

pub fn run(harness: &mut Harness) {
    for capacity in [8, CAPACITY] {
        let contenders = vec![
            ours("Select", fed_apart!(queue_blocking::channel, 10, capacity)),
            peer("crossbeam", fed_apart!(crossbeam_channel, 10, capacity)),
        ];
        harness.row(&format!("select/fed-apart/10/cap{capacity}"), super::RUN, contenders);
    }
    for producers in [1, 4] {
        macro_rules! rows {
            ($channels:literal: $($index:literal)+) => {
                let contenders = vec![
                    ours("Select", through!(queue_blocking::channel, $channels, producers, with_a_list!(queue_blocking::channel))),
                    peer("crossbeam", through!(crossbeam_channel, $channels, producers, with_a_list!(crossbeam_channel))),
                ];
                harness.row(&format!("select/list/{}/{producers}x1", $channels), super::RUN, contenders);
                let contenders = vec![
                    ours("select!", through!(queue_blocking::channel, $channels, producers, with_the_macro!(queue_blocking::channel, $($index)+))),
                    peer("crossbeam", through!(crossbeam_channel, $channels, producers, with_the_macro!(crossbeam_channel, $($index)+))),
                ];
                harness.row(&format!("select/macro/{}/{producers}x1", $channels), super::RUN, contenders);
            };
        }
        rows!(2: 0 1);
        rows!(10: 0 1 2 3 4 5 6 7 8 9);
    }
}
