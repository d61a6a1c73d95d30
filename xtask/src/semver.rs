//! Checks that the public API still has all that a release had.

use crate::shell::{self, Run, cargo};
use crate::{Result, workspace};

const LATEST_RELEASE: &str = "961b08f";

pub fn run(arguments: &[&str]) -> Result {
    let release = shell::optional(arguments)?.unwrap_or(LATEST_RELEASE);
    if !cargo("semver-checks --version").capture()?.0 {
        return Err("this needs `cargo install --locked cargo-semver-checks`".into());
    }
    // As a minor release, whatever the versions say: a major one would be allowed any break.
    let mut check = cargo("semver-checks --release-type minor --all-features --baseline-rev");
    check.arg(release).args(workspace::selection(&workspace::published()?)).run()
}
