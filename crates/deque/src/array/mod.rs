mod ends;
mod growing;

use alloc::vec::Vec;
use core::ops::Range;
use core::{mem, slice};
use growing::Growing;
use queue_core::Full;
use queue_core::internal::{expect_index, refuse};
use queue_ring::internal::{Circular, Halves};

/// A double-ended queue over a circular array, either bounded exactly or growing by doubling.
///
/// | Operation | Cost |
/// |---|---|
/// | push, pop and peek at either end, `get` | O(1); a push that grows the array is O(n) |
/// | `insert`, `remove` | O(distance to the nearer end) |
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

    /// Makes sure that `additional` more items need no allocation. Does nothing if bounded.
    ///
    /// # Panics
    /// If the array would exceed `isize::MAX` bytes.
    pub fn reserve(&mut self, additional: usize) {
        self.0.reserve(additional);
    }

    /// Frees the slots that are not in use. Does nothing if bounded.
    pub fn shrink_to_fit(&mut self) {
        self.0.shrink_to(0);
    }

    /// Moves the items into one slice, front first, and returns it.
    pub fn make_contiguous(&mut self) -> &mut [T] {
        self.0.make_contiguous()
    }

    /// Adds an item so that it is at `index`.
    ///
    /// # Panics
    /// If `index` is beyond the length, or the deque is full.
    #[track_caller]
    pub fn insert(&mut self, index: usize, item: T) {
        if self.try_insert(index, item).is_err() {
            refuse();
        }
    }

    /// Adds an item so that it is at `index`, or hands it back if the deque is full.
    ///
    /// # Panics
    /// If `index` is beyond the length.
    #[track_caller]
    pub fn try_insert(&mut self, index: usize, item: T) -> Result<(), Full<T>> {
        let behind = expect_index(index, self.len(), self.len().checked_sub(index));
        if index < behind {
            self.try_push_front(item)?;
            self.send_first_to_back(0..index + 1);
        } else {
            self.try_push_back(item)?;
            self.bring_last_to_front(index..self.len());
        }
        Ok(())
    }

    /// Removes the item at `index`, if there is one.
    pub fn remove(&mut self, index: usize) -> Option<T> {
        (index < self.len()).then(|| self.0.open(index..index + 1).take_first())?
    }

    fn send_first_to_back(&mut self, range: Range<usize>) {
        let mut parts = self.0.section(range);
        parts.iter_mut().filter(|part| !part.is_empty()).for_each(|part| part.rotate_left(1));
        if let [[.., first], [.., second]] = parts {
            mem::swap(first, second);
        }
    }

    fn bring_last_to_front(&mut self, range: Range<usize>) {
        let mut parts = self.0.section(range);
        parts.iter_mut().filter(|part| !part.is_empty()).for_each(|part| part.rotate_right(1));
        if let [[first, ..], [second, ..]] = parts {
            mem::swap(first, second);
        }
    }
}

/// Takes over the vector's buffer, in O(1). The deque is unbounded.
impl<T> From<Vec<T>> for ArrayDeque<T> {
    fn from(items: Vec<T>) -> Self {
        Self(Growing::unbounded(Circular::from_vec(items)))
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
