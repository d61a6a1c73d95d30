#![expect(unsafe_code)]

use std::ffi::c_int;
use std::{mem, ptr};

/// Runs `handler` in the child of every later `fork`. It may only touch atomics.
pub(crate) fn in_each_child(handler: extern "C" fn()) {
    // SAFETY: the handler is a safe function that lives as long as the program.
    unsafe { libc::pthread_atfork(None, None, Some(handler)) };
}

/// The signals that a thread raises by what it does. If one is blocked then, no handler runs, and the
/// process is killed.
const FAULTS: [c_int; 6] =
    [libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGSEGV, libc::SIGSYS, libc::SIGTRAP];

/// Blocks every signal but the faults, by `SIG_BLOCK` or `SIG_SETMASK`, and returns the old mask.
fn block_signals(how: c_int) -> libc::sigset_t {
    // SAFETY: all zeroes is a valid set, and every pointer is valid for its call.
    unsafe {
        let (mut blocked, mut old) = mem::zeroed();
        libc::sigfillset(&mut blocked);
        for fault in FAULTS {
            libc::sigdelset(&mut blocked, fault);
        }
        libc::pthread_sigmask(how, &blocked, &mut old);
        old
    }
}

/// A thread that `work` starts inherits the mask, and so never takes one of the program's signals.
pub(crate) fn with_signals_blocked<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(libc::sigset_t);

    impl Drop for Restore {
        fn drop(&mut self) {
            // SAFETY: the pointer is valid for the read.
            unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, ptr::null_mut()) };
        }
    }

    let _restore = Restore(block_signals(libc::SIG_BLOCK));
    work()
}

/// For a helper, whose creator may have had them blocked.
pub(crate) fn unblock_faults() {
    block_signals(libc::SIG_SETMASK);
}

/// Opens the library that holds `address` once more, and never closes it.
pub(crate) fn pin_the_library_at(address: *const ()) {
    #[cfg(any(target_os = "linux", target_os = "freebsd"))]
    const FLAGS: c_int = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
    #[cfg(not(any(target_os = "linux", target_os = "freebsd")))]
    const FLAGS: c_int = libc::RTLD_LAZY;

    if super::is_in_the_main_program(address) {
        return;
    }
    // SAFETY: all zeroes is a valid `Dl_info`, and its name is used only once `dladdr` has set it.
    // That file is loaded already, so opening it runs no code.
    unsafe {
        let mut found: libc::Dl_info = mem::zeroed();
        if libc::dladdr(address.cast(), &mut found) != 0 && !found.dli_fname.is_null() {
            libc::dlopen(found.dli_fname, FLAGS);
        }
    }
}
