//! The keys of a `KeyedHeap`. Each has a *slot*, whose number stays the same while the key is there.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::num::NonZeroU32;
use hashbrown::HashTable;

/// 2⁶⁴ over the golden ratio.
const ODD_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// A key's hash in 32 bits. Keeping it means that the table never has to run the user's hash again.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct ShortHash(NonZeroU32);

impl ShortHash {
    #[inline]
    pub(super) fn of(hash: u64) -> Self {
        // A product's upper half depends on every bit. Folding the halves together could cancel them.
        let mixed = hash.wrapping_mul(ODD_MULTIPLIER) >> 32;
        Self(NonZeroU32::new(mixed as u32).unwrap_or(NonZeroU32::MAX))
    }

    /// The table reads the lowest bits and the highest.
    #[inline]
    fn spread(self) -> u64 {
        u64::from(self.0.get()).wrapping_mul(ODD_MULTIPLIER)
    }
}

#[derive(Clone)]
pub(super) struct Keys<K> {
    slots: Vec<Option<(ShortHash, K)>>,
    table: HashTable<u32>,
}

/// How the table finds a slot's hash.
#[inline]
fn hashes<K>(slots: &[Option<(ShortHash, K)>]) -> impl Fn(&u32) -> u64 {
    |slot| slots[*slot as usize].as_ref().map_or(0, |(hash, _)| hash.spread())
}

#[inline]
fn unlist(table: &mut HashTable<u32>, hash: ShortHash, slot: u32) {
    if let Ok(entry) = table.find_entry(hash.spread(), |found| *found == slot) {
        entry.remove();
    }
}

impl<K> Keys<K> {
    pub(super) const fn new() -> Self {
        Self { slots: Vec::new(), table: HashTable::new() }
    }

    #[inline]
    pub(super) fn get(&self, slot: u32) -> Option<&K> {
        self.slots[slot as usize].as_ref().map(|(_, key)| key)
    }

    /// The key of a slot that is in use.
    #[inline]
    pub(super) fn key(&self, slot: u32) -> &K {
        self.get(slot).expect("every entry has a key")
    }

    #[inline]
    pub(super) fn find<Q: Eq + ?Sized>(&self, hash: ShortHash, key: &Q) -> Option<u32>
    where
        K: Borrow<Q>,
    {
        let is_it = |slot: &u32| self.get(*slot).is_some_and(|found| found.borrow() == key);
        self.table.find(hash.spread(), is_it).copied()
    }

    /// `slot` is free, or the next after the last.
    #[inline]
    pub(super) fn insert(&mut self, slot: u32, hash: ShortHash, key: K) {
        self.table.insert_unique(hash.spread(), slot, hashes(&self.slots));
        match self.slots.get_mut(slot as usize) {
            Some(free) => *free = Some((hash, key)),
            None => self.slots.push(Some((hash, key))),
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, slot: u32) -> K {
        let (hash, key) = self.slots[slot as usize].take().expect("every entry has a key");
        unlist(&mut self.table, hash, slot);
        key
    }

    /// Leaves it empty, even if dropping a key panics.
    pub(super) fn clear(&mut self) {
        // Clearing the table rewrites all of it, however few keys it holds.
        if self.table_is_sparse() {
            for (slot, entry) in (0..).zip(&self.slots) {
                entry.iter().for_each(|(hash, _)| unlist(&mut self.table, *hash, slot));
            }
        } else {
            self.table.clear();
        }
        self.slots.clear();
    }

    fn table_is_sparse(&self) -> bool {
        self.slots.len() < self.table.num_buckets() / 256
    }

    pub(super) fn reserve(&mut self, additional: usize) {
        self.table.reserve(additional, hashes(&self.slots));
        self.slots.reserve((self.table.len() + additional).saturating_sub(self.slots.len()));
    }

    /// Moves the keys of `slots`, which are all that are in use, to slots 0, 1 and so on.
    pub(super) fn pack(&mut self, slots: impl ExactSizeIterator<Item = u32>) {
        let mut packed = Self {
            slots: Vec::with_capacity(slots.len()),
            table: HashTable::with_capacity(slots.len()),
        };
        let keys = slots.filter_map(|slot| self.slots[slot as usize].take());
        (0..).zip(keys).for_each(|(slot, (hash, key))| packed.insert(slot, hash, key));
        *self = packed;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_keys_are_cleared_from_a_large_table_one_by_one() {
        let mut keys = Keys::new();
        for (count, is_sparse) in [(100_000, false), (1, true), (100, true), (50_000, false)] {
            (0..count).for_each(|key| keys.insert(key, ShortHash::of(key.into()), key));
            assert_eq!(keys.table_is_sparse(), is_sparse);
            keys.clear();
            assert!(keys.table.is_empty() && keys.table.capacity() > 50_000);
        }
    }
}
