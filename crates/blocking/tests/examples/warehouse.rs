use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

/// Runs until stock has had time to build up, then types `input`, or ends the input if it is empty.
/// Returns what was produced, sold and left.
fn run(arguments: &[&str], input: &'static [u8]) -> [u64; 3] {
    let mut command = super::example("warehouse");
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    testkit::within(move || {
        let mut child = command.spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(log.any(|line| line.ends_with("stocked item 12")));
        // Kept open, so that only the `q` can have stopped it.
        let mut keyboard = child.stdin.take().filter(|_| !input.is_empty());
        keyboard.iter_mut().for_each(|keyboard| keyboard.write_all(input).unwrap());
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success());
        let summary = String::from_utf8(output.stdout).unwrap();
        let numbers = summary.split([' ', ',', '\n']).filter_map(|word| word.parse().ok());
        Vec::from_iter(numbers).try_into().unwrap()
    })
}

#[test]
fn q_or_the_end_of_input_stops_everyone_and_the_books_balance() {
    for input in [&b"\xff noise\n q\r\n"[..], b""] {
        let [produced, sold, left] = run(&[], input);
        assert!(produced >= 12 && produced == sold + left && left <= 8);
    }
}

#[test]
fn with_drain_everything_is_sold() {
    let [produced, sold, left] = run(&["--drain"], b"q\n");
    assert!(produced >= 12 && (sold, left) == (produced, 0));
}

#[test]
fn an_unknown_argument_gets_the_usage() {
    let output = super::example("warehouse").arg("--dran").output().unwrap();
    assert!(output.status.code() == Some(2) && output.stderr.starts_with(b"usage"));
}
