use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// How much of a model's state space to search.
#[derive(Clone, Copy, Debug)]
pub enum Search {
    /// Every interleaving that loom can tell apart.
    Exhaustive,
    /// Those with at most this many forced switches.
    Preemptions(usize),
}

/// Runs `model` under loom, and prints the line that `cargo xtask check` reports.
pub fn explore(search: Search, model: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    // Every limit is set here, so that no `LOOM_*` variable can make the report untrue.
    (builder.max_duration, builder.max_permutations, builder.checkpoint_file) = (None, None, None);
    builder.max_branches = 5_000;
    builder.preemption_bound = match search {
        Search::Exhaustive => None,
        Search::Preemptions(bound) => Some(bound),
    };
    let executions = Arc::new(AtomicU64::new(0));
    let counter = executions.clone();
    builder.check(move || {
        counter.fetch_add(1, Relaxed);
        model();
    });
    let reach = match search {
        Search::Exhaustive => "exhaustive".to_owned(),
        Search::Preemptions(bound) => format!("up to {bound} preemptions"),
    };
    println!("\nexplored: {:>9} executions, {reach}", executions.load(Relaxed));
}
