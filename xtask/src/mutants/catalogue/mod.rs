//! The faults to plant, each with the model that must find it.

mod drop_ins;
mod lock_free;
mod locks;
mod one_lock;
mod select;
mod tasks;
mod two_lock;
mod work;

pub struct Mutant {
    pub name: &'static str,
    /// Below `crates`.
    pub file: &'static str,
    /// Must stand exactly once in the file.
    pub from: &'static str,
    pub to: &'static str,
    pub model: &'static str,
    /// How the model must fail. A failure of another kind may be the model's own.
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// A lost wake-up.
    Deadlock,
    /// A missing ordering, or two holders of one lock.
    DataRace,
    /// A thread goes round for ever, until loom's limit on branches.
    Livelock,
    /// An assertion of the model's.
    WrongResult,
    /// An assertion in the shipped code.
    BrokenInvariant,
}

pub fn all() -> impl Iterator<Item = &'static Mutant> {
    [
        locks::MUTANTS,
        two_lock::MUTANTS,
        tasks::MUTANTS,
        one_lock::MUTANTS,
        select::MUTANTS,
        drop_ins::MUTANTS,
        work::MUTANTS,
        lock_free::MUTANTS,
    ]
    .into_iter()
    .flatten()
}
