//! All that lies under the queue's lock.

use super::delayed::{Delayed, Due, Timed};
use super::entry::{Entry, NO_SLOT, Slot};
use super::keys::{Claim, Keys, Stage};
use super::ready::{Ready, Spot};
use queue_blocking::LinkedBlockingQueue;
use queue_blocking::internal::{Agenda, Outlook, now};
use std::convert::Infallible;
use std::sync::Arc;

/// A queue that never holds an item. Whoever joins waits to pop from it, and is let go by its close.
pub(super) type IdleSignal = LinkedBlockingQueue<Infallible>;

/// For what [`Schedule::end`] has returned, once the lock has been released.
#[inline]
pub(super) fn tell_the_joiners(idle_signal: Option<Arc<IdleSignal>>) {
    if let Some(idle_signal) = idle_signal {
        idle_signal.close();
    }
}

/// After so many panics in a row, a job that has come due starts without being compared.
const MOST_FAILED_COMPARISONS: u8 = 2;

/// A job is in one of four places: `ready`, `delayed`, parked behind its key in `keys`, or running.
///
/// The user's comparisons come before any change, so a panic leaves every job and count as it was. No
/// item or key is dropped here: each comes and goes in a variable of the caller's.
pub(super) struct Schedule<T> {
    ready: Ready<T>,
    delayed: Delayed<T>,
    keys: Keys<T>,
    parked: usize,
    pub(super) running: usize,
    arrivals: u64,
    /// For the first of `delayed`.
    failed_comparisons: u8,
    pub(super) is_closed: bool,
    closes_when_idle: bool,
    /// For the next idle moment, if anyone has joined. A joiner who wakes late still finds it closed.
    idle_signal: Option<Arc<IdleSignal>>,
}

/// A push on its way. It outlives the lock, and so holds whichever item is left out.
pub(super) struct Push<T> {
    pub(super) entry: Option<Entry<T>>,
    pub(super) due: Due,
    pub(super) is_refused: bool,
}

/// A job that has just started, and how it will find its key again if it has one.
pub(super) struct Started<T>(pub(super) Entry<T>, pub(super) Option<Claim>);

