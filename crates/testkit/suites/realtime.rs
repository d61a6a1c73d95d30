//! The contract of the wait-free ring and the lock-free array, on the heap or in a `static`.
//!
//! The test binary that includes it supplies `with_ring` and `array`, which build one of each.

use super::{array, with_ring};
use std::collections::VecDeque;
use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;
use testkit::{Ledger, Rng, audit, for_random_scripts, measure, panic_message, panics, stress};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

macro_rules! at_each_capacity {
    ($test:ident) => {
        [$test::<1>, $test::<2>, $test::<3>, $test::<7>, $test::<8>, $test::<33>]
    };
}

/// Copies `items` into a block that is lent as two slices, and returns how many went in.
fn copy_in<T: Copy>(items: &[T], first: &mut [T], second: &mut [T]) -> usize {
    first.iter_mut().chain(second).zip(items).map(|(slot, item)| *slot = *item).count()
}

fn ring_against_a_deque<const N: usize>() {
    for_random_scripts(|script| {
        with_ring::<_, N>(|mut producer, mut consumer| {
            let mut model = VecDeque::new();
            for (step, &(operation, count)) in script.iter().enumerate() {
                let (count, room) = (count as usize % (N + 3), N - model.len());
                let mut items = Vec::from_iter((0..count).map(|nth| (step, nth)));
                let (fits, there) = (count <= room, count.min(model.len()));
                match (operation + step) % 10 {
                    0 => {
                        assert_eq!(producer.try_push((step, 0)).is_ok(), room > 0);
                        model.extend((room > 0).then_some((step, 0)));
                    }
                    1 => {
                        assert_eq!(producer.push_slice(&items), count.min(room));
                        model.extend(items.iter().take(room));
                    }
                    2 => {
                        assert_eq!(producer.try_push_slice(&items).is_ok(), fits);
                        model.extend(items.iter().filter(|_| fits));
                    }
                    3 => {
                        let mut left = items.iter().copied();
                        assert_eq!(producer.push_iter(&mut left), count.min(room));
                        assert_eq!(left.len(), count.saturating_sub(room));
                        model.extend(items.iter().take(room));
                    }
                    4 => {
                        items.truncate(step % (count + 1));
                        let pushed = producer.push_with(count, |first, second| {
                            assert_eq!([&*first, &*second].concat(), vec![(0, 0); count]);
                            copy_in(&items, first, second)
                        });
                        assert_eq!(pushed.ok(), fits.then_some(items.len()));
                        model.extend(items.iter().filter(|_| fits));
                    }
                    5 | 6 => assert_eq!(consumer.pop(), model.pop_front()),
                    7 => {
                        assert_eq!(consumer.pop_slice(&mut items), there);
                        assert!(model.drain(..there).eq(items[..there].iter().copied()));
                    }
                    8 => {
                        let expected: Vec<_> = if there == count {
                            model.drain(..there).collect()
                        } else {
                            items.clone()
                        };
                        assert_eq!(consumer.try_pop_slice(&mut items), there == count);
                        assert_eq!(items, expected);
                    }
                    _ => assert_eq!(consumer.skip(count), model.drain(..there).len()),
                }
                let (first, second) = consumer.as_slices();
                assert!(first.iter().chain(second).eq(&model));
                assert_eq!(consumer.peek(), model.front());
                assert_eq!(producer.remaining_capacity(), Some(N - model.len()));
                let gauges = (model.len(), model.is_empty(), model.len() == N);
                assert_eq!((producer.len(), producer.is_empty(), producer.is_full()), gauges);
                assert_eq!((consumer.len(), consumer.is_empty(), consumer.is_full()), gauges);
            }
        });
    });
}

#[test]
fn the_ring_agrees_with_a_deque() {
    at_each_capacity!(ring_against_a_deque).iter().for_each(|test| test());
}

