use core::iter::FusedIterator;

/// Iterates over the two parts of a circular array, oldest item first.
#[derive(Clone, Debug)]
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
}

impl<I: ExactSizeIterator + FusedIterator> ExactSizeIterator for Halves<I> {}
impl<I: ExactSizeIterator + FusedIterator> FusedIterator for Halves<I> {}