impl<T> Schedule<T> {
    pub(super) fn new(ready: Ready<T>) -> Self {
        Self {
            ready,
            delayed: Delayed::new(),
            keys: Keys::new(),
            parked: 0,
            running: 0,
            arrivals: 0,
            failed_comparisons: 0,
            is_closed: false,
            closes_when_idle: false,
            idle_signal: None,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.ready.len() + self.delayed.len() + self.parked
    }

    pub(super) fn is_idle(&self) -> bool {
        self.running == 0 && self.len() == 0
    }

    /// Gives the push its turn. False if the queue is closed.
    #[inline]
    fn accepts(&mut self, push: &mut Push<T>) -> bool {
        self.arrivals += 1;
        push.entry.iter_mut().for_each(|entry| entry.turn = self.arrivals);
        push.is_refused = self.is_closed;
        !push.is_refused
    }

    #[inline]
    pub(super) fn push(&mut self, push: &mut Push<T>) {
        if self.accepts(push) {
            self.admit(push, |_| NO_SLOT);
        }
    }

    /// It takes `key` only if that is new.
    #[inline]
    pub(super) fn push_with_a_key<K>(&mut self, push: &mut Push<T>, hash: u64, key: &mut Option<K>)
    where
        K: Eq + Send + 'static,
    {
        if !self.accepts(push) {
            return;
        }
        match key.as_ref().and_then(|key| self.keys.find(hash, key)) {
            Some(slot) => self.push_to_a_busy_key(push, slot),
            None => {
                self.admit(push, |keys| key.take().map_or(NO_SLOT, |key| keys.insert(hash, key)))
            }
        }
    }

    /// Takes a job whose key, if it has one, is new. `register` runs after the comparisons.
    #[inline]
    fn admit(&mut self, push: &mut Push<T>, register: impl FnOnce(&mut Keys<T>) -> Slot) {
        let due = push.due;
        let spot =
            push.entry.as_ref().filter(|_| due == Due::Now).map(|it| self.ready.spot_for(it));
        let slot = register(&mut self.keys);
        let Some(entry) = push.entry.take().map(|entry| Entry { slot, ..entry }) else { return };
        match spot {
            Some(spot) => self.make_ready(entry, spot),
            None => self.delay(Timed { due, entry }),
        }
    }

    fn push_to_a_busy_key(&mut self, push: &mut Push<T>, slot: Slot) {
        let (due, index, record) = (push.due, self.keys.indices.of(slot), self.keys.record(slot));
        if matches!(record.stage, Stage::Running(_)) && record.parked.is_none() {
            let entry = push.entry.take().map(|entry| Entry { slot, ..entry });
            record.parked = entry.map(|entry| Box::new(Timed { due, entry }));
            self.parked += 1;
            return;
        }
        // A retry is older than the item that waits, and gives way.
        let Some(newer) = push.entry.as_mut().filter(|entry| entry.tries == 1) else { return };
        match record.stage {
            Stage::Running(_) => record.parked.iter_mut().for_each(|it| it.exchange(newer, due)),
            Stage::Delayed => self.delayed.replace(index, newer, due, &mut self.keys.indices),
            Stage::InLine => self.ready.in_line(index).exchange(newer),
            Stage::InHeap => self.ready.replace_in_heap(index, newer, &mut self.keys.indices),
        }
    }

    #[inline]
    fn make_ready(&mut self, entry: Entry<T>, spot: Spot) {
        let stage = if matches!(spot, Spot::EndOfTheLine) { Stage::InLine } else { Stage::InHeap };
        self.keys.note_stage(entry.slot, stage);
        self.ready.push(entry, spot, &mut self.keys.indices);
    }

    fn delay(&mut self, job: Timed<T>) {
        self.keys.note_stage(job.entry.slot, Stage::Delayed);
        self.delayed.push(job, &mut self.keys.indices);
    }

    /// Makes ready the jobs that have come due. Returns one that cannot be compared with the others,
    /// and would otherwise stand in their way for ever.
    #[inline]
    fn promote(&mut self) -> Option<Entry<T>> {
        let mut time = None;
        while let Some(first) = self.delayed.first() {
            if first.due != Due::Now && first.due > *time.get_or_insert_with(|| Due::At(now())) {
                break;
            }
            if self.failed_comparisons == MOST_FAILED_COMPARISONS {
                self.failed_comparisons = 0;
                return Some(self.delayed.pop(&mut self.keys.indices));
            }
            self.failed_comparisons += 1;
            let spot = self.ready.spot_for(&first.entry);
            self.failed_comparisons = 0;
            let entry = self.delayed.pop(&mut self.keys.indices);
            self.make_ready(entry, spot);
        }
        None
    }

    /// The first half of the end of a job that has a key. That goes to `spent`, unless it has a next job.
    #[inline]
    pub(super) fn release<K: Send + 'static>(&mut self, claim: Claim, spent: &mut Option<K>) {
        if let Some(next) = self.keys.release(claim, spent) {
            self.parked -= 1;
            // Even if it is due. The caller may be unwinding, so it is the next pop that compares it.
            self.delay(next);
        } else if self.keys.is_mostly_free() {
            self.keys.pack::<K>(|stage, index, slot| match stage {
                Stage::InLine => self.ready.in_line(index).slot = slot,
                Stage::InHeap => self.ready.in_heap(index).slot = slot,
                Stage::Delayed => self.delayed.at(index).slot = slot,
                Stage::Running(_) => {}
            });
        }
    }

    /// Ends a running job. If that was the last, it returns the signal for the caller to close.
    #[inline]
    pub(super) fn end(&mut self) -> Option<Arc<IdleSignal>> {
        self.running -= 1;
        if !self.is_idle() {
            return None;
        }
        self.is_closed |= self.closes_when_idle;
        self.idle_signal.take()
    }

    pub(super) fn close_when_idle(&mut self) {
        self.closes_when_idle = true;
        self.is_closed |= self.is_idle();
    }

    /// `None` if the queue is idle now.
    pub(super) fn idle_signal(&mut self) -> Option<Arc<IdleSignal>> {
        (!self.is_idle()).then(|| self.idle_signal.get_or_insert_default().clone())
    }
}

impl<T> Agenda for Schedule<T> {
    type Item = Started<T>;

    #[inline]
    fn take(&mut self) -> Option<Started<T>> {
        let entry = self.promote().or_else(|| self.ready.pop(&mut self.keys.indices))?;
        let claim = self.keys.claim(entry.slot, entry.turn);
        self.running += 1;
        self.ready.next_slot().into_iter().for_each(|next| self.keys.prefetch(next));
        Some(Started(entry, claim))
    }

    #[inline]
    fn outlook(&self) -> Outlook {
        let ready = self.ready.len();
        match self.delayed.first().map(|first| first.due) {
            // A job that is running can add nothing after a close.
            _ if self.is_closed && self.len() == 0 => Outlook::Over,
            Some(Due::Now) => Outlook::Items(ready + 1),
            Some(Due::At(due)) if ready == 0 => Outlook::At(due),
            _ => Outlook::Items(ready),
        }
    }
}
