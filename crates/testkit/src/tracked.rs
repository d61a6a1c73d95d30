use std::cmp::Ordering;
use std::mem;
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
    drops: Mutex<Drops>,
    /// Ticked by every drop, clone and comparison of an item.
    pub fuse: Fuse,
}

/// The totals are kept as it goes, since tests ask after every step.
#[derive(Debug, Default)]
struct Drops {
    /// By serial number.
    is_dropped: Vec<bool>,
    first: usize,
    repeated: usize,
}

impl Ledger {
    /// An empty ledger.
    pub fn new() -> Arc<Self> {
        Arc::default()
    }

    /// A new item.
    pub fn item(self: &Arc<Self>, value: u32) -> Tracked {
        let is_dropped = &mut self.drops.lock().unwrap().is_dropped;
        is_dropped.push(false);
        Tracked { value, serial: is_dropped.len() - 1, ledger: self.clone() }
    }

    /// The items not yet dropped. Fails if any was dropped twice.
    pub fn alive(&self) -> usize {
        let drops = self.drops.lock().unwrap();
        let (alive, repeated) = (drops.is_dropped.len() - drops.first, drops.repeated);
        // A panic under the lock would poison it for the items that the unwinding drops.
        drop(drops);
        assert!(repeated == 0, "an item was dropped twice");
        alive
    }

    fn record_drop(&self, serial: usize) {
        let mut drops = self.drops.lock().unwrap();
        if mem::replace(&mut drops.is_dropped[serial], true) {
            drops.repeated += 1;
        } else {
            drops.first += 1;
        }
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
        self.ledger.record_drop(self.serial);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ledger_counts_the_living_and_refuses_a_second_drop() {
        let ledger = Ledger::new();
        let (first, second) = (ledger.item(1), ledger.item(2));
        let twin = Tracked { ledger: ledger.clone(), ..first };
        assert_eq!(ledger.alive(), 2);
        drop(first);
        assert_eq!(ledger.alive(), 1);
        drop((twin, second));
        assert_eq!(panic_message(|| ledger.alive()), "an item was dropped twice");
    }
}
