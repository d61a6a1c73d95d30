//! Measures one call at two sizes, and holds it to a class and to std's twin.

use std::collections::HashMap;
use testkit::{Cost, Counted, cost_of};

const SIZES: [usize; 2] = [400, 4000];

/// How a count may grow with the length.
#[derive(Clone, Copy, Debug)]
pub enum Class {
    Zero,
    Constant,
    Log,
    Linear,
    Sort,
    Square,
}

impl Class {
    fn limit(self, n: usize) -> usize {
        let log = n.ilog2() as usize;
        match self {
            Self::Zero => 0,
            Self::Constant => 4,
            Self::Log => 4 * log,
            Self::Linear => 7 * n,
            Self::Sort => 4 * n * log,
            Self::Square => n * n,
        }
    }
}

pub trait Subject: Sized {
    /// With memory for `room` items, if it can have that beforehand.
    fn holding(keys: Vec<Counted>, room: usize) -> Self;

    fn items(&self) -> impl Iterator<Item = &Counted>;
}

/// What a row may use. No key is in two places.
pub struct Bench<Q> {
    pub n: usize,
    /// These two hold `n` items each.
    pub q: Q,
    pub other: Q,
    pub one: Q,
    pub none: Q,
    /// `n` keys that are greater than all the others.
    pub fresh: Vec<Counted>,
}

impl<Q: Subject> Bench<Q> {
    fn new(n: usize) -> Self {
        // 997 is prime to every size, so this shuffles.
        let keys = |set, len| (0..len).map(|i| Counted((set * n + i * 997 % n) as u32)).collect();
        let [q, other, one, none] =
            [(0, n), (1, n), (2, 1), (3, 0)].map(|(set, len)| Q::holding(keys(set, len), 4 * n));
        Self { n, q, other, one, none, fresh: keys(4, n) }
    }

    pub fn take(&mut self) -> Q {
        std::mem::replace(&mut self.q, Q::holding(Vec::new(), 0))
    }

    fn addresses(&self) -> HashMap<u32, *const Counted> {
        let all = [&self.q, &self.other, &self.one, &self.none].into_iter().flat_map(Q::items);
        all.map(|item| (item.0, item as *const _)).collect()
    }
}

/// Comparisons and clones, items that changed address, allocations, and peak bytes.
pub type Counts = [[usize; 4]; SIZES.len()];

pub fn count<Q: Subject>(call: fn(&mut Bench<Q>)) -> Counts {
    SIZES.map(|n| {
        let mut bench = Bench::new(n);
        let before = bench.addresses();
        let Cost { comparisons, clones, allocations, peak } = cost_of(|| call(&mut bench));
        let after = bench.addresses();
        let has_moved = |(key, old): &(&u32, _)| after.get(key).is_some_and(|new| new != *old);
        [
            (comparisons + clones) as usize,
            before.iter().filter(has_moved).count(),
            allocations,
            peak,
        ]
    })
}

/// What is wrong with a row, if anything. Its `classes` are in the order of [`Counts`].
pub fn judge(row: &str, classes: [Class; 4], ours: Counts, twin: Option<Counts>) -> Vec<String> {
    const MEASURES: [&str; 4] = ["comparisons and clones", "moves", "allocations", "bytes"];
    let mut faults = Vec::new();
    for (size, n) in SIZES.into_iter().enumerate() {
        for (measure, name) in MEASURES.into_iter().enumerate() {
            let (own, class) = (ours[size][measure], classes[measure]);
            let unit = if name == "bytes" { 16 } else { 1 };
            if own > unit * class.limit(n) {
                faults.push(format!("{row}: {own} {name} at {n} is not {class:?}"));
            }
            // A heap with four children a node compares up to twice as often as std's.
            let slack = unit * Class::Constant.limit(n);
            if let Some(theirs) = twin.map(|twin| twin[size][measure])
                && own > 2 * theirs + slack
            {
                faults.push(format!("{row}: {own} {name} at {n}, to std's {theirs}"));
            }
        }
    }
    faults
}

#[test]
fn a_cost_beyond_its_class_or_its_twin_is_a_fault() {
    let (free, linear) = ([[0; 4]; 2], SIZES.map(|n| [0, n, 0, 0]));
    assert_eq!(judge("", [Class::Log; 4], linear, None).len(), 2);
    assert_eq!(judge("", [Class::Linear; 4], linear, Some(free)).len(), 2);
    assert!(judge("", [Class::Linear; 4], linear, Some(linear)).is_empty());
}
