//! The ratios that the project aims for.

use super::results::{Line, Peer, geometric_mean};

pub struct Target {
    pub name: &'static str,
    pub goal: f64,
    /// Whether it is the median of several runs.
    is_repeated: bool,
    /// A prefix of the rows' names, and lists of parts that follow it in every combination.
    rows: (&'static str, &'static [&'static [&'static str]]),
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
        is_repeated: false,
        rows: (prefix, &[]),
        subject: None,
        peers: &[],
        worst: false,
    }
}

impl Target {
    const fn over(self, parts: &'static [&'static [&'static str]]) -> Self {
        Self { rows: (self.rows.0, parts), ..self }
    }

    const fn of(self, subject: &'static str) -> Self {
        Self { subject: Some(subject), ..self }
    }

    const fn against(self, peers: &'static [&'static str]) -> Self {
        Self { peers, ..self }
    }

    const fn repeated(self) -> Self {
        Self { is_repeated: true, ..self }
    }

    const fn worst(self) -> Self {
        Self { worst: true, ..self }
    }

    fn rows(&self) -> Vec<String> {
        self.rows.1.iter().fold(vec![self.rows.0.to_owned()], |rows, parts| {
            rows.iter()
                .flat_map(|row| parts.iter().map(move |part| [row, *part].concat()))
                .collect()
        })
    }

    /// Each row's line, and the peer that counts in it. `None` unless all the rows were run.
    fn cells<'a>(&self, lines: &'a [Line]) -> Option<Vec<(&'a Line, &'a Peer)>> {
        let cell = |row: String| {
            let is_subject = |line: &Line| self.subject.is_none_or(|name| name == line.subject);
            let line = lines.iter().find(|line| line.row == row && is_subject(line))?;
            let counts = |name: &str| self.peers.is_empty() || self.peers.contains(&name);
            Some((line, line.peers.iter().find(|peer| counts(&peer.name))?))
        };
        self.rows().into_iter().map(cell).collect()
    }

    pub fn measure(&self, lines: &[Line]) -> Option<f64> {
        let ratios = self.cells(lines)?.into_iter().map(|(_, peer)| peer.ratio);
        if self.worst { ratios.reduce(f64::min) } else { Some(geometric_mean(ratios)) }
    }
}

/// The rows that are run again and again, beside those of the headlines.
pub fn repeated_rows() -> impl Iterator<Item = String> {
    TARGETS.iter().filter(|target| target.is_repeated).flat_map(Target::rows)
}

