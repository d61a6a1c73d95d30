//! What the original's features change. CI runs it with the default ones, and with `select` alone.

use queue_flume::{Selector, unbounded};

#[test]
fn a_selector_takes_the_first_ready_operation_unless_it_is_to_be_fair() {
    let ((stop, stopped), (jobs, queued)) = (unbounded(), unbounded());
    let mut stops = 0;
    for _ in 0..200 {
        assert!(stop.send(1).is_ok() && jobs.send(0).is_ok());
        stops +=
            Selector::new().recv(&stopped, Result::unwrap).recv(&queued, Result::unwrap).wait();
    }
    let expected = if cfg!(feature = "eventual-fairness") { 1..=199 } else { 200..=200 };
    assert!(expected.contains(&stops), "{stops}");
}
