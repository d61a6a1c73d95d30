//! All that lies under the queue's lock.

use super::delayed::{Delayed, Due, Timed};
use super::entry::{Entry, Key, Stage};
use super::keys::Keys;
use super::ready::Ready;
use queue_blocking::LinkedBlockingQueue;
use queue_blocking::internal::{Agenda, Outlook, now};
use std::convert::Infallible;
use std::sync::Arc;

/// A queue that never holds an item. Whoever joins waits to pop from it, and is let go by its close.
pub(super) type IdleSignal = LinkedBlockingQueue<Infallible>;

/// After so many panics in a row, a job that has come due starts without being compared.
const MOST_FAILED_COMPARISONS: u8 = 2;

/// A job is in one of four places: `ready`, `delayed`, parked behind its key in `keys`, or running.
///
/// The user's comparisons come before any change, so a panic leaves every job and count as it was. No
/// item or key is dropped here: each comes and goes in a variable of the caller's.
pub struct Schedule<T> {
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

/// Which of two waiting items of one key stays.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    Pushed,
    Waiting,
}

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

    /// False if the queue is closed. Whichever item is left out stays in `pushed`. So does a key that is
    /// not needed, or else it goes to `spare_key`.
    #[inline]
    pub(super) fn push(
        &mut self,
        pushed: &mut Option<Entry<T>>,
        spare_key: &mut Option<Arc<Key>>,
        due: Due,
        keep: Keep,
    ) -> bool {
        let Some(entry) = pushed.as_mut().filter(|_| !self.is_closed) else { return false };
        self.arrivals += 1;
        entry.turn = self.arrivals;
        let Some(busy) = entry.key.as_ref().and_then(|key| self.keys.find(key)) else {
            self.admit(pushed, due);
            return true;
        };
        match (busy.key.place(), &mut busy.next) {
            ((Stage::Running, _), next @ None) => {
                *spare_key = entry.key.replace(busy.key.clone());
                *next = pushed.take().map(|entry| Box::new(Timed { due, entry }));
                self.parked += 1;
            }
            _ if keep == Keep::Waiting => {}
            ((Stage::Running, _), Some(next)) => next.exchange(entry, due),
            ((Stage::Delayed, index), _) => self.delayed.replace(index, entry, due),
            ((Stage::InLine, index), _) => self.ready.replace_in_line(index, entry),
            ((Stage::InHeap, index), _) => self.ready.replace_in_heap(index, entry),
        }
        true
    }

    /// Takes a job whose key, if it has one, is new.
    #[inline]
    fn admit(&mut self, pushed: &mut Option<Entry<T>>, due: Due) {
        let spot = pushed.as_ref().filter(|_| due == Due::Now).map(|it| self.ready.spot_for(it));
        let Some(entry) = pushed.take() else { return };
        if let Some(key) = &entry.key {
            self.keys.insert(key.clone());
        }
        match spot {
            Some(spot) => self.ready.push(entry, spot),
            None => self.delayed.push(Timed { due, entry }),
        }
    }

    /// Makes ready the jobs that have come due. Returns one that cannot be compared with the others,
    /// and would otherwise stand in their way for ever.
    fn promote(&mut self) -> Option<Entry<T>> {
        let mut time = None;
        while let Some(first) = self.delayed.first() {
            if first.due != Due::Now && first.due > *time.get_or_insert_with(|| Due::At(now())) {
                break;
            }
            if self.failed_comparisons == MOST_FAILED_COMPARISONS {
                self.failed_comparisons = 0;
                return Some(self.delayed.pop());
            }
            self.failed_comparisons += 1;
            let spot = self.ready.spot_for(&first.entry);
            self.failed_comparisons = 0;
            self.ready.push(self.delayed.pop(), spot);
        }
        None
    }

    /// Ends a running job. It runs none of the user's code, since its caller may be unwinding. If that
    /// was the last job, it returns the signal for the caller to close.
    #[inline]
    pub(super) fn end(&mut self, key: Option<&Arc<Key>>) -> Option<Arc<IdleSignal>> {
        self.running -= 1;
        if let Some(next) = key.and_then(|key| self.keys.release(key)) {
            self.parked -= 1;
            // Even if it is due: the next pop compares it.
            self.delayed.push(next);
        }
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
    type Item = Entry<T>;

    #[inline]
    fn take(&mut self) -> Option<Entry<T>> {
        let entry = self.promote().or_else(|| self.ready.pop())?;
        entry.note(Stage::Running, 0);
        self.running += 1;
        Some(entry)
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
