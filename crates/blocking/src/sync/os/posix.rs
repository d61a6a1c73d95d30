#![expect(unsafe_code)]

use std::mem::MaybeUninit;
use std::ptr;

/// Runs `handler` in the child of every later `fork`. It may only touch atomics.
pub(crate) fn in_each_child(handler: extern "C" fn()) {
    // SAFETY: the handler is a safe function that lives as long as the program.
    unsafe { libc::pthread_atfork(None, None, Some(handler)) };
}

/// A thread that `work` starts inherits the mask, and so never takes one of the program's signals.
pub(crate) fn with_signals_blocked<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(MaybeUninit<libc::sigset_t>);

    impl Drop for Restore {
        fn drop(&mut self) {
            // SAFETY: the set was zeroed, and then filled with this thread's mask.
            unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, self.0.as_ptr(), ptr::null_mut()) };
        }
    }

    let (mut all, mut old) = (MaybeUninit::zeroed(), Restore(MaybeUninit::zeroed()));
    // SAFETY: both sets are valid for writes, and `all` is filled before it is read.
    unsafe {
        libc::sigfillset(all.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, all.as_ptr(), old.0.as_mut_ptr());
    }
    work()
}

/// Opens the library that holds `address` once more, and never closes it.
pub(crate) fn pin_the_library_at(address: *const ()) {
    #[cfg(any(target_os = "linux", target_os = "freebsd"))]
    const FLAGS: std::ffi::c_int = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
    #[cfg(not(any(target_os = "linux", target_os = "freebsd")))]
    const FLAGS: std::ffi::c_int = libc::RTLD_LAZY;

    if super::is_in_the_main_program(address) {
        return;
    }
    // SAFETY: all zeroes is a valid `Dl_info`, and its name is used only once `dladdr` has set it.
    // That file is loaded already, so opening it runs no code.
    unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        if libc::dladdr(address.cast(), &mut found) != 0 && !found.dli_fname.is_null() {
            libc::dlopen(found.dli_fname, FLAGS);
        }
    }
}
