//! Slots and items that a `select` or a permit sets aside.

use super::streams::signal_in_general;
use super::{Core, TwoLock};
use crate::protocol::Channel;
use crate::wait::{Reservation, Selectable, Side, Status, Stop, Waitable, retry_soon};

impl<T, X> Core<T, X> {
    fn reserve_a_slot(&self) -> Status {
        let mut tail = self.tail.lock.lock(retry_soon);
        if tail.half.is_closed {
            return Err(Stop::Closed);
        } else if !tail.half.reserve() {
            return Err(Stop::Blocked);
        }
        // The queue may be full now, which those who wait for several items must hear of.
        if !tail.thresholds.is_empty() {
            self.tail.unlock_and_wake(tail);
        }
        Ok(())
    }

    fn reserve_an_item(&self) -> Status {
        let mut head = self.head.lock.lock(retry_soon);
        if !head.half.reserve() {
            return Err(head.why_empty());
        }
        // The plain path takes an empty queue that is closed to be over.
        head.end_plainness();
        Ok(())
    }
}

impl<T, X> Selectable for Core<T, X> {
    fn reserve(&self, side: Side, _: bool) -> Result<Reservation, Stop> {
        if self.is_still_blocked(side) {
            return Err(Stop::Blocked);
        }
        let status = match side {
            Side::Push => self.reserve_a_slot(),
            Side::Pop => self.reserve_an_item(),
        };
        self.hints(side).note(status.is_err());
        status.map(|()| Reservation::ANY)
    }

    /// Those who wait for what is given back sleep under the other end's lock.
    fn release(&self, side: Side, _: Reservation) {
        self.with_both(&mut |tail, head| match side {
            Side::Push => {
                tail.half.release();
                head.waiters.note_arrivals(1);
            }
            Side::Pop => {
                head.half.release();
                tail.waiters.note_arrivals(1);
            }
        });
    }

    fn arrivals(&self, side: Side) -> usize {
        self.progress(side, None).arrivals()
    }

    fn is_ready(&self, side: Side) -> bool {
        if self.is_still_blocked(side) {
            return false;
        }
        let is_ready = match side {
            Side::Push => {
                let mut tail = self.tail.lock.lock(retry_soon);
                tail.half.is_closed || tail.half.room(1) > 0
            }
            Side::Pop => {
                let mut head = self.head.lock.lock(retry_soon);
                head.half.available(1) > 0 || head.why_empty() == Stop::Closed
            }
        };
        self.hints(side).note(!is_ready);
        is_ready
    }
}

impl<T, X> Channel<T> for TwoLock<T, X> {
    fn as_selectable(&self) -> &dyn Selectable {
        &**self
    }

    fn push_reserved(&self, item: &mut Option<T>, _: Reservation) {
        let mut tail = self.tail.lock.lock(retry_soon);
        tail.half.release();
        if !tail.half.is_closed && tail.half.push(item) {
            signal_in_general(&self.tail, tail, false);
        }
    }

    fn pop_reserved(&self, item: &mut Option<T>, _: Reservation) {
        let mut head = self.head.lock.lock(retry_soon);
        head.half.release();
        head.half.pop_plainly(item);
        let is_closed = head.half.is_closed;
        signal_in_general(&self.head, head, false);
        // This may have been the last item that consumers were waiting to see come back.
        if is_closed {
            self.tail.signal();
        }
    }

    fn remove_all_where(&self, select: &mut dyn FnMut(&T) -> bool, out: &mut Vec<T>) {
        self.remove_up_to(usize::MAX, select, out);
    }
}
