use super::Start::{Asleep, Racing};
use super::scenarios::*;
use super::{block_on, models, spawn, spawn_asleep, stall};
use crate::sync::AtomicUsize;
use crate::{CancelToken, LinkedBlockingQueue, TwoLockQueue};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use testkit::Search::{Exhaustive, Preemptions, WholeIfDeep};
use testkit::{Ledger, Tracked};

fn array(capacity: usize) -> TwoLockQueue<Tracked> {
    TwoLockQueue::bounded(capacity)
}

/// Its blocks hold two items in a model.
fn linked(capacity: usize) -> LinkedBlockingQueue<Tracked> {
    LinkedBlockingQueue::bounded(capacity)
}

/// No call takes the plain path.
fn general(capacity: usize) -> TwoLockQueue<Tracked> {
    crate::sync::fail_every_try();
    array(capacity)
}

/// Whoever sees the flag raised also sees what was written before it.
fn publishes<F: 'static>(_: &Arc<Ledger>, flag: F, raise: fn(&F), is_raised: fn(&F) -> bool) {
    let shared = Arc::new((flag, AtomicUsize::new(0)));
    let writer = spawn(&shared, move |(flag, note)| {
        note.store(7, Relaxed);
        raise(flag);
    });
    assert!(!is_raised(&shared.0) || shared.1.load(Relaxed) == 7, "an earlier write was missed");
    writer.join();
}

fn growth_wakes_producers(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, linked, 1, &[9]);
    let producers =
        [(Asleep, 1), (Racing, 2)].map(|(start, n)| start.spawn(&queue, push(ledger.item(n))));
    queue.set_capacity(3).unwrap();
    producers.into_iter().for_each(|producer| producer.join());
    assert_eq!(queue.drain().len(), 3);
}

/// The producer must sleep through the first pop, and be woken by the second.
fn shrunken_bound_holds(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, linked, 3, &[8, 9]);
    queue.set_capacity(1).unwrap();
    let producer = spawn(&queue, push(ledger.item(1)));
    assert_eq!((pop(&queue), queue.len(), pop(&queue)), (8, 1, 9));
    producer.join();
}

/// The push takes out the tasks that are there. The other is listed before it, or finds the item.
fn few_tasks_are_woken_together(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, array, 1, &[]);
    let _stalled = stall(queue.pop_async(), || ());
    let task = spawn(&queue, |queue| block_on(queue.pop_async()).unwrap().value);
    queue.push(ledger.item(1)).unwrap();
    assert_eq!(task.join(), 1);
}

/// If the thread has to sleep, the task moves out of the first place.
fn thread_and_task(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, array, 2, &[]);
    let task = spawn_asleep(&queue, |queue| block_on(queue.pop_async()).unwrap().value);
    let thread = spawn(&queue, pop);
    queue.push_many(&mut vec![ledger.item(1), ledger.item(2)]).unwrap();
    assert_eq!(task.join() + thread.join(), 3);
}

/// The failed try makes the next one go by the counts, and the queue is never empty during that.
fn never_empty(ledger: &Arc<Ledger>) {
    let (queue, item) = (filled(ledger, array, 2, &[]), ledger.item(2));
    assert!(queue.try_pop().is_err());
    queue.push(ledger.item(1)).unwrap();
    let rival = spawn(&queue, |queue| (queue.push(item).unwrap(), pop_one(queue)));
    assert!(queue.try_pop().is_ok(), "it was never empty");
    rival.join();
}

/// A batch leaves the hint as it is.
fn pop_one(queue: &TwoLockQueue<Tracked>) {
    queue.pop_many(&mut Vec::new(), 1).unwrap();
}

fn never_full(ledger: &Arc<Ledger>) {
    let (queue, item) = (filled(ledger, general, 2, &[8, 9]), ledger.item(2));
    assert!(queue.try_push(ledger.item(0)).is_err());
    pop(&queue);
    let rival = spawn(&queue, |queue| (pop(queue), queue.push_many(&mut vec![item]).unwrap()));
    assert!(queue.try_push(ledger.item(1)).is_ok(), "it was never full");
    rival.join();
}

