//! The blocking contract for `ArrayBlockingQueue`, and `SingleLockQueue` around other queues.

mod contract;
#[path = "contract/costs.rs"]
mod costs;
#[path = "contract/evicting.rs"]
mod evicting;
#[path = "contract/unfair.rs"]
mod unfair;

use queue_blocking::{ArrayBlockingQueue, Full, Queue, SingleLockQueue, TryPushError};
use std::collections::VecDeque;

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
fn debug_shows_the_name_that_the_user_wrote() {
    use queue_blocking::*;
    let queues: [(&dyn std::fmt::Debug, _); 8] = [
        (&WeightedQueue::<u8>::new(1, |_| 1), "WeightedQueue"),
        (&TwoLockQueue::<u8>::bounded(1), "TwoLockQueue"),
        (&LinkedBlockingQueue::<u8>::new(), "LinkedBlockingQueue"),
        (&ArrayBlockingQueue::<u8>::bounded_fair(1), "ArrayBlockingQueue"),
        (&BlockingDeque::<u8>::default(), "BlockingDeque"),
        (&PriorityBlockingQueue::<u8, _>::new_by(Min), "PriorityBlockingQueue"),
        (&DelayQueue::<u8>::new(), "DelayQueue"),
        (&SingleLockQueue::from(VecDeque::<u8>::new()), "SingleLockQueue"),
    ];
    for (queue, name) in queues {
        assert!(format!("{queue:?}").starts_with(&format!("{name} {{ len: 0,")), "{queue:?}");
    }
}

#[test]
fn a_boxed_queue_can_be_wrapped() {
    let boxed: Box<dyn Queue<Item = u8> + Send> = Box::new(VecDeque::from([1, 2]));
    assert_eq!(SingleLockQueue::from(boxed).try_pop(), Ok(1));
}
