//! Who is woken, how often, and what a waker may do. Everything is counted, and nothing timed.

use queue_blocking::channel::{self, Receiver, Sender, select};
use queue_blocking::{Full, Queue, SingleLockQueue};
use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use std::thread::{self, ThreadId, scope};
use std::time::Duration;
use testkit::{Executor, counting_waker, poll, spawn_asleep, spin_until, within};

type Open = fn(usize) -> (Sender<u32>, Receiver<u32>);

const KINDS: [Open; 4] =
    [channel::bounded, channel::linked, channel::priority, |n| channel::weighted(n, |_| 1)];

/// Lets many ticks of the watchdog pass.
fn stay_idle() {
    assert!(channel::never::<()>().recv_timeout(Duration::from_millis(60)).is_err());
}

fn pending<F: Future + Unpin>(waker: &Waker, futures: impl Iterator<Item = F>) -> Vec<F> {
    let mut futures = Vec::from_iter(futures);
    futures.iter_mut().for_each(|future| assert!(poll(future, waker).is_pending()));
    futures
}

#[test]
fn a_slot_that_a_permit_holds_is_no_reason_to_wake_anybody() {
    for open in KINDS {
        let ((sender, receiver), (waker, wakes)) = (open(1), counting_waker());
        sender.send(0).unwrap();
        let reserve = |_| Box::pin(sender.clone().reserve_owned_async());
        let mut tasks = pending(&waker, (0..20).map(reserve));
        receiver.recv().unwrap();
        let permit = poll(&mut tasks[0], &waker);
        assert!(permit.is_ready());
        stay_idle();
        tasks[1..].iter_mut().for_each(|task| assert!(poll(task, &waker).is_pending()));
        let settled = wakes();
        stay_idle();
        assert_eq!(wakes(), settled);
    }
}

#[test]
fn one_message_wakes_a_few_however_many_streams_wait() {
    for open in KINDS {
        let ((sender, receiver), (waker, wakes)) = (open(1), counting_waker());
        let mut streams = vec![receiver.clone(); 10_000];
        let cx = &mut Context::from_waker(&waker);
        streams.iter_mut().for_each(|stream| assert!(stream.poll_recv(cx).is_pending()));
        let _future = pending(&waker, [receiver.recv_async()].into_iter());
        sender.send(7).unwrap();
        assert_eq!(streams[0].poll_recv(cx), Poll::Ready(Ok(7)));
        assert!((1..100).contains(&wakes()), "{}", wakes());
    }
}

/// Batches that have their first message each, and need `need(n)` more.
fn lingering<'a>(
    (sender, receiver): &'a (Sender<u32>, Receiver<u32>),
    outs: &'a mut [Vec<u32>],
    need: fn(usize) -> usize,
    waker: &Waker,
) -> Vec<impl Future + Unpin + 'a> {
    let begin = |(n, out)| {
        sender.send(0).unwrap();
        let mut batch = Box::pin(receiver.recv_batch_async(out, 1 + need(n), Duration::MAX));
        assert!(poll(&mut batch, waker).is_pending());
        batch
    };
    outs.iter_mut().enumerate().map(begin).collect()
}

/// A release that walked every size would take a hundred thousand times as many steps, and time out.
#[test]
fn a_close_wakes_batches_of_different_sizes_in_linear_time() {
    within(|| {
        let (channel, (waker, wakes)) = (channel::unbounded(), counting_waker());
        let mut outs = vec![Vec::new(); 200_000];
        let mut batches = lingering(&channel, &mut outs, |n| 2 + n, &waker);
        channel.0.close();
        assert_eq!(wakes(), 200_000);
        batches.iter_mut().for_each(|batch| assert!(poll(batch, &waker).is_ready()));
    });
}

#[test]
fn a_full_queue_wakes_a_few_however_many_batches_linger() {
    for open in KINDS {
        let (channel, (waker, wakes)) = (open(2), counting_waker());
        let mut outs = vec![Vec::new(); 10_000];
        let _batches = lingering(&channel, &mut outs, |n| 2 + n, &waker);
        channel.0.send_many(&mut vec![1, 2]).unwrap();
        assert_eq!(channel.1.try_iter().count(), 2);
        assert!((1..100).contains(&wakes()), "{}", wakes());
    }
}

#[test]
fn a_waker_that_a_woken_thread_runs_may_wait_for_the_threads_behind_it() {
    let receives: [fn(&Receiver<u32>); 3] = [
        |receiver| _ = receiver.recv().unwrap(),
        |receiver| _ = receiver.recv_many(&mut Vec::new(), 1).unwrap(),
        |receiver| select! { recv(receiver) -> message => _ = message.unwrap() },
    ];
    for (open, receive) in KINDS.into_iter().flat_map(|open| receives.map(|it| (open, it))) {
        // The sender's task is listed only if it gets in before the first thread has woken up.
        within(move || while !sends_twice_inside_a_cascade(open, receive) {});
    }
}

