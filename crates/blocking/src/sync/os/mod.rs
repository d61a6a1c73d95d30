//! The few system calls that std does not offer, and what stands in for them where they are missing.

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

        pub(crate) fn has_one_thread() -> bool {
            false
        }

        pub(crate) fn spawn_without_allocating(_work: fn()) -> bool {
            false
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

        pub(crate) fn with_signals_blocked<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
    }
}
