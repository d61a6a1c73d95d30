//! Builds or tests the workspace for other machines, as far as this one can.

use crate::shell::{self, Run};
use crate::{Result, workspace};
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

const HOST: &str = "x86_64-unknown-linux-gnu";

const GET_THE_SOURCE: &str = "`rustup component add rust-src`, or install Debian's rustc-web, \
                              cargo-web and rust-web-src";

/// A job that could not run, and how to get what it lacks.
struct Skipped(String);

type Plan = std::result::Result<Command, Skipped>;
type Job = (&'static str, fn() -> Result<Plan>);

const JOBS: [Job; 10] = [
    ("thumbv6m", || without_std("thumbv6m-none-eabi")),
    ("thumbv7m", || without_std("thumbv7m-none-eabi")),
    ("wasm32", || without_std("wasm32-unknown-unknown")),
    ("macos", || compiled("aarch64-apple-darwin")),
    ("windows", || compiled("x86_64-pc-windows-msvc")),
    ("freebsd", || compiled("x86_64-unknown-freebsd")),
    ("android", || compiled("aarch64-linux-android")),
    ("i686", || Ok(emulated("i686", "i386", "i386"))),
    ("aarch64", || Ok(emulated("aarch64", "aarch64", "arm64"))),
    ("tsan", || Ok(races())),
];

pub fn run(arguments: &[&str]) -> Result {
    let chosen = shell::optional(arguments)?;
    let jobs = Vec::from_iter(JOBS.iter().filter(|job| chosen.is_none_or(|name| name == job.0)));
    if jobs.is_empty() {
        return Err(format!("the jobs are {}", JOBS.map(|job| job.0).join(", ")).into());
    }
    let (mut report, mut passed, mut failed) = (String::new(), 0, 0);
    for (name, plan) in jobs {
        println!("==> {name}");
        let verdict = match plan()?.map(|mut command| command.run()) {
            Ok(Ok(())) => {
                passed += 1;
                "passed".into()
            }
            Ok(Err(error)) => {
                failed += 1;
                format!("FAILED: {error}")
            }
            Err(Skipped(remedy)) => format!("SKIPPED. To run it: {remedy}"),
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

/// A Rust installation, by its sysroot.
struct Toolchain(PathBuf);

impl Toolchain {
    /// The usual one, and then a distribution's, which may come with std's source.
    fn find(suits: impl Fn(&Self) -> bool) -> Option<Self> {
        ["rustc", "/usr/bin/rustc"].into_iter().find_map(|rustc| {
            let sysroot = Command::new(rustc).args(["--print", "sysroot"]).read().ok()?;
            Some(Self(sysroot.trim().into())).filter(&suits)
        })
    }

    fn has_file(&self, target: &str, is_it: fn(&str) -> bool) -> bool {
        let files = fs::read_dir(self.0.join("lib/rustlib").join(target).join("lib"));
        files.into_iter().flatten().flatten().any(|file| is_it(&file.file_name().to_string_lossy()))
    }

    fn has_source(&self) -> bool {
        self.0.join("lib/rustlib/src/rust/library").is_dir()
    }

    /// With `build_std`, it builds those parts of the standard library too.
    fn cargo(&self, arguments: &str, target: &str, build_std: Option<&str>) -> Command {
        let mut cargo = Command::new(self.0.join("bin/cargo"));
        cargo.current_dir(shell::root()).args(arguments.split(' ')).args(["--target", target]);
        cargo.env("RUSTC", self.0.join("bin/rustc")).env("RUSTDOC", self.0.join("bin/rustdoc"));
        cargo.env("CARGO_TARGET_DIR", shell::target_dir("targets")).env_remove("CARGO");
        // Emulated tests are too slow without optimisation.
        cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "1");
        cargo.env("CARGO_PROFILE_DEV_DEBUG", "line-tables-only");
        if let Some(flag) = build_std {
            cargo.arg(flag).env("RUSTC_BOOTSTRAP", "1");
        }
        cargo
    }
}

/// cargo for `target`, with its standard library as installed or else built from source.
fn cargo_for(arguments: &str, target: &str, build_std: &str) -> Plan {
    let installed = Toolchain::find(|it| it.has_file(target, |name| name.starts_with("libcore-")));
    let installed = installed.map(|toolchain| toolchain.cargo(arguments, target, None));
    let built =
        || Some(Toolchain::find(Toolchain::has_source)?.cargo(arguments, target, Some(build_std)));
    let remedy = || Skipped(format!("`rustup target add {target}`, or {GET_THE_SOURCE}"));
    installed.or_else(built).ok_or_else(remedy)
}

fn without_std(target: &str) -> Result<Plan> {
    let mut crates = workspace::published()?;
    crates.retain(|member| member.is_no_std);
    let plan =
        cargo_for("check --quiet --locked --features serde", target, "-Zbuild-std=core,alloc");
    Ok(plan.map(|mut check| {
        check.args(workspace::selection(&crates));
        check
    }))
}

/// Every published crate with every feature, checked but not run.
fn compiled(target: &str) -> Result<Plan> {
    let crates = workspace::published()?;
    let plan = cargo_for("check --quiet --locked --all-features", target, "-Zbuild-std");
    Ok(plan.map(|mut check| {
        check.args(workspace::selection(&crates));
        check
    }))
}

const TESTS: &str = "test --quiet --locked --lib --tests --no-fail-fast";

/// Rust, QEMU and Debian each have their own name for a processor.
fn emulated(rust: &str, qemu: &str, debian: &str) -> Plan {
    let (target, system) = (format!("{rust}-unknown-linux-gnu"), format!("{rust}-linux-gnu"));
    let (linker, emulator) = (format!("{system}-gcc"), format!("qemu-{qemu}"));
    let path = env::var_os("PATH").unwrap_or_default();
    let is_there = |tool: &&String| env::split_paths(&path).any(|dir| dir.join(tool).is_file());
    if ![&linker, &emulator].iter().all(is_there) {
        let packages = format!("qemu-user, gcc-{system} and libc6-dev-{debian}-cross");
        return Err(Skipped(format!("install {linker} and {emulator}; on Debian, {packages}")));
    }
    let mut tests = cargo_for(TESTS, &target, "-Zbuild-std")?;
    // An emulator has no seccomp, and the tests that need it may say so even in CI.
    tests.env_remove("CI");
    let prefix = format!("CARGO_TARGET_{}", target.to_uppercase().replace('-', "_"));
    tests.env(format!("{prefix}_LINKER"), linker);
    tests.env(format!("{prefix}_RUNNER"), format!("{emulator} -L /usr/{system}"));
    Ok(tests)
}

/// std must be instrumented too, or its own synchronisation is reported as races.
fn races() -> Plan {
    let has_runtime = |it: &Toolchain| it.has_file(HOST, |name| name.ends_with("rt.tsan.a"));
    let toolchain = Toolchain::find(|it| it.has_source() && has_runtime(it)).ok_or_else(|| {
        Skipped(format!(
            "on x86-64 Linux, {GET_THE_SOURCE}, and copy rustup's `*rt.tsan.a` to Debian's \
             lib/rustlib/{HOST}/lib"
        ))
    })?;
    let mut tests = toolchain.cargo(TESTS, HOST, Some("-Zbuild-std"));
    // The examples' tests start a cargo of their own, which cannot use these flags.
    tests.args("--package queue-blocking -- --skip job_pool:: --skip service:: --skip warehouse:: --skip wordcount::".split(' '));
    tests.env("RUSTFLAGS", "-Zsanitizer=thread").env_remove("CARGO_ENCODED_RUSTFLAGS");
    tests.env("TSAN_OPTIONS", "allocator_may_return_null=1");
    Ok(tests)
}
