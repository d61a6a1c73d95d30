use super::Receiver;
use std::fmt;
use std::iter::FusedIterator;

/// Receives messages, waiting for each, until the channel is disconnected and empty.
pub struct Iter<'a, T>(&'a Receiver<T>);

/// Receives the messages that need no waiting.
pub struct TryIter<'a, T>(&'a Receiver<T>);

/// Like [`Iter`], but owns its receiver.
pub struct IntoIter<T>(Receiver<T>);

impl<T> Receiver<T> {
    /// Receives messages, waiting for each, until the channel is disconnected and empty.
    pub fn iter(&self) -> Iter<'_, T> {
        Iter(self)
    }

    /// Receives messages until one would have to be waited for.
    pub fn try_iter(&self) -> TryIter<'_, T> {
        TryIter(self)
    }
}

macro_rules! receiving_iterator {
    ($name:ident<$($lifetime:lifetime,)? T>, $receive:ident) => {
        impl<T> Iterator for $name<$($lifetime,)? T> {
            type Item = T;

            #[inline]
            fn next(&mut self) -> Option<T> {
                self.0.$receive().ok()
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.0.size_hint()
            }
        }

        impl<T> fmt::Debug for $name<$($lifetime,)? T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

receiving_iterator!(Iter<'_, T>, recv);
receiving_iterator!(TryIter<'_, T>, try_recv);
receiving_iterator!(IntoIter<T>, recv);

impl<T> FusedIterator for Iter<'_, T> {}
impl<T> FusedIterator for IntoIter<T> {}

impl<'a, T> IntoIterator for &'a Receiver<T> {
    type Item = T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        self.iter()
    }
}

impl<T> IntoIterator for Receiver<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        IntoIter(self)
    }
}
