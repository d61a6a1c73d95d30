//! `Select`, the macros, the timers and the prelude.

mod dynamic;
mod macros;
mod reservations;
mod stress;
mod timers;

use queue_blocking::channel::{
    Receiver, SelectedOperation, Sender, bounded, delayed, from_queue, linked, priority, unbounded,
    weighted,
};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

type Open<T> = fn() -> (Sender<T>, Receiver<T>);

/// The kinds that hold exactly one message.
fn single_slots<T: Ord + Send + 'static>() -> Vec<Open<T>> {
    vec![|| bounded(1), || priority(1), || from_queue(queue_blocking::RingQueue::bounded(1))]
}

fn all_kinds<T: Ord + Send + 'static>() -> Vec<Open<T>> {
    [
        single_slots(),
        vec![|| bounded(0), || bounded(3), || linked(2), unbounded, || weighted(3, |_| 1)],
        vec![|| delayed(|_| std::time::Instant::now())],
    ]
    .concat()
}

/// Unwinds through an operation that has not been completed.
fn give_back(operation: SelectedOperation<'_>) {
    assert!(testkit::panics(move || {
        let _held = operation;
        std::panic::resume_unwind(Box::new(()));
    }));
}
