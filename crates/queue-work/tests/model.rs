//! Seeded operations, against a list that is searched whole.

use queue_work::{ByKey, Job, TryPopError, WorkQueue};
use std::time::{Duration, Instant};
use testkit::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Item {
    id: usize,
    key: usize,
    urgency: usize,
}

struct Waiting {
    item: Item,
    tries: u32,
    is_due: bool,
}

/// The waiting jobs are in arrival order.
#[derive(Default)]
struct Plain {
    is_keyed: bool,
    is_ordered: bool,
    waiting: Vec<Waiting>,
    running: Vec<Item>,
    is_closed: bool,
    closes_when_idle: bool,
}

impl Plain {
    fn push(&mut self, new: Waiting) -> Result<Option<Item>, Item> {
        let same_key = self.waiting.iter_mut().find(|old| old.item.key == new.item.key);
        match same_key.filter(|_| self.is_keyed) {
            _ if self.is_closed => Err(new.item),
            Some(_) if new.tries > 1 => Ok(Some(new.item)),
            Some(old) => {
                let is_due = old.is_due || new.is_due;
                Ok(Some(std::mem::replace(old, Waiting { is_due, ..new }).item))
            }
            None => {
                self.waiting.push(new);
                Ok(None)
            }
        }
    }

    fn pop(&mut self) -> Result<(Item, u32), TryPopError> {
        let is_held = |key| self.is_keyed && self.running.iter().any(|item| item.key == key);
        let free =
            self.waiting.iter().enumerate().filter(|(_, it)| it.is_due && !is_held(it.item.key));
        let first = free.rev().max_by_key(|(_, it)| it.item.urgency * usize::from(self.is_ordered));
        let Some((index, _)) = first else {
            let is_over = self.is_closed && self.waiting.is_empty();
            return Err(if is_over { TryPopError::Closed } else { TryPopError::Empty });
        };
        let Waiting { item, tries, .. } = self.waiting.remove(index);
        self.running.push(item);
        Ok((item, tries))
    }

    fn is_idle(&self) -> bool {
        self.waiting.is_empty() && self.running.is_empty()
    }
}

fn run_a_script(seed: u64) {
    let mut rng = Rng(seed);
    let mut plain =
        Plain { is_keyed: seed & 1 == 0, is_ordered: seed & 2 == 0, ..Plain::default() };
    let order = ByKey(|item: &Item| item.urgency);
    let queue = if plain.is_ordered { WorkQueue::new_by(order) } else { WorkQueue::new() };
    let queue = if plain.is_keyed { queue.keyed_by(|item| item.key) } else { queue };
    let (keys, pushes, has_delays) = (1 + rng.below(80), 25 + rng.below(40), seed & 4 == 0);
    let (mut jobs, past) = (Vec::<Job<Item>>::new(), Instant::now());
    for id in 0..600 {
        let item = Item { id, key: rng.below(keys), urgency: rng.below(5) };
        let is_due = !has_delays || rng.below(4) > 0;
        let far = [Duration::from_secs(3600 + rng.below(99) as u64), Duration::MAX][rng.below(2)];
        let delay = if is_due { Duration::ZERO } else { far };
        match rng.below(100) {
            choice if choice < pushes => {
                let pushed = match rng.below(3) {
                    0 if is_due => queue.push(item),
                    1 if is_due => queue.push_at(item, past),
                    _ => queue.push_after(item, delay),
                };
                assert_eq!(
                    pushed.map_err(|it| it.0),
                    plain.push(Waiting { item, tries: 1, is_due })
                );
            }
            99 if id > 500 => {
                assert_eq!(queue.close(), !std::mem::replace(&mut plain.is_closed, true))
            }
            98 if id > 300 => (plain.closes_when_idle, ()) = (true, queue.close_when_idle()),
            choice if choice % 2 == 0 && !jobs.is_empty() => {
                let index = rng.below(jobs.len());
                let (job, item) = (jobs.remove(index), plain.running.remove(index));
                if rng.below(3) == 0 {
                    let expected = plain.push(Waiting { item, tries: job.tries() + 1, is_due });
                    assert_eq!(job.retry_after(delay).map_err(|it| it.0), expected);
                }
            }
            _ => {
                let popped = queue.try_pop();
                let seen = popped.as_ref().map(|job| (**job, job.tries())).map_err(|cause| *cause);
                assert_eq!(seen, plain.pop(), "seed {seed}");
                jobs.extend(popped);
            }
        }
        plain.is_closed |= plain.closes_when_idle && plain.is_idle();
        assert_eq!((queue.len(), queue.running()), (plain.waiting.len(), plain.running.len()));
        assert_eq!(
            (queue.is_empty(), queue.is_closed()),
            (plain.waiting.is_empty(), plain.is_closed)
        );
        assert_eq!(queue.join_timeout(Duration::ZERO), plain.is_idle());
    }
}

#[test]
fn it_agrees_with_a_plain_list() {
    (0..400).for_each(run_a_script);
}
