use super::Sender;
use std::iter::FusedIterator;

/// Room for one message. Dropping it passes the room on.
///
/// ```
/// let (sender, mut receiver) = queue_compat::tokio::mpsc::channel(1);
/// let permit = sender.try_reserve().unwrap();
/// receiver.close();
/// permit.send("still welcome");
/// assert_eq!(receiver.try_recv(), Ok("still welcome"));
/// ```
pub struct Permit<'a, T>(pub(super) &'a Sender<T>);

/// So many [`Permit`]s. Dropping it passes on the room of those that are left.
pub struct PermitIterator<'a, T> {
    pub(super) sender: &'a Sender<T>,
    pub(super) left: usize,
}

/// A [`Permit`] that owns its sender.
pub struct OwnedPermit<T>(
    /// `None` only while it is being used up.
    pub(in crate::tokio) Option<Sender<T>>,
);

impl<T> Permit<'_, T> {
    /// Sends a message, even if the receiver has been closed. If that has been dropped, so is the
    /// message.
    pub fn send(self, value: T) {
        let sender = self.0;
        std::mem::forget(self);
        _ = sender.fill_slot(value);
    }
}

impl<T> Drop for Permit<'_, T> {
    fn drop(&mut self) {
        self.0.return_slots(1);
    }
}

impl<'a, T> Iterator for PermitIterator<'a, T> {
    type Item = Permit<'a, T>;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        Some(Permit(self.sender))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl<T> ExactSizeIterator for PermitIterator<'_, T> {}
impl<T> FusedIterator for PermitIterator<'_, T> {}

impl<T> Drop for PermitIterator<'_, T> {
    fn drop(&mut self) {
        self.sender.return_slots(self.left);
    }
}

impl<T> OwnedPermit<T> {
    /// Like [`Permit::send`], and returns the sender.
    pub fn send(self, value: T) -> Sender<T> {
        let sender = self.into_sender();
        Permit(&sender).send(value);
        sender
    }

    /// Passes the room on, and returns the sender.
    pub fn release(self) -> Sender<T> {
        let sender = self.into_sender();
        sender.return_slots(1);
        sender
    }

    /// Whether both permits belong to one channel.
    pub fn same_channel(&self, other: &Self) -> bool {
        other.0.as_ref().is_some_and(|sender| self.same_channel_as_sender(sender))
    }

    /// Whether this permit belongs to the channel of `sender`.
    pub fn same_channel_as_sender(&self, sender: &Sender<T>) -> bool {
        self.0.as_ref().is_some_and(|own| own.same_channel(sender))
    }

    fn into_sender(mut self) -> Sender<T> {
        self.0.take().expect("only this takes the sender")
    }
}

impl<T> Drop for OwnedPermit<T> {
    fn drop(&mut self) {
        if let Some(sender) = &self.0 {
            sender.return_slots(1);
        }
    }
}

debug_as! {
    Permit<'_, T> => "Permit { .. }",
    PermitIterator<'_, T> => "PermitIterator { .. }",
    OwnedPermit<T> => "OwnedPermit { .. }",
}
