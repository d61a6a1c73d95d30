//! Turns the benchmarks' samples into medians and ratios.

use crate::Result;

/// One of our contenders in one row.
#[derive(Clone)]
pub struct Line {
    pub row: String,
    pub subject: String,
    pub nanos: f64,
    /// The best first.
    pub peers: Vec<Peer>,
}

impl Line {
    /// False if it covers only the near rounds of a row, or the far.
    pub fn is_whole(&self) -> bool {
        !self.row.contains(' ')
    }
}

#[derive(Clone)]
pub struct Peer {
    pub name: String,
    pub nanos: f64,
    /// The median over the rounds of its time divided by ours.
    pub ratio: f64,
}

struct Record<'a> {
    row: &'a str,
    contender: &'a str,
    role: &'a str,
    samples: Vec<f64>,
}

/// A cache line that takes longer than this to pass has gone between cores that are far apart.
const FAR_NANOS: f64 = 120.0;

/// Reads lines of row, contender, role and samples, separated by tabs. A row that had rounds with
/// its cores far apart is followed by a line for the near rounds, and one for the far.
pub fn parse(text: &str) -> Result<Vec<Line>> {
    let records = text.lines().map(record).collect::<Result<Vec<_>>>()?;
    let mut lines = Vec::new();
    for own in records.iter().filter(|record| record.role == "ours") {
        let with_role =
            |role| records.iter().filter(move |it| it.row == own.row && it.role == role);
        let line = |suffix: &str, rounds: &[usize]| {
            let over_rounds =
                |value: &dyn Fn(usize) -> f64| median(rounds.iter().map(|&n| value(n)).collect());
            let mut peers = Vec::from_iter(with_role("peer").map(|rival| Peer {
                name: rival.contender.to_owned(),
                nanos: over_rounds(&|n| rival.samples[n]),
                ratio: over_rounds(&|n| rival.samples[n] / own.samples[n]),
            }));
            peers.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
            let (row, subject) = ([own.row, suffix].concat(), own.contender.to_owned());
            Line { row, subject, nanos: over_rounds(&|n| own.samples[n]), peers }
        };
        lines.push(line("", &Vec::from_iter(0..own.samples.len())));
        let distances = with_role("distance").next().map_or(&[][..], |it| &it.samples);
        let rounds_where = |holds: fn(&f64) -> bool| {
            let around = distances.windows(2).enumerate();
            Vec::from_iter(around.filter(|(_, both)| both.iter().all(holds)).map(|round| round.0))
        };
        let (near, far) = (rounds_where(|&n| n <= FAR_NANOS), rounds_where(|&n| n > FAR_NANOS));
        if !far.is_empty() {
            lines.extend((!near.is_empty()).then(|| line(" near", &near)));
            lines.push(line(" far", &far));
        }
    }
    Ok(lines)
}

/// The first run's rows, each taken whole from the run in which its ratio was the median.
pub fn typical(runs: &[Vec<Line>]) -> Vec<Line> {
    fn row(line: &Line) -> &str {
        line.row.trim_end_matches(" near").trim_end_matches(" far")
    }
    fn rows(run: &[Line]) -> impl Iterator<Item = &[Line]> {
        run.chunk_by(|a, b| row(a) == row(b))
    }
    let median_of = |first: &[Line]| {
        let all = runs.iter().flat_map(|run| rows(run));
        let mut same = Vec::from_iter(all.filter(|lines| row(&lines[0]) == row(&first[0])));
        let ratio = |lines: &[Line]| lines[0].peers.first().map_or(0.0, |best| best.ratio);
        same.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        same[(same.len() - 1) / 2].to_vec()
    };
    rows(&runs[0]).flat_map(median_of).collect()
}

/// `earlier`, with each row that `fresh` has replaced whole, so that a row is always of one run.
pub fn merge(earlier: &str, fresh: &str) -> String {
    let row = |line: &str| line.split('\t').next().unwrap_or_default().to_owned();
    let order = Vec::from_iter(earlier.lines().chain(fresh.lines()).map(row));
    let kept = earlier.lines().filter(|old| fresh.lines().all(|new| row(new) != row(old)));
    let mut lines = Vec::from_iter(kept.chain(fresh.lines()));
    lines.sort_by_cached_key(|line| order.iter().position(|name| *name == row(line)));
    lines.iter().map(|line| format!("{line}\n")).collect()
}

fn record(line: &str) -> Result<Record<'_>> {
    let [row, contender, role, samples] = Vec::from_iter(line.split('\t'))[..] else {
        return Err(format!("not a line of samples: {line}").into());
    };
    let samples = samples.split(' ').map(str::parse).collect::<std::result::Result<_, _>>()?;
    Ok(Record { row, contender, role, samples })
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

pub fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.product::<f64>().powf(1.0 / count)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_merge_replaces_whole_rows_in_place() {
        let merged = super::merge("a\t1\nb\t1\nb\t2\nc\t1\n", "b\t3\nd\t3\n");
        assert_eq!(merged, "a\t1\nb\t3\nc\t1\nd\t3\n");
    }

    #[test]
    fn a_repeated_row_comes_from_its_median_run() {
        let runs = [
            "a\tus\tours\t1\na\tit\tpeer\t9\nb\tus\tours\t1\nb\tit\tpeer\t5\n",
            "a\tus\tours\t1\na\tit\tpeer\t2\n",
            "a\tus\tours\t1\na\tit\tpeer\t3\na\tcores\tdistance\t240 240\n",
        ];
        let lines = super::typical(&runs.map(|run| super::parse(run).unwrap()));
        let ratios = Vec::from_iter(lines.iter().map(|line| (&*line.row, line.peers[0].ratio)));
        assert_eq!(ratios, [("a", 3.0), ("a far", 3.0), ("b", 5.0)]);
    }

    #[test]
    fn a_round_is_near_or_far_only_if_it_was_both_before_and_after() {
        let text =
            "a\tus\tours\t1 2 4 8\na\tit\tpeer\t8 8 8 8\na\tcores\tdistance\t50 50 240 240 NaN\n";
        let lines = super::parse(text).unwrap();
        let ratios = Vec::from_iter(lines.iter().map(|line| (&*line.row, line.peers[0].ratio)));
        assert_eq!(ratios, [("a", 3.0), ("a near", 8.0), ("a far", 2.0)]);
    }

    #[test]
    fn ratios_pair_the_samples_of_each_round_and_put_the_best_peer_first() {
        let text = "a/b\tus\tours\t1 10 2\na/b\tslow\tpeer\t9 90 18\na/b\tfast\tpeer\t3 5 4\n\
                    a/c\tother\tpeer\t1 1 1\n";
        let [line] = &super::parse(text).unwrap()[..] else { panic!("one line is ours") };
        let peers =
            Vec::from_iter(line.peers.iter().map(|peer| (&*peer.name, peer.nanos, peer.ratio)));
        assert_eq!((line.nanos, peers), (2.0, vec![("fast", 4.0, 2.0), ("slow", 18.0, 9.0)]));
    }
}
