//! What the concurrent queues' stress tests share. `cargo xtask soak` sets the variables read here.

use crate::{Rng, pin_to_one_cpu, within};
use std::env;

/// Runs `round` several times, seeded from `STRESS_SEED`, and on one CPU if `STRESS_ONE_CPU` is
/// set.
pub fn stress(round: fn(Rng)) {
    let seed = env::var("STRESS_SEED").map_or(1, |seed| seed.parse().expect("STRESS_SEED: a u64"));
    println!("STRESS_SEED={seed}");
    if env::var_os("STRESS_ONE_CPU").is_some() {
        assert!(pin_to_one_cpu(), "cannot pin to one CPU on this system");
    }
    let mut seeds = Rng(seed);
    for _ in 0..16 {
        let rng = Rng(seeds.bits());
        within(move || round(rng));
    }
}

/// An item's producer, and its place in that producer's order.
pub type Tag = (usize, usize);

/// Checks that every accepted item came out exactly once, and that each consumer saw each
/// producer's items in order. Those `taken_out_of_turn` need not be in order.
pub fn audit(mut accepted: Vec<Tag>, consumed: Vec<Vec<Tag>>, taken_out_of_turn: Vec<Tag>) {
    let mut delivered = taken_out_of_turn;
    for mut seen in consumed {
        seen.sort_by_key(|&(producer, _)| producer);
        assert!(seen.is_sorted(), "a producer's items were reordered");
        delivered.append(&mut seen);
    }
    accepted.sort_unstable();
    delivered.sort_unstable();
    let (sent, got) = (accepted.len(), delivered.len());
    assert!(accepted == delivered, "items were lost or doubled: {sent} accepted, {got} delivered");
}
