//! Every row belongs to one family, and the summary has every family.

use super::results::Line;
use crate::Result;

pub struct Family {
    /// The workload in plain words.
    pub name: &'static str,
    /// A row belongs to the family that has its longest prefix.
    prefixes: &'static [&'static str],
    /// Whether the README repeats it. It is then the median of several runs.
    pub is_a_headline: bool,
}

const fn family(name: &'static str, prefixes: &'static [&'static str]) -> Family {
    Family { name, prefixes, is_a_headline: false }
}

const fn headline(name: &'static str, prefixes: &'static [&'static str]) -> Family {
    Family { name, prefixes, is_a_headline: true }
}

/// Each table of the summary, by the name of its marker.
#[rustfmt::skip]
pub const TABLES: &[(&str, &[Family])] = &[
    ("services", &[
        headline("Async services, multi-threaded", &["services/multi/"]),
        headline("Async services, one thread", &["services/single/"]),
        headline("Services on the tokio drop-in, multi-threaded", &["services/tokio/multi/"]),
        headline("Services on the tokio drop-in, one thread", &["services/tokio/single/"]),
        headline("Services on the flume drop-in, multi-threaded", &["services/flume/multi/"]),
        headline("Services on the flume drop-in, one thread", &["services/flume/single/"]),
        headline("Services on the async-channel drop-in, multi-threaded", &["services/async-channel/multi/"]),
        headline("Services on the async-channel drop-in, one thread", &["services/async-channel/single/"]),
        family("A pool of threads with reply channels", &["pool/"]),
        family("Thousands of channels between two threads", &["mailboxes/", "spread/"]),
        family("Open, one message, drop", &["open/"]),
        family("Bytes of a channel", &["bytes/"]),
    ]),
    ("threads", &[
        headline("Saturated, threads, capacity 64 or 1,024", &["bounded/cap64/", "bounded/cap1024/"]),
        headline("Saturated, threads, capacity 1 to 8", &["bounded/"]),
        headline("Saturated, threads, no bound", &["unbounded/"]),
        headline("Saturated, threads, 128-byte items", &["shapes/128-byte/"]),
        headline("Saturated, threads, boxed items", &["shapes/boxed/"]),
        family("No bound, with a warm allocator", &["unbounded/warm/"]),
        family("Our batches of 64, against single items", &["batch64/"]),
        family("Sixteen threads at each end", &["shapes/cap"]),
        family("Both ends also compute", &["shapes/working/", "pipeline/"]),
        family("Against queues for one producer and one consumer", &["floor/"]),
        family("No bias, as on other systems", &["bias-off/"]),
        family("Two threads take turns", &["turns/"]),
        family("Send and receive on one thread", &["one-thread/"]),
        family("Polling an empty channel", &["empty-try-recv/"]),
        family("Bursts into a sleeping consumer", &["bursts/"]),
        family("Request and reply", &["latency/round-trip/"]),
        family("Latency at a steady pace", &["latency/p"]),
        family("CPU time of an idle consumer", &["latency/cpu"]),
        family("Late wake-ups", &["late-wake-ups/"]),
        family("A busy machine", &["busy/"]),
        family("One CPU", &["one-cpu/"]),
        family("Capacity 0", &["rendezvous/"]),
        family("Selecting among channels", &["select/"]),
    ]),
    ("tasks", &[
        headline("Saturated, a few tasks, multi-threaded", &["async/multi/"]),
        headline("Saturated, a few tasks, one thread", &["async/single/"]),
        headline("Saturated, 10 to 10,000 tasks, multi-threaded", &["crowd/multi/"]),
        headline("Saturated, 10 to 10,000 tasks, one thread", &["crowd/single/"]),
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
        family("One lock, uncontended", &["uncontended/"]),
        family("Delays, insert and remove", &["delay/insert-remove/"]),
        family("Delays, lateness", &["delay/lateness/"]),
        family("Lock-free, throughput", &["lock-free/throughput/", "realtime/array/"]),
        family("Lock-free, slowest calls", &["lock-free/call", "realtime/array/call", "realtime/array/worst"]),
        family("Wait-free ring", &["realtime/spsc/"]),
    ]),
    ("sequential", &[
        family("Arrays", &["array/"]),
        family("Linked queues", &["linked/"]),
        family("Priority queues", &["pq/", "keyed/"]),
        family("Bytes of a keyed heap", &["bytes/keyed/"]),
    ]),
];

pub fn all() -> impl Iterator<Item = &'static Family> {
    TABLES.iter().flat_map(|table| table.1)
}

pub fn of(row: &str) -> Result<&'static Family> {
    let prefixes = all().flat_map(|family| family.prefixes.iter().map(move |it| (it, family)));
    let longest = prefixes.filter(|it| row.starts_with(it.0)).max_by_key(|it| it.0.len());
    Ok(longest.ok_or(format!("the row `{row}` has no family in xtask/src/bench/families.rs"))?.1)
}

impl Family {
    /// Its lines, but for those that cover only some of a row's rounds.
    pub fn lines<'a>(&self, run: &'a [Line]) -> impl Iterator<Item = &'a Line> {
        let is_own = |line: &&Line| of(&line.row).is_ok_and(|family| family.name == self.name);
        run.iter().filter(|line| line.is_whole()).filter(is_own)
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
    fn a_row_has_the_family_of_its_longest_prefix_or_is_an_error() {
        let name = |row| super::of(row).ok().map(|family| family.name);
        assert_eq!(name("bytes/keyed/9"), Some("Bytes of a keyed heap"));
        assert_eq!(name("bytes/cap1/new"), Some("Bytes of a channel"));
        assert_eq!(name("new-kind/1x1"), None);
    }
}
