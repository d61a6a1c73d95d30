//! The examples, run as processes.

mod service;
mod warehouse;
mod wordcount;

use std::process::{Command, Stdio};

/// Builds the example, so that it is never stale, and returns a command that runs it.
fn example(name: &str) -> Command {
    let build = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--message-format=json", "--example", name])
        .stderr(Stdio::inherit())
        .output()
        .unwrap();
    assert!(build.status.success());
    let messages = String::from_utf8(build.stdout).unwrap();
    let (_, rest) = messages.rsplit_once(r#""executable":""#).unwrap();
    Command::new(rest.split('"').next().unwrap())
}
