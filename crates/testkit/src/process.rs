//! For tests that need a process to themselves.
#![expect(unsafe_code)]

/// ThreadSanitizer otherwise kills a child that starts a thread.
#[unsafe(no_mangle)]
extern "C" fn __tsan_default_options() -> *const libc::c_char {
    c"die_after_fork=0".as_ptr()
}

/// Runs `case` in a child of `fork`, and fails if it panics, hangs or is killed. Use it only in a
/// binary with one test, since another could be holding a lock.
pub fn in_a_child(case: impl FnOnce()) {
    // SAFETY: the child runs `case` and exits, and no other test runs meanwhile.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(crate::PATIENCE.as_secs() as u32);
            libc::_exit(crate::panics(case).into());
        }
        let mut status = -1;
        assert_eq!((libc::waitpid(child, &mut status, 0), status), (child, 0));
    }
}

/// How many threads this process has.
pub fn thread_count() -> usize {
    std::fs::read_dir("/proc/self/task").unwrap().count()
}