/// The length is 1 only while the bound is 3.
fn never_full_while_it_shrinks(ledger: &Arc<Ledger>) {
    crate::sync::fail_every_try();
    let queue = filled(ledger, linked, 1, &[9]);
    assert!(queue.try_push(ledger.item(0)).is_err());
    queue.set_capacity(3).unwrap();
    let rival = spawn(&queue, |queue| (pop(queue), queue.set_capacity(1)));
    assert!(queue.try_push(ledger.item(1)).is_ok(), "it was never full");
    rival.join().1.unwrap();
}

/// They are more than one batch of wakers, and none is polled again to pass a wake-up on.
fn close_against_stalled_tasks(_: &Arc<Ledger>) {
    let (queue, (waker, wakes)) = (array(1), testkit::counting_waker());
    let mut tasks = [(); 3].map(|()| Box::pin(queue.pop_async()));
    assert!(tasks.iter_mut().all(|task| testkit::poll(task, &waker).is_pending()));
    queue.close();
    assert_eq!(wakes(), 3);
}

/// The woken consumer's pop calls for a producer's waker, which waits until the other consumer has had
/// its next item.
fn waker_inside_a_cascade(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, array, 1, &[]);
    let consumers = [(); 2].map(|()| spawn_asleep(&queue, pop));
    let (own, ledger_there) = (queue.clone(), ledger.clone());
    let sends_twice = move || (2..=3).for_each(|n| own.push(ledger_there.item(n)).unwrap());
    queue.push(ledger.item(1)).unwrap();
    let mut task = queue.push_async(ledger.item(2));
    _ = testkit::poll(&mut task, &testkit::waker(sends_twice));
    consumers.into_iter().for_each(|consumer| _ = consumer.join());
}

/// The second poll takes no lock, and must not miss the item or its wake-up.
fn idle_task_is_polled_again(ledger: &Arc<Ledger>) {
    let (queue, own) = (filled(ledger, array, 1, &[]), crate::sync::thread_waker());
    let mut task = queue.pop_async();
    assert!(testkit::poll(&mut task, &own).is_pending());
    let rival = spawn(&queue, {
        let items = [1, 2].map(|value| ledger.item(value));
        |queue| {
            let [first, second] = items;
            queue.push(first).unwrap();
            if queue.try_pop().is_ok() {
                queue.push(second).unwrap();
            }
        }
    });
    while testkit::poll(&mut task, &own).is_pending() {
        crate::sync::park(None);
    }
    rival.join();
}

