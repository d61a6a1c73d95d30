//! Breaks a copy of the source one way at a time, and requires a loom model to notice.

mod catalogue;

use crate::check::{self, Model};
use crate::workspace::{self, Scratch};
use crate::{Result, shell};
use catalogue::{Cause, Mutant};
use std::fs;
use std::path::Path;

/// Many builds and short searches, so the crates under test are better left unoptimised.
const QUICK_BUILDS: &str = "
[profile.loom.package.queue-blocking]
opt-level = 0
incremental = true

[profile.loom.package.queue-static]
opt-level = 0
incremental = true

[profile.loom.package.queue-concurrent]
opt-level = 0
incremental = true
";

pub fn run(arguments: &[&str]) -> Result {
    let filter = shell::optional(arguments)?.unwrap_or("");
    let is_wanted =
        |mutant: &&Mutant| mutant.name.contains(filter) || mutant.model.contains(filter);
    let mutants = Vec::from_iter(catalogue::all().filter(is_wanted));
    if mutants.is_empty() {
        return Err(format!("no mutant's name or model contains `{filter}`").into());
    }
    let copy = Scratch::new("mutants")?;
    workspace::copy_to(&copy.0)?;
    let manifest = copy.0.join("Cargo.toml");
    fs::write(&manifest, fs::read_to_string(&manifest)? + QUICK_BUILDS)?;

    println!("Checking that the models pass on the unbroken source...");
    check::explore_all(|name| mutants.iter().any(|mutant| mutant.model == name), false)?;

    let mut failures = 0;
    for mutant in &mutants {
        let verdict = mutant.try_out(&copy.0).unwrap_or_else(|error| {
            failures += 1;
            format!("FAILED: {error}")
        });
        println!("{:<52} {verdict}", mutant.name);
    }
    println!("mutants: {} caught, {failures} not", mutants.len() - failures);
    if failures == 0 { Ok(()) } else { Err("not every mutant was caught".into()) }
}

impl Mutant {
    fn build_model(&self, source: &Path) -> Result<Model> {
        let folder = self.file.split('/').next().unwrap_or_default();
        // The work queue's models lie with the waiting that it runs on.
        let package =
            if ["blocking", "queue-work"].contains(&folder) { "queue-blocking" } else { folder };
        let models = check::build(source, package, &shell::target_dir("mutants"))?;
        let model = models.into_iter().find(|model| model.name == self.model);
        model.ok_or(format!("there is no model {}", self.model).into())
    }

    fn apply(&self, original: &str) -> Result<String> {
        match original.matches(self.from).count() {
            1 => Ok(original.replace(self.from, self.to)),
            count => {
                Err(format!("`{}` is in {} {count} times, not once", self.from, self.file).into())
            }
        }
    }

    /// How the model caught it. Any other outcome is an error.
    fn try_out(&self, source: &Path) -> Result<String> {
        let path = source.join("crates").join(self.file);
        let original = fs::read_to_string(&path)?;
        fs::write(&path, self.apply(&original)?)?;
        let model = self.build_model(source);
        fs::write(&path, original)?;
        let Err(printed) = model?.explore(false)? else {
            return Err(format!("{} did not notice", self.model).into());
        };
        let (cause, message) =
            Cause::of(&printed).ok_or(format!("the model died without a finding:\n{printed}"))?;
        if cause != self.cause {
            return Err(format!("expected {:?}, but found {cause:?}: {message}", self.cause).into());
        }
        Ok(format!("{}: {}", self.model, message.split([';', '.']).next().unwrap_or(message)))
    }
}

impl Cause {
    /// That of a failing model's first panic, and its message.
    fn of(printed: &str) -> Option<(Self, &str)> {
        let mut report = printed.lines().skip_while(|line| !line.contains("panicked at"));
        let (place, message) = (report.next()?.split_once("panicked at")?.1, report.next()?);
        let cause = match message {
            _ if message.starts_with("deadlock") => Self::Deadlock,
            _ if message.starts_with("Causality violation") => Self::DataRace,
            _ if message.contains("maximum number of branches") => Self::Livelock,
            _ if place.contains("models") || place.contains("testkit") => Self::WrongResult,
            _ if place.trim_start().starts_with("crates") => Self::BrokenInvariant,
            _ => return None,
        };
        Some((cause, message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_counts_only_as_its_own_cause() {
        let of = |place, message| {
            let printed =
                format!("running 1 test\nthread 'models::a' panicked at {place}:1:1:\n{message}\n");
            Cause::of(&printed).map(|found| found.0)
        };
        assert_eq!(of("/loom/rt.rs", "deadlock; threads = []"), Some(Cause::Deadlock));
        assert_eq!(
            of("/loom/rt.rs", "Model exceeded maximum number of branches"),
            Some(Cause::Livelock)
        );
        assert_eq!(of("crates/a/models/b.rs", "assertion failed"), Some(Cause::WrongResult));
        assert_eq!(of("crates/a/b.rs", "a slot was reserved"), Some(Cause::BrokenInvariant));
        assert_eq!(of("/loom/rt.rs", "too many threads"), None);
    }

    /// Running the mutants takes minutes; this notices at once when the source has moved on.
    #[test]
    fn every_mutation_still_applies() {
        for mutant in catalogue::all() {
            let source =
                fs::read_to_string(shell::root().join("crates").join(mutant.file)).unwrap();
            assert_ne!(mutant.apply(&source).unwrap(), source);
        }
    }
}
