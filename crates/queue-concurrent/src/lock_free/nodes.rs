//! Where nodes come from and where they go.
//!
//! Nodes are cut from blocks, since freeing on one thread what another allocated costs more than
//! all the rest of a push and a pop. A block has one *share* for each of its nodes and one for being
//! the current block. Whoever gives up the last share *retires* it, and it is freed once no call
//! shows an address in it. Until then none of its nodes is reused, so there is no ABA problem.

use super::hazards::{Guard, Hazards};
use crate::sync::{AtomicPtr, AtomicUsize, Canary, MODEL, UnsafeCell};
use crossbeam_utils::CachePadded;
use queue_core::internal::prefetch;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

const BLOCK_BYTES: usize = 8 << 10;

/// How far ahead of a new node to fetch. Fresh blocks were last used by a consumer, and each atomic
/// step of a push would otherwise wait for its line.
const PREFETCH_BYTES: usize = 256;

pub(super) struct Node<T> {
    /// Null until a successor is linked, and then fixed.
    pub(super) next: AtomicPtr<Node<T>>,
    /// One more than its predecessor's, wrapping. Fixed once the node is linked.
    pub(super) number: UnsafeCell<usize>,
    /// Empty once the node is the sentinel.
    pub(super) item: UnsafeCell<MaybeUninit<T>>,
    block: *mut Block<T>,
}

impl<T> Node<T> {
    /// # Safety
    /// The node stays allocated while the result is used.
    #[inline]
    pub(super) unsafe fn at<'a>(node: *mut Self) -> &'a Self {
        // SAFETY: the caller's promise, which covers the node's block.
        unsafe {
            Block::at((*node).block);
            &*node
        }
    }

    /// Whether `other` lies in the same block. It is not read.
    #[inline]
    pub(super) fn is_beside(&self, other: *mut Self) -> bool {
        // SAFETY: a block is allocated as long as its nodes are.
        unsafe { Block::at(self.block) }.addresses().contains(&other.addr())
    }
}

struct Block<T> {
    /// How many threads have asked for a node here. Those beyond the block's length got none.
    claimed: CachePadded<AtomicUsize>,
    shares: CachePadded<AtomicUsize>,
    nodes: *mut [MaybeUninit<Node<T>>],
    /// The next block that is retired and not yet freed.
    next_retired: AtomicPtr<Block<T>>,
    canary: Canary,
}

impl<T> Block<T> {
    const LEN: usize = if MODEL { 2 } else { BLOCK_BYTES.div_ceil(size_of::<Node<T>>()) };

    fn allocate() -> *mut Self {
        Box::into_raw(Box::new(Self {
            claimed: AtomicUsize::new(0).into(),
            shares: AtomicUsize::new(Self::LEN + 1).into(),
            nodes: Box::into_raw(Box::new_uninit_slice(Self::LEN)),
            next_retired: AtomicPtr::new(ptr::null_mut()),
            canary: Canary::new(),
        }))
    }

    /// # Safety
    /// The block stays allocated while the result is used.
    #[inline]
    unsafe fn at<'a>(block: *mut Self) -> &'a Self {
        // SAFETY: the caller's promise.
        let block = unsafe { &*block };
        block.canary.check();
        block
    }

    /// Those of its nodes.
    #[inline]
    fn addresses(&self) -> Range<usize> {
        self.nodes.addr()..self.nodes.addr() + Self::LEN * size_of::<Node<T>>()
    }

    /// Whether the block or one of its nodes is among the `sorted` addresses.
    fn is_among(&self, sorted: &[usize]) -> bool {
        let nodes = self.addresses();
        let candidate = sorted.get(sorted.partition_point(|address| *address < nodes.start));
        candidate.is_some_and(|address| nodes.contains(address))
            || sorted.binary_search(&ptr::from_ref(self).addr()).is_ok()
    }

    /// Frees the memory, and drops no item.
    ///
    /// # Safety
    /// `block` came from `allocate`, and no thread will use it or its nodes again.
    unsafe fn free(block: *mut Self) {
        // SAFETY: the caller's promise.
        unsafe {
            let free = |block: *mut ()| {
                drop(Box::from_raw(Box::from_raw(block.cast::<Self>()).nodes));
            };
            Canary::bury(&raw const (*block).canary, block.cast(), free);
        }
    }
}

/// Hands out nodes and takes them back, without ever waiting for another thread.
pub(super) struct Supply<T> {
    current: AtomicPtr<Block<T>>,
    /// Retired blocks that some call was using at the last look.
    retired: CachePadded<AtomicPtr<Block<T>>>,
    /// The ends have records of their own, so that they never share a cache line.
    at_the_tail: Hazards,
    pub(super) at_the_head: Hazards,
}

