use super::LinkedDeque;
use core::fmt;
use core::iter::FusedIterator;
use queue_linked::internal::Sweep;

impl<T> LinkedDeque<T> {
    /// Removes the items that `select` accepts, front first, as the iterator is advanced.
    pub fn extract_if<F: FnMut(&mut T) -> bool>(&mut self, select: F) -> ExtractIf<'_, T, F> {
        ExtractIf { sweep: self.0.sweep(), select }
    }
}

/// Removes chosen items of a [`LinkedDeque`]. Made by [`LinkedDeque::extract_if`].
///
/// Each item that it passes costs O(1). Those that it has not reached stay in the deque.
///
/// ```
/// let mut numbers = queue_deque::LinkedDeque::from([1, 2, 3, 4]);
/// assert!(numbers.extract_if(|number| *number % 2 == 0).eq([2, 4]));
/// assert!(numbers.iter().eq(&[1, 3]));
/// ```
#[must_use = "it removes nothing until it is advanced"]
pub struct ExtractIf<'a, T, F> {
    sweep: Sweep<'a, T, 1>,
    select: F,
}

impl<T, F: FnMut(&mut T) -> bool> Iterator for ExtractIf<'_, T, F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.sweep.remove_next(&mut self.select)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.sweep.left()))
    }
}

impl<T, F: FnMut(&mut T) -> bool> FusedIterator for ExtractIf<'_, T, F> {}

impl<T, F> fmt::Debug for ExtractIf<'_, T, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExtractIf").field("left", &self.sweep.left()).finish_non_exhaustive()
    }
}
