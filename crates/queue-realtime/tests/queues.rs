//! The contract that these queues share with their static twins, and what only the heap adds.

#[path = "../../testkit/suites/realtime.rs"]
mod contract;

use queue_realtime::{CapacityError, ConcurrentArrayQueue, spsc};
use testkit::panic_message;

fn with_ring<T, const N: usize>(test: impl FnOnce(spsc::Producer<T>, spsc::Consumer<T>)) {
    let (producer, consumer) = spsc::bounded(N);
    test(producer, consumer);
}

fn array<T, const N: usize>() -> ConcurrentArrayQueue<T> {
    ConcurrentArrayQueue::bounded(N)
}

#[test]
fn bad_capacities_are_refused() {
    let most = isize::MAX as usize;
    let large = [most / 8, most, usize::MAX].map(|capacity| (capacity, CapacityError::TooLarge));
    for (capacity, error) in [(0, CapacityError::Zero)].into_iter().chain(large) {
        assert_eq!(spsc::try_bounded::<[u8; 9]>(capacity).err(), Some(error));
        assert_eq!(ConcurrentArrayQueue::<[u8; 9]>::try_bounded(capacity).err(), Some(error));
        assert_eq!(ConcurrentArrayQueue::<()>::try_bounded(capacity).err(), Some(error));
        let message = format!("cannot build a queue of capacity {capacity}: {error}");
        assert_eq!(panic_message(|| spsc::bounded::<[u8; 9]>(capacity)), message);
        assert_eq!(panic_message(|| ConcurrentArrayQueue::<()>::bounded(capacity)), message);
    }
}

#[test]
fn zero_sized_items_are_counted_in_the_largest_ring() {
    let most = isize::MAX as usize;
    let (mut producer, mut consumer) = spsc::bounded(most);
    for _ in 0..5 {
        assert_eq!(producer.push_slice(&[(); usize::MAX]), most);
        assert!(producer.try_push(()).is_err() && consumer.pop().is_some());
        assert_eq!((producer.try_push(()), consumer.skip(usize::MAX)), (Ok(()), most));
    }
}

#[cfg(feature = "std")]
#[test]
fn bytes_flow_as_through_a_pipe_that_never_blocks() {
    use std::io::{ErrorKind, Read, Write};

    let (mut producer, mut consumer) = spsc::bounded(4);
    assert_eq!(consumer.read(&mut [0]).unwrap_err().kind(), ErrorKind::WouldBlock);
    assert_eq!(producer.write(b"hello").unwrap(), 4);
    assert_eq!(producer.write(b"o").unwrap_err().kind(), ErrorKind::WouldBlock);
    assert_eq!((producer.write(&[]).unwrap(), consumer.read(&mut []).unwrap()), (0, 0));
    drop(producer);
    assert_eq!(std::io::read_to_string(consumer).unwrap(), "hell");
    let (mut producer, _) = spsc::bounded(4);
    assert_eq!(producer.write(b"o").unwrap_err().kind(), ErrorKind::BrokenPipe);
}