type Parts = &'static [&'static [&'static str]];

const SHAPES: &[&str] = &["1x1", "4x1", "1x4", "4x4"];
const EVEN_SHAPES: &[&str] = &["1x1", "4x4"];
const SCHEDULERS: &[&str] = &["multi/", "single/"];
const BOUNDED: Parts = &[&["64/", "1024/"], SHAPES];
const SMALL: Parts = &[&["1/", "2/", "8/"], SHAPES];
const PAYLOADS: Parts = &[&["128-byte/cap256/", "boxed/cap256/"], SHAPES];
const FEW_TASKS: Parts = &[SCHEDULERS, &["cap64/", "cap1024/"], SHAPES];
const CROWDS: Parts =
    &[&["1/", "64/"], &["10x1", "1000x1", "10000x1", "1x10", "1x1000", "1x10000"]];
const DROP_INS: Parts =
    &[SCHEDULERS, &["cap1/", "cap64/", "unbounded/"], &["1x1", "4x1", "1000x1"]];
#[rustfmt::skip]
const SERVICES: Parts = &[SCHEDULERS, &[
    "mesh-200", "mesh-1000", "selecting-200", "selecting-1000", "calls-12", "calls-64",
    "stages-30", "stages-200", "fan-in-60", "fan-in-150", "sessions-20", "sessions-1000",
]];
const WAIT_FREE: Parts = &[&["single/", "slices/"], &["cap16", "cap1000", "cap65536"]];
const SHARED_ARRAY: Parts = &[&["cap16/", "cap1000/"], SHAPES];
const KEYED: Parts =
    &[&["mixed/", "dijkstra/"], &["sip/", "multiply/"], &["1000", "30000", "1000000"]];
const SELECTS: Parts = &[&["2/", "10/"], &["1x1", "4x1"]];
const BURSTS: Parts = &[&["10", "100", "1000", "3000"]];
const CROSSBEAM: &[&str] = &["crossbeam"];
const SMALL_FILL: &str = "array/fill-drain/u64/1000";
const SMALL_LINKED_FILL: &str = "linked/fill-drain/u64/1000";
const SMALL_SORT: &str = "pq/push-pop-all/u64/1000";
const LARGE_SORT: &str = "pq/push-pop-all/u64/4000000";
const PATTERNS: Parts =
    &[&["equal", "few-valued", "ascending", "descending", "organ-pipe", "sawtooth"]];

#[rustfmt::skip]
pub const TARGETS: &[Target] = &[
    target("Services, mean", 0.9, "services/").over(SERVICES),
    target("Services, worst cell", 0.5, "services/").over(SERVICES).worst(),
    target("Services vs tokio, worst cell", 1.0, "services/").over(SERVICES).against(&["tokio"]).worst(),
    target("Services, tokio drop-in vs tokio, mean", 1.2, "services/tokio/").over(SERVICES),
    target("Services, tokio drop-in vs tokio, worst cell", 0.9, "services/tokio/").over(SERVICES).worst(),
    target("Services, flume drop-in vs flume, mean", 1.3, "services/flume/").over(SERVICES),
    target("Services, flume drop-in vs flume, worst cell", 0.9, "services/flume/").over(SERVICES).worst(),
    target("Services, async-channel drop-in vs async-channel, mean", 1.8, "services/async-channel/").over(SERVICES),
    target("Services, async-channel drop-in vs async-channel, worst cell", 0.9, "services/async-channel/").over(SERVICES).worst(),
    target("Thread pool with replies vs crossbeam, mean", 1.0, "pool/").over(&[&["1x2", "6x3"]]).against(CROSSBEAM).repeated(),
    target("Many mailboxes vs flume, mean", 1.0, "mailboxes/").over(&[&["2000", "10000"]]).against(&["flume"]).repeated(),
    target("Uncontended single lock vs a monitor, mean", 0.7, "uncontended/").over(&[&["array/", "deque/", "priority/", "weighted/"], &["1", "100"]]).repeated(),
    target("Late wake-ups vs crossbeam, worst cell", 1.0, "late-wake-ups/cap").over(&[&["1", "8", "64", "1024"]]).worst().against(CROSSBEAM).repeated(),
    target("Select over channels fed apart vs crossbeam, mean", 1.0, "select/fed-apart/10/cap").over(&[&["8", "64"]]).repeated(),
    target("Bounded channel, mean", 3.0, "bounded/cap").over(BOUNDED),
    target("Bounded channel, worst cell", 1.5, "bounded/cap").over(BOUNDED).worst(),
    target("1x1 at capacity 1024, cores far apart", 1.5, "bounded/cap1024/1x1 far"),
    target("Unbounded channel, mean", 4.0, "unbounded/").over(&[SHAPES]),
    target("Unbounded channel with a warm allocator, mean", 2.0, "unbounded/warm/").over(&[SHAPES]).repeated(),
    target("Capacities 1 to 8, mean", 1.5, "bounded/cap").over(SMALL),
    target("Capacities 1 to 8, worst cell", 0.85, "bounded/cap").over(SMALL).worst(),
    target("128-byte and boxed items, mean", 1.5, "shapes/").over(PAYLOADS),
    target("128-byte and boxed items, worst cell", 1.0, "shapes/").over(PAYLOADS).worst(),
    target("Batches of 64 vs single items, mean", 8.0, "batch64/cap1024/").over(&[EVEN_SHAPES]),
    target("Few tasks, mean", 2.0, "async/").over(FEW_TASKS),
    target("Few tasks, worst cell", 1.0, "async/").over(FEW_TASKS).worst(),
    target("tokio drop-in vs tokio, mean", 2.0, "drop-in/tokio/").over(DROP_INS),
    target("tokio drop-in vs tokio, worst cell", 1.0, "drop-in/tokio/").over(DROP_INS).worst(),
    target("flume drop-in vs flume, mean", 2.0, "drop-in/flume/").over(DROP_INS),
    target("flume drop-in vs flume, worst cell", 1.0, "drop-in/flume/").over(DROP_INS).worst(),
    target("async-channel drop-in vs async-channel, mean", 2.0, "drop-in/async-channel/").over(DROP_INS),
    target("async-channel drop-in vs async-channel, worst cell", 1.0, "drop-in/async-channel/").over(DROP_INS).worst(),
    target("Bias off, mean", 0.9, "bias-off/cap").over(&[&["64/", "1024/"], EVEN_SHAPES]),
    target("Pipeline with 200 ns of work an item", 1.0, "pipeline/200ns-an-item").of("channel"),
    target("Empty try_recv vs crossbeam", 2.0, "empty-try-recv/").over(&[&["cap64", "unbounded"]]).worst().against(CROSSBEAM),
    target("Bursts vs crossbeam, mean", 1.2, "bursts/").over(BURSTS).against(CROSSBEAM),
    target("Bursts vs crossbeam, worst cell", 0.9, "bursts/").over(BURSTS).worst().against(CROSSBEAM),
    target("Open, one message, drop vs crossbeam", 1.5, "open/").over(&[&["unbounded", "cap1"]]).against(CROSSBEAM).worst().repeated(),
    target("One CPU, capacity 1", 0.6, "one-cpu/cap1/1x1"),
    target("p99 latency vs crossbeam", 0.9, "latency/p99-at-").over(&[&["10kHz", "100kHz"]]).against(CROSSBEAM).worst(),
    target("Request and reply vs crossbeam", 1.0, "latency/round-trip/cap").over(&[&["1", "64"]]).against(CROSSBEAM).worst().repeated(),
    target("Consumer CPU at 1 kHz vs crossbeam", 1.0, "latency/cpu-at-1kHz").against(CROSSBEAM),
    target("Busy machine, round trip vs crossbeam", 1.0, "busy/round-trip").against(CROSSBEAM),
    target("Busy machine, 4x4", 1.0, "busy/cap64/4x4"),
    target("Rendezvous, mean", 1.0, "rendezvous/").over(&[SHAPES]),
    target("Select vs crossbeam, worst cell", 1.0, "select/list/").over(SELECTS).worst(),
    target("select! vs crossbeam, worst cell", 1.0, "select/macro/").over(SELECTS).worst(),
    target("Crowds of tasks, one thread, mean", 0.8, "crowd/single/cap").over(CROWDS),
    target("Crowds of tasks, one thread, worst cell", 0.5, "crowd/single/cap").over(CROWDS).worst(),
    target("Crowds of tasks, many threads, mean", 0.8, "crowd/multi/cap").over(CROWDS),
    target("Crowds of tasks, many threads, worst cell", 0.5, "crowd/multi/cap").over(CROWDS).worst(),
    target("Single-lock queues vs mutex and condvars", 3.0, "single-lock/").over(&[&["array/4x4", "deque/4x4", "priority/4x4", "weighted/4x4"]]).worst(),
    target("MaskedQueue vs VecDeque", 1.3, SMALL_FILL).of("MaskedQueue"),
    target("RingQueue vs VecDeque", 0.95, SMALL_FILL).of("RingQueue"),
    target("SpareSlotQueue vs VecDeque", 0.95, SMALL_FILL).of("SpareSlotQueue"),
    target("ArrayDeque vs VecDeque", 0.95, SMALL_FILL).of("ArrayDeque"),
    target("LinkedQueue vs LinkedList", 2.5, SMALL_LINKED_FILL).of("LinkedQueue"),
    target("LinkedDeque vs LinkedList", 2.5, SMALL_LINKED_FILL).of("LinkedDeque"),
    target("Slices of 4 KiB vs plain copy", 1.0 / 1.5, "array/copy-4KiB/u64/1000").of("RingQueue").against(&["plain copy"]),
    target("Heap, 1,000 items, vs std and dary_heap", 1.0, SMALL_SORT).of("Heap").against(&["std", "dary_heap"]),
    target("Heap, 4,000,000 items, vs std and dary_heap", 1.3, LARGE_SORT).of("Heap").against(&["std", "dary_heap"]),
    target("QuickHeap, 1,000 items, vs std", 0.9, SMALL_SORT).of("QuickHeap").against(&["std"]),
    target("QuickHeap, 4,000,000 items", 5.0, LARGE_SORT).of("QuickHeap"),
    target("QuickHeap, worst pattern, vs std", 0.5, "pq/pattern/").over(PATTERNS).of("QuickHeap").against(&["std"]).worst(),
    target("MinMaxHeap vs min-max-heap", 1.2, "pq/min-max/").over(&[&["1000", "1000000"]]).worst(),
    target("IndexedHeap Dijkstra vs priority-queue", 1.5, "pq/dijkstra-handles/").over(&[&["1000", "100000", "4000000"]]).worst(),
    target("Lock-free queue, mean", 0.4, "lock-free/throughput/").over(&[EVEN_SHAPES]),
    target("spsc vs rtrb, mean", 1.1, "realtime/spsc/").over(WAIT_FREE),
    target("spsc vs rtrb, worst cell", 0.9, "realtime/spsc/").over(WAIT_FREE).worst(),
    target("ConcurrentArrayQueue vs ArrayQueue, mean", 1.2, "realtime/array/").over(SHARED_ARRAY),
    target("ConcurrentArrayQueue vs ArrayQueue, worst cell", 0.6, "realtime/array/").over(SHARED_ARRAY).worst(),
    target("KeyedHeap vs priority-queue, mean", 1.3, "keyed/").over(KEYED),
    target("KeyedHeap vs priority-queue, worst cell", 1.0, "keyed/").over(KEYED).worst(),
];
