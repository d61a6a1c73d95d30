//! What holds for every queue that is not fair.

use crate::contract::{counting_waker, filled, poll};
use std::task::Waker;
use testkit::{spawn_asleep, within};

#[test]
fn a_stalled_task_holds_up_no_thread() {
    within(|| {
        let (empty, full) = (filled(2, []), filled(1, [0]));
        let (mut popping, mut pushing) = (empty.pop_async(), full.push_async(9));
        assert!(poll(&mut popping, Waker::noop()).is_pending());
        assert!(poll(&mut pushing, Waker::noop()).is_pending());
        std::thread::scope(|scope| {
            let consumer = spawn_asleep(scope, || empty.pop());
            assert_eq!((empty.push(1), consumer.join().unwrap()), (Ok(()), Ok(1)));
            let producer = spawn_asleep(scope, || full.push(1));
            assert_eq!((full.pop(), producer.join().unwrap()), (Ok(0), Ok(())));
        });
    });
}

#[test]
fn a_stalled_or_forgotten_task_holds_up_no_other_task() {
    let (queue, (waker, wakes)) = (filled(1, []), counting_waker());
    let (mut forgotten, mut live) = (queue.pop_async(), queue.pop_async());
    assert!(
        poll(&mut forgotten, Waker::noop()).is_pending() && poll(&mut live, &waker).is_pending()
    );
    std::mem::forget(forgotten);
    queue.try_push(1).unwrap();
    assert_eq!((wakes(), poll(&mut live, &waker)), (1, Ok(1).into()));
}
