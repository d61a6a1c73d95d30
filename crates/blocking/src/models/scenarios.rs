//! Races that every FIFO queue must survive. Each takes the queue's constructor.

use super::{Start, block_on, poll_once, spawn, spawn_asleep, values};
use crate::protocol::{Contents, Evict, Protocol};
use crate::{
    Blocking, CancelToken, Limit, PopError, PopUntilError, PushUntilError, TryPopError, sync,
};
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;
use testkit::{Ledger, Tracked};

pub(super) type Queue<P> = Blocking<Tracked, P>;
pub(super) type Bounded<P> = fn(usize) -> Queue<P>;

pub(super) trait Fifo: Evict<Tracked> + Contents<Tracked> + 'static {}
impl<P: Evict<Tracked> + Contents<Tracked> + 'static> Fifo for P {}

pub(super) const TICK: Duration = Duration::from_secs(1);

/// A queue of `capacity` that starts with `contents`.
pub(super) fn filled<P: Fifo>(
    ledger: &Arc<Ledger>,
    bounded: Bounded<P>,
    capacity: usize,
    contents: &[u32],
) -> Arc<Queue<P>> {
    let queue = bounded(capacity);
    contents.iter().for_each(|&value| queue.try_push(ledger.item(value)).unwrap());
    Arc::new(queue)
}

pub(super) fn pop<P: Protocol<Tracked>>(queue: &Queue<P>) -> u32 {
    queue.pop().unwrap().value
}

/// A thread's work: push one item, which must be accepted.
pub(super) fn push<P: Fifo>(item: Tracked) -> impl FnOnce(&Queue<P>) {
    move |queue| queue.push(item).unwrap()
}

/// Asserts that 1 and 2 are both there, in either order, for races where no order is promised.
fn assert_one_and_two(found: &[u32]) {
    assert!(found == [1, 2] || found == [2, 1], "found {found:?}");
}

/// One producer sends `values` to one consumer. All smaller values are queued beforehand.
pub(super) fn stream(
    ledger: &Arc<Ledger>,
    bounded: Bounded<impl Fifo>,
    capacity: usize,
    values: Range<u32>,
) {
    let (queue, count) =
        (filled(ledger, bounded, capacity, &Vec::from_iter(0..values.start)), values.end);
    let consumer = spawn(&queue, move |queue| (0..count).map(|_| pop(queue)).collect::<Vec<_>>());
    values.for_each(|value| queue.push(ledger.item(value)).unwrap());
    assert_eq!(consumer.join(), Vec::from_iter(0..count));
}

pub(super) fn stream_between_tasks(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let consumer = spawn(&queue, |queue| [(); 2].map(|()| block_on(queue.pop_async()).unwrap()));
    (1..=2).for_each(|value| block_on(queue.push_async(ledger.item(value))).unwrap());
    assert_eq!(values(consumer.join()), [1, 2]);
}

pub(super) fn stream_in_batches(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 2, &[]);
    let consumer = spawn(&queue, |queue| {
        let mut out = Vec::new();
        while out.len() < 4 {
            assert!(queue.pop_many(&mut out, 4).unwrap() <= 2, "the bound was exceeded");
        }
        values(out)
    });
    queue.push_many(&mut (1..=4).map(|value| ledger.item(value)).collect()).unwrap();
    assert_eq!(consumer.join(), [1, 2, 3, 4]);
}

pub(super) fn bound_and_len(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[1]);
    let item = ledger.item(2);
    let producer = spawn(&queue, |queue| queue.try_push(item).is_ok());
    let observer = spawn(&queue, |queue| queue.len());
    assert_eq!(pop(&queue), 1);
    assert!(observer.join() <= 1);
    let accepted = producer.join();
    assert_eq!(values(queue.drain()), Vec::from_iter(accepted.then_some(2)));
}

/// The second push finds a wake-up in flight and sends none, so the first sleeper must.
pub(super) fn consumer_cascade(
    ledger: &Arc<Ledger>,
    bounded: Bounded<impl Fifo>,
    starts: [Start; 2],
) {
    let queue = filled(ledger, bounded, 2, &[]);
    let consumers = starts.map(|start| start.spawn(&queue, pop));
    (1..=2).for_each(|value| queue.push(ledger.item(value)).unwrap());
    assert_one_and_two(&consumers.map(|consumer| consumer.join()));
}

pub(super) fn producer_cascade(
    ledger: &Arc<Ledger>,
    bounded: Bounded<impl Fifo>,
    starts: [Start; 2],
) {
    let queue = filled(ledger, bounded, 2, &[8, 9]);
    let producers = [0, 1].map(|n| starts[n].spawn(&queue, push(ledger.item(n as u32 + 1))));
    assert_eq!([pop(&queue), pop(&queue)], [8, 9]);
    producers.into_iter().for_each(|producer| producer.join());
    assert_one_and_two(&values(queue.drain()));
}

