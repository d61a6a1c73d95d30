//! The blocking contract for `ArrayBlockingQueue`, and `SingleLockQueue` around other queues.

mod contract;
#[path = "contract/evicting.rs"]
mod evicting;
#[path = "contract/unfair.rs"]
mod unfair;

use queue_blocking::{ArrayBlockingQueue, Full, Queue, SingleLockQueue, TryPushError};
use std::collections::VecDeque;
use std::task::Waker;

type Subject<T> = ArrayBlockingQueue<T>;

fn bounded<T>(capacity: usize) -> Subject<T> {
    Subject::bounded(capacity)
}

/// A user's queue: a stack with a budget, which refuses items before it is "full".
struct Budgeted(Vec<u32>);

impl Queue for Budgeted {
    type Item = u32;

    fn try_push(&mut self, item: u32) -> Result<(), Full<u32>> {
        let fits = self.0.iter().sum::<u32>() + item <= 10;
        fits.then(|| self.0.push(item)).ok_or(Full(item))
    }

    fn pop(&mut self) -> Option<u32> {
        self.0.pop()
    }

    fn peek(&self) -> Option<&u32> {
        self.0.last()
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn capacity(&self) -> Option<usize> {
        None
    }
}

#[test]
fn a_users_queue_keeps_its_contents_and_order_through_every_method() {
    let queue = SingleLockQueue::from(Budgeted(vec![1, 2, 3, 4]));
    assert!(queue.contains(&2) && !queue.contains(&9));
    assert_eq!((queue.remove_item(&3), queue.to_vec()), (Some(3), vec![4, 2, 1]));
    queue.retain(|&item| item != 2);
    assert_eq!((queue.try_push(9), queue.force_push(9)), (Err(TryPushError::Full(9)), Ok(Some(9))));
    assert_eq!(queue.drain(), [4, 1]);
}

#[test]
fn a_refusal_short_of_the_bound_is_waited_out_without_spinning() {
    testkit::within(|| {
        let queue = SingleLockQueue::from(Budgeted(vec![8]));
        assert!(contract::poll(&mut queue.push_async(5), Waker::noop()).is_pending());
        std::thread::scope(|scope| {
            let producer = testkit::spawn_asleep(scope, || queue.push(5));
            assert_eq!((queue.pop(), producer.join().unwrap()), (Ok(8), Ok(())));
        });
    });
}

#[test]
fn a_boxed_queue_can_be_wrapped() {
    let boxed: Box<dyn Queue<Item = u8> + Send> = Box::new(VecDeque::from([1, 2]));
    assert_eq!(SingleLockQueue::from(boxed).try_pop(), Ok(1));
}
