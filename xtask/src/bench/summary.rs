//! Each family's mean and worst row, against the fastest peer of each row.

use super::families::{self, Family};
use super::results::{Line, Peer, geometric_mean, median};
use super::table::{nanos, range, render};
use std::collections::BTreeSet;

/// One of our contenders in one family.
struct Verdict<'a> {
    subject: &'a str,
    /// Its lines in each run that had them all, by rising mean.
    runs: Vec<Vec<&'a Line>>,
}

fn fastest_peer(line: &Line) -> &Peer {
    &line.peers[0]
}

fn mean(lines: &[&Line]) -> f64 {
    geometric_mean(lines.iter().map(|line| fastest_peer(line).ratio))
}

/// The first run has every row.
fn verdicts<'a>(family: &Family, runs: &'a [Vec<Line>]) -> Vec<Verdict<'a>> {
    let mut seen = BTreeSet::new();
    let subjects = family.lines(&runs[0]).map(|line| &*line.subject);
    let verdict = |subject| {
        let own = |run: &'a Vec<Line>| {
            Vec::from_iter(family.lines(run).filter(|line| line.subject == subject))
        };
        let rows = own(&runs[0]).len();
        let mut runs = Vec::from_iter(runs.iter().map(own).filter(|lines| lines.len() == rows));
        runs.sort_by(|a, b| mean(a).total_cmp(&mean(b)));
        Verdict { subject, runs }
    };
    subjects.filter(|subject| seen.insert(*subject)).map(verdict).collect()
}

impl Verdict<'_> {
    /// The median of the runs' means, and their range in words.
    fn mean_and_range(&self) -> (f64, String) {
        let means = Vec::from_iter(self.runs.iter().map(|lines| mean(lines)));
        let range = range(&means);
        (median(means), range)
    }

    /// Each run has a worst row. This is the median of those, with its ratio.
    fn worst(&self) -> (&str, f64) {
        let worsts = self.runs.iter().filter_map(|lines| {
            let rows = lines.iter().map(|line| (&*line.row, fastest_peer(line).ratio));
            rows.min_by(|a, b| a.1.total_cmp(&b.1))
        });
        let mut worsts = Vec::from_iter(worsts);
        worsts.sort_by(|a, b| a.1.total_cmp(&b.1));
        worsts[(worsts.len() - 1) / 2]
    }
}

pub fn table(families: &[Family], runs: &[Vec<Line>]) -> String {
    let rows = families.iter().flat_map(|family| {
        verdicts(family, runs).into_iter().map(|verdict| {
            let ((mean, range), (worst_row, worst)) = (verdict.mean_and_range(), verdict.worst());
            [
                family.name.into(),
                verdict.subject.into(),
                verdict.runs[0].len().to_string(),
                format!("{mean:.2}"),
                range,
                format!("{worst:.2}, `{worst_row}`"),
            ]
        })
    });
    render(["Family", "Ours", "Rows", "Mean", "Range of the mean", "Worst row"], rows)
}

/// The times and peers are from the run with the median mean.
pub fn headlines(runs: &[Vec<Line>]) -> String {
    let rows = families::all().filter(|family| family.is_a_headline).flat_map(|family| {
        verdicts(family, runs).into_iter().map(|verdict| {
            let (mean, range) = verdict.mean_and_range();
            let typical = &verdict.runs[(verdict.runs.len() - 1) / 2];
            let peers = BTreeSet::from_iter(typical.iter().map(|line| &*fastest_peer(line).name));
            [
                family.name.into(),
                nanos(geometric_mean(typical.iter().map(|line| line.nanos))),
                format!("{mean:.2}x"),
                range,
                format!("{:.2}x", verdict.worst().1),
                Vec::from_iter(peers).join(", "),
            ]
        })
    });
    render(["Workload", "Our ns an item", "Our speed", "Range", "Worst row", "Fastest peers"], rows)
}

#[cfg(test)]
mod tests {
    use super::super::{families, results};

    #[test]
    fn a_family_shows_its_median_mean_and_worst_row_against_the_fastest_peer() {
        let row = |name: &str, fast: u32| {
            format!("{name}\tus\tours\t2\n{name}\tslow\tpeer\t99\n{name}\tfast\tpeer\t{fast}\n")
        };
        let whole = |a, b| row("pool/a", a) + &row("pool/b", b);
        // The last run lacks a row, and so does not count.
        let runs = [whole(16, 1), whole(2, 2), whole(32, 1), row("pool/a", 1)];
        let runs = runs.map(|run| results::parse(&run).unwrap());
        let table = super::table(families::TABLES[0].1, &runs);
        let cells = Vec::from_iter(table.lines().nth(2).unwrap().split('|').map(str::trim));
        assert_eq!(cells[2..7], ["us", "2", "2.00", "1.00 to 2.83 in 3 runs", "0.50, `pool/b`"]);
    }
}
