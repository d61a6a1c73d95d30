//! Publishes one crate, or rehearses that.

use crate::shell::{self, Run, cargo};
use crate::{Result, package, workspace};

pub fn run(arguments: &[&str]) -> Result {
    let (execute, rest) = shell::flag(arguments, "--execute");
    let name = shell::optional(&rest)?.ok_or("which crate? usage: publish CRATE [--execute]")?;
    let crates = workspace::with_needs(name)?;
    let (wanted, first) = crates.split_last().ok_or("no crate was found")?;
    let first = Vec::from_iter(first.iter().map(|need| format!("{} {}", need.name, need.version)));
    match &first[..] {
        [] => println!("{} needs no other crate to go first.", wanted.name),
        _ => println!("These must go first, in this order: {}.", first.join(", ")),
    }
    package::run(&[&wanted.name])?;
    if execute {
        return cargo("publish --locked --package").arg(&wanted.name).run();
    }
    // With its siblings, since the registry may not have them yet. `package` has built it already.
    let mut rehearsal = cargo("publish --dry-run --quiet --locked --allow-dirty --no-verify");
    rehearsal.args(workspace::selection(&crates)).run()?;
    println!(
        "Dry run: nothing was uploaded. Add --execute to publish {} {}.",
        wanted.name, wanted.version
    );
    Ok(())
}
