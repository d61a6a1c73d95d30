//! Keeps this code loaded, where it is part of a shared library.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};

/// From now on the library stays until the process ends. Call it before a thread starts on our code,
/// or a queue points to our statics.
///
/// The first call in a library takes the loader's lock, so the caller must hold no lock of ours.
pub(crate) fn stay_loaded() {
    static IS_DONE: AtomicBool = AtomicBool::new(false);
    if !IS_DONE.load(Acquire) {
        pin(std::ptr::from_ref(&IS_DONE).cast());
        IS_DONE.store(true, Release);
    }
}

#[cfg(not(all(windows, not(miri))))]
use super::pin_the_library_at as pin;

#[cfg(all(windows, not(miri)))]
#[expect(unsafe_code)]
fn pin(address: *const ()) {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetModuleHandleExW(flags: u32, name: *const u16, module: *mut *mut ()) -> i32;
    }
    const PIN: u32 = 1;
    const FROM_ADDRESS: u32 = 4;
    // SAFETY: with these flags the name is any address in the module, and is not read.
    unsafe { GetModuleHandleExW(PIN | FROM_ADDRESS, address.cast(), &mut std::ptr::null_mut()) };
}
