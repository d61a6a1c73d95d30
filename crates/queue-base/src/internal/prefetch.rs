/// The size of a cache line on the processors that [`prefetch`] supports.
pub const LINE_BYTES: usize = 64;

/// Asks for the cache line at `address`, to read or to `WRITE`. Does nothing except on x86-64.
#[inline(always)]
pub fn prefetch<const WRITE: bool>(address: *const u8) {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    #[expect(unsafe_code)]
    // SAFETY: a prefetch changes nothing that a program can observe, and never faults, whatever the
    // address. `prefetcht0` is SSE, which every x86-64 has; `prefetchw` runs only where it exists.
    // The intrinsic would drop the intent to write unless a build flag were set.
    unsafe {
        use core::arch::asm;
        let address = address.addr() as u64;
        if WRITE && has_write_prefetch() {
            asm!("prefetchw [{}]", in(reg) address, options(nostack, preserves_flags, nomem));
        } else {
            asm!("prefetcht0 [{}]", in(reg) address, options(nostack, preserves_flags, nomem));
        }
    }
    let _ = address;
}

/// Asks for the `count` entries from `start` on, which a heap's sift will choose from next. With no branch
/// to speculate past, they would otherwise be asked for only after this level has arrived.
#[inline(always)]
pub fn prefetch_run<E>(entries: &[E], start: usize, count: usize) {
    const MOST_BYTES: usize = 512;
    if start < entries.len() {
        let start = entries.as_ptr().wrapping_add(start).cast::<u8>();
        let bytes = count.saturating_mul(size_of::<E>()).min(MOST_BYTES);
        for line in 0..=bytes / LINE_BYTES {
            prefetch::<false>(start.wrapping_add(line * LINE_BYTES));
        }
    }
}

/// `prefetchw` is not in the x86-64 baseline, and Intel's first 64-bit processors fault on it.
#[cfg(all(target_arch = "x86_64", not(miri)))]
#[inline(always)]
fn has_write_prefetch() -> bool {
    use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
    const UNKNOWN: u8 = 2;
    static ANSWER: AtomicU8 = AtomicU8::new(UNKNOWN);

    #[cold]
    fn ask() -> bool {
        // SAFETY: every x86-64 has this instruction and this leaf, which also announces long mode.
        #[allow(unsafe_code, unused_unsafe, reason = "newer compilers count the call as safe")]
        let leaf = || unsafe { core::arch::x86_64::__cpuid(0x8000_0001) };
        // An enclave may not ask.
        let has_it = !cfg!(target_env = "sgx") && leaf().ecx >> 8 & 1 == 1;
        ANSWER.store(has_it.into(), Relaxed);
        has_it
    }

    let answer = ANSWER.load(Relaxed);
    answer == 1 || (answer == UNKNOWN && ask())
}
