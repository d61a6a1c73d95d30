//! loom's atomics, at any step of which a model can freeze a thread.

use core::cell::Cell;
use core::sync::atomic::Ordering::{self, Relaxed};
use loom::sync::atomic;
use loom::thread;
use std::sync::atomic::AtomicBool as Flag;
use testkit::{Search, explore};

loom::thread_local! {
    /// How many more steps this thread may take before it freezes.
    static STEPS_LEFT: Cell<Option<usize>> = Cell::new(None);
}

/// Whether any execution has frozen a thread. Each model runs in a process of its own.
static HAS_FROZEN: Flag = Flag::new(false);

/// Whether the others have finished in this execution. loom loses an `unpark` of a thread that yields.
static IS_THAWED: Flag = Flag::new(false);

fn step() {
    if STEPS_LEFT.with(|left| left.replace(left.get().and_then(|n| n.checked_sub(1)))) == Some(0) {
        HAS_FROZEN.store(true, Relaxed);
        while !IS_THAWED.load(Relaxed) {
            thread::park();
        }
    }
}

/// Explores `model` with a thread frozen before its first step, then its second, and so on to its
/// last. A call that waited for that thread would spin until loom gave up.
pub(crate) fn at_each_step(search: Search, model: fn(Freezer)) {
    for steps in 0.. {
        explore(search, move || model(Freezer(steps)));
        if !HAS_FROZEN.swap(false, Relaxed) {
            return assert!(steps > 1, "the call was never frozen inside");
        }
    }
}

pub(crate) struct Freezer(usize);

impl Freezer {
    /// Runs `frozen` on a new thread, which is thawed only once `others` has returned.
    pub(crate) fn race<A: 'static, B>(
        self,
        frozen: impl FnOnce() -> A + 'static,
        others: impl FnOnce() -> B,
    ) -> (A, B) {
        IS_THAWED.store(false, Relaxed);
        let frozen = thread::spawn(move || {
            STEPS_LEFT.with(|left| left.set(Some(self.0)));
            let result = frozen();
            STEPS_LEFT.with(Cell::take);
            result
        });
        let result = others();
        IS_THAWED.store(true, Relaxed);
        frozen.thread().unpark();
        (frozen.join().unwrap(), result)
    }
}

macro_rules! atomics {
    ($($name:ident: $value:ty),+) => {$(
        /// loom's, with a step before each access.
        pub struct $name(atomic::$name);

        impl $name {
            pub(crate) fn new(value: $value) -> Self {
                Self(atomic::$name::new(value))
            }

            pub(crate) fn load(&self, order: Ordering) -> $value {
                step();
                self.0.load(order)
            }

            pub(crate) fn store(&self, value: $value, order: Ordering) {
                step();
                self.0.store(value, order);
            }

            #[allow(dead_code, reason = "the ring's positions need none")]
            pub(crate) fn compare_exchange(
                &self,
                old: $value,
                new: $value,
                success: Ordering,
                failure: Ordering,
            ) -> Result<$value, $value> {
                step();
                self.0.compare_exchange(old, new, success, failure)
            }
        }
    )+};
}

atomics!(AtomicBool: bool, AtomicU32: u32, AtomicUsize: usize);
