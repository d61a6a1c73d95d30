//! The keys that have a job waiting or running. Each has a record, whose number is its *slot*.

use super::delayed::Timed;
use super::entry::{Indices, NO_SLOT, Slot};
use super::smaller_capacity;
use hashbrown::HashTable;
use queue_blocking::internal::prefetch_run;
use std::any::Any;

/// Where a key's job is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    InLine,
    InHeap,
    Delayed,
    /// The job that had this turn.
    Running(u64),
}

pub(super) struct Record<T> {
    /// Kept so that the table never has to run the user's hash again.
    hash: u64,
    pub(super) stage: Stage,
    /// The job that waits for the end of the running one.
    pub(super) parked: Option<Box<Timed<T>>>,
}

/// How a running job finds its key again. Its slot may change meanwhile.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    hash: u64,
    turn: u64,
}

type Table<K> = HashTable<(K, Slot)>;

/// Every call that names a `K` must name the same one.
pub(super) struct Keys<T> {
    /// A `Table<K>`. Its type is hidden so that a queue's type need not name its keys'.
    table: Option<Box<dyn Any + Send>>,
    records: Vec<Record<T>>,
    pub(super) indices: Indices,
    free: Vec<Slot>,
}

#[inline]
fn typed<K: Send + 'static>(table: &mut Option<Box<dyn Any + Send>>) -> &mut Table<K> {
    let table = table.get_or_insert_with(|| Box::new(Table::<K>::new()));
    table.downcast_mut().expect("a queue has one type of key")
}

impl<T> Keys<T> {
    pub(super) fn new() -> Self {
        Self { table: None, records: Vec::new(), indices: Indices::default(), free: Vec::new() }
    }

    pub(super) fn record(&mut self, slot: Slot) -> &mut Record<T> {
        &mut self.records[slot as usize]
    }

    /// Does nothing for [`NO_SLOT`].
    #[inline]
    pub(super) fn note_stage(&mut self, slot: Slot, stage: Stage) {
        if let Some(record) = self.records.get_mut(slot as usize) {
            record.stage = stage;
        }
    }

    /// Notes that the job of this slot and turn is running. `None` for [`NO_SLOT`].
    #[inline]
    pub(super) fn claim(&mut self, slot: Slot, turn: u64) -> Option<Claim> {
        let record = self.records.get_mut(slot as usize)?;
        record.stage = Stage::Running(turn);
        Some(Claim { hash: record.hash, turn })
    }

    /// Asks for the record of a job that will start soon.
    #[inline]
    pub(super) fn prefetch(&self, slot: Slot) {
        prefetch_run(&self.records, slot as usize, 1);
    }

    /// The only method that runs the user's code: it compares keys.
    #[inline]
    pub(super) fn find<K: Eq + Send + 'static>(&mut self, hash: u64, key: &K) -> Option<Slot> {
        typed::<K>(&mut self.table).find(hash, |known| known.0 == *key).map(|known| known.1)
    }

    /// Takes a key that is new. The caller notes its stage.
    #[inline]
    pub(super) fn insert<K: Send + 'static>(&mut self, hash: u64, key: K) -> Slot {
        let slot = self.free.pop().unwrap_or_else(|| self.add_a_slot());
        self.record(slot).hash = hash;
        let hash_of = |known: &(K, Slot)| self.records[known.1 as usize].hash;
        typed(&mut self.table).insert_unique(hash, (key, slot), hash_of);
        slot
    }

    fn add_a_slot(&mut self) -> Slot {
        let slot = self.records.len() as Slot;
        assert!(slot != NO_SLOT, "a WorkQueue holds at most {NO_SLOT} keys");
        self.records.push(Record { hash: 0, stage: Stage::Delayed, parked: None });
        self.indices.0.push(0);
        slot
    }

    /// For a job that has ended. Returns the job that was parked behind it. If there is none, the key is
    /// forgotten, and goes to `spent` for the caller to drop.
    #[inline]
    pub(super) fn release<K: Send + 'static>(
        &mut self,
        claim: Claim,
        spent: &mut Option<K>,
    ) -> Option<Timed<T>> {
        let is_it =
            |known: &(K, Slot)| self.records[known.1 as usize].stage == Stage::Running(claim.turn);
        let known = typed(&mut self.table).find_entry(claim.hash, is_it).ok()?;
        if let Some(parked) = self.records[known.get().1 as usize].parked.take() {
            return Some(*parked);
        }
        let ((key, slot), _) = known.remove();
        *spent = Some(key);
        self.free.push(slot);
        None
    }

    #[inline]
    pub(super) fn is_mostly_free(&self) -> bool {
        smaller_capacity(self.records.len() - self.free.len(), self.records.len()).is_some()
    }

    /// Gives the keys the lowest slots, and frees the others. `renumber` is told the stage, the index and
    /// the new slot of each.
    #[cold]
    pub(super) fn pack<K: Send + 'static>(&mut self, mut renumber: impl FnMut(Stage, usize, Slot)) {
        let table = typed::<K>(&mut self.table);
        let (mut records, mut indices) = (Vec::new(), Vec::new());
        for ((_, slot), new_slot) in table.iter_mut().zip(0..) {
            let (old, index) = (&mut self.records[*slot as usize], self.indices.of(*slot));
            let mut parked = old.parked.take();
            parked.iter_mut().for_each(|parked| parked.entry.slot = new_slot);
            renumber(old.stage, index, new_slot);
            records.push(Record { parked, ..*old });
            indices.push(index);
            *slot = new_slot;
        }
        table.shrink_to_fit(|known| records[known.1 as usize].hash);
        (self.records, self.indices, self.free) = (records, Indices(indices), Vec::new());
    }
}