pub(super) fn two_by_two(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let producers = [1, 2].map(|value| spawn(&queue, push(ledger.item(value))));
    let consumer = spawn(&queue, pop);
    assert_one_and_two(&[pop(&queue), consumer.join()]);
    producers.into_iter().for_each(|producer| producer.join());
}

/// The woken sleeper may find its item gone, and has to sleep again.
pub(super) fn newcomer_takes_the_item(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 2, &[]);
    let sleeper = spawn(&queue, pop);
    queue.push(ledger.item(1)).unwrap();
    let stolen = queue.try_pop().is_ok();
    queue.push(ledger.item(2)).unwrap();
    assert_eq!(sleeper.join(), if stolen { 2 } else { 1 });
}

pub(super) fn spurious_wake(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let waker = sync::thread_waker();
    let meddler = spawn(&queue, |_| waker.wake());
    let producer = spawn(&queue, push(ledger.item(1)));
    assert_eq!(pop(&queue), 1);
    meddler.join();
    producer.join();
}

/// Runs a scenario in which each thread's first park returns for no reason.
pub(super) fn with_false_parks(ledger: &Arc<Ledger>, scenario: fn(&Arc<Ledger>)) {
    sync::fail_first_parks();
    scenario(ledger);
}

pub(super) fn close_against_push_and_pop(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let item = ledger.item(1);
    let producer = spawn(&queue, |queue| queue.push(item).map_err(|refused| refused.0.value));
    let consumer = spawn(&queue, |queue| values(queue.iter()));
    assert!(queue.close());
    match producer.join() {
        Ok(()) => assert_eq!(consumer.join(), [1]),
        Err(refused) => assert_eq!((refused, consumer.join()), (1, vec![])),
    }
}

pub(super) fn close_after_last_item(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let item = ledger.item(1);
    let producer = spawn(&queue, |queue| {
        queue.push(item).unwrap();
        queue.close()
    });
    let closed_before = queue.is_closed();
    match queue.try_pop() {
        Ok(item) => assert_eq!(item.value, 1),
        Err(cause) => assert_eq!((cause, closed_before), (TryPopError::Empty, false)),
    }
    assert!(producer.join());
}

pub(super) fn close_against_close(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[1]);
    let rival = spawn(&queue, |queue| queue.close());
    assert_ne!(queue.close(), rival.join());
}

pub(super) fn close_against_poppers(
    ledger: &Arc<Ledger>,
    bounded: Bounded<impl Fifo>,
    starts: &[Start],
) {
    let queue = filled(ledger, bounded, 1, &[]);
    let poppers =
        Vec::from_iter(starts.iter().map(|start| start.spawn(&queue, |queue| queue.pop())));
    queue.close();
    poppers.into_iter().for_each(|popper| assert_eq!(popper.join(), Err(PopError)));
}

pub(super) fn close_against_pushers(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[9]);
    let pushers = [1, 2].map(|value| {
        let item = ledger.item(value);
        spawn(&queue, |queue| queue.push(item).unwrap_err().0.value)
    });
    queue.close();
    assert_eq!(pushers.map(|pusher| pusher.join()), [1, 2]);
    assert_eq!(values(queue.iter()), [9]);
}

/// What ends the first waiter's wait.
#[derive(Clone)]
pub(super) enum Exit {
    Timeout(std::time::Instant),
    Cancel(CancelToken),
}

impl Exit {
    pub(super) fn timeout() -> Self {
        Self::Timeout(sync::now() + TICK)
    }

    pub(super) fn cancel() -> Self {
        Self::Cancel(CancelToken::new())
    }

    pub(super) fn limit(&self) -> Limit<'_> {
        match self {
            Self::Timeout(deadline) => (*deadline).into(),
            Self::Cancel(token) => token.into(),
        }
    }

    pub(super) fn fire(&self) {
        match self {
            Self::Timeout(_) => sync::advance(TICK),
            Self::Cancel(token) => token.cancel(),
        }
    }
}

pub(super) fn lone_waiter_exits(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>, exit: Exit) {
    let queue = filled(ledger, bounded, 1, &[]);
    let own = exit.clone();
    let waiter = spawn(&queue, move |queue| queue.pop_until(own.limit()));
    exit.fire();
    let cause = match exit {
        Exit::Timeout(_) => PopUntilError::Timeout,
        Exit::Cancel(_) => PopUntilError::Cancelled,
    };
    assert_eq!(waiter.join(), Err(cause));
}

