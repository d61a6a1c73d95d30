//! Counts how locks were taken, so that tests can prove that they met the bias.
//!
//! Each thread counts for itself. A shared counter would be a fence, and hide a missing one.

use std::cell::Cell;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    pub(crate) biased_entries: u64,
    pub(crate) plain_entries: u64,
    pub(crate) revocations: u64,
    pub(crate) barriers: u64,
}

const ZERO: Tally = Tally { biased_entries: 0, plain_entries: 0, revocations: 0, barriers: 0 };

thread_local!(static OWN: Cell<Tally> = const { Cell::new(ZERO) });

pub(super) fn add(count: impl FnOnce(&mut Tally)) {
    let mut tally = OWN.get();
    count(&mut tally);
    OWN.set(tally);
}

/// What this thread counts during `work`.
pub(crate) fn of(work: impl FnOnce()) -> Tally {
    OWN.set(ZERO);
    work();
    OWN.get()
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(ZERO, |sum, tally| Self {
            biased_entries: sum.biased_entries + tally.biased_entries,
            plain_entries: sum.plain_entries + tally.plain_entries,
            revocations: sum.revocations + tally.revocations,
            barriers: sum.barriers + tally.barriers,
        })
    }
}
