//! More tasks than are woken at once. Time moves only where a model says, so a wake-up that is left
//! to the watchdog without need deadlocks.

use super::scenarios::{Bounded, Fifo, Queue, TICK, filled, pop};
use super::{Job, block_on, models, poll_once, spawn, spawn_asleep, stall, values};
use crate::channel::{Receiver, Sender, internal::flume, internal::unwatched};
use crate::{ArrayBlockingQueue, TwoLockQueue, sync};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use testkit::Search::{Exhaustive, Preemptions};
use testkit::{Ledger, Tracked};

/// Enough stalled tasks that those ahead of them are never a few.
fn crowd<F: Future + Unpin>(future: impl Fn() -> F) -> [F; 4] {
    [(); 4].map(|()| stall(future(), || ()))
}

fn receive(queue: &Queue<impl Fifo>) -> u32 {
    block_on(queue.pop_async()).unwrap().value
}

fn pass_a_tick() {
    sync::advance(TICK);
}

/// The first task never runs, so the second is woken by the pusher or by nobody.
fn task_for_each_item(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>, as_a_batch: bool) {
    let queue = filled(ledger, bounded, 2, &[]);
    let _first = stall(queue.pop_async(), || ());
    let (task, _behind) = (spawn_asleep(&queue, receive), crowd(|| queue.pop_async()));
    let mut items = vec![ledger.item(1), ledger.item(2)];
    match as_a_batch {
        true => queue.push_many(&mut items).unwrap(),
        false => items.into_iter().for_each(|item| queue.push(item).unwrap()),
    }
    assert_eq!(task.join(), 1);
}

fn task_for_each_slot(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let (queue, item) = (filled(ledger, bounded, 2, &[8, 9]), ledger.item(1));
    let filler = || queue.push_async(ledger.item(0));
    let _first = stall(filler(), || ());
    let task = spawn_asleep(&queue, |queue| block_on(queue.push_async(item)).unwrap());
    let _behind = crowd(filler);
    assert_eq!(queue.pop_many(&mut Vec::new(), 2), Ok(2));
    task.join();
}

/// The dropped task may have been woken for the first item, and then is not the last that was.
fn woken_task_is_dropped(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let (queue, items) = (filled(ledger, bounded, 2, &[]), [1, 2].map(|n| ledger.item(n)));
    let [dropped, _stalled] = [(); 2].map(|()| stall(queue.pop_async(), || ()));
    let (task, _behind) = (spawn_asleep(&queue, receive), crowd(|| queue.pop_async()));
    let producer = spawn(&queue, |queue| items.map(|item| queue.push(item).unwrap()));
    drop(dropped);
    assert_eq!((task.join(), producer.join()), (1, [(); 2]));
}

/// The woken task may find its item gone, and must be woken again for the next.
fn woken_in_vain(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 2, &[]);
    let (task, _behind) = (spawn_asleep(&queue, receive), crowd(|| queue.pop_async()));
    queue.push(ledger.item(1)).unwrap();
    if queue.try_pop().is_ok() {
        // Whichever way the task finds the next item, it must not need a tick.
        sync::until_everyone_sleeps();
        queue.push(ledger.item(2)).unwrap();
    }
    task.join();
}

/// Two ticks pass, and the second must wake two tasks to reach the live one.
fn watchdog_doubles(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let _stalled = [|| (), pass_a_tick, || ()].map(|then| stall(queue.pop_async(), then));
    let (task, _behind) = (spawn_asleep(&queue, receive), crowd(|| queue.pop_async()));
    queue.push(ledger.item(1)).unwrap();
    pass_a_tick();
    assert_eq!(task.join(), 1);
}

fn watchdog_for_producers(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let (queue, item) = (filled(ledger, bounded, 1, &[9]), ledger.item(1));
    let filler = || queue.push_async(ledger.item(0));
    let _stalled = stall(filler(), || ());
    let task = spawn_asleep(&queue, |queue| block_on(queue.push_async(item)).unwrap());
    let _behind = crowd(filler);
    assert_eq!(pop(&queue), 9);
    pass_a_tick();
    task.join();
    assert_eq!(values(queue.drain()), [1]);
}

