//! Blocks of slots, a cursor that walks them, and the store of spare ones.

use crate::sync::{self, MODEL, UnsafeCell};
use std::alloc::{self, Layout};
use std::mem::MaybeUninit;
use std::ptr::NonNull;

/// The size of a chain's full-grown block: large enough that linking one is rare.
const BLOCK_BYTES: usize = 4 << 10;

/// The most that a chain's first block holds, since many a channel carries one message.
const FIRST_BYTES: usize = 64;

/// How many times larger each of a chain's blocks is than the last, until they are full-grown.
const GROWTH: usize = 8;

/// What a chain keeps in spare blocks after a burst, and while swings of its length recur.
const SPARE_BYTES: usize = 16 << 10;
const RECURRING_SPARE_BYTES: usize = 40 << 10;

pub(super) type Slot<T> = UnsafeCell<MaybeUninit<T>>;

/// # Safety
/// The slot is empty and belongs to the caller.
#[inline]
pub(super) unsafe fn fill<T>(slot: &Slot<T>, item: T) {
    // SAFETY: the caller's promise.
    slot.with_mut(|slot| unsafe { slot.write(MaybeUninit::new(item)) });
}

/// The start of a block. Its slots follow in the same allocation.
struct Header {
    /// Meaningful once the writer has filled the block, or while the block is a spare.
    next: UnsafeCell<NonNull<Header>>,
    len: usize,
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
    const OFFSET: usize = size_of::<Header>().next_multiple_of(align_of::<Slot<T>>());

    fn layout(len: usize) -> Option<Layout> {
        Some(Layout::new::<Header>().extend(Layout::array::<Slot<T>>(len).ok()?).ok()?.0)
    }

    /// The start of a new block of `len` slots that follows itself.
    pub(super) fn ring(len: usize) -> Option<Self> {
        // SAFETY: the layout holds a header, so its size is not zero. The memory is new and ours.
        unsafe {
            let header = NonNull::new(alloc::alloc(Self::layout(len)?))?.cast::<Header>();
            header.write(Header { next: UnsafeCell::new(header), len });
            let start = Self::start_of(header);
            sync::create_cells(start.slots);
            Some(start)
        }
    }

    /// # Safety
    /// `header` starts an allocated block of `T`.
    #[inline]
    unsafe fn start_of(header: NonNull<Header>) -> Self {
        // SAFETY: the caller's promise. Headers are only ever borrowed shared.
        let (first, len) = unsafe { (header.byte_add(Self::OFFSET), header.as_ref().len) };
        Self { slots: NonNull::slice_from_raw_parts(first.cast(), len), index: 0 }
    }

    /// # Safety
    /// The block is allocated.
    #[inline]
    unsafe fn header(&self) -> NonNull<Header> {
        // SAFETY: this undoes the step in `start_of`.
        unsafe { self.slots.cast::<Header>().byte_sub(Self::OFFSET) }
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
        unsafe { Self::start_of(self.header().as_ref().next.with(|next| *next)) }
    }

    /// Makes `next`'s block follow this one.
    ///
    /// # Safety
    /// Both blocks are allocated, and no other thread is using this one's link.
    pub(super) unsafe fn link(&self, next: Self) {
        // SAFETY: the caller's promise.
        unsafe { self.header().as_ref().next.with_mut(|link| *link = next.header()) };
    }

    /// # Safety
    /// The block is allocated, and no cursor into it is used again.
    pub(super) unsafe fn free_block(&self) {
        let layout = Self::layout(self.slots.len()).expect("the block was allocated with it");
        // SAFETY: `ring` allocated it with this layout, and the caller gives it up.
        unsafe { alloc::dealloc(self.header().as_ptr().cast(), layout) };
    }
}

/// A chain's empty blocks, kept so that a steady flow does not allocate. It does not know their
/// item type, so its owner must name the same one in every call, and free them.
pub(super) struct Spares {
    /// The first of `len` blocks, chained by their links.
    top: NonNull<Header>,
    len: usize,
    has_overflowed: bool,
    /// A block was needed after one had been freed, so more are kept until those overflow too.
    swings_recur: bool,
}

// SAFETY: the blocks are owned here, and hold no items.
unsafe impl Send for Spares {}

