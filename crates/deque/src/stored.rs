use crate::{ArrayDeque, LinkedDeque};

queue_core::__stored_format!();
queue_core::__stored_fifo!(ArrayDeque, slots: 1, unbounded: |items| Some(items.into()));
queue_core::__stored_fifo!(LinkedDeque, slots: 0, unbounded: |items| Some(items.into()));
