//! Time moves only as far as each model says, so a sleeper with the wrong timer deadlocks.

use super::Start::{Asleep, Racing};
use super::scenarios::{Exit, TICK, pop, with_false_parks};
use super::{block_on, models, spawn, spawn_asleep, stall, values};
use crate::channel::{self, Receiver};
use crate::wait::Side;
use crate::{DelayKey, DelayQueue, sync};
use std::sync::Arc;
use testkit::Search::{Exhaustive, Preemptions, WholeIfDeep};
use testkit::{Ledger, Tracked};

type Queue = Arc<DelayQueue<Tracked>>;

/// A queue of items whose values are the ticks until they are due.
fn scheduled<const N: usize>(ledger: &Arc<Ledger>, ticks: [u32; N]) -> (Queue, [DelayKey; N]) {
    let queue = Arc::new(DelayQueue::new());
    let keys = ticks.map(|ticks| queue.push_after(ledger.item(ticks), TICK * ticks).unwrap());
    (queue, keys)
}

fn never_early(ledger: &Arc<Ledger>) {
    let (start, (queue, _)) = (sync::now(), scheduled(ledger, [2]));
    let consumer = spawn(&queue, |queue| (pop(queue), sync::now()));
    (0..2).for_each(|_| sync::advance(TICK));
    assert_eq!(consumer.join(), (2, start + TICK * 2));
}

fn one_timer(ledger: &Arc<Ledger>) {
    let (queue, _) = scheduled(ledger, [1, 2]);
    let consumers = [(); 2].map(|()| spawn_asleep(&queue, pop));
    assert_eq!(sync::timed_sleepers(), 1);
    (0..2).for_each(|_| sync::advance(TICK));
    assert_eq!(consumers.map(|consumer| consumer.join()), [1, 2]);
}

fn hand_over_after_a_pop(ledger: &Arc<Ledger>) {
    let (queue, _) = scheduled(ledger, [1, 2]);
    let consumers = [(); 2].map(|()| spawn(&queue, pop));
    sync::advance(TICK * 2);
    assert_eq!(consumers.map(|consumer| consumer.join()).iter().sum::<u32>(), 3);
}

fn earlier_head(ledger: &Arc<Ledger>, reschedule: bool) {
    let (queue, [_, key]) = scheduled(ledger, [50, 99]);
    let (consumer, due) = (spawn(&queue, pop), sync::now() + TICK);
    if reschedule {
        assert!(queue.reschedule(key, due));
    } else {
        queue.push_at(ledger.item(99), due).unwrap();
    }
    sync::advance(TICK);
    assert_eq!(consumer.join(), 99);
}

fn earlier_heads_for_two(ledger: &Arc<Ledger>) {
    let (queue, _) = scheduled(ledger, [99]);
    let consumers = [(); 2].map(|()| spawn_asleep(&queue, pop));
    (1..=2).for_each(|value| _ = queue.push_after(ledger.item(value), TICK).unwrap());
    sync::advance(TICK);
    assert_eq!(consumers.map(|consumer| consumer.join()), [1, 2]);
}

fn head_goes(ledger: &Arc<Ledger>, postpone: bool) {
    let (queue, [key, _]) = scheduled(ledger, [1, 2]);
    let consumer = spawn(&queue, pop);
    let later = sync::now() + TICK * 99;
    assert!(if postpone { queue.reschedule(key, later) } else { queue.remove(key).is_some() });
    (0..2).for_each(|_| sync::advance(TICK));
    assert_eq!(consumer.join(), 2);
}

/// The first thread holds the timer, and gives up before the item is due.
fn timed_sleeper_leaves(ledger: &Arc<Ledger>, exit: Exit) {
    let ((queue, _), own) = (scheduled(ledger, [2]), exit.clone());
    let leaver = spawn_asleep(&queue, move |queue| queue.pop_until(own.limit()).is_err());
    let stayer = spawn(&queue, pop);
    exit.fire();
    assert!(leaver.join());
    sync::advance(TICK * 2);
    assert_eq!(stayer.join(), 2);
}

fn close_with_an_item_to_come(ledger: &Arc<Ledger>) {
    let (queue, _) = scheduled(ledger, [1]);
    let consumers = [Asleep, Racing].map(|start| start.spawn(&queue, |queue| values(queue.pop())));
    queue.close();
    sync::advance(TICK);
    assert_eq!(consumers.map(|consumer| consumer.join()).concat(), [1]);
}

fn close_when_empty(ledger: &Arc<Ledger>) {
    let (queue, _) = scheduled(ledger, []);
    let thread = spawn(&queue, |queue| queue.pop());
    let task = spawn(&queue, |queue| block_on(queue.pop_async()));
    queue.close();
    assert!(thread.join().is_err() && task.join().is_err());
}

fn removal_makes_room(ledger: &Arc<Ledger>) {
    let (queue, item) = (Arc::new(DelayQueue::bounded(1)), ledger.item(2));
    let key = queue.push_after(ledger.item(1), TICK).unwrap();
    let producer = spawn(&queue, |queue| queue.push_after(item, TICK).unwrap());
    assert_eq!(values(queue.remove(key)), [1]);
    assert_eq!(values(queue.remove(producer.join())), [2]);
}

fn task_wakes_at_the_deadline(ledger: &Arc<Ledger>) {
    let (queue, _) = scheduled(ledger, [1]);
    let task = spawn(&queue, |queue| block_on(queue.pop_async()));
    sync::advance(TICK);
    assert_eq!(values(task.join()), [1]);
}

