use super::Blocking;
use crate::protocol::Rendezvous;
use crate::wait::Policy;

/// A queue that holds nothing: a push succeeds only when a pop has taken its item, and otherwise
/// gets the item back. It has all the shared methods of [`Blocking`].
///
/// - The `try_` forms succeed only if a partner is waiting. A *task* that waits to pop is no such
///   partner, since it may never run again: it takes the item of a waiting push in its own poll.
/// - A waiting `push_async` can be served between two polls. Dropping it then has sent the item.
/// - An item that has been handed to a waiting pop beats even a cancelled token.
/// - The capacity is `Some(0)`, so it is always both empty and full. `peek_with`, `contains` and
///   `drain` do not see the items of waiting pushes; `try_pop_many` takes them.
///
/// Each hand-over costs about three holds of one lock and, unless the partner is spinning on
/// another CPU, a context switch. Waiters are paired in arrival order.
///
/// ```
/// use queue_blocking::{SynchronousQueue, TryPushError};
///
/// let baton = SynchronousQueue::new();
/// assert_eq!(baton.try_push("early"), Err(TryPushError::Full("early")));
/// std::thread::scope(|scope| {
///     scope.spawn(|| baton.push("go").unwrap());
///     assert_eq!(baton.pop(), Ok("go"));
/// });
/// ```
#[doc(alias = "rendezvous")]
pub type SynchronousQueue<T> = Blocking<T, Rendezvous<T>>;

impl<T> SynchronousQueue<T> {
    /// A queue at which nobody is waiting.
    pub fn new() -> Self {
        Self::with_protocol(Rendezvous::new(Policy::Watched))
    }
}

impl<T> Default for SynchronousQueue<T> {
    fn default() -> Self {
        Self::new()
    }
}
