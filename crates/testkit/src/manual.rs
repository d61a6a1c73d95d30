//! Makes the code in the README and the docs into doctests.

macro_rules! pages {
    ($($name:ident: $path:literal,)+) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../../", $path))]
            mod $name {}
        )+

        #[test]
        fn every_page_is_listed() {
            let docs = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs"));
            for entry in docs.unwrap() {
                let page = format!("docs/{}", entry.unwrap().file_name().display());
                assert!(!page.ends_with(".md") || [$($path),+].contains(&&*page), "{page}");
            }
        }
    };
}

pages! {
    readme: "README.md",
    architecture: "docs/architecture.md",
    benchmark_rows: "docs/benchmark-rows.md",
    benchmarks: "docs/benchmarks.md",
    migrating: "docs/migrating.md",
    releasing: "docs/releasing.md",
    stored_format: "docs/stored-format.md",
    two_lock: "docs/two-lock.md",
    verification: "docs/verification.md",
}

/// So a name in those tables cannot go stale.
#[test]
fn the_migration_guides_examples_use_every_name_of_their_tables() {
    let guide = include_str!("../../../docs/migrating.md");
    for origin in ["futures-channel", "rtrb", "heapless", "Python", "Go's channels", "Go's work"] {
        let heading = format!("From {origin}");
        let section = guide.split("\n## ").find(|section| section.starts_with(&heading)).unwrap();
        let (table, example) = section.split_once("```rust").unwrap();
        let words = Vec::from_iter(example.split(|c: char| !c.is_alphanumeric() && c != '_'));
        let ours = table.lines().filter_map(|row| row.strip_suffix(" |")?.rsplit('|').next());
        let names = Vec::from_iter(ours.flat_map(|cell| cell.split('`').skip(1).step_by(2)));
        assert!(names.len() > 5, "{heading}");
        for name in names {
            assert!(words.contains(&name.trim_end_matches('!')), "{heading}: {name}");
        }
    }
}
