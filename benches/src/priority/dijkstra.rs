//! Shortest paths in a random graph. An operation is one node settled.

use super::Workload;
use super::keyed::{self, Keyed};
use super::kinds::{MinQueue, Std};
use crate::harness::{Contender, ours, peer, repeat};
use queue_pq::{ByKey, IndexedHeap};
use std::cmp::Reverse;
use std::hash::{BuildHasher, RandomState};
use testkit::Rng;

const UNREACHED: u64 = u64::MAX;

/// Passes start from different nodes, so that a branch predictor cannot learn a small graph.
const SOURCES: usize = 64;

pub struct Graph {
    /// Each node's edges, as target and length. One leads to the next node, so all are reachable.
    edges: Vec<[(u32, u32); 4]>,
    /// The sum of the distances from each source.
    answers: Vec<u64>,
}

impl Graph {
    pub fn random(nodes: usize) -> Self {
        let mut rng = Rng(1);
        let edges = Vec::from_iter((0..nodes).map(|node| {
            let targets =
                [(node + 1) % nodes, rng.below(nodes), rng.below(nodes), rng.below(nodes)];
            targets.map(|target| (target as u32, 1 + rng.below(1 << 20) as u32))
        }));
        let mut graph = Self { edges, answers: Vec::new() };
        let sources = SOURCES.min(super::FRESH_KEYS.div_ceil(nodes));
        graph.answers =
            (0..sources).map(|source| graph.with_duplicates::<Std<_>>(source)).collect();
        graph
    }

    /// Runs the search: `lower` queues a node or lowers its distance, and `next` pops the nearest.
    #[inline]
    fn search<Q>(
        &self,
        source: usize,
        mut queue: Q,
        mut lower: impl FnMut(&mut Q, u64, u32),
        next: impl Fn(&mut Q) -> Option<(u64, u32)>,
    ) -> u64 {
        let mut distances = vec![UNREACHED; self.edges.len()];
        distances[source] = 0;
        lower(&mut queue, 0, source as u32);
        while let Some((distance, node)) = next(&mut queue) {
            if distance > distances[node as usize] {
                continue;
            }
            for (target, length) in self.edges[node as usize] {
                let further = distance + u64::from(length);
                if further < distances[target as usize] {
                    distances[target as usize] = further;
                    lower(&mut queue, further, target);
                }
            }
        }
        distances.iter().sum()
    }

    fn with_duplicates<Q: MinQueue<(u64, u64)>>(&self, source: usize) -> u64 {
        let lower = |queue: &mut Q, distance, node: u32| queue.put((distance, node.into()));
        self.search(source, Q::default(), lower, |queue| {
            queue.take().map(|(d, node)| (d, node as u32))
        })
    }

    fn with_handles(&self, source: usize) -> u64 {
        let mut handles = vec![None; self.edges.len()];
        let heap = IndexedHeap::new_by(ByKey(|entry: &(u64, u32)| Reverse(entry.0)));
        let lower = |heap: &mut IndexedHeap<(u64, u32), _>, distance, node: u32| match handles
            [node as usize]
        {
            Some(handle) => assert!(heap.update(handle, |entry| entry.0 = distance)),
            None => handles[node as usize] = Some(heap.insert((distance, node))),
        };
        self.search(source, heap, lower, IndexedHeap::pop)
    }

    fn with_keys<Q: Keyed>(&self, source: usize) -> u64 {
        self.search(
            source,
            Q::default(),
            |queue, distance, node| queue.lower(node, distance),
            Q::take,
        )
    }

    fn time(&self, operations: u64, search: impl Fn(&Self, usize) -> u64) -> f64 {
        let mut sources = self.answers.iter().enumerate().cycle();
        repeat(operations, self.edges.len() as u64, || {
            let (source, answer) = sources.next().unwrap();
            assert_eq!(search(self, source), *answer, "wrong distances");
        })
    }

    pub fn contenders_with_handles(&self) -> Vec<Contender<'_>> {
        vec![
            ours("IndexedHeap", |n| self.time(n, Self::with_handles)),
            peer("priority-queue", |n| self.time(n, Self::with_keys::<keyed::Theirs<RandomState>>)),
        ]
    }

    pub fn contenders_with_keys<S: BuildHasher + Default>(&self) -> Vec<Contender<'_>> {
        vec![
            ours("KeyedHeap", |n| self.time(n, Self::with_keys::<keyed::Ours<S>>)),
            peer("priority-queue", |n| self.time(n, Self::with_keys::<keyed::Theirs<S>>)),
        ]
    }
}

impl Workload<(u64, u64)> for Graph {
    fn run<Q: MinQueue<(u64, u64)>>(&self, operations: u64) -> f64 {
        self.time(operations, Self::with_duplicates::<Q>)
    }
}
