//! `KeyedHeap` against a map that is searched whole, and with user code that panics.
#![cfg(feature = "keyed")]

use queue_pq::{ByFn, KeyedHeap, Min};
use std::cell::Cell;
use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, Hash, Hasher, RandomState};
use testkit::{Fuse, Ledger, Tracked, for_random_scripts, panics};

/// Every key collides.
#[derive(Clone, Default)]
struct Worst;

impl Hasher for Worst {
    fn finish(&self) -> u64 {
        0
    }

    fn write(&mut self, _: &[u8]) {}
}

fn agree_with_a_map(hasher: impl BuildHasher + Clone) {
    for_random_scripts(|script| {
        let mut heap = KeyedHeap::with_hasher_by(hasher.clone(), Min);
        let mut model = BTreeMap::new();
        for &(operation, priority) in script {
            let name = (operation / 25).to_string();
            let (key, old) = (name.as_str(), model.get(&name).copied());
            assert_eq!((heap.get(key).copied(), heap.contains_key(key)), (old, old.is_some()));
            match operation % 25 {
                0..8 => {
                    assert_eq!(heap.insert(name.clone(), priority), model.insert(name, priority))
                }
                8..13 => {
                    let is_sooner = old.is_none_or(|old| priority < old);
                    assert_eq!(heap.promote(name.clone(), priority), is_sooner);
                    model.extend(is_sooner.then_some((name, priority)));
                }
                13..16 => {
                    assert_eq!(heap.update(key, |own| *own = priority), old.is_some());
                    model.entry(name).and_modify(|own| *own = priority);
                }
                16..19 => assert_eq!(heap.remove(key), model.remove_entry(key)),
                19..22 => {
                    let first = heap.peek().map(|(key, _)| key.clone());
                    assert_eq!(heap.pop(), first.and_then(|key| model.remove_entry(&key)));
                }
                22 => {
                    heap.retain(|_, own| own % 7 != priority % 7);
                    model.retain(|_, own| *own % 7 != priority % 7);
                }
                23 if priority == 0 => {
                    let first = heap.drain_sorted().next().map(|entry| entry.1);
                    assert_eq!(first, std::mem::take(&mut model).into_values().min());
                }
                23 => heap.shrink_to_fit(),
                _ => heap = heap.clone(),
            }
            assert_eq!(heap.peek().map(|entry| entry.1), model.values().min());
            assert_eq!(BTreeMap::from_iter(&heap), BTreeMap::from_iter(&model));
            assert_eq!((heap.len(), heap.is_empty()), (model.len(), model.is_empty()));
        }
        assert_eq!(BTreeMap::from_iter(heap.clone()), model);
        assert!(heap.drain_sorted().is_sorted_by_key(|entry| entry.1));
    });
}

#[test]
fn it_agrees_with_a_map() {
    agree_with_a_map(RandomState::new());
    agree_with_a_map(BuildHasherDefault::<Worst>::new());
}

#[test]
fn a_key_that_comes_again_gets_its_last_priority() {
    let heap: KeyedHeap<_, _> = [("a", 1), ("a", 0)].into_iter().collect();
    assert_eq!(format!("{heap:?}"), r#"{"a": 0}"#);
}

/// Its hash and its equality tick the fuse. It is not `Clone`.
struct Key<'a>(u32, &'a Fuse);

impl Hash for Key<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.1.tick();
        self.0.hash(hasher);
    }
}

impl PartialEq for Key<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.1.tick();
        self.0 == other.0
    }
}

impl Eq for Key<'_> {}

