//! Turns the benchmarks' samples into medians and ratios.

use crate::Result;

/// One of our contenders in one row.
pub struct Line {
    pub row: String,
    pub subject: String,
    pub nanos: f64,
    /// The best first.
    pub peers: Vec<Peer>,
}

pub struct Peer {
    pub name: String,
    pub nanos: f64,
    /// The median over the rounds of its time divided by ours.
    pub ratio: f64,
}

struct Record<'a> {
    row: &'a str,
    contender: &'a str,
    ours: bool,
    samples: Vec<f64>,
}

/// Reads lines of row, contender, role and samples, separated by tabs.
pub fn parse(text: &str) -> Result<Vec<Line>> {
    let records = text.lines().map(record).collect::<Result<Vec<_>>>()?;
    let line = |own: &Record<'_>| {
        let rivals = records.iter().filter(|other| other.row == own.row && !other.ours);
        let mut peers = Vec::from_iter(rivals.map(|rival| Peer {
            name: rival.contender.to_owned(),
            nanos: median(rival.samples.clone()),
            ratio: median(rival.samples.iter().zip(&own.samples).map(|(a, b)| a / b).collect()),
        }));
        peers.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
        let (row, subject) = (own.row.to_owned(), own.contender.to_owned());
        Line { row, subject, nanos: median(own.samples.clone()), peers }
    };
    Ok(records.iter().filter(|record| record.ours).map(line).collect())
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
    Ok(Record { row, contender, ours: role == "ours", samples })
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_merge_replaces_whole_rows_in_place() {
        let merged = super::merge("a\t1\nb\t1\nb\t2\nc\t1\n", "b\t3\nd\t3\n");
        assert_eq!(merged, "a\t1\nb\t3\nc\t1\nd\t3\n");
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
