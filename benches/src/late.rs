//! Makes wake-ups come late, as they do on a host that is slow to start a sleeping CPU.
//!
//! std, parking_lot and the rivals all sleep through libc's `syscall`, and the linker prefers the one here.
#![expect(unsafe_code)]

use std::ffi::{c_long, c_void};
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_micros(40);

static IS_LATE: AtomicBool = AtomicBool::new(false);

pub fn with_late_wake_ups(work: impl FnOnce()) {
    IS_LATE.store(true, Relaxed);
    work();
    IS_LATE.store(false, Relaxed);
}

type Word = c_long;

/// # Safety
/// As for libc's. On these processors a variadic call passes integers as a plain one does.
#[unsafe(no_mangle)]
unsafe extern "C" fn syscall(
    call: Word,
    a: Word,
    b: Word,
    c: Word,
    d: Word,
    e: Word,
    f: Word,
) -> Word {
    static REAL: AtomicPtr<c_void> = AtomicPtr::new(std::ptr::null_mut());
    // SAFETY: the next `syscall` is libc's, which has this type and gets the caller's arguments.
    let result = unsafe {
        if REAL.load(Relaxed).is_null() {
            REAL.store(libc::dlsym(libc::RTLD_NEXT, c"syscall".as_ptr()), Relaxed);
        }
        let real: unsafe extern "C" fn(Word, ...) -> Word = std::mem::transmute(REAL.load(Relaxed));
        real(call, a, b, c, d, e, f)
    };
    let is_a_wait =
        matches!(b as i32 & libc::FUTEX_CMD_MASK, libc::FUTEX_WAIT | libc::FUTEX_WAIT_BITSET);
    if call == libc::SYS_futex && is_a_wait && result == 0 && IS_LATE.load(Relaxed) {
        let start = Instant::now();
        while start.elapsed() < DELAY {}
    }
    result
}
