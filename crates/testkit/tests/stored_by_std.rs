//! Data that std's collections stored, and how it is told from our own.

use queue_deque::{ArrayDeque, LinkedDeque};
use queue_linked::LinkedQueue;
use queue_pq::{Heap, StableHeap};
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::collections::{BinaryHeap, LinkedList, VecDeque};

type Ambiguous = Option<Vec<u8>>;

/// serde buffers what is inside, and then calls every format human-readable.
#[derive(Serialize, Deserialize)]
#[serde(tag = "kind")]
enum Buffered<Q> {
    Only { queue: Q },
}

#[test]
fn a_sequence_that_looks_like_our_struct_is_two_items() {
    let items: [Ambiguous; 2] = [None, Some(vec![])];
    let direct: ArrayDeque<Ambiguous> = serde_json::from_str("[null,[]]").unwrap();
    let from_a_value = serde_json::from_value(json!([null, []])).unwrap();
    let Buffered::Only { queue } =
        serde_json::from_str(r#"{"kind":"Only","queue":[null,[]]}"#).unwrap();
    assert_eq!([direct, from_a_value, queue], [(); 3].map(|()| ArrayDeque::from(items.clone())));
}

#[test]
fn our_struct_in_messagepack_is_never_taken_for_a_sequence() {
    for original in
        [ArrayDeque::<Ambiguous>::new(), ArrayDeque::from([None]), ArrayDeque::bounded(3)]
    {
        let plain = rmp_serde::to_vec(&original).unwrap();
        let direct = rmp_serde::from_slice(&plain).unwrap();
        let readable = &mut rmp_serde::Deserializer::new(&plain[..]).with_human_readable();
        let buffered = rmp_serde::to_vec(&Buffered::Only { queue: &original }).unwrap();
        let Buffered::Only { queue } = rmp_serde::from_slice(&buffered).unwrap();
        for back in [direct, ArrayDeque::deserialize(readable).unwrap(), queue] {
            assert_eq!((back.capacity(), &back), (original.capacity(), &original));
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Before(VecDeque<u8>, LinkedList<u8>, VecDeque<u8>, BinaryHeap<u8>, Vec<u8>);

#[derive(Serialize, Deserialize)]
struct After(
    #[serde(with = "queue_deque::as_sequence")] ArrayDeque<u8>,
    #[serde(with = "queue_deque::as_sequence")] LinkedDeque<u8>,
    #[serde(with = "queue_linked::as_sequence")] LinkedQueue<u8>,
    #[serde(with = "queue_pq::as_sequence")] Heap<u8>,
    #[serde(with = "queue_pq::as_sequence")] StableHeap<u8>,
);

#[test]
fn as_sequence_reads_and_writes_stds_form_in_every_format() {
    let before = Before([3, 1].into(), [2].into(), [].into(), [9, 4].into(), vec![1, 5, 3]);
    let bytes = postcard::to_allocvec(&before).unwrap();
    assert_eq!(
        postcard::to_allocvec(&postcard::from_bytes::<After>(&bytes).unwrap()).unwrap(),
        bytes
    );
    let bytes = rmp_serde::to_vec(&before).unwrap();
    let mut after: After = rmp_serde::from_slice(&bytes).unwrap();
    assert_eq!(rmp_serde::to_vec(&after).unwrap(), bytes);
    assert_eq!(serde_json::to_value(&after).unwrap(), serde_json::to_value(&before).unwrap());
    after.3 = Heap::bounded(8);
    assert!(serde_json::to_string(&after).unwrap_err().to_string().contains("capacity of 8"));
}
