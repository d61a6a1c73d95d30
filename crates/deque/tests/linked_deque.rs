//! The contract suites, for `LinkedDeque`.

#[path = "../../testkit/suites/deque.rs"]
mod deque;
#[path = "../../testkit/suites/fifo.rs"]
mod fifo;
#[path = "../../testkit/suites/linked.rs"]
mod linked;
#[path = "../../testkit/suites/queue.rs"]
mod queue;

type Subject<T> = queue_deque::LinkedDeque<T>;

const ORDER: testkit::Order = testkit::Order::Fifo;
const STEPS: &[&[queue::Step]] = &[queue::STEPS, fifo::STEPS, linked::STEPS, deque::STEPS];

fn unbounded<T: Ord>() -> Option<Subject<T>> {
    Some(Subject::<T>::new())
}
