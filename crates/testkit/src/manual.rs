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