/// The watchdog may find the queue empty and stand down, just as the next item comes.
fn watchdog_stands_down(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let _stalled = [(); 2].map(|()| stall(queue.pop_async(), || ()));
    let (task, _behind) = (spawn_asleep(&queue, receive), crowd(|| queue.pop_async()));
    queue.push(ledger.item(1)).unwrap();
    assert_eq!(values(queue.try_pop()), [1]);
    pass_a_tick();
    queue.push(ledger.item(2)).unwrap();
    // One tick sees that something has moved, and the next that nothing has.
    for _ in 0..2 {
        sync::until_everyone_sleeps();
        pass_a_tick();
    }
    assert_eq!(task.join(), 2);
}

fn no_thread_can_start(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    sync::refuse_threads();
    let queue = filled(ledger, bounded, 1, &[]);
    let _stalled = crowd(|| queue.pop_async());
    let task = spawn(&queue, receive);
    queue.push(ledger.item(1)).unwrap();
    assert_eq!(task.join(), 1);
}

fn thread_in_a_crowd(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let _stalled = stall(queue.pop_async(), || ());
    let (thread, _behind) = (spawn_asleep(&queue, pop), crowd(|| queue.pop_async()));
    queue.push(ledger.item(1)).unwrap();
    pass_a_tick();
    assert_eq!(thread.join(), 1);
}

fn close_against_a_crowd(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let queue = filled(ledger, bounded, 1, &[]);
    let _stalled = crowd(|| queue.pop_async());
    let task = spawn(&queue, |queue| block_on(queue.pop_async()));
    queue.close();
    assert!(task.join().is_err());
    assert_eq!(sync::end_process(), 0, "closing needs no watchdog");
}

fn receive_async(receiver: &Receiver<Tracked>) -> u32 {
    block_on(receiver.recv_async()).unwrap().value
}

/// The streams are never polled again.
fn idle_streams(ledger: &Arc<Ledger>, bound: usize) {
    let (sender, receiver) = flume::<Tracked>(Some(bound));
    let mut streams = [(); 4].map(|()| receiver.clone());
    for stream in &mut streams {
        assert!(stream.poll_recv(&mut Context::from_waker(Waker::noop())).is_pending());
    }
    let task = spawn(&Arc::new(receiver), receive_async);
    sender.send(ledger.item(1)).unwrap();
    assert_eq!((task.join(), sync::end_process()), (1, 0));
}

/// Nothing but the drop can pass the wake-up on.
fn unwatched_task_is_dropped(ledger: &Arc<Ledger>) {
    let ((sender, receiver), item) = (unwatched::<Tracked>(None), ledger.item(1));
    let (sender, receiver) = (Arc::new(sender), Arc::new(receiver));
    let dropped = stall(receiver.recv_async(), || ());
    let task = spawn(&receiver, receive_async);
    let producer = spawn(&sender, |sender| sender.send(item).unwrap());
    drop(dropped);
    assert_eq!((task.join(), producer.join()), (1, ()));
}

/// The slot is no new arrival, and the last task that was woken is still on its way.
fn permit_comes_back(ledger: &Arc<Ledger>) {
    let ((sender, receiver), item) = (unwatched::<Tracked>(Some(2)), ledger.item(1));
    let sender = Arc::new(sender);
    sender.send(ledger.item(9)).unwrap();
    let permit = sender.try_reserve().unwrap();
    let _first = stall(sender.send_async(ledger.item(0)), || ());
    let send = |sender: &Sender<_>| block_on(sender.send_async(item)).unwrap();
    let task = spawn_asleep(&sender, send);
    assert_eq!(receiver.recv().unwrap().value, 9);
    drop(permit);
    task.join();
}

/// The second task is woken in vain and comes back with its old ticket. It then takes an item in a poll
/// that nobody asked for, while it may still be listed.
fn finished_task_is_unlisted(ledger: &Arc<Ledger>) {
    let ((sender, receiver), item) = (unwatched::<Tracked>(None), ledger.item(3));
    let ((waker, wakes), sender) = (testkit::counting_waker(), Arc::new(sender));
    let (mut first, mut second) = (stall(receiver.recv_async(), || ()), receiver.recv_async());
    assert!(testkit::poll(&mut second, &waker).is_pending());
    (1..=2).for_each(|value| sender.send(ledger.item(value)).unwrap());
    assert_eq!(values(receiver.try_iter()), [1, 2]);
    assert!(poll_once(&mut first).is_pending() && testkit::poll(&mut second, &waker).is_pending());
    let producer = spawn(&sender, |sender| sender.send(item).unwrap());
    let is_done = testkit::poll(&mut second, &waker).is_ready();
    producer.join();
    let wakes_before = wakes();
    (4..=5).for_each(|value| sender.send(ledger.item(value)).unwrap());
    assert_eq!(wakes() - wakes_before, usize::from(!is_done), "a finished task was still listed");
}

