//! A channel of any kind behind one type. Its constructor supplies the table of methods, so a kind
//! costs no code until a program opens one.
#![expect(unsafe_code)]

use super::header::Header;
use crate::protocol::{Channel, Clock, Delay, SingleLock, Weighted};
use crate::sync::{self, Arc};
use queue_core::Queue;
use queue_pq::{ByFn, StableHeap};
use std::cmp::Ordering;
use std::time::{Duration, Instant};

/// A channel's one allocation.
pub(super) struct Counted<Q: ?Sized> {
    pub(super) header: Header,
    pub(super) queue: Q,
}

impl<Q> Counted<Q> {
    pub(super) fn new(queue: Q) -> Self {
        Self { header: Header::new(), queue }
    }
}

/// A function pointer, so that the handles need no `T: Ord`.
pub(super) type Ranking<T> = ByFn<fn(&T, &T) -> Ordering>;

/// # Safety
/// The type lives as long as `T` does, and is `Send` and `Sync` if `T` is `Send`.
pub(super) unsafe trait Erasable<T>: Channel<T> {}

// SAFETY: each holds only `T`s under a lock, function pointers, and thread-safe data of its own.
unsafe impl<T> Erasable<T> for SingleLock<StableHeap<T, Ranking<T>>> {}
// SAFETY: as above.
unsafe impl<T> Erasable<T> for Weighted<T, fn(&T) -> usize> {}
// SAFETY: as above.
unsafe impl<T> Erasable<T> for Delay<T> {}
// SAFETY: as above.
unsafe impl Erasable<Instant> for Clock {}

pub(super) struct Erased<T>(Arc<Counted<dyn Channel<T>>>);

// SAFETY: what it points to is as `Erasable` describes.
unsafe impl<T: Send> Send for Erased<T> {}
// SAFETY: as above.
unsafe impl<T: Send> Sync for Erased<T> {}

impl<T> Erased<T> {
    pub(super) fn new(queue: impl Erasable<T>) -> Self {
        // SAFETY: that is what the trait promises.
        unsafe { Self::trusting(queue) }
    }

    pub(super) fn around(queue: impl Queue<Item = T> + Send + 'static) -> Self {
        // SAFETY: the queue borrows nothing, and is only ever reached under the lock.
        unsafe { Self::trusting(SingleLock::new(queue, false)) }
    }

    /// # Safety
    /// The channel's type is as [`Erasable`] describes.
    unsafe fn trusting(queue: impl Channel<T>) -> Self {
        type Pointer<'a, T> = std::sync::Arc<Counted<dyn Channel<T> + 'a>>;
        let channel: Pointer<'_, T> = std::sync::Arc::new(Counted::new(queue));
        // SAFETY: only the trait object's lifetime changes. The channel lives as long as `T`, and
        // `Self` cannot outlive that.
        Self(sync::adopt(unsafe {
            std::mem::transmute::<Pointer<'_, T>, Pointer<'static, T>>(channel)
        }))
    }

    #[inline]
    pub(super) fn get(&self) -> &Counted<dyn Channel<T> + '_> {
        &*self.0
    }
}

impl Erased<Instant> {
    pub(super) fn clock(first: Option<Instant>, period: Option<Duration>) -> Self {
        // SAFETY: it goes into an `Arc` before its first use, and is only shared from then on.
        Self::new(unsafe { Clock::new(first, period) })
    }
}

impl<T> Clone for Erased<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
