//! An audio callback takes whole stereo frames from a ring, and reports events through a shared queue.
//!
//! A thread that wakes every millisecond stands in for the sound card. The decoder is an ordinary
//! thread: it sleeps while the ring is full, and stops once the player has gone.

use queue_realtime::{ConcurrentArrayQueue, spsc};
use std::thread;
use std::time::Duration;

const RATE: usize = 48_000;
const CHANNELS: usize = 2;

/// In frames, each of which has a sample for every channel.
const CALLBACK: usize = RATE / 1000;
const CHUNK: usize = 5 * CALLBACK;
const TONE: usize = RATE / 4;

/// In samples. It need not hold a whole number of frames.
const RING: usize = 4 * CHUNK * CHANNELS + 1;

#[derive(Debug, PartialEq)]
enum Event {
    Decoded { frames: usize },
    RanDry { frames: usize },
    Played { frames: usize },
}

struct Player<'a> {
    samples: spsc::Consumer<f32>,
    events: &'a ConcurrentArrayQueue<Event>,
    played: usize,
}

impl Player<'_> {
    /// The callback, which must not lock, allocate or wait. False at the end of the sound.
    fn fill(&mut self, output: &mut [f32]) -> bool {
        // Asked first, so that the pop sees the last frames.
        let is_decoded = self.samples.is_abandoned();
        // The decoder publishes whole frames, so this never ends inside one.
        let count = self.samples.pop_slice(output);
        output[count..].fill(0.0);
        self.played += count / CHANNELS;
        let missing = (output.len() - count) / CHANNELS;
        if missing > 0 && !is_decoded {
            // If nobody is reading the events, the oldest make way.
            self.events.force_push(Event::RanDry { frames: missing });
        }
        missing == 0 || !is_decoded
    }
}

/// A tone on the left channel, and silence on the right.
fn frame(nth: usize) -> [f32; CHANNELS] {
    let phase = nth as f32 * 440.0 * std::f32::consts::TAU / RATE as f32;
    [phase.sin(), 0.0]
}

/// Decodes straight into the ring, and returns how many frames.
fn decode(mut ring: spsc::Producer<f32>) -> usize {
    let mut decoded = 0;
    // A push does not ask whether the player is still there, and nobody else would make room.
    while decoded < TONE && !ring.is_abandoned() {
        let frames = CHUNK.min(TONE - decoded);
        let pushed = ring.push_with(frames * CHANNELS, |first, second| {
            let slots = first.iter_mut().chain(second);
            slots.zip((decoded..).flat_map(frame)).for_each(|(slot, sample)| *slot = sample);
            frames * CHANNELS
        });
        match pushed {
            Ok(_) => decoded += frames,
            // A wake-up would cost the callback a system call. So sleep while one chunk is played.
            Err(_) => thread::sleep(Duration::from_secs_f64(CHUNK as f64 / RATE as f64)),
        }
    }
    decoded
}

/// Plays until the sound ends, or the listener stops it after so many `callbacks`.
fn play(callbacks: usize, mut speaker: impl FnMut(&[f32]) + Send) -> Vec<Event> {
    let (ring, samples) = spsc::bounded(RING);
    let events = ConcurrentArrayQueue::bounded(64);
    let mut player = Player { samples, events: &events, played: 0 };
    thread::scope(|scope| {
        let decoder = scope.spawn(|| decode(ring));
        let sound_card = scope.spawn(move || {
            let mut output = [0.0; CALLBACK * CHANNELS];
            for _ in 0..callbacks {
                let goes_on = player.fill(&mut output);
                speaker(&output);
                if !goes_on {
                    break;
                }
                thread::sleep(Duration::from_millis(1));
            }
            player
        });
        // The player comes back, so that the ring is not freed on the real-time thread.
        let player = sound_card.join().unwrap();
        events.force_push(Event::Played { frames: player.played });
        drop(player);
        events.force_push(Event::Decoded { frames: decoder.join().unwrap() });
    });
    events.try_iter().collect()
}

fn main() {
    for (title, callbacks) in [("To the end", usize::MAX), ("Stopped after 50 ms", 50)] {
        println!("{title}:");
        for event in play(callbacks, |_| ()) {
            match event {
                Event::Decoded { frames } => println!("  decoded {frames} frames"),
                Event::RanDry { frames } => println!("  ran dry: {frames} frames of silence"),
                Event::Played { frames } => println!("  played {frames} frames"),
            }
        }
    }
}

#[test]
fn every_frame_is_played_and_the_channels_never_swap() {
    let right_is_silent = |output: &[f32]| assert!(output.chunks(2).all(|frame| frame[1] == 0.0));
    let events = testkit::within(move || play(usize::MAX, right_is_silent));
    assert!(events.ends_with(&[Event::Played { frames: TONE }, Event::Decoded { frames: TONE }]));
}

#[test]
fn the_decoder_stops_once_the_player_has_gone() {
    let events = testkit::within(|| play(3, |_| ()));
    assert!(matches!(events.last(), Some(Event::Decoded { frames }) if *frames < TONE));
}
