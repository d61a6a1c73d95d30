//! The blocking contract around a user's queue that ignores items it has seen before.

mod contract;
#[path = "contract/evicting.rs"]
mod evicting;
#[path = "contract/unfair.rs"]
mod unfair;

use queue_blocking::{Full, Queue, RingQueue, SingleLockQueue};
use std::any::type_name;
use std::collections::HashSet;
use testkit::{Tag, Tracked};

struct NoRepeats<T> {
    items: RingQueue<T>,
    seen: HashSet<Tag>,
}

/// The suite's items need not be comparable, so only those of two types count as repeats.
#[expect(unsafe_code)]
fn identity<T>(item: &T) -> Option<Tag> {
    let item = std::ptr::from_ref(item);
    // SAFETY: in this binary no two types share a name, so each cast is to `T` itself.
    unsafe {
        if type_name::<T>() == type_name::<Box<Tag>>() {
            return Some(**item.cast::<Box<Tag>>());
        }
        let is_tracked = type_name::<T>() == type_name::<Tracked>();
        is_tracked.then(|| (0, (*item.cast::<Tracked>()).value as usize))
    }
}

impl<T> Queue for NoRepeats<T> {
    type Item = T;

    fn try_push(&mut self, item: T) -> Result<(), Full<T>> {
        let is_repeat = !self.is_full() && identity(&item).is_some_and(|id| !self.seen.insert(id));
        if is_repeat { Ok(()) } else { self.items.try_push(item) }
    }

    fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    fn peek(&self) -> Option<&T> {
        self.items.peek()
    }

    fn len(&self) -> usize {
        self.items.len()
    }

    fn capacity(&self) -> Option<usize> {
        self.items.capacity()
    }

    fn visit_in_order(&mut self, visit: &mut dyn FnMut(&T)) {
        self.items.iter().for_each(visit);
    }

    fn remove_where(&mut self, select: &mut dyn FnMut(&T) -> bool, removed: &mut Vec<T>) {
        self.items.remove_where(select, removed);
    }
}

type Subject<T> = SingleLockQueue<NoRepeats<T>>;

fn bounded<T>(capacity: usize) -> Subject<T> {
    NoRepeats { items: RingQueue::bounded(capacity), seen: HashSet::new() }.into()
}

#[test]
fn looking_changes_nothing() {
    let [a, b]: [Box<Tag>; 2] = [(0, 1), (0, 2)].map(Box::new);
    let queue = contract::filled(4, [a.clone(), b.clone(), a.clone()]);
    assert!(queue.contains(&b) && !queue.contains(&Box::new((9, 9))));
    assert_eq!([queue.to_vec(), queue.drain()], [[a.clone(), b.clone()], [a, b]]);
}

/// It leaves the provided methods as they are, though it swallows or refuses whatever it has seen.
struct Forgetful<const REFUSES: bool>(std::collections::VecDeque<u8>, HashSet<u8>);

impl<const REFUSES: bool> Queue for Forgetful<REFUSES> {
    type Item = u8;

    fn try_push(&mut self, item: u8) -> Result<(), Full<u8>> {
        let is_new = self.1.insert(item);
        self.0.extend(is_new.then_some(item));
        if REFUSES && !is_new { Err(Full(item)) } else { Ok(()) }
    }

    fn pop(&mut self) -> Option<u8> {
        self.0.pop_front()
    }

    fn peek(&self) -> Option<&u8> {
        self.0.front()
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn capacity(&self) -> Option<usize> {
        None
    }
}

#[test]
fn a_look_that_loses_items_says_why() {
    fn check<const REFUSES: bool>() {
        let looks: [fn(&SingleLockQueue<Forgetful<REFUSES>>); 4] = [
            |queue| _ = queue.contains(&3),
            |queue| _ = queue.to_vec(),
            |queue| _ = queue.remove_item(&9),
            |queue| queue.retain(|_| true),
        ];
        for look in looks {
            let queue = SingleLockQueue::from(Forgetful(Default::default(), HashSet::new()));
            queue.push_many(&mut vec![1, 2, 3, 4, 5]).unwrap();
            assert!(testkit::panic_message(|| look(&queue)).contains("did not take back 5 of"));
            assert_eq!((queue.push(6), queue.try_pop()), (Ok(()), Ok(6)));
        }
    }
    check::<true>();
    check::<false>();
}
