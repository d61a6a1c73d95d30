//! A pair of barriers that order memory like two fences, with all the cost on one side.
//!
//! The heavy one is Linux's `membarrier`. A process must register for it, and the kernel or a
//! sandbox may refuse it at any time. Other systems, and Miri, have none.

mod grace;
mod ration;
mod traffic;

pub(crate) use grace::Grace;

use super::os;
use ration::Ration;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU8, compiler_fence};
use traffic::Traffic;

const MILLISECOND: u64 = 1_000_000;

const UNREGISTERED: u8 = 0;
const REGISTERING: u8 = 1;
const REGISTERED: u8 = 2;
const REFUSED: u8 = 3;

static IS_ENABLED: AtomicBool = AtomicBool::new(true);

static STATUS: AtomicU8 = AtomicU8::new(UNREGISTERED);

static RATION: Ration = Ration::new();

static TRAFFIC: Traffic = Traffic::new();

/// Turns biased locking on or off for the whole process. It is on by default.
///
/// A lock that one thread keeps taking is *biased* towards that thread, which makes a push or a pop
/// several times faster. To take such a lock back, another thread may need Linux's `membarrier`
/// system call, which briefly interrupts every CPU that is running this process. Those calls are
/// rationed to under 1% of the time, as an average over seconds.
///
/// - **Off before any queue is used**, the library never makes that call. Do this in a sandbox that
///   kills on unknown calls, or where no thread may be interrupted. A sandbox that merely refuses the
///   call needs nothing. But if it starts to refuse after a bias was granted, the library pauses once
///   for 20 ms, and mutual exclusion then rests on no store staying buffered for that long.
/// - **Off later**, no new bias is granted. Taking back an old one may still make the call.
/// - **On**, the process registers for the call at once. That can take 25 ms if it has several
///   threads.
/// - **Left alone**, the process registers once its queues have run hot for 20 ms in all, however
///   short their bursts. If it has several threads, a short-lived one more does that.
///
/// The setting belongs to one copy of this crate, so a plugin that links its own must call this too.
/// A shared library that has used a bias stays loaded until the process ends. One that was loaded
/// with `dlmopen` gets no bias.
///
/// On other systems, and under Miri, locks are never biased and this does nothing.
///
/// ```
/// queue_blocking::set_biased_locking(false);
/// let (sender, receiver) = queue_blocking::channel::unbounded();
/// (0..10_000).for_each(|n| sender.send(n).unwrap());
/// assert_eq!(receiver.len(), 10_000);
/// ```
pub fn set_biased_locking(enabled: bool) {
    IS_ENABLED.store(enabled, Relaxed);
    if enabled && exists() {
        register();
    }
}

/// Whether this platform can have a heavy barrier at all.
#[inline(always)]
pub(crate) const fn exists() -> bool {
    os::HAS_MEMBARRIER
}

#[inline(always)]
pub(crate) fn light() {
    compiler_fence(SeqCst);
}

/// False if it was refused, and so has ordered nothing. It does not allocate, lock or panic.
pub(crate) fn heavy() -> bool {
    if STATUS.load(Relaxed) == REFUSED {
        return false;
    }
    tally!(barriers);
    let start = os::monotonic_nanos();
    let has_passed = os::membarrier();
    RATION.charge(start, os::monotonic_nanos());
    // The kernel may have been short of memory, or the process restored from a checkpoint.
    let has_passed = has_passed || (os::register_for_membarrier() && os::membarrier());
    if !has_passed {
        STATUS.store(REFUSED, Relaxed);
    }
    has_passed
}

/// Whether the next heavy barrier should be the last for a while.
pub(crate) fn is_scarce() -> bool {
    RATION.is_spent(os::monotonic_nanos)
}

/// Whether a bias may be granted now. It `is_risky` if its revocation is likely to need a barrier.
pub(crate) fn may_grant(is_risky: bool) -> bool {
    // The crate's own tests want barriers as often as they can be had.
    has_status(REGISTERED) && (cfg!(test) || RATION.allows(is_risky, os::monotonic_nanos))
}

/// Hears that a lock has asked for a bias in vain, and tells whether the process is registered. The
/// caller holds no lock.
pub(crate) fn prepare() -> bool {
    if has_status(UNREGISTERED) && TRAFFIC.has_been_enough(os::monotonic_nanos()) {
        // Registering takes microseconds in a process of one thread, and milliseconds in any other.
        if os::has_one_thread() {
            register();
        } else {
            register_on_a_thread();
        }
    }
    has_status(REGISTERED)
}

fn has_status(status: u8) -> bool {
    exists() && IS_ENABLED.load(Relaxed) && STATUS.load(Relaxed) == status
}

fn register_on_a_thread() {
    static REGISTRAR: os::Helper = os::Helper { name: c"queue-register", work: register };

    // A child of `fork` inherits a registration, but not the thread that is making one.
    extern "C" fn start_again() {
        _ = STATUS.compare_exchange(REGISTERING, UNREGISTERED, Relaxed, Relaxed);
    }

    if STATUS.compare_exchange(UNREGISTERED, REGISTERING, Relaxed, Relaxed).is_ok() {
        os::in_each_child(start_again);
        if !REGISTRAR.start() {
            STATUS.store(REFUSED, Relaxed);
        }
    }
}

fn register() {
    STATUS.store(if os::register_for_membarrier() { REGISTERED } else { REFUSED }, SeqCst);
}
