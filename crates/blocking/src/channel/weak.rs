use super::Sender;
use super::flavor::Flavor;
use super::handle::Handle;
use crate::Blocking;
use std::fmt;

/// A sender that does not keep its channel open. Made by [`Sender::downgrade`].
///
/// It does keep the channel's allocation, though not its messages, which go with the last receiver.
/// Cloning and upgrading are O(1) and take no lock.
///
/// ```
/// let (sender, receiver) = queue_blocking::channel::unbounded();
/// let weak = sender.downgrade();
/// weak.upgrade().unwrap().send("note to self").unwrap();
/// drop(sender);
/// assert!(weak.upgrade().is_none() && receiver.iter().eq(["note to self"]));
/// ```
pub struct WeakSender<T>(Blocking<T, Flavor<T>>);

impl<T> Sender<T> {
    /// A handle that can become a sender for as long as another sender exists.
    pub fn downgrade(&self) -> WeakSender<T> {
        WeakSender(Blocking::with_protocol(self.0.protocol.clone()))
    }
}

impl<T> WeakSender<T> {
    /// A sender, unless the last one has been dropped. From then on it is always `None`.
    pub fn upgrade(&self) -> Option<Sender<T>> {
        Handle::revive(&self.0.protocol).map(Sender)
    }
}

impl<T> Clone for WeakSender<T> {
    fn clone(&self) -> Self {
        Self(Blocking::with_protocol(self.0.protocol.clone()))
    }
}

impl<T> fmt::Debug for WeakSender<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WeakSender").finish_non_exhaustive()
    }
}
