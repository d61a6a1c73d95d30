//! The work queue.

use super::{Cause, Mutant};

pub const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "tell no joiner of the last job's end",
        file: "queue-work/src/work/schedule.rs",
        from: "idle_signal.close();",
        to: "",
        model: "work::last_end_races_a_join",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "call a queue idle while a job runs",
        file: "queue-work/src/work/schedule.rs",
        from: "self.running == 0 && self.len() == 0",
        to: "self.len() == 0",
        model: "work::last_end_races_a_join",
        cause: Cause::WrongResult,
    },
    Mutant {
        name: "leave the queue open at its idle moment",
        file: "queue-work/src/work/schedule.rs",
        from: "self.is_closed |= self.closes_when_idle;",
        to: "",
        model: "work::last_end_races_a_push",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "wait for an end in a queue that is idle already",
        file: "queue-work/src/work/schedule.rs",
        from: "self.is_closed |= self.is_idle();",
        to: "",
        model: "work::last_end_races_close_when_idle",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "end the pops while a job waits for its key",
        file: "queue-work/src/work/schedule.rs",
        from: "self.delayed.len() + self.parked",
        to: "self.delayed.len()",
        model: "work::last_end_races_a_close",
        cause: Cause::WrongResult,
    },
    Mutant {
        name: "wake nobody for a job whose key has come free",
        file: "queue-work/src/work/schedule.rs",
        from: "Outlook::Items(ready + 1)",
        to: "Outlook::Items(ready)",
        model: "work::dropped_future_passes_a_released_job_on",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "end a job before its retry is in",
        file: "queue-work/src/work/job.rs",
        from: "        guard.queue.submit(",
        to: "        let queue = guard.queue.clone();\n        drop(guard);\n        queue.submit(",
        model: "work::retry_leaves_no_idle_moment",
        cause: Cause::WrongResult,
    },
];
