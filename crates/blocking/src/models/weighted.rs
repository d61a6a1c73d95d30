//! Items weigh their value, except in the scenarios that every queue shares.

use super::Start::{Asleep, Racing};
use super::scenarios::*;
use super::{block_on, models, poll_once, spawn, spawn_asleep, stall, values};
use crate::{WeightedQueue, sync};
use std::sync::Arc;
use testkit::Search::{Exhaustive, Preemptions, WholeIfDeep};
use testkit::{Ledger, Tracked};

fn counted(capacity: usize) -> WeightedQueue<Tracked> {
    WeightedQueue::new(capacity, |_| 1)
}

fn by_value(budget: usize) -> WeightedQueue<Tracked> {
    WeightedQueue::new(budget, |item| item.value as usize)
}

fn one_pop_wakes_all_that_fit(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, by_value, 10, &[10]);
    let senders = [(Asleep, 3), (Asleep, 3), (Racing, 4)];
    let senders = senders.map(|(start, value)| start.spawn(&queue, push(ledger.item(value))));
    assert_eq!(pop(&queue), 10);
    senders.into_iter().for_each(|sender| sender.join());
    assert_eq!(queue.weight(), 10);
}

fn room_is_kept_for_the_heavy(ledger: &Arc<Ledger>) {
    let (queue, light) = (filled(ledger, by_value, 10, &[5, 5]), ledger.item(1));
    let heavy = spawn_asleep(&queue, push(ledger.item(10)));
    let newcomer = spawn(&queue, |queue| queue.try_push(light).is_ok());
    assert_eq!([pop(&queue), pop(&queue)], [5, 5]);
    assert!(!newcomer.join(), "a light item took the room");
    heavy.join();
}

fn claimant_leaves(ledger: &Arc<Ledger>) {
    let (queue, exit, heavy) =
        (filled(ledger, by_value, 10, &[5, 5]), Exit::cancel(), ledger.item(9));
    let own = exit.clone();
    let leaver = spawn_asleep(&queue, move |queue| queue.push_until(heavy, own.limit()).is_err());
    let light = spawn(&queue, push(ledger.item(1)));
    assert_eq!(pop(&queue), 5);
    exit.fire();
    assert_eq!((leaver.join(), light.join()), (true, ()));
}

/// The junior may claim while the senior is on its way, and must then be told to give way.
fn senior_takes_the_claim_back(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, by_value, 10, &[5, 5]);
    let mut senior = stall(queue.push_async(ledger.item(5)), || ());
    assert_eq!(pop(&queue), 5);
    queue.push(ledger.item(4)).unwrap();
    let junior = spawn(&queue, push(ledger.item(2)));
    assert!(poll_once(&mut senior).is_pending());
    drop(senior);
    assert_eq!((pop(&queue), junior.join()), (5, ()));
}

fn growth_wakes_a_sender(ledger: &Arc<Ledger>) {
    let queue = filled(ledger, by_value, 10, &[10]);
    let sender = spawn(&queue, push(ledger.item(5)));
    queue.set_budget(15);
    sender.join();
}

/// A task that has lost its room once has it kept, and then stalls.
fn grace_runs_out(ledger: &Arc<Ledger>, by_a_task: bool) {
    let (queue, item) = (filled(ledger, by_value, 10, &[10]), ledger.item(1));
    let mut robbed = stall(queue.push_async(ledger.item(10)), || ());
    assert_eq!(pop(&queue), 10);
    queue.push(ledger.item(10)).unwrap();
    assert!(poll_once(&mut robbed).is_pending());
    let light = spawn(&queue, move |queue| {
        if by_a_task {
            block_on(queue.push_async(item)).unwrap()
        } else {
            queue.push(item).unwrap()
        }
    });
    assert_eq!((pop(&queue), queue.len()), (10, 0));
    sync::advance(TICK);
    light.join();
    assert_eq!(values(queue.drain()), [1]);
}

models! {
    through_empty_and_full: Exhaustive, stream(counted, 1, 0..2);
    tasks_through_empty_and_full: Exhaustive, stream_between_tasks(counted);
    producer_cascade_from_the_start: Exhaustive, producer_cascade(counted, [Racing, Racing]);
    two_producers_two_consumers: Preemptions(3), two_by_two(counted);
    close_races_two_producers: WholeIfDeep(4), close_against_pushers(counted);
    timeout_races_room: Exhaustive, producer_exits(counted, Exit::timeout());
    dropped_future_races_room: Exhaustive, push_future_dropped(counted);
    clear_races_a_producer: Exhaustive, clear_against_push(counted);
    one_pop_wakes_every_sender_that_fits: Exhaustive, one_pop_wakes_all_that_fit();
    light_item_races_a_heavy_one: Exhaustive, room_is_kept_for_the_heavy();
    claim_leaves_with_its_owner: Exhaustive, claimant_leaves();
    displaced_claimant_is_told: Exhaustive, senior_takes_the_claim_back();
    budget_grows: Exhaustive, growth_wakes_a_sender();
    thread_outwaits_a_stalled_claimant: Exhaustive, grace_runs_out(false);
    task_outwaits_a_stalled_claimant: Preemptions(5), grace_runs_out(true);
}
