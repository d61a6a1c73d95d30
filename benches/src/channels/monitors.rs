//! The single-lock queues, and the plain monitor that people write instead.

use super::kinds::Closable;
use parking_lot::{Condvar, Mutex};
use queue_blocking::{
    ArrayBlockingQueue, BlockingDeque, PriorityBlockingQueue, Queue, WeightedQueue,
};

/// A mutex and two condition variables around one of std's collections.
pub struct PlainMonitor<Q> {
    state: Mutex<(Q, bool)>,
    not_empty: Condvar,
    not_full: Condvar,
    capacity: usize,
}

impl<Q: Queue<Item = u64> + Default + Send> Closable<u64> for PlainMonitor<Q> {
    fn bounded(capacity: usize) -> Self {
        Self {
            state: Mutex::default(),
            not_empty: Condvar::new(),
            not_full: Condvar::new(),
            capacity,
        }
    }

    fn push(&self, item: u64) {
        let mut state = self.state.lock();
        self.not_full.wait_while(&mut state, |(queue, _)| queue.len() == self.capacity);
        state.0.try_push(item).unwrap();
        drop(state);
        self.not_empty.notify_one();
    }

    fn pop(&self) -> Option<u64> {
        let mut state = self.state.lock();
        self.not_empty.wait_while(&mut state, |(queue, closed)| queue.is_empty() && !*closed);
        let item = state.0.pop();
        drop(state);
        self.not_full.notify_one();
        item
    }

    fn close(&self) {
        self.state.lock().1 = true;
        self.not_empty.notify_all();
    }
}

macro_rules! closable {
    ($name:ident, $queue:ty, $bounded:expr) => {
        pub struct $name($queue);

        impl Closable<u64> for $name {
            fn bounded(capacity: usize) -> Self {
                Self($bounded(capacity))
            }

            #[inline]
            fn push(&self, item: u64) {
                self.0.push(item).unwrap();
            }

            #[inline]
            fn pop(&self) -> Option<u64> {
                self.0.pop().ok()
            }

            fn close(&self) {
                self.0.close();
            }
        }
    };
}

closable!(Array, ArrayBlockingQueue<u64>, ArrayBlockingQueue::bounded);
closable!(Fair, ArrayBlockingQueue<u64>, ArrayBlockingQueue::bounded_fair);
closable!(Deque, BlockingDeque<u64>, BlockingDeque::bounded);
closable!(Priority, PriorityBlockingQueue<u64>, PriorityBlockingQueue::bounded);
closable!(Weighted, WeightedQueue<u64>, |capacity| <WeightedQueue<u64>>::new(
    8 * capacity,
    size_of_val
));
