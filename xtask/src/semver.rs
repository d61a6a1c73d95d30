//! Checks that the public API still has all that a release had.

use crate::shell::{self, Run, cargo};
use crate::{Result, workspace};
use std::process::Command;

const LATEST_RELEASE: &str = "dd854bc";

pub fn run(arguments: &[&str]) -> Result {
    let release = shell::optional(arguments)?.unwrap_or(LATEST_RELEASE);
    if !cargo("semver-checks --version").capture()?.0 {
        return Err("this needs `cargo install --locked cargo-semver-checks`".into());
    }
    // As a minor release, whatever the versions say: a major one would be allowed any break.
    let mut check = cargo("semver-checks --release-type minor --all-features --baseline-rev");
    // A crate that is newer than the release has nothing to keep.
    let listing = Command::new("git")
        .args(["ls-tree", "--name-only", release, "crates/"])
        .current_dir(shell::root())
        .read()?;
    let mut crates = workspace::published()?;
    crates.retain(|member| listing.lines().any(|folder| member.folder.ends_with(folder)));
    check.arg(release).args(workspace::selection(&crates)).run()
}
