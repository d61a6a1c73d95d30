//! A two-lock queue's one allocation: its [`Core`], and behind that a ring's slots or a chain's first
//! block.
#![expect(unsafe_code)]

use super::end::End;
use super::{Core, Hints};
use crate::storage::{self, Shape, Shared};
use crate::sync::{self, AtomicBool, AtomicUsize};
use crate::wait::{Policy, Probe, Side};
use queue_core::CapacityError;
use std::alloc::{self, Layout};
use std::mem::MaybeUninit;
use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

/// A counted pointer to a [`Core`], like an `Arc`. `X` is whatever its owner keeps beside the queue.
pub struct TwoLock<T, X>(NonNull<Core<T, X>>);

// SAFETY: items are reached only under a lock, and `X` is only ever shared.
unsafe impl<T: Send, X: Send + Sync> Send for TwoLock<T, X> {}
// SAFETY: as above.
unsafe impl<T: Send, X: Send + Sync> Sync for TwoLock<T, X> {}

impl<T, X> TwoLock<T, X> {
    /// The whole allocation, and where in it the block begins.
    #[inline]
    fn layout(slots: usize) -> Option<(Layout, usize)> {
        Layout::new::<Core<T, X>>().extend(storage::block_layout::<T>(slots)?).ok()
    }

    /// Only a ring can fail.
    #[inline(never)]
    pub(crate) fn new(shape: Shape, policy: Policy, extra: X) -> Result<Self, CapacityError> {
        let (layout, offset) = Self::layout(shape.slots::<T>()).ok_or(CapacityError::TooLarge)?;
        // SAFETY: a core is not zero-sized.
        let Some(start) = NonNull::new(unsafe { alloc::alloc(layout) }) else {
            let Shape::Ring(_) = shape else { alloc::handle_alloc_error(layout) };
            return Err(CapacityError::TooLarge);
        };
        let core = start.cast::<Core<T, X>>().as_ptr();
        // SAFETY: the memory is new and ours, and every field is written. The ends point to `shared`
        // and to the block, which lie in the same allocation and stay until both ends are dropped.
        unsafe {
            let shared = NonNull::new_unchecked(&raw mut (*core).shared);
            let (writer, reader) = storage::open(shape, shared, start.add(offset));
            (&raw mut (*core).references).write(AtomicUsize::new(1));
            (&raw mut (*core).extra).write(extra);
            (&raw mut (*core).producers).write(Hints::new(shape.bound(), false));
            (&raw mut (*core).tail).write(End::monitor(writer, policy));
            (&raw mut (*core).closed).write(AtomicBool::new(false));
            (&raw mut (*core).gap).write(MaybeUninit::uninit());
            (&raw mut (*core).consumers).write(Hints::new(shape.bound(), true));
            (&raw mut (*core).head).write(End::monitor(reader, policy));
        }
        Ok(Self(start.cast()))
    }

    /// A pointer and its clone. For a new queue that takes no atomic step.
    #[inline]
    pub(crate) fn into_two(self) -> [Self; 2] {
        if !self.is_the_only_one() {
            return [self.clone(), self];
        }
        self.references.store(2, Relaxed);
        [Self(self.0), self]
    }

    /// If so, nobody else can make another, and all that the others did is visible.
    #[inline]
    fn is_the_only_one(&self) -> bool {
        self.references.load(Acquire) == 1
    }
}

impl<T, X> Deref for TwoLock<T, X> {
    type Target = Core<T, X>;

    #[inline(always)]
    fn deref(&self) -> &Core<T, X> {
        // SAFETY: the core lives while a counted pointer does.
        unsafe { self.0.as_ref() }
    }
}

impl<T, X> Clone for TwoLock<T, X> {
    #[inline]
    fn clone(&self) -> Self {
        sync::count_one_more(&self.references);
        Self(self.0)
    }
}

impl<T, X> Drop for TwoLock<T, X> {
    #[inline(never)]
    fn drop(&mut self) {
        /// Frees the memory even if an item's destructor panics.
        struct Free(*mut u8, Layout);

        impl Drop for Free {
            fn drop(&mut self) {
                // SAFETY: `new` allocated it with this layout, and nothing points into it any more.
                unsafe { alloc::dealloc(self.0, self.1) };
            }
        }

        /// Drops a field even if the destructor of an earlier one panics.
        struct Field<F>(*mut F);

        impl<F> Drop for Field<F> {
            fn drop(&mut self) {
                // SAFETY: one is made below for each field, which is then not used again.
                unsafe { self.0.drop_in_place() };
            }
        }

        if !self.is_the_only_one() && self.references.fetch_sub(1, AcqRel) > 1 {
            return;
        }
        let (core, slots) = (self.0.as_ptr(), self.shared.first_slots());
        let _free = Self::layout(slots).map(|(layout, _)| Free(core.cast(), layout));
        // SAFETY: this was the last pointer. The fields go one by one, since a `&mut` of the whole
        // would invalidate the ends' pointers to `shared`. The others need no drop.
        let _in_this_order = unsafe {
            // The reader frees the items, and only once the writer has gone.
            let (tail, head) = (Field(&raw mut (*core).tail), Field(&raw mut (*core).head));
            (tail, head, Field(&raw mut (*core).extra))
        };
    }
}

/// Lets the watchdog of `side`'s waiters read the counts.
///
/// It is given only to a wait list in the same allocation as `shared`, and a list that is dropped
/// takes its probe away from the watchdog.
#[cold]
pub(super) fn probe(shared: &Shared, side: Side) -> Probe {
    // SAFETY: so the probe is gone before `shared` is. A queue that is leaked leaks that too.
    let shared: &'static Shared = unsafe { &*std::ptr::from_ref(shared) };
    Box::new(move || {
        let ((done, _), has_none) = match side {
            Side::Push => (shared.written_and_room(), shared.len() >= shared.bound()),
            Side::Pop => (shared.read_and_items(), shared.len() == 0),
        };
        (!has_none).then_some(done)
    })
}
