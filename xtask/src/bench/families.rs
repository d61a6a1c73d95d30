//! Every row belongs to one family, and the summary has every family.

use crate::Result;

pub struct Family {
    /// The workload in plain words.
    pub name: &'static str,
    /// A row belongs to the family that has its longest prefix.
    prefixes: &'static [&'static str],
    /// Whether its figures are medians of several runs.
    pub is_repeated: bool,
}

const fn family(name: &'static str, prefixes: &'static [&'static str]) -> Family {
    Family { name, prefixes, is_repeated: false }
}

const fn repeated(name: &'static str, prefixes: &'static [&'static str]) -> Family {
    Family { name, prefixes, is_repeated: true }
}

/// Each table of the summary, by the name of its marker.
#[rustfmt::skip]
pub const TABLES: &[(&str, &[Family])] = &[
    ("services", &[
        repeated("Async services, multi-threaded", &["services/multi/"]),
        repeated("Async services, one thread", &["services/single/"]),
        repeated("Services on the tokio drop-in, multi-threaded", &["services/tokio/multi/"]),
        repeated("Services on the tokio drop-in, one thread", &["services/tokio/single/"]),
        repeated("Services on the flume drop-in, multi-threaded", &["services/flume/multi/"]),
        repeated("Services on the flume drop-in, one thread", &["services/flume/single/"]),
        repeated("Services on the async-channel drop-in, multi-threaded", &["services/async-channel/multi/"]),
        repeated("Services on the async-channel drop-in, one thread", &["services/async-channel/single/"]),
        family("A pool of threads with reply channels", &["pool/"]),
        family("Thousands of channels between two threads", &["mailboxes/", "spread/"]),
        family("Open, one message, drop", &["open/"]),
        family("Bytes of a channel", &["bytes/"]),
    ]),
    ("threads", &[
        repeated("Saturated, threads, capacity 64 or 1,024", &["bounded/cap64/", "bounded/cap1024/"]),
        repeated("Saturated, threads, capacity 1 to 8", &["bounded/"]),
        repeated("Saturated, threads, no bound", &["unbounded/"]),
        family("Saturated, threads, 128-byte items", &["shapes/128-byte/"]),
        family("Saturated, threads, boxed items", &["shapes/boxed/"]),
        family("No bound, with a warm allocator", &["unbounded/warm/"]),
        family("Our batches of 64, against single items", &["batch64/"]),
        family("Sixteen threads at each end", &["shapes/cap"]),
        family("Both ends also compute", &["shapes/working/", "pipeline/"]),
        family("Against queues for one producer and one consumer", &["floor/"]),
        repeated("No bias, as on other systems", &["bias-off/"]),
        family("Two threads take turns", &["turns/"]),
        family("Send and receive on one thread", &["one-thread/"]),
        family("Polling an empty channel", &["empty-try-recv/"]),
        family("Bursts into a sleeping consumer", &["bursts/"]),
        repeated("Bursts in a fresh process", &["fresh/"]),
        repeated("Bursts in a fresh process, against our steady stream", &["fresh/bursts-against-steady"]),
        family("Request and reply", &["latency/round-trip/"]),
        repeated("Latency at a steady pace", &["latency/p"]),
        family("CPU time of an idle consumer", &["latency/cpu"]),
        family("Late wake-ups", &["late-wake-ups/"]),
        family("A busy machine", &["busy/"]),
        family("One CPU", &["one-cpu/"]),
        family("Capacity 0", &["rendezvous/"]),
        family("Selecting among channels", &["select/"]),
    ]),
    ("tasks", &[
        repeated("Saturated, a few tasks, multi-threaded", &["async/multi/"]),
        repeated("Saturated, a few tasks, one thread", &["async/single/"]),
        repeated("Saturated, 10 to 10,000 tasks, multi-threaded", &["crowd/multi/"]),
        repeated("Saturated, 10 to 10,000 tasks, one thread", &["crowd/single/"]),
        family("The tokio drop-in, multi-threaded", &["drop-in/tokio/multi/"]),
        family("The tokio drop-in, one thread", &["drop-in/tokio/single/"]),
        family("The flume drop-in, multi-threaded", &["drop-in/flume/multi/"]),
        family("The flume drop-in, one thread", &["drop-in/flume/single/"]),
        family("The async-channel drop-in, multi-threaded", &["drop-in/async-channel/multi/"]),
        family("The async-channel drop-in, one thread", &["drop-in/async-channel/single/"]),
    ]),
    ("shared", &[
        family("One lock, saturated", &["single-lock/"]),
        family("One lock, fair, against an unfair monitor", &["single-lock/fair/"]),
        repeated("One lock, uncontended", &["uncontended/"]),
        family("Delays, insert and remove", &["delay/insert-remove/"]),
        family("Delays, lateness", &["delay/lateness/"]),
        repeated("Work queue with priorities and keys", &["work/"]),
        family("Lock-free, throughput", &["lock-free/throughput/", "realtime/array/"]),
        family("Lock-free, slowest calls", &["lock-free/call", "realtime/array/call", "realtime/array/worst"]),
        family("Wait-free ring", &["realtime/spsc/"]),
        repeated("Wait-free ring, blocks written in place", &["realtime/spsc/in-place/"]),
        repeated("Static ring, single items", &["static/single/"]),
        repeated("Static ring, slices of 64", &["static/slices/"]),
    ]),
    ("sequential", &[
        family("Arrays", &["array/"]),
        family("Linked queues", &["linked/"]),
        family("Priority queues", &["pq/", "keyed/"]),
        family("Bytes of a keyed heap", &["bytes/keyed/"]),
    ]),
];

/// A line of the README's table. Its rows must be those of repeated families.
pub struct Headline {
    pub name: &'static str,
    prefixes: &'static [&'static str],
    /// The peer that counts, or `None` for the fastest of each row.
    pub peer: Option<&'static str>,
}

const SERVICES: &[&str] = &["services/multi/", "services/single/"];

#[rustfmt::skip]
pub const HEADLINES: &[Headline] = &[
    Headline { name: "Async services, against tokio", prefixes: SERVICES, peer: Some("tokio") },
    Headline { name: "Async services, against the fastest peer", prefixes: SERVICES, peer: None },
    Headline { name: "Async services on our tokio drop-in", prefixes: &["services/tokio/"], peer: None },
    Headline { name: "One saturated channel between threads", prefixes: &["bounded/cap64/", "bounded/cap1024/"], peer: None },
    Headline { name: "Up to 10,000 tasks on one channel", prefixes: &["crowd/"], peer: None },
    Headline { name: "Worst loss: latency of a sleeping consumer", prefixes: &["latency/p"], peer: None },
];

impl Headline {
    pub fn covers(&self, row: &str) -> bool {
        self.prefixes.iter().any(|prefix| row.starts_with(prefix))
    }
}

pub fn all() -> impl Iterator<Item = &'static Family> {
    TABLES.iter().flat_map(|table| table.1)
}

