//! A host that loads and unloads a plugin, each with its own copy of our crates. Each case needs
//! a process to itself, so one test forks for each in turn.
#![cfg(all(target_os = "linux", target_env = "gnu"))]
#![expect(unsafe_code)]

use queue_blocking::{TwoLockQueue, set_biased_locking};
use queue_concurrent::ConcurrentLinkedQueue;
use std::ffi::{CStr, CString, c_void};
use std::mem::transmute;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Barrier, LazyLock, OnceLock};
use std::thread::{self, scope};
use testkit::{in_a_child, spawn_asleep, spin_until, thread_count};

type Queue = TwoLockQueue<u32>;

static PATH: LazyLock<CString> = LazyLock::new(|| {
    // These are the flags of the whole test run, which has built it already.
    let build = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--message-format=json", "--workspace", "--all-features"])
        .args(["--profile", "test", "--example", "plugin"])
        .stderr(Stdio::inherit())
        .output()
        .unwrap();
    assert!(build.status.success());
    let messages = String::from_utf8(build.stdout).unwrap();
    CString::new(messages.split('"').find(|word| word.ends_with("libplugin.so")).unwrap()).unwrap()
});

struct Plugin(*mut c_void);

// SAFETY: the loader's calls are thread-safe.
unsafe impl Sync for Plugin {}

impl Plugin {
    fn open(flags: i32) -> Option<Self> {
        // SAFETY: the path is a C string, and the library is ours.
        let handle = unsafe { libc::dlopen(PATH.as_ptr(), libc::RTLD_NOW | flags) };
        (!handle.is_null()).then(|| Self(handle))
    }

    fn load() -> Self {
        Self::open(0).unwrap()
    }

    fn load_in_a_namespace() -> Self {
        // SAFETY: the path is a C string, and the library is ours.
        let handle = unsafe { libc::dlmopen(libc::LM_ID_NEWLM, PATH.as_ptr(), libc::RTLD_NOW) };
        assert!(!handle.is_null());
        Self(handle)
    }

    fn is_loaded() -> bool {
        Self::open(libc::RTLD_NOLOAD).is_some()
    }

    fn symbol(&self, name: &CStr) -> *mut c_void {
        // SAFETY: the handle is open.
        Some(unsafe { libc::dlsym(self.0, name.as_ptr()) }).filter(|at| !at.is_null()).unwrap()
    }

    fn pass_messages(&self, queue: Option<&Queue>, count: u32) {
        type Function = extern "C" fn(Option<&Queue>, u32);
        // SAFETY: that is its type, and one compiler has laid out the queue in both copies.
        (unsafe { transmute::<*mut c_void, Function>(self.symbol(c"pass_messages")) })(
            queue, count,
        );
    }

    /// For a function that takes nothing.
    fn call(&self, name: &CStr) {
        // SAFETY: that is its type.
        (unsafe { transmute::<*mut c_void, extern "C" fn()>(self.symbol(name)) })();
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and no call into the library is running.
        assert_eq!(unsafe { libc::dlclose(self.0) }, 0);
    }
}

fn heat(queue: &Queue) {
    (0..5000).for_each(|n| assert!(queue.try_push(n).is_ok() && queue.try_pop().is_ok()));
}

/// Uses the plugin on a thread that then exits, so that no thread-local keeps it loaded. Returns once
/// it has been closed and every thread that it started has ended.
fn use_and_close(work: impl FnOnce(&Plugin) + Send) {
    let (plugin, threads) = (Plugin::load(), thread_count());
    scope(|scope| scope.spawn(|| work(&plugin)).join().unwrap());
    drop(plugin);
    spin_until(|| thread_count() <= threads);
}

fn after_a_moments_use_it_is_unloaded() {
    use_and_close(|plugin| plugin.pass_messages(None, 300));
    assert!(!Plugin::is_loaded());
}

