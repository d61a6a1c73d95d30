//! Starts a helper on Linux, with the scheduling that the process began with.
//!
//! A new thread inherits its creator's, and the creator may be pinned to a busy CPU at idle priority.
//! A helper is changed only before it starts, or by itself: a call that names a thread which has
//! ended acts on the caller. Nothing is set unless it differs, since some sandboxes kill on those
//! calls. A refusal is ignored.
#![expect(unsafe_code)]

use super::Helper;
use std::ffi::{c_int, c_long, c_ulong, c_void};
use std::mem::{self, MaybeUninit};
use std::sync::OnceLock;
use std::{panic, ptr};

// The oldest `libc` that we ask for lacks it.
unsafe extern "C" {
    fn pthread_attr_getstacksize(attributes: *const libc::pthread_attr_t, size: *mut usize) -> c_int;
}

/// What std gives a thread. Some C libraries give far less, and a helper runs the user's wakers.
const LEAST_STACK: usize = 2 << 20;

/// To the calls below, this means the calling thread.
const THIS_THREAD: libc::pid_t = 0;

/// As `taskset`, `chrt` and `nice` left it. Later the first thread may be pinned too.
static AT_START: OnceLock<Scheduling> = OnceLock::new();

// SAFETY: the loader calls it once. It needs nothing of std's runtime, and cannot panic.
#[unsafe(link_section = ".init_array")]
#[used]
static AT_LOAD: extern "C" fn() = {
    extern "C" fn note_the_scheduling() {
        // Any thread may load a plugin, and the first one is the likeliest to be unchanged.
        AT_START.get_or_init(|| Scheduling::of(std::process::id() as libc::pid_t));
    }
    note_the_scheduling
};

/// `None`, or a negative policy or slack, is an answer that the system refused.
struct Scheduling {
    cpus: Option<libc::cpu_set_t>,
    policy: c_long,
    priority: c_int,
    niceness: c_int,
    /// Always the calling thread's.
    timer_slack: c_int,
}

fn cpus_of(thread: libc::pid_t) -> Option<libc::cpu_set_t> {
    // SAFETY: all zeroes is the empty set, and the call gets a valid pointer and its true size.
    unsafe {
        let mut cpus = mem::zeroed();
        (libc::sched_getaffinity(thread, size_of_val(&cpus), &mut cpus) == 0).then_some(cpus)
    }
}

impl Scheduling {
    fn of(thread: libc::pid_t) -> Self {
        let mut priority: c_int = 0;
        // SAFETY: the kernel's parameter is one integer, which is valid for the write. These are
        // raw calls since musl's wrappers always fail.
        unsafe {
            libc::syscall(libc::SYS_sched_getparam, thread, &raw mut priority);
            Self {
                cpus: cpus_of(thread),
                policy: libc::syscall(libc::SYS_sched_getscheduler, thread),
                priority,
                niceness: libc::getpriority(libc::PRIO_PROCESS, thread as _),
                timer_slack: libc::prctl(libc::PR_GET_TIMERSLACK),
            }
        }
    }

    /// These CPUs, if the calling thread has others.
    fn other_cpus(&self) -> Option<&libc::cpu_set_t> {
        let own = cpus_of(THIS_THREAD)?;
        // SAFETY: it only compares two sets.
        self.cpus.as_ref().filter(|cpus| unsafe { !libc::CPU_EQUAL(&own, cpus) })
    }

    /// Gives the calling thread this scheduling.
    fn adopt(&self) {
        let own = Self::of(THIS_THREAD);
        // SAFETY: each pointer is valid for its read.
        unsafe {
            if let Some(cpus) = self.other_cpus() {
                libc::sched_setaffinity(THIS_THREAD, size_of_val(cpus), cpus);
            }
            if own.niceness != self.niceness {
                libc::setpriority(libc::PRIO_PROCESS, THIS_THREAD as _, self.niceness);
            }
            if self.policy >= 0 && (own.policy, own.priority) != (self.policy, self.priority) {
                let priority = &raw const self.priority;
                libc::syscall(libc::SYS_sched_setscheduler, THIS_THREAD, self.policy, priority);
            }
            // Last, since a change of policy can reset it.
            if self.timer_slack > 0 && own.timer_slack != self.timer_slack {
                libc::prctl(libc::PR_SET_TIMERSLACK, self.timer_slack as c_ulong);
            }
        }
    }
}

/// False if the system refused.
pub(crate) fn spawn(helper: &'static Helper) -> bool {
    // On its creator's CPU, a helper might never get to run and move itself.
    let cpus = AT_START.get().and_then(Scheduling::other_cpus);
    create(helper, cpus) || (cpus.is_some() && create(helper, None))
}

fn create(helper: &'static Helper, cpus: Option<&libc::cpu_set_t>) -> bool {
    let (mut attributes, mut thread) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    let attributes = attributes.as_mut_ptr();
    let argument = ptr::from_ref(helper).cast_mut().cast();
    // SAFETY: the attributes are initialised first and destroyed last, every pointer is valid for
    // its call, and `enter` gets the `&'static Helper` that it expects.
    unsafe {
        if libc::pthread_attr_init(attributes) != 0 {
            return false;
        }
        let mut stack = 0;
        pthread_attr_getstacksize(attributes, &mut stack);
        libc::pthread_attr_setstacksize(attributes, stack.max(LEAST_STACK));
        libc::pthread_attr_setdetachstate(attributes, libc::PTHREAD_CREATE_DETACHED);
        if let Some(_cpus) = cpus {
            #[cfg(target_env = "gnu")]
            libc::pthread_attr_setaffinity_np(attributes, size_of_val(_cpus), _cpus);
        }
        let status = libc::pthread_create(thread.as_mut_ptr(), attributes, enter, argument);
        libc::pthread_attr_destroy(attributes);
        status == 0
    }
}

extern "C" fn enter(helper: *mut c_void) -> *mut c_void {
    // SAFETY: only `create` passes this function on, with a `&'static Helper`.
    let helper = unsafe { &*helper.cast::<Helper>() };
    // First, since a sandbox may answer any of the calls below by a trap.
    super::unblock_faults();
    // SAFETY: the name is a C string.
    unsafe { libc::prctl(libc::PR_SET_NAME, helper.name.as_ptr()) };
    if let Some(scheduling) = AT_START.get() {
        scheduling.adopt();
    }
    // A panic ends this thread alone, as it would one of std's.
    mem::forget(panic::catch_unwind(helper.work));
    ptr::null_mut()
}
