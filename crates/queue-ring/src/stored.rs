use crate::{MaskedQueue, RingQueue, SpareSlotQueue};

queue_core::__stored_format!();
queue_core::__stored_fifo!(RingQueue, slots: 1);
queue_core::__stored_fifo!(SpareSlotQueue, slots: 1);
queue_core::__stored_fifo!(MaskedQueue, slots: 1);
