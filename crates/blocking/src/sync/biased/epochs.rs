//! Revokes every bias with one barrier.
//!
//! A bias is granted in an *epoch*, and its owner enters only while that is the current one. A
//! revoker that is short of barriers begins the next epoch and then passes one. From then on the
//! earlier biases have *expired*, and need no barrier of their own.

use crate::sync::AtomicU32;
use crate::sync::barrier::{self, Grace};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// The epoch that follows a refused barrier. No bias is granted in it.
const LAST: u32 = u32::MAX;

/// Aligned, since every biased entry reads it.
#[repr(align(128))]
#[cfg_attr(all(test, loom), derive(Default))]
pub(super) struct Epochs {
    current: AtomicU32,
    /// A barrier has followed the end of every epoch below this.
    expired_below: AtomicU32,
    grace: Grace,
}

impl Epochs {
    #[cfg(not(all(test, loom)))]
    pub(super) const fn new() -> Self {
        let (current, expired_below) = (AtomicU32::new(0), AtomicU32::new(0));
        Self { current, expired_below, grace: Grace::new() }
    }

    #[inline(always)]
    pub(super) fn current(&self) -> u32 {
        self.current.load(Relaxed)
    }

    /// The epoch for a new bias, if there may be one. If it has ended meanwhile, the bias is useless
    /// but sound.
    pub(super) fn for_a_grant(&self) -> Option<u32> {
        Some(self.current()).filter(|epoch| *epoch != LAST)
    }

    pub(super) fn has_expired(&self, epoch: u32) -> bool {
        epoch < self.expired_below.load(Acquire)
    }

    /// Passes a heavy barrier, to revoke a bias of `epoch`. If those are scarce it ends that epoch,
    /// and if they are refused, all epochs.
    pub(super) fn interrupt_owners(&self, epoch: u32) {
        let is_scarce = barrier::is_scarce();
        if is_scarce {
            self.current.fetch_max(epoch + 1, Relaxed);
        }
        if !barrier::heavy() {
            self.current.store(LAST, Relaxed);
            self.grace.wait();
            self.expired_below.store(LAST, Release);
        } else if is_scarce {
            // A bias that has been granted since the barrier began is of a later epoch.
            self.expired_below.fetch_max(epoch + 1, Release);
        }
    }
}
