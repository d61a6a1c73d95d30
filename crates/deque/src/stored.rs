use crate::{ArrayDeque, LinkedDeque};

queue_core::__stored_format!();
queue_core::__as_sequence!("ArrayDeque");
queue_core::__stored_fifo!(ArrayDeque, slots: 1, grows);
queue_core::__stored_fifo!(LinkedDeque, slots: 0, grows);
