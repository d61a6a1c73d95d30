//! A two-lock queue's one allocation: its [`Core`], and behind that a ring's slots or a chain's first
//! block.
#![expect(unsafe_code)]

use super::{Core, End, Half, Head, Hints};
use crate::storage::{self, Reader, Shape, Shared, Writer};
use crate::sync::{self, AtomicUsize};
use crate::wait::{Monitor, Policy, Side, ThresholdList, WaitList};
use queue_core::CapacityError;
use std::alloc::{self, Layout};
use std::mem::{ManuallyDrop, offset_of};
use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

/// A counted pointer to a [`Core`], like an `Arc`. `X` is whatever its owner keeps beside the queue.
pub struct TwoLock<T, X, H = Head<T>>(NonNull<Core<T, X, H>>);

// SAFETY: each end reaches items from one thread at a time, and `X` is only ever shared.
unsafe impl<T: Send, X: Send + Sync, H> Send for TwoLock<T, X, H> {}
// SAFETY: as above.
unsafe impl<T: Send, X: Send + Sync, H> Sync for TwoLock<T, X, H> {}

/// What the order of a core's fields is for, wherever the allocator puts it.
#[allow(dead_code, reason = "it has a name so that Rust 1.85 sees what it uses")]
const LAYOUT: () = if sync::IS_TUNED && usize::BITS == 64 {
    // A channel's, whose header takes five words.
    type Sample = Core<u64, [usize; 5]>;
    type Tail = Monitor<End<Writer<u64>>>;
    const LINE: usize = 64;
    const APART: usize = LINE - align_of::<Sample>();
    let (written, head) = (offset_of!(Sample, shared), offset_of!(Sample, head));
    // A stream's ends share no cache line, and a look at a count takes no line that the other end's
    // inlined path loads from. That path reads only the first byte of a wait list.
    assert!(Shared::GAP >= APART);
    assert!(size_of::<WaitList>() - size_of::<usize>() + Tail::BYTES_AFTER_THE_STATE >= APART);
    assert!(head - (written + size_of::<Shared>()) >= APART);
    // All that a quiet queue uses of an end, from its lock to its first waiter, is three lines long.
    assert!(size_of::<Tail>() - Tail::PLAIN_OFFSET <= 3 * LINE);
    // The tail's part runs on into the counts.
    assert!(written == offset_of!(Sample, tail) + size_of::<Tail>());
};

impl<H: Half> End<H> {
    #[inline(always)]
    fn new(half: H, policy: Policy, waiters: Side) -> Self {
        Self { waiters: WaitList::new(policy, waiters), half, thresholds: ThresholdList::new() }
    }
}

impl<T, X> TwoLock<T, X> {
    /// Only a ring can fail.
    #[inline(never)]
    pub(crate) fn new(shape: Shape, policy: Policy, extra: X) -> Result<Self, CapacityError> {
        // SAFETY: it goes straight to its place in the allocation, and is only shared there.
        let head = |reader| unsafe { Monitor::in_place(End::new(reader, policy, Side::Push)) };
        Self::with_head(shape, policy, extra, head)
    }
}

impl<T, X, H> TwoLock<T, X, H> {
    /// The whole allocation, and where in it the block begins.
    #[inline]
    fn layout(slots: usize) -> Option<(Layout, usize)> {
        Layout::new::<Core<T, X, H>>().extend(storage::block_layout::<T>(slots)?).ok()
    }

    #[inline(always)]
    pub(super) fn with_head(
        shape: Shape,
        policy: Policy,
        extra: X,
        head: impl FnOnce(Reader<T>) -> H,
    ) -> Result<Self, CapacityError> {
        let (layout, offset) = Self::layout(shape.slots::<T>()).ok_or(CapacityError::TooLarge)?;
        // SAFETY: a core is not zero-sized.
        let Some(start) = NonNull::new(unsafe { alloc::alloc(layout) }) else {
            let Shape::Ring(_) = shape else { alloc::handle_alloc_error(layout) };
            return Err(CapacityError::TooLarge);
        };
        let core = start.cast::<Core<T, X, H>>().as_ptr();
        // SAFETY: the memory is new and ours, and every field is written. The ends point to `shared`
        // and to the block, which lie in the same allocation and stay until both ends are dropped.
        // The monitor never moves from here, and is only shared.
        unsafe {
            let shared = NonNull::new_unchecked(&raw mut (*core).shared);
            let (writer, reader) = storage::open(shape, shared, start.add(offset));
            (&raw mut (*core).references).write(AtomicUsize::new(1));
            (&raw mut (*core).extra).write(extra);
            (&raw mut (*core).producers).write(Hints::new(shape.bound(), false));
            let tail = Monitor::in_place(End::new(writer, policy, Side::Pop));
            (&raw mut (*core).tail).write(ManuallyDrop::new(tail));
            (&raw mut (*core).consumers).write(Hints::new(shape.bound(), true));
            (&raw mut (*core).head).write(ManuallyDrop::new(head(reader)));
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

impl<T, X, H> Deref for TwoLock<T, X, H> {
    type Target = Core<T, X, H>;

    #[inline(always)]
    fn deref(&self) -> &Core<T, X, H> {
        // SAFETY: the core lives while a counted pointer does.
        unsafe { self.0.as_ref() }
    }
}

impl<T, X, H> Clone for TwoLock<T, X, H> {
    #[inline]
    fn clone(&self) -> Self {
        sync::count_one_more(&self.references);
        Self(self.0)
    }
}

impl<T, X, H> Drop for TwoLock<T, X, H> {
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
            let tail = Field((&raw mut (*core).tail).cast::<Monitor<End<Writer<T>>>>());
            let head = Field((&raw mut (*core).head).cast::<H>());
            (tail, head, Field(&raw mut (*core).extra))
        };
    }
}
