//! Messages that hold each other's senders must not take the compiler to its recursion limit.
#![cfg(all(feature = "tokio", feature = "flume", feature = "async-channel"))]

/// Twenty types, each with a sender of the one before.
macro_rules! nested {
    ($test:ident, $($module:ident)::+) => {
        #[test]
        fn $test() {
            use $($module)::+::Sender;
            nested!(@ u8, A B C D E F G H I J K L M N O P Q R S T);
            assert!(std::thread::spawn(|| T(None)).join().unwrap().0.is_none());
        }
    };
    (@ $before:ident, $next:ident $($rest:ident)*) => {
        #[allow(dead_code)]
        struct $next(Option<Sender<$before>>);
        nested!(@ $next, $($rest)*);
    };
    (@ $last:ident,) => {};
}

nested!(twenty_tokio_senders_nest, queue_compat::tokio::mpsc);
nested!(twenty_flume_senders_nest, queue_compat::flume);
nested!(twenty_async_channel_senders_nest, queue_compat::async_channel);
nested!(twenty_of_our_own_senders_nest, queue_blocking::channel);
