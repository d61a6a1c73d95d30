//! The few system calls that std does not offer, and what stands in for them where they are missing.

mod helper;
mod library;

pub(crate) use helper::Helper;
pub(super) use library::stay_loaded;

/// Compiles `$present` where `$condition` holds, and `$absent` elsewhere.
macro_rules! either {
    ($condition:meta, $present:ident, $absent:item) => {
        #[cfg($condition)]
        mod $present;
        #[cfg(not($condition))]
        $absent
        pub(super) use $present::*;
    };
}

either! {
    all(target_os = "linux", not(miri)),
    linux,
    mod linux {
        pub(crate) const HAS_MEMBARRIER: bool = false;

        pub(crate) fn register_for_membarrier() -> bool {
            false
        }

        pub(crate) fn membarrier() -> bool {
            false
        }

        pub(crate) fn monotonic_nanos() -> u64 {
            0
        }

        pub(crate) fn sleep(duration: std::time::Duration) {
            std::thread::sleep(duration);
        }

        pub(crate) fn at_thread_exit(_work: fn()) -> bool {
            false
        }

        #[allow(dead_code, reason = "only `posix` asks")]
        pub(crate) fn is_in_the_main_program(_address: *const ()) -> bool {
            false
        }

        pub(crate) fn has_one_thread() -> bool {
            false
        }
    }
}

either! {
    all(target_os = "linux", not(miri)),
    threads,
    mod threads {
        pub(crate) fn spawn(helper: &'static super::Helper) -> bool {
            let thread = std::thread::Builder::new().name(helper.name.to_string_lossy().into());
            let enter = || {
                super::unblock_faults();
                (helper.work)();
            };
            thread.spawn(enter).is_ok()
        }
    }
}

either! {
    all(
        not(miri),
        any(
            target_os = "linux",
            target_os = "android",
            target_vendor = "apple",
            target_os = "freebsd",
            target_os = "netbsd",
            target_os = "openbsd",
            target_os = "dragonfly",
            target_os = "illumos",
            target_os = "solaris",
        )
    ),
    posix,
    mod posix {
        pub(crate) fn in_each_child(_handler: extern "C" fn()) {}

        #[allow(dead_code, reason = "Windows has its own")]
        pub(crate) fn pin_the_library_at(_address: *const ()) {}

        pub(crate) fn with_signals_blocked<R>(work: impl FnOnce() -> R) -> R {
            work()
        }

        pub(crate) fn unblock_faults() {}
    }
}
