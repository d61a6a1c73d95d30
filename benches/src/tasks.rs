//! The rows for channels between tasks, on both of tokio's schedulers.

use crate::harness::{Contender, Harness, Work, nanos_each, ours, peer};
use crate::payload::sum_below;
use crate::threads::{SHAPES, Shape};
use std::time::Instant;
use tokio::runtime::{Builder, Runtime};

const CAPACITY: usize = 64;

/// In a crowd, how often a sender waits depends on its share. So every contender gets the same there.
const DROP_IN_SENDERS: [(usize, Work); 3] =
    [(1, Work::millis(15)), (4, Work::millis(15)), (1000, Work::Operations(200_000))];

/// Each producer sends `0..share`, and each consumer returns its sum. Nanoseconds per item,
/// starting and ending the tasks included.
fn flow<S: Clone, R, P, C>(
    runtime: &Runtime,
    (producers, items): (usize, u64),
    (sender, receivers): (S, Vec<R>),
    produce: impl Fn(S, u64) -> P,
    consume: impl Fn(R) -> C,
) -> f64
where
    P: Future<Output = ()> + Send + 'static,
    C: Future<Output = u64> + Send + 'static,
{
    let (share, start) = (items.div_ceil(producers as u64), Instant::now());
    let consumers = Vec::from_iter(receivers.into_iter().map(|end| runtime.spawn(consume(end))));
    vec![sender; producers].into_iter().for_each(|end| drop(runtime.spawn(produce(end, share))));
    let sum = runtime.block_on(async {
        let mut sum = 0;
        for task in consumers {
            sum += task.await.unwrap();
        }
        sum
    });
    assert_eq!(sum, sum_below(share) * producers as u64, "wrong checksum");
    nanos_each(start.elapsed(), share * producers as u64)
}

/// A contender's run: items flow in `shape` through the channel that `open` gives. `share_out` makes
/// the consumers' receivers, and `send` is a method that is awaited or, after `now`, is not.
macro_rules! through {
    ($runtime:expr, $shape:expr, $open:expr, now $send:ident, $recv:ident, $share_out:expr) => {
        through!(@ $runtime, $shape, $open, [$send] [], $recv, $share_out)
    };
    ($runtime:expr, $shape:expr, $open:expr, $send:ident, $recv:ident, $share_out:expr) => {
        through!(@ $runtime, $shape, $open, [$send] [.await], $recv, $share_out)
    };
    ($runtime:expr, $shape:expr, $open:expr, $send:ident, $recv:ident) => {
        through!($runtime, $shape, $open, $send, $recv, |receiver| vec![receiver; $shape.1])
    };
    (@ $runtime:expr, $shape:expr, $open:expr, [$send:ident] [$($wait:tt)*], $recv:ident, $share_out:expr) => {
        move |items| {
            let (sender, receiver) = $open;
            flow(
                $runtime,
                ($shape.0, items),
                (sender, $share_out(receiver)),
                |sender, share| async move {
                    for item in 0..share {
                        assert!(sender.$send(item)$($wait)*.is_ok());
                    }
                },
                |receiver| async move {
                    let (mut receivers, mut sum) = ([receiver], 0_u64);
                    // Some receivers need `&mut`, and some return an `Option`.
                    let receiver = &mut receivers[0];
                    while let Some(item) = receiver.$recv().await.into_iter().next() {
                        sum += item;
                    }
                    sum
                },
            )
        }
    };
}

fn sole<R>(receiver: R) -> Vec<R> {
    vec![receiver]
}

