//! The contract suites, for `MaskedQueue`. Its counters wrap after the first lap.

#[path = "../../testkit/suites/array.rs"]
mod array;
#[path = "../../testkit/suites/fifo.rs"]
mod fifo;
#[path = "../../testkit/suites/queue.rs"]
mod queue;

type Subject<T> = queue_ring::MaskedQueue<T>;

const ORDER: testkit::Order = testkit::Order::Fifo;
const STEPS: &[&[queue::Step]] = &[queue::STEPS, fifo::STEPS, array::STEPS];

fn unbounded<T: Ord>() -> Option<Subject<T>> {
    None
}

#[test]
fn only_powers_of_two_are_accepted() {
    let accepted = (1..=20).filter(|&capacity| Subject::<u8>::try_bounded(capacity).is_ok());
    assert!(accepted.eq([1, 2, 4, 8, 16]));
    assert_eq!(Subject::<u8>::try_bounded(10), Err(queue_ring::CapacityError::NotPowerOfTwo));
    assert!(testkit::panic_message(|| Subject::<u8>::bounded(10)).contains("power of two"));
}
