use crate::CapacityError;
use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::alloc::Layout;

/// Accepts a bound if that many `Slot`s could exist at once.
///
/// Zero-sized slots get the same ceiling as bytes, so that sums of two indices never overflow.
pub fn check_capacity<Slot>(capacity: usize) -> Result<(), CapacityError> {
    if capacity == 0 {
        Err(CapacityError::Zero)
    } else if capacity > isize::MAX as usize || Layout::array::<Slot>(capacity).is_err() {
        Err(CapacityError::TooLarge)
    } else {
        Ok(())
    }
}

/// Turns the result of a `try_bounded` into that of `bounded`.
#[track_caller]
pub fn expect_capacity<Q>(capacity: usize, built: Result<Q, CapacityError>) -> Q {
    match built {
        Ok(queue) => queue,
        Err(cause) => panic!("cannot build a queue of capacity {capacity}: {cause}"),
    }
}

/// The panic of a `push` that has no error to return.
#[cold]
#[track_caller]
pub fn refuse() -> ! {
    panic!("the queue is full; use the `try_` form to get the item back instead")
}

/// Turns the result of a `get` into that of indexing.
#[inline]
#[track_caller]
pub fn expect_index<R>(index: usize, len: usize, found: Option<R>) -> R {
    match found {
        Some(found) => found,
        None => panic!("index {index} is out of range for a queue of {len} items"),
    }
}

/// What `try_reserve` answers for a bounded queue, which has all the memory that it will get.
pub fn reserve_within(room: usize, additional: usize) -> Result<(), TryReserveError> {
    // Only a collection can make this error.
    Vec::<u8>::new().try_reserve(if additional <= room { 0 } else { usize::MAX })
}