models! {
    waker_waits_for_the_rest_of_a_cascade: Exhaustive, waker_inside_a_cascade();
    poll_with_no_lock_races_an_item: Exhaustive, idle_task_is_polled_again();
    empty_is_no_mere_hint: Exhaustive, never_empty();
    full_is_no_mere_hint: Exhaustive, never_full();
    full_is_no_mere_hint_while_the_bound_moves: Exhaustive, never_full_while_it_shrinks();

    growth_wakes_two_producers: Exhaustive, growth_wakes_producers();
    shrunken_bound_holds_a_producer: Exhaustive, shrunken_bound_holds();

    general_path_through_empty_and_full: Preemptions(3), stream(general, 3, 2..5);
    general_path_races_a_close: Exhaustive, close_against_push_and_pop(general);
    general_path_between_tasks: Exhaustive, stream_between_tasks(general);
    general_path_in_a_cascade: Preemptions(3), consumer_cascade(general, [Racing, Racing]);
    push_wakes_a_few_tasks: Exhaustive, few_tasks_are_woken_together();
    thread_joins_a_few_tasks: Exhaustive, thread_and_task();
    one_slot_through_empty_and_full: Exhaustive, stream(array, 1, 0..2);
    two_slots_through_empty_full_and_wrap: WholeIfDeep(4), stream(array, 2, 0..3);
    tasks_through_empty_and_full: Exhaustive, stream_between_tasks(array);
    batches_through_empty_and_full: Exhaustive, stream_in_batches(array);
    len_stays_within_the_bound: Exhaustive, bound_and_len(array);

    consumer_cascade_from_the_start: Exhaustive, consumer_cascade(array, [Racing, Racing]);
    producer_cascade_from_the_start: Exhaustive, producer_cascade(array, [Racing, Racing]);
    consumer_cascade_with_one_asleep: Exhaustive, consumer_cascade(array, [Asleep, Racing]);
    producer_cascade_with_one_asleep: Exhaustive, producer_cascade(array, [Asleep, Racing]);
    consumer_cascade_with_both_asleep: Exhaustive, consumer_cascade(array, [Asleep, Asleep]);
    producer_cascade_with_both_asleep: Exhaustive, producer_cascade(array, [Asleep, Asleep]);
    two_producers_two_consumers: Preemptions(3), two_by_two(array);
    woken_consumer_finds_its_item_gone: Exhaustive, newcomer_takes_the_item(array);
    spurious_wake_races_a_signal: Exhaustive, spurious_wake(array);
    park_returns_for_no_reason: Exhaustive, with_false_parks(|ledger| newcomer_takes_the_item(ledger, array));
    park_returns_for_no_reason_in_a_cascade: Preemptions(3), with_false_parks(|ledger| producer_cascade(ledger, array, [Racing, Racing]));
    park_returns_for_no_reason_under_a_token: Exhaustive, with_false_parks(|ledger| lone_waiter_exits(ledger, array, Exit::cancel()));

    close_races_push_and_pop: Exhaustive, close_against_push_and_pop(array);
    close_does_not_hide_the_last_item: Exhaustive, close_after_last_item(array);
    close_publishes_earlier_writes: Exhaustive, publishes(array(1), |queue| _ = queue.close(), TwoLockQueue::is_closed);
    close_races_close: Exhaustive, close_against_close(array);
    close_races_two_consumers: Exhaustive, close_against_poppers(array, &[Racing; 2]);
    close_wakes_three_consumers: Exhaustive, close_against_poppers(array, &[Asleep; 3]);
    close_wakes_three_stalled_tasks: Exhaustive, close_against_stalled_tasks();
    close_races_two_producers: Exhaustive, close_against_pushers(array);

    timeout_fires: Exhaustive, lone_waiter_exits(array, Exit::timeout());
    cancellation_fires: Exhaustive, lone_waiter_exits(array, Exit::cancel());
    cancellation_publishes_earlier_writes: Exhaustive, publishes(CancelToken::new(), CancelToken::cancel, CancelToken::is_cancelled);
    timeout_races_an_item: Exhaustive, consumer_exits(array, Exit::timeout(), Asleep);
    cancellation_races_an_item: Exhaustive, consumer_exits(array, Exit::cancel(), Asleep);
    timeout_races_an_item_from_the_start: Preemptions(3), consumer_exits(array, Exit::timeout(), Racing);
    cancellation_races_an_item_from_the_start: Preemptions(3), consumer_exits(array, Exit::cancel(), Racing);
    timeout_races_room: Exhaustive, producer_exits(array, Exit::timeout());
    cancellation_races_room: Exhaustive, producer_exits(array, Exit::cancel());
    dropped_future_races_an_item: Exhaustive, pop_future_dropped(array);
    dropped_future_races_room: Exhaustive, push_future_dropped(array);
    stalled_tasks_hold_up_nobody: Exhaustive, stalled_tasks(array);

    batch_push_wakes_two_consumers: Exhaustive, batch_wakes_consumers(array);
    batch_pop_wakes_two_producers: Exhaustive, room_wakes_producers(array, pop_two, 9);
    removal_wakes_two_producers: Exhaustive, room_wakes_producers(array, remove_two, 7);
    clear_races_a_producer: Exhaustive, clear_against_push(array);
    force_push_races_a_consumer: Exhaustive, force_push_against_pop(array);
    peek_races_push_and_pop: Exhaustive, peek_against_push_and_pop(array);

    linked_across_a_block_edge: Exhaustive, stream(linked, 2, 1..3);
    linked_reuses_a_block: Exhaustive, stream(linked, 8, 3..5);
    linked_batches_across_block_edges: Exhaustive, stream_in_batches(linked);
    linked_removal_across_a_block_edge: Exhaustive, room_wakes_producers(linked, remove_two, 7);
}
