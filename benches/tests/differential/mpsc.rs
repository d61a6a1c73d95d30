//! tokio's channels. It promises its order, so futures are polled at any time, woken or not.

use crate::{Log, STEPS, Task, any, assert_alike, first_difference};
use std::task::{Context, Poll, Waker};
use testkit::Rng;
use tokio::task::coop::{cooperative, poll_proceed};

#[derive(Clone, Copy, PartialEq)]
enum Budget {
    Ample,
    NearlySpent,
}

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    /// A send asks for the budget before it joins the line.
    BudgetFirst,
    /// A permit that is dropped keeps its slot.
    LeakedPermit,
}

fn spend(units: usize) {
    for _ in 0..units {
        if let Poll::Ready(unit) = poll_proceed(&mut Context::from_waker(Waker::noop())) {
            unit.made_progress();
        }
    }
}

/// Runs `script` as a task, which has a budget.
fn as_a_task(script: impl Future<Output = Log>) -> Log {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(script)
}

/// The steps that both kinds of receiver have.
macro_rules! receive {
    ($receiver:expr, $step:expr, $choice:expr) => {{
        let (receiver, cx) = ($receiver, &mut Context::from_waker(Waker::noop()));
        match $step {
            0..=2 => format!("try_recv {:?}", receiver.try_recv()),
            3..=4 => format!("poll_recv {:?}", receiver.poll_recv(cx)),
            5 => {
                let mut batch = Vec::new();
                format!(
                    "poll_recv_many {:?} {batch:?}",
                    receiver.poll_recv_many(cx, &mut batch, $choice % 4)
                )
            }
            _ if $choice % 4 == 0 => format!("close {:?}", receiver.close()),
            _ => format!(
                "gauges {:?}",
                (
                    receiver.len(),
                    receiver.is_closed(),
                    receiver.sender_strong_count(),
                    receiver.sender_weak_count()
                )
            ),
        }
    }};
}

/// The steps that both kinds of sender have.
macro_rules! handle {
    ($senders:ident, $weak:ident, $choice:expr) => {
        match $choice % 5 {
            0 => format!("clone {:?}", $senders.first().cloned().map(|clone| $senders.push(clone))),
            1 => format!("drop {:?}", any(&mut $senders, 0).map(drop)),
            2 => format!("downgrade {:?}", $senders.first().map(|own| $weak.push(own.downgrade()))),
            3 => format!(
                "upgrade {:?}",
                $weak.pop().and_then(|weak| weak.upgrade()).map(|own| $senders.push(own))
            ),
            _ => format!("is_closed {:?}", $senders.first().map(|own| own.is_closed())),
        }
    };
}

