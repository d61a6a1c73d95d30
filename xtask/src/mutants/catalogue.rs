//! The faults to plant, each with the model that must find it.

pub struct Mutant {
    pub name: &'static str,
    /// Below `crates`.
    pub file: &'static str,
    /// Must stand exactly once in the file.
    pub from: &'static str,
    pub to: &'static str,
    pub model: &'static str,
}

const TWO_LOCK: &str = "blocking/src/protocol/two_lock.rs";
const SINGLE_LOCK: &str = "blocking/src/protocol/single_lock.rs";
const DELAY: &str = "blocking/src/protocol/delay.rs";
const WAITER: &str = "blocking/src/wait/waiter.rs";
const LIST: &str = "blocking/src/wait/list.rs";
const MONITOR: &str = "blocking/src/wait/monitor.rs";
const TOKEN: &str = "blocking/src/wait/token.rs";
const WRITER: &str = "blocking/src/lane/writer.rs";
const READER: &str = "blocking/src/lane/reader.rs";
const HANDLE: &str = "blocking/src/channel/handle.rs";
const FORMS: &str = "blocking/src/queue/forms.rs";
const LOCK_FREE: &str = "queue-concurrent/src/lock_free/mod.rs";
const NODES: &str = "queue-concurrent/src/lock_free/nodes.rs";

