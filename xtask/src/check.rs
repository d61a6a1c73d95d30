//! Runs the loom models, each in its own process, since a failing one can abort.

use crate::Result;
use crate::shell::{self, Run, cargo};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::time::Instant;

/// The packages that have models.
pub const MODELLED: &[&str] = &["queue-blocking", "queue-concurrent", "queue-static"];

const FLAGS: &str = "--cfg loom";

pub struct Model {
    pub name: String,
    test: String,
    executable: PathBuf,
}

/// cargo, set to build `package` with its models.
pub fn cargo_with_loom(arguments: &str, package: &str, target: &Path) -> Command {
    let mut command = cargo(arguments);
    command.args(["--locked", "--package", package, "--target-dir"]).arg(target);
    command.env("RUSTFLAGS", FLAGS).env_remove("CARGO_ENCODED_RUSTFLAGS");
    command
}

/// Builds the models of `package` from the workspace at `source`, and lists them.
pub fn build(source: &Path, package: &str, target: &Path) -> Result<Vec<Model>> {
    let mut test = cargo_with_loom("test --lib --profile loom", package, target);
    if source != shell::root() {
        // A planted fault leaves code unused, which is no news.
        test.env("RUSTFLAGS", format!("{FLAGS} --allow warnings"));
    }
    let executable = shell::built_executable(test.current_dir(source))?;
    let listing = Command::new(&executable).arg("--list").read()?;
    let models = listing.lines().filter_map(|line| {
        let test = line.strip_suffix(": test")?;
        let name = test.contains("models::").then(|| test.replace("models::", ""))?;
        Some(Model { name, test: test.to_owned(), executable: executable.clone() })
    });
    Ok(models.collect())
}

impl Model {
    /// How far the search went or, as the inner error, what the failing model printed.
    /// A `deep` search lifts the preemption bound of the models that can finish without one.
    pub fn explore(&self, deep: bool) -> Result<std::result::Result<String, String>> {
        let mut command = Command::new(&self.executable);
        command.env_remove("MODELS_DEEP").envs(deep.then_some(("MODELS_DEEP", "1")));
        command.args([&self.test, "--exact", "--nocapture"]).env("RUST_BACKTRACE", "0");
        let (succeeded, printed) = command.follow(&|line| {
            if let Some(progress) = line.strip_prefix("so far: ") {
                println!("  {} goes on: {}", self.name, progress.trim_start());
            }
        })?;
        // Of several searches, the last is the widest.
        let report = printed.lines().rev().find_map(|line| line.strip_prefix("explored: "));
        Ok(match report {
            Some(report) if succeeded => Ok(report.to_owned()),
            // What follows the first panic is loom tripping over the unwinding.
            _ => Err(printed.split("note: run with").next().unwrap_or_default().to_owned()),
        })
    }
}

pub fn run(arguments: &[&str]) -> Result {
    let (deep, rest) = shell::flag(arguments, "--deep");
    let filter = shell::optional(&rest)?.unwrap_or("");
    explore_all(|name| name.contains(filter), deep)
}

/// Fails unless some models are wanted, and all of those pass.
pub fn explore_all(is_wanted: impl Fn(&str) -> bool, deep: bool) -> Result {
    let mut models = Vec::new();
    for package in MODELLED {
        models.extend(build(&shell::root(), package, &shell::target_dir("models"))?);
    }
    models.retain(|model| is_wanted(&model.name));
    if models.is_empty() {
        return Err("no model has such a name".into());
    }
    let width = models.iter().map(|model| model.name.len()).max().unwrap_or(0);
    let (waiting, failed) = (Mutex::new(models.iter()), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().next();
    let work = || {
        while let Some(model) = next() {
            let start = Instant::now();
            match model.explore(deep).unwrap_or_else(|error| Err(error.to_string())) {
                Ok(report) => {
                    let seconds = start.elapsed().as_secs_f64();
                    println!("{:<width$} {seconds:>6.1} s {report}", model.name);
                }
                Err(printed) => {
                    println!("{:<width$} FAILED\n{printed}", model.name);
                    failed.lock().unwrap().push(model.name.as_str());
                }
            }
        }
    };
    shell::on_every_cpu(work);
    let failed = failed.into_inner().unwrap();
    println!("models: {} passed, {} failed", models.len() - failed.len(), failed.len());
    if failed.is_empty() { Ok(()) } else { Err(format!("failed: {}", failed.join(", ")).into()) }
}
