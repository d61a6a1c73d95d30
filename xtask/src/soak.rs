//! Runs every concurrent queue's stress test again and again, with fresh seeds.

use crate::Result;
use crate::shell::{self, Run, cargo};
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The test binaries that have a stress test, by package.
const STRESSED: &[(&str, &[&str])] = &[
    (
        "queue-blocking",
        &[
            "lib",
            "two_lock",
            "linked",
            "array",
            "fair",
            "deque",
            "priority",
            "delay",
            "own_budget",
            "weighted",
            "rendezvous",
            "select",
        ],
    ),
    ("queue-compat", &["tokio"]),
    ("queue-concurrent", &["queue"]),
    ("queue-realtime", &["queues"]),
    ("queue-static", &["queues"]),
    ("queue-work", &["stress"]),
];

struct Subject {
    /// The cargo arguments that select it.
    selection: String,
    executable: PathBuf,
}

pub fn run(arguments: &[&str]) -> Result {
    let seconds = shell::optional(arguments)?.unwrap_or("60");
    let seconds =
        seconds.parse().map_err(|_| format!("`{seconds}` is not a whole number of seconds"))?;
    let mut subjects = Vec::new();
    for (package, test) in
        STRESSED.iter().flat_map(|(package, tests)| tests.iter().map(move |t| (package, t)))
    {
        let binary = if *test == "lib" { "--lib".into() } else { format!("--test {test}") };
        let selection = format!("--release --all-features --package {package} {binary}");
        let executable =
            shell::built_executable(&mut cargo(&format!("test --locked {selection}")))?;
        subjects.push(Subject { selection, executable });
    }

    let (start, turns, failed) = (Instant::now(), AtomicUsize::new(0), AtomicBool::new(false));
    let passed = AtomicUsize::new(0);
    // One process for each CPU, each with up to a dozen threads, oversubscribes any machine.
    shell::on_every_cpu(|| {
        loop {
            let turn = turns.fetch_add(1, Relaxed);
            let all_have_run = turn >= 2 * subjects.len();
            if failed.load(Relaxed)
                || (all_have_run && start.elapsed() >= Duration::from_secs(seconds))
            {
                return;
            }
            match subjects[turn / 2 % subjects.len()].stress(turn % 2 == 1) {
                Ok(()) => _ = passed.fetch_add(1, Relaxed),
                Err(error) => {
                    eprintln!("{error}");
                    failed.store(true, Relaxed);
                }
            }
        }
    });
    println!("soak: {} runs passed in {:.0?}", passed.into_inner(), start.elapsed());
    if failed.into_inner() {
        Err("a stress test failed; its command is above".into())
    } else {
        Ok(())
    }
}

impl Subject {
    fn stress(&self, one_cpu: bool) -> Result {
        let seed = RandomState::new().hash_one(Instant::now()).to_string();
        let pinning = if one_cpu { " STRESS_ONE_CPU=1" } else { "" };
        let replay = format!("STRESS_SEED={seed}{pinning} cargo test {} stress", self.selection);
        println!("{replay}");
        let mut command = Command::new(&self.executable);
        command
            .arg("stress")
            .env("STRESS_SEED", seed)
            .envs(one_cpu.then_some(("STRESS_ONE_CPU", "1")));
        match command.capture()? {
            (true, printed) if !printed.contains(" 0 passed") => Ok(()),
            (_, printed) => Err(format!("{printed}\nFAILED: {replay}").into()),
        }
    }
}
