use crate::LinkedQueue;

queue_core::__stored_format!();
queue_core::__as_sequence!("LinkedQueue");
queue_core::__stored_fifo!(LinkedQueue, slots: 0, grows);
