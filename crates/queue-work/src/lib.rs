#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

// `queue-blocking`'s loom models include this module, so that they run it on the real waiting code.
mod work;

pub use queue_blocking::{
    ByFn, ByKey, CancelToken, Compare, Limit, Max, Min, PopError, PopTimeoutError, PopUntilError,
    PushError, TryPopError,
};
pub use work::{Iter, Job, JobGuard, WorkQueue};
