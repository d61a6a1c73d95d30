use super::CancelToken;
use crate::sync;
use std::time::{Duration, Instant};

/// What may cut a wait short: a deadline, a [`CancelToken`], or both.
///
/// The `_until` methods take anything that converts to it, so you rarely name it. On Linux an `Instant`
/// stands still while the machine is suspended.
///
/// ```
/// use queue_blocking::{CancelToken, PopUntilError, TwoLockQueue};
/// use std::time::Instant;
///
/// let queue = TwoLockQueue::<u8>::bounded(1);
/// let token = CancelToken::new();
/// assert_eq!(queue.pop_until(Instant::now()), Err(PopUntilError::Timeout));
/// token.cancel();
/// assert_eq!(queue.pop_until(&token), Err(PopUntilError::Cancelled));
/// assert_eq!(queue.pop_until((Instant::now(), &token)), Err(PopUntilError::Cancelled));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Limit<'a> {
    time: Time,
    pub(super) token: Option<&'a CancelToken>,
}

#[derive(Clone, Copy, Debug)]
enum Time {
    Unlimited,
    Deadline(Instant),
    /// Counted from the first wait, so that a call which need not wait never reads the clock.
    Timeout(Duration),
}

impl Limit<'_> {
    pub(crate) const NONE: Self = Self { time: Time::Unlimited, token: None };

    #[inline]
    pub(crate) fn timeout(timeout: Duration) -> Self {
        Self { time: Time::Timeout(timeout), token: None }
    }

    #[inline]
    pub(crate) fn is_cancelled(&self) -> bool {
        self.token.is_some_and(CancelToken::is_cancelled)
    }

    /// When a wait that starts now must end. A timeout too long for the clock never ends.
    #[inline]
    pub(super) fn deadline(&self) -> Option<Instant> {
        match self.time {
            Time::Unlimited => None,
            Time::Deadline(deadline) => Some(deadline),
            Time::Timeout(timeout) => sync::now().checked_add(timeout),
        }
    }
}

impl From<Instant> for Limit<'_> {
    fn from(deadline: Instant) -> Self {
        Self { time: Time::Deadline(deadline), token: None }
    }
}

impl<'a> From<&'a CancelToken> for Limit<'a> {
    fn from(token: &'a CancelToken) -> Self {
        Self { time: Time::Unlimited, token: Some(token) }
    }
}

impl<'a> From<(Instant, &'a CancelToken)> for Limit<'a> {
    fn from((deadline, token): (Instant, &'a CancelToken)) -> Self {
        Self { time: Time::Deadline(deadline), token: Some(token) }
    }
}
