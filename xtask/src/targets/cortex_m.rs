//! Runs `queue-static`'s firmware on emulated boards, and measures its code.

use super::Skipped;
use super::toolchain::{cargo_for, lld, require};
use crate::Result;
use crate::shell::{self, Run};
use crate::workspace::Scratch;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

pub const M0: &str = "thumbv6m-none-eabi";
pub const M3: &str = "thumbv7m-none-eabi";

fn linker() -> std::result::Result<PathBuf, Skipped> {
    lld().ok_or_else(|| Skipped("install Rust with rustup, which brings rust-lld".into()))
}

/// A Cortex-M0 has only the ring.
pub fn firmware(target: &str, board: &str) -> Result {
    require(&["qemu-system-arm", "timeout"], "qemu-system-arm")?;
    let build = "rustc --quiet --locked --release --package queue-static --example firmware";
    let mut build = cargo_for(build, target, "-Zbuild-std=core")?;
    let script = shell::root().join("crates/queue-static/examples/firmware/link.x");
    build.args(["--", "--deny", "warnings"]);
    build.arg(format!("-Clinker={}", linker()?.display()));
    build.arg(format!("-Clink-arg=-T{}", script.display())).run()?;

    let mut emulator = Command::new("timeout");
    emulator.args(["120", "qemu-system-arm", "-machine", board, "-display", "none"]);
    // Time goes by instructions, so an interrupt can come between any two, and every run is the same.
    emulator.args(["-icount", "shift=5", "-semihosting", "-kernel"]);
    emulator.arg(shell::target_dir("targets").join(target).join("release/examples/firmware")).run()
}

/// Links each function of `benches/cortex-m` alone, and prints its bytes with all that it calls.
pub fn code_size() -> Result {
    require(&["size"], "binutils")?;
    let read = |name| fs::read_to_string(shell::root().join("benches/cortex-m").join(name));
    let (manifest, library) = (read("manifest.toml")?, read("lib.rs")?);
    let files = [("Cargo.toml", &*manifest), ("lib.rs", &*library)];
    let project = Scratch::with_project("code-size", &files)?;
    let build = "build --quiet --release";
    cargo_for(build, M3, "-Zbuild-std=core")?.current_dir(&project.0).run()?;

    let archive = shell::target_dir("targets").join(M3).join("release/libcode_size.a");
    let program = project.0.join("program");
    let functions = library.split("extern \"C\" fn ").skip(1).filter_map(|it| it.split('(').next());
    for function in functions {
        let mut link = Command::new(linker()?);
        link.args(["-flavor", "gnu", "--gc-sections", "--entry", function]);
        link.arg(&archive).arg("-o").arg(&program).run()?;
        let sections = Command::new("size").arg("-A").arg(&program).read()?;
        let code = sections.lines().find_map(|line| line.strip_prefix(".text"));
        let bytes = code.and_then(|line| line.split_whitespace().next()).ok_or("no code")?;
        println!("{function:<24}{bytes:>5} bytes");
    }
    Ok(())
}
