//! Our channel beside queues that allow only one producer and one consumer.

use super::kinds::{CrossfireSpsc, Kind, Ours, Sole};
use super::workloads::Stream;
use super::{PAIR, RUN, streaming};
use crate::harness::{Harness, ours, peer};
use std::cell::RefCell;
use std::hint::spin_loop;

/// It cannot sleep, so both ends spin.
struct Rtrb;

impl Kind<u64> for Rtrb {
    type Sender = Sole<RefCell<rtrb::Producer<u64>>>;
    type Receiver = Sole<RefCell<rtrb::Consumer<u64>>>;

    fn open(capacity: Option<usize>) -> (Self::Sender, Self::Receiver) {
        let (producer, consumer) = rtrb::RingBuffer::new(capacity.unwrap());
        (Sole(producer.into()), Sole(consumer.into()))
    }

    #[inline]
    fn send(sender: &Self::Sender, item: u64) {
        while sender.borrow_mut().push(item).is_err() {
            spin_loop();
        }
    }

    #[inline]
    fn recv(receiver: &Self::Receiver) -> Option<u64> {
        let mut receiver = receiver.borrow_mut();
        loop {
            match receiver.pop() {
                Ok(item) => return Some(item),
                Err(_) if receiver.is_abandoned() => return receiver.pop().ok(),
                Err(_) => spin_loop(),
            }
        }
    }
}

pub fn run(harness: &mut Harness) {
    for capacity in [1, 64, 1024] {
        let stream = Stream(PAIR, Some(capacity));
        let contenders = vec![
            ours("channel", streaming::<Ours>(stream)),
            peer("crossfire spsc", streaming::<CrossfireSpsc>(stream)),
            peer("rtrb", streaming::<Rtrb>(stream)),
        ];
        harness.row(&format!("floor/cap{capacity}/{PAIR}"), RUN, contenders);
    }
}
