//! Heaps that are addressed by key, each with the same hasher.

use crate::harness::{Contender, nanos_each, ours, peer};
use priority_queue::PriorityQueue;
use queue_pq::{KeyedHeap, Min};
use std::cmp::Reverse;
use std::hash::{BuildHasher, Hasher};
use std::hint::black_box;
use std::time::Instant;
use testkit::Rng;

pub type Ours<S> = KeyedHeap<u32, u64, Min, S>;
pub type Theirs<S> = PriorityQueue<u32, Reverse<u64>, S>;

/// One multiplication, as the fast hashers for integers do.
#[derive(Default)]
pub struct Multiply(u64);

impl Hasher for Multiply {
    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.write_u32((*byte).into()));
    }

    #[inline]
    fn write_u32(&mut self, word: u32) {
        self.0 = self.0.wrapping_add(word.into()).wrapping_mul(0xf135_7aea_2e62_a9c5);
    }
}

/// The least priority leaves first.
pub trait Keyed: Default {
    fn set(&mut self, key: u32, priority: u64);
    fn lower(&mut self, key: u32, priority: u64);
    fn delete(&mut self, key: u32) -> bool;
    fn take(&mut self) -> Option<(u64, u32)>;
}

impl<S: BuildHasher + Default> Keyed for Ours<S> {
    fn set(&mut self, key: u32, priority: u64) {
        self.insert(key, priority);
    }

    fn lower(&mut self, key: u32, priority: u64) {
        self.promote(key, priority);
    }

    fn delete(&mut self, key: u32) -> bool {
        self.remove(&key).is_some()
    }

    fn take(&mut self) -> Option<(u64, u32)> {
        self.pop().map(|(key, priority)| (priority, key))
    }
}

impl<S: BuildHasher + Default> Keyed for Theirs<S> {
    fn set(&mut self, key: u32, priority: u64) {
        self.push(key, Reverse(priority));
    }

    fn lower(&mut self, key: u32, priority: u64) {
        self.push_increase(key, Reverse(priority));
    }

    fn delete(&mut self, key: u32) -> bool {
        self.remove(&key).is_some()
    }

    fn take(&mut self) -> Option<(u64, u32)> {
        self.pop().map(|(key, priority)| (priority.0, key))
    }
}

/// Of every eight calls, five set a random key, two remove one, and one pops. That keeps about `len`
/// keys in the heap, which lives on from round to round.
fn mixed<Q: Keyed>(len: usize) -> impl FnMut(u64) -> f64 {
    let (mut kept, mut rng, mut now) = (None, Rng(1), 0);
    move |operations| {
        let heap = kept.get_or_insert_with(|| {
            let mut heap = Q::default();
            (0..len).for_each(|_| heap.set(rng.below(2 * len) as u32, rng.bits() >> 32));
            heap
        });
        let start = Instant::now();
        for _ in 0..operations {
            let bits = rng.bits();
            let key = (((bits >> 32) * 2 * len as u64) >> 32) as u32;
            match bits % 8 {
                0..5 => heap.set(key, now + u64::from(bits as u32)),
                5 | 6 => _ = black_box(heap.delete(key)),
                _ => now = heap.take().expect("the heap ran empty").0,
            }
        }
        nanos_each(start.elapsed(), operations)
    }
}

pub fn contenders<S: BuildHasher + Default + 'static>(len: usize) -> Vec<Contender<'static>> {
    vec![ours("KeyedHeap", mixed::<Ours<S>>(len)), peer("priority-queue", mixed::<Theirs<S>>(len))]
}
