//! Shortest paths with an `IndexedHeap`: when a shorter way to a town turns up, its handle lowers
//! the entry that is already queued, so the heap never holds a town twice.
//!
//! ```text
//! cargo run -p queue-pq --example dijkstra
//! ```

use queue_pq::{Handle, IndexedHeap, Min};

const TOWNS: [&str; 6] = ["Ash", "Birch", "Cedar", "Damson", "Elm", "Fir"];

/// Two-way roads, and their lengths. None leads to Fir.
const ROADS: [(usize, usize, u32); 6] =
    [(0, 1, 12), (0, 2, 3), (2, 1, 4), (1, 3, 5), (2, 3, 16), (3, 4, 2)];

fn distances_from(start: usize) -> [Option<u32>; TOWNS.len()] {
    let mut distances = [None; TOWNS.len()];
    let mut handles: [Option<Handle>; TOWNS.len()] = [None; TOWNS.len()];
    let mut frontier = IndexedHeap::new_by(Min);
    handles[start] = Some(frontier.insert((0, start)));

    while let Some((distance, town)) = frontier.pop() {
        distances[town] = Some(distance);
        for (a, b, length) in ROADS.into_iter().filter(|road| road.0 == town || road.1 == town) {
            let (next, further) = (if a == town { b } else { a }, distance + length);
            match handles[next] {
                // The handle of a town that has been popped matches nothing, so this skips it.
                Some(handle) => _ = frontier.update(handle, |entry| entry.0 = further.min(entry.0)),
                None => handles[next] = Some(frontier.insert((further, next))),
            }
        }
    }
    distances
}

fn main() {
    for (town, distance) in TOWNS.iter().zip(distances_from(0)) {
        match distance {
            Some(distance) => println!("{town}: {distance} km from {}", TOWNS[0]),
            None => println!("{town}: no road from {}", TOWNS[0]),
        }
    }
}

#[test]
fn it_finds_the_detours_that_are_shorter() {
    assert_eq!(distances_from(0), [Some(0), Some(7), Some(3), Some(12), Some(14), None]);
}
