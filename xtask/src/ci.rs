//! Every check that a change must pass, the quickest first.

use crate::shell::{self, Run, cargo};
use crate::{Result, check, no_heap, oldest, package, sanitize, workspace};

pub fn run(arguments: &[&str]) -> Result {
    shell::none(arguments)?;
    step("rustfmt", || cargo("fmt --all --check").run())?;
    step("clippy", lint)?;
    step("each crate alone", check_each_crate)?;
    step("tests and doctests", || cargo("test --quiet --locked --workspace --all-features").run())?;
    step("inference with no features", || {
        cargo("test --quiet --locked --package queue-deque --package queue-pq --test twins").run()
    })?;
    step("flume's selector without fairness", || {
        cargo("test --quiet --locked --package queue-flume --no-default-features --features select")
            .run()
    })?;
    step("rustdoc", || {
        let mut doc = cargo("doc --quiet --locked --workspace --all-features --no-deps");
        doc.env("RUSTDOCFLAGS", "--deny warnings").run()
    })?;
    step("memory over 100 million pairs", || {
        cargo("test --quiet --locked --release --package queue-concurrent --test memory").run()
    })?;
    step("a program with no heap", no_heap::run)?;
    step("packages", || package::run(&[]))?;
    step("oldest dependencies", || oldest::run(&[]))?;
    step("AddressSanitizer", || sanitize::run(&[]))?;
    step("loom models", || check::run(&[]))
}

fn step(name: &str, work: impl FnOnce() -> Result) -> Result {
    println!("==> {name}");
    work()
}

fn lint() -> Result {
    cargo("clippy --quiet --locked --workspace --all-targets --all-features -- --deny warnings")
        .run()?;
    check::MODELLED.iter().try_for_each(|package| {
        let target = shell::target_dir("models");
        let mut clippy =
            check::cargo_with_loom("clippy --quiet --lib --profile test", package, &target);
        clippy.args(["--", "--deny", "warnings"]).run()
    })
}

/// A workspace build merges features, which can hide one that a crate forgot to ask for.
fn check_each_crate() -> Result {
    let check = |member: &workspace::Crate| {
        let with = |features| {
            cargo("check --quiet --locked --package").arg(&member.name).args(features).run()
        };
        with(None)?;
        member.features.iter().try_for_each(|feature| with(Some(format!("--features={feature}"))))
    };
    workspace::published()?.iter().try_for_each(check)
}
