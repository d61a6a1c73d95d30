//! The contract suites, for `SpareSlotQueue`.

#[path = "../../testkit/suites/array.rs"]
mod array;
#[path = "../../testkit/suites/fifo.rs"]
mod fifo;
#[path = "../../testkit/suites/queue.rs"]
mod queue;

type Subject<T> = queue_ring::SpareSlotQueue<T>;

const ORDER: testkit::Order = testkit::Order::Fifo;
const STEPS: &[&[queue::Step]] = &[queue::STEPS, fifo::STEPS, array::STEPS];

fn unbounded<T: Ord>() -> Option<Subject<T>> {
    None
}

#[test]
fn the_spare_slot_cannot_overflow_the_capacity() {
    let refused = Subject::<()>::try_bounded(isize::MAX as usize);
    assert_eq!(refused, Err(queue_ring::CapacityError::TooLarge));
}
