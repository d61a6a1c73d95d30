//! What `queue-work` needs. It may change in any release, so that crate pins this one's version.

use crate::protocol::{Dispatch, Forward};
use crate::queue::{forms, tasks};
use crate::{Limit, PopError, PopTimeoutError, PopUntilError, TryPopError};
use std::time::{Duration, Instant};

pub use crate::protocol::{Agenda, Outlook};
pub use queue_core::internal::prefetch_run;

/// Lets threads and tasks wait for the items of an [`Agenda`], with the promises of the blocking queues.
pub struct Dispatcher<A>(Dispatch<A>);

impl<A: Agenda> Dispatcher<A> {
    pub fn new(agenda: A) -> Self {
        Self(Dispatch::new(agenda))
    }

    /// Runs `work` under the lock, and then wakes whoever the agenda's new outlook calls for.
    #[inline]
    pub fn change<R>(&self, work: impl FnOnce(&mut A) -> R) -> R {
        self.0.change(work)
    }

    pub fn try_pop(&self) -> Result<A::Item, TryPopError> {
        forms::try_pop(&self.0)
    }

    pub fn pop(&self) -> Result<A::Item, PopError> {
        forms::pop(&self.0, &Limit::NONE)
    }

    pub fn pop_timeout(&self, timeout: Duration) -> Result<A::Item, PopTimeoutError> {
        forms::pop(&self.0, &Limit::timeout(timeout))
    }

    pub fn pop_until(&self, limit: Limit<'_>) -> Result<A::Item, PopUntilError> {
        forms::pop(&self.0, &limit)
    }

    pub fn pop_async(&self) -> impl Future<Output = Result<A::Item, PopError>> + Unpin {
        tasks::pop::<_, Forward, _>(&self.0)
    }
}

/// By the clock that waiters go by, which in a model is the model's.
#[inline]
pub fn now() -> Instant {
    crate::sync::now()
}
