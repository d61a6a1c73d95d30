//! A lock-free FIFO of slot numbers, after Nikolaev's NCQ ("A Scalable, Portable, and Memory-Efficient
//! Lock-Free FIFO Queue", DISC 2019).
//!
//! Numbers are written at consecutive *positions*, each only after the one before. A position's low
//! bits pick its entry, and its high bits count laps. The entry holds a lap and a number. So one step
//! both writes a number and publishes it, and one step on `head` takes it. No thread is ever half-way
//! through either.
//!
//! A writer never finds the ring full, since it has room for every number and the writer holds one.
//!
//! A new ring is all zeroes, so an entry is stored in a form that makes zero its first state:
//!
//! | Bits | Stored | Zero then means |
//! |---|---|---|
//! | low | the number, XOR the entry's own index | entry n holds the number n |
//! | high, if the ring starts full | the lap | written in lap 0, where the head starts |
//! | high, if it starts empty | the lap after | written in the lap before |

use crate::sync::word::{AtomicWord, Word};
use crate::sync::{HAS_CACHES, Padded, constant};
use core::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use crossbeam_utils::Backoff;

/// So that the positions have laps enough to be compared.
pub const MOST_ENTRIES: u64 = 1 << (Word::BITS - 4);

/// The low bits of the positions in a ring of so many entries.
pub const fn mask_for(entries: usize) -> Word {
    (entries as Word).next_power_of_two() - 1
}

/// Owns a ring's entries, which start as zeroes.
pub trait Entries {
    fn all(&self) -> &[AtomicWord];

    /// [`mask_for`] their number.
    fn mask(&self) -> Word;
}

impl<const N: usize> Entries for [AtomicWord; N] {
    #[inline]
    fn all(&self) -> &[AtomicWord] {
        self
    }

    #[inline]
    fn mask(&self) -> Word {
        const { mask_for(N) }
    }
}

pub(super) struct Indices<E, const STARTS_FULL: bool> {
    head: Padded<AtomicWord>,
    /// Every earlier position has been written. A thread that stalled may set it back.
    tail_hint: Padded<AtomicWord>,
    entries: E,
}

/// Positions wrap, so they are compared by their difference.
#[inline]
fn is_before(a: Word, b: Word) -> bool {
    a.wrapping_sub(b) > Word::MAX / 2
}

/// A few microseconds at most, which let a race's winner keep the cache line for some more calls.
#[inline]
pub(super) fn pause(backoff: &Backoff) {
    if HAS_CACHES {
        backoff.spin();
    }
}

impl<E: Entries, const STARTS_FULL: bool> Indices<E, STARTS_FULL> {
    constant! {
        pub(super) fn new(entries: E) -> Self {
            let head = Padded::new(AtomicWord::new(0));
            Self { head, tail_hint: Padded::new(AtomicWord::new(0)), entries }
        }
    }

    #[inline]
    fn size(&self) -> Word {
        self.entries.all().len() as Word
    }

    #[inline]
    fn index(&self, position: Word) -> Word {
        position & self.entries.mask()
    }

    #[inline]
    fn lap(&self, position: Word) -> Word {
        position & !self.entries.mask()
    }

    /// How many values of the low bits pick no entry. Positions skip those.
    #[inline]
    fn gap(&self) -> Word {
        self.entries.mask() + 1 - self.size()
    }

    /// The position so many `steps` on, which are at most a lap.
    #[inline]
    fn after(&self, position: Word, steps: Word) -> Word {
        let plainly = position.wrapping_add(steps);
        if self.index(position) + steps < self.size() {
            plainly
        } else {
            self.skip_the_gap(plainly)
        }
    }

    /// Out of line, so that the step before a compare-and-swap is one addition.
    #[cold]
    #[inline(never)]
    fn skip_the_gap(&self, position: Word) -> Word {
        position.wrapping_add(self.gap())
    }

    #[inline]
    fn entry(&self, position: Word) -> &AtomicWord {
        &self.entries.all()[self.index(position) as usize]
    }

    /// How far an entry's stored lap is ahead of its position's.
    #[inline]
    fn lead(&self) -> Word {
        if STARTS_FULL { 0 } else { self.entries.mask() + 1 }
    }

    #[inline]
    fn encode(&self, position: Word, number: usize) -> Word {
        position.wrapping_add(self.lead()) ^ number as Word
    }

