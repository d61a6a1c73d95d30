//! One producer and several sellers share a bounded warehouse, and one token stops them all.
//!
//! ```text
//! cargo run -p queue-blocking --example warehouse -- [--drain]
//! ```
//!
//! Type `q`, or end the input, to stop. With `--drain` the sellers first sell what is left.

use queue_blocking::{ArrayBlockingQueue, CancelToken, PopUntilError, PushUntilError};
use std::io::{self, BufRead};
use std::process::ExitCode;
use std::time::{Duration, Instant};
use std::{env, thread};

const SHELVES: usize = 8;
const SELLERS: u32 = 3;
const TIME_TO_MAKE: Duration = Duration::from_millis(50);
const TIME_TO_SELL: Duration = Duration::from_millis(250);
/// How long anyone waits before saying so.
const PATIENCE: Duration = Duration::from_millis(500);

type Warehouse = ArrayBlockingQueue<u64>;

fn main() -> ExitCode {
    let drain = match &Vec::from_iter(env::args_os().skip(1))[..] {
        [] => false,
        [flag] if flag == "--drain" => true,
        _ => {
            eprintln!("usage: warehouse [--drain]");
            return ExitCode::from(2);
        }
    };
    // Fair, so that the sellers take turns.
    let (warehouse, stop) = (&Warehouse::bounded_fair(SHELVES), &CancelToken::new());
    eprintln!("Type q and Enter to stop.");

    let (produced, sold) = thread::scope(|scope| {
        let producer = scope.spawn(|| produce(warehouse, stop));
        let hire = |seller| scope.spawn(move || sell(seller, warehouse, stop, drain));
        let sellers = Vec::from_iter((1..=SELLERS).map(hire));

        let mut lines = io::stdin().lock().split(b'\n').map_while(Result::ok);
        lines.find(|line| line.trim_ascii().eq_ignore_ascii_case(b"q"));
        stop.cancel();

        let sold: u64 = sellers.into_iter().map(|seller| seller.join().unwrap()).sum();
        (producer.join().unwrap(), sold)
    });
    println!("produced {produced}, sold {sold}, left {}", warehouse.len());
    ExitCode::SUCCESS
}

fn produce(warehouse: &Warehouse, stop: &CancelToken) -> u64 {
    let mut produced = 0;
    loop {
        match warehouse.push_until(produced + 1, (Instant::now() + PATIENCE, stop)) {
            Ok(()) => {
                produced += 1;
                eprintln!("producer: stocked item {produced}");
                thread::sleep(TIME_TO_MAKE);
            }
            Err(PushUntilError::Timeout(_)) => eprintln!("producer: the shelves are full"),
            Err(PushUntilError::Cancelled(_) | PushUntilError::Closed(_)) => break,
        }
    }
    // Tells the sellers that are draining that nothing more will come.
    warehouse.close();
    produced
}

fn sell(seller: u32, warehouse: &Warehouse, stop: &CancelToken, drain: bool) -> u64 {
    let mut sold = 0;
    loop {
        let item = match warehouse.pop_until((Instant::now() + PATIENCE, stop)) {
            Err(PopUntilError::Timeout) => {
                eprintln!("seller {seller}: the shelves are empty");
                continue;
            }
            Err(PopUntilError::Cancelled) if drain => warehouse.pop().ok(),
            outcome => outcome.ok(),
        };
        let Some(item) = item else { return sold };
        sold += 1;
        eprintln!("seller {seller}: sold item {item}");
        thread::sleep(TIME_TO_SELL);
    }
}
