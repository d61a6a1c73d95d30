//! Builds every published crate on the oldest version of each dependency that it asks for.

use crate::Result;
use crate::shell::{self, Run, cargo};
use crate::workspace::{self, Crate, Scratch};
use std::fs;

const HEADING: &str = "# What the published crates need. Each is the oldest version that works.";

pub fn run(arguments: &[&str]) -> Result {
    shell::none(arguments)?;
    let floors = floors(&fs::read_to_string(shell::root().join("Cargo.toml"))?)?;
    // tokio needs a newer libc than we do, so each is tried without the other.
    ["tokio", "libc"].into_iter().try_for_each(|left_out| check(&floors, left_out))?;
    let floors = Vec::from_iter(floors.iter().map(|(name, version)| format!("{name} {version}")));
    println!("builds with {}", floors.join(", "));
    Ok(())
}

fn check(floors: &[(String, String)], left_out: &str) -> Result {
    let scratch = Scratch::new("oldest")?;
    let mut manifest = String::from(
        "[package]\nname = \"stranger\"\nedition = \"2024\"\n\n[workspace]\n\n[dependencies]\n",
    );
    for Crate { name, folder, mut features, .. } in workspace::published()? {
        features.retain(|feature| feature != left_out);
        manifest += &format!("{name} = {{ path = {folder:?}, features = {features:?} }}\n");
    }
    for (name, version) in floors.iter().filter(|(name, _)| name != left_out) {
        manifest += &format!("{name} = {{ version = \"={version}\", default-features = false }}\n");
    }
    fs::create_dir(scratch.0.join("src"))?;
    fs::write(scratch.0.join("src/lib.rs"), "")?;
    fs::write(scratch.0.join("Cargo.toml"), manifest)?;
    let mut check = cargo("check --quiet --target-dir");
    check.arg(shell::target_dir("stranger")).current_dir(&scratch.0).run()
}

/// The names and versions in the root manifest's paragraph of them.
fn floors(manifest: &str) -> Result<Vec<(String, String)>> {
    let floor = |name: &str| {
        let line = manifest.lines().find(|line| line.starts_with(&format!("{name} = ")))?;
        Some((name.to_owned(), line.split('"').nth(1)?.to_owned()))
    };
    let floors: Option<Vec<_>> = workspace::keys_in(manifest, HEADING).map(floor).collect();
    floors.filter(|floors| !floors.is_empty()).ok_or("Cargo.toml lists no oldest versions".into())
}