/// One item comes just as the first of two consumers gives up. One of them must get it.
pub(super) fn consumer_exits(
    ledger: &Arc<Ledger>,
    bounded: Bounded<impl Fifo>,
    exit: Exit,
    start: Start,
) {
    let queue = filled(ledger, bounded, 1, &[]);
    let own = exit.clone();
    let leaver = start.spawn(&queue, move |queue| queue.pop_until(own.limit()).ok());
    let stayer = start.spawn(&queue, |queue| queue.pop().ok());
    let trigger = spawn(&queue, move |_| exit.fire());
    queue.push(ledger.item(1)).unwrap();
    let taken = leaver.join();
    if taken.is_some() {
        queue.close();
    }
    assert_eq!(values(taken.into_iter().chain(stayer.join())), [1]);
    trigger.join();
}

pub(super) fn producer_exits(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>, exit: Exit) {
    let queue = filled(ledger, bounded, 1, &[9]);
    let (own, first, second) = (exit.clone(), ledger.item(1), ledger.item(2));
    let leaver = spawn_asleep(&queue, move |queue| queue.push_until(first, own.limit()));
    let stayer = spawn_asleep(&queue, |queue| queue.push(second).is_ok());
    let trigger = spawn(&queue, move |_| exit.fire());
    assert_eq!(pop(&queue), 9);
    let left = leaver.join().map_err(PushUntilError::into_inner);
    match &left {
        Ok(()) => assert!(queue.close()),
        Err(refused) => assert_eq!(refused.value, 1),
    }
    assert_eq!(stayer.join(), left.is_err());
    assert_eq!(values(queue.drain()), [if left.is_ok() { 1 } else { 2 }]);
    trigger.join();
}

pub(super) fn pop_future_dropped(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let mut future = queue.pop_async();
    assert!(poll_once(&mut future).is_pending());
    let consumer = spawn(&queue, pop);
    let producer = spawn(&queue, push(ledger.item(1)));
    drop(future);
    assert_eq!(consumer.join(), 1);
    producer.join();
}

pub(super) fn push_future_dropped(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[9]);
    let mut future = queue.push_async(ledger.item(1));
    assert!(poll_once(&mut future).is_pending());
    let producer = spawn(&queue, push(ledger.item(2)));
    let consumer = spawn(&queue, pop);
    drop(future);
    assert_eq!(consumer.join(), 9);
    producer.join();
    assert_eq!(values(queue.drain()), [2]);
}

/// With the consumer, more than one batch of wakers holds.
pub(super) fn stalled_tasks(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let mut stalled = [(); 2].map(|()| queue.pop_async());
    stalled.iter_mut().for_each(|future| assert!(poll_once(future).is_pending()));
    let consumer = spawn(&queue, pop);
    queue.push(ledger.item(1)).unwrap();
    assert_eq!(consumer.join(), 1);
}

pub(super) fn batch_wakes_consumers(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 2, &[]);
    let consumers = [(); 2].map(|()| spawn(&queue, pop));
    queue.push_many(&mut vec![ledger.item(1), ledger.item(2)]).unwrap();
    assert_one_and_two(&consumers.map(|consumer| consumer.join()));
}

/// `make_room` takes 8 and 9 out of a full queue of 7, 8 and 9, or else 7 and 8.
pub(super) fn room_wakes_producers<P: Fifo>(
    ledger: &Arc<Ledger>,
    bounded: Bounded<P>,
    make_room: fn(&Queue<P>),
    survivor: u32,
) {
    let queue = filled(ledger, bounded, 3, &[7, 8, 9]);
    let producers = [1, 2].map(|value| spawn(&queue, push(ledger.item(value))));
    make_room(&queue);
    producers.into_iter().for_each(|producer| producer.join());
    assert_eq!(pop(&queue), survivor);
    assert_one_and_two(&values(queue.drain()));
}

pub(super) fn pop_two(queue: &Queue<impl Fifo>) {
    assert_eq!(queue.pop_many(&mut Vec::new(), 2), Ok(2));
}

pub(super) fn remove_two(queue: &Queue<impl Fifo>) {
    queue.retain(|item| item.value < 8);
}

/// The producer gets in between two steps of the clearing, and its item must stay.
pub(super) fn clear_against_push(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 2, &[8, 9]);
    let producer = spawn(&queue, push(ledger.item(1)));
    queue.clear();
    producer.join();
    assert_eq!(values(queue.drain()), [1]);
}

pub(super) fn force_push_against_pop(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let consumer = spawn(&queue, pop);
    assert!(queue.force_push(ledger.item(1)).unwrap().is_none());
    let evicted = values(queue.force_push(ledger.item(2)).unwrap());
    assert_eq!([evicted, vec![consumer.join()], values(queue.drain())].concat(), [1, 2]);
}

pub(super) fn peek_against_push_and_pop(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[1]);
    let producer = spawn(&queue, push(ledger.item(2)));
    let observer = spawn(&queue, |queue| queue.peek_with(|item| item.value));
    assert_eq!(pop(&queue), 1);
    assert!(matches!(observer.join(), None | Some(1 | 2)));
    producer.join();
    assert_eq!(values(queue.drain()), [2]);
}