fn array_against_a_deque<const N: usize>() {
    for_random_scripts(|script| {
        let (queue, mut model) = (array::<_, N>(), VecDeque::new());
        for (step, &(operation, _)) in script.iter().enumerate() {
            let is_full = model.len() == N;
            match operation % 5 {
                0 | 1 => {
                    assert_eq!(queue.try_push(step).is_err(), is_full);
                    model.extend((!is_full).then_some(step));
                }
                2 => {
                    assert_eq!(
                        queue.force_push(step),
                        is_full.then(|| model.pop_front()).flatten()
                    );
                    model.push_back(step);
                }
                _ => assert_eq!(queue.pop(), model.pop_front()),
            }
            let gauges = (model.len(), model.is_empty(), model.len() == N);
            assert_eq!((queue.len(), queue.is_empty(), queue.is_full()), gauges);
        }
        assert!(queue.into_iter().eq(model));
    });
}

#[test]
fn the_array_agrees_with_a_deque() {
    at_each_capacity!(array_against_a_deque).iter().for_each(|test| test());
}

/// Frames of any width that fits go in by each kind of call, and no read ends inside one.
fn frames_between_threads<const N: usize>(mut rng: Rng) {
    let width = 1 + rng.below(N);
    let items = Vec::from_iter(0..5000 * width);
    with_ring::<usize, N>(|mut producer, mut consumer| {
        let mut push = |nth: usize, frame: &[usize]| match nth % 4 {
            0 => producer.try_push_slice(frame).is_ok(),
            1 => producer.push_with(width, |first, second| copy_in(frame, first, second)).is_ok(),
            _ if producer.remaining_capacity() < Some(width) => false,
            2 => producer.push_slice(frame) == width,
            _ => producer.push_iter(frame.iter().copied()) == width,
        };
        thread::scope(|scope| {
            scope.spawn(|| {
                for (nth, frame) in items.chunks(width).enumerate() {
                    testkit::spin_until(|| push(nth, frame));
                }
            });
            let (mut seen, mut buffer, mut is_whole) = (Vec::new(), [0; N], true);
            testkit::spin_until(|| {
                let count = consumer.pop_slice(&mut buffer);
                is_whole &= count % width == 0;
                seen.extend(&buffer[..count]);
                seen.len() == items.len()
            });
            assert!(is_whole && items == seen);
        });
    });
}

#[test]
fn stress_the_ring() {
    stress(|mut rng| at_each_capacity!(frames_between_threads)[rng.below(6)](rng));
}

fn crowd_on_the_array<const N: usize>(mut rng: Rng) {
    let (queue, producers) = (&array::<_, N>(), 1 + rng.below(4));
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
        let pushing = Vec::from_iter((0..producers).map(|from| scope.spawn(move || produce(from))));
        let evicted = pushing.into_iter().flat_map(|thread| thread.join().unwrap()).collect();
        let seen = consumers.into_iter().map(|thread| thread.join().unwrap()).collect();
        audit((0..producers).flat_map(items).collect(), seen, evicted);
    });
}

#[test]
fn stress_the_array() {
    stress(|mut rng| at_each_capacity!(crowd_on_the_array)[rng.below(6)](rng));
}

#[test]
fn no_call_allocates() {
    let queue = array::<_, 5>();
    with_ring::<_, 5>(|mut producer, mut consumer| {
        let usage = measure(|| {
            for n in 0..10_000 {
                _ = (producer.try_push(n), producer.push_slice(&[n; 3]), consumer.peek());
                _ = (consumer.pop(), consumer.pop_slice(&mut [0]), consumer.skip(1));
                _ = (producer.push_with(1, |_, _| 1), producer.push_iter([n]));
                _ = (queue.try_push(n), queue.force_push(n), queue.pop(), queue.len());
            }
        });
        assert_eq!(usage.allocations, 0);
    });
}

