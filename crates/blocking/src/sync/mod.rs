//! The biased lock, and the primitives: the real ones, or loom's when the models are built.
//!
//! The floors above get the same names either way, so the models run the shipped algorithms. They
//! differ only where they ask [`scaled`] for a size, or [`IS_TUNED`] about a step that is for speed.

/// Counts an event for the crate's own tests. Any other build has no counters.
macro_rules! tally {
    ($event:ident) => {
        #[cfg(all(test, not(loom)))]
        crate::sync::tally::add(|tally| tally.$event += 1);
    };
}

mod biased;
pub(crate) use biased::{BackOff, Lock, LockGuard, announce_waiting};
#[cfg(all(test, loom))]
pub(crate) use biased::{act_as_a_plugin, claim as claim_a_record};

pub(crate) mod home;

#[cfg(all(test, loom))]
mod model;
#[cfg(all(test, loom))]
pub(crate) use model::*;

#[cfg(not(all(test, loom)))]
pub(crate) mod barrier;
#[cfg(not(all(test, loom)))]
mod mutex;
#[cfg(not(all(test, loom)))]
mod os;
#[cfg(not(all(test, loom)))]
mod parking;
#[cfg(not(all(test, loom)))]
mod process;
#[cfg(not(all(test, loom)))]
mod real;
#[cfg(not(all(test, loom)))]
pub(crate) use real::*;

#[cfg(all(test, not(loom)))]
pub(crate) mod tally;

const MODEL: bool = cfg!(all(test, loom));

/// Whether to spin, pause and shuffle. A model would only explore the same states again.
pub(crate) const IS_TUNED: bool = !MODEL;

/// A size, with the smaller one that lets a model reach its edges.
pub(crate) const fn scaled(shipped: usize, in_a_model: usize) -> usize {
    if MODEL { in_a_model } else { shipped }
}

/// On wasm32-unknown-unknown, std's clock panics.
pub(crate) const HAS_A_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// Counts one more reference. Only leaks can take the count near its wrap, and that aborts.
#[inline]
pub(crate) fn count_one_more(references: &AtomicUsize) {
    if references.fetch_add(1, std::sync::atomic::Ordering::Relaxed) > isize::MAX as usize {
        std::process::abort();
    }
}

/// The same, unless there is none left. A count that has reached zero never rises again.
pub(crate) fn count_one_more_unless_none(references: &AtomicUsize) -> bool {
    use std::sync::atomic::Ordering::Relaxed;
    let another = |count: usize| (1..=isize::MAX as usize).contains(&count).then(|| count + 1);
    references.fetch_update(Relaxed, Relaxed, another).is_ok()
}
