/// The size of a cache line on the processors that [`prefetch`] supports.
pub const LINE_BYTES: usize = 64;

/// Asks for the cache line at `address`, to read or to `WRITE`. Does nothing except on x86-64.
#[inline(always)]
pub fn prefetch<const WRITE: bool>(address: *const u8) {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    #[expect(unsafe_code)]
    // SAFETY: a prefetch changes nothing that a program can observe, and never faults, whatever the
    // address. The intrinsic would drop the intent to write unless a build flag were set.
    unsafe {
        use core::arch::asm;
        let address = address.addr() as u64;
        if WRITE {
            asm!("prefetchw [{}]", in(reg) address, options(nostack, preserves_flags, nomem));
        } else {
            asm!("prefetcht0 [{}]", in(reg) address, options(nostack, preserves_flags, nomem));
        }
    }
    let _ = address;
}
