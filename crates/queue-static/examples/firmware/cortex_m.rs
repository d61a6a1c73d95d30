//! Start-up, the SysTick timer, and output by semihosting, for any Cortex-M. A real project would take
//! these from a runtime crate.
#![expect(unsafe_code)]

use core::arch::{asm, global_asm};
use core::fmt::{self, Write};
use core::ptr;
use core::sync::atomic::AtomicPtr;
use core::sync::atomic::Ordering::{Acquire, Release};

// The vector table, and a reset that zeroes the statics. `link.x` makes sure that there are no others.
global_asm!(
    ".section .vectors, \"a\"",
    ".word stack_top, reset",
    ".rept 13",
    ".word {fault}",
    ".endr",
    ".word {tick}",
    ".text",
    ".global reset",
    ".thumb_func",
    "reset:",
    "ldr r0, =zeroed_start",
    "ldr r1, =zeroed_end",
    "movs r2, #0",
    "2: cmp r0, r1",
    "beq 3f",
    "stm r0!, {{r2}}",
    "b 2b",
    "3: bl {start}",
    fault = sym fault,
    tick = sym tick,
    start = sym start,
);

extern "C" fn start() -> ! {
    super::main();
    exit(true)
}

extern "C" fn fault() -> ! {
    print("a fault\n");
    exit(false)
}

#[panic_handler]
fn report(panic: &core::panic::PanicInfo<'_>) -> ! {
    _ = writeln!(Console, "{panic}");
    exit(false)
}

/// Null, or a `&mut dyn FnMut()` in the frame of `with_timer`.
static ON_TICK: AtomicPtr<()> = AtomicPtr::new(ptr::null_mut());

extern "C" fn tick() {
    // SAFETY: that frame outlives the pointer, and this interrupt does not interrupt itself.
    if let Some(on_tick) = unsafe { ON_TICK.load(Acquire).cast::<&mut dyn FnMut()>().as_mut() } {
        on_tick();
    }
}

/// Runs `work`, while a timer keeps interrupting it with `on_tick`.
pub fn with_timer(mut on_tick: impl FnMut() + Send, work: impl FnOnce()) {
    const CONTROL: *mut u32 = 0xE000_E010_usize as _;
    const RELOAD: *mut u32 = 0xE000_E014_usize as _;
    const ON_WITH_INTERRUPTS: u32 = 0b111;
    /// A prime, so that ticks fall all over the main loop.
    const CYCLES: u32 = 997;

    let mut on_tick: &mut dyn FnMut() = &mut on_tick;
    ON_TICK.store((&raw mut on_tick).cast(), Release);
    // SAFETY: these are SysTick's registers.
    unsafe {
        RELOAD.write_volatile(CYCLES - 1);
        CONTROL.write_volatile(ON_WITH_INTERRUPTS);
    }
    work();
    // SAFETY: as above.
    unsafe { CONTROL.write_volatile(0) };
    ON_TICK.store(ptr::null_mut(), Release);
    // The caller may now read what the interrupt wrote.
    core::sync::atomic::fence(core::sync::atomic::Ordering::SeqCst);
}

/// It does not sleep, so that interrupts come in the middle of calls.
pub fn idle() {}

/// # Safety
/// `argument` is what the debugger expects for that operation.
unsafe fn ask_the_debugger(operation: u32, argument: usize) {
    // SAFETY: the caller's promise.
    unsafe { asm!("bkpt 0xAB", inout("r0") operation => _, in("r1") argument) };
}

pub fn print(text: &str) {
    const WRITE_A_BYTE: u32 = 3;
    for byte in text.as_bytes() {
        // SAFETY: it takes the byte's address.
        unsafe { ask_the_debugger(WRITE_A_BYTE, ptr::from_ref(byte).expose_provenance()) };
    }
}

fn exit(has_passed: bool) -> ! {
    const EXIT: u32 = 0x18;
    const FINISHED: usize = 0x2_0026;
    const FAILED: usize = 0x2_0023;
    loop {
        // SAFETY: it takes a reason.
        unsafe { ask_the_debugger(EXIT, if has_passed { FINISHED } else { FAILED }) };
    }
}

struct Console;

impl Write for Console {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        print(text);
        Ok(())
    }
}
