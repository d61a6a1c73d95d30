//! A job that waits, and where it is.

/// The number of a key's record.
pub(super) type Slot = u32;

/// The slot of a job that has no key.
pub(super) const NO_SLOT: Slot = Slot::MAX;

pub(super) struct Entry<T> {
    pub(super) item: T,
    /// Its place in the order of arrival.
    pub(super) turn: u64,
    /// Counting the one that it waits for.
    pub(super) tries: u32,
    pub(super) slot: Slot,
}

impl<T> Entry<T> {
    /// Takes the item of `newer`, which gets the old one. The turn and the key stay.
    pub(super) fn exchange(&mut self, newer: &mut Self) {
        std::mem::swap(&mut self.item, &mut newer.item);
        self.tries = newer.tries;
    }
}

/// For each slot, the index of its job in whichever container holds that. It lies apart from the
/// records, so that a heap's many moves touch little memory.
#[derive(Default)]
pub(super) struct Indices(pub(super) Vec<usize>);

impl Indices {
    /// Does nothing for [`NO_SLOT`].
    #[inline]
    pub(super) fn note(&mut self, slot: Slot, index: usize) {
        if let Some(noted) = self.0.get_mut(slot as usize) {
            *noted = index;
        }
    }

    pub(super) fn of(&self, slot: Slot) -> usize {
        self.0[slot as usize]
    }
}
