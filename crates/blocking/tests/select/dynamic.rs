use crate::{all_kinds, single_slots};
use queue_blocking::channel::prelude::*;
use queue_blocking::channel::*;
use std::thread::scope;
use std::time::{Duration, Instant};
use testkit::{Ledger, measure, panic_message, spawn_asleep, thread_cpu_time, within};

fn receiving<'a, T: 'a>(receivers: impl IntoIterator<Item = &'a Receiver<T>>) -> Select<'a> {
    let mut select = Select::new();
    receivers.into_iter().for_each(|receiver| _ = select.recv(receiver));
    select
}

fn sending<T>(sender: &Sender<T>) -> Select<'_> {
    let mut select = Select::default();
    select.send(sender);
    select
}

#[test]
fn a_sleeping_selector_is_woken_by_any_of_its_channels() {
    within(|| {
        // More than fit inline.
        let (senders, receivers): (Vec<_>, Vec<_>) =
            all_kinds().into_iter().cycle().take(20).map(|open| open()).unzip();
        for (index, sender) in senders.iter().enumerate() {
            scope(|scope| {
                let selector = spawn_asleep(scope, || {
                    let operation = receiving(&receivers).select();
                    let index = operation.index();
                    (index, operation.recv(&receivers[index]))
                });
                sender.try_send(7).unwrap();
                assert_eq!(selector.join().unwrap(), (index, Ok(7)));
                let observer = spawn_asleep(scope, || receiving(&receivers).ready());
                scope.spawn(|| sender.send(8).unwrap());
                assert_eq!((observer.join().unwrap(), receivers[index].recv()), (index, Ok(8)));
            });
        }
    });
}

#[test]
fn a_disconnection_makes_both_sides_ready() {
    for open in all_kinds::<u8>() {
        let ((sender, _), (_, receiver)) = (open(), open());
        assert_eq!(sending(&sender).select().send(&sender, 1), Err(SendError(1)));
        assert_eq!(receiving([&receiver]).try_select().unwrap().recv(&receiver), Err(RecvError));
        assert_eq!((sending(&sender).try_ready(), receiving([&receiver]).ready()), (Ok(0), 0));
    }
}

#[test]
fn an_idle_or_empty_select_sleeps_and_times_out() {
    within(|| {
        let (_senders, receivers): (Vec<_>, Vec<_>) =
            all_kinds::<u8>().iter().map(|open| open()).unzip();
        let timeout = Duration::from_millis(50);
        for mut select in [Select::new(), receiving(&receivers)] {
            let start = Instant::now();
            assert_eq!(
                (select.try_select().err(), select.try_ready()),
                (Some(TrySelectError), Err(TryReadyError))
            );
            assert_eq!(select.select_timeout(timeout).err(), Some(SelectTimeoutError));
            assert_eq!(select.ready_timeout(timeout), Err(ReadyTimeoutError));
            assert!(
                select.select_deadline(start).is_err() && select.ready_deadline(start).is_err()
            );
            assert!(start.elapsed() >= 2 * timeout);
        }
        assert!(thread_cpu_time().is_none_or(|used| used < timeout));
        assert!(panic_message(|| Select::new().select()).contains("no operations"));
    });
}

#[test]
fn ready_arms_win_equally_often_wherever_they_stand() {
    let channels = [(); 8].map(|()| unbounded::<u8>());
    _ = [5, 6, 7].map(|ready| channels[ready].0.close());
    let (mut select, mut wins) = (receiving(channels.iter().map(|(_, rx)| rx)), [0; 8]);
    (0..9000).for_each(|_| wins[select.ready()] += 1);
    assert!(wins[5..].iter().all(|wins| (2600..3400).contains(wins)), "{wins:?}");

    let mut biased = Select::new_biased();
    channels.iter().for_each(|(_, receiver)| _ = biased.recv(receiver));
    assert!((0..100).all(|_| biased.ready() == 5));
    biased.remove(5);
    assert_eq!((biased.clone().ready(), biased.recv(&channels[0].1)), (6, 8));
    assert!(panic_message(|| biased.remove(5)).contains("index 5"));
}

