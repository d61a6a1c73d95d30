//! The stored format, for every type that has it.

use queue_core::Queue;
use queue_deque::{ArrayDeque, LinkedDeque};
use queue_linked::LinkedQueue;
use queue_pq::{Compare, Heap, MinMaxHeap, QuickHeap, SortedQueue, StableHeap, UnsortedQueue};
use queue_ring::{MaskedQueue, RingQueue, SpareSlotQueue};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::cmp::Ordering;
use std::{fs, iter};
use testkit::{Order, for_random_scripts, measure, within};

#[global_allocator]
static ALLOCATOR: testkit::CountingAllocator = testkit::CountingAllocator;

/// Numbers with the same tens are ties.
#[derive(Clone, Default)]
struct Tens;

impl<T: Copy + Into<u64>> Compare<T> for Tens {
    fn compare(&self, a: &T, b: &T) -> Ordering {
        ((*a).into() / 10).cmp(&((*b).into() / 10))
    }
}

trait Stored: Queue<Item = u64> + Serialize + DeserializeOwned + Clone {}

impl<Q: Queue<Item = u64> + Serialize + DeserializeOwned + Clone> Stored for Q {}

/// The bound and the items as they leave, less what `order` does not promise.
fn contents(mut queue: impl Stored, order: Order) -> (Option<usize>, Vec<u64>) {
    let mut items = Vec::from_iter(iter::from_fn(|| queue.pop()));
    if order == Order::Greatest {
        items.chunk_by_mut(|a, b| a / 10 == b / 10).for_each(<[_]>::sort_unstable);
    }
    (queue.capacity(), items)
}

