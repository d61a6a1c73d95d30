//! Room that is set aside before its message is made.

use super::flavor::Flavor;
use super::{SendError, Sender, TrySendError};
use crate::Limit;
use crate::error::PushFailure;
use crate::wait::{Inline, Reservation, Side, Status, Stop, Wait, Waiter};
use std::borrow::Borrow;
use std::fmt;
use std::future::poll_fn;
use std::marker::PhantomData;
use std::ops::Deref;
use std::task::{Poll, Waker, ready};

/// Room for one message. Made by [`Sender::reserve`] and its relatives.
///
/// Dropping it passes the room on to the next sender. Leaking it costs the channel that room, and
/// nothing else. It does not hold off a close: receivers do not wait for it, and its
/// [`send`](Self::send) then returns the message. It allocates nothing, and takes a lock once to be
/// made and once to be used.
///
/// On a weighted channel a permit needs any room at all. Its message then goes in at once, so the
/// budget can be passed by less than that message's weight.
///
/// ```
/// let (sender, receiver) = queue_blocking::channel::bounded(1);
/// let permit = sender.reserve().unwrap();
/// assert!(sender.try_send("no room").is_err());
/// permit.send("made only now").unwrap();
/// assert_eq!(receiver.recv(), Ok("made only now"));
/// ```
#[must_use = "a permit that is dropped gives its room back"]
pub struct Permit<'a, T>(Reserved<&'a Sender<T>, T>);

/// A [`Permit`] that owns its sender, and so keeps the channel open. Made by
/// [`Sender::reserve_owned_async`].
///
/// ```
/// let (sender, receiver) = queue_blocking::channel::bounded(1);
/// let permit = futures_executor::block_on(sender.reserve_owned_async()).unwrap();
/// std::thread::spawn(move || permit.send("from afar"));
/// assert!(receiver.iter().eq(["from afar"]));
/// ```
#[must_use = "a permit that is dropped gives its room back"]
pub struct OwnedPermit<T>(Reserved<Sender<T>, T>);

struct Reserved<S: Borrow<Sender<T>>, T> {
    sender: S,
    /// `None` once used.
    reservation: Option<Reservation>,
    message: PhantomData<fn(T)>,
}

impl<S: Borrow<Sender<T>>, T> Reserved<S, T> {
    fn new(sender: S, reservation: Reservation) -> Self {
        Self { sender, reservation: Some(reservation), message: PhantomData }
    }

    fn send(mut self, message: T) -> Result<(), SendError<T>> {
        self.sender.borrow().0.protocol.send_reserved(message, self.reservation.take())
    }
}

impl<S: Borrow<Sender<T>>, T> Drop for Reserved<S, T> {
    fn drop(&mut self) {
        if let Some(reservation) = self.reservation {
            self.sender.borrow().0.protocol.as_selectable().release(Side::Push, reservation);
        }
    }
}

