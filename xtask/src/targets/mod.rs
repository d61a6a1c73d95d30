//! Builds or tests the workspace for other machines, as far as this one can.

mod cortex_m;
mod toolchain;
mod wasm;
mod wine;

use crate::shell::{self, Run};
use crate::{Result, workspace};
use std::process::Command;
use std::{error, fmt};
use toolchain::{GET_THE_SOURCE, HOST, Toolchain, cargo_for, require};

/// A job that could not run, and how to get what it lacks.
#[derive(Debug)]
struct Skipped(String);

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SKIPPED. To run it: {}", self.0)
    }
}

impl error::Error for Skipped {}

type Job = (&'static str, fn() -> Result);

const JOBS: [Job; 15] = [
    ("thumbv6m", || without_std(cortex_m::M0)),
    ("thumbv7m", || without_std(cortex_m::M3)),
    ("firmware", || cortex_m::firmware(cortex_m::M3, "lm3s6965evb")),
    ("cortex-m0", || cortex_m::firmware(cortex_m::M0, "microbit")),
    ("code-size", cortex_m::code_size),
    ("wasm32", || without_std(wasm::TARGET)),
    ("macos", || compiled("aarch64-apple-darwin")),
    ("windows", || compiled("x86_64-pc-windows-msvc")),
    ("freebsd", || compiled("x86_64-unknown-freebsd")),
    ("android", || compiled("aarch64-linux-android")),
    ("node", wasm::run),
    ("wine", wine::run),
    ("i686", || emulated("i686", "i386", "i386")),
    ("aarch64", || emulated("aarch64", "aarch64", "arm64")),
    ("tsan", races),
];

pub fn run(arguments: &[&str]) -> Result {
    let chosen = shell::optional(arguments)?;
    let jobs = Vec::from_iter(JOBS.iter().filter(|job| chosen.is_none_or(|name| name == job.0)));
    if jobs.is_empty() {
        return Err(format!("the jobs are {}", JOBS.map(|job| job.0).join(", ")).into());
    }
    let (mut report, mut passed, mut failed) = (String::new(), 0, 0);
    for (name, job) in jobs {
        println!("==> {name}");
        let verdict = match job() {
            Ok(()) => {
                passed += 1;
                "passed".into()
            }
            Err(error) if error.is::<Skipped>() => error.to_string(),
            Err(error) => {
                failed += 1;
                format!("FAILED: {error}")
            }
        };
        report += &format!("\n{name:<10}{verdict}");
    }
    println!("{report}");
    match (passed, failed) {
        (0, 0) => Err("nothing could be run".into()),
        (_, 0) => Ok(()),
        _ => Err(format!("{failed} failed").into()),
    }
}

fn without_std(target: &str) -> Result {
    let mut crates = workspace::published()?;
    crates.retain(|member| member.is_no_std);
    cargo_for("check --quiet --locked --features serde", target, "-Zbuild-std=core,alloc")?
        .args(workspace::selection(&crates))
        .run()
}

/// Every published crate with every feature, checked but not run.
fn compiled(target: &str) -> Result {
    cargo_for("check --quiet --locked --all-features", target, "-Zbuild-std")?
        .args(workspace::selection(&workspace::published()?))
        .run()
}

const TESTS: &str = "test --quiet --locked --lib --tests --no-fail-fast";

/// Leaves out the tests of the examples, which start a cargo of their own.
fn without_examples(tests: &mut Command) -> &mut Command {
    let examples = ["service", "warehouse", "wordcount"];
    tests.arg("--").args(examples.map(|example| format!("--skip={example}::")))
}

/// Rust, QEMU and Debian each have their own name for a processor.
fn emulated(rust: &str, qemu: &str, debian: &str) -> Result {
    let (target, system) = (format!("{rust}-unknown-linux-gnu"), format!("{rust}-linux-gnu"));
    let (linker, emulator) = (format!("{system}-gcc"), format!("qemu-{qemu}"));
    require(
        &[&linker, &emulator],
        &format!("qemu-user, gcc-{system} and libc6-dev-{debian}-cross"),
    )?;
    let mut tests = cargo_for(TESTS, &target, "-Zbuild-std")?;
    // An emulator has no seccomp, and the tests that need it may say so even in CI.
    tests.env_remove("CI");
    let prefix = format!("CARGO_TARGET_{}", target.to_uppercase().replace('-', "_"));
    tests.env(format!("{prefix}_LINKER"), linker);
    tests.env(format!("{prefix}_RUNNER"), format!("{emulator} -L /usr/{system}"));
    tests.run()
}

/// std must be instrumented too, or its own synchronisation is reported as races.
fn races() -> Result {
    let has_runtime = |it: &Toolchain| it.has_file(HOST, |name| name.ends_with("rt.tsan.a"));
    let toolchain = Toolchain::find(|it| it.has_source() && has_runtime(it)).ok_or_else(|| {
        Skipped(format!(
            "on x86-64 Linux, {GET_THE_SOURCE}, and copy rustup's `*rt.tsan.a` to Debian's \
             lib/rustlib/{HOST}/lib"
        ))
    })?;
    let mut tests = toolchain.cargo(TESTS, HOST, Some("-Zbuild-std"));
    tests.env("RUSTFLAGS", "-Zsanitizer=thread").env_remove("CARGO_ENCODED_RUSTFLAGS");
    tests.env("TSAN_OPTIONS", "allocator_may_return_null=1");
    without_examples(tests.args(["--package", "queue-blocking"])).run()
}
