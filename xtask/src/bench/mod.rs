//! Runs the benchmarks and reports our ratio to the best peer of each row.

mod chart;
mod families;
mod page;
mod results;
mod summary;
mod table;

use crate::Result;
use crate::shell::{self, Run, cargo};
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

/// A headline, or a family that swings, is the median of this many separate runs.
const RUNS: usize = 5;

pub fn run(arguments: &[&str]) -> Result {
    let (write, rest) = shell::flag(arguments, "--write");
    let (once, rest) = shell::flag(&rest, "--once");
    let filter = shell::optional(&rest)?.unwrap_or("");
    let folder = shell::target_dir("bench");
    let written = |run: usize| folder.join(format!("published-{run}.tsv"));
    if write && once {
        return Err("headlines that are written need every run; leave out --once".into());
    } else if write && !filter.is_empty() && !written(0).exists() {
        return Err(
            "--write with a filter updates an earlier --write; run one without first".into()
        );
    }
    fs::create_dir_all(&folder)?;

    let mut fresh = vec![sample(filter, &folder.join("samples.tsv"))?];
    let lines = results::parse(&fresh[0])?;
    if lines.is_empty() {
        return Err(format!("no benchmark's name contains `{filter}`").into());
    }
    let mut repeated = BTreeSet::new();
    for line in lines.iter().filter(|line| line.is_whole()) {
        if families::of(&line.row)?.is_repeated {
            repeated.insert(format!("={}", line.row));
        }
    }
    let repeated_rows = Vec::from_iter(repeated).join(",");
    for run in (1..RUNS).filter(|_| !once && !repeated_rows.is_empty()) {
        fresh.push(sample(&repeated_rows, &folder.join(format!("samples-{run}.tsv")))?);
    }
    let parse_all =
        |runs: &[String]| runs.iter().map(|run| results::parse(run)).collect::<Result<Vec<_>>>();
    let runs = parse_all(&fresh)?;
    println!("\n{}\n{}", table::ratios(&lines), summary::table(families::all(), &runs));
    println!("Ratios are medians over rounds; above 1 we lead. Samples: {}", folder.display());
    if write {
        fresh.resize(RUNS, String::new());
        for (run, samples) in fresh.iter_mut().enumerate() {
            if !filter.is_empty() {
                *samples = results::merge(&fs::read_to_string(written(run))?, samples);
            }
            fs::write(written(run), samples)?;
        }
        page::rewrite(&parse_all(&fresh)?)?;
    }
    Ok(())
}

/// Runs the rows that `filter` picks in new processes, and returns their samples.
fn sample(filter: &str, file: &Path) -> Result<String> {
    fs::write(file, "")?;
    let mut bench = cargo("bench --quiet --locked --package benches");
    bench.env("BENCH_FILTER", filter).env("BENCH_SAMPLES", file).run()?;
    bench.args(["--bench", "compare"]).env("BENCH_ONE_CPU", "1").run()?;
    Ok(fs::read_to_string(file)?)
}