fn sends_twice_inside_a_cascade(open: Open, receive: fn(&Receiver<u32>)) -> bool {
    let (sender, receiver) = open(1);
    let (own, has_run) = (sender.clone(), AtomicBool::new(false));
    let waker = testkit::waker(move || {
        if !has_run.swap(true, SeqCst) {
            (2..=3).for_each(|message| own.send(message).unwrap());
        }
    });
    scope(|scope| {
        let threads = [(); 3].map(|()| spawn_asleep(scope, || receive(&receiver)));
        let mut task = sender.send_async(2);
        sender.send(1).unwrap();
        let is_listed = poll(&mut task, &waker).is_pending();
        if !is_listed {
            sender.send(3).unwrap();
        }
        threads.into_iter().for_each(|thread| thread.join().unwrap());
        is_listed
    })
}

#[test]
fn a_waker_whose_destructor_panics_loses_no_message() {
    struct Bomb;
    impl Drop for Bomb {
        fn drop(&mut self) {
            std::panic::resume_unwind(Box::new(()));
        }
    }
    let bomb = || {
        let bomb = Bomb;
        testkit::waker(move || _ = &bomb)
    };
    for open in KINDS {
        let (sender, receiver) = open(1);
        // The message wakes the first of a crowd, and the last is still listed when it finds it.
        let _crowd = pending(Waker::noop(), (0..1000).map(|_| receiver.recv_async()));
        let mut last = receiver.recv_async();
        assert!(poll(&mut last, &bomb()).is_pending() && poll(&mut last, &bomb()).is_pending());
        sender.send(7).unwrap();
        assert_eq!(poll(&mut last, Waker::noop()), Poll::Ready(Ok(7)));
    }
}

#[test]
fn an_idle_receiver_that_is_polled_again_clones_no_waker() {
    let (waker, clones) = testkit::clone_counting_waker();
    let cx = &mut Context::from_waker(&waker);
    for (sender, receiver) in KINDS.map(|open| open(1)).into_iter().chain([channel::bounded(0)]) {
        let (mut streams, before) = ([receiver.clone(), receiver.clone()], clones());
        let mut future = receiver.recv_async();
        for _ in 0..1000 {
            assert!(streams.iter_mut().all(|stream| stream.poll_recv(cx).is_pending()));
            assert!(poll(&mut future, &waker).is_pending());
        }
        assert_eq!(clones() - before, 3);
        let mut send = sender.send_async(7);
        _ = poll(&mut send, Waker::noop());
        assert_eq!(poll(&mut future, &waker), Poll::Ready(Ok(7)));
    }
}

#[test]
fn an_idle_receiver_that_is_polled_again_takes_no_lock() {
    within(|| {
        // A reserved message is in the channel, but not there to be received.
        let ((sender, receiver), (waker, _)) = (channel::priority(1), counting_waker());
        sender.send(1).unwrap();
        let mut select = channel::Select::new();
        select.recv(&receiver);
        let (reserved, mut future) = (select.select(), receiver.recv_async());
        assert!(poll(&mut future, &waker).is_pending());
        assert_eq!(sender.peek_with(|_| poll(&mut future, &waker)), Some(Poll::Pending));
        assert_eq!(reserved.recv(&receiver), Ok(1));
    });
}

#[test]
fn senders_under_back_pressure_are_seldom_polled_and_each_gets_its_share() {
    const SENDERS: usize = 100;
    const MESSAGES: usize = 200_000;
    let ((sender, receiver), shares) = (channel::bounded(32), vec![Cell::new(0); SENDERS]);
    let mut executor = Executor::default();
    for id in 0..SENDERS {
        let sender = sender.clone();
        executor.spawn(async move { while sender.send_async(id).await.is_ok() {} });
    }
    executor.spawn(async {
        for _ in 0..MESSAGES {
            shares[receiver.recv_async().await.unwrap()].update(|share| share + 1);
        }
        receiver.close();
    });
    executor.run();
    let least = shares.iter().map(Cell::get).min().unwrap();
    assert!(executor.polls < MESSAGES / 4, "{} polls", executor.polls);
    assert!(least >= MESSAGES / SENDERS / 2, "one sender got {least}");
}

