use core::iter::FusedIterator;

/// Iterates over the two parts of a circular array, oldest item first.
#[derive(Clone, Debug, Default)]
pub struct Halves<I>(pub(super) I, pub(super) I);

impl<I: ExactSizeIterator + FusedIterator> Iterator for Halves<I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        // Swapping keeps the usual step down to one comparison.
        self.0.next().or_else(|| {
            core::mem::swap(&mut self.0, &mut self.1);
            self.0.next()
        })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = self.0.len() + self.1.len();
        (len, Some(len))
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<I::Item> {
        let first_len = self.0.len();
        self.0.nth(n).or_else(|| self.1.nth(n - first_len))
    }

    fn last(self) -> Option<I::Item> {
        self.1.last().or_else(|| self.0.last())
    }

    fn count(self) -> usize {
        self.len()
    }

    #[inline]
    fn fold<A, F: FnMut(A, I::Item) -> A>(self, start: A, step: F) -> A {
        self.0.chain(self.1).fold(start, step)
    }
}

impl<I: ExactSizeIterator + FusedIterator + DoubleEndedIterator> DoubleEndedIterator for Halves<I> {
    #[inline]
    fn next_back(&mut self) -> Option<I::Item> {
        self.1.next_back().or_else(|| self.0.next_back())
    }

    #[inline]
    fn nth_back(&mut self, n: usize) -> Option<I::Item> {
        let second_len = self.1.len();
        self.1.nth_back(n).or_else(|| self.0.nth_back(n - second_len))
    }

    #[inline]
    fn rfold<A, F: FnMut(A, I::Item) -> A>(self, start: A, step: F) -> A {
        self.0.chain(self.1).rfold(start, step)
    }
}

impl<I: ExactSizeIterator + FusedIterator> ExactSizeIterator for Halves<I> {}
impl<I: ExactSizeIterator + FusedIterator> FusedIterator for Halves<I> {}
