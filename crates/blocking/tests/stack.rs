//! How much stack a waiting call takes for a large message, beside std's channel.

use queue_blocking::channel::{self, Receiver, Sender};
use std::cell::Cell;
use std::hint::black_box;
use std::sync::mpsc;
use std::thread;
use testkit::within;

const BYTES: usize = 32 << 10;

type Message = [u8; BYTES];
type Open = fn(usize) -> (Sender<Message>, Receiver<Message>);

/// How deep `call` goes. It paints the stack below this frame, and then looks for the paint.
#[inline(never)]
#[expect(unsafe_code)]
fn depth_of(call: &mut dyn FnMut()) -> usize {
    const PAINT: u64 = 0x5eed_5eed_5eed_5eed;
    const WORDS: usize = 256 << 10;

    #[inline(never)]
    fn paint(bottom: &Cell<usize>) {
        let mut words = [PAINT; WORDS];
        bottom.set(black_box(&mut words).as_mut_ptr().expose_provenance());
    }

    let bottom = Cell::new(0);
    paint(&bottom);
    call();
    let words = std::ptr::with_exposed_provenance::<u64>(bottom.get());
    // SAFETY: not by the language's rules, since that frame has gone. But this is the thread's own
    // stack, which is mapped, and the reads are volatile.
    let untouched = (0..WORDS).take_while(|at| unsafe { words.add(*at).read_volatile() } == PAINT);
    8 * (WORDS - untouched.count())
}

/// The depth of a call that waits until `unblock` has run.
fn while_waiting(mut call: impl FnMut() + Send, unblock: impl FnOnce()) -> usize {
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(16 << 20);
        let caller = testkit::start_asleep(scope, builder, move || depth_of(&mut call));
        unblock();
        caller.join().unwrap()
    })
}

/// The depths of a send and a receive that both wait, through either library.
macro_rules! depths {
    ($open:expr) => {{
        let (sender, mut receiver) = $open;
        while sender.try_send([0; BYTES]).is_ok() {}
        let send =
            while_waiting(|| sender.send(black_box([1; BYTES])).unwrap(), || _ = receiver.recv());
        while receiver.try_recv().is_ok() {}
        let receiver = &mut receiver;
        let receive = move || assert!(black_box(&{ &mut *receiver }.recv()).is_ok());
        [send, while_waiting(receive, || sender.send([2; BYTES]).unwrap())]
    }};
}

#[test]
fn a_waiting_call_takes_at_most_twice_the_stack_of_stds() {
    // A sanitizer gives frames their own memory, and watches the stack for such reads.
    if ["ASAN_OPTIONS", "TSAN_OPTIONS"].into_iter().any(|name| std::env::var_os(name).is_some()) {
        return;
    }
    let compare = || {
        let theirs = depths!(mpsc::sync_channel::<Message>(1));
        let kinds: [Open; 5] = [
            channel::bounded,
            channel::linked,
            channel::priority,
            |budget| channel::weighted(budget, |_| 1),
            |_| channel::bounded(0),
        ];
        let ours = kinds.map(|open| depths!(open(1)));
        let is_shallow = |own: &[usize; 2]| own[0] <= 2 * theirs[0] && own[1] <= 2 * theirs[1];
        println!("{ours:?} beside {theirs:?}");
        assert!(theirs[0] >= size_of::<Message>() && ours.iter().all(is_shallow));
    };
    within(move || {
        thread::Builder::new().stack_size(64 << 20).spawn(compare).unwrap().join().unwrap()
    });
}
