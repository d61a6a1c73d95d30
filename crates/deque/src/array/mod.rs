mod edit;
mod ends;
mod growing;
#[cfg(feature = "std")]
mod io;
mod memory;
mod order;
mod ranges;

pub use ranges::DrainRange;

use alloc::vec::Vec;
use core::slice;
use growing::Growing;
use queue_ring::internal::{Circular, Halves};

/// A double-ended queue over a circular array, either bounded exactly or growing by doubling.
///
/// It has the methods of std's `VecDeque`. One that would take a bounded deque past its bound
/// panics before it changes anything.
///
/// | Operation | Cost |
/// |---|---|
/// | push, pop and peek at either end, `get` | O(1); a push that grows the array is O(n) |
/// | `swap`, `swap_remove_front`, `swap_remove_back`, `range` | O(1) |
/// | `insert`, `remove`, `rotate_left`, `rotate_right` | O(distance to the nearer end) |
/// | `drain_range`, `truncate` | the same, and the drops |
/// | `append`, `split_off`, `resize` | O(the items added or moved) |
/// | `binary_search`, `partition_point` | O(log n) |
/// | `push_slice`, `pop_slice` | at most two block copies |
/// | `contains`, `remove_item`, `retain`, `make_contiguous` | O(n) |
/// | memory | `size_of::<T>()` a slot; a bounded deque allocates once |
///
/// ```
/// use queue_deque::ArrayDeque;
///
/// let mut line = ArrayDeque::from([3, 1]);
/// line.push_front(4);
/// line.insert(1, 2);
/// line.make_contiguous().sort();
/// assert_eq!((line.pop_front(), line.pop_back()), (Some(1), Some(4)));
/// ```
#[doc(alias = "VecDeque")]
pub struct ArrayDeque<T>(Growing<T>);

/// Iterates over an [`ArrayDeque`], front first. It has an exact size and runs from both ends.
pub type ArrayIter<'a, T> = Halves<slice::Iter<'a, T>>;

/// Like [`ArrayIter`], yielding `&mut T`.
pub type ArrayIterMut<'a, T> = Halves<slice::IterMut<'a, T>>;

impl<T> ArrayDeque<T> {
    /// An unbounded deque. It does not allocate until the first push.
    pub const fn new() -> Self {
        Self(Growing::unbounded(Circular::without_slots()))
    }

    /// An unbounded deque with memory for `items` already. For a limit, use
    /// [`bounded`](Self::bounded).
    pub fn with_capacity(items: usize) -> Self {
        Vec::with_capacity(items).into()
    }

    /// Moves the items into one slice, front first, and returns it.
    pub fn make_contiguous(&mut self) -> &mut [T] {
        self.0.make_contiguous()
    }
}

/// Takes over the vector's buffer, in O(1). The deque is unbounded.
impl<T> From<Vec<T>> for ArrayDeque<T> {
    fn from(items: Vec<T>) -> Self {
        Self(Growing::unbounded(Circular::from_vec(items)))
    }
}

/// Takes over the deque's buffer. O(1) if the items start at its beginning, and otherwise O(n).
impl<T> From<ArrayDeque<T>> for Vec<T> {
    fn from(deque: ArrayDeque<T>) -> Self {
        deque.0.into_array().into_vec()
    }
}

impl<T, const N: usize> From<[T; N]> for ArrayDeque<T> {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

impl<T> FromIterator<T> for ArrayDeque<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<T> Default for ArrayDeque<T> {
    fn default() -> Self {
        Self::new()
    }
}

queue_ring::__array_methods!(ArrayDeque, Growing<T>, ArrayIter, ArrayIterMut);
