use crate::Rng;

/// Gives the key of item `n` in a run of `len`.
pub type KeyPattern = fn(n: u64, len: u64) -> u64;

/// Orders of keys that trip partitioning algorithms, and a random one.
pub const KEY_PATTERNS: [(&str, KeyPattern); 7] = [
    ("random", |n, _| Rng(n).bits()),
    ("equal", |_, _| 7),
    ("few-valued", |n, _| Rng(n).bits() % 4),
    ("ascending", |n, _| n),
    ("descending", |n, _| !n),
    ("organ-pipe", |n, len| len - n.abs_diff(len / 2) % len),
    ("sawtooth", |n, _| n % 1000),
];
