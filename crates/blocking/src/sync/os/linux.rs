#![expect(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::mem::{self, MaybeUninit};
use std::os::unix::fs::MetadataExt;
use std::ptr;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};
use std::time::Duration;

pub(crate) const HAS_MEMBARRIER: bool = true;

const PRIVATE_EXPEDITED: c_int = 1 << 3;
const REGISTER_PRIVATE_EXPEDITED: c_int = 1 << 4;

pub(crate) fn register_for_membarrier() -> bool {
    let may_pass = || {
        let cause = std::io::Error::last_os_error().raw_os_error();
        matches!(cause, Some(libc::ENOMEM | libc::EAGAIN | libc::EINTR))
    };
    call_membarrier(REGISTER_PRIVATE_EXPEDITED)
        || (may_pass() && call_membarrier(REGISTER_PRIVATE_EXPEDITED))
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

/// May return early, or at once. Unlike std's, it does not panic if a sandbox refuses the call.
pub(crate) fn sleep(duration: Duration) {
    // SAFETY: all zeroes is a valid time, and the pointer is valid for the read.
    unsafe {
        let mut time: libc::timespec = mem::zeroed();
        (time.tv_sec, time.tv_nsec) = (duration.as_secs() as _, duration.subsec_nanos() as _);
        if libc::nanosleep(&time, ptr::null_mut()) != 0 {
            libc::sched_yield();
        }
    }
}

/// Arranges for `work`, which must be the same in every call, to run as this thread exits. False if
/// the system refused.
///
/// A thread-local's destructor would take the loader's lock, and would never run for a caller that
/// is itself one of a thread's last destructors. A key has neither fault.
pub(crate) fn at_thread_exit(work: fn()) -> bool {
    const NO_KEY: usize = usize::MAX;
    const NEVER: usize = usize::MAX - 1;
    static KEY: AtomicUsize = AtomicUsize::new(NO_KEY);

    // A second C library hands out the same keys as the first, and a value would overwrite the host's.
    if KEY.load(Acquire) == NO_KEY && home_of(ptr::from_ref(&KEY).cast()) == Home::Namespace {
        KEY.store(NEVER, Release);
    }
    // SAFETY: `key` is valid for the write, and a key that lost the race has been used by nobody.
    // The only value that is ever stored is a `fn()`.
    unsafe {
        if KEY.load(Acquire) == NO_KEY {
            let mut key = 0;
            if libc::pthread_key_create(&mut key, Some(call)) != 0 {
                return false;
            } else if KEY.compare_exchange(NO_KEY, key as usize, AcqRel, Acquire).is_err() {
                libc::pthread_key_delete(key);
            }
        }
        let key = KEY.load(Acquire);
        key != NEVER && libc::pthread_setspecific(key as _, work as _) == 0
    }
}

/// # Safety
/// `work` was made from a `fn()`.
unsafe extern "C" fn call(work: *mut c_void) {
    // SAFETY: the caller's promise.
    (unsafe { mem::transmute::<*mut c_void, fn()>(work) })();
}

/// Where the code at some address lives.
#[derive(PartialEq)]
enum Home {
    Program,
    Library,
    /// A library that was loaded with `dlmopen`, and so has a C library of its own.
    Namespace,
}

pub(crate) fn is_in_the_main_program(address: *const ()) -> bool {
    home_of(address) == Home::Program
}

/// Unlike `dladdr`, this does not wait for another library's constructor.
fn home_of(address: *const ()) -> Home {
    const PROGRAM: c_int = 1;
    const LIBRARY: c_int = 2;
    const NAMESPACE: c_int = 3;

    /// Any answer ends the search at the first object of this code's namespace.
    unsafe extern "C" fn ask(info: *mut libc::dl_phdr_info, _: usize, at: *mut c_void) -> c_int {
        // SAFETY: the loader passes a valid description, which has that many headers.
        let (info, headers) = unsafe {
            (&*info, std::slice::from_raw_parts((*info).dlpi_phdr, (*info).dlpi_phnum.into()))
        };
        // SAFETY: glibc's names are C strings. It gives one to every object but the program.
        if cfg!(target_env = "gnu") && unsafe { *info.dlpi_name } != 0 {
            return NAMESPACE;
        }
        let offset = at.addr().wrapping_sub(info.dlpi_addr as usize);
        let holds_it = headers.iter().any(|header| {
            header.p_type == libc::PT_LOAD
                && offset.wrapping_sub(header.p_vaddr as usize) < header.p_memsz as usize
        });
        if holds_it { PROGRAM } else { LIBRARY }
    }

    // SAFETY: `ask` only compares the address.
    match unsafe { libc::dl_iterate_phdr(Some(ask), address.cast_mut().cast()) } {
        PROGRAM => Home::Program,
        NAMESPACE => Home::Namespace,
        _ => Home::Library,
    }
}

/// False also if there is no telling.
pub(crate) fn has_one_thread() -> bool {
    // That folder has two links, and one more for each thread.
    std::fs::metadata("/proc/self/task").is_ok_and(|folder| folder.nlink() == 3)
}
