//! Runs the tests of the threaded crates for Windows, under Wine.

use super::toolchain::{cargo_for, require};
use super::{TESTS, without_examples};
use crate::Result;
use crate::shell::{self, Run};
use std::fs;
use std::path::Path;
use std::process::Command;

const COMPILER: &str = "x86_64-w64-mingw32-gcc";

/// std seeds its hashers through this function, which Wine 8 lacks.
const PROCESS_PRNG: &str = "#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE buffer, SIZE_T len) {
    return RtlGenRandom(buffer, (ULONG)len);
}
";

pub fn run() -> Result {
    require(&["wine", "wineserver", COMPILER], "wine, wine64 and gcc-mingw-w64-x86-64")?;
    let mut tests = cargo_for(TESTS, "x86_64-pc-windows-gnu", "-Zbuild-std")?;
    let folder = shell::target_dir("wine");
    let prefix = folder.join("prefix");
    fs::create_dir_all(&prefix)?;
    let compile = |source: &str, arguments: &str| {
        fs::write(folder.join("source.c"), source)?;
        Command::new(COMPILER).arg("source.c").args(arguments.split(' ')).current_dir(&folder).run()
    };
    compile(PROCESS_PRNG, "-shared -ladvapi32 -o bcryptprimitives.dll")?;
    // rustc links these two, which a std that is built from source lacks. On x86-64 they are empty.
    compile("", "-c -o rsbegin.o")?;
    compile("", "-c -o rsend.o")?;

    tests.env("CARGO_ENCODED_RUSTFLAGS", format!("-L{}", folder.display()));
    tests.env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine");
    tests.env("WINEPREFIX", &prefix).env("WINEPATH", &folder).env("WINEDEBUG", "-all");
    // The tests that need Linux may say so, even in CI.
    tests.env_remove("CI").arg("--all-features");
    let threaded = ["blocking", "compat", "concurrent", "realtime", "static", "work"];
    without_examples(tests.args(threaded.map(|name| format!("--package=queue-{name}"))));
    with_one_server(&prefix, || tests.run())
}

/// Wine's server otherwise exits after each program, and can hang up on the next as it does so.
fn with_one_server(prefix: &Path, work: impl FnOnce() -> Result) -> Result {
    let server = |flag| Command::new("wineserver").arg(flag).env("WINEPREFIX", prefix).status();
    // Their statuses say only whether a server was running, as one may be after an interrupted run.
    server("--persistent")?;
    let outcome = work();
    server("--kill")?;
    outcome
}
