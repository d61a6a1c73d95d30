//! The rows for channels between tasks, on both of tokio's schedulers.

use crate::harness::{Contender, Harness, Work, nanos_each, ours, peer};
use crate::payload::sum_below;
use crate::threads::{SHAPES, Shape};
use std::time::Instant;
use tokio::runtime::{Builder, Runtime};

const CAPACITY: usize = 64;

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

fn contenders(runtime: &Runtime, shape: Shape, capacity: usize) -> Vec<Contender<'_>> {
    let Shape(producers, consumers) = shape;
    macro_rules! through {
        ($open:expr, $send:ident, $recv:ident, $share_out:expr) => {
            move |items| {
                let (sender, receiver) = $open(capacity);
                let ends = (sender, $share_out(receiver));
                flow(
                    runtime,
                    (producers, items),
                    ends,
                    |sender, share| async move {
                        for item in 0..share {
                            assert!(sender.$send(item).await.is_ok());
                        }
                    },
                    |receiver| async move {
                        let (mut receivers, mut sum) = ([receiver], 0);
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
        ($open:expr, $send:ident, $recv:ident) => {
            through!($open, $send, $recv, |receiver| vec![receiver; consumers])
        };
    }
    let mut contenders = vec![
        ours("channel", through!(queue_blocking::channel::bounded::<u64>, send_async, recv_async)),
        peer("async-channel", through!(async_channel::bounded::<u64>, send, recv)),
        peer("crossfire", through!(crossfire::mpmc::bounded_async::<u64>, send, recv)),
        peer("kanal", through!(kanal::bounded_async::<u64>, send, recv)),
        peer("flume", through!(flume::bounded::<u64>, send_async, recv_async)),
    ];
    if consumers == 1 {
        let mpsc = through!(tokio::sync::mpsc::channel::<u64>, send, recv, |sole| vec![sole]);
        contenders.push(peer("tokio", mpsc));
    }
    contenders
}

pub fn run(harness: &mut Harness) {
    let multi = &Runtime::new().unwrap();
    let single = &Builder::new_current_thread().build().unwrap();
    for (scheduler, runtime) in [("multi", multi), ("single", single)] {
        for capacity in [CAPACITY, 1024] {
            for shape in SHAPES {
                let name = format!("async/{scheduler}/cap{capacity}/{shape}");
                harness.row(&name, Work::millis(25), contenders(runtime, shape, capacity));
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
