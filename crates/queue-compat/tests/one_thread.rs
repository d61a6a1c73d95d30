//! Tasks on an executor that has one thread and no clock. `cargo xtask targets node` runs this file on
//! wasm32 too, so it uses nothing but std and the crates under test.
#![cfg(all(feature = "tokio", feature = "flume", feature = "async-channel"))]

use queue_blocking::channel;
use queue_compat::{async_channel, flume, tokio::mpsc};
use std::cell::Cell;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::task::{Context, Wake, Waker};
use std::time::Instant;

/// More than are woken together, so that a watched list needs its watchdog.
const TASKS: usize = 30;
const MESSAGES: u64 = 200;

type Task<'a> = Pin<Box<dyn Future<Output = ()> + 'a>>;

struct IsWoken(AtomicBool);

impl Wake for IsWoken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, SeqCst);
    }
}

/// Polls only the tasks that have been woken, and fails if none has.
fn run_to_the_end(tasks: Vec<Task<'_>>) {
    let woken = |task| (task, Arc::new(IsWoken(AtomicBool::new(true))));
    let mut tasks = Vec::from_iter(tasks.into_iter().map(woken));
    while !tasks.is_empty() {
        // Where there are threads, the watchdog's may be just about to wake one.
        let mut since = None;
        while !tasks.iter().any(|(_, flag)| flag.0.load(SeqCst)) {
            let waited = since.get_or_insert_with(Instant::now).elapsed();
            assert!(waited.as_secs() < 60, "a wake-up was lost");
        }
        tasks.retain_mut(|(task, flag)| {
            let waker = Waker::from(flag.clone());
            !flag.0.swap(false, SeqCst)
                || task.as_mut().poll(&mut Context::from_waker(&waker)).is_pending()
        });
    }
}

/// `TASKS` tasks send to one for each of the `receivers`.
fn flow<S: Clone, R>(
    (sender, receivers): (S, Vec<R>),
    send: impl AsyncFn(&S, u64) -> bool,
    recv: impl AsyncFn(&mut R) -> Option<u64>,
) {
    let (sum, send, recv) = (&Cell::new(0), &send, &recv);
    let mut tasks = Vec::<Task<'_>>::new();
    for mut receiver in receivers {
        tasks.push(Box::pin(async move {
            while let Some(message) = recv(&mut receiver).await {
                sum.set(sum.get() + message);
            }
        }));
    }
    for sender in vec![sender; TASKS] {
        tasks.push(Box::pin(async move {
            for message in 1..=MESSAGES {
                assert!(send(&sender, message).await);
            }
        }));
    }
    run_to_the_end(tasks);
    assert_eq!(sum.get(), TASKS as u64 * MESSAGES * (MESSAGES + 1) / 2);
}

/// Returns how many channels it has tried.
pub fn run_every_channel() -> usize {
    let mut tried = 0;
    macro_rules! try_each {
        ([$($open:expr),+], $share:expr, $send:expr, $recv:ident) => {
            for (sender, receiver) in [$($open),+] {
                let recv = async |receiver: &mut _| Receiver::$recv(receiver).await.into_iter().next();
                flow((sender, $share(receiver)), $send, recv);
                tried += 1;
            }
        };
    }
    {
        use channel::{Receiver, bounded, linked, priority, unbounded};
        try_each!(
            [bounded(0), bounded(1), bounded(64), linked(4), priority(4), unbounded()],
            |receiver| vec![receiver; TASKS],
            async |sender, message| sender.send_async(message).await.is_ok(),
            recv_async
        );
    }
    {
        use flume::{Receiver, bounded, unbounded};
        try_each!(
            [bounded(0), bounded(1), unbounded()],
            |receiver| vec![receiver; TASKS],
            async |sender, message| sender.send_async(message).await.is_ok(),
            recv_async
        );
    }
    {
        use async_channel::{Receiver, bounded, unbounded};
        try_each!(
            [bounded(1), unbounded()],
            |receiver| vec![receiver; TASKS],
            async |sender, message| sender.send(message).await.is_ok(),
            recv
        );
    }
    {
        use mpsc::Receiver;
        try_each!(
            [mpsc::channel(1), mpsc::channel(64)],
            |receiver| vec![receiver],
            async |sender, message| sender.send(message).await.is_ok(),
            recv
        );
    }
    {
        use mpsc::UnboundedReceiver as Receiver;
        try_each!(
            [mpsc::unbounded_channel()],
            |receiver| vec![receiver],
            async |sender, message| sender.send(message).is_ok(),
            recv
        );
    }
    tried
}

#[test]
fn tasks_finish_on_every_channel() {
    assert_eq!(run_every_channel(), 14);
}