    /// What the entry of `position` holds, and the position at which that was written.
    #[inline]
    fn look(&self, position: Word) -> (Word, Word) {
        // This and the write are `SeqCst` for a user who sets a flag before a sleep. The ring itself
        // needs only acquire and release.
        let entry = self.entry(position).load(SeqCst);
        (entry, self.lap(entry).wrapping_sub(self.lead()) | self.index(position))
    }

    #[inline]
    pub(super) fn is_written(&self, position: Word) -> bool {
        !is_before(self.look(position).1, position)
    }

    /// The first position that has not been written, from `position` on, and what its entry holds.
    #[inline]
    fn end(&self, mut position: Word) -> (Word, Word) {
        loop {
            let (entry, written) = self.look(position);
            if is_before(written, position) {
                return (position, entry);
            }
            position = self.gallop(self.after(written, 1));
        }
    }

    /// Passes written positions in steps that double, so that a stale hint costs no walk round the ring.
    #[cold]
    fn gallop(&self, mut position: Word) -> Word {
        let mut step = 4;
        while step < self.size() && self.is_written(self.after(position, step)) {
            (position, step) = (self.after(position, step), 2 * step);
        }
        position
    }

    #[inline]
    pub(super) fn put(&self, number: usize) {
        let (mut position, backoff) = (self.tail_hint.load(Acquire), Backoff::new());
        loop {
            let old;
            (position, old) = self.end(position);
            let new = self.encode(position, number);
            if self.entry(position).compare_exchange(old, new, SeqCst, Relaxed).is_ok() {
                return self.tail_hint.store(self.after(position, 1), Release);
            }
            pause(&backoff);
        }
    }

    /// The head's position, and its number unless the ring is empty. The number means nothing until
    /// [`claim`](Self::claim) has succeeded.
    #[inline]
    pub(super) fn peek(&self) -> (Word, Option<usize>) {
        let position = self.head.load(Acquire);
        let (entry, written) = self.look(position);
        let number = self.index(entry ^ position) as usize;
        (position, (!is_before(written, position)).then_some(number))
    }

    /// False if another thread has taken that position.
    #[inline]
    pub(super) fn claim(&self, position: Word) -> bool {
        self.head.compare_exchange(position, self.after(position, 1), AcqRel, Relaxed).is_ok()
    }

    #[inline]
    pub(super) fn take(&self) -> Option<usize> {
        let backoff = Backoff::new();
        loop {
            let (position, number) = self.peek();
            if number.is_none() || self.claim(position) {
                return number;
            }
            pause(&backoff);
        }
    }

    pub(super) fn len(&self) -> usize {
        loop {
            let (head, hint) = (self.head.load(Acquire), self.tail_hint.load(Acquire));
            let (end, _) = self.end(if is_before(hint, head) { head } else { hint });
            if self.head.load(Acquire) == head {
                let skipped = if self.lap(end) == self.lap(head) { 0 } else { self.gap() };
                return (end.wrapping_sub(head) - skipped) as usize;
            }
        }
    }

    /// Leaves a new ring that starts full with only the numbers below `count`.
    pub(super) fn keep_only(&self, count: usize) {
        let lap_before = self.lap(Word::MAX);
        self.entries.all()[count..].iter().for_each(|entry| entry.store(lap_before, Relaxed));
    }

    /// Makes a new ring into one whose positions wrap after its first lap.
    #[cfg(test)]
    pub(super) fn skip_to_the_last_lap(&self) {
        let last_lap = self.lap(Word::MAX);
        self.head.store(last_lap, Relaxed);
        self.tail_hint.store(last_lap, Relaxed);
        self.entries.all().iter().for_each(|entry| entry.store(last_lap, Relaxed));
    }
}

#[cfg(all(test, not(loom)))]
mod tests {
    use super::*;

    #[test]
    fn a_hint_that_is_set_back_loses_nothing() {
        for behind in [1, 5, 700, 1000, 5000] {
            let ring = Indices::<_, false>::new([const { AtomicWord::new(0) }; 1000]);
            ring.skip_to_the_last_lap();
            let mut hints = std::vec::Vec::new();
            for _ in 0..8 {
                for number in 0..999 {
                    hints.push(ring.tail_hint.load(Relaxed));
                    ring.put(number);
                }
                ring.tail_hint.store(hints[hints.len().saturating_sub(behind)], Relaxed);
                assert_eq!(ring.len(), 999);
                ring.put(999);
                assert!(core::iter::from_fn(|| ring.take()).eq(0..1000));
            }
        }
    }
}
