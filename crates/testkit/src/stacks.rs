//! Reuses the stacks of loom's threads. It maps, guards and unmaps one for each thread of each
//! execution, which otherwise takes more than half of a model's time.
//!
//! These functions take the place of libc's in a model's executable. A stack that is unmapped is
//! kept, guard page and all, and handed out for the next of its size. Its contents are stale, but
//! nothing reads a stack before writing it. Every other call goes to the kernel unchanged.
#![expect(unsafe_code)]

use libc::{c_int, c_void, off_t};
use std::sync::Mutex;

struct Stack {
    start: usize,
    len: usize,
    /// How much of its start has been made inaccessible.
    guard: usize,
    is_free: bool,
}

static STACKS: Mutex<Vec<Stack>> = Mutex::new(Vec::new());

#[unsafe(no_mangle)]
unsafe extern "C" fn mmap(
    at: *mut c_void,
    len: usize,
    access: c_int,
    flags: c_int,
    file: c_int,
    offset: off_t,
) -> *mut c_void {
    // SAFETY: the caller's promise, passed on.
    let map = || unsafe { libc::syscall(libc::SYS_mmap, at, len, access, flags, file, offset) };
    if flags != libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_STACK || !at.is_null() {
        return map() as _;
    }
    let mut stacks = STACKS.lock().unwrap();
    if let Some(stack) = stacks.iter_mut().find(|stack| stack.is_free && stack.len == len) {
        stack.is_free = false;
        return stack.start as _;
    }
    let start = map();
    stacks.push(Stack { start: start as usize, len, guard: 0, is_free: false });
    start as _
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mprotect(at: *mut c_void, len: usize, access: c_int) -> c_int {
    let mut stacks = STACKS.lock().unwrap();
    let stack = stacks.iter_mut().find(|stack| stack.start == at.addr());
    if access == libc::PROT_NONE
        && stack.is_some_and(|stack| std::mem::replace(&mut stack.guard, len) == len)
    {
        return 0;
    }
    // SAFETY: the caller's promise, passed on.
    unsafe { libc::syscall(libc::SYS_mprotect, at, len, access) as c_int }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn munmap(at: *mut c_void, len: usize) -> c_int {
    let mut stacks = STACKS.lock().unwrap();
    if let Some(stack) = stacks.iter_mut().find(|it| it.start == at.addr() && it.len == len) {
        stack.is_free = true;
        return 0;
    }
    // SAFETY: the caller's promise, passed on.
    unsafe { libc::syscall(libc::SYS_munmap, at, len) as c_int }
}
