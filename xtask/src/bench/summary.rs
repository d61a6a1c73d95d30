//! Each family's mean and worst row, against the fastest peer of each row.

use super::families::{self, Family};
use super::results::{Line, Peer, geometric_mean, median};
use super::table::{range, render};
use std::collections::BTreeSet;

/// One of our contenders in some rows.
struct Verdict<'a> {
    subject: &'a str,
    /// Its cells in each run that had them all, by rising mean.
    runs: Vec<Vec<Cell<'a>>>,
}

/// A row's line, and the peer that counts there.
type Cell<'a> = (&'a Line, &'a Peer);

fn mean(cells: &[Cell<'_>]) -> f64 {
    geometric_mean(cells.iter().map(|(_, peer)| peer.ratio))
}

/// For the rows that `covers` accepts, against `peer` or else the fastest. The first run has every row.
fn verdicts<'a>(
    covers: impl Fn(&str) -> bool,
    peer: Option<&str>,
    runs: &'a [Vec<Line>],
) -> Vec<Verdict<'a>> {
    let cells = |run: &'a Vec<Line>| {
        let counts = |rival: &&Peer| peer.is_none_or(|name| name == rival.name);
        let lines = run.iter().filter(|line| line.is_whole() && covers(&line.row));
        Vec::from_iter(lines.filter_map(|line| Some((line, line.peers.iter().find(counts)?))))
    };
    let verdict = |subject| {
        let own = |run| Vec::from_iter(cells(run).into_iter().filter(|it| it.0.subject == subject));
        let rows = own(&runs[0]).len();
        let mut runs = Vec::from_iter(runs.iter().map(own).filter(|cells| cells.len() == rows));
        runs.sort_by(|a, b| mean(a).total_cmp(&mean(b)));
        Verdict { subject, runs }
    };
    let mut seen = BTreeSet::new();
    let subjects = cells(&runs[0]).into_iter().map(|(line, _)| &*line.subject);
    subjects.filter(|subject| seen.insert(*subject)).map(verdict).collect()
}

impl Verdict<'_> {
    /// The median of the runs' means, and their range in words.
    fn mean_and_range(&self) -> (f64, String) {
        let means = Vec::from_iter(self.runs.iter().map(|cells| mean(cells)));
        let range = range(&means);
        (median(means), range)
    }

    /// Each run has a worst row. This is the median of those, with its ratio.
    fn worst(&self) -> (&str, f64) {
        let worsts = self.runs.iter().filter_map(|cells| {
            let rows = cells.iter().map(|(line, peer)| (&*line.row, peer.ratio));
            rows.min_by(|a, b| a.1.total_cmp(&b.1))
        });
        let mut worsts = Vec::from_iter(worsts);
        worsts.sort_by(|a, b| a.1.total_cmp(&b.1));
        worsts[(worsts.len() - 1) / 2]
    }

    /// Each run wins some rows. This is the median of those counts, and so agrees with `worst`.
    fn wins(&self) -> usize {
        let count = |cells: &Vec<Cell<'_>>| cells.iter().filter(|it| it.1.ratio > 1.0).count();
        let mut counts = Vec::from_iter(self.runs.iter().map(count));
        counts.sort_unstable();
        counts[(counts.len() - 1) / 2]
    }

    /// The run with the median mean.
    fn typical(&self) -> &[Cell<'_>] {
        &self.runs[(self.runs.len() - 1) / 2]
    }

    fn peers(&self) -> String {
        let names = BTreeSet::from_iter(self.typical().iter().map(|(_, peer)| &*peer.name));
        Vec::from_iter(names).join(", ")
    }
}

pub fn table<'a>(families: impl IntoIterator<Item = &'a Family>, runs: &[Vec<Line>]) -> String {
    let rows = families.into_iter().flat_map(|family| {
        verdicts(|row| family.covers(row), None, runs).into_iter().map(|verdict| {
            let ((mean, range), (worst_row, worst)) = (verdict.mean_and_range(), verdict.worst());
            [
                family.name.into(),
                verdict.subject.into(),
                verdict.runs[0].len().to_string(),
                format!("{mean:.2}"),
                range,
                verdict.peers(),
                format!("{worst:.2}, `{worst_row}`"),
            ]
        })
    });
    render(["Family", "Ours", "Rows", "Mean", "Range of the mean", "Best peers", "Worst row"], rows)
}

pub fn headlines(runs: &[Vec<Line>]) -> String {
    let rows = families::HEADLINES.iter().flat_map(|headline| {
        verdicts(|row| headline.covers(row), headline.peer, runs).into_iter().map(|verdict| {
            [
                headline.name.into(),
                format!("{:.2}x", verdict.mean_and_range().0),
                format!("{} of {}", verdict.wins(), verdict.runs[0].len()),
                format!("{:.2}x", verdict.worst().1),
                verdict.peers(),
            ]
        })
    });
    render(["Workload", "Our speed", "Cases won", "Worst case", "Against"], rows)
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
        assert_eq!(
            cells[2..8],
            ["us", "2", "2.00", "1.00 to 2.83 in 3 runs", "fast", "0.50, `pool/b`"]
        );
    }

    #[test]
    fn a_headline_whose_worst_case_loses_does_not_win_every_case() {
        let row = |name: &str, tokio: u32| {
            let row = format!("services/multi/{name}");
            format!("{row}\tus\tours\t2\n{row}\ttokio\tpeer\t{tokio}\n")
        };
        let whole = |a, b| row("a", a) + &row("b", b);
        // Only the run with the median mean wins both.
        let runs = [whole(4, 1), whole(4, 4), whole(64, 1)];
        let table = super::headlines(&runs.map(|run| results::parse(&run).unwrap()));
        let cells = Vec::from_iter(table.lines().nth(2).unwrap().split('|').map(str::trim));
        assert_eq!(cells[2..5], ["2.00x", "1 of 2", "0.50x"]);
    }

    #[test]
    fn a_headline_may_name_its_peer() {
        let row = "services/multi/a";
        let run = format!("{row}\tus\tours\t2\n{row}\ttokio\tpeer\t6\n{row}\tfast\tpeer\t1\n");
        let table = super::headlines(&[results::parse(&run).unwrap()]);
        let cells = |line: &str| Vec::from_iter(line.split('|').skip(2).map(str::trim)).join(" ");
        let lines = Vec::from_iter(table.lines().skip(2).map(cells));
        assert_eq!(lines, ["3.00x 1 of 1 3.00x tokio ", "0.50x 0 of 1 0.50x fast "]);
    }
}
