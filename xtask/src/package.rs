//! Packages crates, and uses each from outside the checkout as a stranger would.

use crate::Result;
use crate::shell::{self, Run, cargo};
use crate::workspace::{self, Crate, Scratch};
use std::fs;
use std::path::Path;
use std::process::Command;

/// Links only if the crate does not bring in std, which has a panic handler of its own.
const BARE_LIBRARY: &str = "#![no_std]
extern crate CRATE;

struct NoHeap;

unsafe impl core::alloc::GlobalAlloc for NoHeap {
    unsafe fn alloc(&self, _: core::alloc::Layout) -> *mut u8 { core::ptr::null_mut() }
    unsafe fn dealloc(&self, _: *mut u8, _: core::alloc::Layout) {}
}

#[global_allocator]
static HEAP: NoHeap = NoHeap;

#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! { loop {} }
";

pub fn run(arguments: &[&str]) -> Result {
    let chosen = shell::optional(arguments)?;
    let packed = chosen.map_or_else(workspace::published, workspace::with_needs)?;
    let tried = if chosen.is_some() { &packed[packed.len() - 1..] } else { &packed };
    let scratch = Scratch::new("package")?;
    let (unpacked, repository) = (scratch.0.join("unpacked"), scratch.0.join("repository"));
    pack_and_unpack(&packed, &unpacked)?;
    let url = commit_copy(&repository)?;

    for member in tried {
        let folder = |member: &Crate| unpacked.join(format!("{}-{}", member.name, member.version));
        check_licences(&folder(member))?;
        // The patches stand in for the registry, which does not have these versions yet.
        let patch =
            |member: &Crate| format!("{} = {{ path = {:?} }}\n", member.name, folder(member));
        let patches = String::from_iter(workspace::with_needs(&member.name)?.iter().map(patch));
        // A crate that only stands in for others is empty without its features.
        let is_drop_in = member.name == "queue-compat";
        let features = if is_drop_in { &member.features[..] } else { &[] };
        let line =
            |source: String| format!("{} = {{ {source}, features = {features:?} }}\n", member.name);
        let packaged =
            line(format!("version = \"={}\"", member.version)) + "\n[patch.crates-io]\n" + &patches;
        let from_git = line(format!("git = {url:?}"));
        let program = readme_program(&folder(member))?;

        for (route, dependency) in [("packaged", &packaged), ("git", &from_git)] {
            let user = scratch.0.join(format!("{}-{route}", member.name));
            in_new_project(&user, dependency, "main.rs", &program, "run")?;
            check_tree(&user, is_drop_in)?;
        }
        if member.is_no_std {
            let manifest = format!(
                "{packaged}\n[lib]\ncrate-type = [\"staticlib\"]\n\n[profile.dev]\npanic = \"abort\"\n"
            );
            let library = BARE_LIBRARY.replace("CRATE", &member.name.replace('-', "_"));
            let user = scratch.0.join(format!("{}-bare", member.name));
            in_new_project(&user, &manifest, "lib.rs", &library, "build")?;
        }
        if let Some(original) = member.name.strip_prefix("queue-").filter(|name| is_renamed(name)) {
            check_rename(
                &scratch.0.join(format!("{original}-renamed")),
                original,
                &patches,
                &program,
            )?;
            check_patch(&scratch.0.join(format!("{original}-patched")), original, &patches)?;
        }
        let bare = if member.is_no_std { ", and links no std" } else { "" };
        println!("{} {}: runs from its package and from git{bare}", member.name, member.version);
    }
    Ok(())
}

/// The crates that ours can stand in for by name, and a version that a dependency might ask for.
const RENAMED: [(&str, &str); 2] = [("flume", "0.12"), ("async-channel", "2.3")];

fn is_renamed(original: &str) -> bool {
    RENAMED.iter().any(|known| known.0 == original)
}

/// Runs `program` with the crate under its `original`'s name, in a build where something else has
/// turned on the other drop-in.
fn check_rename(project: &Path, original: &str, patches: &str, program: &str) -> Result {
    let dependencies = format!(
        "{original} = {{ package = \"queue-{original}\", version = \"*\" }}\n\
         queue-compat = {{ version = \"*\", features = [\"flume\", \"async-channel\"] }}\n\n\
         [patch.crates-io]\n{patches}"
    );
    let name = original.replace('-', "_");
    in_new_project(
        project,
        &dependencies,
        "main.rs",
        &program.replace(&format!("queue_{name}"), &name),
        "run",
    )
}

