//! The biased lock, and the primitives: the real ones, or loom's when the models are built.
//!
//! Nothing above this module knows which it got, so the models run the shipped algorithms.

/// Counts an event for the crate's own tests. Any other build has no counters.
macro_rules! tally {
    ($event:ident) => {
        #[cfg(all(test, not(loom)))]
        crate::sync::tally::add(|tally| tally.$event += 1);
    };
}

mod biased;
mod out_of_line;
pub(crate) use biased::{BackOff, FastGuard, Lock, LockGuard, announce_waiting};
#[cfg(all(test, loom))]
pub(crate) use biased::{act_as_a_plugin, claim as claim_a_record};
pub(crate) use out_of_line::OutOfLine;

#[cfg(all(test, loom))]
mod model;
#[cfg(all(test, loom))]
pub(crate) use model::*;

#[cfg(not(all(test, loom)))]
pub(crate) mod barrier;
#[cfg(not(all(test, loom)))]
mod os;
#[cfg(not(all(test, loom)))]
mod process;
#[cfg(not(all(test, loom)))]
mod real;
#[cfg(not(all(test, loom)))]
pub(crate) use real::*;

#[cfg(all(test, not(loom)))]
pub(crate) mod tally;

/// Whether this is a model build, where blocks are tiny and nothing spins.
pub(crate) const MODEL: bool = cfg!(all(test, loom));

/// Keeps the fields on either side of it out of each other's cache line. Aligning them would too,
/// but takes more bytes, and the allocator's slow path.
pub(crate) type Gap = std::mem::MaybeUninit<[u64; 7]>;

pub(crate) const GAP: Gap = Gap::uninit();