/// The second task takes the first one's item in a poll that nobody asked for, and may then be woken
/// for the next item before that poll returns.
fn wake_up_after_the_attempt(ledger: &Arc<Ledger>) {
    let ((sender, receiver), item) = (unwatched::<Tracked>(None), ledger.item(2));
    let (sender, receiver) = (Arc::new(sender), Arc::new(receiver));
    let mut first = Box::pin({
        let receiver = receiver.clone();
        async move { receiver.recv_async().await }
    });
    assert!(poll_once(&mut first).is_pending());
    let mut second = stall(receiver.recv_async(), || ());
    let third = spawn_asleep(&receiver, receive_async);
    sender.send(ledger.item(1)).unwrap();
    let rival = spawn(&sender, move |sender| {
        drop(first);
        sender.send(item).unwrap();
    });
    let taken = poll_once(&mut second);
    drop(second);
    rival.join();
    assert!(third.join() == 2 || !matches!(taken, Poll::Ready(Ok(item)) if item.value == 1));
}

/// The first task takes its item with no word to the list, so the list never sees the work fall.
fn arrival_after_a_silent_taking(ledger: &Arc<Ledger>) {
    let (sender, receiver) = unwatched::<Tracked>(None);
    let receiver = Arc::new(receiver);
    let mut first = stall(receiver.recv_async(), || ());
    let (second, _third) =
        (spawn_asleep(&receiver, receive_async), stall(receiver.recv_async(), || ()));
    sender.send(ledger.item(1)).unwrap();
    assert!(poll_once(&mut first).is_ready());
    sender.send(ledger.item(2)).unwrap();
    assert_eq!(second.join(), 2);
}

/// The same for a slot that a permit gives back.
fn return_after_a_silent_taking(ledger: &Arc<Ledger>) {
    let ((sender, receiver), item) = (unwatched::<Tracked>(Some(2)), ledger.item(1));
    let sender = Arc::new(sender);
    sender.send(ledger.item(9)).unwrap();
    let permit = sender.try_reserve().unwrap();
    let mut first = stall(sender.send_async(ledger.item(0)), || ());
    let second = spawn_asleep(&sender, |sender| block_on(sender.send_async(item)).unwrap());
    assert_eq!(receiver.recv().unwrap().value, 9);
    assert!(poll_once(&mut first).is_ready());
    drop(permit);
    second.join();
}

/// A full queue whose first producer has been woken in vain, so that producing tasks now cascade.
fn crowded_out<'a>(
    ledger: &Arc<Ledger>,
    queue: &'a Arc<TwoLockQueue<Tracked>>,
) -> (impl Future + Unpin + 'a, Job<()>, impl Sized + 'a) {
    let (mut first, item) = (stall(queue.push_async(ledger.item(0)), || ()), ledger.item(1));
    let second = spawn_asleep(queue, |queue| block_on(queue.push_async(item)).unwrap());
    let behind = [(); 4].map(|()| stall(queue.push_async(ledger.item(0)), || ()));
    pop(queue);
    queue.try_push(ledger.item(0)).unwrap();
    assert!(poll_once(&mut first).is_pending());
    (first, second, behind)
}

/// The second slot may come while the first task holds the line, and then wakes nobody.
fn tasks_cascade(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, two_lock, 2, &[8, 9]);
    let (mut first, second, _behind) = crowded_out(ledger, &queue);
    pop(&queue);
    let consumer = spawn(&queue, pop);
    assert!(poll_once(&mut first).is_ready());
    consumer.join();
    second.join();
}

/// The first task holds the line, and is never polled again.
fn holder_stalls(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, two_lock, 2, &[8, 9]);
    let (_first, second, _behind) = crowded_out(ledger, &queue);
    pop(&queue);
    // One tick sees that something has moved, and the next that nothing has.
    for _ in 0..2 {
        pass_a_tick();
        sync::until_everyone_sleeps();
    }
    second.join();
}

