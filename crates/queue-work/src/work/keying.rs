//! The two calls that depend on the type of a queue's keys.

use super::keys::Claim;
use super::schedule::{Push, Schedule, tell_the_joiners};
use queue_blocking::internal::Dispatcher;
use std::hash::{BuildHasher, Hash, RandomState};

/// A key is made and hashed before the lock is taken, and dropped after its release.
pub(super) trait Keying<T>: Send + Sync {
    fn push(&self, schedule: &Dispatcher<Schedule<T>>, push: &mut Push<T>);

    fn end(&self, schedule: &Dispatcher<Schedule<T>>, claim: Claim);
}

pub(super) struct ByFunction<F>(pub(super) F, pub(super) RandomState);

impl<T, K, F> Keying<T> for ByFunction<F>
where
    K: Hash + Eq + Send + 'static,
    F: Fn(&T) -> K + Send + Sync,
{
    fn push(&self, schedule: &Dispatcher<Schedule<T>>, push: &mut Push<T>) {
        let Some(key) = push.entry.as_ref().map(|entry| self.0(&entry.item)) else { return };
        let (hash, mut key) = (self.1.hash_one(&key), Some(key));
        schedule.change(|schedule| schedule.push_with_a_key(push, hash, &mut key));
    }

    fn end(&self, schedule: &Dispatcher<Schedule<T>>, claim: Claim) {
        let mut spent = None::<K>;
        tell_the_joiners(schedule.change(|schedule| {
            schedule.release(claim, &mut spent);
            schedule.end()
        }));
    }
}
