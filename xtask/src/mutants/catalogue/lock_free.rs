//! The queues that take no lock.

use super::{Cause, Mutant};

pub const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "drop the lock-free push's helping",
        file: "queue-concurrent/src/lock_free/mod.rs",
        from: "Err(newer) => self.move_tail(last, newer),",
        to: "Err(_) => {}",
        model: "lock_free::pusher_finishes_a_frozen_push",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "drop the lock-free pop's helping",
        file: "queue-concurrent/src/lock_free/mod.rs",
        from: "self.move_tail(sentinel, first);",
        to: "",
        model: "lock_free::pop_finishes_a_frozen_push",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "publish the link with Relaxed",
        file: "queue-concurrent/src/lock_free/mod.rs",
        from: "node, Release, Acquire",
        to: "node, std::sync::atomic::Ordering::Relaxed, Acquire",
        model: "lock_free::pop_meets_a_lagging_tail",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "publish the tail with Relaxed",
        file: "queue-concurrent/src/lock_free/mod.rs",
        from: "to, Release, Acquire",
        to: "to, std::sync::atomic::Ordering::Relaxed, Acquire",
        model: "lock_free::two_pushers_help_each_other",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "publish the head with Relaxed",
        file: "queue-concurrent/src/lock_free/mod.rs",
        from: "first, AcqRel, Acquire",
        to: "first, std::sync::atomic::Ordering::Relaxed, Acquire",
        model: "lock_free::new_head_is_seen_whole",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "publish a new block with Relaxed",
        file: "queue-concurrent/src/lock_free/nodes.rs",
        from: "fresh, AcqRel, Acquire",
        to: "fresh, Relaxed, Acquire",
        model: "lock_free::new_block_is_seen_whole",
        cause: Cause::Deadlock,
    },
];
