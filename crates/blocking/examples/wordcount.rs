//! Prints the ten commonest words in some files and folders.
//!
//! ```text
//! cargo run --release -p queue-blocking --example wordcount -- [PATH...]
//! ```
//!
//! A walker feeds paths to readers, which feed chunks to counters. Both queues are bounded, so a
//! slow stage holds back the one before it and memory stays flat. Each stage ends when the queue
//! before it is closed and empty.
//!
//! A word is a run of bytes between ASCII whitespace. A file with a UTF-16 byte-order mark is turned
//! into UTF-8 first, and one without a mark is taken as it is. Within a folder, the walk skips hidden
//! folders, `target`, links to folders and special files.

use encoding_rs_io::DecodeReaderBytesBuilder;
use queue_blocking::TwoLockQueue;
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;
use std::{env, mem, thread};

const CHUNK_BYTES: u64 = 64 << 10;
const READERS: usize = 2;

type Counts = HashMap<Vec<u8>, u64>;

static FAILED: AtomicBool = AtomicBool::new(false);

fn main() -> ExitCode {
    let mut roots = Vec::from_iter(env::args_os().skip(1).map(PathBuf::from));
    if roots.is_empty() {
        roots.push(".".into());
    }
    let cpus = thread::available_parallelism().map_or(1, usize::from);
    let files = TwoLockQueue::<PathBuf>::bounded(64);
    let chunks = TwoLockQueue::bounded(4 * cpus);
    let start = Instant::now();

    let (bytes, counts) = thread::scope(|scope| {
        let counters = Vec::from_iter((0..cpus).map(|_| scope.spawn(|| count(&chunks))));
        let read_all = || files.iter().map(|path| or_report(&path, read(&path, &chunks))).sum();
        let readers = [(); READERS].map(|()| scope.spawn(read_all));

        roots.iter().for_each(|root| or_report(root, walk(root, &files)));
        files.close();
        let bytes: u64 = readers.into_iter().map(|reader| -> u64 { reader.join().unwrap() }).sum();
        chunks.close();

        let mut counts = Counts::new();
        for (word, count) in counters.into_iter().flat_map(|counter| counter.join().unwrap()) {
            *counts.entry(word).or_default() += count;
        }
        (bytes, counts)
    });

    let (megabytes, seconds) = (bytes as f64 / 1e6, start.elapsed().as_secs_f64());
    let words: u64 = counts.values().sum();
    or_report(Path::new("standard output"), print_commonest(counts));
    eprintln!(
        "{words} words, {megabytes:.2} MB in {seconds:.3} s: {:.1} MB/s",
        megabytes / seconds
    );
    if FAILED.load(Ordering::Relaxed) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

/// Names a failure, and lets the rest of the work go on.
fn or_report<T: Default>(path: &Path, outcome: io::Result<T>) -> T {
    outcome.unwrap_or_else(|error| {
        eprintln!("wordcount: {}: {error}", path.display());
        FAILED.store(true, Ordering::Relaxed);
        T::default()
    })
}

fn walk(path: &Path, files: &TwoLockQueue<PathBuf>) -> io::Result<()> {
    if !fs::metadata(path)?.is_dir() {
        return files.push(path.to_owned()).map_err(io::Error::other);
    }
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        let (path, name) = (entry.path(), entry.file_name());
        let wanted = if entry.file_type()?.is_dir() {
            name != "target" && !name.as_encoded_bytes().starts_with(b".")
        } else {
            or_report(&path, fs::metadata(&path).map(|found| found.is_file()))
        };
        if wanted {
            or_report(&path, walk(&path, files));
        }
    }
    Ok(())
}

/// The file's text, decoded as its byte-order mark says.
fn open(path: &Path) -> io::Result<impl Read> {
    let (mut file, mut start) = (File::open(path)?, Vec::new());
    (&mut file).take(4).read_to_end(&mut start)?;
    match start[..] {
        [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => {
            return Err(io::Error::other("UTF-32 is not supported; save it as UTF-8 or UTF-16"));
        }
        [1..0x80, 0, 1..0x80, 0] | [0, 1..0x80, 0, 1..0x80] => eprintln!(
            "wordcount: {}: looks like UTF-16 with no byte-order mark, and is counted as bytes",
            path.display()
        ),
        _ => {}
    }
    let bytes = io::Cursor::new(start).chain(file);
    Ok(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes))
}

/// Sends the text in chunks that end between words, and returns its size.
fn read(path: &Path, chunks: &TwoLockQueue<Vec<u8>>) -> io::Result<u64> {
    let (mut file, mut chunk, mut size) = (open(path)?, Vec::new(), 0);
    loop {
        let carried = chunk.len();
        chunk.reserve(CHUNK_BYTES as usize);
        let fresh = (&mut file).take(CHUNK_BYTES).read_to_end(&mut chunk)?;
        size += fresh as u64;
        if fresh == 0 {
            return chunks.push(chunk).map(|()| size).map_err(io::Error::other);
        }
        if let Some(gap) = chunk[carried..].iter().rposition(u8::is_ascii_whitespace) {
            let unfinished_word = chunk.split_off(carried + gap + 1);
            chunks.push(mem::replace(&mut chunk, unfinished_word)).map_err(io::Error::other)?;
        }
    }
}

fn count(chunks: &TwoLockQueue<Vec<u8>>) -> Counts {
    let mut counts = Counts::new();
    for chunk in chunks {
        for word in chunk.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
            match counts.get_mut(word) {
                Some(count) => *count += 1,
                None => _ = counts.insert(word.to_vec(), 1),
            }
        }
    }
    counts
}

fn print_commonest(counts: Counts) -> io::Result<()> {
    let mut ranked = Vec::from_iter(counts);
    ranked.sort_unstable_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    let line =
        |(word, count): &(Vec<u8>, u64)| [format!("{count} ").as_bytes(), word, b"\n"].concat();
    io::stdout().write_all(&Vec::from_iter(ranked.iter().take(10).flat_map(line)))
}
