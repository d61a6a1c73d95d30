//! Running other programs, and reading a task's arguments.

use crate::Result;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, thread};

/// The workspace's folder.
pub fn root() -> PathBuf {
    // `cargo run` sets this afresh, so it stays right if the checkout has moved since the build.
    let own = env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    Path::new(&own).parent().expect("xtask lies in the workspace").to_owned()
}

/// A folder for one purpose among the build's outputs.
pub fn target_dir(purpose: &str) -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into())).join(purpose)
}

/// cargo in the workspace, with arguments that are split at spaces.
pub fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root()).args(arguments.split_whitespace());
    command
}

pub trait Run {
    /// Runs to the end, and fails unless the program succeeds.
    fn run(&mut self) -> Result;

    /// The same, returning what it printed to standard output.
    fn read(&mut self) -> Result<String>;

    /// Whether the program succeeded, and all that it printed.
    fn capture(&mut self) -> Result<(bool, String)> {
        self.follow(&|_| ())
    }

    /// The same, showing each line of standard output to `on_line` as it comes.
    fn follow(&mut self, on_line: &dyn Fn(&str)) -> Result<(bool, String)>;
}

impl Run for Command {
    fn run(&mut self) -> Result {
        self.stdout(Stdio::inherit()).read().map(drop)
    }

    fn read(&mut self) -> Result<String> {
        let words = [self.get_program()].into_iter().chain(self.get_args());
        let line = Vec::from_iter(words.map(|word| word.to_string_lossy())).join(" ");
        let output = self.stderr(Stdio::inherit()).output();
        let output = output.map_err(|cause| format!("cannot start `{line}`: {cause}"))?;
        if !output.status.success() {
            return Err(format!("`{line}` failed ({})", output.status).into());
        }
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    fn follow(&mut self, on_line: &dyn Fn(&str)) -> Result<(bool, String)> {
        let mut child =
            self.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (output, mut errors) =
            child.stdout.take().zip(child.stderr.take()).expect("both are piped");
        // On a thread of its own, so that neither pipe fills up.
        let errors = thread::spawn(move || {
            let mut bytes = Vec::new();
            errors.read_to_end(&mut bytes).map(|_| bytes)
        });
        let mut printed = String::new();
        for line in BufReader::new(output).split(b'\n') {
            let line = String::from_utf8_lossy(&line?).into_owned();
            on_line(&line);
            printed += &(line + "\n");
        }
        printed += &String::from_utf8_lossy(&errors.join().expect("it only reads")?);
        Ok((child.wait()?.success(), printed))
    }
}

/// Builds the one test binary that a `cargo test` command selects, and returns its path.
pub fn built_executable(test: &mut Command) -> Result<PathBuf> {
    test.args(["--quiet", "--no-run", "--message-format", "json-render-diagnostics"]);
    let messages = test.read()?;
    let (_, rest) = messages.rsplit_once(r#""executable":""#).ok_or("cargo built no test")?;
    Ok(rest.split('"').next().unwrap_or(rest).replace(r"\\", r"\").into())
}

/// Runs `work` on as many threads as there are CPUs.
pub fn on_every_cpu(work: impl Fn() + Sync) {
    let cpus = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| (0..cpus).for_each(|_| _ = scope.spawn(&work)));
}

/// For a task that takes no arguments.
pub fn none(arguments: &[&str]) -> Result {
    arguments.first().map_or(Ok(()), |stray| {
        Err(format!("unexpected argument `{stray}`; `cargo xtask` shows the usage").into())
    })
}

/// A task's one optional argument.
pub fn optional<'a>(arguments: &[&'a str]) -> Result<Option<&'a str>> {
    match arguments {
        [first, rest @ ..] if !first.starts_with('-') => none(rest).map(|()| Some(*first)),
        _ => none(arguments).map(|()| None),
    }
}

/// Whether `flag` is among the arguments, and the others.
pub fn flag<'a>(arguments: &[&'a str], flag: &str) -> (bool, Vec<&'a str>) {
    (arguments.contains(&flag), arguments.iter().copied().filter(|word| *word != flag).collect())
}
