//! How many bytes a channel takes.

use queue_blocking::channel::{Receiver, Sender, bounded, linked, unbounded};
use std::task::{Context, Waker};
use testkit::{Usage, measure, poll};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

/// The bytes that a channel holds once it has been opened and put to `work`. None outlive it.
fn held<T>(
    open: fn() -> (Sender<T>, Receiver<T>),
    work: impl Fn(&Sender<T>, &Receiver<T>),
) -> isize {
    let mut channel = None;
    let Usage { held, .. } = measure(|| {
        let (sender, receiver) = channel.insert(open());
        work(sender, receiver);
    });
    assert_eq!(measure(|| drop(channel)).held, -held);
    held
}

fn swing<const N: usize>(sender: &Sender<[u8; N]>, receiver: &Receiver<[u8; N]>, bytes: usize) {
    (0..bytes / N).for_each(|n| sender.try_send([n as u8; N]).unwrap());
    assert!(receiver.try_iter().eq((0..bytes / N).map(|n| [n as u8; N])));
}

fn check_an_unbounded_channel<const N: usize>() {
    let new = held::<[u8; N]>(unbounded, |_, _| ());
    let used = held(unbounded, |sender, _| sender.send([0_u8; N]).unwrap());
    assert!(new <= 1024 && (N > 64 || used <= 1280), "{N}: {new}, {used}");
    for bursts in [&[30 << 10][..], &[1 << 18], &[1 << 18; 3]] {
        let drained = held::<[u8; N]>(unbounded, |sender, receiver| {
            bursts.iter().for_each(|&bytes| swing(sender, receiver, bytes));
        });
        assert!(drained < 24 << 10, "{N}: {drained} after {bursts:?}");
    }
    for bytes in [N, 10 << 10, 35 << 10] {
        let (sender, receiver) = unbounded::<[u8; N]>();
        let flow = || (0..(256 << 10) / bytes).for_each(|_| swing(&sender, &receiver, bytes));
        flow();
        assert_eq!(measure(flow).allocations, 0, "{N}: swings of {bytes}");
    }
}

#[test]
fn an_unbounded_channel_is_light_when_new_and_after_a_burst() {
    check_an_unbounded_channel::<1>();
    check_an_unbounded_channel::<8>();
    check_an_unbounded_channel::<24>();
    check_an_unbounded_channel::<40>();
    check_an_unbounded_channel::<64>();
    check_an_unbounded_channel::<3000>();
    check_an_unbounded_channel::<5000>();
}

#[test]
fn a_channel_for_one_reply_is_one_small_allocation() {
    let mut channel = None;
    let usage = measure(|| {
        let (sender, receiver) = channel.insert(bounded::<u64>(1));
        let mut reply = receiver.recv_async();
        assert!(poll(&mut reply, Waker::noop()).is_pending() && sender.clone().send(7).is_ok());
        assert_eq!(poll(&mut reply, Waker::noop()), Ok(7).into());
        assert!(receiver.clone().poll_recv(&mut Context::from_waker(Waker::noop())).is_pending());
    });
    assert!(usage.allocations == 1 && usage.held <= 640, "{usage:?}");
}

#[test]
fn memory_follows_the_backlog_and_not_the_traffic() {
    let kinds: [fn() -> _; 3] = [unbounded::<u64>, || linked(1), || linked(1 << 20)];
    for (open, burst) in kinds.into_iter().flat_map(|open| [(open, 0), (open, 200_000)]) {
        let bytes = held(open, |sender, receiver| {
            (0..burst).for_each(|n| _ = sender.try_send(n));
            receiver.try_iter().for_each(drop);
            (0..50_000)
                .for_each(|n| assert_eq!((sender.send(n), receiver.recv()), (Ok(()), Ok(n))));
        });
        assert!(bytes <= 1500, "{bytes} after a burst of {burst}");
    }
}

#[test]
fn a_deep_backlog_takes_few_blocks_and_leaves_little_behind() {
    let (sender, receiver) = unbounded::<[u8; 8]>();
    let usage = measure(|| swing(&sender, &receiver, 16 << 20));
    assert!(usage.allocations < 1100 && usage.held < 24 << 10, "{usage:?}");
}

#[test]
fn large_items_can_be_seen_before_any_is_popped() {
    let queue = queue_blocking::LinkedBlockingQueue::new();
    assert!(queue.to_vec().is_empty() && queue.push_many(&mut Vec::new()).is_ok());
    queue.push_many(&mut vec![[1_u8; 100], [2; 100], [3; 100]]).unwrap();
    assert_eq!(queue.to_vec(), [[1; 100], [2; 100], [3; 100]]);
}

#[test]
fn items_beyond_the_limit_on_spare_memory_are_not_kept() {
    const ITEM: usize = 48 << 10;
    let drained = held::<[u8; ITEM]>(unbounded, |sender, receiver| {
        (0..3).for_each(|_| swing(sender, receiver, 4 * ITEM));
    });
    // One block is in use: the next item's.
    assert!(drained < ITEM as isize + 2048, "{drained}");
}
