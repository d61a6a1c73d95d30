use super::Blocking;
use crate::protocol::{Contents, Protocol};
use queue_core::{
    BlockingQueue, PopError, PopTimeoutError, PushError, PushTimeoutError, TryPopError,
    TryPushError,
};
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

impl<T, P: Protocol<T>> BlockingQueue for Blocking<T, P> {
    type Item = T;

    fn try_push(&self, item: T) -> Result<(), TryPushError<T>> {
        self.try_push(item)
    }

    fn push(&self, item: T) -> Result<(), PushError<T>> {
        self.push(item)
    }

    fn push_timeout(&self, item: T, timeout: Duration) -> Result<(), PushTimeoutError<T>> {
        self.push_timeout(item, timeout)
    }

    fn try_pop(&self) -> Result<T, TryPopError> {
        self.try_pop()
    }

    fn pop(&self) -> Result<T, PopError> {
        self.pop()
    }

    fn pop_timeout(&self, timeout: Duration) -> Result<T, PopTimeoutError> {
        self.pop_timeout(timeout)
    }

    fn len(&self) -> usize {
        self.len()
    }

    fn capacity(&self) -> Option<usize> {
        self.capacity()
    }

    fn close(&self) -> bool {
        self.close()
    }

    fn is_closed(&self) -> bool {
        self.is_closed()
    }
}

impl<T, P: Contents<T>> fmt::Debug for Blocking<T, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(self.protocol.name())
            .field("len", &self.len())
            .field("capacity", &self.capacity())
            .field("closed", &self.is_closed())
            .finish()
    }
}

// A panic leaves every queue usable, with each item either inside or handed out.
impl<T, P> UnwindSafe for Blocking<T, P> {}
impl<T, P> RefUnwindSafe for Blocking<T, P> {}
