//! Test helpers, and the contract suite that the workspace's queues share.
//!
//! What the traits promise is checked here, for any `Queue`. What the inherent methods promise is
//! checked by the modules in `suites/`, which a queue's test binary includes by path.

mod contract;
mod cost;
mod cpu;
mod executor;
mod hang;
mod manual;
mod memory;
#[cfg(loom)]
mod model;
mod patterns;
#[cfg(target_os = "linux")]
mod process;
mod reference;
mod rng;
mod skip;
#[cfg(all(loom, target_os = "linux", target_env = "gnu", target_pointer_width = "64"))]
mod stacks;
mod stress;
mod tracked;
mod wakers;

pub use contract::{check_deque, check_queue, for_random_scripts};
pub use cost::{Cost, Counted, cost_of};
pub use cpu::{pin_to_one_cpu, thread_cpu_time};
pub use executor::Executor;
pub use hang::{PATIENCE, spawn_asleep, spin_until, start_asleep, within};
pub use memory::{CountingAllocator, Usage, measure};
#[cfg(loom)]
pub use model::{Search, explore, starts_asleep};
pub use patterns::{KEY_PATTERNS, KeyPattern};
#[cfg(target_os = "linux")]
pub use process::{in_a_child, thread_count};
pub use reference::{Item, Order, Reference, ids};
pub use rng::Rng;
pub use skip::skip;
pub use stress::{Tag, audit, stress};
pub use tracked::{Fuse, Ledger, Tracked, panic_message, panics};
pub use wakers::{clone_counting_waker, counting_waker, poll, waker};
