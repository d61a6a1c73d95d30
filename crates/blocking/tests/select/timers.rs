use queue_blocking::channel::*;
use std::time::{Duration, Instant};
use testkit::within;

const SOON: Duration = Duration::from_millis(5);

#[test]
fn a_timer_fires_once_never_early_and_never_disconnects() {
    type Wait = fn(&Receiver<Instant>) -> Instant;
    let waits: [Wait; 3] = [
        |timer| timer.recv().unwrap(),
        |timer| futures_executor::block_on(timer.recv_async()).unwrap(),
        |timer| select! { recv(after(Duration::MAX)) -> _ => panic!(), recv(timer) -> due => due.unwrap() },
    ];
    for wait in waits {
        within(move || {
            let due = Instant::now() + SOON;
            let timer = at(due);
            assert!(wait(&timer.clone()) == due && Instant::now() >= due);
            assert_eq!(timer.recv_timeout(SOON), Err(RecvTimeoutError::Timeout));
            assert_eq!((timer.len(), timer.capacity()), (0, Some(1)));
        });
    }
}

#[test]
fn a_due_message_is_counted_peeked_and_kept_through_a_close() {
    let (now, later) = (Instant::now(), after(Duration::from_secs(3600)));
    let timer = at(now);
    assert!(timer.is_full() && later.is_empty() && timer.close() && later.close());
    assert_eq!((timer.peek_with(|due| *due), later.recv()), (Some(now), Err(RecvError)));
    assert!(timer.into_iter().eq([now]));
}

#[test]
fn ticks_are_a_period_apart_or_more_and_shared_among_receivers() {
    within(|| {
        let (start, ticks) = (Instant::now(), tick(SOON));
        let threads = [(); 3]
            .map(|()| ticks.clone())
            .map(|own| std::thread::spawn(move || Vec::from_iter(own.iter().take(3))));
        let mut times =
            [vec![start], threads.map(|thread| thread.join().unwrap()).concat()].concat();
        times.sort();
        assert!(times.windows(2).all(|pair| pair[1] - pair[0] >= SOON));
    });
}

#[test]
fn never_is_a_constant_that_stays_silent() {
    static SILENT: Receiver<u8> = never();
    assert!(
        SILENT.same_channel(&never()) && !SILENT.same_channel(&unbounded().1) && !SILENT.close()
    );
    assert!(SILENT.is_empty() && SILENT.is_full() && SILENT.capacity() == Some(0));
    assert_eq!(SILENT.clone().recv_timeout(SOON), Err(RecvTimeoutError::Timeout));
}