#[test]
fn what_is_set_aside_is_kept_from_rivals_under_no_lock() {
    for open in single_slots() {
        within(move || {
            let (sender, receiver) = open();
            scope(|scope| {
                let operation = sending(&sender).select();
                assert!(sender.try_send(2).unwrap_err().is_full());
                assert_eq!(sender.force_send(2), Ok(Some(2)));
                let rival = spawn_asleep(scope, || sender.send(2));
                operation.send(&sender, 1).unwrap();

                let operation = receiving([&receiver]).select();
                assert!(receiver.try_recv().unwrap_err().is_empty());
                let next = spawn_asleep(scope, || receiver.recv());
                assert_eq!(operation.recv(&receiver), Ok(1));
                assert_eq!((rival.join().unwrap(), next.join().unwrap()), (Ok(()), Ok(2)));
            });
        });
    }
}

#[test]
fn a_reserved_slot_does_not_outlive_the_channel() {
    let ledger = Ledger::new();
    for open in all_kinds().into_iter().filter(|open| open().0.capacity() != Some(0)) {
        let (sender, receiver) = open();
        let operation = sending(&sender).select();
        drop(receiver);
        assert_eq!(operation.send(&sender, ledger.item(1)).unwrap_err().into_inner().value, 1);
        assert_eq!(ledger.alive(), 0);
    }
}

#[test]
fn a_misused_operation_is_named_and_loses_no_message() {
    for open in all_kinds() {
        within(move || {
            let ((sender, receiver), (other, stranger)) = (open(), open());
            scope(|scope| {
                spawn_asleep(scope, || sender.send(1).unwrap());
                let select = || receiving([&receiver]).select();
                assert!(panic_message(|| drop(select())).contains("without completing"));
                assert!(panic_message(|| select().recv(&stranger)).contains("wasn't selected"));
                assert!(panic_message(|| select().send(&other, 2)).contains("wasn't selected"));
                assert_eq!(receiver.try_recv(), Ok(1));
            });
        });
    }
}

#[test]
fn a_worker_woken_by_two_channels_strands_no_message() {
    within(|| {
        for _ in 0..100 {
            let ((jobs, queued), (stop, stopped)) = (bounded(1), bounded::<()>(1));
            scope(|scope| {
                let first = spawn_asleep(scope, || {
                    select_biased! { recv(stopped) -> _ => None, recv(queued) -> job => job.ok() }
                });
                let second = spawn_asleep(scope, || select! { recv(queued) -> job => job.ok() });
                jobs.send(1).unwrap();
                drop(stop);
                let taken = first.join().unwrap().inspect(|_| _ = jobs.close());
                assert_eq!(taken.xor(second.join().unwrap()), Some(1));
            });
        }
    });
}

#[test]
fn eight_arms_allocate_nothing_in_a_steady_state() {
    within(|| {
        let (senders, receivers): (Vec<_>, Vec<_>) =
            all_kinds().into_iter().cycle().take(8).map(|open| open()).unzip();
        let flow = || {
            assert!(receiving(&receivers).select_timeout(Duration::from_millis(30)).is_err());
            senders[0].send(1).unwrap();
            assert_eq!(receiving(&receivers).select().recv(&receivers[0]), Ok(1));
            select! { recv(receivers[1]) -> _ => panic!(), default(Duration::from_millis(30)) => () }
        };
        (0..3).for_each(|_| flow());
        assert_eq!(measure(flow).allocations, 0);
    });
}

#[test]
fn a_select_crosses_threads_and_the_errors_explain_themselves() {
    fn is_portable<S: Send + Sync + std::panic::UnwindSafe + std::fmt::Debug>(select: S) -> String {
        format!("{select:?}")
    }
    assert_eq!(is_portable(Select::new()), "Select { .. }");
    let errors: [&dyn std::error::Error; 4] =
        [&TrySelectError, &SelectTimeoutError, &TryReadyError, &ReadyTimeoutError];
    assert!(errors.iter().all(|error| error.to_string().contains("select")));
    assert!(RecvTimeoutError::Timeout.is_timeout() && TryRecvError::Disconnected.is_disconnected());
    assert!(RecvTimeoutError::Disconnected.is_disconnected());
    assert!(TrySendError::Disconnected(1).is_disconnected());
}
