//! A timer interrupt and the main loop share both queues, and check that nothing is lost or reordered.
//!
//! It has no allocator. `cargo xtask targets firmware` runs it on an emulated Cortex-M3, and the job
//! `cortex-m0` runs its ring on one of those. On a desktop a thread stands in for the interrupt.
#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg_attr(target_os = "none", path = "cortex_m.rs")]
#[cfg_attr(not(target_os = "none"), path = "desktop.rs")]
mod board;

use queue_static::{Consumer, Producer, StaticRing};

/// How many items each sender numbers, from 0.
const COUNT: u32 = 6000;

/// The interrupt sends frames of three samples. Ten slots hold no whole number of those.
fn pass_frames(mut producer: Producer<'_, u32>, mut consumer: Consumer<'_, u32>) {
    let mut next = 0;
    let on_tick = || {
        if next < COUNT && producer.try_push_slice(&[next, next + 1, next + 2]).is_ok() {
            next += 3;
        }
    };
    board::with_timer(on_tick, || {
        for first in (0..COUNT).step_by(3) {
            let mut frame = [0; 3];
            while !consumer.try_pop_slice(&mut frame) {
                assert!(consumer.len() % 3 == 0, "half a frame");
                board::idle();
            }
            assert!(frame == [first, first + 1, first + 2], "a frame is out of order");
        }
    });
    board::print("ring: every frame came whole and in order\n");
}

#[cfg(not(target_has_atomic = "32"))]
fn main() {
    let mut samples = StaticRing::<u32, 10>::new();
    let (producer, consumer) = samples.split();
    pass_frames(producer, consumer);
}

#[cfg(target_has_atomic = "32")]
fn main() {
    static SAMPLES: StaticRing<u32, 10> = StaticRing::new();

    let (producer, consumer) = SAMPLES.try_split().expect("this is the first split");
    pass_frames(producer, consumer);
    events::pass();
}

/// The interrupt and the main loop both push and both pop, so each kind of call gets interrupted.
#[cfg(target_has_atomic = "32")]
mod events {
    use super::{COUNT, board};
    use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
    use queue_static::StaticArrayQueue;

    /// Each holds its sender, and that sender's number for it.
    static EVENTS: StaticArrayQueue<(usize, u32), 5> = StaticArrayQueue::new();
    static TICKS_SENT: AtomicU32 = AtomicU32::new(0);

    const MAIN_LOOP: usize = 0;
    const INTERRUPT: usize = 1;

    #[derive(Default)]
    struct Party {
        sent: u32,
        /// For each sender, the least number that may still come.
        awaited: [u32; 2],
        /// Of the numbers that it has received, each plus one.
        sum: u64,
    }

    impl Party {
        fn send(&mut self, name: usize) {
            self.sent += u32::from(EVENTS.try_push((name, self.sent)).is_ok());
        }

        fn receive(&mut self) {
            let Some((sender, number)) = EVENTS.pop() else { return };
            assert!(number >= self.awaited[sender], "an event is out of order");
            self.awaited[sender] = number + 1;
            self.sum += u64::from(number) + 1;
        }

        fn sum_sent(&self) -> u64 {
            u64::from(self.sent) * (u64::from(self.sent) + 1) / 2
        }
    }

    pub fn pass() {
        let (mut main_loop, mut interrupt) = (Party::default(), Party::default());
        let on_tick = || {
            interrupt.receive();
            interrupt.send(INTERRUPT);
            TICKS_SENT.store(interrupt.sent, Relaxed);
        };
        board::with_timer(on_tick, || {
            while TICKS_SENT.load(Relaxed) < COUNT {
                main_loop.send(MAIN_LOOP);
                main_loop.receive();
                board::idle();
            }
        });
        while !EVENTS.is_empty() {
            main_loop.receive();
        }
        let sent = main_loop.sum_sent() + interrupt.sum_sent();
        assert!(main_loop.sum + interrupt.sum == sent, "an event was lost or doubled");
        board::print("array: every event came once and in order\n");
    }
}

#[test]
fn nothing_is_lost_or_reordered() {
    testkit::within(main);
}
