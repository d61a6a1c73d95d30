//! Finds a compiler and a standard library for a target.

use super::Skipped;
use crate::shell::{self, Run};
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

pub const HOST: &str = "x86_64-unknown-linux-gnu";

pub const GET_THE_SOURCE: &str = "`rustup component add rust-src`, or install Debian's rustc-web, \
                              cargo-web and rust-web-src";

/// A Rust installation, by its sysroot.
pub struct Toolchain(pub PathBuf);

impl Toolchain {
    /// The usual one, and then a distribution's, which may come with std's source.
    pub fn find(suits: impl Fn(&Self) -> bool) -> Option<Self> {
        ["rustc", "/usr/bin/rustc"].into_iter().find_map(|rustc| {
            let sysroot = Command::new(rustc).args(["--print", "sysroot"]).read().ok()?;
            Some(Self(sysroot.trim().into())).filter(&suits)
        })
    }

    pub fn has_file(&self, target: &str, is_it: fn(&str) -> bool) -> bool {
        let files = fs::read_dir(self.0.join("lib/rustlib").join(target).join("lib"));
        files.into_iter().flatten().flatten().any(|file| is_it(&file.file_name().to_string_lossy()))
    }

    pub fn has_source(&self) -> bool {
        self.0.join("lib/rustlib/src/rust/library").is_dir()
    }

    /// With `build_std`, it builds those parts of the standard library too.
    pub fn cargo(&self, arguments: &str, target: &str, build_std: Option<&str>) -> Command {
        let mut cargo = Command::new(self.0.join("bin/cargo"));
        cargo.current_dir(shell::root()).args(arguments.split(' ')).args(["--target", target]);
        cargo.env("RUSTC", self.0.join("bin/rustc")).env("RUSTDOC", self.0.join("bin/rustdoc"));
        cargo.env("CARGO_TARGET_DIR", shell::target_dir("targets")).env_remove("CARGO");
        // Emulated tests are too slow without optimisation.
        cargo.env("CARGO_PROFILE_DEV_OPT_LEVEL", "1");
        if let Some(flag) = build_std {
            cargo.arg(flag).env("RUSTC_BOOTSTRAP", "1");
        }
        cargo
    }
}

/// cargo for `target`, with its standard library as installed or else built from source.
pub fn cargo_for(arguments: &str, target: &str, build_std: &str) -> Result<Command, Skipped> {
    let installed = Toolchain::find(|it| it.has_file(target, |name| name.starts_with("libcore-")));
    let installed = installed.map(|toolchain| toolchain.cargo(arguments, target, None));
    let built =
        || Some(Toolchain::find(Toolchain::has_source)?.cargo(arguments, target, Some(build_std)));
    let remedy = || Skipped(format!("`rustup target add {target}`, or {GET_THE_SOURCE}"));
    installed.or_else(built).ok_or_else(remedy)
}

/// Rust's own linker, which a distribution's compiler may come without.
pub fn lld() -> Option<PathBuf> {
    let linker = |it: &Toolchain| it.0.join("lib/rustlib").join(HOST).join("bin/rust-lld");
    Toolchain::find(|it| linker(it).is_file()).as_ref().map(linker)
}

/// Fails unless all the `tools` are on the path. Debian has them in `packages`.
pub fn require(tools: &[&str], packages: &str) -> Result<(), Skipped> {
    let path = env::var_os("PATH").unwrap_or_default();
    if tools.iter().all(|tool| env::split_paths(&path).any(|dir| dir.join(tool).is_file())) {
        return Ok(());
    }
    Err(Skipped(format!("install {}; on Debian, {packages}", tools.join(" and "))))
}
