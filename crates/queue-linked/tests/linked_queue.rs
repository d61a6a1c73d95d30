//! The contract suites, for `LinkedQueue`.

#[path = "../../testkit/suites/fifo.rs"]
mod fifo;
#[path = "../../testkit/suites/linked.rs"]
mod linked;
#[path = "../../testkit/suites/queue.rs"]
mod queue;

type Subject<T> = queue_linked::LinkedQueue<T>;

const ORDER: testkit::Order = testkit::Order::Fifo;
const STEPS: &[&[queue::Step]] = &[queue::STEPS, fifo::STEPS, linked::STEPS];

fn unbounded<T: Ord>() -> Option<Subject<T>> {
    Some(Subject::<T>::new())
}
