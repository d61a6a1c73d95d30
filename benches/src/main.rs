//! Our queues beside their rivals. `cargo xtask bench` runs this and turns its samples into ratios.

mod channels;
mod delays;
mod distance;
mod fifos;
mod harness;
#[cfg(all(
    target_os = "linux",
    target_env = "gnu",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
mod late;
mod lock_free;
mod payload;
mod priority;
mod realtime;
mod services;
mod tasks;
mod threads;
mod work;

use harness::{Harness, Setting};
use std::env;

fn main() {
    if let Some(nanos) = channels::fresh::as_a_new_process() {
        return println!("{nanos}");
    }
    let mut harness = Harness::from_env();
    // A process of its own, pinned first of all, since some rivals count the CPUs only once.
    let one_cpu = env::var_os("BENCH_ONE_CPU").is_some();
    if one_cpu && !testkit::pin_to_one_cpu() {
        return eprintln!("skipping the one-CPU rows: cannot pin on this system");
    }
    // Registers now, so that no row pays for it.
    queue_blocking::set_biased_locking(true);
    crossfire::detect_backoff_cfg();
    if one_cpu {
        harness.setting = Setting::Crowded;
        return channels::on_one_cpu(&mut harness);
    }
    channels::run(&mut harness);
    #[cfg(all(
        target_os = "linux",
        target_env = "gnu",
        any(target_arch = "x86_64", target_arch = "aarch64")
    ))]
    late::with_late_wake_ups(|| channels::with_late_wake_ups(&mut harness));
    services::run(&mut harness);
    tasks::run(&mut harness);
    delays::run(&mut harness);
    work::run(&mut harness);
    lock_free::run(&mut harness);
    realtime::run(&mut harness);
    harness.setting = Setting::OneThread;
    fifos::run(&mut harness);
    priority::run(&mut harness);
    // Last, since it cannot be undone.
    if keep_freed_memory() {
        harness.setting = Setting::Threads;
        channels::unbounded(&mut harness, "unbounded/warm");
    }
}

/// Makes the allocator like that of a program which has run for long: memory that it has had once
/// costs no page fault again. False where there is no such setting.
#[allow(unsafe_code)]
fn keep_freed_memory() -> bool {
    // SAFETY: it only sets numbers, under the allocator's lock.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    return unsafe {
        libc::mallopt(libc::M_TRIM_THRESHOLD, i32::MAX) == 1
            && libc::mallopt(libc::M_TOP_PAD, 64 << 20) == 1
            && libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20) == 1
    };
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    false
}
