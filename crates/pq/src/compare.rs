use core::cmp::Ordering;
use core::fmt;

/// A total order on items. A priority queue gives the greatest first.
///
/// Implement it for an order that needs a type with a name, or state of its own.
///
/// ```
/// use queue_pq::{Compare, Heap};
/// use std::cmp::Ordering;
///
/// struct ClosestTo(i32);
///
/// impl Compare<i32> for ClosestTo {
///     fn compare(&self, a: &i32, b: &i32) -> Ordering {
///         b.abs_diff(self.0).cmp(&a.abs_diff(self.0))
///     }
/// }
///
/// assert_eq!(Heap::from_vec_by(vec![1, 6, 20], ClosestTo(8)).pop(), Some(6));
/// ```
#[doc(alias = "Comparator")]
pub trait Compare<T> {
    /// `Greater` if `a` should leave before `b`.
    fn compare(&self, a: &T, b: &T) -> Ordering;

    /// Whether `a` should leave after `b`. Override it only to give the same answer faster.
    #[inline]
    fn less(&self, a: &T, b: &T) -> bool {
        self.compare(a, b).is_lt()
    }
}

/// The greatest item by [`Ord`] leaves first. The default.
///
/// ```
/// assert_eq!(queue_pq::Heap::from_vec_by(vec![1, 2], queue_pq::Max).pop(), Some(2));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Max;

/// The least item by [`Ord`] leaves first.
///
/// ```
/// assert_eq!(queue_pq::Heap::from_vec_by(vec![1, 2], queue_pq::Min).pop(), Some(1));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Min;

/// The item with the greatest key leaves first. Each comparison computes both keys.
///
/// The key cannot borrow from the item; for that, use [`ByFn`].
///
/// ```
/// use queue_pq::{ByKey, Heap};
///
/// let mut longest = Heap::from_vec_by(vec!["be", "bee", "b"], ByKey(|word: &&str| word.len()));
/// assert_eq!(longest.pop(), Some("bee"));
/// ```
#[derive(Clone, Copy)]
pub struct ByKey<F>(pub F);

/// The item that the closure calls greatest leaves first.
///
/// ```
/// use queue_pq::{ByFn, Heap};
///
/// let mut least = Heap::from_vec_by(vec![0.5, -1.0], ByFn(|a: &f32, b: &f32| b.total_cmp(a)));
/// assert_eq!(least.pop(), Some(-1.0));
/// ```
#[derive(Clone, Copy)]
pub struct ByFn<F>(pub F);

impl<T: Ord> Compare<T> for Max {
    #[inline]
    fn compare(&self, a: &T, b: &T) -> Ordering {
        a.cmp(b)
    }

    #[inline]
    fn less(&self, a: &T, b: &T) -> bool {
        a < b
    }
}

impl<T: Ord> Compare<T> for Min {
    #[inline]
    fn compare(&self, a: &T, b: &T) -> Ordering {
        b.cmp(a)
    }

    #[inline]
    fn less(&self, a: &T, b: &T) -> bool {
        b < a
    }
}

impl<T, K: Ord, F: Fn(&T) -> K> Compare<T> for ByKey<F> {
    #[inline]
    fn compare(&self, a: &T, b: &T) -> Ordering {
        self.0(a).cmp(&self.0(b))
    }

    #[inline]
    fn less(&self, a: &T, b: &T) -> bool {
        self.0(a) < self.0(b)
    }
}

impl<T, F: Fn(&T, &T) -> Ordering> Compare<T> for ByFn<F> {
    #[inline]
    fn compare(&self, a: &T, b: &T) -> Ordering {
        self.0(a, b)
    }
}

impl<F> fmt::Debug for ByKey<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ByKey(..)")
    }
}

impl<F> fmt::Debug for ByFn<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ByFn(..)")
    }
}