impl<T> Supply<T> {
    pub(super) fn new() -> Self {
        Self {
            current: AtomicPtr::new(Block::allocate()),
            retired: AtomicPtr::new(ptr::null_mut()).into(),
            at_the_tail: Hazards::new(),
            at_the_head: Hazards::new(),
        }
    }

    /// A node that holds `item` and that no other thread knows of. The guard's first place protects
    /// its whole block.
    #[inline]
    pub(super) fn node(&self, item: MaybeUninit<T>) -> (Guard<'_>, *mut Node<T>) {
        let (guard, mut block) = self.at_the_tail.protect(&self.current);
        loop {
            // SAFETY: the guard protects the block, and each index goes to one thread.
            unsafe {
                let index = Block::at(block).claimed.fetch_add(1, Relaxed);
                if index < Block::<T>::LEN {
                    let node = Block::at(block).nodes.cast::<Node<T>>().add(index);
                    prefetch::<true>(node.cast::<u8>().wrapping_add(PREFETCH_BYTES));
                    let (next, number) = (AtomicPtr::new(ptr::null_mut()), UnsafeCell::new(0));
                    node.write(Node { next, number, item: UnsafeCell::new(item), block });
                    return (guard, node);
                }
                self.replace(block);
            }
            block = guard.protect_first(&self.current);
        }
    }

    /// Every thread that finds the block used up brings a new one, so none waits for another's.
    ///
    /// # Safety
    /// `used_up` is protected, and all of its nodes are claimed.
    #[cold]
    unsafe fn replace(&self, used_up: *mut Block<T>) {
        let fresh = Block::allocate();
        // SAFETY: the winner takes over the share of being current. A loser's block was never seen.
        unsafe {
            match self.current.compare_exchange(used_up, fresh, AcqRel, Acquire) {
                Ok(_) => self.release(used_up, 1),
                Err(_) => Block::free(fresh),
            }
        }
    }

    /// Gives a node up.
    ///
    /// # Safety
    /// Once for each node, when neither the head nor the tail can point at it again.
    #[inline]
    pub(super) unsafe fn take_back(&self, node: *mut Node<T>) {
        // SAFETY: the caller's promise. The node's share has kept it allocated.
        unsafe { self.release(Node::at(node).block, 1) };
    }

    /// # Safety
    /// The caller owns so many of the block's `shares`, and the queue no longer points to what they
    /// stand for.
    #[inline]
    unsafe fn release(&self, block: *mut Block<T>, shares: usize) {
        // SAFETY: the shares keep the block alive until they are subtracted. If they were the last,
        // the queue points to no part of it, and it is this thread's to retire.
        unsafe {
            if Block::at(block).shares.fetch_sub(shares, AcqRel) == shares {
                self.collect(block);
            }
        }
    }

    /// Frees `newest` and the blocks that were retired before it, but for those that a call uses.
    ///
    /// # Safety
    /// The caller has given up that block's last share.
    #[cold]
    unsafe fn collect(&self, newest: *mut Block<T>) {
        // Taken before the records are read, which must follow the retiring of each.
        let mut older = self.retired.swap(ptr::null_mut(), Acquire);
        let mut shown = Vec::from_iter(self.at_the_head.shown().chain(self.at_the_tail.shown()));
        shown.sort_unstable();
        let mut block = newest;
        // SAFETY: these blocks are this thread's alone to free, and no call can find one anew.
        unsafe {
            loop {
                if Block::at(block).is_among(&shown) {
                    self.put_off(block);
                } else {
                    Block::free(block);
                }
                if older.is_null() {
                    return;
                }
                block = older;
                older = Block::at(block).next_retired.load(Relaxed);
            }
        }
    }

    /// Leaves a block to the next collector.
    ///
    /// # Safety
    /// It is retired, and the caller's to free.
    unsafe fn put_off(&self, block: *mut Block<T>) {
        // The list is only ever taken whole, so a first block that has left and come back does no harm.
        _ = self.retired.fetch_update(Release, Relaxed, |first| {
            // SAFETY: the block is the caller's until the exchange succeeds.
            unsafe { Block::at(block) }.next_retired.store(first, Relaxed);
            Some(block)
        });
    }
}

#[cfg(all(test, loom))]
impl<T> Supply<T> {
    /// For a model in which no block is freed.
    pub(super) fn look_at_the_current_block(&self) {
        // SAFETY: loom checks it.
        unsafe { Block::at(self.current.load(Acquire)) };
    }
}

/// The list has given back all its nodes by now. So this retires the last block, and that frees all.
impl<T> Drop for Supply<T> {
    fn drop(&mut self) {
        let block = self.current.load(Relaxed);
        // SAFETY: no call is under way. The supply owns the share of being current, and those of the
        // nodes that it never handed out.
        unsafe {
            let unclaimed = Block::<T>::LEN.saturating_sub(Block::at(block).claimed.load(Relaxed));
            self.release(block, unclaimed + 1);
        }
    }
}
