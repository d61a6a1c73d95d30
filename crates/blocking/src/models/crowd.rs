//! More tasks than are woken at once. Time moves only where a model says, so a wake-up that is left
//! to the watchdog without need deadlocks.

use super::scenarios::{Bounded, Fifo, Queue, TICK, filled, pop};
use super::{block_on, models, spawn, spawn_asleep, stall, values};
use crate::{ArrayBlockingQueue, TwoLockQueue, sync};
use std::sync::Arc;
use testkit::Search::{Exhaustive, WholeIfDeep};
use testkit::{Ledger, Tracked};

/// Runs `arrive` behind a full line of tasks, which then leave, so that the arrivals form a crowd.
fn in_a_crowd<F: Future + Unpin, R>(filler: impl Fn() -> F, arrive: impl FnOnce() -> R) -> R {
    let _line = [(); 3].map(|()| stall(filler(), || ()));
    arrive()
}

fn receive(queue: &Queue<impl Fifo>) -> u32 {
    block_on(queue.pop_async()).unwrap().value
}

fn pass_a_tick() {
    sync::advance(TICK);
}

/// The second push finds a notification in flight and makes none, so the first task must.
fn notification_passes_on(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 2, &[]);
    let tasks =
        in_a_crowd(|| queue.pop_async(), || [(); 2].map(|()| spawn_asleep(&queue, receive)));
    (1..=2).for_each(|value| queue.push(ledger.item(value)).unwrap());
    assert_eq!(tasks.map(|task| task.join()), [1, 2]);
}

fn notified_task_is_dropped(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let (queue, item) = (filled(ledger, bounded, 1, &[]), ledger.item(1));
    let arrive = || (stall(queue.pop_async(), || ()), spawn_asleep(&queue, receive));
    let (dropped, task) = in_a_crowd(|| queue.pop_async(), arrive);
    let producer = spawn(&queue, |queue| queue.push(item).unwrap());
    drop(dropped);
    assert_eq!((task.join(), producer.join()), (1, ()));
}

/// The notified task may find its item gone, and must be notified again for the next.
fn notified_in_vain(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 2, &[]);
    let arrive = || (spawn_asleep(&queue, receive), stall(queue.pop_async(), || ()));
    let (task, _behind) = in_a_crowd(|| queue.pop_async(), arrive);
    queue.push(ledger.item(1)).unwrap();
    let stolen = queue.try_pop().is_ok();
    queue.push(ledger.item(2)).unwrap();
    assert_eq!(task.join(), if stolen { 2 } else { 1 });
}

/// Two ticks pass, and the second must wake two tasks to reach the live one.
fn watchdog_doubles(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let stalled = || [pass_a_tick, pass_a_tick, || ()].map(|then| stall(queue.pop_async(), then));
    let (_stalled, task) =
        in_a_crowd(|| queue.pop_async(), || (stalled(), spawn_asleep(&queue, receive)));
    queue.push(ledger.item(1)).unwrap();
    assert_eq!(task.join(), 1);
}

fn watchdog_for_producers(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let (queue, item) = (filled(ledger, bounded, 1, &[9]), ledger.item(1));
    let filler = || queue.push_async(ledger.item(0));
    let send = |queue: &Queue<_>| block_on(queue.push_async(item)).unwrap();
    let (_stalled, task) =
        in_a_crowd(filler, || (stall(filler(), pass_a_tick), spawn_asleep(&queue, send)));
    assert_eq!(pop(&queue), 9);
    task.join();
    assert_eq!(values(queue.drain()), [1]);
}

/// The watchdog may find the queue empty and stand down, just as the next item comes.
fn watchdog_stands_down(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let arrive = || (stall(queue.pop_async(), || ()), spawn_asleep(&queue, receive));
    let (_stalled, task) = in_a_crowd(|| queue.pop_async(), arrive);
    queue.push(ledger.item(1)).unwrap();
    assert_eq!(values(queue.try_pop()), [1]);
    pass_a_tick();
    queue.push(ledger.item(2)).unwrap();
    pass_a_tick();
    assert_eq!(task.join(), 2);
}

fn no_thread_can_start(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    sync::refuse_threads();
    let queue = filled(ledger, bounded, 1, &[]);
    let _stalled = [(); 5].map(|()| stall(queue.pop_async(), || ()));
    let task = spawn(&queue, receive);
    queue.push(ledger.item(1)).unwrap();
    assert_eq!(task.join(), 1);
}

fn thread_behind_a_crowd(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let _stalled = [(); 5].map(|()| stall(queue.pop_async(), || ()));
    let thread = spawn(&queue, pop);
    queue.push(ledger.item(1)).unwrap();
    assert_eq!(thread.join(), 1);
}

fn close_against_a_crowd(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let _stalled = [(); 5].map(|()| stall(queue.pop_async(), || ()));
    let task = spawn(&queue, |queue| block_on(queue.pop_async()));
    queue.close();
    assert!(task.join().is_err());
    assert_eq!(sync::end_process(), 0, "closing needs no watchdog");
}

fn two_lock(capacity: usize) -> TwoLockQueue<Tracked> {
    TwoLockQueue::bounded(capacity)
}

fn single_lock(capacity: usize) -> ArrayBlockingQueue<Tracked> {
    ArrayBlockingQueue::bounded(capacity)
}

models! {
    notification_passes_from_task_to_task: WholeIfDeep(4), notification_passes_on(two_lock);
    notification_passes_on_under_one_lock: Exhaustive, notification_passes_on(single_lock);
    dropped_task_passes_its_notification_on: Exhaustive, notified_task_is_dropped(two_lock);
    notified_task_finds_its_item_gone: Exhaustive, notified_in_vain(two_lock);
    watchdog_passes_stalled_consumers: Exhaustive, watchdog_doubles(two_lock);
    watchdog_passes_a_stalled_producer: Exhaustive, watchdog_for_producers(two_lock);
    watchdog_stands_down_as_an_item_comes: Exhaustive, watchdog_stands_down(two_lock);
    watchdog_stands_down_under_one_lock: Exhaustive, watchdog_stands_down(single_lock);
    everyone_is_woken_if_no_thread_can_start: Exhaustive, no_thread_can_start(two_lock);
    thread_needs_no_watchdog: Exhaustive, thread_behind_a_crowd(two_lock);
    close_wakes_the_whole_crowd: Exhaustive, close_against_a_crowd(two_lock);
}