/// The last two items may come while the thread holds the line, and the first task never runs.
fn hold_ends_with_work_for_two(ledger: &Arc<Ledger>) {
    let (sender, receiver) = unwatched::<Tracked>(None);
    let receiver = Arc::new(receiver);
    let thread = spawn_asleep(&receiver, |receiver| receiver.recv().unwrap().value);
    let _stalled = stall(receiver.recv_async(), || ());
    let task = spawn_asleep(&receiver, receive_async);
    (1..=3).for_each(|value| sender.send(ledger.item(value)).unwrap());
    assert_eq!(thread.join() + task.join(), 3);
}

/// A look that came after the drop would lock a mutex that has gone.
fn dropped_as_the_watchdog_looks(ledger: &Arc<Ledger>, bounded: Bounded<impl Fifo>) {
    let (queue, (waker, wakes)) = (filled(ledger, bounded, 1, &[]), testkit::counting_waker());
    for _ in 0..5 {
        let mut leaked = ManuallyDrop::new(queue.pop_async());
        assert!(testkit::poll(&mut *leaked, &waker).is_pending());
    }
    queue.push(ledger.item(1)).unwrap();
    pass_a_tick();
    drop(queue);
    sync::until_everyone_sleeps();
    assert!((1..=2).contains(&wakes()));
}

fn two_lock(capacity: usize) -> TwoLockQueue<Tracked> {
    TwoLockQueue::bounded(capacity)
}

fn single_lock(capacity: usize) -> ArrayBlockingQueue<Tracked> {
    ArrayBlockingQueue::bounded(capacity)
}

models! {
    each_push_wakes_a_task: Exhaustive, task_for_each_item(two_lock, false);
    batch_wakes_a_task_for_each_item: Exhaustive, task_for_each_item(two_lock, true);
    batch_wakes_a_task_for_each_item_under_one_lock: Exhaustive, task_for_each_item(single_lock, true);
    batch_wakes_a_task_for_each_slot: Exhaustive, task_for_each_slot(two_lock);
    batch_wakes_a_task_for_each_slot_under_one_lock: Exhaustive, task_for_each_slot(single_lock);
    dropped_task_passes_its_wake_up_on: Preemptions(3), woken_task_is_dropped(two_lock);
    woken_task_finds_its_item_gone: Exhaustive, woken_in_vain(two_lock);
    watchdog_passes_stalled_consumers: Preemptions(3), watchdog_doubles(two_lock);
    watchdog_passes_a_stalled_producer: Preemptions(3), watchdog_for_producers(two_lock);
    watchdog_stands_down_as_an_item_comes: Preemptions(3), watchdog_stands_down(two_lock);
    watchdog_stands_down_under_one_lock: Preemptions(3), watchdog_stands_down(single_lock);
    everyone_is_woken_if_no_thread_can_start: Exhaustive, no_thread_can_start(two_lock);
    watchdog_reaches_a_thread: Exhaustive, thread_in_a_crowd(two_lock);
    close_wakes_the_whole_crowd: Exhaustive, close_against_a_crowd(two_lock);
    producing_tasks_cascade: Preemptions(3), tasks_cascade();
    watchdog_ends_a_stalled_hold: Preemptions(2), holder_stalls();
    queue_is_dropped_as_the_watchdog_looks: Exhaustive, dropped_as_the_watchdog_looks(two_lock);
    queue_is_dropped_as_the_watchdog_looks_under_one_lock: Exhaustive, dropped_as_the_watchdog_looks(single_lock);

    arrival_counts_though_the_work_has_not_risen: Exhaustive, arrival_after_a_silent_taking();
    returned_slot_counts_though_the_room_has_not_risen: Exhaustive, return_after_a_silent_taking();
    no_wake_up_is_swallowed: Exhaustive, wake_up_after_the_attempt();
    hold_ends_with_a_wake_up_for_each_item: Exhaustive, hold_ends_with_work_for_two();
    idle_streams_hold_up_no_future: Exhaustive, idle_streams(1);
    idle_streams_hold_up_no_future_at_a_rendezvous: Exhaustive, idle_streams(0);
    unwatched_task_passes_its_wake_up_on: Exhaustive, unwatched_task_is_dropped();
    finished_task_leaves_the_line: Exhaustive, finished_task_is_unlisted();
    returned_slot_wakes_one_more_task: Exhaustive, permit_comes_back();
}