fn contenders(runtime: &Runtime, shape: Shape, capacity: usize) -> Vec<Contender<'_>> {
    let mut contenders = vec![
        ours(
            "channel",
            through!(
                runtime,
                shape,
                queue_blocking::channel::bounded::<u64>(capacity),
                send_async,
                recv_async
            ),
        ),
        peer(
            "async-channel",
            through!(runtime, shape, async_channel::bounded::<u64>(capacity), send, recv),
        ),
        peer(
            "crossfire",
            through!(runtime, shape, crossfire::mpmc::bounded_async::<u64>(capacity), send, recv),
        ),
        peer("kanal", through!(runtime, shape, kanal::bounded_async::<u64>(capacity), send, recv)),
        peer(
            "flume",
            through!(runtime, shape, flume::bounded::<u64>(capacity), send_async, recv_async),
        ),
    ];
    if shape.1 == 1 {
        let mpsc =
            through!(runtime, shape, tokio::sync::mpsc::channel::<u64>(capacity), send, recv, sole);
        let tachyonix =
            through!(runtime, shape, tachyonix::channel::<u64>(capacity), send, recv, sole);
        contenders.extend([peer("tokio", mpsc), peer("tachyonix", tachyonix)]);
    }
    contenders
}

/// Each of queue-compat's modules, and its original.
fn drop_ins(
    runtime: &Runtime,
    shape: Shape,
    capacity: Option<usize>,
) -> [(&'static str, Vec<Contender<'_>>); 3] {
    use queue_compat::tokio::mpsc as our_mpsc;
    use queue_compat::{async_channel as our_async_channel, flume as our_flume};
    use tokio::sync::mpsc;

    macro_rules! mpmc {
        ($role:ident, $name:literal, $module:ident, $send:ident, $recv:ident) => {{
            let open = move || capacity.map_or_else($module::unbounded, $module::bounded::<u64>);
            $role($name, through!(runtime, shape, open(), $send, $recv))
        }};
    }
    macro_rules! mpsc {
        ($role:ident, $name:literal, $module:ident) => {
            match capacity {
                Some(bound) => $role($name, through!(runtime, shape, $module::channel::<u64>(bound), send, recv, sole)),
                None => $role($name, through!(runtime, shape, $module::unbounded_channel::<u64>(), now send, recv, sole)),
            }
        };
    }
    let flume = vec![
        mpmc!(ours, "drop-in", our_flume, send_async, recv_async),
        mpmc!(peer, "flume", flume, send_async, recv_async),
    ];
    let async_channel = vec![
        mpmc!(ours, "drop-in", our_async_channel, send, recv),
        mpmc!(peer, "async-channel", async_channel, send, recv),
    ];
    let tokio = vec![mpsc!(ours, "drop-in", our_mpsc), mpsc!(peer, "tokio", mpsc)];
    [("tokio", tokio), ("flume", flume), ("async-channel", async_channel)]
}

pub fn schedulers() -> [(&'static str, Runtime); 2] {
    [("multi", Runtime::new().unwrap()), ("single", Builder::new_current_thread().build().unwrap())]
}

pub fn run(harness: &mut Harness) {
    for (scheduler, runtime) in &schedulers() {
        for capacity in [CAPACITY, 1024] {
            for shape in SHAPES {
                let name = format!("async/{scheduler}/cap{capacity}/{shape}");
                harness.row(&name, Work::millis(25), contenders(runtime, shape, capacity));
            }
        }
        for capacity in [Some(1), Some(CAPACITY), None] {
            let bound = capacity.map_or("unbounded".into(), |capacity| format!("cap{capacity}"));
            for (senders, work) in DROP_IN_SENDERS {
                let shape = Shape(senders, 1);
                for (library, contenders) in drop_ins(runtime, shape, capacity) {
                    let name = format!("drop-in/{library}/{scheduler}/{bound}/{shape}");
                    harness.row(&name, work, contenders);
                }
            }
        }
        for tasks in [10, 1000, 10_000] {
            for shape in [Shape(tasks, 1), Shape(1, tasks)] {
                // At capacity 1 nearly every item waits, and costs a wake-up.
                for capacity in [1, CAPACITY] {
                    let name = format!("crowd/{scheduler}/cap{capacity}/{shape}");
                    let work = Work::Operations(30_000);
                    harness.row(&name, work, contenders(runtime, shape, capacity));
                }
            }
        }
    }
}
