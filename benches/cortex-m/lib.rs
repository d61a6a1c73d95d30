//! A push and a pop of each queue for firmware, ours and heapless's, whose code is measured.
#![no_std]
#![allow(deprecated, improper_ctypes_definitions)]

use heapless::{mpmc, spsc};
use queue_static::{Consumer, Producer, StaticArrayQueue};

#[unsafe(no_mangle)]
extern "C" fn ring_push(producer: &mut Producer<'_, u32>, item: u32) -> bool {
    producer.try_push(item).is_ok()
}

#[unsafe(no_mangle)]
extern "C" fn ring_pop(consumer: &mut Consumer<'_, u32>) -> Option<u32> {
    consumer.pop()
}

#[unsafe(no_mangle)]
extern "C" fn heapless_spsc_push(producer: &mut spsc::Producer<'_, u32>, item: u32) -> bool {
    producer.enqueue(item).is_ok()
}

#[unsafe(no_mangle)]
extern "C" fn heapless_spsc_pop(consumer: &mut spsc::Consumer<'_, u32>) -> Option<u32> {
    consumer.dequeue()
}

#[unsafe(no_mangle)]
extern "C" fn array_push(queue: &StaticArrayQueue<u32, 64>, item: u32) -> bool {
    queue.try_push(item).is_ok()
}

#[unsafe(no_mangle)]
extern "C" fn array_pop(queue: &StaticArrayQueue<u32, 64>) -> Option<u32> {
    queue.pop()
}

#[unsafe(no_mangle)]
extern "C" fn heapless_mpmc_push(queue: &mpmc::Queue<u32, 64>, item: u32) -> bool {
    queue.enqueue(item).is_ok()
}

#[unsafe(no_mangle)]
extern "C" fn heapless_mpmc_pop(queue: &mpmc::Queue<u32, 64>) -> Option<u32> {
    queue.dequeue()
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