impl<T> Sender<T> {
    /// Sets room aside for one message, if there is any now. At capacity 0 there never is.
    ///
    /// ```
    /// let (sender, _receiver) = queue_blocking::channel::bounded::<u8>(1);
    /// let permit = sender.try_reserve().unwrap();
    /// assert!(sender.try_reserve().is_err());
    /// drop(permit);
    /// assert!(sender.try_reserve().is_ok());
    /// ```
    pub fn try_reserve(&self) -> Result<Permit<'_, T>, TrySendError<()>> {
        let channel = &self.0.protocol;
        let reservation = match channel.is_rendezvous() {
            true => Err(if self.is_closed() { Stop::Closed } else { Stop::Blocked }),
            false => channel.as_selectable().reserve(Side::Push, false),
        };
        let reservation = reservation.map_err(|stop| TrySendError::new(stop, ()))?;
        Ok(Permit(Reserved::new(self, reservation)))
    }

    /// Sets room aside for one message, waiting for it. See [`Permit`] for an example.
    ///
    /// # Panics
    /// At capacity 0, which has no room to set aside.
    #[track_caller]
    pub fn reserve(&self) -> Result<Permit<'_, T>, SendError<()>> {
        let (channel, mut made) = (self.expect_slots(), None);
        _ = Wait::new(channel, Side::Push)
            .block(&Limit::NONE, |waiter| attempt(channel, waiter, &mut made));
        Ok(Permit(Reserved::new(self, made.ok_or(SendError(()))?)))
    }

    /// [`reserve`](Self::reserve) for a task.
    ///
    /// # Cancel safety
    /// It is cancel safe: room is set aside only in the poll that returns it.
    ///
    /// # Panics
    /// At capacity 0, which has no room to set aside.
    ///
    /// ```
    /// # futures_executor::block_on(async {
    /// let (sender, receiver) = queue_blocking::channel::bounded(1);
    /// sender.reserve_async().await.unwrap().send(7).unwrap();
    /// assert_eq!(receiver.try_recv(), Ok(7));
    /// # });
    /// ```
    #[track_caller]
    pub fn reserve_async(&self) -> impl Future<Output = Result<Permit<'_, T>, SendError<()>>> {
        let mut wait = Wait::new(self.expect_slots(), Side::Push);
        poll_fn(move |cx| {
            let reservation = ready!(poll_reserve(&mut wait, cx.waker()))?;
            Ok(Permit(Reserved::new(self, reservation))).into()
        })
    }

    /// [`reserve_async`](Self::reserve_async), for a permit that outlives this borrow. See
    /// [`OwnedPermit`] for an example.
    ///
    /// # Cancel safety
    /// It is cancel safe, but dropping the future drops the sender.
    ///
    /// # Panics
    /// At capacity 0, which has no room to set aside.
    #[track_caller]
    pub fn reserve_owned_async(
        self,
    ) -> impl Future<Output = Result<OwnedPermit<T>, SendError<()>>> {
        let mut wait = Wait::new(Inline(self.expect_slots().clone()), Side::Push);
        let mut sender = Some(self);
        poll_fn(move |cx| {
            assert!(sender.is_some(), "a reservation was polled after it finished");
            let reservation = ready!(poll_reserve(&mut wait, cx.waker()));
            let permit = sender.take().zip(reservation.ok());
            let permit = permit.map(|(sender, held)| OwnedPermit(Reserved::new(sender, held)));
            permit.ok_or(SendError(())).into()
        })
    }

    #[track_caller]
    fn expect_slots(&self) -> &Flavor<T> {
        assert!(
            !self.0.protocol.is_rendezvous(),
            "a channel of capacity 0 has no slot to reserve; use `send` or `select!` instead"
        );
        &self.0.protocol
    }
}

fn attempt<T>(channel: &Flavor<T>, waiter: &Waiter, made: &mut Option<Reservation>) -> Status {
    *made = Some(channel.as_selectable().reserve(Side::Push, waiter.has_waited())?);
    Ok(())
}

fn poll_reserve<T>(
    wait: &mut Wait<impl Deref<Target = Flavor<T>>>,
    waker: &Waker,
) -> Poll<Result<Reservation, SendError<()>>> {
    let mut made = None;
    _ = ready!(wait.poll(waker, |channel, waiter| attempt(channel, waiter, &mut made)));
    Poll::Ready(made.ok_or(SendError(())))
}

macro_rules! permit {
    ($name:ident<$($lifetime:lifetime,)? T>) => {
        impl<T> $name<$($lifetime,)? T> {
            /// Sends a message into the room that was set aside. It never waits, and fails only if
            /// the channel has been closed or has lost its receivers, or a queue of your own refuses it.
            pub fn send(self, message: T) -> Result<(), SendError<T>> {
                self.0.send(message)
            }
        }

        impl<T> fmt::Debug for $name<$($lifetime,)? T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

permit!(Permit<'_, T>);
permit!(OwnedPermit<T>);
