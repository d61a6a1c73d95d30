//! What the linked queue and deque add.

use crate::Subject;
use crate::queue::Step;
use testkit::{Item, Reference, measure, panics};

pub const STEPS: &[Step] = &[append];

fn append(queue: &mut Subject<Item>, reference: &mut Reference, count: u32) {
    let items = Vec::from_iter((0..count % 5).map(|key| reference.item(key)));
    let mut other = Subject::from(items.clone());
    let fits = reference.bound.is_none_or(|bound| reference.items.len() + items.len() <= bound);
    assert_eq!(queue.try_append(&mut other).is_ok(), fits);
    reference.items.extend(items.iter().filter(|_| fits));
    other.push(reference.item(0));
    assert_eq!(other.into_iter().count(), if fits { 1 } else { items.len() + 1 });
}

#[test]
fn an_append_that_does_not_fit_panics_and_moves_nothing() {
    let (mut small, mut other) = (Subject::bounded(1), Subject::from([1, 2]));
    assert!(panics(|| small.append(&mut other)));
    assert_eq!((small.len(), other.len()), (0, 2));
}

#[test]
fn memory_comes_back_after_a_burst() {
    let mut queue = Subject::default();
    let usage = measure(|| {
        queue.extend(0..1_000_000_u64);
        while queue.pop().is_some() {}
    });
    assert!(
        usage.peak as usize >= 1_000_000 * size_of::<(u64, usize)>() && usage.held < 64 << 10,
        "{usage:?}"
    );
    assert!(measure(|| drop(queue)).held <= -usage.held);
}

#[test]
fn a_million_nodes_drop_on_a_small_stack() {
    let marker = std::sync::Arc::new(());
    let queue = Subject::from_iter(std::iter::repeat_n(marker.clone(), 1_000_000));
    let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(|| drop(queue));
    thread.unwrap().join().unwrap();
    assert_eq!(std::sync::Arc::strong_count(&marker), 1);
}
