//! How large a chain's next block is, and the empty blocks that are kept for it.
//!
//! The size follows the backlog, so a chain that carries millions of items one at a time stays small.

use super::block::{BlockHeader, Cursor};
use crate::sync::scaled;
use std::ptr::NonNull;

/// The most that a chain's first block holds, since many a channel carries a few messages.
const FIRST_ITEMS: usize = 32;
const FIRST_BYTES: usize = scaled(128, 0);

/// Blocks grow to this while the backlog fills them, by this factor.
const FULL_BYTES: usize = 4 << 10;
const GROWTH: usize = 4;

/// Under a backlog of so many of them, blocks are of this size, so that the allocator is seldom asked.
const DEEP_BYTES: usize = 16 << 10;
const DEEP_BLOCKS: usize = 4;

/// Blocks shrink after so many in a row have begun under a backlog of less than this part of one.
const CALM_BLOCKS: u8 = 16;
const CALM_PART: usize = 16;

/// What a chain keeps in spare blocks after a burst, and while swings of its length recur.
const SPARE_BYTES: usize = 16 << 10;
const RECURRING_SPARE_BYTES: usize = 40 << 10;

/// It does not know the blocks' item type, so its owner must name the same one in every call, and
/// free them.
pub(super) struct Spares {
    /// The first of `count` blocks, chained by their links.
    top: NonNull<BlockHeader>,
    /// The slots of each of them, and of the next block.
    block_len: u32,
    count: u16,
    calm_blocks: u8,
    has_overflowed: bool,
    /// A block was needed after one had been freed, so more are kept until those overflow too.
    swings_recur: bool,
}

// SAFETY: the blocks are owned here, and hold no items.
unsafe impl Send for Spares {}

/// Lengths of blocks, in slots.
impl<T> Cursor<T> {
    const ITEM_BYTES: usize = if size_of::<T>() == 0 { 1 } else { size_of::<T>() };
    const FULL_LEN: usize = scaled(FULL_BYTES.div_ceil(Self::ITEM_BYTES), 2);
    const DEEP_LEN: usize = scaled(DEEP_BYTES.div_ceil(Self::ITEM_BYTES), 2);

    /// Filling a block links the next, so one of a single slot would save nothing.
    pub(super) const FIRST_LEN: usize = match FIRST_BYTES / Self::ITEM_BYTES {
        ..2 => 0,
        FIRST_ITEMS.. => FIRST_ITEMS,
        len => len,
    };
    const LEAST_LEN: usize = match Self::FIRST_LEN {
        0 if Self::FULL_LEN == 1 => 1,
        0 => 2,
        len => len,
    };
}

impl Spares {
    #[inline]
    pub(super) const fn new<T>() -> Self {
        Self {
            top: NonNull::dangling(),
            block_len: Cursor::<T>::LEAST_LEN as u32,
            count: 0,
            calm_blocks: 0,
            has_overflowed: false,
            swings_recur: false,
        }
    }

    /// The length of the block that is to begin under `backlog`.
    fn next_len(&mut self, backlog: usize, [least, full, deep]: [usize; 3]) -> usize {
        let len = self.block_len as usize;
        let is_calm = backlog <= len.div_ceil(CALM_PART);
        self.calm_blocks = if is_calm { self.calm_blocks + 1 } else { 0 };
        if self.calm_blocks == CALM_BLOCKS {
            self.calm_blocks = 0;
            (len / CALM_PART).max(least)
        } else if backlog >= DEEP_BLOCKS * deep {
            deep
        } else if len > full || (backlog >= len && !is_calm) {
            (len * GROWTH).min(full)
        } else {
            len
        }
    }

    /// The start of an empty block, which the caller now owns, or else the length to allocate.
    ///
    /// # Safety
    /// The spares are blocks of `T`.
    pub(super) unsafe fn take<T>(&mut self, backlog: usize) -> Result<Cursor<T>, usize> {
        let lens = [Cursor::<T>::LEAST_LEN, Cursor::<T>::FULL_LEN, Cursor::<T>::DEEP_LEN];
        let len = self.next_len(backlog, lens);
        // SAFETY: the caller's promise.
        unsafe {
            if std::mem::replace(&mut self.block_len, len as u32) != len as u32 {
                self.free_beyond::<T>(0);
            }
            self.swings_recur |= self.count == 0 && self.has_overflowed;
            self.pop().ok_or(len)
        }
    }

    /// # Safety
    /// The spares are blocks of `T`.
    unsafe fn pop<T>(&mut self) -> Option<Cursor<T>> {
        self.count = self.count.checked_sub(1)?;
        // SAFETY: there was a spare, so `top` is allocated, and `recycle` wrote its link.
        unsafe {
            let block = Cursor::start_of(self.top);
            self.top = block.link();
            Some(block)
        }
    }

    /// Keeps or frees the block. Never allocates.
    ///
    /// # Safety
    /// The block has an allocation of its own and is empty, and no cursor into it is used again. The
    /// spares are of `T`.
    pub(super) unsafe fn recycle<T>(&mut self, block: Cursor<T>) {
        // The chain may come to rest in a deep block, and that is all the memory that it may keep.
        let (len, is_deep) = (block.block_len(), block.block_len() > Cursor::<T>::FULL_LEN);
        let room = |bytes| bytes / (len * Cursor::<T>::ITEM_BYTES);
        let most = room(if self.swings_recur { RECURRING_SPARE_BYTES } else { SPARE_BYTES });
        // SAFETY: the caller's promise.
        unsafe {
            if len != self.block_len as usize || is_deep {
                return block.free_block();
            } else if usize::from(self.count) >= most {
                (self.has_overflowed, self.swings_recur) = (true, false);
                self.free_beyond::<T>(room(SPARE_BYTES));
                return block.free_block();
            }
            block.set_link(self.top);
            self.top = block.header();
        }
        self.count += 1;
    }

    /// # Safety
    /// The spares are blocks of `T`.
    #[inline(never)]
    pub(super) unsafe fn free_beyond<T>(&mut self, kept: usize) {
        // SAFETY: the caller's promise. A block that has been taken is ours alone.
        unsafe {
            while let Some(block) =
                (usize::from(self.count) > kept).then(|| self.pop::<T>()).flatten()
            {
                block.free_block();
            }
        }
    }
}
