//! A tokio service. Handlers hand their records to one writer, which stores them in batches. A full
//! channel slows the handlers down, and a shutdown loses no record that was accepted.
//!
//! It runs for half a second, or for as many milliseconds as its argument says.

use queue_blocking::channel::{self, Receiver, Sender};
use std::process::ExitCode;
use std::time::Duration;
use tokio::time::sleep;

const HANDLERS: usize = 8;
const BACKLOG: usize = 64;
const BATCH: usize = 100;
const LINGER: Duration = Duration::from_millis(20);

/// Serves requests until the service closes, and returns how many it accepted.
async fn handle_requests(id: usize, records: Sender<String>) -> usize {
    let mut accepted = 0;
    // Room comes first, so no work is done for a record that the writer has no time for.
    while let Ok(permit) = records.reserve_async().await {
        let record = format!("handler {id}, request {accepted}");
        // A shutdown may have begun meanwhile. The client would then be told to try elsewhere.
        accepted += usize::from(permit.send(record).is_ok());
        tokio::task::yield_now().await;
    }
    accepted
}

/// Returns how many records it stored, and in how many writes.
async fn write_batches(records: Receiver<String>) -> (usize, usize) {
    let (mut batch, mut stored, mut writes) = (Vec::new(), 0, 0);
    // This fails only once the channel is closed and empty.
    while let Ok(count) = records.recv_batch_async(&mut batch, BATCH, LINGER).await {
        sleep(Duration::from_millis(5)).await; // Stands for a write to a database.
        (stored, writes) = (stored + count, writes + 1);
        batch.clear();
    }
    (stored, writes)
}

#[tokio::main]
async fn main() -> ExitCode {
    let Ok(millis) = std::env::args().nth(1).map_or(Ok(500), |text| text.parse()) else {
        eprintln!("usage: service [MILLISECONDS]");
        return ExitCode::from(2);
    };
    let (sender, receiver) = channel::bounded(BACKLOG);
    let writer = tokio::spawn(write_batches(receiver));
    let start = |id| tokio::spawn(handle_requests(id, sender.clone()));
    let handlers = Vec::from_iter((0..HANDLERS).map(start));

    sleep(Duration::from_millis(millis)).await; // A real service would await Ctrl-C.
    sender.close();

    let mut accepted = 0;
    for handler in handlers {
        accepted += handler.await.expect("a handler panicked");
    }
    let (stored, writes) = writer.await.expect("the writer panicked");
    println!("accepted {accepted} records, and stored {stored} in {writes} writes");
    ExitCode::SUCCESS
}
