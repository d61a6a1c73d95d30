//! Blocks of slots, a cursor that walks them, and the store of spare ones.

use crate::sync::{self, MODEL, UnsafeCell};
use std::alloc::{Layout, handle_alloc_error};
use std::mem::MaybeUninit;
use std::ptr::NonNull;

/// The size of a chain's block: large enough that linking one is rare.
const BLOCK_BYTES: usize = 4 << 10;

/// The most that a chain keeps in spare blocks, however long it once was.
const SPARE_BYTES: usize = 40 << 10;

pub(super) type Slot<T> = UnsafeCell<MaybeUninit<T>>;

struct Block<T> {
    /// Meaningful once the writer has filled the block.
    next: UnsafeCell<NonNull<Block<T>>>,
    slots: Vec<Slot<T>>,
}

/// A position in a block. Using one is sound only while its block is allocated.
pub(super) struct Cursor<T> {
    block: NonNull<Block<T>>,
    /// The block's slots, copied here to save the hot path a load.
    slots: NonNull<[Slot<T>]>,
    /// Below `slots.len()`, except between `advance` and the step to the next block.
    index: usize,
}

impl<T> Clone for Cursor<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Cursor<T> {}

impl<T> Cursor<T> {
    /// The start of a new block of `len` slots that follows itself.
    pub(super) fn ring(len: usize) -> Option<Self> {
        let block =
            Block { next: UnsafeCell::new(NonNull::dangling()), slots: sync::uninit_cells(len)? };
        // SAFETY: the block was allocated just now, and nobody else knows of it.
        unsafe {
            let start = Self::start_of(NonNull::from(Box::leak(Box::new(block))));
            start.link(start);
            Some(start)
        }
    }

    /// # Safety
    /// `block` is allocated.
    #[inline]
    unsafe fn start_of(block: NonNull<Block<T>>) -> Self {
        // SAFETY: the caller's promise. Blocks are only ever borrowed shared.
        let slots = NonNull::from(unsafe { block.as_ref() }.slots.as_slice());
        Self { block, slots, index: 0 }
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

    /// The start of the following block.
    ///
    /// # Safety
    /// This block is allocated, and linked to one that is, by a write that happened before.
    #[inline]
    pub(super) unsafe fn next_block(&self) -> Self {
        // SAFETY: the caller's promise.
        unsafe { Self::start_of(self.block.as_ref().next.with(|next| *next)) }
    }

    /// Makes `next`'s block follow this one.
    ///
    /// # Safety
    /// This block is allocated, and no other thread is using its link.
    pub(super) unsafe fn link(&self, next: Self) {
        // SAFETY: the caller's promise.
        unsafe { self.block.as_ref().next.with_mut(|link| *link = next.block) };
    }

    /// # Safety
    /// The block is allocated, and no cursor into it is used again.
    pub(super) unsafe fn free_block(&self) {
        // SAFETY: it came from a `Box` in `ring`, and the caller gives it up.
        drop(unsafe { Box::from_raw(self.block.as_ptr()) });
    }
}

/// A chain's empty blocks, kept so that a steady flow does not allocate. Owns them.
pub(super) struct Spares<T>(Vec<Cursor<T>>);

impl<T> Spares<T> {
    const SLOT_BYTES: usize = if size_of::<T>() == 0 { 1 } else { size_of::<T>() };
    const BLOCK_LEN: usize = if MODEL { 2 } else { BLOCK_BYTES.div_ceil(Self::SLOT_BYTES) };
    const MAX_BLOCKS: usize = SPARE_BYTES.div_ceil(Self::BLOCK_LEN * Self::SLOT_BYTES);

    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    /// The start of an empty block, which the caller now owns.
    pub(super) fn take(&mut self) -> Cursor<T> {
        // Aborts rather than unwinds: the writer is between filling a block and linking the next.
        let spare = self.0.pop().or_else(|| Cursor::ring(Self::BLOCK_LEN));
        spare.unwrap_or_else(|| handle_alloc_error(Layout::new::<[u8; BLOCK_BYTES]>()))
    }

    /// Keeps or frees the block.
    ///
    /// # Safety
    /// The block came from `take`, is empty, and no cursor into it is used again.
    pub(super) unsafe fn recycle(&mut self, block: Cursor<T>) {
        if self.0.len() < Self::MAX_BLOCKS {
            self.0.push(Cursor { index: 0, ..block });
        } else {
            // SAFETY: the caller's promise.
            unsafe { block.free_block() };
        }
    }
}

impl<T> Drop for Spares<T> {
    fn drop(&mut self) {
        for block in &self.0 {
            // SAFETY: spare blocks are owned here, and each is listed once.
            unsafe { block.free_block() };
        }
    }
}
