//! The keys that have a job waiting or running.

use super::delayed::Timed;
use super::entry::Key;
use super::smaller_capacity;
use hashbrown::HashTable;
use std::sync::Arc;

pub(super) struct Busy<T> {
    /// A copy, so that the table grows and shrinks without visiting each key.
    hash: u64,
    pub(super) key: Arc<Key>,
    /// The job that waits for the end of this key's running one.
    pub(super) next: Option<Box<Timed<T>>>,
}

pub(super) struct Keys<T>(HashTable<Busy<T>>);

impl<T> Keys<T> {
    pub(super) const fn new() -> Self {
        Self(HashTable::new())
    }

    /// The only method that runs the user's code: it compares keys.
    #[inline]
    pub(super) fn find(&mut self, key: &Key) -> Option<&mut Busy<T>> {
        self.0.find_mut(key.hash, |busy| busy.hash == key.hash && busy.key.value.equals(&key.value))
    }

    #[inline]
    pub(super) fn insert(&mut self, key: Arc<Key>) {
        let hash = key.hash;
        self.0.insert_unique(hash, Busy { hash, key, next: None }, |busy| busy.hash);
    }

    /// For a job that has ended. Returns the key's next job or, if there is none, forgets the key. The
    /// caller's reference keeps the key's destructor from running here.
    #[inline]
    pub(super) fn release(&mut self, key: &Arc<Key>) -> Option<Timed<T>> {
        let mut busy = self.0.find_entry(key.hash, |busy| Arc::ptr_eq(&busy.key, key)).ok()?;
        if let Some(next) = busy.get_mut().next.take() {
            return Some(*next);
        }
        busy.remove();
        if let Some(capacity) = smaller_capacity(self.0.len(), self.0.num_buckets()) {
            self.0.shrink_to(capacity, |busy| busy.hash);
        }
        None
    }
}
