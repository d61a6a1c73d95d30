//! Builds and runs a program with no allocator, on this machine, around `queue-static`.

use crate::Result;
use crate::shell::{self, Run, cargo};
use crate::workspace::Scratch;

const MANIFEST: &str = r#"[package]
name = "no-heap"
edition = "2024"

[[bin]]
name = "no-heap"
path = "main.rs"

[dependencies]
queue-static = { path = 'CRATES/queue-static' }

[profile.release]
panic = "abort"
lto = true

[workspace]
"#;

/// rustc refuses to link it if any crate in it names `alloc`.
const PROGRAM: &str = r#"#![no_std]
#![no_main]

use core::sync::atomic::AtomicU8;
use queue_static::{Full, StaticArrayQueue, StaticRing};

static RING: StaticRing<u32, 1000> = StaticRing::new();
static ARRAY: StaticArrayQueue<u32, 1000> = StaticArrayQueue::new();
static NOT_ZERO: AtomicU8 = AtomicU8::new(1);

#[link(name = "c")]
unsafe extern "C" {
    static __bss_start: u8;
    static _end: u8;
    safe fn abort() -> !;
}

fn is_in_zeroed_memory<T>(place: &T) -> bool {
    let address = core::hint::black_box(core::ptr::from_ref(place)).addr();
    ((&raw const __bss_start).addr()..(&raw const _end).addr()).contains(&address)
}

#[unsafe(no_mangle)]
extern "C" fn main() -> i32 {
    let (mut producer, mut consumer) = RING.try_split().unwrap();
    assert!(producer.push_iter(0..) == 1000 && producer.try_push(7) == Err(Full(7)));
    consumer.try_iter().for_each(|item| ARRAY.try_push(item).unwrap());
    assert!(ARRAY.try_iter().eq(0..1000));
    let places = [is_in_zeroed_memory(&RING), is_in_zeroed_memory(&ARRAY), is_in_zeroed_memory(&NOT_ZERO)];
    i32::from(places != [true, true, false])
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    abort()
}
"#;

pub fn run() -> Result {
    let project =
        Scratch::with_project("no-heap", &[("Cargo.toml", MANIFEST), ("main.rs", PROGRAM)])?;
    let mut run = cargo("run --quiet --release --target-dir");
    run.arg(shell::target_dir("stranger")).current_dir(&project.0);
    run.run().map_err(|cause| {
        format!("queue-static needs a heap, or its statics are not all zeroes: {cause}").into()
    })
}
