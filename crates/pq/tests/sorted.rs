//! The contract suites, for `SortedQueue`.

#[path = "../../testkit/suites/priority.rs"]
mod priority;
#[path = "../../testkit/suites/queue.rs"]
mod queue;

type Ordered<T, C> = queue_pq::SortedQueue<T, C>;
type Subject<T> = Ordered<T, queue_pq::Max>;

const ORDER: testkit::Order = testkit::Order::GreatestStable;
const STEPS: &[&[queue::Step]] = &[queue::STEPS, priority::STEPS];

fn unbounded<T: Ord>() -> Option<Subject<T>> {
    Some(Subject::<T>::new())
}