macro_rules! scripts {
    ($name:ident, $($mpsc:ident)::+, $poll_sender:ty) => {
        mod $name {
            use super::*;
            use $($mpsc)::+::{OwnedPermit, channel, unbounded_channel};

            enum Outcome {
                Plain(String),
                Permit(OwnedPermit<usize>),
            }

            pub fn bounded(mut rng: Rng, budget: Budget, fault: Fault) -> Log {
                let (sender, receiver) = channel(1 + rng.below(4));
                let (mut senders, mut receiver) = (vec![sender.clone(), sender], Some(receiver));
                let (mut weak, mut permits, mut tasks) = (Vec::new(), Vec::new(), Vec::new());
                let mut log = Log::new();
                as_a_task(async move {
                    for number in 0..STEPS {
                        if budget == Budget::Ample || number % 8 == 0 {
                            tokio::task::yield_now().await;
                            spend(if budget == Budget::Ample { 0 } else { 125 });
                        }
                        let (step, choice, sender) = (rng.below(24), rng.below(1000), senders.first().cloned());
                        let mut polled = None;
                        let seen = match (step, sender) {
                            (0..=6, sender) => {
                                drop(sender);
                                receiver.as_mut().map(|own| receive!(own, step, choice)).unwrap_or_default()
                            }
                            (7..=8, Some(sender)) => format!("try_send {:?}", sender.try_send(number)),
                            (9..=12, Some(sender)) => {
                                polled = Some(Task::new(number, async move {
                                    Outcome::Plain(format!("{:?}", match fault {
                                        Fault::BudgetFirst => cooperative(sender.send(number)).await,
                                        _ => sender.send(number).await,
                                    }))
                                }));
                                "send".into()
                            }
                            (13, Some(sender)) => {
                                polled = Some(Task::new(number, async move {
                                    let reserved = sender.reserve_owned().await;
                                    reserved.map_or(Outcome::Plain("closed".into()), Outcome::Permit)
                                }));
                                "reserve_owned".into()
                            }
                            (14, Some(sender)) => {
                                polled = Some(Task::new(number, async move {
                                    let reserved = sender.reserve_many(1 + choice % 3).await;
                                    let used = reserved.map(|mut all| all.next().map(|first| first.send(number)));
                                    Outcome::Plain(format!("{used:?}"))
                                }));
                                "reserve_many".into()
                            }
                            (15..=18, _) => {
                                polled = any(&mut tasks, choice);
                                "poll".into()
                            }
                            (19, _) => format!("cancel {:?}", any(&mut tasks, choice).map(|task: Task<_>| task.number)),
                            (20..=21, _) => match any(&mut permits, choice) {
                                Some(permit) if step == 20 => format!("permit.send {:?}", drop(OwnedPermit::send(permit, number))),
                                Some(permit) if fault == Fault::LeakedPermit => format!("permit dropped {:?}", std::mem::forget(permit)),
                                permit => format!("permit dropped {:?}", drop(permit)),
                            },
                            (22, sender) => {
                                drop(sender);
                                handle!(senders, weak, choice)
                            }
                            (23, _) if choice % 8 == 0 => format!("receiver dropped {:?}", receiver.take().map(drop)),
                            _ => String::new(),
                        };
                        let outcome = polled.map(|mut task| {
                            // A task that is out of budget is woken only once it has yielded.
                            let was_due = task.number == number || budget != Budget::Ample || task.is_woken();
                            match task.poll() {
                                Poll::Pending => format!("{} pending {:?}", { task.number }, tasks.push(task)),
                                Poll::Ready(Outcome::Plain(result)) => format!("{} {result}, due: {was_due}", task.number),
                                Poll::Ready(Outcome::Permit(permit)) => format!("a permit, due: {was_due} {:?}", permits.push(permit)),
                            }
                        });
                        log.push(format!("{number}: {seen} {outcome:?}, room {:?}", receiver.as_ref().map(|own| own.capacity())));
                    }
                    log
                })
            }

            pub fn unbounded(mut rng: Rng) -> Log {
                let (sender, mut receiver) = unbounded_channel();
                let (mut senders, mut weak) = (vec![sender], Vec::new());
                as_a_task(async move {
                    spend(120);
                    Vec::from_iter((0..STEPS).map(|number| match (rng.below(14), rng.below(1000)) {
                        (step @ 0..=6, choice) => receive!(&mut receiver, step, choice),
                        (7..=11, _) => format!("send {:?}", senders.first().map(|own| own.send(number))),
                        (_, choice) => handle!(senders, weak, choice),
                    }))
                })
            }

            pub fn poll_senders(mut rng: Rng) -> Log {
                let (sender, mut receiver) = channel(1 + rng.below(2));
                let mut senders = [(); 3].map(|()| (<$poll_sender>::new(sender.clone()), false));
                let mut log = Log::new();
                as_a_task(async move {
                    for number in 0..STEPS {
                        if number % 8 == 0 {
                            tokio::task::yield_now().await;
                            spend(126);
                        }
                        let (own, is_ready) = &mut senders[rng.below(3)];
                        let seen = match rng.below(40) {
                            0 => format!("close {:?}", receiver.close()),
                            1..=3 => format!("abort {:?}", (own.abort_send(), *is_ready = false)),
                            4..=14 => format!("try_recv {:?}", receiver.try_recv()),
                            _ if std::mem::take(is_ready) => format!("send {:?}", own.send_item(number).is_ok()),
                            _ => {
                                let room = own.poll_reserve(&mut Context::from_waker(Waker::noop()));
                                *is_ready = matches!(room, Poll::Ready(Ok(())));
                                format!("poll_reserve {:?}", room.map(|room| room.is_ok()))
                            }
                        };
                        log.push(format!("{seen}, room {}", sender.capacity()));
                    }
                    log
                })
            }
        }
    };
}

scripts!(original, tokio::sync::mpsc, tokio_util::sync::PollSender<usize>);
scripts!(ours, queue_compat::tokio::mpsc, queue_compat::tokio::PollSender<usize>);

#[test]
fn a_bounded_channel_agrees_with_tokios() {
    for budget in [Budget::Ample, Budget::NearlySpent] {
        assert_alike(
            |rng| original::bounded(rng, budget, Fault::None),
            |rng| ours::bounded(rng, budget, Fault::None),
        );
    }
}

#[test]
fn an_unbounded_channel_agrees_with_tokios() {
    assert_alike(original::unbounded, ours::unbounded);
}

#[test]
fn poll_senders_agree_with_tokio_utils() {
    assert_alike(original::poll_senders, ours::poll_senders);
}

#[test]
fn planted_faults_are_found() {
    for (budget, fault) in
        [(Budget::NearlySpent, Fault::BudgetFirst), (Budget::Ample, Fault::LeakedPermit)]
    {
        let faulty = |rng| ours::bounded(rng, budget, fault);
        assert!(
            first_difference(|rng| original::bounded(rng, budget, Fault::None), faulty).is_some()
        );
    }
}
