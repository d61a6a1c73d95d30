//! Changes to the middle of the deque, and to many items at once.

use super::ArrayDeque;
use core::ops::Range;
use core::{iter, mem};
use queue_core::Full;
use queue_core::internal::{expect_index, refuse};

impl<T> ArrayDeque<T> {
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
        if index < self.count_from(index) {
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

    /// Like [`insert`](Self::insert), returning the item in its place.
    #[must_use = "`insert` does the same without the reference"]
    #[track_caller]
    pub fn insert_mut(&mut self, index: usize, item: T) -> &mut T {
        self.insert(index, item);
        &mut self[index]
    }

    /// Exchanges the items at `i` and `j`.
    ///
    /// # Panics
    /// If either is missing.
    #[track_caller]
    pub fn swap(&mut self, i: usize, j: usize) {
        let (low, high) = (i.min(j), i.max(j));
        expect_index(high, self.len(), self.get(high));
        let mut between = self.0.range_mut(low..high + 1);
        if let (Some(first), Some(last)) = (between.next(), between.next_back()) {
            mem::swap(first, last);
        }
    }

    /// Removes the item at `index`, if there is one, and puts the front item in its place.
    pub fn swap_remove_front(&mut self, index: usize) -> Option<T> {
        self.get(index)?;
        self.swap(index, 0);
        self.pop_front()
    }

    /// Removes the item at `index`, if there is one, and puts the back item in its place.
    pub fn swap_remove_back(&mut self, index: usize) -> Option<T> {
        self.get(index)?;
        self.swap(index, self.len() - 1);
        self.pop_back()
    }

    /// Like [`retain`](Self::retain), but `keep` may change the items.
    pub fn retain_mut(&mut self, mut keep: impl FnMut(&mut T) -> bool) {
        self.0.extract(|item| !keep(item), drop);
    }

    /// Drops all but the first `len` items.
    pub fn truncate(&mut self, len: usize) {
        self.drain_range(len.min(self.len())..);
    }

    /// Drops items at the back, or adds clones of `item` there, until there are `len`.
    ///
    /// # Panics
    /// If `len` is beyond the bound. Nothing is changed then.
    #[track_caller]
    pub fn resize(&mut self, len: usize, item: T)
    where
        T: Clone,
    {
        let missing = self.prepare_for(len);
        self.extend(iter::repeat_n(item, missing));
    }

    /// Like [`resize`](Self::resize), calling `make` for each new item.
    #[track_caller]
    pub fn resize_with(&mut self, len: usize, make: impl FnMut() -> T) {
        let missing = self.prepare_for(len);
        self.extend(iter::repeat_with(make).take(missing));
    }

    /// Moves all of `other`'s items to the back.
    ///
    /// # Panics
    /// If they do not fit. Neither deque is changed then.
    #[track_caller]
    pub fn append(&mut self, other: &mut Self) {
        if self.try_append(other).is_err() {
            refuse();
        }
    }

    /// Moves all of `other`'s items to the back, or none if they do not fit.
    pub fn try_append(&mut self, other: &mut Self) -> Result<(), Full<()>> {
        let count = other.len();
        self.0.make_room(count).map(|()| self.0.take_back_of(&mut other.0, count))
    }

    /// Moves the items from `at` on to a new deque, which has the same bound.
    ///
    /// # Panics
    /// If `at` is beyond the length.
    #[must_use = "`truncate` drops the items without moving them"]
    #[track_caller]
    pub fn split_off(&mut self, at: usize) -> Self {
        let count = self.count_from(at);
        let mut rest = Self(self.0.empty_twin_for(count));
        rest.0.take_back_of(&mut self.0, count);
        rest
    }

    /// Sends the first `count` items to the back.
    ///
    /// # Panics
    /// If there are fewer.
    #[track_caller]
    pub fn rotate_left(&mut self, count: usize) {
        self.count_from(count);
        self.0.rotate_left(count);
    }

    /// Brings the last `count` items to the front.
    ///
    /// # Panics
    /// If there are fewer.
    #[track_caller]
    pub fn rotate_right(&mut self, count: usize) {
        self.rotate_left(self.count_from(count));
    }

    /// How many items there are from `index` on. Panics if that is beyond the length.
    #[track_caller]
    fn count_from(&self, index: usize) -> usize {
        expect_index(index, self.len(), self.len().checked_sub(index))
    }

    /// Cuts the deque down to `len`, or makes room for it, and returns how many items are missing.
    #[track_caller]
    fn prepare_for(&mut self, len: usize) -> usize {
        self.truncate(len);
        let missing = len - self.len();
        if self.0.make_room(missing).is_err() {
            refuse();
        }
        missing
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
