//! Counting what a call does, so that no test of a cost has to time it.

use crate::measure;
use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

thread_local! {
    static COMPARISONS: Cell<u64> = const { Cell::new(0) };
    static CLONES: Cell<u64> = const { Cell::new(0) };
}

/// What one thread did during a call.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// Comparisons of [`Counted`] keys.
    pub comparisons: u64,
    /// Clones of them.
    pub clones: u64,
    /// Calls that allocated or reallocated.
    pub allocations: usize,
    /// The most bytes that were held beyond those at the start.
    pub peak: usize,
}

/// Runs `work`, and reports its cost.
pub fn cost_of(work: impl FnOnce()) -> Cost {
    let (comparisons, clones) = (COMPARISONS.get(), CLONES.get());
    let usage = measure(work);
    Cost {
        comparisons: COMPARISONS.get() - comparisons,
        clones: CLONES.get() - clones,
        allocations: usage.allocations,
        peak: usage.peak as usize,
    }
}

/// A key that counts its comparisons and clones. It has a destructor, so that no shortcut for plain
/// data applies to it.
#[derive(Debug, Default)]
pub struct Counted(pub u32);

impl Drop for Counted {
    fn drop(&mut self) {}
}

impl Clone for Counted {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0)
    }
}

impl Ord for Counted {
    fn cmp(&self, other: &Self) -> Ordering {
        COMPARISONS.set(COMPARISONS.get() + 1);
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Counted {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Counted {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Counted {}

impl Hash for Counted {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}