fn it_outlives_its_registering_thread() {
    use_and_close(|plugin| {
        let threads = thread_count();
        spin_until(|| {
            plugin.pass_messages(None, 2000);
            // The thread may have come and gone, but its effect on the process stays.
            thread_count() > threads || is_registered()
        });
    });
    assert!(Plugin::is_loaded());
}

fn is_registered() -> bool {
    // SAFETY: the call takes three integers, and touches no memory.
    unsafe { libc::syscall(libc::SYS_membarrier, 1 << 3, 0, 0) == 0 }
}

fn it_outlives_its_timer_thread() {
    use_and_close(|plugin| plugin.call(c"leave_an_alarm"));
    assert!(Plugin::is_loaded());
}

fn the_host_revokes_the_bias_of_a_plugin_that_was_closed() {
    let queue = Queue::bounded(4);
    let plugin = Plugin::load();
    plugin.call(c"turn_the_bias_on");
    plugin.pass_messages(Some(&queue), 5000);
    drop(plugin);
    heat(&queue);
}

fn in_a_namespace_it_leaves_no_bias_behind_and_the_hosts_keys_alone() {
    let (queue, plugin) = (Queue::bounded(4), Plugin::load_in_a_namespace());
    // SAFETY: the call only reads this thread's values.
    let values = || [0, 1, 2, 3].map(|key| unsafe { libc::pthread_getspecific(key) });
    let before = values();
    plugin.call(c"turn_the_bias_on");
    plugin.pass_messages(Some(&queue), 5000);
    drop(plugin);
    assert_eq!(values(), before);
    heat(&queue);
}

fn in_a_namespace_it_outlives_its_timer_thread() {
    let plugin = Plugin::load_in_a_namespace();
    let (address, threads) = (plugin.symbol(c"leave_an_alarm"), thread_count());
    plugin.call(c"leave_an_alarm");
    drop(plugin);
    spin_until(|| thread_count() <= threads);
    // SAFETY: the call takes any address, and all zeroes is a valid `Dl_info`.
    assert_ne!(unsafe { libc::dladdr(address, &mut std::mem::zeroed()) }, 0);
}

fn it_waits_for_an_owner_in_its_host() {
    set_biased_locking(true);
    let (plugin, queue, has_left) = (Plugin::load(), Queue::bounded(4), AtomicBool::new(false));
    heat(&queue);
    queue.push(7).unwrap();
    scope(|scope| {
        queue.peek_with(|_| {
            spawn_asleep(scope, || {
                plugin.pass_messages(Some(&queue), 1);
                assert!(has_left.load(SeqCst), "it got in beside the owner");
            });
            has_left.store(true, SeqCst);
        });
    });
}

fn its_unlock_lets_a_waiter_in_its_host_go_on() {
    type Function = extern "C" fn(&Queue, &mut &mut dyn FnMut());
    let (plugin, queue) = (Plugin::load(), Queue::bounded(4));
    // SAFETY: that is its type.
    let hold_the_lock =
        unsafe { transmute::<*mut c_void, Function>(plugin.symbol(c"hold_the_lock")) };
    queue.push(7).unwrap();
    scope(|scope| {
        let mut meanwhile = || _ = spawn_asleep(scope, || assert_eq!(queue.pop(), Ok(7)));
        hold_the_lock(&queue, &mut (&mut meanwhile as _));
    });
}

/// Loads the plugin. While its constructor holds the loader's lock, another thread does all of `work`,
/// and then the constructor does `last`.
fn during_a_constructor(work: fn(), last: fn()) {
    static MEETING: Barrier = Barrier::new(2);
    static LAST: OnceLock<fn()> = OnceLock::new();

    extern "C" fn constructor() {
        MEETING.wait();
        MEETING.wait();
        LAST.get().unwrap()();
    }

    LAST.set(last).unwrap();
    // SAFETY: this process has one thread.
    unsafe {
        let address = (constructor as *const ()).expose_provenance();
        std::env::set_var("PLUGIN_CONSTRUCTOR", address.to_string());
    }
    let worker =
        thread::spawn(move || _ = (MEETING.wait(), MEETING.wait(), work(), MEETING.wait()));
    // Starting a thread takes the loader's lock too.
    MEETING.wait();
    Plugin::load();
    worker.join().unwrap();
}