/// Follows the migration guide: a dependency that asks for the `original` gets our types.
fn check_patch(project: &Path, original: &str, patches: &str) -> Result {
    let guide = fs::read_to_string(shell::root().join("docs/migrating.md"))?;
    let block = |file: String| {
        let rest = guide.split(&format!("# {file}\n")).nth(1);
        rest.and_then(|rest| rest.split("```").next()).ok_or(format!("the guide lacks {file}"))
    };
    let source = format!("path = \"THIS_CHECKOUT/crates/queue-{original}\"");
    let manifest =
        block(format!("shims/{original}/Cargo.toml"))?.replace(&source, "version = \"*\"");
    let name = original.replace('-', "_");
    let (_, version) = RENAMED.iter().find(|known| known.0 == original).ok_or("no such drop-in")?;
    let driver = format!(
        "[package]\nname = \"driver\"\nedition = \"2024\"\n\n[dependencies]\n\
         {original} = {{ version = \"{version}\", features = [\"default\"] }}\n"
    );
    let crates = [
        (format!("shims/{original}"), manifest, format!("pub use queue_{name}::*;\n")),
        ("driver".to_owned(), driver, format!("pub use {name}::unbounded;\n")),
    ];
    for (folder, manifest, code) in crates {
        fs::create_dir_all(project.join(&folder).join("src"))?;
        fs::write(project.join(&folder).join("Cargo.toml"), manifest)?;
        fs::write(project.join(&folder).join("src/lib.rs"), code)?;
    }
    let patch = block("Your workspace's Cargo.toml".to_owned())?;
    let patch = patch.lines().find(|line| line.starts_with(original)).unwrap_or_default();
    let dependencies = format!(
        "driver = {{ path = \"driver\" }}\nqueue-{original} = \"*\"\n\n\
         [patch.crates-io]\n{patch}\n{patches}"
    );
    let program =
        format!("fn main() {{ let _: queue_{name}::Sender<u8> = driver::unbounded().0; }}\n");
    in_new_project(project, &dependencies, "main.rs", &program, "run")
}

fn pack_and_unpack(crates: &[Crate], destination: &Path) -> Result {
    let mut package = cargo("package --quiet --locked --allow-dirty --no-verify");
    package.args(workspace::selection(crates)).run()?;
    fs::create_dir(destination)?;
    crates.iter().try_for_each(|Crate { name, version, .. }| {
        let archive = shell::target_dir("package").join(format!("{name}-{version}.crate"));
        // `-m` dates the files now, so that cargo does not take an earlier build for theirs.
        Command::new("tar").arg("-xmzf").arg(archive).current_dir(destination).run()
    })
}

/// Makes a git repository of the working tree, and returns its URL.
fn commit_copy(repository: &Path) -> Result<String> {
    workspace::copy_to(repository)?;
    let commit = "-c user.name=xtask -c user.email=xtask -c commit.gpgsign=false commit -qm copy";
    for arguments in ["init -q", "add .", commit] {
        Command::new("git").args(arguments.split(' ')).current_dir(repository).run()?;
    }
    Ok(format!("file://{}", repository.display()))
}

fn check_licences(folder: &Path) -> Result {
    ["LICENSE-MIT", "LICENSE-APACHE"].iter().try_for_each(|name| {
        let same = fs::read(folder.join(name)).ok() == Some(fs::read(shell::root().join(name))?);
        same.then_some(())
            .ok_or(format!("{} lacks the workspace's {name}", folder.display()).into())
    })
}

/// Every example in the crate's README, as one program.
fn readme_program(folder: &Path) -> Result<String> {
    let readme = fs::read_to_string(folder.join("README.md"))?;
    let examples = readme.split("```rust\n").skip(1).filter_map(|rest| rest.split("```").next());
    let body = String::from_iter(examples.map(|example| format!("{{\n{example}}}\n")));
    if body.is_empty() {
        return Err(format!("the README in {} has no example", folder.display()).into());
    }
    Ok(format!("fn main() {{\n{body}}}\n"))
}

fn in_new_project(
    folder: &Path,
    dependencies: &str,
    file: &str,
    code: &str,
    action: &str,
) -> Result {
    fs::create_dir_all(folder.join("src"))?;
    let header =
        "[package]\nname = \"stranger\"\nedition = \"2024\"\n\n[workspace]\n\n[dependencies]\n";
    fs::write(folder.join("Cargo.toml"), [header, dependencies].concat())?;
    fs::write(folder.join("src").join(file), code)?;
    // Keeps third-party crates at the versions that the workspace is tested with.
    fs::copy(shell::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    let mut command = cargo(action);
    command.arg("--quiet").arg("--target-dir").arg(shell::target_dir("stranger"));
    command.current_dir(folder).run()
}

/// Fails if a user's build would include a test tool or a rival.
fn check_tree(project: &Path, may_hold_tokio: bool) -> Result {
    let benches = fs::read_to_string(shell::root().join("benches/Cargo.toml"))?;
    let tools = ["criterion", "loom", "proptest", "quickheap", "testkit"];
    let tools = tools.into_iter().chain((!may_hold_tokio).then_some("tokio"));
    let banned = Vec::from_iter(workspace::keys_in(&benches, "# The rivals.").chain(tools));
    let tree = cargo("tree --quiet --edges no-dev --prefix none").current_dir(project).read()?;
    match tree.lines().filter_map(|line| line.split(' ').next()).find(|name| banned.contains(name))
    {
        Some(name) => Err(format!("a user's dependency tree holds {name}:\n{tree}").into()),
        None => Ok(()),
    }
}
