//! The ratios that the project aims for.

use super::results::Line;

pub struct Target {
    pub name: &'static str,
    pub goal: f64,
    /// Whether the README repeats it.
    pub is_headline: bool,
    /// Whether it is the median of several runs.
    is_repeated: bool,
    /// A prefix of the rows' names, and a list of endings.
    rows: (&'static str, &'static [&'static str]),
    subject: Option<&'static str>,
    /// The best of these counts; if there are none, the best of all.
    peers: &'static [&'static str],
    /// Whether the worst row counts, and not the geometric mean.
    worst: bool,
}

const fn target(name: &'static str, goal: f64, prefix: &'static str) -> Target {
    Target {
        name,
        goal,
        is_headline: false,
        is_repeated: false,
        rows: (prefix, &[""]),
        subject: None,
        peers: &[],
        worst: false,
    }
}

impl Target {
    const fn over(self, endings: &'static [&'static str]) -> Self {
        Self { rows: (self.rows.0, endings), ..self }
    }

    const fn of(self, subject: &'static str) -> Self {
        Self { subject: Some(subject), ..self }
    }

    const fn against(self, peers: &'static [&'static str]) -> Self {
        Self { peers, ..self }
    }

    const fn headline(self) -> Self {
        Self { is_headline: true, ..self.repeated() }
    }

    const fn repeated(self) -> Self {
        Self { is_repeated: true, ..self }
    }

    const fn worst(self) -> Self {
        Self { worst: true, ..self }
    }

    /// `None` unless all its rows were run.
    pub fn measure(&self, lines: &[Line]) -> Option<f64> {
        let ratio = |ending| {
            let row = [self.rows.0, ending].concat();
            let is_subject = |line: &Line| self.subject.is_none_or(|name| name == line.subject);
            let line = lines.iter().find(|line| line.row == row && is_subject(line))?;
            let counts = |name: &str| self.peers.is_empty() || self.peers.contains(&name);
            line.peers.iter().find(|peer| counts(&peer.name)).map(|peer| peer.ratio)
        };
        let ratios = self.rows.1.iter().copied().map(ratio).collect::<Option<Vec<_>>>()?;
        if self.worst {
            ratios.into_iter().reduce(f64::min)
        } else {
            Some(ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64))
        }
    }
}

/// The rows that are run again and again.
pub fn repeated_rows() -> impl Iterator<Item = String> {
    let repeated = TARGETS.iter().filter(|target| target.is_repeated);
    repeated.flat_map(|Target { rows, .. }| rows.1.iter().map(|ending| [rows.0, ending].concat()))
}

const SHAPES: &[&str] = &["1x1", "4x1", "1x4", "4x4"];
const EVEN_SHAPES: &[&str] = &["1x1", "4x4"];
const BOUNDED: &[&str] =
    &["64/1x1", "64/4x1", "64/1x4", "64/4x4", "1024/1x1", "1024/4x1", "1024/1x4", "1024/4x4"];
#[rustfmt::skip]
const SMALL: &[&str] = &[
    "1/1x1", "1/4x1", "1/1x4", "1/4x4", "2/1x1", "2/4x1", "2/1x4", "2/4x4",
    "4/1x1", "4/4x1", "4/1x4", "4/4x4", "8/1x1", "8/4x1", "8/1x4", "8/4x4",
];
#[rustfmt::skip]
const PAYLOADS: &[&str] = &[
    "128-byte/cap256/1x1", "128-byte/cap256/4x1", "128-byte/cap256/1x4", "128-byte/cap256/4x4",
    "boxed/cap256/1x1", "boxed/cap256/4x1", "boxed/cap256/1x4", "boxed/cap256/4x4",
];
#[rustfmt::skip]
const CROWDS: &[&str] = &[
    "1/10x1", "1/1000x1", "1/10000x1", "1/1x10", "1/1x1000", "1/1x10000",
    "64/10x1", "64/1000x1", "64/10000x1", "64/1x10", "64/1x1000", "64/1x10000",
];
/// kanal is left out, since dropping its receiving future can lose a message.
const CANCEL_SAFE: &[&str] = &["async-channel", "crossfire", "flume", "tokio"];
const SELECTS: &[&str] = &["2/1x1", "4/1x1", "16/1x1", "2/4x1", "4/4x1", "16/4x1"];
const CROSSBEAM: &[&str] = &["crossbeam"];
const SMALL_FILL: &str = "array/fill-drain/u64/1000";
const SMALL_LINKED_FILL: &str = "linked/fill-drain/u64/1000";
const SMALL_SORT: &str = "pq/push-pop-all/u64/1000";
const LARGE_SORT: &str = "pq/push-pop-all/u64/4000000";
const PATTERNS: &[&str] =
    &["equal", "few-valued", "ascending", "descending", "organ-pipe", "sawtooth"];

