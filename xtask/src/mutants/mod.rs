//! Breaks a copy of the source one way at a time, and requires a loom model to notice.

mod catalogue;

use crate::check::{self, Model};
use crate::workspace::{self, Scratch};
use crate::{Result, shell};
use catalogue::{MUTANTS, Mutant};
use std::fs;
use std::path::Path;

/// Many builds and short searches, so the crates under test are better left unoptimised.
const QUICK_BUILDS: &str = "
[profile.loom.package.queue-blocking]
opt-level = 0
incremental = true

[profile.loom.package.queue-concurrent]
opt-level = 0
incremental = true
";

pub fn run(arguments: &[&str]) -> Result {
    let filter = shell::optional(arguments)?.unwrap_or("");
    let mutants = Vec::from_iter(MUTANTS.iter().filter(|mutant| mutant.name.contains(filter)));
    if mutants.is_empty() {
        return Err(format!("no mutant's name contains `{filter}`").into());
    }
    let copy = Scratch::new("mutants")?;
    workspace::copy_to(&copy.0)?;
    let manifest = copy.0.join("Cargo.toml");
    fs::write(&manifest, fs::read_to_string(&manifest)? + QUICK_BUILDS)?;

    println!("Checking that the models pass on the unbroken source...");
    let mut sound = Vec::new();
    for mutant in &mutants {
        if !sound.contains(&mutant.model) {
            let outcome = mutant.build_model(&copy.0)?.explore(false)?;
            outcome.map_err(|printed| format!("{} fails already:\n{printed}", mutant.model))?;
            sound.push(mutant.model);
        }
    }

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
        let is_blocking = self.file.starts_with("blocking/");
        let package = if is_blocking { "queue-blocking" } else { "queue-concurrent" };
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
        let mut report = printed.lines().skip_while(|line| !line.contains("panicked at")).skip(1);
        let cause = report.next().ok_or(format!("the model died without a finding:\n{printed}"))?;
        Ok(format!("{}: {}", self.model, cause.split([';', '.']).next().unwrap_or(cause)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Running the mutants takes minutes; this notices at once when the source has moved on.
    #[test]
    fn every_mutation_still_applies() {
        for mutant in MUTANTS {
            let source =
                fs::read_to_string(shell::root().join("crates").join(mutant.file)).unwrap();
            assert_ne!(mutant.apply(&source).unwrap(), source);
        }
    }
}
