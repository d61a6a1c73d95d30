#![expect(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// What one thread did with the heap.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    /// Calls that allocated or reallocated.
    pub allocations: usize,
    /// Bytes allocated less bytes freed.
    pub held: isize,
    /// The most that `held` reached.
    pub peak: isize,
}

const NOTHING: Usage = Usage { allocations: 0, held: 0, peak: 0 };

thread_local!(static USAGE: Cell<Usage> = const { Cell::new(NOTHING) });

/// Runs `work` and reports this thread's use of the heap during it.
///
/// # Panics
/// If [`CountingAllocator`] is not the global allocator.
pub fn measure(work: impl FnOnce()) -> Usage {
    USAGE.set(NOTHING);
    drop(std::hint::black_box(Box::new(0)));
    assert_eq!(USAGE.replace(NOTHING).allocations, 1, "CountingAllocator is not installed");
    work();
    USAGE.get()
}

fn record(allocations: usize, bytes: isize) {
    let before = USAGE.get();
    // With 32 bits, more than `isize::MAX` bytes can be held.
    let held = before.held.wrapping_add(bytes);
    USAGE.set(Usage {
        allocations: before.allocations + allocations,
        held,
        peak: before.peak.max(held),
    });
}

/// Some tests ask for absurd sizes, which would overflow the counts.
fn record_if_granted(block: *mut u8, bytes: isize) -> *mut u8 {
    if !block.is_null() {
        record(1, bytes);
    }
    block
}

/// The system allocator, with counts for [`measure`].
#[derive(Debug)]
pub struct CountingAllocator;

// SAFETY: every call goes to the system allocator unchanged, and counting does not allocate.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        record_if_granted(unsafe { System.alloc(layout) }, layout.size() as isize)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(0, -(layout.size() as isize));
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        let moved = unsafe { System.realloc(block, layout, size) };
        record_if_granted(moved, size as isize - layout.size() as isize)
    }
}
