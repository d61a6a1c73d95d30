//! Test helpers, and the contract suite that the workspace's queues share.

mod cpu;
mod hang;
mod memory;
#[cfg(loom)]
mod model;
mod rng;
mod stress;
mod tracked;

pub use cpu::{pin_to_one_cpu, thread_cpu_time};
pub use hang::{PATIENCE, spawn_asleep, spin_until, within};
pub use memory::{CountingAllocator, Usage, measure};
#[cfg(loom)]
pub use model::{Search, explore};
pub use rng::Rng;
pub use stress::{Tag, audit, stress};
pub use tracked::{Fuse, Ledger, Tracked, panic_message, panics};
