//! One lock around somebody else's state, which gives out items now or at a known time.

use super::{Pop, nothing_to_pop};
use crate::wait::{
    Boxed, Conditions, DeadlineList, Monitor, Prospect, Readiness, Side, Sleep, Status, Waitable,
    Waiter, Wakers,
};
use std::task::Waker;
use std::time::Instant;

/// State that consumers wait on. Both methods run under the lock.
pub trait Agenda {
    /// What a consumer gets.
    type Item;

    /// The next item, if one can be had now.
    fn take(&mut self) -> Option<Self::Item>;

    /// It is asked after every change, even one that panics, and must not panic itself.
    fn outlook(&self) -> Outlook;
}

/// What a consumer would find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outlook {
    /// At least so many items now, which may be none.
    Items(usize),
    /// Nothing before this time.
    At(Instant),
    /// Nothing, ever again.
    Over,
}

pub struct Dispatch<A>(Boxed<State<A>>);

struct State<A> {
    agenda: A,
    /// As the agenda last answered. The watchdog may not run the agenda's own code.
    prospect: Prospect,
    consumers: DeadlineList,
}

fn prospect_of(agenda: &impl Agenda) -> Prospect {
    match agenda.outlook() {
        Outlook::Items(count) => Prospect::Now(Readiness::new(count, false)),
        Outlook::At(due) => Prospect::At(due),
        Outlook::Over => Prospect::Now(Readiness::Over),
    }
}

impl<A> Conditions for State<A> {
    #[inline]
    fn may_signal(&self) -> bool {
        self.consumers.may_signal()
    }

    fn collect(&mut self, wakers: &mut Wakers) {
        self.consumers.collect(self.prospect, wakers);
    }
}

/// However a change ends, the agenda is asked again before the lock's release.
struct Change<'a, A: Agenda>(&'a mut State<A>);

impl<A: Agenda> Drop for Change<'_, A> {
    #[inline]
    fn drop(&mut self) {
        self.0.prospect = prospect_of(&self.0.agenda);
    }
}

impl<A: Agenda> Dispatch<A> {
    pub(crate) fn new(agenda: A) -> Self {
        let prospect = prospect_of(&agenda);
        Self(Monitor::boxed(State { agenda, prospect, consumers: DeadlineList::new() }))
    }

    #[inline]
    pub(crate) fn change<R>(&self, work: impl FnOnce(&mut A) -> R) -> R {
        let mut state = self.0.lock();
        let result = work(&mut Change(&mut state).0.agenda);
        state.unlock();
        result
    }
}

/// There are no producers to wait, so the side is always that of popping.
impl<A> Waitable for Dispatch<A> {
    fn enlist(&self, _: Side, waiter: &mut Waiter, waker: &mut Option<Waker>) -> Sleep {
        let state = &mut *self.0.lock();
        let sleep = state.consumers.enlist(waiter, waker, state.prospect);
        waiter.note_wake_ups(self.0.wake_ups());
        sleep
    }

    fn is_unchanged(&self, _: Side, wake_ups: usize) -> bool {
        self.0.wake_ups() == wake_ups
    }

    fn leave(&self, _: Side, waiter: &mut Waiter) -> Option<Waker> {
        self.0.lock().consumers.leave(waiter)
    }
}

impl<A: Agenda> Pop<A::Item> for Dispatch<A> {
    #[inline]
    fn pop(&self, item: &mut Option<A::Item>, _: Option<&mut Waiter>) -> Status {
        self.change(|agenda| {
            *item = agenda.take();
            if item.is_some() {
                Ok(())
            } else {
                Err(nothing_to_pop(agenda.outlook() == Outlook::Over))
            }
        })
    }

    fn pop_many(&self, out: &mut Vec<A::Item>, max: usize, _: Option<&mut Waiter>) -> Status {
        super::pop_each(out, max, |item| self.pop(item, None))
    }
}