#[test]
fn user_code_that_panics_loses_no_entry() {
    const KEYS: u32 = 28;
    for call in 0..7 {
        for nth in 1.. {
            let ledger = Ledger::new();
            let (key, fuse) = (|n| Key(n, &ledger.fuse), &ledger.fuse);
            let mut heap = KeyedHeap::<_, Tracked>::new();
            heap.extend((0..KEYS).map(|n| (key(n), ledger.item(n))));
            let mut out = Vec::new();
            fuse.arm(nth);
            let has_panicked = panics(|| match call {
                0 => _ = heap.insert(key(KEYS), ledger.item(99)),
                1 => _ = heap.insert(key(3), ledger.item(99)),
                2 => _ = heap.promote(key(3), ledger.item(99)),
                3 => _ = heap.update(&key(3), |own| (own.value, _) = (99, fuse.tick())),
                4 => out.extend(heap.remove(&key(20))),
                5 => out.extend(heap.pop()),
                _ => heap.retain(|key, _| (key.0 < KEYS - 1, fuse.tick()).0),
            });
            fuse.arm(0);
            assert!(heap.iter().all(|(key, own)| heap.get(key) == Some(own)));
            assert_eq!(heap.peek().map(|entry| entry.1), heap.iter().map(|entry| entry.1).max());
            let left = Vec::from_iter(heap.drain_sorted());
            assert!(left.iter().rev().is_sorted_by_key(|entry| entry.1.value));
            let is_there = |n| left.iter().chain(&out).any(|entry| entry.0.0 == n);
            assert!((0..KEYS - u32::from(call == 6)).all(is_there), "call {call}, use {nth}");
            assert_eq!(ledger.alive(), left.len() + out.len());
            if !has_panicked {
                assert!(nth > 1);
                break;
            }
        }
    }
}

#[test]
fn a_bulk_build_is_linear_and_a_repeated_key_gets_its_last_priority() {
    const COUNT: u32 = 400_000;
    let comparisons = Cell::new(0);
    let order = ByFn(|a: &u32, b: &u32| (comparisons.set(comparisons.get() + 1), a.cmp(b)).1);
    let mut heap = KeyedHeap::new_by(order);
    heap.extend((0..COUNT).map(|n| (n, n)).chain([(7, COUNT)]));
    assert!(comparisons.replace(0) <= 3 * COUNT);
    // A few more, of old keys and new, must not rebuild it.
    heap.extend([(COUNT, COUNT + 1), (8, COUNT + 2), (COUNT + 1, 0), (COUNT + 1, COUNT + 3)]);
    assert!(comparisons.get() < 200);
    assert!(heap.drain_sorted().take(5).map(|it| it.0).eq([COUNT + 1, 8, COUNT, 7, COUNT - 1]));
}

#[test]
fn no_layout_of_a_good_hash_is_spoilt() {
    thread_local!(static COMPARISONS: Cell<u32> = const { Cell::new(0) });

    #[derive(Eq)]
    struct Prehashed(u64);

    impl PartialEq for Prehashed {
        fn eq(&self, other: &Self) -> bool {
            COMPARISONS.set(COMPARISONS.get() + 1);
            self.0 == other.0
        }
    }

    impl Hash for Prehashed {
        fn hash<H: Hasher>(&self, hasher: &mut H) {
            hasher.write_u64(self.0);
        }
    }

    #[derive(Default)]
    struct AsItIs(u64);

    impl Hasher for AsItIs {
        fn finish(&self) -> u64 {
            self.0
        }

        fn write(&mut self, bytes: &[u8]) {
            self.0 = u64::from_ne_bytes(bytes.try_into().unwrap());
        }
    }

    let layouts: [fn(u64) -> u64; 4] =
        [|bits| bits << 32 | bits, |bits| !bits << 32 | bits, |bits| bits, |bits| bits << 32];
    for layout in layouts {
        let mut heap = KeyedHeap::with_hasher(BuildHasherDefault::<AsItIs>::default());
        let mut rng = testkit::Rng(1);
        (0..20_000).for_each(|n| _ = heap.insert(Prehashed(layout(rng.bits() >> 32)), n));
        assert!(COMPARISONS.replace(0) < 5000);
    }
}