#[test]
fn over_aligned_items_keep_their_alignment() {
    #[derive(Debug, PartialEq)]
    #[repr(align(4096))]
    struct Page(u8);

    let queue = array::<_, 3>();
    with_ring::<_, 3>(|mut producer, mut consumer| {
        for n in 0..10 {
            producer.try_push(Page(n)).unwrap();
            assert!(std::ptr::from_ref(consumer.peek().unwrap()).is_aligned());
            queue.try_push(consumer.pop().unwrap()).unwrap();
            assert_eq!(queue.pop(), Some(Page(n)));
        }
    });
}

#[test]
fn zero_sized_items_are_counted() {
    with_ring::<_, 3>(|mut producer, mut consumer| {
        for _ in 0..5 {
            assert_eq!((producer.push_iter([(); 2]), producer.push_slice(&[(); 2])), (2, 1));
            assert!(consumer.try_pop_slice(&mut [(); 2]) && consumer.skip(9) == 1);
        }
    });
    let queue = array::<_, 3>();
    assert_eq!((0..5).filter_map(|_| queue.force_push(())).count(), 2);
    assert_eq!(queue.into_iter().count(), 3);
}

#[test]
fn a_destructor_that_panics_leaks_and_doubles_nothing() {
    for nth in 1..=4 {
        let ledger = Ledger::new();
        let use_and_drop = || {
            with_ring::<_, 4>(|mut producer, mut consumer| {
                let mut fill = || producer.push_iter(std::iter::repeat_with(|| ledger.item(0)));
                assert_eq!((fill(), consumer.skip(1), fill()), (4, 1, 1));
                ledger.fuse.arm(nth);
                assert!(panics(|| consumer.skip(4)));
                assert_eq!((consumer.len(), ledger.alive()), (4 - nth, 4 - nth));
                fill();
                ledger.fuse.arm(nth);
            });
        };
        let fuses_message = panic_message(|| (ledger.fuse.arm(1), drop(ledger.item(0))));
        assert_eq!(panic_message(use_and_drop), fuses_message);
        let queue = array::<_, 4>();
        (0..6).for_each(|n| drop(queue.force_push(ledger.item(n))));
        ledger.fuse.arm(nth);
        assert!(panics(|| queue));
        assert_eq!(ledger.alive(), 0);
    }
}

#[test]
fn an_iterator_that_panics_leaves_what_it_gave() {
    let ledger = Ledger::new();
    with_ring::<_, 5>(|mut producer, mut consumer| {
        for given in [3, 4, 0, 4, 1] {
            let items = (0..).map(|n| if n < given { ledger.item(n) } else { panic!() });
            assert!(panics(|| producer.push_iter(items)));
            assert!(consumer.try_iter().map(|item| item.value).eq(0..given));
        }
    });
    assert_eq!(ledger.alive(), 0);
}

#[test]
fn a_fill_that_panics_or_claims_too_much_adds_nothing() {
    with_ring::<u8, 3>(|mut producer, mut consumer| {
        producer.try_push(7).unwrap();
        assert!(panics(|| producer.push_with(2, |_, _| panic!())));
        let message = panic_message(|| producer.push_with(1, |_, _| 2));
        assert_eq!(message, "`fill` asked to publish more slots than it was given");
        assert!(producer.push_with(usize::MAX, |_, _| unreachable!()).is_err());
        assert!(consumer.try_iter().eq([7]));
    });
}

#[test]
fn a_skips_room_comes_only_after_its_last_destructor() {
    /// Its destructor waits while another thread looks at the ring.
    struct Slow<'a>(&'a Barrier);

    impl Drop for Slow<'_> {
        fn drop(&mut self) {
            self.0.wait();
            self.0.wait();
        }
    }

    let meeting = Barrier::new(2);
    with_ring::<_, 3>(|mut producer, mut consumer| {
        producer.push_iter(std::iter::repeat_with(|| Slow(&meeting)));
        let look = |()| (meeting.wait(), producer.len(), meeting.wait()).1;
        thread::scope(|scope| {
            scope.spawn(|| consumer.skip(3));
            assert_eq!([(); 3].map(look), [3; 3]);
        });
    });
}
