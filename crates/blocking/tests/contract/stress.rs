//! Every form at once, with random timeouts, cancellations and a close.

use crate::{Subject, bounded};
use futures_executor::block_on;
use queue_blocking::CancelToken;
use std::pin::pin;
use std::sync::Mutex;
use std::sync::atomic::{AtomicIsize, Ordering::SeqCst};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};
use std::{mem, thread};
use testkit::{Rng, Tag};

const ITEMS_EACH: usize = 600;

/// Boxed, so that a sanitizer sees any item that is doubled or leaked.
type Item = Box<Tag>;

/// Polls once, and drops the future.
fn glance<F: Future>(future: F) -> Poll<F::Output> {
    pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}

struct Round {
    queue: Subject<Item>,
    bound: usize,
    token: Mutex<CancelToken>,
    /// How many of the forms are in play. The first three wait with no limit, so a round that has
    /// only those cannot recover from a lost wake-up.
    forms: usize,
    /// The queue is closed by whoever takes the last of this many items.
    until_close: AtomicIsize,
}

impl Round {
    /// A deadline and a token. Now and then it cancels the token that the others are using.
    fn limits(&self, rng: &mut Rng) -> (Instant, CancelToken) {
        let mut token = self.token.lock().unwrap();
        if rng.below(16) == 0 {
            mem::take(&mut *token).cancel();
        }
        (Instant::now() + Duration::from_micros(rng.below(200) as u64), token.clone())
    }

    fn produce(&self, producer: usize, mut rng: Rng) -> Vec<Tag> {
        let (queue, mut sent) = (&self.queue, 0);
        while sent < ITEMS_EACH && !queue.is_closed() {
            let (deadline, token) = self.limits(&mut rng);
            let item = Box::new((producer, sent));
            let places = sent..ITEMS_EACH.min(sent + 1 + rng.below(9));
            let mut batch = Vec::from_iter(places.clone().map(|place| Box::new((producer, place))));
            let pushed_one = match rng.below(self.forms) {
                0 => Some(queue.push(item).is_ok()),
                1 => Some(block_on(queue.push_async(item)).is_ok()),
                2 if rng.below(2) == 0 => {
                    block_on(queue.push_many_async(&mut batch)).ok().and(None)
                }
                2 => queue.push_many(&mut batch).ok().and(None),
                3 => Some(queue.try_push(item).is_ok()),
                4 => Some(queue.push_until(item, deadline).is_ok()),
                5 => Some(queue.push_until(item, &token).is_ok()),
                // At a rendezvous a receiver could take the item between the poll and the drop.
                6 if queue.capacity() == Some(0) => {
                    Some(queue.push_timeout(item, Duration::ZERO).is_ok())
                }
                6 => Some(glance(queue.push_async(item)) == Poll::Ready(Ok(()))),
                7 => queue.try_push_many(&mut batch).ok().and(None),
                _ => queue.push_many_until(&mut batch, (deadline, &token)).ok().and(None),
            };
            sent += pushed_one.map_or(places.len() - batch.len(), usize::from);
            assert!(queue.len() <= self.bound, "the bound was exceeded");
        }
        (0..sent).map(|place| (producer, place)).collect()
    }

    /// Returns what it popped, and what it removed from the middle.
    fn consume(&self, mut rng: Rng) -> (Vec<Tag>, Vec<Tag>) {
        let (queue, mut popped, mut removed) = (&self.queue, Vec::new(), Vec::new());
        while !(queue.is_closed() && queue.is_empty()) {
            let (deadline, token) = self.limits(&mut rng);
            let (before, max) = (popped.len() + removed.len(), 1 + rng.below(9));
            let linger = Duration::from_micros(rng.below(200) as u64);
            match rng.below(self.forms) {
                0 => popped.extend(queue.pop()),
                1 => popped.extend(block_on(queue.pop_async())),
                2 => _ = queue.pop_many(&mut popped, max),
                3 => popped.extend(queue.try_pop()),
                4 => popped.extend(queue.pop_until(deadline)),
                5 => popped.extend(queue.pop_until(&token)),
                6 => _ = glance(queue.pop_async()).map(|item| popped.extend(item)),
                7 => _ = queue.try_pop_many(&mut popped, max),
                8 => _ = queue.pop_many_until(&mut popped, max, (deadline, &token)),
                9 => popped.extend(queue.drain()),
                10 => _ = queue.pop_batch(&mut popped, max, linger),
                11 => _ = block_on(queue.pop_batch_async(&mut popped, max, linger)),
                12 => _ = glance(queue.pop_batch_async(&mut popped, max, linger)),
                _ => removed.extend(queue.to_vec().last().and_then(|item| queue.remove_item(item))),
            }
            let taken = popped.len() + removed.len() - before;
            if self.until_close.fetch_sub(taken as isize, SeqCst) <= taken as isize {
                queue.close();
            }
        }
        [popped, removed].map(|items| items.into_iter().map(|item| *item).collect()).into()
    }
}

#[test]
fn mixed_forms_account_for_every_item() {
    testkit::stress(|mut rng| {
        let (producers, consumers) = (1 + rng.below(6), 1 + rng.below(6));
        let total = producers * ITEMS_EACH;
        let bound = [1, 2, 3, 10, 700][rng.below(5)];
        let round = &Round {
            queue: bounded(bound),
            bound,
            token: Mutex::default(),
            forms: [1, 3, 14, 14][rng.below(4)],
            until_close: ([total, 1 + rng.below(total)][rng.below(2)] as isize).into(),
        };
        let mut rngs = std::iter::repeat_with(|| Rng(rng.bits()));
        thread::scope(|scope| {
            let produce = |(id, rng)| scope.spawn(move || round.produce(id, rng));
            let producers = Vec::from_iter((0..producers).zip(&mut rngs).map(produce));
            let consume = |rng| scope.spawn(move || round.consume(rng));
            let consumers = Vec::from_iter(rngs.take(consumers).map(consume));
            let accepted =
                producers.into_iter().flat_map(|thread| thread.join().unwrap()).collect();
            let (popped, removed): (_, Vec<_>) =
                consumers.into_iter().map(|thread| thread.join().unwrap()).unzip();
            testkit::audit(accepted, popped, removed.concat());
        });
    });
}
