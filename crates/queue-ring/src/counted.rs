use crate::array::{Bounded, Counted};
use crate::{Iter, IterMut};

/// A FIFO queue over a fixed array that counts its items. The ring to reach for.
///
/// | Operation | Cost |
/// |---|---|
/// | push, pop, peek, `get` | O(1), with no division |
/// | `push_slice`, `pop_slice` | at most two block copies |
/// | `contains`, `remove_item` | O(the item's position) |
/// | `retain`, `clone` | O(n) |
/// | memory | `capacity` slots of `size_of::<T>()`, allocated once |
///
/// ```
/// use queue_ring::RingQueue;
///
/// let mut last_three = RingQueue::bounded(3);
/// for reading in 1..=5 {
///     last_three.force_push(reading);
/// }
/// assert!(last_three.iter().eq(&[3, 4, 5]));
/// ```
///
/// It is `Send` and `Sync` exactly when `T` is:
///
/// ```compile_fail,E0277
/// fn send(_: impl Send) {}
/// send(queue_ring::RingQueue::<std::rc::Rc<u8>>::bounded(1));
/// ```
pub struct RingQueue<T>(Bounded<T, Counted>);

crate::__array_methods!(RingQueue, Bounded<T, Counted>, Iter, IterMut);
