//! Both queues against a simple model, under stress, and with awkward items.

use queue_realtime::{CapacityError, ConcurrentArrayQueue, spsc};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;
use testkit::{Ledger, audit, for_random_scripts, measure, panic_message, panics, stress};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

const CAPACITIES: [usize; 6] = [1, 2, 3, 7, 8, 33];

#[test]
fn the_ring_agrees_with_a_deque() {
    for capacity in CAPACITIES {
        for_random_scripts(|script| {
            let (mut producer, mut consumer) = spsc::bounded(capacity);
            let mut model = VecDeque::new();
            for (step, &(operation, count)) in script.iter().enumerate() {
                let (count, room) = (count as usize, capacity - model.len());
                let mut items = Vec::from_iter((0..count).map(|nth| (step, nth)));
                let there = count.min(model.len());
                match operation % 7 {
                    0 | 1 => {
                        assert_eq!(producer.try_push((step, 0)).is_ok(), room > 0);
                        model.extend((room > 0).then_some((step, 0)));
                    }
                    2 => {
                        assert_eq!(producer.push_slice(&items), count.min(room));
                        model.extend(items.iter().take(room));
                    }
                    3 | 4 => assert_eq!(consumer.pop(), model.pop_front()),
                    5 => {
                        assert_eq!(consumer.pop_slice(&mut items), there);
                        assert!(model.drain(..there).eq(items[..there].iter().copied()));
                    }
                    _ => assert_eq!(consumer.skip(count), model.drain(..there).len()),
                }
                let (first, second) = consumer.as_slices();
                assert!(first.iter().chain(second).eq(&model));
                assert_eq!(consumer.peek(), model.front());
                let gauges = (model.len(), model.is_empty(), model.len() == capacity);
                assert_eq!((producer.len(), producer.is_empty(), producer.is_full()), gauges);
                assert_eq!((consumer.len(), consumer.is_empty(), consumer.is_full()), gauges);
            }
        });
    }
}

#[test]
fn the_array_agrees_with_a_deque() {
    for capacity in CAPACITIES {
        for_random_scripts(|script| {
            let (queue, mut model) = (ConcurrentArrayQueue::bounded(capacity), VecDeque::new());
            for (step, &(operation, _)) in script.iter().enumerate() {
                let is_full = model.len() == capacity;
                match operation % 5 {
                    0 | 1 => {
                        assert_eq!(queue.try_push(step).is_err(), is_full);
                        model.extend((!is_full).then_some(step));
                    }
                    2 => {
                        assert_eq!(queue.force_push(step), model.pop_front_if(|_| is_full));
                        model.push_back(step);
                    }
                    _ => assert_eq!(queue.pop(), model.pop_front()),
                }
                let gauges = (model.len(), model.is_empty(), model.len() == capacity);
                assert_eq!((queue.len(), queue.is_empty(), queue.is_full()), gauges);
            }
            assert!(queue.into_iter().eq(model));
        });
    }
}

#[test]
fn stress_the_ring() {
    stress(|mut rng| {
        let (mut producer, mut consumer) = spsc::bounded(8 + rng.below(300));
        let (items, width) = (Vec::from_iter(0..20_000), 1 + rng.below(40));
        let mut left = items.clone().into_iter();
        thread::spawn(move || {
            while left.len() > 0 {
                match producer.push_slice(&left.as_slice()[..width.min(left.len())]) {
                    0 => thread::yield_now(),
                    count => _ = left.nth(count - 1),
                }
            }
        });
        let (mut seen, mut is_last) = (Vec::new(), false);
        while !is_last {
            is_last = consumer.is_abandoned();
            seen.extend(consumer.try_iter());
            thread::yield_now();
        }
        assert!(seen == items);
    });
}

#[test]
fn stress_the_array() {
    stress(|mut rng| {
        let (queue, producers) =
            (&ConcurrentArrayQueue::bounded(1 + rng.below(100)), 1 + rng.below(4));
        let (producing, items) =
            (&AtomicUsize::new(producers), |from| (0..3000).map(move |n| (from, n)));
        let produce = move |from| {
            let mut evicted = Vec::new();
            for item in items(from) {
                if queue.try_push(item).is_err() {
                    thread::yield_now();
                    evicted.extend(queue.force_push(item));
                }
            }
            producing.fetch_sub(1, SeqCst);
            evicted
        };
        let consume = move || {
            let (mut seen, mut is_last) = (Vec::new(), false);
            while !is_last {
                is_last = producing.load(SeqCst) == 0;
                seen.extend(queue.try_iter());
                assert!(Some(queue.len()) <= queue.capacity());
                thread::yield_now();
            }
            seen
        };
        thread::scope(|scope| {
            let consumers = Vec::from_iter((0..=rng.below(3)).map(|_| scope.spawn(consume)));
            let pushing =
                Vec::from_iter((0..producers).map(|from| scope.spawn(move || produce(from))));
            let evicted = pushing.into_iter().flat_map(|thread| thread.join().unwrap()).collect();
            let seen = consumers.into_iter().map(|thread| thread.join().unwrap()).collect();
            audit((0..producers).flat_map(items).collect(), seen, evicted);
        });
    });
}

#[test]
fn no_call_allocates() {
    let ((mut producer, mut consumer), queue) =
        (spsc::bounded(5), ConcurrentArrayQueue::bounded(5));
    let usage = measure(|| {
        for n in 0..10_000 {
            _ = (producer.try_push(n), producer.push_slice(&[n; 3]), consumer.peek());
            _ = (consumer.pop(), consumer.pop_slice(&mut [0]), consumer.skip(1));
            _ = (queue.try_push(n), queue.force_push(n), queue.pop(), queue.len());
        }
    });
    assert_eq!(usage.allocations, 0);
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
    let queue = ConcurrentArrayQueue::bounded(3);
    assert_eq!((0..5).filter_map(|_| queue.force_push(())).count(), 2);
    assert_eq!(queue.into_iter().count(), 3);
}

#[test]
fn over_aligned_items_keep_their_alignment() {
    #[derive(Debug, PartialEq)]
    #[repr(align(4096))]
    struct Page(u8);

    let ((mut producer, mut consumer), queue) =
        (spsc::bounded(3), ConcurrentArrayQueue::bounded(3));
    for n in 0..10 {
        producer.try_push(Page(n)).unwrap();
        assert!(std::ptr::from_ref(consumer.peek().unwrap()).is_aligned());
        queue.try_push(consumer.pop().unwrap()).unwrap();
        assert_eq!(queue.pop(), Some(Page(n)));
    }
}

#[test]
fn a_destructor_that_panics_leaks_and_doubles_nothing() {
    for nth in 1..=4 {
        let ledger = Ledger::new();
        let ((mut producer, mut consumer), queue) =
            (spsc::bounded(4), ConcurrentArrayQueue::bounded(4));
        let mut fill = || while producer.try_push(ledger.item(0)).is_ok() {};
        fill();
        ledger.fuse.arm(nth);
        assert!(panics(|| consumer.skip(4)));
        assert_eq!((consumer.len(), ledger.alive()), (4 - nth, 4 - nth));
        fill();
        (0..6).for_each(|n| drop(queue.force_push(ledger.item(n))));
        ledger.fuse.arm(nth);
        assert!(panics(|| (producer, consumer)));
        ledger.fuse.arm(nth);
        assert!(panics(|| queue));
        assert_eq!(ledger.alive(), 0);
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