pub const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "drop the consumer cascade",
        file: TWO_LOCK,
        from: "self.tail.lock().sleepers.leave",
        to: "self.tail.lock_silently().sleepers.leave",
        model: "two_lock::consumer_cascade_with_both_asleep",
    },
    Mutant {
        name: "drop the producer cascade",
        file: TWO_LOCK,
        from: "self.head.lock().sleepers.leave",
        to: "self.head.lock_silently().sleepers.leave",
        model: "two_lock::producer_cascade_with_both_asleep",
    },
    Mutant {
        name: "drop the single lock's cascade",
        file: SINGLE_LOCK,
        from: "self.state.lock().sleepers[side as usize].leave",
        to: "self.state.lock_silently().sleepers[side as usize].leave",
        model: "single_lock::deque_consumers_at_both_ends",
    },
    Mutant {
        name: "drop the signal to consumers",
        file: TWO_LOCK,
        from: "self.tail.with(|tail| {",
        to: "({ let tail = &mut *self.tail.lock_silently();",
        model: "two_lock::consumer_cascade_with_both_asleep",
    },
    Mutant {
        name: "drop the signal to producers",
        file: TWO_LOCK,
        from: "self.head.with(|head| head",
        to: "let mut head = self.head.lock_silently(); (head",
        model: "two_lock::producer_cascade_with_both_asleep",
    },
    Mutant {
        name: "drop a batch's signal to consumers",
        file: TWO_LOCK,
        from: "let mut tail = self.tail.lock();\n        if tail.closed",
        to: "let mut tail = self.tail.lock_silently();\n        if tail.closed",
        model: "two_lock::batch_push_wakes_two_consumers",
    },
    Mutant {
        name: "drop a batch's signal to producers",
        file: TWO_LOCK,
        from: "let mut head = self.head.lock();",
        to: "let mut head = self.head.lock_silently();",
        model: "two_lock::batch_pop_wakes_two_producers",
    },
    Mutant {
        name: "drop a removal's signal",
        file: TWO_LOCK,
        from: "self.head.lock().half.remove_where",
        to: "self.head.lock_silently().half.remove_where",
        model: "two_lock::removal_wakes_two_producers",
    },
    Mutant {
        name: "drop the single lock's signal to consumers",
        file: SINGLE_LOCK,
        from: "[Side::Pop, Side::Push].into_iter()",
        to: "[Side::Push].into_iter()",
        model: "single_lock::through_empty_full_and_wrap",
    },
    Mutant {
        name: "drop the single lock's signal to producers",
        file: SINGLE_LOCK,
        from: "[Side::Pop, Side::Push].into_iter()",
        to: "[Side::Pop].into_iter()",
        model: "single_lock::through_empty_full_and_wrap",
    },
    Mutant {
        name: "drop the hand-on after a timeout",
        file: WAITER,
        from: "return Err(Interrupt::Timeout);",
        to: "self.sleeper.ticket = None; return Err(Interrupt::Timeout);",
        model: "two_lock::timeout_races_an_item",
    },
    Mutant {
        name: "drop the hand-on after a cancellation",
        file: WAITER,
        from: "return Err(Interrupt::Cancelled);",
        to: "self.sleeper.ticket = None; return Err(Interrupt::Cancelled);",
        model: "two_lock::cancellation_races_an_item",
    },
    Mutant {
        name: "drop the hand-on after a dropped future",
        file: WAITER,
        from: "fn drop(&mut self) {",
        to: "fn drop(&mut self) { if !self.sleeper.is_thread { return; }",
        model: "single_lock::fair_dropped_future_races_an_item",
    },
    Mutant {
        name: "let a task carry the cascade",
        file: LIST,
        from: "entry.is_thread || self.fair",
        to: "true",
        model: "two_lock::stalled_tasks_hold_up_nobody",
    },
    Mutant {
        name: "stop after one batch of wakers",
        file: MONITOR,
        from: "filled && held.may_signal()",
        to: "filled && false",
        model: "two_lock::stalled_tasks_hold_up_nobody",
    },
    Mutant {
        name: "skip the consumer's re-check before sleeping",
        file: TWO_LOCK,
        from: "self.tail.lock().enlist(sleeper)",
        to: "self.tail.lock_silently().sleepers.enlist(sleeper, Readiness::Blocked)",
        model: "two_lock::woken_consumer_finds_its_item_gone",
    },
    Mutant {
        name: "skip the producer's re-check before sleeping",
        file: TWO_LOCK,
        from: "self.head.lock().enlist(sleeper)",
        to: "self.head.lock_silently().sleepers.enlist(sleeper, Readiness::Blocked)",
        model: "two_lock::peek_races_push_and_pop",
    },
    Mutant {
        name: "skip the token's re-check before sleeping",
        file: TOKEN,
        from: "if sleep != Sleep::No {",
        to: "if true {",
        model: "two_lock::cancellation_fires",
    },
    Mutant {
        name: "skip the re-check after waking",
        file: WAITER,
        from: "= attempt(self.sleeper.ticket) {",
        to: "= Some(attempt(self.sleeper.ticket).expect(\"woken for nothing\")) {",
        model: "two_lock::woken_consumer_finds_its_item_gone",
    },
    Mutant {
        name: "publish the written count with Relaxed",
        file: WRITER,
        from: "self.count, Release",
        to: "self.count, Relaxed",
        model: "two_lock::close_does_not_hide_the_last_item",
    },
    Mutant {
        name: "publish the read count with Relaxed",
        file: READER,
        from: "self.count, Release",
        to: "self.count, Relaxed",
        model: "two_lock::len_stays_within_the_bound",
    },
    Mutant {
        name: "load the written count with Relaxed",
        file: READER,
        from: "written.load(Acquire)",
        to: "written.load(Relaxed)",
        model: "two_lock::close_does_not_hide_the_last_item",
    },
    Mutant {
        name: "load the read count with Relaxed",
        file: WRITER,
        from: "read.load(Acquire)",
        to: "read.load(Relaxed)",
        model: "two_lock::len_stays_within_the_bound",
    },
    Mutant {
        name: "publish the close with Relaxed",
        file: TWO_LOCK,
        from: "store(true, Release)",
        to: "store(true, std::sync::atomic::Ordering::Relaxed)",
        model: "two_lock::close_publishes_earlier_writes",
    },
    Mutant {
        name: "publish the cancellation with Relaxed",
        file: TOKEN,
        from: "store(true, Release)",
        to: "store(true, std::sync::atomic::Ordering::Relaxed)",
        model: "two_lock::cancellation_publishes_earlier_writes",
    },
    Mutant {
        name: "close without waking consumers",
        file: TWO_LOCK,
        from: "let mut tail = self.tail.lock();\n        let (result",
        to: "let mut tail = self.tail.lock_silently();\n        let (result",
        model: "two_lock::close_races_two_consumers",
    },
    Mutant {
        name: "close without waking producers",
        file: TWO_LOCK,
        from: "if signal_head {",
        to: "if signal_head && false {",
        model: "two_lock::close_races_two_producers",
    },
    Mutant {
        name: "close the single lock without waking",
        file: SINGLE_LOCK,
        from: "&mut self.state.lock().closed",
        to: "&mut self.state.lock_silently().closed",
        model: "single_lock::close_races_push_and_pop",
    },
    Mutant {
        name: "close the delay queue without waking",
        file: DELAY,
        from: "&mut self.0.lock().closed",
        to: "&mut self.0.lock_silently().closed",
        model: "delay::close_wakes_an_idle_consumer",
    },
    Mutant {
        name: "cancel without waking",
        file: TOKEN,
        from: "let mut state = self.0.state.lock();",
        to: "let mut state = self.0.state.lock_silently();",
        model: "two_lock::cancellation_fires",
    },
    Mutant {
        name: "drop the last handle without closing",
        file: HANDLE,
        from: "self.close();",
        to: "",
        model: "channel::last_sender_drop_does_not_hide_its_item",
    },
    Mutant {
        name: "let a newcomer overtake a fair line",
        file: LIST,
        from: "!self.fair || self.is_next(turn)",
        to: "!self.fair || self.is_next(turn) || turn.is_none()",
        model: "single_lock::fair_consumers_keep_their_order",
    },
    Mutant {
        name: "drop the delay queue's hand-over",
        file: DELAY,
        from: "state.threads.alarm = None;",
        to: "",
        model: "delay::timed_sleeper_is_cancelled",
    },
    Mutant {
        name: "ignore an earlier deadline",
        file: DELAY,
        from: "|alarm| due < alarm",
        to: "|_| false",
        model: "delay::earlier_head_is_pushed",
    },
    Mutant {
        name: "give every delay sleeper a timer",
        file: DELAY,
        from: "if !sleepers.is_next(sleeper.ticket) {",
        to: "if false {",
        model: "delay::only_one_sleeper_has_a_timer",
    },
    Mutant {
        name: "set no alarm for a task",
        file: FORMS,
        from: "Some(Alarm::set((*due)?, cx.waker()))",
        to: "due.and(None)",
        model: "delay::timer_thread_wakes_a_task",
    },
    Mutant {
        name: "drop the lock-free push's helping",
        file: LOCK_FREE,
        from: "Err(newer) => self.move_tail(last, newer),",
        to: "Err(_) => {}",
        model: "lock_free::pusher_finishes_a_frozen_push",
    },
    Mutant {
        name: "drop the lock-free pop's helping",
        file: LOCK_FREE,
        from: "self.move_tail(sentinel, first);",
        to: "",
        model: "lock_free::pop_finishes_a_frozen_push",
    },
    Mutant {
        name: "publish the link with Relaxed",
        file: LOCK_FREE,
        from: "node, Release, Acquire",
        to: "node, std::sync::atomic::Ordering::Relaxed, Acquire",
        model: "lock_free::pop_meets_a_lagging_tail",
    },
    Mutant {
        name: "publish the tail with Relaxed",
        file: LOCK_FREE,
        from: "to, Release, Acquire",
        to: "to, std::sync::atomic::Ordering::Relaxed, Acquire",
        model: "lock_free::two_pushers_help_each_other",
    },
    Mutant {
        name: "publish the head with Relaxed",
        file: LOCK_FREE,
        from: "first, AcqRel, Acquire",
        to: "first, std::sync::atomic::Ordering::Relaxed, Acquire",
        model: "lock_free::new_head_is_seen_whole",
    },
    Mutant {
        name: "publish a new block with Relaxed",
        file: NODES,
        from: "fresh, AcqRel, Acquire",
        to: "fresh, Relaxed, Acquire",
        model: "lock_free::new_block_is_seen_whole",
    },
];
