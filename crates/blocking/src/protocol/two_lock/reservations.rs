//! Slots and items that a `select` or a permit sets aside.

use super::{Core, TwoLock};
use crate::protocol::Channel;
use crate::wait::{Reservation, Selectable, Side, Stop, Waitable};

impl<T, X> Selectable for Core<T, X> {
    fn reserve(&self, side: Side, _: bool) -> Result<Reservation, Stop> {
        if self.is_still_blocked(side) {
            return Err(Stop::Blocked);
        }
        let status = match side {
            Side::Push => self.tail.with_bias(|tail| match tail.closed {
                true => Err(Stop::Closed),
                false => tail.half.reserve().then_some(()).ok_or(Stop::Blocked),
            }),
            Side::Pop => self.head.with_bias(|head| match head.half.reserve() {
                true => Ok(()),
                false => Err(head.why_empty()),
            }),
        };
        self.hints(side).note(status.is_err());
        status.map(|()| Reservation::ANY)
    }

    /// Those who wait for what is given back sleep under the other end's lock.
    fn release(&self, side: Side, _: Reservation) {
        self.with_both(&mut |tail, head| match side {
            Side::Push => _ = (tail.half.release(), head.waiters.note_a_return()),
            Side::Pop => _ = (head.half.release(), tail.waiters.note_a_return()),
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
                let mut tail = self.tail.lock();
                tail.closed || tail.half.room(1) > 0
            }
            Side::Pop => {
                let mut head = self.head.lock();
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
        self.tail.with_bias(|tail| {
            tail.half.release();
            _ = tail.push(item);
        });
    }

    fn pop_reserved(&self, item: &mut Option<T>, _: Reservation) {
        let closed = self.head.with_bias(|head| {
            head.half.release();
            _ = head.pop(item);
            head.closed
        });
        // This may have been the last item that consumers were waiting to see come back.
        if closed {
            self.tail.signal();
        }
    }
}
