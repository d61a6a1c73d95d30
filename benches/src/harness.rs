//! Runs the contenders of a row in turn, round after round, so that all meet the same noise.

use crate::distance::transfer_nanos;
use criterion::{Criterion, SamplingMode};
use std::env;
use std::fs::File;
use std::io::{self, Write};
use std::time::{Duration, Instant};

/// The longest that criterion samples a row. One with a single thread is far steadier.
const ROW_TIME: Duration = Duration::from_secs(3);
const SEQUENTIAL_ROW_TIME: Duration = Duration::from_secs(1);

/// criterion's minimum. A row too slow for that many runs a few rounds without it.
const SAMPLES: usize = 10;
const SLOW_ROUNDS: usize = 5;
const SLOWEST_ROUNDS: usize = 3;

/// A slow row of a tail latency gets more: one stall of the machine decides a whole round.
const TAIL_ROUNDS: usize = 15;

/// How much work a contender does in a round.
#[derive(Clone, Copy)]
pub enum Work {
    /// As many operations as it can do in about this long.
    Lasting(Duration),
    Operations(u64),
    /// So many operations, of which the slowest count.
    Tail(u64),
}

impl Work {
    pub const fn millis(millis: u64) -> Self {
        Self::Lasting(Duration::from_millis(millis))
    }
}

/// Does at least the given number of operations, and returns nanoseconds per operation.
type Run<'a> = Box<dyn FnMut(u64) -> f64 + 'a>;

pub struct Contender<'a> {
    name: &'static str,
    ours: bool,
    run: Run<'a>,
    operations: u64,
    samples: Vec<f64>,
}

pub fn ours<'a>(name: &'static str, run: impl FnMut(u64) -> f64 + 'a) -> Contender<'a> {
    Contender { ours: true, ..peer(name, run) }
}

pub fn peer<'a>(name: &'static str, run: impl FnMut(u64) -> f64 + 'a) -> Contender<'a> {
    Contender { name, ours: false, run: Box::new(run), operations: 0, samples: Vec::new() }
}

pub fn nanos_each(elapsed: Duration, operations: u64) -> f64 {
    elapsed.as_secs_f64() * 1e9 / operations as f64
}

/// The time, in nanoseconds, that the fraction `rank` of `times` do not exceed.
pub fn percentile(mut times: Vec<Duration>, rank: f64) -> f64 {
    let place = (times.len() as f64 * rank).ceil() as usize - 1;
    nanos_each(*times.select_nth_unstable(place).1, 1)
}

/// Times enough passes of `per_pass` operations each to reach `operations`.
pub fn repeat(operations: u64, per_pass: u64, mut pass: impl FnMut()) -> f64 {
    let (passes, start) = (operations.div_ceil(per_pass), Instant::now());
    (0..passes).for_each(|_| pass());
    nanos_each(start.elapsed(), passes * per_pass)
}

impl Contender<'_> {
    fn calibrate(&mut self, work: Work) {
        self.operations = match work {
            Work::Operations(operations) | Work::Tail(operations) => operations,
            Work::Lasting(goal) => {
                let (goal, mut operations) = (nanos_each(goal, 1), 16);
                loop {
                    let each = (self.run)(operations);
                    if each * operations as f64 >= goal / 4.0 {
                        break (goal / each).ceil() as u64;
                    }
                    operations = (operations * 4)
                        .max((goal / each / 2.0).min(operations as f64 * 256.0) as u64);
                }
            }
        };
    }
}

/// What the rows that come next run on.
#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    /// Idle cores, whose distance is measured before and after each round.
    Threads,
    /// Too few CPUs to measure that.
    Crowded,
    OneThread,
}

pub struct Harness {
    pub setting: Setting,
    criterion: Criterion,
    filter: String,
    samples: Box<dyn Write>,
}

impl Harness {
    /// Runs the rows whose names contain a part of the comma-separated `BENCH_FILTER`, or equal one
    /// that starts with `=`, and appends to the file `BENCH_SAMPLES`.
    pub fn from_env() -> Self {
        let samples: Box<dyn Write> = match env::var_os("BENCH_SAMPLES") {
            Some(path) => Box::new(File::options().append(true).open(path).expect("samples file")),
            None => Box::new(io::stdout()),
        };
        let criterion = Criterion::default()
            .sample_size(SAMPLES)
            .nresamples(2000)
            .warm_up_time(Duration::from_millis(1));
        let filter = env::var("BENCH_FILTER").unwrap_or_default();
        Self { setting: Setting::Threads, criterion, filter, samples }
    }

    pub fn wants(&self, row: &str) -> bool {
        let matches =
            |part: &str| part.strip_prefix('=').map_or(row.contains(part), |all| all == row);
        self.filter.split(',').any(matches)
    }

    /// Measures one row. criterion times the first contender; the others run between its turns.
    pub fn row(&mut self, name: &str, work: Work, mut contenders: Vec<Contender<'_>>) {
        if !self.wants(name) {
            return;
        }
        contenders.iter_mut().for_each(|contender| contender.calibrate(work));
        let (setting, mut distances) = (self.setting, Vec::new());
        let mut note_distance =
            || distances.extend((setting == Setting::Threads).then(transfer_nanos));
        note_distance();
        let mut round = |contenders: &mut [Contender<'_>]| (round(contenders), note_distance()).0;
        let row_time = if setting == Setting::OneThread { SEQUENTIAL_ROW_TIME } else { ROW_TIME };
        let start = Instant::now();
        round(&mut contenders);
        let round_time = start.elapsed();
        if round_time * SAMPLES as u32 > row_time * 3 / 4 {
            let rounds = match work {
                Work::Tail(_) => TAIL_ROUNDS,
                _ if round_time > ROW_TIME => SLOWEST_ROUNDS,
                _ => SLOW_ROUNDS,
            };
            println!("{name}: {rounds} rounds of {round_time:.1?}");
            (1..rounds).for_each(|_| _ = round(&mut contenders));
        } else {
            let (family, case) = name.split_once('/').expect("a row is named family/case");
            let mut group = self.criterion.benchmark_group(family);
            // Too short for more than one round a sample.
            group.measurement_time(round_time);
            group.sampling_mode(SamplingMode::Flat).bench_function(case, |bencher| {
                bencher.iter_custom(|rounds| {
                    let nanos: f64 = (0..rounds).map(|_| round(&mut contenders)).sum();
                    Duration::from_nanos(nanos.ceil() as u64)
                });
            });
        }
        for Contender { name: contender, ours, samples, .. } in contenders {
            self.record(name, contender, if ours { "ours" } else { "peer" }, &samples);
        }
        if !distances.is_empty() {
            self.record(name, "cores", "distance", &distances);
        }
    }

    fn record(&mut self, row: &str, contender: &str, role: &str, samples: &[f64]) {
        let samples = Vec::from_iter(samples.iter().map(f64::to_string)).join(" ");
        writeln!(self.samples, "{row}\t{contender}\t{role}\t{samples}").expect("samples file");
    }
}

/// Runs everyone once, starting one further along each time, and returns the first one's sample.
fn round(contenders: &mut [Contender<'_>]) -> f64 {
    let done = contenders[0].samples.len();
    for turn in 0..contenders.len() {
        let contender = &mut contenders[(done + turn) % contenders.len()];
        contender.samples.push((contender.run)(contender.operations));
    }
    contenders[0].samples[done]
}
