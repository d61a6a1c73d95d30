//! The rows for rings, deques and linked queues.

use crate::harness::{Contender, Harness, Work, ours, peer, repeat};
use crate::payload::{Payload, Wide, sum_below};
use queue_deque::{ArrayDeque, LinkedDeque};
use queue_linked::LinkedQueue;
use queue_ring::{MaskedQueue, RingQueue, SpareSlotQueue};
use std::collections::{LinkedList, VecDeque};
use std::hint::black_box;
use testkit::Rng;

const RUN: Work = Work::millis(8);
const COPY_BYTES: usize = 4096;

/// Items pass through `black_box`, so that no loop around these is vectorised away.
trait Fifo<T> {
    /// An empty queue, with its memory for `len` items if it can have that beforehand.
    fn with_room(len: usize) -> Self;
    fn put(&mut self, item: T);
    fn take(&mut self) -> Option<T>;
    fn sum(&self) -> u64;
}

macro_rules! fifo {
    ($queue:ident, $push:ident, $pop:ident, $with_room:expr) => {
        impl<T: Payload> Fifo<T> for $queue<T> {
            fn with_room(len: usize) -> Self {
                $with_room(len)
            }

            #[inline]
            fn put(&mut self, item: T) {
                self.$push(black_box(item));
            }

            #[inline]
            fn take(&mut self) -> Option<T> {
                self.$pop().map(black_box)
            }

            fn sum(&self) -> u64 {
                self.iter().map(|item| black_box(item.number())).sum()
            }
        }
    };
}

fifo!(RingQueue, push, pop, RingQueue::bounded);
fifo!(SpareSlotQueue, push, pop, SpareSlotQueue::bounded);
fifo!(MaskedQueue, push, pop, |len: usize| MaskedQueue::bounded(len.next_power_of_two()));
fifo!(ArrayDeque, push_back, pop_front, ArrayDeque::with_capacity);
fifo!(VecDeque, push_back, pop_front, VecDeque::with_capacity);
fifo!(LinkedQueue, push, pop, |_| LinkedQueue::new());
fifo!(LinkedDeque, push_back, pop_front, |_| LinkedDeque::new());
fifo!(LinkedList, push_back, pop_front, |_| LinkedList::new());

#[derive(Clone, Copy)]
enum Workload {
    /// Push all, then pop all, on a queue that is used again and again.
    FillDrain,
    /// Pop one and push one, on a queue that stays full.
    Steady,
    Iterate,
}

impl Workload {
    /// Nanoseconds per item.
    fn on<T: Payload, Q: Fifo<T>>(self, len: usize) -> impl FnMut(u64) -> f64 {
        move |items| {
            let (mut queue, len) = (Q::with_room(black_box(len)), black_box(len as u64));
            (0..len).for_each(|n| queue.put(T::new(n)));
            // Start off the array's edge, as a queue in use would be.
            for _ in 0..len / 3 {
                let item = queue.take().unwrap();
                queue.put(item);
            }
            if let Self::FillDrain = self {
                while queue.take().is_some() {}
            }
            repeat(items, len, || {
                assert_eq!(self.pass(black_box(&mut queue), len), sum_below(len), "wrong checksum");
            })
        }
    }

    #[inline(never)]
    fn pass<T: Payload>(self, queue: &mut impl Fifo<T>, len: u64) -> u64 {
        let mut sum = 0;
        match self {
            Self::FillDrain => {
                (0..len).for_each(|n| queue.put(T::new(n)));
                while let Some(item) = queue.take() {
                    sum += item.number();
                }
            }
            Self::Steady => {
                for n in 0..len {
                    sum += queue.take().unwrap().number();
                    queue.put(T::new(n));
                }
            }
            Self::Iterate => sum = queue.sum(),
        }
        sum
    }
}

pub fn run(harness: &mut Harness) {
    for len in [1000, 1_000_000] {
        rows::<u64>(harness, "u64", len);
        rows::<Wide>(harness, "128-byte", len);
    }
}

