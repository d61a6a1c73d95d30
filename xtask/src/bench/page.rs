//! Rewrites the figures in the docs.
//!
//! Each generated part lies between `<!-- bench: NAME -->` and `<!-- end -->`. The name is
//! `machine`, `headlines`, `summary` with the name of a table, or a list of prefixes of the rows to show.

use super::results::{self, Line};
use super::{chart, families, summary, table};
use crate::Result;
use crate::shell::{self, Run};
use std::process::Command;
use std::{env, fs, thread};

const START: &str = "<!-- bench: ";
const END: &str = "<!-- end -->";

/// The first run has every row.
pub fn rewrite(runs: &[Vec<Line>]) -> Result {
    let (machine, lines) = (machine()?, &results::typical(runs));
    let part = |name: &str| {
        let families = families::TABLES.iter().find(|it| name == format!("summary {}", it.0));
        let is_shown = |line: &&Line| name.split(' ').any(|prefix| line.row.starts_with(prefix));
        match (name, families) {
            ("machine", _) => machine.clone(),
            ("headlines", _) => summary::headlines(runs),
            (_, Some((_, families))) => summary::table(*families, runs),
            _ => table::ratios(lines.iter().filter(is_shown)),
        }
    };
    for page in ["README.md", "docs/benchmarks.md", "docs/benchmark-rows.md"] {
        let path = shell::root().join(page);
        fs::write(&path, fill(&fs::read_to_string(&path)?, part)?)?;
    }
    fs::write(shell::root().join("docs/throughput.svg"), chart::draw(lines))?;
    println!("Rewrote the figures in README.md and docs.");
    Ok(())
}

fn fill(page: &str, part: impl Fn(&str) -> String) -> Result<String> {
    let mut sections = page.split(START);
    let mut filled = sections.next().unwrap_or_default().to_owned();
    for section in sections {
        let (name, rest) = section.split_once(" -->").ok_or("a bench marker is not closed")?;
        let (_, after) = rest.split_once(END).ok_or(format!("`{name}` has no end marker"))?;
        let body = part(name);
        if body.is_empty() {
            return Err(format!("the run has no results for `{name}`").into());
        }
        filled += &format!("{START}{name} -->\n\n{body}\n{END}{after}");
    }
    Ok(filled)
}

fn machine() -> Result<String> {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or(env::consts::ARCH, |(_, name)| name);
    let cpus = thread::available_parallelism()?;
    let compiler = Command::new("rustc").arg("--version").read()?;
    let version = compiler.split(' ').nth(1).unwrap_or("unknown");
    let flags = env::var("RUSTFLAGS").map_or("default build flags".into(), |f| format!("`{f}`"));
    Ok(format!(
        "Measured on {cpus} CPUs of {model} under {}, with Rust {version} and {flags}.\n",
        env::consts::OS
    ))
}

#[cfg(test)]
mod tests {
    use super::fill;

    #[test]
    fn only_marked_parts_change() {
        let filled = fill("a\n<!-- bench: x y -->old<!-- end -->\nb", |name| format!("{name}!\n"));
        assert_eq!(filled.unwrap(), "a\n<!-- bench: x y -->\n\nx y!\n\n<!-- end -->\nb");
    }

    #[test]
    fn a_part_without_results_or_an_end_is_an_error() {
        assert!(fill("<!-- bench: x -->old<!-- end -->", |_| String::new()).is_err());
        assert!(fill("<!-- bench: x -->old", |_| "new".into()).is_err());
    }
}