impl<T> Cursor<T> {
    const ITEM_BYTES: usize = if size_of::<T>() == 0 { 1 } else { size_of::<T>() };
    const BLOCK_LEN: usize = if MODEL { 2 } else { BLOCK_BYTES.div_ceil(Self::ITEM_BYTES) };
    const FIRST_LEN: usize = if MODEL || 2 * Self::ITEM_BYTES > FIRST_BYTES {
        0
    } else {
        FIRST_BYTES / Self::ITEM_BYTES
    };
    const MAX_SPARES: usize = SPARE_BYTES / (Self::BLOCK_LEN * Self::ITEM_BYTES);
    const MAX_RECURRING_SPARES: usize =
        RECURRING_SPARE_BYTES / (Self::BLOCK_LEN * Self::ITEM_BYTES);

    /// The start of a new chain.
    pub(super) fn first_block() -> Self {
        Self::ring(Self::FIRST_LEN).unwrap_or_else(|| out_of_memory())
    }

    /// The start of a new block to follow this one.
    pub(super) fn successor(&self) -> Self {
        // Filling a block links the next, so one of a single slot would save nothing.
        Self::ring((self.slots.len() * GROWTH).max(2).min(Self::BLOCK_LEN))
            .unwrap_or_else(|| out_of_memory())
    }

    /// Whether this is a first block with no slots, as large items get. Both ends leave it when the
    /// first item comes. For small items the test compiles to nothing.
    #[inline]
    pub(super) fn has_no_slots(&self) -> bool {
        Self::FIRST_LEN == 0 && self.slots.is_empty()
    }

    /// Only such blocks become spares, so until a chain has come to one it has none.
    pub(super) fn is_full_grown(&self) -> bool {
        self.slots.len() == Self::BLOCK_LEN
    }
}

/// Never unwinds, though an allocation-error hook may try to: a writer that has filled a block
/// cannot go on without the next.
#[cold]
fn out_of_memory() -> ! {
    struct AbortOnUnwind;

    impl Drop for AbortOnUnwind {
        fn drop(&mut self) {
            std::process::abort();
        }
    }

    let _guard = AbortOnUnwind;
    alloc::handle_alloc_error(Layout::new::<[u8; BLOCK_BYTES]>())
}

impl Spares {
    pub(super) const fn new() -> Self {
        Self { top: NonNull::dangling(), len: 0, has_overflowed: false, swings_recur: false }
    }

    /// The start of an empty block, which the caller now owns.
    ///
    /// # Safety
    /// The spares are blocks of `T`.
    pub(super) unsafe fn take<T>(&mut self) -> Option<Cursor<T>> {
        self.swings_recur |= self.len == 0 && self.has_overflowed;
        self.len = self.len.checked_sub(1)?;
        // SAFETY: there was a spare, so `top` is allocated, and `recycle` wrote its link.
        unsafe {
            let block = Cursor::start_of(self.top);
            self.top = self.top.as_ref().next.with(|next| *next);
            Some(block)
        }
    }

    /// Keeps or frees the block. Never allocates.
    ///
    /// # Safety
    /// The block is allocated and empty, and no cursor into it is used again. The spares are of `T`.
    pub(super) unsafe fn recycle<T>(&mut self, block: Cursor<T>) {
        let [lean, ample] = [Cursor::<T>::MAX_SPARES, Cursor::<T>::MAX_RECURRING_SPARES];
        // SAFETY: the caller's promise.
        unsafe {
            if !block.is_full_grown() {
                return block.free_block();
            } else if self.len == if self.swings_recur { ample } else { lean } {
                (self.has_overflowed, self.swings_recur) = (true, false);
                self.free_beyond::<T>(lean);
                return block.free_block();
            }
            block.header().as_ref().next.with_mut(|link| *link = self.top);
            self.top = block.header();
        }
        self.len += 1;
    }

    /// # Safety
    /// The spares are blocks of `T`.
    pub(super) unsafe fn free_beyond<T>(&mut self, kept: usize) {
        // SAFETY: the caller's promise. A block that has been taken is ours alone.
        unsafe {
            while let Some(block) = (self.len > kept).then(|| self.take::<T>()).flatten() {
                block.free_block();
            }
        }
    }
}
