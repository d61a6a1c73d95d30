//! Wakes tasks at their deadlines, under any executor: one thread that pops a delay queue of
//! wakers.

use super::{DelayKey, DelayQueue};
use crate::sync::{self, LazyLock};
use crate::wait::wake;
use std::sync::Arc;
use std::task::Waker;
use std::time::Instant;

static ALARMS: LazyLock<Arc<DelayQueue<Waker>>> = LazyLock::new(|| {
    let alarms = Arc::new(DelayQueue::new());
    let own = alarms.clone();
    sync::spawn("queue-timer", move || own.iter().for_each(wake));
    alarms
});

/// Starts the thread, the first time.
pub(crate) fn alarms() -> &'static DelayQueue<Waker> {
    LazyLock::force(&ALARMS).as_ref()
}

/// A wake-up that has been ordered. Dropping it calls that off.
pub(super) struct Alarm(DelayKey);

impl Alarm {
    #[cold]
    pub(super) fn set(at: Instant, waker: &Waker) -> Self {
        Self(alarms().push_at(waker.clone(), at).expect("the timer's queue is never closed"))
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        alarms().remove(self.0);
    }
}
