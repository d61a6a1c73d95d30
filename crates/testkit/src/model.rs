use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// How much of a model's state space to search.
#[derive(Clone, Copy, Debug)]
pub enum Search {
    /// Every interleaving that loom can tell apart.
    Exhaustive,
    /// Those with at most this many forced switches.
    Preemptions(usize),
    /// The same, unless `MODELS_DEEP` is set: the whole search ends, but takes too long for CI.
    WholeIfDeep(usize),
}

/// A long search shows that it is moving after so many executions.
const REPORT_EVERY: u64 = 500_000;

/// Each model runs in a process of its own.
static STARTS_ASLEEP: AtomicBool = AtomicBool::new(false);

/// Notes that the running model does not explore how some thread went to sleep.
pub fn starts_asleep() {
    STARTS_ASLEEP.store(true, Relaxed);
}

/// Runs `model` under loom, and prints the line that `cargo xtask check` reports.
pub fn explore(search: Search, model: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    // Every limit is set here, so that no `LOOM_*` variable can make the report untrue.
    (builder.max_duration, builder.max_permutations, builder.checkpoint_file) = (None, None, None);
    builder.max_branches = 5_000;
    builder.preemption_bound = match search {
        Search::Exhaustive => None,
        Search::WholeIfDeep(_) if std::env::var_os("MODELS_DEEP").is_some() => None,
        Search::Preemptions(bound) | Search::WholeIfDeep(bound) => Some(bound),
    };
    let executions = Arc::new(AtomicU64::new(0));
    let counter = executions.clone();
    builder.check(move || {
        let done = counter.fetch_add(1, Relaxed);
        if done > 0 && done.is_multiple_of(REPORT_EVERY) {
            println!("\nso far: {done:>9} executions");
        }
        model();
    });
    let bounded = |bound| format!("up to {bound} preemptions");
    let reach = builder.preemption_bound.map_or("exhaustive".to_owned(), bounded);
    let start = if STARTS_ASLEEP.load(Relaxed) { " from a sleeping start" } else { "" };
    println!("\nexplored: {:>9} executions, {reach}{start}", executions.load(Relaxed));
}
