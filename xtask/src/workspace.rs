//! The crates that are published, and scratch copies of the source.

use crate::{Result, shell};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::{env, fs};

#[derive(Clone)]
pub struct Crate {
    pub name: String,
    pub version: String,
    pub folder: PathBuf,
    pub is_no_std: bool,
    pub features: Vec<String>,
    siblings: Vec<String>,
}

impl Crate {
    /// `None` if the crate is not published.
    fn read(folder: PathBuf) -> Result<Option<Self>> {
        let manifest = fs::read_to_string(folder.join("Cargo.toml"))?;
        let field = |key: &str| {
            let value =
                manifest.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(" = "));
            value.map(|value| value.trim_matches('"').to_owned())
        };
        if field("publish").is_some() {
            return Ok(None);
        }
        let siblings = keys_in(&manifest, "[dependencies]").filter(|key| key.starts_with("queue-"));
        Ok(Some(Self {
            name: field("name").ok_or("a crate has no name")?,
            version: field("version").ok_or("a crate has no version of its own")?,
            is_no_std: field("categories").is_some_and(|list| list.contains("no-std")),
            features: keys_in(&manifest, "[features]")
                .filter(|key| *key != "#")
                .map(String::from)
                .collect(),
            siblings: siblings.map(String::from).collect(),
            folder,
        }))
    }
}

/// The keys that follow the line `heading` in a manifest, up to the next blank line.
pub fn keys_in<'a>(manifest: &'a str, heading: &str) -> impl Iterator<Item = &'a str> {
    let lines = manifest.lines().skip_while(move |line| *line != heading).skip(1);
    lines.take_while(|line| !line.is_empty()).filter_map(|line| line.split([' ', '.']).next())
}

/// Every published crate, each after those that it depends on.
pub fn published() -> Result<Vec<Crate>> {
    let mut crates = Vec::new();
    for entry in fs::read_dir(shell::root().join("crates"))? {
        crates.extend(Crate::read(entry?.path())?);
    }
    crates.sort_by(|a, b| a.name.cmp(&b.name));
    let mut ordered = Vec::new();
    crates.iter().for_each(|member| add_with_needs(member, &crates, &mut ordered));
    Ok(ordered)
}

/// The crate with this package or folder name, last, after the siblings that it needs.
pub fn with_needs(name: &str) -> Result<Vec<Crate>> {
    let crates = published()?;
    let Some(wanted) =
        crates.iter().find(|member| member.name == name || member.folder.ends_with(name))
    else {
        return Err(format!(
            "no crate is called `{name}`; there are {}",
            names(&crates).join(", ")
        )
        .into());
    };
    let mut ordered = Vec::new();
    add_with_needs(wanted, &crates, &mut ordered);
    Ok(ordered)
}

fn add_with_needs(member: &Crate, all: &[Crate], ordered: &mut Vec<Crate>) {
    if ordered.iter().all(|done| done.name != member.name) {
        let needs = all.iter().filter(|other| member.siblings.contains(&other.name));
        needs.for_each(|need| add_with_needs(need, all, ordered));
        ordered.push(member.clone());
    }
}

pub fn names(crates: &[Crate]) -> Vec<&str> {
    crates.iter().map(|member| member.name.as_str()).collect()
}

/// cargo's arguments to select these crates.
pub fn selection(crates: &[Crate]) -> impl Iterator<Item = &str> {
    names(crates).into_iter().flat_map(|name| ["--package", name])
}

/// An empty folder outside the checkout, which is removed when this is dropped.
pub struct Scratch(pub PathBuf);

impl Scratch {
    /// The path is the same from run to run, so that cargo's caches do not pile up.
    pub fn new(purpose: &str) -> Result<Self> {
        let checkout = BuildHasherDefault::<DefaultHasher>::new().hash_one(shell::root());
        let path = env::temp_dir().join(format!("queue-{purpose}-{checkout:x}"));
        if path.exists() {
            fs::remove_dir_all(&path)?;
        }
        fs::create_dir(&path)?;
        Ok(Self(path))
    }

    /// One that holds these files and the workspace's lock file. In them, `CRATES` stands for the
    /// folder of our crates.
    pub fn with_project(purpose: &str, files: &[(&str, &str)]) -> Result<Self> {
        let (project, crates) = (Self::new(purpose)?, shell::root().join("crates"));
        for (name, text) in files {
            fs::write(project.0.join(name), text.replace("CRATES", &crates.to_string_lossy()))?;
        }
        fs::copy(shell::root().join("Cargo.lock"), project.0.join("Cargo.lock"))?;
        Ok(project)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}

/// Copies what cargo needs of the workspace, uncommitted changes included.
pub fn copy_to(destination: &Path) -> Result {
    fn copy(from: &Path, to: &Path) -> Result {
        if !from.is_dir() {
            // Not `fs::copy`, which on some systems keeps the old time and so fools cargo.
            return Ok(fs::write(to, fs::read(from)?)?);
        }
        fs::create_dir_all(to)?;
        fs::read_dir(from)?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))
        })
    }
    fs::create_dir_all(destination)?;
    let parts = ["Cargo.toml", "Cargo.lock", "benches", "crates", "xtask"];
    parts.iter().try_for_each(|part| copy(&shell::root().join(part), &destination.join(part)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crate_comes_after_the_siblings_that_it_needs() {
        let expected = [
            "queue-base",
            "queue-core",
            "queue-ring",
            "queue-linked",
            "queue-deque",
            "queue-pq",
            "queue-blocking",
        ];
        assert_eq!(names(&with_needs("blocking").unwrap()), expected);
        assert_eq!(published().unwrap().len(), 14);
        assert!(with_needs("testkit").is_err());
    }
}
