//! Where nodes come from and where they go.
//!
//! Nodes are cut from blocks, since freeing on one thread what another allocated costs more than
//! all the rest of a push and a pop. A node is never reused, so there is no ABA problem. A block
//! has one *share* for each of its nodes and one for being the current block. Whoever gives up the
//! last share hands it to the epoch collector, which frees it once no pinned thread can still see
//! it.

use crate::sync::{AtomicPtr, AtomicUsize, MODEL, UnsafeCell};
use crossbeam_epoch::Guard;
use crossbeam_utils::CachePadded;
use queue_core::internal::prefetch;
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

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

struct Block<T> {
    /// How many threads have asked for a node here. Those beyond the block's length got none.
    claimed: CachePadded<AtomicUsize>,
    shares: CachePadded<AtomicUsize>,
    nodes: *mut [MaybeUninit<Node<T>>],
}

impl<T> Block<T> {
    const LEN: usize = if MODEL { 2 } else { BLOCK_BYTES.div_ceil(size_of::<Node<T>>()) };

    fn allocate() -> *mut Self {
        Box::into_raw(Box::new(Self {
            claimed: AtomicUsize::new(0).into(),
            shares: AtomicUsize::new(Self::LEN + 1).into(),
            nodes: Box::into_raw(Box::new_uninit_slice(Self::LEN)),
        }))
    }

    /// Frees the memory, and drops no item.
    ///
    /// # Safety
    /// `block` came from `allocate`, and no thread will use it or its nodes again.
    unsafe fn free(block: *mut Self) {
        // SAFETY: the caller's promise.
        unsafe { drop(Box::from_raw(Box::from_raw(block).nodes)) };
    }

    /// # Safety
    /// The caller owns `shares` of the block's shares, and no thread that pins from now on can
    /// reach what they stand for.
    #[inline]
    unsafe fn release(block: *mut Self, shares: usize, guard: &Guard) {
        // SAFETY: the shares keep the block alive until they are subtracted. If they were the last,
        // only pinned threads can still see it, and the collector waits for those. The closure
        // touches no `T`, so it may run on any thread and after any lifetime in `T` has ended.
        unsafe {
            if (*block).shares.fetch_sub(shares, AcqRel) == shares {
                guard.defer_unchecked(move || Self::free(block));
                // Or this thread would sit on dozens of blocks before it passed them on.
                guard.flush();
            }
        }
    }
}

impl<T> Node<T> {
    /// Gives the node up.
    ///
    /// # Safety
    /// Once for each node, when neither the head nor the tail can point at it again.
    #[inline]
    pub(super) unsafe fn retire(node: *mut Self, guard: &Guard) {
        // SAFETY: the caller's promise. The node's share has kept it allocated.
        unsafe { Block::release((*node).block, 1, guard) };
    }
}

/// Hands out nodes without ever waiting for another thread.
pub(super) struct Supply<T>(AtomicPtr<Block<T>>);

impl<T> Supply<T> {
    pub(super) fn new() -> Self {
        Self(AtomicPtr::new(Block::allocate()))
    }

    /// A node that holds `item` and that no other thread knows of.
    ///
    /// # Safety
    /// `guard` is pinned, or no other thread uses the supply.
    #[inline]
    pub(super) unsafe fn node(&self, item: MaybeUninit<T>, guard: &Guard) -> *mut Node<T> {
        loop {
            let block = self.0.load(Acquire);
            // SAFETY: the block was current while we were pinned, so it is still allocated. Each
            // index goes to one thread, and the node's share then keeps the block alive.
            unsafe {
                let index = (*block).claimed.fetch_add(1, Relaxed);
                if index < Block::<T>::LEN {
                    let node = (*block).nodes.cast::<Node<T>>().add(index);
                    prefetch::<true>(node.cast::<u8>().wrapping_add(PREFETCH_BYTES));
                    let (next, number) = (AtomicPtr::new(ptr::null_mut()), UnsafeCell::new(0));
                    node.write(Node { next, number, item: UnsafeCell::new(item), block });
                    return node;
                }
                self.replace(block, guard);
            }
        }
    }

    /// Every thread that finds the block used up brings a new one, so none waits for another's.
    ///
    /// # Safety
    /// As for `node`; and all of `used_up`'s nodes are claimed.
    #[cold]
    unsafe fn replace(&self, used_up: *mut Block<T>, guard: &Guard) {
        let fresh = Block::allocate();
        // SAFETY: the winner takes over the share of being current. A loser's block was never seen.
        unsafe {
            match self.0.compare_exchange(used_up, fresh, AcqRel, Acquire) {
                Ok(_) => Block::release(used_up, 1, guard),
                Err(_) => Block::free(fresh),
            }
        }
    }
}

impl<T> Drop for Supply<T> {
    fn drop(&mut self) {
        let block = self.0.load(Relaxed);
        // SAFETY: no call is under way, so nobody is left to wait for. The supply owns the share of
        // being current, and those of the nodes that it never handed out.
        unsafe {
            let unclaimed = Block::<T>::LEN.saturating_sub((*block).claimed.load(Relaxed));
            Block::release(block, unclaimed + 1, crossbeam_epoch::unprotected());
        }
    }
}