pub fn of(row: &str) -> Result<&'static Family> {
    let prefixes = all().flat_map(|family| family.prefixes.iter().map(move |it| (it, family)));
    let longest = prefixes.filter(|it| row.starts_with(it.0)).max_by_key(|it| it.0.len());
    Ok(longest.ok_or(format!("the row `{row}` has no family in xtask/src/bench/families.rs"))?.1)
}

impl Family {
    pub fn covers(&self, row: &str) -> bool {
        of(row).is_ok_and(|family| family.name == self.name)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    /// The cells of a page's generated tables, headers aside.
    fn table_rows(page: &str) -> Vec<Vec<String>> {
        let text = std::fs::read_to_string(crate::shell::root().join(page)).unwrap();
        let parts = text.split("<!-- bench: ").skip(1).filter_map(|it| it.split("<!-- end").next());
        let lines = parts.flat_map(|part| part.lines().filter(|it| it.starts_with('|')).skip(2));
        lines.map(|line| line.split('|').skip(1).map(|cell| cell.trim().into()).collect()).collect()
    }

    #[test]
    fn the_published_summary_counts_every_published_row() {
        let mut counted = BTreeMap::new();
        for row in table_rows("docs/benchmark-rows.md").iter().filter(|row| !row[0].contains(' ')) {
            let family = super::of(&row[0]).unwrap().name.to_owned();
            *counted.entry((family, row[1].clone())).or_insert(0) += 1;
        }
        let summary = table_rows("docs/benchmarks.md").into_iter();
        let claimed =
            summary.map(|row| ((row[0].clone(), row[1].clone()), row[2].parse().unwrap()));
        assert_eq!(BTreeMap::from_iter(claimed), counted);
        assert!(super::all().all(|family| counted.keys().any(|key| key.0 == family.name)));
    }

    #[test]
    fn every_headline_is_a_median_of_runs() {
        let rows = table_rows("docs/benchmark-rows.md");
        for headline in super::HEADLINES {
            let own = Vec::from_iter(rows.iter().filter(|row| headline.covers(&row[0])));
            assert!(
                !own.is_empty() && own.iter().all(|row| super::of(&row[0]).unwrap().is_repeated)
            );
        }
    }

    #[test]
    fn a_row_has_the_family_of_its_longest_prefix_or_is_an_error() {
        let name = |row| super::of(row).ok().map(|family| family.name);
        assert_eq!(name("bytes/keyed/9"), Some("Bytes of a keyed heap"));
        assert_eq!(name("bytes/cap1/new"), Some("Bytes of a channel"));
        assert_eq!(name("new-kind/1x1"), None);
    }
}
