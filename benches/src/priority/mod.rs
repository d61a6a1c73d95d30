//! The rows for priority queues. All give the least key first.

mod dijkstra;
mod keyed;
mod kinds;
mod min_max;

use crate::harness::{Contender, Harness, Work, ours, peer, repeat};
use dijkstra::Graph;
use kinds::{Dary, Key, MinQueue, Ours, Quick, Std};
use std::hash::{BuildHasher, BuildHasherDefault, RandomState};
use std::hint::black_box;
use testkit::{KEY_PATTERNS, Rng};

const RUN: Work = Work::millis(10);

/// Small queues cycle through this many keys, more than a branch predictor can learn.
const FRESH_KEYS: usize = 1 << 18;

trait Workload<K> {
    /// Nanoseconds for each push and pop, over at least that many.
    fn run<Q: MinQueue<K>>(&self, operations: u64) -> f64;
}

/// Pushes `len` keys to a new queue, then pops them all.
struct PushPopAll {
    numbers: Vec<u64>,
    len: usize,
}

impl<K: Key> Workload<K> for PushPopAll {
    fn run<Q: MinQueue<K>>(&self, operations: u64) -> f64 {
        let passes = (operations as usize).div_ceil(self.len);
        // Keys are made before the clock starts, and dropped after it stops.
        let keys =
            self.numbers.iter().cycle().take(passes * self.len).map(|&number| K::new(number));
        let mut keys = Vec::from_iter(keys);
        let expected = keys.iter().map(K::number).fold(0, u64::wrapping_add);
        let mut chunks = keys.chunks_mut(self.len);
        let nanos = repeat(operations, self.len as u64, || {
            let (mut queue, chunk) = (Q::default(), chunks.next().unwrap());
            chunk.iter_mut().for_each(|key| queue.put(std::mem::take(key)));
            chunk.iter_mut().for_each(|key| *key = queue.take().unwrap());
        });
        assert!(keys.chunks(self.len).all(<[K]>::is_sorted), "wrong order");
        assert_eq!(
            keys.iter().map(K::number).fold(0, u64::wrapping_add),
            expected,
            "wrong checksum"
        );
        nanos
    }
}

/// The hold model of event simulation: pops the least of `len` keys, and pushes it back later.
struct Hold(usize);

impl<K: Key> Workload<K> for Hold {
    fn run<Q: MinQueue<K>>(&self, operations: u64) -> f64 {
        let (mut queue, mut rng, mut last) = (Q::default(), Rng(1), 0);
        (0..self.0).for_each(|_| queue.put(K::new(rng.bits() >> 24)));
        // At least one turnover, so that a lazy queue pays for the work that it put off.
        repeat(operations, self.0 as u64, || {
            for _ in 0..self.0 {
                let mut key = queue.take().unwrap();
                assert!(last <= key.number(), "wrong order");
                last = key.number();
                key.set(last + (rng.bits() >> 24));
                queue.put(key);
            }
            black_box(&mut queue);
        })
    }
}

fn contenders<K: Key>(workload: &impl Workload<K>) -> Vec<Contender<'_>> {
    vec![
        ours("QuickHeap", |n| workload.run::<Quick<K>>(n)),
        ours("Heap", |n| workload.run::<Ours<K>>(n)),
        peer("std", |n| workload.run::<Std<K>>(n)),
        peer("dary_heap", |n| workload.run::<Dary<K>>(n)),
    ]
}

/// With the record holder too, if the build has the SIMD instructions that it needs.
fn integer_contenders(workload: &impl Workload<u64>) -> Vec<Contender<'_>> {
    #[cfg(target_feature = "avx2")]
    let record = Some(peer("quickheap", |n| workload.run::<quickheap::SimdQuickHeap<u64>>(n)));
    #[cfg(not(target_feature = "avx2"))]
    let record = None;
    contenders(workload).into_iter().chain(record).collect()
}

/// Calibrating would repeat the long runs for nothing.
fn work_for(len: usize) -> Work {
    if len > FRESH_KEYS { Work::Operations(len as u64) } else { RUN }
}

fn for_each_key<W>(harness: &mut Harness, name: &str, len: usize, workload: &W)
where
    W: Workload<u64> + Workload<(u64, u64)> + Workload<String>,
{
    let work = work_for(len);
    harness.row(&format!("pq/{name}/u64/{len}"), work, integer_contenders(workload));
    harness.row(&format!("pq/{name}/pair/{len}"), work, contenders::<(u64, u64)>(workload));
    harness.row(&format!("pq/{name}/String/{len}"), work, contenders::<String>(workload));
}

fn by_key<S: BuildHasher + Default + 'static>(harness: &mut Harness, hasher: &str) {
    for len in [1000, 30_000, 1_000_000] {
        harness.row(&format!("keyed/mixed/{hasher}/{len}"), RUN, keyed::contenders::<S>(len));
        let name = format!("keyed/dijkstra/{hasher}/{len}");
        if harness.wants(&name) {
            harness.row(&name, work_for(len), Graph::random(len).contenders_with_keys::<S>());
        }
    }
}

pub fn run(harness: &mut Harness) {
    min_max::run(harness);
    for len in [1000, 100_000, 4_000_000] {
        let mut rng = Rng(1);
        let numbers = Vec::from_iter((0..len.max(FRESH_KEYS)).map(|_| rng.bits()));
        for_each_key(harness, "push-pop-all", len, &PushPopAll { numbers, len });
        for_each_key(harness, "hold", len, &Hold(len));

        let names = [format!("pq/dijkstra/{len}"), format!("pq/dijkstra-handles/{len}")];
        if names.iter().any(|name| harness.wants(name)) {
            let graph = Graph::random(len);
            harness.row(&names[0], work_for(len), contenders(&graph));
            harness.row(&names[1], work_for(len), graph.contenders_with_handles());
        }
    }
    by_key::<RandomState>(harness, "sip");
    by_key::<BuildHasherDefault<keyed::Multiply>>(harness, "multiply");
    for (name, key) in &KEY_PATTERNS[1..] {
        let len = 1_000_000;
        let workload =
            PushPopAll { numbers: (0..len).map(|n| key(n, len)).collect(), len: len as usize };
        harness.row(
            &format!("pq/pattern/{name}"),
            Work::Operations(len),
            contenders::<u64>(&workload),
        );
    }
}
