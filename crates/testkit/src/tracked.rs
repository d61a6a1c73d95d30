use std::cmp::Ordering;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// Panics once, on a chosen use.
#[derive(Debug, Default)]
pub struct Fuse(AtomicUsize);

impl Fuse {
    /// Makes the `nth` use from now panic, counting from 1. Zero disarms it.
    pub fn arm(&self, nth: usize) {
        self.0.store(nth, Relaxed);
    }

    /// One use.
    pub fn tick(&self) {
        if self.0.try_update(Relaxed, Relaxed, |left| left.checked_sub(1)) == Ok(1) {
            // Skips the panic hook, which would bury the test's output.
            panic::resume_unwind(Box::new("the fuse blew"));
        }
    }
}

/// Whether `work`, or the drop of its result, panics.
pub fn panics<R>(work: impl FnOnce() -> R) -> bool {
    panic::catch_unwind(AssertUnwindSafe(|| drop(work()))).is_err()
}

/// The message with which `work` must panic.
pub fn panic_message<R>(work: impl FnOnce() -> R) -> String {
    let cause = panic::catch_unwind(AssertUnwindSafe(work)).err().expect("it did not panic");
    let literal = cause.downcast_ref::<&str>().map(|message| message.to_string());
    literal.or_else(|| cause.downcast_ref::<String>().cloned()).expect("the panic had no message")
}

/// Counts the drops of each item it makes.
#[derive(Debug, Default)]
pub struct Ledger {
    drops: Mutex<Vec<u32>>,
    /// Ticked by every drop, clone and comparison of an item.
    pub fuse: Fuse,
}

impl Ledger {
    /// An empty ledger.
    pub fn new() -> Arc<Self> {
        Arc::default()
    }

    /// A new item.
    pub fn item(self: &Arc<Self>, value: u32) -> Tracked {
        let mut drops = self.drops.lock().unwrap();
        drops.push(0);
        Tracked { value, serial: drops.len() - 1, ledger: self.clone() }
    }

    /// The items not yet dropped. Fails if any was dropped twice.
    pub fn alive(&self) -> usize {
        let drops = self.drops.lock().unwrap().clone();
        assert!(drops.iter().all(|&count| count <= 1), "an item was dropped twice");
        drops.iter().filter(|&&count| count == 0).count()
    }
}

/// An item that reports to a [`Ledger`], and compares by `value`.
#[derive(Debug)]
pub struct Tracked {
    /// The payload.
    pub value: u32,
    serial: usize,
    ledger: Arc<Ledger>,
}

impl Drop for Tracked {
    fn drop(&mut self) {
        self.ledger.drops.lock().unwrap()[self.serial] += 1;
        self.ledger.fuse.tick();
    }
}

impl Clone for Tracked {
    fn clone(&self) -> Self {
        self.ledger.fuse.tick();
        self.ledger.item(self.value)
    }
}

impl Ord for Tracked {
    fn cmp(&self, other: &Self) -> Ordering {
        self.ledger.fuse.tick();
        self.value.cmp(&other.value)
    }
}

impl PartialOrd for Tracked {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Tracked {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Tracked {}
