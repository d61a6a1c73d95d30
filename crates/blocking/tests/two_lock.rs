//! The blocking contract, and what only `TwoLockQueue` promises.

mod contract;
#[path = "contract/costs.rs"]
mod costs;
#[path = "contract/evicting.rs"]
mod evicting;
#[path = "contract/unfair.rs"]
mod unfair;

type Subject<T> = queue_blocking::TwoLockQueue<T>;

fn bounded<T>(capacity: usize) -> Subject<T> {
    Subject::bounded(capacity)
}

#[test]
fn a_slot_costs_only_its_item() {
    let held = |capacity| {
        let mut queue = None;
        testkit::measure(|| queue = Some(bounded::<[u8; 3]>(capacity))).held
    };
    assert_eq!(held(1001) - held(1), 3000);
}

#[test]
fn memory_that_cannot_be_had_is_an_error() {
    let refused = Subject::<u8>::try_bounded(isize::MAX as usize);
    assert_eq!(refused.unwrap_err(), queue_blocking::CapacityError::TooLarge);
}

#[test]
fn producers_and_len_go_on_while_a_consumer_holds_its_lock() {
    testkit::within(|| {
        let queue = bounded(2);
        queue.push(1).unwrap();
        let seen = queue.peek_with(|_| {
            std::thread::scope(|scope| scope.spawn(|| (queue.push(2), queue.len())).join().unwrap())
        });
        assert_eq!(seen, Some((Ok(()), 2)));
    });
}

#[test]
fn threads_on_one_cpu_keep_the_order_and_the_bound() {
    testkit::within(|| {
        testkit::pin_to_one_cpu();
        for capacity in [1, 3] {
            let queue = bounded(capacity);
            std::thread::scope(|scope| {
                let producer = scope.spawn(|| (0..).find_map(|n| queue.push(Box::new(n)).err()));
                for n in 0..20_000 {
                    assert!(*queue.pop().unwrap() == n && queue.len() <= capacity);
                }
                queue.close();
                let rest = Vec::from_iter(queue.iter().map(|item| *item));
                let refused = *producer.join().unwrap().unwrap().0;
                assert!(rest.len() <= capacity && rest.into_iter().eq(20_000..refused));
            });
        }
    });
}
