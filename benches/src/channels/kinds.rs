//! Every channel behind one interface.

use std::ops::Deref;
use std::sync::{Arc, mpsc};

pub trait Kind<T> {
    type Sender: Clone + Send;
    type Receiver: Clone + Send;

    /// A channel with the given bound, if any.
    fn open(capacity: Option<usize>) -> (Self::Sender, Self::Receiver);

    fn send(sender: &Self::Sender, item: T);

    /// `None` once the senders are gone and the channel is empty.
    fn recv(receiver: &Self::Receiver) -> Option<T>;
}

macro_rules! kind {
    ($name:ident, $sender:ty, $receiver:ty, $open:expr) => {
        pub struct $name;

        impl<T: Send + Unpin + 'static> Kind<T> for $name {
            type Sender = $sender;
            type Receiver = $receiver;

            fn open(capacity: Option<usize>) -> ($sender, $receiver) {
                $open(capacity)
            }

            #[inline]
            fn send(sender: &$sender, item: T) {
                assert!(sender.send(item).is_ok());
            }

            #[inline]
            fn recv(receiver: &$receiver) -> Option<T> {
                receiver.recv().ok()
            }
        }
    };
    ($name:ident, $($module:ident)::+) => {
        kind!($name, $($module)::+::Sender<T>, $($module)::+::Receiver<T>, |capacity: Option<_>| {
            capacity.map_or_else($($module)::+::unbounded, $($module)::+::bounded)
        });
    };
}

kind!(Ours, queue_blocking::channel);
kind!(Crossbeam, crossbeam_channel);
kind!(Flume, flume);
kind!(Kanal, kanal);
kind!(
    CrossfireArray,
    crossfire::MTx<crossfire::mpmc::Array<T>>,
    crossfire::MRx<crossfire::mpmc::Array<T>>,
    |capacity: Option<_>| crossfire::mpmc::bounded_blocking(capacity.unwrap())
);
kind!(
    CrossfireList,
    crossfire::MTx<crossfire::mpmc::List<T>>,
    crossfire::MRx<crossfire::mpmc::List<T>>,
    |_| crossfire::mpmc::unbounded_blocking()
);
kind!(Std, mpsc::SyncSender<T>, Sole<mpsc::Receiver<T>>, |capacity: Option<_>| {
    let (sender, receiver) = mpsc::sync_channel(capacity.unwrap());
    (sender, Sole(receiver))
});

kind!(
    CrossfireSpsc,
    Sole<crossfire::Tx<crossfire::spsc::Array<T>>>,
    Sole<crossfire::Rx<crossfire::spsc::Array<T>>>,
    |capacity: Option<_>| {
        let (sender, receiver) = crossfire::spsc::bounded_blocking(capacity.unwrap());
        (Sole(sender), Sole(receiver))
    }
);

/// An end that cannot be shared, for shapes that have only one: `vec![end; 1]` never clones.
pub struct Sole<E>(pub E);

impl<E> Clone for Sole<E> {
    fn clone(&self) -> Self {
        panic!("this channel has only one such end")
    }
}

impl<E> Deref for Sole<E> {
    type Target = E;

    #[inline]
    fn deref(&self) -> &E {
        &self.0
    }
}

/// A bare queue that can stand in for a channel.
pub trait Closable<T>: Send + Sync {
    fn bounded(capacity: usize) -> Self;
    fn push(&self, item: T);
    fn pop(&self) -> Option<T>;
    fn close(&self);
}

/// The producers' share of a bare queue. Its drop closes the queue.
pub struct Closer<T, Q: Closable<T>>(Arc<Q>, std::marker::PhantomData<fn(T)>);

impl<T, Q: Closable<T>> Drop for Closer<T, Q> {
    fn drop(&mut self) {
        self.0.close();
    }
}

pub struct Bare<Q>(Q);

impl<T, Q: Closable<T>> Kind<T> for Bare<Q> {
    type Sender = Arc<Closer<T, Q>>;
    type Receiver = Arc<Q>;

    fn open(capacity: Option<usize>) -> (Self::Sender, Arc<Q>) {
        let queue = Arc::new(Q::bounded(capacity.unwrap()));
        (Arc::new(Closer(queue.clone(), std::marker::PhantomData)), queue)
    }

    #[inline]
    fn send(sender: &Self::Sender, item: T) {
        sender.0.push(item);
    }

    #[inline]
    fn recv(receiver: &Arc<Q>) -> Option<T> {
        receiver.pop()
    }
}
