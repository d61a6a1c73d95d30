use super::Receiver;
use std::marker::PhantomData;

/// Receives messages, waiting for each, until the channel is disconnected and empty.
pub struct Iter<'a, T>(&'a Receiver<T>);

/// Receives messages until it finds none.
pub struct TryIter<'a, T>(&'a Receiver<T>);

/// An [`Iter`] that owns its receiver.
pub struct IntoIter<T>(Receiver<T>);

/// The messages that [`Receiver::drain`] took.
#[derive(Debug)]
pub struct Drain<'a, T>(std::vec::IntoIter<T>, PhantomData<&'a ()>);

impl<T> Receiver<T> {
    /// Receives messages, waiting for each, until the channel is disconnected and empty.
    pub fn iter(&self) -> Iter<'_, T> {
        Iter(self)
    }

    /// Receives messages until it finds none.
    pub fn try_iter(&self) -> TryIter<'_, T> {
        TryIter(self)
    }

    /// Takes all the messages that are queued now, and no later ones.
    pub fn drain(&self) -> Drain<'_, T> {
        let mut messages = Vec::new();
        // At capacity 0, waiting senders keep their messages.
        let max = if self.capacity() == Some(0) { self.len() } else { usize::MAX };
        _ = self.admitting(self.0.try_recv_many(&mut messages, max));
        Drain(messages.into_iter(), PhantomData)
    }
}

macro_rules! receiving_iterator {
    ($($name:ty: $receive:ident),+) => {$(
        impl<T> Iterator for $name {
            type Item = T;

            #[inline]
            fn next(&mut self) -> Option<T> {
                self.0.$receive().ok()
            }
        }
    )+};
}

receiving_iterator!(Iter<'_, T>: recv, TryIter<'_, T>: try_recv, IntoIter<T>: recv);
debug_as!(Iter<'_, T> => "Iter", TryIter<'_, T> => "TryIter", IntoIter<T> => "IntoIter");

impl<T> Iterator for Drain<'_, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T> ExactSizeIterator for Drain<'_, T> {}

impl<'a, T> IntoIterator for &'a Receiver<T> {
    type Item = T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Iter<'a, T> {
        Iter(self)
    }
}

impl<T> IntoIterator for Receiver<T> {
    type Item = T;
    type IntoIter = IntoIter<T>;

    fn into_iter(self) -> IntoIter<T> {
        IntoIter(self)
    }
}
