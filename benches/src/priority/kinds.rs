//! The queues and the keys, each behind one interface.

use queue_pq::Min;
use std::cmp::Reverse;
use std::convert::identity;
use std::hint::black_box;

/// A key that sorts as its number does.
pub trait Key: Ord + Default + 'static {
    fn number(&self) -> u64;

    fn set(&mut self, number: u64);

    fn new(number: u64) -> Self {
        let mut key = Self::default();
        key.set(number);
        key
    }
}

impl Key for u64 {
    fn number(&self) -> u64 {
        *self
    }

    fn set(&mut self, number: u64) {
        *self = number;
    }
}

impl Key for (u64, u64) {
    fn number(&self) -> u64 {
        self.0
    }

    fn set(&mut self, number: u64) {
        *self = (number, !number);
    }
}

/// Sixteen letters, one for each four bits.
impl Key for String {
    fn number(&self) -> u64 {
        self.bytes().fold(0, |number, letter| number << 4 | u64::from(letter - b'a'))
    }

    fn set(&mut self, number: u64) {
        self.clear();
        self.extend(
            (0..16).rev().map(|digit| char::from(b'a' + (number >> (4 * digit) & 15) as u8)),
        );
    }
}

pub trait MinQueue<K>: Default {
    fn put(&mut self, key: K);
    fn take(&mut self) -> Option<K>;
}

pub type Ours<K> = queue_pq::Heap<K, Min>;
pub type Quick<K> = queue_pq::QuickHeap<K, Min>;
pub type Std<K> = std::collections::BinaryHeap<Reverse<K>>;
pub type Dary<K> = dary_heap::QuaternaryHeap<Reverse<K>>;

macro_rules! min_queue {
    (impl[$($generics:tt)*] $key:ty, $queue:ty, $wrap:expr, $unwrap:expr) => {
        impl<$($generics)*> MinQueue<$key> for $queue {
            #[inline]
            fn put(&mut self, key: $key) {
                self.push($wrap(black_box(key)));
            }

            #[inline]
            fn take(&mut self) -> Option<$key> {
                self.pop().map($unwrap)
            }
        }
    };
}

min_queue!(impl[K: Ord] K, Ours<K>, identity, identity);
min_queue!(impl[K: Ord] K, Quick<K>, identity, identity);
min_queue!(impl[K: Ord] K, Std<K>, Reverse, |Reverse(key)| key);
min_queue!(impl[K: Ord] K, Dary<K>, Reverse, |Reverse(key)| key);
#[cfg(target_feature = "avx2")]
min_queue!(impl[] u64, quickheap::SimdQuickHeap<u64>, identity, identity);
