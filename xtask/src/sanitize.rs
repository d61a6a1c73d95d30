//! Runs the tests under AddressSanitizer, with leak detection.

use crate::shell::{self, Run, cargo};
use crate::{Result, workspace};
use std::fs;
use std::process::Command;

const FLAG: &str = "-Zsanitizer=address";

/// Some tests ask for absurd amounts of memory, and expect a refusal.
const OPTIONS: &str = "detect_leaks=1:allocator_may_return_null=1";

const LEAKY_PROGRAM: &str =
    "fn main() { (0..99).for_each(|n| std::mem::forget(std::hint::black_box(Box::new(n)))) }";

pub fn run(arguments: &[&str]) -> Result {
    shell::none(arguments)?;
    check_that_leaks_are_seen()?;
    let host = Command::new("rustc").args(["--print", "host-tuple"]).read()?;
    let mut tests = cargo("test --quiet --locked --all-features --tests");
    tests.args(workspace::selection(&workspace::published()?));
    // As variables, so that they also reach the tests that build the examples. Naming the target
    // keeps the flag away from build scripts and procedural macros.
    tests
        .env("CARGO_BUILD_TARGET", host.trim())
        .env("CARGO_TARGET_DIR", shell::target_dir("sanitize"));
    tests.env("RUSTFLAGS", FLAG).env_remove("CARGO_ENCODED_RUSTFLAGS");
    tests.env("RUSTC_BOOTSTRAP", "1").env("ASAN_OPTIONS", OPTIONS).run()
}

/// Some systems run a sanitized program without its leak detector, which would pass anything.
fn check_that_leaks_are_seen() -> Result {
    let folder = shell::target_dir("sanitize");
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("leaky.rs"), LEAKY_PROGRAM)?;
    let mut build = Command::new("rustc");
    build.args([FLAG, "leaky.rs"]).env("RUSTC_BOOTSTRAP", "1").current_dir(&folder).run()?;
    let report = Command::new(folder.join("leaky")).env("ASAN_OPTIONS", OPTIONS).output()?.stderr;
    let report = String::from_utf8_lossy(&report);
    if report.contains("detected memory leaks") {
        Ok(())
    } else {
        Err(format!("the sanitizer missed a deliberate leak on this system\n{report}").into())
    }
}
