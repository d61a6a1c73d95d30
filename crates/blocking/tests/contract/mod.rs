//! What every blocking queue promises. Each test binary that includes this names its queue as
//! `Subject<T>`, and builds it with `bounded(capacity)` so that items leave in arrival order.

mod batches;
mod crowds;
mod forms;
pub mod hostile;
mod stress;
mod tasks;
mod waiting;

use crate::{Subject, bounded};
pub use testkit::{counting_waker, poll, waker};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

pub fn filled<T>(capacity: usize, items: impl IntoIterator<Item = T>) -> Subject<T> {
    let queue = bounded(capacity);
    items.into_iter().for_each(|item| queue.try_push(item).unwrap());
    queue
}
