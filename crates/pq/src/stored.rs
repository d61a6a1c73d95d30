//! Storing a priority queue. Ties are written in the order in which they leave, and reading builds
//! the structure afresh, so that it need not trust the input's order.

use crate::store::Storage;

queue_core::__stored_format!();
queue_core::__as_sequence!("Heap");

pub(crate) fn serialize<T: Serialize, Q: Storage<T>, S: Serializer>(
    store: &Q,
    bound: Option<usize>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let room = (bound, Q::SLOT_BYTES);
    if (0..store.len()).is_sorted_by_key(|position| store.tie_rank(position)) {
        return write(serializer, room, store.iter());
    }
    write(serializer, room, by_tie_rank(store))
}

pub(crate) fn by_tie_rank<T>(store: &impl Storage<T>) -> alloc::vec::IntoIter<&T> {
    let mut placed = Vec::from_iter(store.iter().enumerate());
    placed.sort_unstable_by_key(|(position, _)| store.tie_rank(*position));
    Vec::from_iter(placed.into_iter().map(|(_, item)| item)).into_iter()
}

/// `build` makes an unbounded queue, whose `store` shows what a slot takes.
pub(crate) fn deserialize<'de, T: Deserialize<'de>, Q, S: Storage<T>, D: Deserializer<'de>>(
    deserializer: D,
    _store: fn(&Q) -> &S,
    build: fn(Vec<T>) -> Q,
    set_bound: fn(&mut Q, usize) -> Result<(), crate::CapacityError>,
) -> Result<Q, D::Error> {
    let bounded = |bound, items| {
        let mut queue = build(items);
        set_bound(&mut queue, bound).map(|()| queue)
    };
    read(deserializer, S::SLOT_BYTES, Some(build), bounded)
}
