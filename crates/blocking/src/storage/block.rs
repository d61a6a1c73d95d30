//! Blocks of slots, and a cursor that walks them.

use crate::sync::{self, UnsafeCell};
use std::alloc::{self, Layout};
use std::mem::MaybeUninit;
use std::ptr::NonNull;

pub(super) type Slot<T> = UnsafeCell<MaybeUninit<T>>;

/// # Safety
/// The slot is empty and belongs to the caller.
#[inline]
pub(super) unsafe fn fill<T>(slot: &Slot<T>, item: T) {
    // SAFETY: the caller's promise.
    slot.with_mut(|slot| unsafe { slot.write(MaybeUninit::new(item)) });
}

/// The start of a block. Its slots follow in the same allocation.
pub(super) struct BlockHeader {
    /// Meaningful once the writer has filled the block, or while the block is a spare.
    next: UnsafeCell<NonNull<BlockHeader>>,
    len: usize,
}

impl BlockHeader {
    /// # Safety
    /// `header` starts an allocated block.
    pub(super) unsafe fn len(header: NonNull<Self>) -> usize {
        // SAFETY: the caller's promise. Headers are only ever borrowed shared.
        unsafe { header.as_ref().len }
    }
}

/// The memory for a block of `len` slots.
#[inline]
pub(crate) fn layout<T>(len: usize) -> Option<Layout> {
    Some(Layout::new::<BlockHeader>().extend(Layout::array::<Slot<T>>(len).ok()?).ok()?.0)
}

/// A position in a block. Using one is sound only while its block is allocated.
pub(super) struct Cursor<T> {
    /// All the block's slots.
    slots: NonNull<[Slot<T>]>,
    /// Below `slots.len()`, except between `advance` and the step to the next block, and in a
    /// chain's first block if that has no slots.
    index: usize,
}

impl<T> Clone for Cursor<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Cursor<T> {}

impl<T> Cursor<T> {
    /// The distance from a block's header to its slots.
    const OFFSET: usize = size_of::<BlockHeader>().next_multiple_of(align_of::<Slot<T>>());

    /// The start of a new block of `len` slots that follows itself.
    ///
    /// # Safety
    /// `memory` has the [`layout`] for that, and belongs to the block from now on.
    #[inline]
    pub(super) unsafe fn create(memory: NonNull<u8>, len: usize) -> Self {
        let header = memory.cast::<BlockHeader>();
        // SAFETY: the caller's promise.
        unsafe {
            header.write(BlockHeader { next: UnsafeCell::new(header), len });
            let start = Self::start_of(header);
            sync::create_cells(start.slots);
            start
        }
    }

    /// The same, in an allocation of its own.
    pub(super) fn allocate(len: usize) -> Self {
        let layout = layout::<T>(len).unwrap_or_else(|| out_of_memory(Layout::new::<T>()));
        // SAFETY: the layout holds a header, so its size is not zero. The memory is new and ours.
        unsafe {
            let memory = NonNull::new(alloc::alloc(layout));
            Self::create(memory.unwrap_or_else(|| out_of_memory(layout)), len)
        }
    }

    /// # Safety
    /// `header` starts an allocated block of `T`.
    #[inline]
    pub(super) unsafe fn start_of(header: NonNull<BlockHeader>) -> Self {
        // SAFETY: the caller's promise.
        let (first, len) = unsafe { (header.byte_add(Self::OFFSET), BlockHeader::len(header)) };
        Self { slots: NonNull::slice_from_raw_parts(first.cast(), len), index: 0 }
    }

    /// # Safety
    /// The block is allocated.
    #[inline]
    pub(super) unsafe fn header(&self) -> NonNull<BlockHeader> {
        // SAFETY: this undoes the step in `start_of`.
        unsafe { self.slots.cast::<BlockHeader>().byte_sub(Self::OFFSET) }
    }

    #[inline]
    pub(super) fn block_len(&self) -> usize {
        self.slots.len()
    }

