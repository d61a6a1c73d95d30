//! Gives a thread of ours ordinary scheduling.
//!
//! A new thread inherits its creator's, and the creator may be pinned to a busy CPU at idle priority.
//! Nothing is set unless it differs, since some sandboxes kill on those calls. A refusal is ignored.
#![expect(unsafe_code)]

use std::mem;
use std::os::unix::thread::JoinHandleExt;
use std::sync::OnceLock;
use std::thread::JoinHandle;

/// What the process was started on, as by `taskset`. Later its first thread may be pinned too.
static DEFAULT_CPUS: OnceLock<libc::cpu_set_t> = OnceLock::new();

// SAFETY: the loader calls it once. It needs nothing of std's runtime, and cannot panic.
#[unsafe(link_section = ".init_array")]
#[used]
static AT_LOAD: extern "C" fn() = {
    extern "C" fn note_the_cpus() {
        if let Some(cpus) = own_cpus() {
            DEFAULT_CPUS.get_or_init(|| cpus);
        }
    }
    note_the_cpus
};

fn own_cpus() -> Option<libc::cpu_set_t> {
    // SAFETY: all zeroes is the empty set, and the call gets a valid pointer and its true size.
    unsafe {
        let mut cpus = mem::zeroed();
        (libc::sched_getaffinity(0, size_of_val(&cpus), &mut cpus) == 0).then_some(cpus)
    }
}

/// For a thread that the caller has just started.
pub(crate) fn reset_policy_and_cpus(thread: &JoinHandle<()>) {
    let thread = thread.as_pthread_t() as libc::pthread_t;
    // SAFETY: the thread has been neither joined nor detached, each pointer is valid for its read,
    // and all zeroes is the ordinary priority.
    unsafe {
        let differs = |cpus: &&_| own_cpus().is_some_and(|own| !libc::CPU_EQUAL(&own, cpus));
        if let Some(cpus) = DEFAULT_CPUS.get().filter(differs) {
            libc::pthread_setaffinity_np(thread, size_of_val(cpus), cpus);
        }
        // glibc's own answer may be out of date, and musl has none.
        if libc::syscall(libc::SYS_sched_getscheduler, 0) > libc::SCHED_OTHER.into() {
            libc::pthread_setschedparam(thread, libc::SCHED_OTHER, &mem::zeroed());
        }
    }
}

/// Takes that of the first thread. Only a thread itself knows the number to ask by.
pub(crate) fn reset_own_niceness() {
    // SAFETY: the calls take only integers.
    unsafe {
        let default = libc::getpriority(libc::PRIO_PROCESS, libc::getpid() as _);
        if libc::getpriority(libc::PRIO_PROCESS, 0) > default {
            libc::setpriority(libc::PRIO_PROCESS, 0, default);
        }
    }
}
