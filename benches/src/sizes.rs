//! The bytes that a channel or a keyed heap holds, as rows of samples like the timed ones.

use priority_queue::PriorityQueue;
use queue_pq::KeyedHeap;
use std::io::{self, Write};
use std::{env, fs};
use testkit::measure;

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

const BURST: u64 = 100_000;

/// Each row's name, bound, and how many messages are sent and then received.
const ROWS: [(&str, Option<usize>, u64, u64); 4] = [
    ("bytes/unbounded/new", None, 0, 0),
    ("bytes/unbounded/one-message", None, 1, 0),
    ("bytes/unbounded/after-a-burst", None, BURST, BURST),
    ("bytes/cap1/new", Some(1), 0, 0),
];

fn main() -> io::Result<()> {
    let filters = env::var("BENCH_FILTER").unwrap_or_default();
    let mut out: Box<dyn Write> = match env::var_os("BENCH_SAMPLES") {
        Some(path) => Box::new(fs::File::options().append(true).open(path)?),
        None => Box::new(io::stdout()),
    };
    for (row, bound, sent, received) in ROWS {
        macro_rules! sample {
            ($name:literal, $role:literal, $($module:ident)::+) => {
                let mut kept = None;
                let usage = measure(|| {
                    let channel = bound.map_or_else($($module)::+::unbounded, $($module)::+::bounded);
                    let (sender, receiver) = kept.insert(channel);
                    (0..sent).for_each(|message| sender.send(message).unwrap());
                    (0..received).for_each(|message| assert_eq!(receiver.recv(), Ok(message)));
                });
                writeln!(out, "{row}\t{}\t{}\t{}", $name, $role, usage.held)?;
            };
        }
        if filters.split(',').any(|filter| row.contains(filter)) {
            sample!("channel", "ours", queue_blocking::channel);
            sample!("crossbeam", "peer", crossbeam_channel);
            sample!("flume", "peer", flume);
            sample!("kanal", "peer", kanal);
        }
    }
    for len in [1000_u32, 30_000, 1_000_000] {
        let row = format!("bytes/keyed/{len}");
        if filters.split(',').any(|filter| row.contains(filter)) {
            let (mut ours, mut theirs) = (KeyedHeap::new(), PriorityQueue::new());
            let held = measure(|| (0..len).for_each(|n| _ = ours.insert(n, u64::from(n)))).held;
            writeln!(out, "{row}\tKeyedHeap\tours\t{held}")?;
            let held = measure(|| (0..len).for_each(|n| _ = theirs.push(n, u64::from(n)))).held;
            writeln!(out, "{row}\tpriority-queue\tpeer\t{held}")?;
        }
    }
    Ok(())
}
