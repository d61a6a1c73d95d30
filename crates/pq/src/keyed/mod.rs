//! [`KeyedHeap`] and its iterators. Needs the `keyed` feature.

mod iter;
mod keys;
mod places;

pub use iter::{DrainSorted, IntoIter, Iter};

use crate::compare::{Compare, Max};
use crate::sift::{Rules, Sifter};
use core::borrow::Borrow;
use core::hash::{BuildHasher, Hash};
use core::{fmt, mem};
use keys::{Keys, ShortHash};
use places::{Entry, Places};
use std::hash::RandomState;

/// A heap of priorities that are addressed by your own keys, each present once. Ties leave in any
/// order. Needs the `keyed` feature.
///
/// Keys need no `Clone`, and lookups take any borrowed form, as in a `HashMap`. A hash, comparison or
/// closure that panics loses no entry. It holds up to `u32::MAX` keys, and panics beyond that.
///
/// | Operation | Cost |
/// |---|---|
/// | `peek` | O(1) |
/// | `get`, `contains_key` | O(1) expected, with one hash |
/// | `insert`, `promote`, `update`, `remove` | O(log n), with one hash; an insert that grows the arrays is O(n) |
/// | `pop` | O(log n), with no hash |
/// | `collect` | O(n) |
/// | `retain`, `clear`, `shrink_to_fit` | O(the most keys since it was last cleared or shrunk) |
/// | memory | about 20 bytes beside each key and priority, and their padding |
///
/// ```
/// use queue_pq::{KeyedHeap, Min};
///
/// let mut distances = KeyedHeap::new_by(Min);
/// distances.insert("harbour".to_owned(), 90);
/// distances.insert("market".to_owned(), 20);
/// assert!(distances.promote("harbour".to_owned(), 10)); // A shorter way.
/// assert!(!distances.promote("market".to_owned(), 25));
/// assert_eq!(distances.get("market"), Some(&20));
/// assert_eq!(distances.pop(), Some(("harbour".to_owned(), 10)));
/// ```
#[derive(Clone)]
pub struct KeyedHeap<K, P, C = Max, S = RandomState> {
    heap: Sifter<Entry<P>, Places<C>>,
    keys: Keys<K>,
    hasher: S,
}

impl<K, P> KeyedHeap<K, P> {
    /// An empty heap that gives the greatest priority first. It does not allocate.
    pub fn new() -> Self {
        Self::new_by(Max)
    }

    /// The same, with memory for `capacity` keys. That is no bound.
    pub fn with_capacity(capacity: usize) -> Self {
        let mut heap = Self::new();
        heap.reserve(capacity);
        heap
    }
}

impl<K, P, C> KeyedHeap<K, P, C> {
    /// An empty heap that gives first the priority that is greatest by `order`.
    pub fn new_by(order: C) -> Self {
        Self::with_hasher_by(RandomState::new(), order)
    }
}

impl<K, P, S> KeyedHeap<K, P, Max, S> {
    /// An empty heap that hashes its keys with `hasher`.
    pub const fn with_hasher(hasher: S) -> Self {
        Self::with_hasher_by(hasher, Max)
    }
}

impl<K, P, C, S> KeyedHeap<K, P, C, S> {
    /// An empty heap with both a hasher and an order.
    pub const fn with_hasher_by(hasher: S, order: C) -> Self {
        Self { heap: Sifter::empty(Places::new(order)), keys: Keys::new(), hasher }
    }

    /// The first to leave.
    #[inline]
    pub fn peek(&self) -> Option<(&K, &P)> {
        self.heap.peek().map(|entry| (self.keys.key(entry.slot), &entry.priority))
    }

    /// The number of keys.
    #[inline]
    pub fn len(&self) -> usize {
        self.heap.entries.len()
    }

    /// Whether the heap holds no keys.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The keys and their priorities, in any order.
    pub fn iter(&self) -> Iter<'_, K, P> {
        Iter { entries: self.heap.entries.iter(), keys: &self.keys }
    }

    /// Drops every entry, and keeps the memory.
    pub fn clear(&mut self) {
        self.heap.rules.clear();
        // It empties the vector even if dropping a key panics.
        let _entries = self.heap.entries.drain(..);
        self.keys.clear();
    }

    /// Makes sure that there is memory for `additional` more keys.
    ///
    /// # Panics
    /// If that many do not fit in memory.
    pub fn reserve(&mut self, additional: usize) {
        self.heap.entries.reserve(additional);
        self.heap.rules.reserve_total(self.len() + additional);
        self.keys.reserve(additional);
    }

    /// Gives back the memory that the entries do not need.
    pub fn shrink_to_fit(&mut self) {
        self.keys.pack(self.heap.entries.iter().map(|entry| entry.slot));
        self.heap.rules.pack(&mut self.heap.entries);
        self.heap.entries.shrink_to_fit();
    }

    #[inline]
    fn priority(&self, slot: u32) -> &P {
        &self.heap.entries[self.heap.rules.of(slot)].priority
    }

    /// Takes out the key of an entry that has left the heap.
    #[inline]
    fn release(&mut self, Entry { priority, slot }: Entry<P>) -> (K, P) {
        self.heap.rules.free(slot);
        (self.keys.remove(slot), priority)
    }
}

impl<K, P, C: Compare<P>, S> KeyedHeap<K, P, C, S> {
    /// Removes the first to leave.
    #[inline]
    pub fn pop(&mut self) -> Option<(K, P)> {
        self.heap.pop().map(|entry| self.release(entry))
    }