fn task_sees_an_earlier_head(ledger: &Arc<Ledger>) {
    let (queue, _) = scheduled(ledger, [99]);
    let task = spawn(&queue, |queue| block_on(queue.pop_async()));
    queue.push_after(ledger.item(1), TICK).unwrap();
    sync::advance(TICK);
    assert_eq!(values(task.join()), [1]);
}

/// The deadline summons a stalled task, whose waker lets the watchdog's tick pass.
fn crowd_at_a_deadline(ledger: &Arc<Ledger>) {
    let (queue, _) = scheduled(ledger, []);
    let stalled = stall(queue.pop_async(), || sync::advance(TICK));
    let task = spawn_asleep(&queue, |queue| block_on(queue.pop_async()));
    // Enough that those left after the summons are still more than are woken together.
    let behind = [(); 3].map(|()| stall(queue.pop_async(), || ()));
    queue.push_after(ledger.item(1), TICK).unwrap();
    sync::advance(TICK);
    assert_eq!(values(task.join()), [1]);
    drop((stalled, behind));
}

/// With no timer thread, so that the consumer's own timer must do.
fn stalled_tasks_keep_no_watch(ledger: &Arc<Ledger>) {
    sync::refuse_threads();
    let (queue, _) = scheduled(ledger, []);
    let _stalled = [(); 3].map(|()| stall(queue.pop_async(), || ()));
    let consumer = spawn(&queue, pop);
    queue.push_after(ledger.item(1), TICK).unwrap();
    sync::advance(TICK);
    assert_eq!(consumer.join(), 1);
}

/// The timer thread may find that it has been idle for long, just as the next alarm is set.
fn timer_ends(ledger: &Arc<Ledger>) {
    let (queue, _) = scheduled(ledger, [1]);
    drop(sync::until_it_parks(|| stall(queue.pop_async(), || ())));
    sync::advance(TICK);
    assert_eq!(pop(&queue), 1);
    sync::advance(crate::wait::IDLE_LIFE * 2);
    queue.push_after(ledger.item(2), TICK).unwrap();
    let own = sync::thread_waker();
    let mut task = queue.pop_async();
    assert!(testkit::poll(&mut task, &own).is_pending());
    sync::advance(TICK);
    sync::park(None);
}

/// A channel with one message, due after a tick, whose sender is gone.
fn a_delayed_message(ledger: &Arc<Ledger>) -> Arc<Receiver<Tracked>> {
    let (sender, receiver) = channel::delayed(|_| sync::now() + TICK);
    sender.send(ledger.item(1)).unwrap();
    Arc::new(receiver)
}

fn select_and_a_receiver(ledger: &Arc<Ledger>) {
    let receiver = a_delayed_message(ledger);
    let selector =
        spawn(&receiver, |receiver| channel::select! { recv(receiver) -> it => values(it) });
    let plain = spawn(&receiver, |receiver| values(receiver.recv()));
    sync::advance(TICK);
    assert_eq!([selector.join(), plain.join()].concat(), [1]);
}

fn reservation_comes_back(ledger: &Arc<Ledger>) {
    let receiver = a_delayed_message(ledger);
    sync::advance(TICK);
    let reservation = receiver.as_selectable().reserve(Side::Pop, false).unwrap();
    let plain = spawn(&receiver, |receiver| values(receiver.recv()));
    receiver.as_selectable().release(Side::Pop, reservation);
    assert_eq!(plain.join(), [1]);
}

fn retain_ends_the_channel(ledger: &Arc<Ledger>) {
    let receiver = a_delayed_message(ledger);
    let plain = spawn(&receiver, |receiver| receiver.recv().is_err());
    receiver.retain(|_| false);
    assert!(plain.join());
}

models! {
    select_races_a_receiver_for_the_last_message: Exhaustive, select_and_a_receiver();
    reserved_message_comes_back_after_a_close: Exhaustive, reservation_comes_back();
    retain_takes_the_last_message: Exhaustive, retain_ends_the_channel();
    timer_thread_ends_as_an_alarm_is_set: Preemptions(3), timer_ends();
    park_returns_before_the_deadline: Exhaustive, with_false_parks(never_early);
    item_comes_at_its_deadline_and_no_sooner: Exhaustive, never_early();
    only_one_sleeper_has_a_timer: Exhaustive, one_timer();
    watch_passes_on_after_a_pop: Exhaustive, hand_over_after_a_pop();
    earlier_head_is_pushed: Exhaustive, earlier_head(false);
    earlier_head_is_rescheduled: Exhaustive, earlier_head(true);
    earlier_heads_reach_two_sleepers: Exhaustive, earlier_heads_for_two();
    head_is_removed: Exhaustive, head_goes(false);
    head_is_put_off: Exhaustive, head_goes(true);
    timed_sleeper_times_out: Exhaustive, timed_sleeper_leaves(Exit::timeout());
    timed_sleeper_is_cancelled: Exhaustive, timed_sleeper_leaves(Exit::cancel());
    close_waits_for_the_last_deadline: Exhaustive, close_with_an_item_to_come();
    close_wakes_an_idle_consumer: Exhaustive, close_when_empty();
    removal_wakes_a_producer: Exhaustive, removal_makes_room();
    timer_thread_wakes_a_task: WholeIfDeep(4), task_wakes_at_the_deadline();
    timer_thread_follows_an_earlier_head: Preemptions(3), task_sees_an_earlier_head();
    watchdog_follows_a_deadline: Preemptions(3), crowd_at_a_deadline();
    stalled_tasks_hold_up_nobody: Exhaustive, stalled_tasks_keep_no_watch();
}