fn reads_its_samples<Q: Stored>(name: &str, order: Order) {
    let sample = |format| {
        fs::read(format!("{}/samples/{name}.{format}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let items = match order {
        Order::Fifo => vec![12, 300, 11, 45, 13],
        Order::Greatest => vec![300, 45, 11, 12, 13],
        Order::GreatestStable => vec![300, 45, 12, 11, 13],
    };
    let text: Q = serde_json::from_slice(&sample("json")).unwrap();
    let binary: Q = postcard::from_bytes(&sample("postcard")).unwrap();
    for queue in [text, binary] {
        assert_eq!(contents(queue, order), (Some(8), items.clone()));
    }
}

fn survives_round_trips<Q: Stored>(order: Order, grows: bool) {
    for capacity in ["1", "16", "null"].into_iter().take(2 + usize::from(grows)) {
        for_random_scripts(|script| {
            let empty = format!(r#"{{"capacity":{capacity},"items":[]}}"#);
            let mut queue: Q = serde_json::from_str(&empty).unwrap();
            assert_eq!(serde_json::to_string(&queue).unwrap(), empty);
            for &(operation, key) in script {
                match operation % 3 {
                    0 => drop(queue.pop()),
                    _ => drop(queue.try_push(key.into())),
                }
            }
            let text: Q = serde_json::from_str(&serde_json::to_string(&queue).unwrap()).unwrap();
            let binary: Q = postcard::from_bytes(&postcard::to_allocvec(&queue).unwrap()).unwrap();
            // A later tie must still leave later.
            let [original, text, binary] = [queue, text, binary].map(|mut queue| {
                _ = queue.try_push(15);
                contents(queue, order)
            });
            assert_eq!((&text, &binary), (&original, &original));
        });
    }
}

fn refuses_bad_input<Q: Stored>(grows: bool, reserves: bool) {
    let mut cases = vec![
        (r#"{"capacity":2,"items":[1,2,3,"never read"]}"#, "too many items"),
        (r#"{"items":[1,2,3],"capacity":2}"#, "too many items"),
        (r#"{"capacity":0,"items":[]}"#, "capacity is zero"),
        (r#"{"capacity":18446744073709551615,"items":[]}"#, "too large"),
        (r#"{"capacity":4611686018427387904,"items":[]}"#, "too large"),
        (r#"{"capacity":-1,"items":[]}"#, "invalid value"),
        (r#"{"capacity":2}"#, "missing field `items`"),
        (r#"{"capacity":2,"items":[],"items":[1]}"#, "duplicate field `items`"),
        (r#"{"capacty":2,"items":[]}"#, "unknown field `capacty`"),
        (r#"[2,[1,2,3]]"#, if grows { "invalid type" } else { "too many items" }),
    ];
    cases.extend(reserves.then_some((r#"{"capacity":67108864,"items":[]}"#, "256 MiB")));
    cases.extend((!grows).then_some((r#"{"capacity":null,"items":[]}"#, "a ring needs one")));
    cases.extend((!grows).then_some(("[2]", "invalid length 1")));
    let usage = measure(|| {
        for (text, expected) in cases {
            let error = serde_json::from_str::<Q>(text).err().expect(text).to_string();
            assert!(error.contains(expected), "{text}: {error}");
        }
        for lie in [(None, u64::MAX), (Some(8), u64::MAX), (None, 1 << 30), (Some(u64::MAX), 0)] {
            let bytes = postcard::to_allocvec(&(lie, 1_u64, 2_u64)).unwrap();
            assert!(postcard::from_bytes::<Q>(&bytes).is_err(), "{lie:?}");
        }
    });
    assert!(usage.peak < 4096, "{usage:?}");
}

fn reads_what_std_stored<Q: Stored>(order: Order) {
    let [bare, ours] = ["[30,10,20]", r#"{"items":[30,10,20]}"#].map(serde_json::from_str::<Q>);
    assert_eq!(contents(bare.unwrap(), order), contents(ours.unwrap(), order));
}

/// A stored bound takes no memory until pushes need it, and is then exact.
fn memory_follows_the_input<Q: Stored>() {
    let text = format!("[{}]", [r#"{"capacity":8388608,"items":[7]}"#; 160].join(","));
    let usage =
        measure(|| assert_eq!(serde_json::from_str::<ArrayDeque<Q>>(&text).unwrap().len(), 160));
    assert!(usage.peak < 32 * text.len() as isize, "{usage:?}");
    let mut queue: Q = serde_json::from_str(r#"{"capacity":256,"items":[990,980,970]}"#).unwrap();
    assert_eq!((queue.pop(), queue.is_full()), (Some(990), false));
    let mut twin = queue.clone();
    for queue in [&mut queue, &mut twin] {
        assert_eq!(iter::repeat(5).take_while(|item| queue.try_push(*item).is_ok()).count(), 254);
        assert_eq!([(); 3].map(|()| queue.pop().unwrap()), [980, 970, 5]);
    }
}

#[test]
fn every_way_of_adding_to_a_stored_deque_or_ring_reaches_its_bound() {
    let text = r#"{"capacity":100,"items":[1]}"#;
    let ways: [fn(&mut ArrayDeque<u8>); 5] = [
        |deque| _ = deque.push_slice(&[0; 200]),
        |deque| deque.resize(100, 0),
        |deque| deque.append(&mut vec![0; 99].into()),
        |deque| (0..99).for_each(|_| deque.insert(0, 0)),
        |deque| (deque.try_reserve(100).unwrap_err(), deque.extend([0; 99])).1,
    ];
    for fill in ways {
        let mut deque = serde_json::from_str(text).unwrap();
        fill(&mut deque);
        assert!(deque.is_full() && deque.len() == 100 && deque.try_push_front(0).is_err());
    }
    let mut ring: SpareSlotQueue<u8> = serde_json::from_str(text).unwrap();
    assert_eq!((ring.force_push(2), ring.push_slice(&[0; 200])), (None, 98));
}

macro_rules! formats {
    ($($name:ident: $queue:ty, $order:ident, grows: $grows:literal, reserves: $reserves:literal;)+) => {$(
        #[test]
        fn $name() {
            reads_its_samples::<$queue>(stringify!($name), Order::$order);
            survives_round_trips::<$queue>(Order::$order, $grows);
            refuses_bad_input::<$queue>($grows, $reserves);
            memory_follows_the_input::<$queue>();
            if $grows {
                reads_what_std_stored::<$queue>(Order::$order);
            }
        }
    )+};
}

formats! {
    ring_queue: RingQueue<u64>, Fifo, grows: false, reserves: true;
    spare_slot_queue: SpareSlotQueue<u64>, Fifo, grows: false, reserves: true;
    masked_queue: MaskedQueue<u64>, Fifo, grows: false, reserves: true;
    linked_queue: LinkedQueue<u64>, Fifo, grows: true, reserves: false;
    array_deque: ArrayDeque<u64>, Fifo, grows: true, reserves: true;
    linked_deque: LinkedDeque<u64>, Fifo, grows: true, reserves: false;
    heap: Heap<u64, Tens>, Greatest, grows: true, reserves: true;
    quick_heap: QuickHeap<u64, Tens>, Greatest, grows: true, reserves: true;
    min_max_heap: MinMaxHeap<u64, Tens>, Greatest, grows: true, reserves: true;
    stable_heap: StableHeap<u64, Tens>, GreatestStable, grows: true, reserves: true;
    sorted_queue: SortedQueue<u64, Tens>, GreatestStable, grows: true, reserves: true;
    unsorted_queue: UnsortedQueue<u64, Tens>, GreatestStable, grows: true, reserves: true;
}

#[test]
fn a_false_length_of_zero_sized_items_ends() {
    within(|| {
        let bytes = postcard::to_allocvec(&(None::<u64>, u32::MAX)).unwrap();
        let usage = measure(|| assert!(postcard::from_bytes::<LinkedDeque<()>>(&bytes).is_err()));
        assert_eq!(usage.peak, 0);
    });
}

#[test]
fn nothing_is_written_that_could_not_be_read() {
    let refusal = |result: serde_json::Result<String>| result.unwrap_err().to_string();
    assert!(refusal(serde_json::to_string(&RingQueue::<u64>::bounded(1 << 26))).contains("MiB"));
    let units = ArrayDeque::from(vec![(); 1 << 21]);
    assert!(refusal(serde_json::to_string(&units)).contains("too many items"));
}

#[test]
fn a_masked_queue_still_needs_a_power_of_two() {
    let error =
        serde_json::from_str::<MaskedQueue<u8>>(r#"{"capacity":3,"items":[]}"#).unwrap_err();
    assert!(error.to_string().contains("power of two"));
}
