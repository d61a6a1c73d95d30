//! A job that waits, and its key.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicUsize};

pub struct Entry<T> {
    pub(super) item: T,
    /// Its place in the order of arrival.
    pub(super) turn: u64,
    /// Counting the one that it waits for.
    pub(super) tries: u32,
    pub(super) key: Option<Arc<Key>>,
}

impl<T> Entry<T> {
    /// Tells the key, so that a later push can find this entry.
    #[inline]
    pub(super) fn note(&self, stage: Stage, index: usize) {
        if let Some(key) = &self.key {
            key.stage.store(stage as u8, Relaxed);
            key.index.store(index, Relaxed);
        }
    }

    /// Takes the item of `newer`, which gets the old one. The turn and the key stay.
    pub(super) fn exchange(&mut self, newer: &mut Self) {
        std::mem::swap(&mut self.item, &mut newer.item);
        self.tries = newer.tries;
    }
}

/// Where a key's job is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    InLine,
    InHeap,
    Delayed,
    Running,
}

/// A user's key, whatever its type.
pub(super) trait Value: Send + Sync {
    fn as_any(&self) -> &dyn Any;

    fn equals(&self, other: &dyn Value) -> bool;
}

impl<K: Eq + Send + Sync + 'static> Value for K {
    fn as_any(&self) -> &dyn Any {
        self
    }

    fn equals(&self, other: &dyn Value) -> bool {
        other.as_any().downcast_ref() == Some(self)
    }
}

/// It is made and hashed before the lock is taken, and its last owner drops it after the release.
pub(super) struct Key<V: ?Sized = dyn Value> {
    pub(super) hash: u64,
    /// These two are used only under the lock. They are atomic so that a job and the table of keys can
    /// share them.
    stage: AtomicU8,
    index: AtomicUsize,
    pub(super) value: V,
}

impl Key {
    pub(super) fn new(hash: u64, value: impl Value + 'static) -> Arc<Self> {
        Arc::new(Key { hash, stage: AtomicU8::new(0), index: AtomicUsize::new(0), value })
    }

    /// As last noted.
    pub(super) fn place(&self) -> (Stage, usize) {
        const STAGES: [Stage; 4] = [Stage::InLine, Stage::InHeap, Stage::Delayed, Stage::Running];
        (STAGES[usize::from(self.stage.load(Relaxed))], self.index.load(Relaxed))
    }
}