    /// Whether this is a first block with no slots, as large items get. Both ends leave it when the
    /// first item comes. For small items the test compiles to nothing.
    #[inline]
    pub(super) fn has_no_slots(&self) -> bool {
        Self::FIRST_LEN == 0 && self.slots.is_empty()
    }

    /// How many slots the cursor can pass and still be in this block.
    #[inline]
    pub(super) fn slots_before_the_last(&self) -> usize {
        self.slots.len().saturating_sub(self.index + 1)
    }

    /// The slot under the cursor.
    ///
    /// # Safety
    /// The block stays allocated for `'a`.
    #[inline]
    pub(super) unsafe fn slot<'a>(&self) -> &'a Slot<T> {
        debug_assert!(self.index < self.slots.len());
        // SAFETY: `index` is in bounds by its invariant; the caller keeps the block alive.
        unsafe { self.slots.cast::<Slot<T>>().add(self.index).as_ref() }
    }

    /// Up to `max` slots from the cursor on, stopping at the end of the block.
    ///
    /// # Safety
    /// The block stays allocated for `'a`.
    #[inline]
    pub(super) unsafe fn run<'a>(&self, max: usize) -> &'a [Slot<T>] {
        // SAFETY: the caller keeps the block alive.
        let rest = unsafe { &self.slots.as_ref()[self.index..] };
        &rest[..max.min(rest.len())]
    }

    /// Where the slot that lies `ahead` would be in a ring. Only a hint: it may point anywhere.
    #[inline]
    pub(super) fn address(&self, ahead: usize) -> *const u8 {
        let index = self.index + ahead;
        let index = index.checked_sub(self.slots.len()).unwrap_or(index);
        self.slots.cast::<Slot<T>>().as_ptr().wrapping_add(index).cast()
    }

    /// Moves on within the block. If that reaches its end, returns true, and the caller must
    /// replace the cursor with [`next_block`](Self::next_block).
    #[inline]
    #[must_use]
    pub(super) fn advance(&mut self, slots: usize) -> bool {
        self.index += slots;
        debug_assert!(self.index <= self.slots.len());
        self.index == self.slots.len()
    }

    /// A ring's next block is itself. This spares the header's cache line, which it shares with slots.
    #[inline]
    pub(super) fn rewind(&mut self) {
        self.index = 0;
    }

    /// The start of the following block.
    ///
    /// # Safety
    /// This block is allocated, and linked to one that is, by a write that happened before.
    #[inline]
    pub(super) unsafe fn next_block(&self) -> Self {
        // SAFETY: the caller's promise.
        unsafe { Self::start_of(self.link()) }
    }

    /// # Safety
    /// The block is allocated, and no other thread is writing its link.
    #[inline]
    pub(super) unsafe fn link(&self) -> NonNull<BlockHeader> {
        // SAFETY: the caller's promise.
        unsafe { self.header().as_ref().next.with(|next| *next) }
    }

    /// Makes the block at `next` follow this one.
    ///
    /// # Safety
    /// This block is allocated, and no other thread is using its link.
    #[inline]
    pub(super) unsafe fn set_link(&self, next: NonNull<BlockHeader>) {
        // SAFETY: the caller's promise.
        unsafe { self.header().as_ref().next.with_mut(|link| *link = next) };
    }

    /// # Safety
    /// The block came from `allocate`, and no cursor into it is used again.
    pub(super) unsafe fn free_block(&self) {
        let layout = layout::<T>(self.slots.len()).expect("the block was allocated with it");
        // SAFETY: `allocate` allocated it with this layout, and the caller gives it up.
        unsafe { alloc::dealloc(self.header().as_ptr().cast(), layout) };
    }
}

/// Never unwinds, though an allocation-error hook may try to: a writer that has filled a block
/// cannot go on without the next.
#[cold]
fn out_of_memory(layout: Layout) -> ! {
    struct AbortOnUnwind;

    impl Drop for AbortOnUnwind {
        fn drop(&mut self) {
            std::process::abort();
        }
    }

    let _guard = AbortOnUnwind;
    alloc::handle_alloc_error(layout)
}