fn a_constructor_sends_while_a_thread_earns_its_first_bias() {
    static QUEUE: LazyLock<Queue> = LazyLock::new(|| Queue::bounded(4));

    set_biased_locking(true);
    during_a_constructor(|| heat(&QUEUE), || QUEUE.push(7).unwrap());
    assert_eq!(QUEUE.pop(), Ok(7));
}

fn a_threads_first_lock_free_call_does_not_wait_for_the_loader() {
    let work = || assert!(ConcurrentLinkedQueue::from_iter(0..1000).into_iter().eq(0..1000));
    during_a_constructor(work, || ());
}

/// A signal stops the host in the middle of `len`, and meanwhile the plugin uses up many blocks.
fn it_frees_no_block_that_its_host_is_reading() {
    type FillAndDrain = extern "C" fn(&ConcurrentLinkedQueue<u32>, u32);
    static SHARED: OnceLock<(ConcurrentLinkedQueue<u32>, FillAndDrain)> = OnceLock::new();
    static ROUNDS: AtomicU32 = AtomicU32::new(0);
    const ITEMS: u32 = 5000;

    extern "C" fn stall(_: libc::c_int) {
        let (queue, fill_and_drain) = SHARED.get().unwrap();
        fill_and_drain(queue, ITEMS);
        ROUNDS.fetch_add(1, SeqCst);
    }

    let plugin = Plugin::load();
    // SAFETY: that is the function's type. The handler may allocate, since what it interrupts never
    // does. Freed memory is overwritten, so that a late read shows.
    let (function, host) = unsafe {
        libc::mallopt(libc::M_PERTURB, 0x5A);
        libc::signal(libc::SIGUSR1, stall as *const () as usize);
        let function = transmute::<*mut c_void, FillAndDrain>(plugin.symbol(c"fill_and_drain"));
        (function, libc::pthread_self())
    };
    let (queue, _) = SHARED.get_or_init(|| (ConcurrentLinkedQueue::new(), function));
    let is_reading = AtomicBool::new(false);
    scope(|scope| {
        scope.spawn(|| {
            spin_until(|| is_reading.load(SeqCst));
            for round in 0..100 {
                // SAFETY: that thread is alive, and has a handler.
                unsafe { libc::pthread_kill(host, libc::SIGUSR1) };
                spin_until(|| ROUNDS.load(SeqCst) > round);
                thread::yield_now();
            }
        });
        is_reading.store(true, SeqCst);
        while let before @ ..100 = ROUNDS.load(SeqCst) {
            let len = queue.len();
            assert!(len <= ((ROUNDS.load(SeqCst) - before) * ITEMS) as usize, "{len}");
        }
    });
}

#[test]
fn a_plugin_neither_breaks_exclusion_nor_takes_its_host_down() {
    if Plugin::open(0).is_none() {
        return testkit::skip("the plugin was built for another processor");
    }
    in_a_child(after_a_moments_use_it_is_unloaded);
    in_a_child(it_outlives_its_timer_thread);
    in_a_child(the_host_revokes_the_bias_of_a_plugin_that_was_closed);
    in_a_child(in_a_namespace_it_leaves_no_bias_behind_and_the_hosts_keys_alone);
    in_a_child(in_a_namespace_it_outlives_its_timer_thread);
    in_a_child(it_waits_for_an_owner_in_its_host);
    in_a_child(its_unlock_lets_a_waiter_in_its_host_go_on);
    in_a_child(a_constructor_sends_while_a_thread_earns_its_first_bias);
    in_a_child(a_threads_first_lock_free_call_does_not_wait_for_the_loader);
    in_a_child(it_frees_no_block_that_its_host_is_reading);
    in_a_child(it_outlives_its_registering_thread);
}
