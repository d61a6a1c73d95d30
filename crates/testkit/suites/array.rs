//! What the rings and `ArrayDeque` add.

use crate::Subject;
use crate::queue::Step;
use queue_core::CapacityError;
use testkit::{Item, Reference, ids, measure, panic_message};

pub const STEPS: &[Step] = &[push_slice, pop_slice, index];

fn push_slice(queue: &mut Subject<Item>, reference: &mut Reference, count: u32) {
    let items = Vec::from_iter((0..count).map(|key| reference.item(key)));
    assert_eq!(
        queue.push_slice(&items),
        items.iter().filter(|item| reference.push(**item)).count()
    );
}

fn pop_slice(queue: &mut Subject<Item>, reference: &mut Reference, count: u32) {
    let mut out = vec![reference.item(0); count as usize];
    let expected = ids(reference.items.drain(..out.len().min(reference.items.len())));
    let popped = queue.pop_slice(&mut out);
    assert_eq!(ids(&out[..popped]), expected);
}

fn index(queue: &mut Subject<Item>, reference: &mut Reference, index: u32) {
    let (index, items) = (index as usize, &mut reference.items);
    assert_eq!(ids(queue.get(index)), ids(items.get(index)));
    assert!(queue.get(usize::MAX).is_none());
    if let Some(item) = items.get_mut(index) {
        item.key += 1;
        queue[index].key = queue[index].key.wrapping_add(1);
    }
    let (first, second) = queue.as_slices();
    assert_eq!(ids([first, second].concat()), ids(&*items));
    assert!(!first.is_empty() || second.is_empty());
    assert_eq!(ids(queue.iter().skip(index).rev()), ids(items.iter().skip(index).rev()));
    assert_eq!(ids(queue.iter().step_by(index + 1)), ids(items.iter().step_by(index + 1)));
}

#[test]
fn a_slot_costs_only_its_item() {
    let held = |capacity| {
        let mut queue = None;
        measure(|| queue = Some(Subject::<[u8; 3]>::bounded(capacity))).held
    };
    assert_eq!(held(1024) - held(1), 3 * 1023);
    assert!(held(1) <= 6);
}

#[test]
fn memory_that_cannot_be_had_is_an_error() {
    // Four quarters of the address space cannot all be had, though with 32 bits the first can.
    let [.., refused] = [(); 4].map(|()| Subject::<u8>::try_bounded(1 << (usize::BITS - 2)));
    assert_eq!(refused.unwrap_err(), CapacityError::TooLarge);
}

#[test]
fn an_index_out_of_range_is_named() {
    let queue = Subject::<u8>::bounded(4);
    assert!(panic_message(|| queue[2]).contains("index 2"));
}