#[test]
fn the_watchdog_runs_none_of_the_users_code() {
    struct Telling(VecDeque<u8>, Arc<Mutex<Vec<ThreadId>>>);
    impl Queue for Telling {
        type Item = u8;
        fn try_push(&mut self, item: u8) -> Result<(), Full<u8>> {
            self.0.try_push(item)
        }
        fn pop(&mut self) -> Option<u8> {
            self.0.pop_front()
        }
        fn peek(&self) -> Option<&u8> {
            self.0.front()
        }
        fn len(&self) -> usize {
            self.1.lock().unwrap().push(thread::current().id());
            self.0.len()
        }
        fn capacity(&self) -> Option<usize> {
            self.1.lock().unwrap().push(thread::current().id());
            None
        }
    }
    let (callers, (waker, wakes)) = (Arc::default(), counting_waker());
    let queue = SingleLockQueue::from(Telling(VecDeque::new(), Arc::clone(&callers)));
    let _stalled = pending(&waker, (0..100).map(|_| queue.pop_async()));
    queue.push(1).unwrap();
    spin_until(|| wakes() == 100);
    assert!(callers.lock().unwrap().iter().all(|caller| *caller == thread::current().id()));
}

#[test]
fn a_slow_closure_under_one_lock_holds_up_no_other_deadline() {
    within(|| {
        let ((sender, receiver), (waker, wakes)) = (channel::priority(1), counting_waker());
        let _stalled = pending(&waker, (0..10_000).map(|_| receiver.recv_async()));
        sender.send(1).unwrap();
        let alarm =
            || futures_executor::block_on(channel::after(Duration::from_millis(20)).recv_async());
        assert!(receiver.peek_with(|_| alarm()).unwrap().is_ok());
        // The watchdog has not given up either.
        spin_until(|| wakes() == 10_000);
    });
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
mod on_linux {
    use super::*;
    use std::ffi::c_void;

    fn sleeps_so_far() -> libc::c_long {
        // SAFETY: all zeroes is a valid usage, and the pointer is valid for the write.
        unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::getrusage(libc::RUSAGE_THREAD, &mut usage);
            usage.ru_nvcsw
        }
    }

    /// The stream earns this thread a bias first, where the system has them.
    #[test]
    fn whoever_waits_for_a_slow_closure_sleeps_until_it_is_woken() {
        queue_blocking::set_biased_locking(true);
        for (sender, receiver) in KINDS.map(|open| open(64)) {
            (0..5000).for_each(|n| assert_eq!((sender.send(n), receiver.recv()), (Ok(()), Ok(n))));
            sender.send(7).unwrap();
            let pop = || {
                let before = sleeps_so_far();
                assert_eq!(receiver.recv(), Ok(7));
                sleeps_so_far() - before
            };
            let sleeps = scope(|scope| {
                let slowly = |_: &u32| (spawn_asleep(scope, pop), stay_idle()).0;
                receiver.peek_with(slowly).unwrap().join().unwrap()
            });
            assert!(sleeps <= 4, "{sleeps} sleeps");
        }
    }

    #[test]
    fn a_thread_can_wait_in_its_very_last_destructor() {
        static KEY: AtomicUsize = AtomicUsize::new(0);
        static WAITS: AtomicUsize = AtomicUsize::new(0);
        extern "C" fn wait_and_come_again(round: *mut c_void) {
            if round.addr() >= 3 {
                let ((_sender, receiver), moment) =
                    (channel::bounded::<u8>(1), Duration::from_millis(5));
                assert!(receiver.recv_timeout(moment).is_err());
                select! { recv(receiver) -> _ => unreachable!(), default(moment) => () }
                WAITS.fetch_add(1, SeqCst);
            } else {
                // SAFETY: the key exists, and its value is only a number.
                unsafe {
                    libc::pthread_setspecific(KEY.load(SeqCst) as _, round.wrapping_byte_add(1))
                };
            }
        }
        let mut key = 0;
        // SAFETY: the pointer is valid for the write.
        assert_eq!(unsafe { libc::pthread_key_create(&mut key, Some(wait_and_come_again)) }, 0);
        KEY.store(key as usize, SeqCst);
        let (sender, receiver) = channel::bounded(1);
        let live = move || {
            // A thread-local that is first used in those destructors is never dropped. So for the
            // leak check's sake, this sleeps in a `select` once before.
            select! { recv(receiver) -> _ => (), recv(channel::never::<()>()) -> _ => () }
            // SAFETY: as above.
            unsafe { libc::pthread_setspecific(key, std::ptr::without_provenance(1)) }
        };
        let status = scope(|scope| {
            let thread = spawn_asleep(scope, live);
            sender.send(()).unwrap();
            thread.join().unwrap()
        });
        assert_eq!((status, WAITS.load(SeqCst)), (0, 1));
    }
}
