//! The contract suites, for `RingQueue`.

#[path = "../../testkit/suites/array.rs"]
mod array;
#[path = "../../testkit/suites/fifo.rs"]
mod fifo;
#[path = "../../testkit/suites/queue.rs"]
mod queue;

type Subject<T> = queue_ring::RingQueue<T>;

const ORDER: testkit::Order = testkit::Order::Fifo;
const STEPS: &[&[queue::Step]] = &[queue::STEPS, fifo::STEPS, array::STEPS];

fn unbounded<T: Ord>() -> Option<Subject<T>> {
    None
}
