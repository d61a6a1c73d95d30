//! What only the drop-ins use.

use super::{Cause, Mutant};

pub const MUTANTS: &[Mutant] = &[
    Mutant {
        name: "make an offer without visiting the consumers' lock",
        file: "blocking/src/channel/internal/offers.rs",
        from: "channel.visit_the_consumers_lock();",
        to: "",
        model: "drop_ins::offer_races_a_receive",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "admit a message without waking its sender",
        file: "blocking/src/channel/internal/offers.rs",
        from: ".into_iter().for_each(wake);",
        to: ";",
        model: "drop_ins::offers_go_in_in_order",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "close without waking the offers",
        file: "blocking/src/channel/header.rs",
        from: "self.offers.close();",
        to: "",
        model: "drop_ins::offer_races_a_close",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "give up a turn without admitting the next",
        file: "blocking/src/channel/internal/offers.rs",
        from: "offers.admit(channel, line);\n",
        to: "",
        model: "drop_ins::selectors_turn_passes_on",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "drop a relayed wake-up that comes to a thread",
        file: "blocking/src/wait/monitor.rs",
        from: "list.note_arrivals(1);\n                return self.unlock_and_wake(held);",
        to: "return;",
        model: "drop_ins::async_channels_dropped_future_wakes_a_thread",
        cause: Cause::Deadlock,
    },
    Mutant {
        name: "take a closed channel for empty after one look",
        file: "blocking/src/protocol/two_lock/sole.rs",
        from: "if take(reader, false) {",
        to: "if false {",
        model: "drop_ins::sole_task_misses_no_message",
        cause: Cause::WrongResult,
    },
];
