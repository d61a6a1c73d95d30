//! Bursts in a new process, which has made no call of `set_biased_locking`.

use super::kinds::{Crossbeam, CrossfireArray, Kanal, Kind, Ours};
use crate::harness::{Harness, Work, nanos_each, ours, peer};
use crate::payload::sum_below;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, thread};

/// Names the contender that a new process is to run.
const CONTENDER: &str = "BENCH_FRESH";

/// About two milliseconds of ours.
const BURST: u64 = 400_000;
const PAUSE: Duration = Duration::from_millis(25);

/// Only the bursts that begin between these two times count.
const WARM_UP: Duration = Duration::from_secs(1);
const END: Duration = Duration::from_millis(1500);

pub fn run(harness: &mut Harness) {
    let row = |harness: &mut Harness, name, peers: &[&'static str]| {
        let mut contenders = vec![ours("channel", |_| in_a_new_process("channel"))];
        contenders.extend(peers.iter().map(|&name| peer(name, move |_| in_a_new_process(name))));
        harness.row(name, Work::Operations(1), contenders);
    };
    row(harness, "fresh/bursts", &["crossbeam", "crossfire", "kanal"]);
    row(harness, "fresh/bursts-against-steady", &["steady"]);
}

fn in_a_new_process(contender: &str) -> f64 {
    let output = Command::new(env::current_exe().unwrap()).env(CONTENDER, contender).output();
    String::from_utf8(output.unwrap().stdout).unwrap().trim().parse().expect("a time")
}

/// In such a process: its contender's nanoseconds for an item.
pub fn as_a_new_process() -> Option<f64> {
    Some(match env::var(CONTENDER).ok()?.as_str() {
        "channel" => bursts::<Ours>(PAUSE),
        "steady" => {
            queue_blocking::set_biased_locking(true);
            bursts::<Ours>(Duration::ZERO)
        }
        "crossbeam" => bursts::<Crossbeam>(PAUSE),
        "crossfire" => {
            crossfire::detect_backoff_cfg();
            bursts::<CrossfireArray>(PAUSE)
        }
        "kanal" => bursts::<Kanal>(PAUSE),
        other => panic!("no contender is called {other}"),
    })
}

/// A burst lasts from its first send to its last receive.
fn bursts<K: Kind<u64>>(pause: Duration) -> f64 {
    let ((sender, receiver), birth) = (K::open(Some(1024)), Instant::now());
    thread::scope(move |scope| {
        let consumer = scope.spawn(move || {
            let mut ends = Vec::new();
            while let Some(first) = K::recv(&receiver) {
                let rest: u64 = (1..BURST).map(|_| K::recv(&receiver).unwrap()).sum();
                assert_eq!(first + rest, sum_below(BURST), "wrong checksum");
                ends.push(birth.elapsed());
            }
            ends
        });
        let mut starts = Vec::new();
        while birth.elapsed() < END {
            starts.push(birth.elapsed());
            (0..BURST).for_each(|n| K::send(&sender, n));
            thread::sleep(pause);
        }
        drop(sender);
        let spans = starts.into_iter().zip(consumer.join().unwrap());
        let counted = spans.filter(|(start, _)| *start >= WARM_UP);
        let times = Vec::from_iter(counted.map(|(start, end)| end - start));
        nanos_each(times.iter().sum(), BURST * times.len() as u64)
    })
}
