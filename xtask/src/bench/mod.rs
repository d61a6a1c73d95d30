//! Runs the benchmarks and reports our ratio to the best peer of each row.

mod chart;
mod page;
mod results;
mod table;
mod targets;

use crate::Result;
use crate::shell::{self, Run, cargo};
use std::fs;

pub fn run(arguments: &[&str]) -> Result {
    let (write, rest) = shell::flag(arguments, "--write");
    let filter = shell::optional(&rest)?.unwrap_or("");
    let written = shell::target_dir("bench").join("published.tsv");
    if write && !filter.is_empty() && !written.exists() {
        return Err(
            "--write with a filter updates an earlier --write; run one without first".into()
        );
    }
    let samples = shell::target_dir("bench").join("samples.tsv");
    fs::create_dir_all(shell::target_dir("bench"))?;
    fs::write(&samples, "")?;
    let mut bench = cargo("bench --quiet --locked --package benches");
    bench.env("BENCH_FILTER", filter).env("BENCH_SAMPLES", &samples).run()?;
    bench.env("BENCH_ONE_CPU", "1").run()?;

    let fresh = fs::read_to_string(&samples)?;
    let lines = results::parse(&fresh)?;
    if lines.is_empty() {
        return Err(format!("no benchmark's name contains `{filter}`").into());
    }
    println!("\n{}\n{}", table::ratios(&lines), table::targets(&lines));
    println!("Ratios are medians over rounds; above 1 we lead. Samples: {}", samples.display());
    if write {
        let earlier = if filter.is_empty() { String::new() } else { fs::read_to_string(&written)? };
        let merged = results::merge(&earlier, &fresh);
        page::rewrite(&results::parse(&merged)?)?;
        fs::write(&written, merged)?;
    }
    Ok(())
}
