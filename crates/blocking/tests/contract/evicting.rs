//! `force_push`, which only the FIFO queues have.

use crate::contract::{filled, hostile::OnDrop};
use queue_blocking::PushError;
use std::sync::Arc;
use testkit::{spawn_asleep, within};

#[test]
fn force_push_evicts_the_oldest_only_when_full() {
    let queue = filled(2, [1]);
    assert_eq!([2, 3, 4].map(|item| queue.force_push(item)), [Ok(None), Ok(Some(1)), Ok(Some(2))]);
    queue.close();
    assert_eq!((queue.force_push(5), queue.drain()), (Err(PushError(5)), vec![3, 4]));
}

#[test]
fn force_push_wakes_a_consumer() {
    within(|| {
        let queue = filled(1, []);
        std::thread::scope(|scope| {
            let consumer = spawn_asleep(scope, || queue.pop());
            assert_eq!((queue.force_push(1), consumer.join().unwrap()), (Ok(None), Ok(1)));
        });
    });
}

#[test]
fn an_evicted_item_may_use_its_own_queue() {
    within(|| {
        let queue = Arc::new(filled(1, []));
        let own = queue.clone();
        queue.push(OnDrop(Some(Box::new(move || assert!(own.close()))))).unwrap();
        drop(queue.force_push(OnDrop(None)));
        assert!(queue.is_closed());
    });
}
