#![expect(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::mem::{self, MaybeUninit};
use std::os::unix::fs::MetadataExt;
use std::ptr;

pub(crate) const HAS_MEMBARRIER: bool = true;

const PRIVATE_EXPEDITED: c_int = 1 << 3;
const REGISTER_PRIVATE_EXPEDITED: c_int = 1 << 4;

pub(crate) fn register_for_membarrier() -> bool {
    call_membarrier(REGISTER_PRIVATE_EXPEDITED)
}

/// Makes every running thread of this process pass a full fence. False if it was refused.
pub(crate) fn membarrier() -> bool {
    call_membarrier(PRIVATE_EXPEDITED)
}

fn call_membarrier(command: c_int) -> bool {
    // SAFETY: the call takes three integers, and touches no memory.
    unsafe { libc::syscall(libc::SYS_membarrier, command, 0, 0) == 0 }
}

/// Unlike an `Instant`, this fits in an atomic.
pub(crate) fn monotonic_nanos() -> u64 {
    let mut time = MaybeUninit::<libc::timespec>::zeroed();
    // SAFETY: the pointer is valid for the write, and all zeroes is a valid time.
    let time = unsafe {
        libc::clock_gettime(libc::CLOCK_MONOTONIC, time.as_mut_ptr());
        time.assume_init()
    };
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}

/// False also if there is no telling.
pub(crate) fn has_one_thread() -> bool {
    // That folder has two links, and one more for each thread.
    std::fs::metadata("/proc/self/task").is_ok_and(|folder| folder.nlink() == 3)
}

/// Starts a thread from inside a push or a pop, which promise not to allocate. False if the system
/// refused.
pub(crate) fn spawn_without_allocating(work: fn()) -> bool {
    extern "C" fn run(work: *mut c_void) -> *mut c_void {
        // SAFETY: the argument was made from a `fn()` below.
        (unsafe { mem::transmute::<*mut c_void, fn()>(work) })();
        ptr::null_mut()
    }

    let mut thread = MaybeUninit::uninit();
    // SAFETY: `thread` is valid for the write, and is read only once it has been written.
    super::with_signals_blocked(|| unsafe {
        let status = libc::pthread_create(thread.as_mut_ptr(), ptr::null(), run, work as _);
        if status == 0 {
            libc::pthread_detach(thread.assume_init());
        }
        status == 0
    })
}