    /// Keeps only the entries that `keep` accepts. It sees each once, in any order.
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &P) -> bool) {
        for slot in self.heap.rules.slots() {
            if self.keys.get(slot).is_some_and(|key| !keep(key, self.priority(slot))) {
                // So that the order is restored once, and not for each.
                self.heap.disturb();
                self.remove_slot(slot);
            }
        }
        self.heap.repair();
    }

    /// Removes the entries in pop order. Those not taken are dropped with the iterator.
    pub fn drain_sorted(&mut self) -> DrainSorted<'_, K, P, C, S> {
        DrainSorted(self)
    }

    #[inline]
    fn remove_slot(&mut self, slot: u32) -> Option<(K, P)> {
        self.heap.remove(self.heap.rules.of(slot)).map(|entry| self.release(entry))
    }

    #[inline]
    fn add(&mut self, hash: ShortHash, key: K, priority: P) {
        let slot = self.heap.rules.occupy();
        self.keys.insert(slot, hash, key);
        self.heap.push(Entry { priority, slot });
    }

    /// Adds an entry at the end of a heap that has been disturbed.
    fn append(&mut self, hash: ShortHash, key: K, priority: P) {
        let (slot, position) = (self.heap.rules.occupy(), self.len());
        self.keys.insert(slot, hash, key);
        self.heap.entries.push(Entry { priority, slot });
        self.heap.rules.placed(&self.heap.entries[position], position);
    }

    #[inline]
    fn change<R>(&mut self, slot: u32, change: impl FnOnce(&mut P) -> R) -> R {
        let (position, was_ordered) = (self.heap.rules.of(slot), self.heap.disturb());
        let result = change(&mut self.heap.entries[position].priority);
        self.heap.settle(position, was_ordered);
        result
    }
}

impl<K: Hash + Eq, P, C: Compare<P>, S: BuildHasher> KeyedHeap<K, P, C, S> {
    /// Adds the key, or replaces its priority and returns the old one. A key that is there stays.
    #[doc(alias = "push")]
    #[inline]
    pub fn insert(&mut self, key: K, priority: P) -> Option<P> {
        let (hash, slot) = self.find(&key);
        let Some(slot) = slot else {
            self.add(hash, key, priority);
            return None;
        };
        Some(self.change(slot, |old| mem::replace(old, priority)))
    }

    /// Like [`insert`](Self::insert), but only if the key is new or would leave sooner. True if so.
    #[doc(alias = "decrease_key", alias = "push_increase")]
    #[inline]
    pub fn promote(&mut self, key: K, priority: P) -> bool {
        match self.find(&key) {
            (hash, None) => self.add(hash, key, priority),
            (_, Some(slot)) if self.heap.rules.order.less(self.priority(slot), &priority) => {
                self.change(slot, |old| mem::replace(old, priority));
            }
            _ => return false,
        }
        true
    }

    /// The key's priority.
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&P>
    where
        K: Borrow<Q>,
    {
        self.find(key).1.map(|slot| self.priority(slot))
    }

    /// Whether the key is there.
    #[inline]
    pub fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.find(key).1.is_some()
    }

    /// Lets `change` alter the key's priority, and moves it to its new place. False if it is not there.
    #[doc(alias = "change_priority")]
    #[inline]
    pub fn update<Q: Hash + Eq + ?Sized>(&mut self, key: &Q, change: impl FnOnce(&mut P)) -> bool
    where
        K: Borrow<Q>,
    {
        self.find(key).1.map(|slot| self.change(slot, change)).is_some()
    }

    /// Removes the key, if it is there.
    #[inline]
    pub fn remove<Q: Hash + Eq + ?Sized>(&mut self, key: &Q) -> Option<(K, P)>
    where
        K: Borrow<Q>,
    {
        let slot = self.find(key).1?;
        self.heap.repair();
        self.remove_slot(slot)
    }

    #[inline]
    fn find<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> (ShortHash, Option<u32>)
    where
        K: Borrow<Q>,
    {
        let hash = ShortHash::of(self.hasher.hash_one(key));
        (hash, self.keys.find(hash, key))
    }
}

impl<K, P, C: Default, S: Default> Default for KeyedHeap<K, P, C, S> {
    fn default() -> Self {
        Self::with_hasher_by(S::default(), C::default())
    }
}

impl<K: fmt::Debug, P: fmt::Debug, C, S> fmt::Debug for KeyedHeap<K, P, C, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}

/// A key that comes again gets its last priority.
impl<K: Hash + Eq, P, C: Compare<P>, S: BuildHasher> Extend<(K, P)> for KeyedHeap<K, P, C, S> {
    fn extend<I: IntoIterator<Item = (K, P)>>(&mut self, entries: I) {
        // New entries gather unsorted behind the `ordered` ones, and are put in order together.
        let (mut ordered, mut was_ordered) = (self.len(), self.heap.disturb());
        for (key, priority) in entries {
            let (hash, slot) = self.find(&key);
            let Some(slot) = slot else {
                self.append(hash, key, priority);
                continue;
            };
            let position = self.heap.rules.of(slot);
            if position >= ordered || !was_ordered {
                drop(mem::replace(&mut self.heap.entries[position].priority, priority));
                continue;
            }
            self.heap.settle_tail(ordered, was_ordered);
            self.change(slot, |old| mem::replace(old, priority));
            (ordered, was_ordered) = (self.len(), self.heap.disturb());
        }
        self.heap.settle_tail(ordered, was_ordered);
    }
}

impl<K, P, C, S> FromIterator<(K, P)> for KeyedHeap<K, P, C, S>
where
    K: Hash + Eq,
    C: Compare<P> + Default,
    S: BuildHasher + Default,
{
    fn from_iter<I: IntoIterator<Item = (K, P)>>(entries: I) -> Self {
        let mut heap = Self::default();
        heap.extend(entries);
        heap
    }
}