#[rustfmt::skip]
pub const TARGETS: &[Target] = &[
    target("Bounded channel vs best peer, mean", 2.0, "bounded/cap").over(BOUNDED).headline(),
    target("Bounded channel vs best peer, worst cell", 1.0, "bounded/cap").over(BOUNDED).worst().headline(),
    target("1x1 at capacity 1024, cores far apart", 1.0, "bounded/cap1024/1x1 far"),
    target("Capacity 1 vs best peer, mean", 0.8, "bounded/cap1/").over(SHAPES).headline(),
    target("Capacities 1 to 8 vs best peer, mean", 1.3, "bounded/cap").over(SMALL).repeated(),
    target("Capacities 1 to 8 vs best peer, worst cell", 0.85, "bounded/cap").over(SMALL).worst(),
    target("Wide and boxed items vs best peer, mean", 1.5, "shapes/").over(PAYLOADS).repeated(),
    target("Wide and boxed items vs best peer, worst cell", 1.1, "shapes/").over(PAYLOADS).worst(),
    target("Batches of 64 vs best peer's single items", 8.0, "batch64/cap1024/").over(EVEN_SHAPES).worst().headline(),
    target("Open, one message, drop vs crossbeam", 0.9, "open/").over(&["unbounded", "cap1"]).against(CROSSBEAM).worst().repeated(),
    target("One CPU, capacity 1 vs best peer", 0.6, "one-cpu/cap1/1x1").repeated(),
    target("p99 latency vs crossbeam", 0.9, "latency/p99-at-").over(&["10kHz", "100kHz"]).against(CROSSBEAM).worst().repeated(),
    target("Request and reply vs crossbeam", 1.0, "latency/round-trip/cap").over(&["1", "64"]).against(CROSSBEAM).worst().repeated(),
    target("Consumer CPU at 1 kHz vs crossbeam", 1.0, "latency/cpu-at-1kHz").against(CROSSBEAM).repeated(),
    target("Busy machine, round trip vs crossbeam", 1.0, "busy/round-trip").against(CROSSBEAM).repeated(),
    target("Busy machine, 4x4 vs best peer", 1.0, "busy/cap64/4x4"),
    target("Unbounded channel vs best peer, mean", 1.2, "unbounded/").over(SHAPES).headline(),
    target("Rendezvous vs best peer, mean", 1.0, "rendezvous/").over(SHAPES),
    target("Select vs crossbeam", 1.2, "select/list/").over(SELECTS).worst(),
    target("select! vs crossbeam", 1.2, "select/macro/").over(SELECTS).worst(),
    target("Async vs async-channel", 1.5, "async/cap64/").over(EVEN_SHAPES).against(&["async-channel"]).worst().headline(),
    target("Async vs best cancel-safe peer", 1.2, "async/cap64/").over(EVEN_SHAPES).against(CANCEL_SAFE).worst(),
    target("Crowds of tasks, one thread, vs async-channel", 1.0, "crowd/single/cap").over(CROWDS).against(&["async-channel"]).worst().repeated(),
    target("Crowds of tasks, many threads, vs async-channel", 1.0, "crowd/multi/cap").over(CROWDS).against(&["async-channel"]).worst(),
    target("Single-lock queues vs mutex and condvars", 3.0, "single-lock/").over(&["array/4x4", "deque/4x4", "priority/4x4"]).worst().repeated(),
    target("WeightedQueue vs ArrayBlockingQueue", 0.8, "single-lock/weighted/").over(EVEN_SHAPES).worst().repeated(),
    target("MaskedQueue vs VecDeque", 1.3, SMALL_FILL).of("MaskedQueue").headline(),
    target("RingQueue vs VecDeque", 0.95, SMALL_FILL).of("RingQueue"),
    target("SpareSlotQueue vs VecDeque", 0.95, SMALL_FILL).of("SpareSlotQueue"),
    target("ArrayDeque vs VecDeque", 0.95, SMALL_FILL).of("ArrayDeque"),
    target("LinkedQueue vs LinkedList", 2.5, SMALL_LINKED_FILL).of("LinkedQueue"),
    target("LinkedDeque vs LinkedList", 2.5, SMALL_LINKED_FILL).of("LinkedDeque"),
    target("Slices of 4 KiB vs plain copy", 1.0 / 1.5, "array/copy-4KiB/u64/1000").of("RingQueue").against(&["plain copy"]),
    target("Heap, 1,000 items, vs std and dary_heap", 1.0, SMALL_SORT).of("Heap").against(&["std", "dary_heap"]).repeated(),
    target("Heap, 4,000,000 items, vs std and dary_heap", 1.3, LARGE_SORT).of("Heap").against(&["std", "dary_heap"]),
    target("QuickHeap, 1,000 items, vs std", 0.9, SMALL_SORT).of("QuickHeap").against(&["std"]),
    target("QuickHeap, 4,000,000 items, vs std", 5.0, LARGE_SORT).of("QuickHeap").against(&["std"]).headline(),
    target("QuickHeap, worst pattern, vs std", 0.5, "pq/pattern/").over(PATTERNS).of("QuickHeap").against(&["std"]).worst(),
    target("MinMaxHeap vs min-max-heap", 1.2, "pq/min-max/").over(&["1000", "1000000"]).worst(),
    target("IndexedHeap Dijkstra vs priority-queue", 1.5, "pq/dijkstra-handles/").over(&["1000", "100000", "4000000"]).worst(),
    target("Lock-free queue vs SegQueue", 0.4, "lock-free/throughput/").over(EVEN_SHAPES).against(&["SegQueue"]).worst().headline(),
];
