//! Runs tasks on a channel and on each drop-in under node, where std has no clock and no threads.

use super::toolchain::{cargo_for, lld, require};
use crate::Result;
use crate::shell::{self, Run};
use crate::workspace::Scratch;
use std::process::Command;

pub const TARGET: &str = "wasm32-unknown-unknown";

const MANIFEST: &str = r#"[package]
name = "tasks"
edition = "2024"

[lib]
crate-type = ["cdylib"]
path = "lib.rs"

[features]
default = ["async-channel", "flume", "tokio"]
async-channel = []
flume = []
tokio = []

[dependencies]
queue-blocking = { path = 'CRATES/blocking' }
queue-compat = { path = 'CRATES/queue-compat', features = ["async-channel", "flume", "tokio"] }
"#;

const LIBRARY: &str = r#"#[path = r"CRATES/queue-compat/tests/one_thread.rs"]
mod one_thread;

#[unsafe(no_mangle)]
extern "C" fn run() -> usize {
    one_thread::run_every_channel()
}
"#;

/// A panic is a trap, which node throws.
const SCRIPT: &str = "
const code = new WebAssembly.Module(require('fs').readFileSync(process.argv[1]));
console.log('tasks finished on', new WebAssembly.Instance(code).exports.run(), 'channels');
";

pub fn run() -> Result {
    require(&["node"], "nodejs")?;
    let mut build = cargo_for("build --quiet", TARGET, "-Zbuild-std=std,panic_abort")?;
    if let Some(linker) = lld() {
        build.env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker);
    }
    let project = Scratch::with_project("wasm", &[("Cargo.toml", MANIFEST), ("lib.rs", LIBRARY)])?;
    build.current_dir(&project.0).run()?;
    let module = shell::target_dir("targets").join(TARGET).join("debug/tasks.wasm");
    Command::new("node").args(["--eval", SCRIPT]).arg(module).run()
}