fn rows<T: Payload + Copy>(harness: &mut Harness, payload: &str, len: usize) {
    use Workload::*;
    for (name, work) in [("fill-drain", FillDrain), ("steady", Steady), ("iterate", Iterate)] {
        let arrays = vec![
            ours("RingQueue", work.on::<T, RingQueue<T>>(len)),
            ours("SpareSlotQueue", work.on::<T, SpareSlotQueue<T>>(len)),
            ours("MaskedQueue", work.on::<T, MaskedQueue<T>>(len)),
            ours("ArrayDeque", work.on::<T, ArrayDeque<T>>(len)),
            peer("VecDeque", work.on::<T, VecDeque<T>>(len)),
        ];
        harness.row(&format!("array/{name}/{payload}/{len}"), RUN, arrays);
        let lists = vec![
            ours("LinkedQueue", work.on::<T, LinkedQueue<T>>(len)),
            ours("LinkedDeque", work.on::<T, LinkedDeque<T>>(len)),
            peer("LinkedList", work.on::<T, LinkedList<T>>(len)),
        ];
        harness.row(&format!("linked/{name}/{payload}/{len}"), RUN, lists);
    }
    harness.row(&format!("array/copy-4KiB/{payload}/{len}"), RUN, copies::<T>(len));
}

/// A store that items are copied into and out of.
trait Conduit<T> {
    fn copy_in(&mut self, items: &[T]);
    fn copy_out(&mut self, out: &mut [T]);
}

macro_rules! conduit {
    ($($queue:ident),+) => {$(
        impl<T: Copy> Conduit<T> for $queue<T> {
            fn copy_in(&mut self, items: &[T]) {
                self.push_slice(items);
            }

            fn copy_out(&mut self, out: &mut [T]) {
                self.pop_slice(out);
            }
        }
    )+};
}

conduit!(RingQueue, SpareSlotQueue, MaskedQueue, ArrayDeque);

/// One `copy_from_slice` each way, going round a buffer in whole pieces so that none is split.
struct Plain<T> {
    buffer: Vec<T>,
    write_at: usize,
    read_at: usize,
}

impl<T> Plain<T> {
    fn piece<'a>(buffer: &'a mut [T], at: &mut usize, len: usize) -> &'a mut [T] {
        *at = if *at + len > buffer.len() { len } else { *at + len };
        &mut buffer[*at - len..*at]
    }
}

impl<T: Copy> Conduit<T> for Plain<T> {
    fn copy_in(&mut self, items: &[T]) {
        Self::piece(&mut self.buffer, &mut self.write_at, items.len()).copy_from_slice(items);
    }

    fn copy_out(&mut self, out: &mut [T]) {
        out.copy_from_slice(Self::piece(&mut self.buffer, &mut self.read_at, out.len()));
    }
}

/// Nanoseconds to pass 4 KiB in and 4 KiB out, behind as many whole pieces as half fill the store.
fn copying<T: Payload + Copy, C: Conduit<T>>(
    len: usize,
    with_room: impl Fn(usize) -> C,
) -> impl FnMut(u64) -> f64 {
    let (piece, mut rng, mut kept) = (COPY_BYTES / size_of::<T>(), Rng(1), None);
    move |copies| {
        // A copy's speed can vary tenfold with its addresses, so each round takes new ones.
        let [mut input, mut output] = [(); 2].map(|()| vec![T::new(0); 2 * piece]);
        let input = &mut input[rng.below(piece)..][..piece];
        let output = &mut output[rng.below(piece)..][..piece];
        input.iter_mut().zip(0..).for_each(|(item, number)| *item = T::new(number));
        let store = kept.get_or_insert_with(|| {
            let mut store = with_room(len);
            (0..len / 2 / piece).for_each(|_| store.copy_in(input));
            store
        });
        let nanos = repeat(copies, 1, || {
            black_box(&mut *store).copy_in(input);
            black_box(&mut *store).copy_out(black_box(output));
        });
        let sum: u64 = output.iter().map(T::number).sum();
        assert_eq!(sum, sum_below(piece as u64), "wrong checksum");
        nanos
    }
}

fn copies<T: Payload + Copy>(len: usize) -> Vec<Contender<'static>> {
    let plain = |len| Plain { buffer: vec![T::new(0); len], write_at: 0, read_at: 0 };
    vec![
        ours("RingQueue", copying(len, RingQueue::<T>::with_room)),
        ours("SpareSlotQueue", copying(len, SpareSlotQueue::<T>::with_room)),
        ours("MaskedQueue", copying(len, MaskedQueue::<T>::with_room)),
        ours("ArrayDeque", copying(len, ArrayDeque::<T>::with_room)),
        peer("plain copy", copying(len, plain)),
    ]
}
