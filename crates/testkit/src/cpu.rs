use std::time::Duration;

/// The CPU time that this thread has used; `None` where the system does not tell.
#[cfg(unix)]
#[expect(unsafe_code)]
pub fn thread_cpu_time() -> Option<Duration> {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is valid for the write.
    let status = unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    (status == 0).then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

/// The CPU time that this thread has used; `None` where the system does not tell.
#[cfg(not(unix))]
pub fn thread_cpu_time() -> Option<Duration> {
    None
}

/// Confines this thread, and those it starts, to the CPU it is on. False if that failed.
#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
pub fn pin_to_one_cpu() -> bool {
    // SAFETY: all zeroes is the empty set, and the calls get a valid pointer and its true size.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        libc::CPU_SET(libc::sched_getcpu().max(0) as usize, &mut set);
        libc::sched_setaffinity(0, size_of_val(&set), &set) == 0
    }
}

/// Would confine this thread to one CPU, but cannot here.
#[cfg(not(target_os = "linux"))]
pub fn pin_to_one_cpu() -> bool {
    false
}
