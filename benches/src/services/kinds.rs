//! Every async channel behind one interface, with one receiver each.

/// What some channels ask of a message.
pub trait Message: Send + Unpin + 'static {}
impl<T: Send + Unpin + 'static> Message for T {}

pub trait Kind: 'static {
    type Sender<T: Message>: Message + Sync + Clone;
    type Receiver<T: Message>: Send + 'static;

    fn open<T: Message>(capacity: usize) -> (Self::Sender<T>, Self::Receiver<T>);

    fn send<T: Message>(sender: &Self::Sender<T>, message: T) -> impl Future<Output = ()> + Send;

    /// `None` once the senders are gone and the channel is empty.
    fn recv<T: Message>(receiver: &mut Self::Receiver<T>)
    -> impl Future<Output = Option<T>> + Send;
}

macro_rules! kind {
    ($name:ident, $sender:ty, $receiver:ty, $open:path, $send:ident, $recv:ident) => {
        pub struct $name;

        impl Kind for $name {
            type Sender<T: Message> = $sender;
            type Receiver<T: Message> = $receiver;

            #[inline]
            fn open<T: Message>(capacity: usize) -> ($sender, $receiver) {
                $open(capacity)
            }

            #[inline]
            async fn send<T: Message>(sender: &$sender, message: T) {
                assert!(sender.$send(message).await.is_ok());
            }

            #[inline]
            async fn recv<T: Message>(receiver: &mut $receiver) -> Option<T> {
                let next = receiver.$recv();
                next.await.into_iter().next()
            }
        }
    };
    ($name:ident, $($module:ident)::+, $open:ident, $send:ident, $recv:ident) => {
        kind!($name, $($module)::+::Sender<T>, $($module)::+::Receiver<T>, $($module)::+::$open, $send, $recv);
    };
}

kind!(Ours, queue_blocking::channel, bounded, send_async, recv_async);
kind!(OurTokio, queue_compat::tokio::mpsc, channel, send, recv);
kind!(OurFlume, queue_compat::flume, bounded, send_async, recv_async);
kind!(OurAsyncChannel, queue_compat::async_channel, bounded, send, recv);
kind!(Tokio, tokio::sync::mpsc, channel, send, recv);
kind!(Flume, flume, bounded, send_async, recv_async);
kind!(AsyncChannel, async_channel, bounded, send, recv);
kind!(Tachyonix, tachyonix, channel, send, recv);
kind!(Kanal, kanal::AsyncSender<T>, kanal::AsyncReceiver<T>, kanal::bounded_async, send, recv);
kind!(
    Crossfire,
    crossfire::MAsyncTx<crossfire::mpsc::Array<T>>,
    crossfire::AsyncRx<crossfire::mpsc::Array<T>>,
    crossfire::mpsc::bounded_async,
    send,
    recv
);
