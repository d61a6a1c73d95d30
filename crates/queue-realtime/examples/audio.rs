//! An audio callback takes samples from a ring, and reports events through a shared queue.
//!
//! A thread that wakes every millisecond stands in for the sound card.

use queue_realtime::{ConcurrentArrayQueue, spsc};
use std::thread;
use std::time::Duration;

const RATE: usize = 48_000;
const BLOCK: usize = RATE / 1000;
const TONE: usize = RATE / 4;

#[derive(Debug, PartialEq)]
enum Event {
    Decoded { samples: usize },
    RanDry { missing: usize },
    Played { samples: usize },
}

struct Player<'a> {
    samples: spsc::Consumer<f32>,
    events: &'a ConcurrentArrayQueue<Event>,
    played: usize,
}

impl Player<'_> {
    /// The callback, which must not lock, allocate or wait. False at the end of the sound.
    fn fill(&mut self, output: &mut [f32]) -> bool {
        // Asked first, so that the pop sees the last samples.
        let is_decoded = self.samples.is_abandoned();
        let count = self.samples.pop_slice(output);
        output[count..].fill(0.0);
        self.played += count;
        // If nobody is reading the events, the oldest make way.
        match output.len() - count {
            0 => {}
            missing if !is_decoded => _ = self.events.force_push(Event::RanDry { missing }),
            _ => {
                self.events.force_push(Event::Played { samples: self.played });
                return false;
            }
        }
        true
    }
}

/// An ordinary thread, which may allocate and sleep.
fn decode(mut ring: spsc::Producer<f32>, events: &ConcurrentArrayQueue<Event>) {
    let phase = |n| n as f32 * 440.0 * std::f32::consts::TAU / RATE as f32;
    let tone = Vec::from_iter((0..TONE).map(|n| phase(n).sin()));
    let mut left = &tone[..];
    while !left.is_empty() {
        left = &left[ring.push_slice(left)..];
        thread::sleep(Duration::from_millis(5));
    }
    events.force_push(Event::Decoded { samples: tone.len() });
}

fn play() -> Vec<Event> {
    let (ring, samples) = spsc::bounded(20 * BLOCK);
    let events = ConcurrentArrayQueue::bounded(64);
    // It outlives the callback's thread, so that the ring is not freed there.
    let mut player = Player { samples, events: &events, played: 0 };
    thread::scope(|scope| {
        scope.spawn(|| decode(ring, &events));
        scope.spawn(|| {
            while player.fill(&mut [0.0; BLOCK]) {
                thread::sleep(Duration::from_millis(1));
            }
        });
    });
    events.try_iter().collect()
}

fn main() {
    for event in play() {
        match event {
            Event::Decoded { samples } => println!("decoded {samples} samples"),
            Event::RanDry { missing } => println!("ran dry: {missing} samples of silence"),
            Event::Played { samples } => println!("played {samples} samples"),
        }
    }
}

#[test]
fn every_sample_is_played() {
    assert_eq!(testkit::within(play).last(), Some(&Event::Played { samples: TONE }));
}
