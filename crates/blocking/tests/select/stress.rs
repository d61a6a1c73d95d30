//! Selectors and plain callers at both ends of a random mix of channels.

use crate::{all_kinds, give_back};
use futures_executor::block_on;
use queue_blocking::channel::{Receiver, Select, SelectedOperation, Sender, select};
use std::task::{Context, Waker};
use std::time::Duration;
use testkit::{Rng, Tag};

const ITEMS_EACH: usize = 400;

type Item = Box<Tag>;

/// The forms below this wait with no limit, so a round with only those cannot hide a lost wake-up.
const ENDLESS_FORMS: usize = 2;

fn patience(rng: &mut Rng) -> Duration {
    Duration::from_micros(rng.below(200) as u64)
}

fn now_and_then_give_back<'a>(
    operation: Option<SelectedOperation<'a>>,
    rng: &mut Rng,
) -> Option<SelectedOperation<'a>> {
    if rng.below(8) > 0 { operation } else { operation.map(give_back).and(None) }
}

fn send(senders: &[Sender<Item>], tag: Tag, forms: usize, rng: &mut Rng) -> bool {
    let (a, b) = (&senders[rng.below(senders.len())], &senders[rng.below(senders.len())]);
    let (mut select, item) = (Select::new(), Box::new(tag));
    senders.iter().for_each(|sender| _ = select.send(sender));
    let operation = match rng.below(forms) {
        0 => Some(select.select()),
        1 => {
            return select! { send(a, item) -> sent => sent, send(b, item) -> sent => sent }
                .is_ok();
        }
        2 => select.select_timeout(patience(rng)).ok(),
        3 => select.try_select().ok(),
        4 => {
            return select
                .ready_timeout(patience(rng))
                .is_ok_and(|at| senders[at].try_send(item).is_ok());
        }
        5 if a.capacity() != Some(0) => {
            let permit = if rng.below(2) == 0 { a.reserve() } else { block_on(a.reserve_async()) };
            return permit.is_ok_and(|permit| rng.below(4) > 0 && permit.send(item).is_ok());
        }
        _ => return a.send_timeout(item, patience(rng)).is_ok(),
    };
    now_and_then_give_back(operation, rng).is_some_and(|operation| {
        let sender = &senders[operation.index()];
        operation.send(sender, item).is_ok()
    })
}

fn consume(mut open: Vec<Receiver<Item>>, forms: usize, mut rng: Rng) -> Vec<Tag> {
    let mut seen = Vec::new();
    while !open.is_empty() {
        let one = rng.below(open.len());
        // It stays listed afterwards, as a task that never comes back.
        if rng.below(16) == 0 {
            _ = open[one]
                .poll_recv(&mut Context::from_waker(Waker::noop()))
                .map(|item| seen.extend(item));
        }
        let mut select = Select::new();
        open.iter().for_each(|receiver| _ = select.recv(receiver));
        let operation = match rng.below(forms) {
            ..ENDLESS_FORMS => Some(select.select()),
            2 => select.select_timeout(patience(&mut rng)).ok(),
            3 => select.try_select().ok(),
            4 => {
                select! { recv(open[one]) -> item => seen.extend(item), default(patience(&mut rng)) => () }
                None
            }
            _ => open[one].try_recv().map(|item| seen.push(item)).ok().and(None),
        };
        let received = now_and_then_give_back(operation, &mut rng).map(|operation| {
            let index = operation.index();
            operation.recv(&open[index]).map_err(|_| index)
        });
        match received {
            Some(Err(ended)) => drop(open.remove(ended)),
            item => seen.extend(item.into_iter().flatten()),
        }
    }
    seen.into_iter().map(|item| *item).collect()
}

#[test]
fn selectors_account_for_every_item() {
    testkit::stress(|mut rng| {
        let (kinds, forms) = (all_kinds(), [ENDLESS_FORMS, 7][rng.below(2)]);
        let (senders, receivers): (Vec<_>, Vec<_>) =
            (0..1 + rng.below(10)).map(|_| kinds[rng.below(kinds.len())]()).unzip();
        let (producers, consumers) = (1 + rng.below(5), 1 + rng.below(5));
        let tags = |producer| (0..ITEMS_EACH).map(move |place| (producer, place));
        let listeners = Vec::from_iter(receivers.first().cloned());
        let delivered = std::thread::scope(|scope| {
            for receiver in &listeners {
                scope.spawn(|| block_on(receiver.closed_async()));
            }
            for (producer, senders) in vec![senders; producers].into_iter().enumerate() {
                let mut rng = Rng(rng.bits());
                scope.spawn(move || {
                    tags(producer).for_each(|tag| while !send(&senders, tag, forms, &mut rng) {});
                });
            }
            let consumers = Vec::from_iter(vec![receivers; consumers].into_iter().map(|open| {
                let rng = Rng(rng.bits());
                scope.spawn(move || consume(open, forms, rng))
            }));
            consumers.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
        });
        testkit::audit((0..producers).flat_map(tags).collect(), Vec::new(), delivered);
    });
}
