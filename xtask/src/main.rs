//! The workspace's tasks. `cargo xtask` lists them.

mod bench;
mod check;
mod ci;
mod mutants;
mod no_heap;
mod oldest;
mod package;
mod publish;
mod sanitize;
mod semver;
mod shell;
mod soak;
mod targets;
mod workspace;

use std::process::ExitCode;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

struct Task {
    name: &'static str,
    arguments: &'static str,
    summary: &'static str,
    run: fn(&[&str]) -> Result,
}

const TASKS: &[Task] = &[
    Task {
        name: "ci",
        arguments: "",
        summary: "run every check that a change must pass",
        run: ci::run,
    },
    Task {
        name: "check",
        arguments: "[--deep] [FILTER]",
        summary: "run the loom models; --deep lifts the bounds that it can",
        run: check::run,
    },
    Task {
        name: "mutants",
        arguments: "[FILTER]",
        summary: "plant faults in a copy; a model must catch each",
        run: mutants::run,
    },
    Task {
        name: "sanitize",
        arguments: "",
        summary: "run the tests under AddressSanitizer",
        run: sanitize::run,
    },
    Task {
        name: "soak",
        arguments: "[SECONDS]",
        summary: "repeat the stress tests with fresh seeds (60 s)",
        run: soak::run,
    },
    Task {
        name: "targets",
        arguments: "[JOB]",
        summary: "try other systems and processors, and ThreadSanitizer",
        run: targets::run,
    },
    Task {
        name: "semver",
        arguments: "[REVISION]",
        summary: "compare the public API with the latest release's",
        run: semver::run,
    },
    Task {
        name: "package",
        arguments: "[CRATE]",
        summary: "package, and use the result from outside",
        run: package::run,
    },
    Task {
        name: "oldest",
        arguments: "",
        summary: "build on the oldest dependencies that are asked for",
        run: oldest::run,
    },
    Task {
        name: "publish",
        arguments: "CRATE [--execute]",
        summary: "publish one crate; a dry run without --execute",
        run: publish::run,
    },
    Task {
        name: "bench",
        arguments: "[FILTER] [--write|--once]",
        summary: "race the rivals; --write puts the results in the docs",
        run: bench::run,
    },
];

fn usage() -> String {
    let line =
        |task: &Task| format!("\n  {:<33}{}", [task.name, task.arguments].join(" "), task.summary);
    format!("usage: cargo xtask TASK\n{}", TASKS.iter().map(line).collect::<String>())
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let outcome = match Vec::from_iter(arguments.iter().map(String::as_str)).as_slice() {
        [] | ["help" | "--help" | "-h"] | [_, "--help" | "-h"] => {
            println!("{}", usage());
            Ok(())
        }
        [name, rest @ ..] => match TASKS.iter().find(|task| task.name == *name) {
            Some(task) => (task.run)(rest),
            None => Err(format!("no task is called `{name}`\n\n{}", usage()).into()),
        },
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
