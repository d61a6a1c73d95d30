//! `select!` and `select_biased!`. A macro can only be exported from the crate's root, so they stand
//! there under hidden names, and `channel` re-exports them.

/// Waits for the first of several sends and receives to be ready, and runs its arm.
///
/// | Arm | Runs when |
/// |---|---|
/// | `recv(receiver) -> result => body` | there is a message, or the channel is disconnected |
/// | `send(sender, message) -> result => body` | there is room, or the channel is disconnected |
/// | `default => body` | no other arm is ready now |
/// | `default(timeout) => body` | none is within the `Duration` |
///
/// Arms are separated by commas, which a block does not need. There is at most one `default`. The
/// handles are evaluated first, once each and in order. A `message` is evaluated only if its arm has
/// won, under no lock and with no handle borrowed. Among ready arms each is as likely to win as any other;
/// [`select_biased!`](crate::channel::select_biased) takes the first. It has the costs of
/// [`Select`](crate::channel::Select).
///
/// ```
/// use queue_blocking::channel::{bounded, select, unbounded};
/// use std::time::Duration;
///
/// let ((jobs, queued), (_stop, stopped)) = (bounded(4), unbounded::<()>());
/// jobs.send(7).unwrap();
/// let outcome = select! {
///     recv(queued) -> job => job.unwrap(),
///     recv(stopped) -> _ => 0,
///     default(Duration::from_secs(1)) => panic!("nothing came"),
/// };
/// assert_eq!(outcome, 7);
/// ```
///
/// A malformed arm is named at compile time:
///
/// ```compile_fail
/// let receiver = queue_blocking::channel::never::<u8>();
/// queue_blocking::channel::select! { recv(receiver) => () } // The `-> result` is missing.
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __select {
    ($($arms:tt)*) => {
        $crate::__select_arms!(@parse false [] [] $($arms)*)
    };
}

/// Like [`select!`](crate::channel::select), but the first ready arm always wins.
///
/// ```
/// use queue_blocking::channel::{at, select_biased};
///
/// let now = std::time::Instant::now();
/// assert!(select_biased! { recv(at(now)) -> _ => true, recv(at(now)) -> _ => false });
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __select_biased {
    ($($arms:tt)*) => {
        $crate::__select_arms!(@parse true [] [] $($arms)*)
    };
}

/// `@parse` splits the input into operations and `default` arms, `@bind` evaluates each handle in a
/// `match` of its own, which keeps its temporaries alive, and `@run` chooses and dispatches.
#[doc(hidden)]
#[macro_export]
macro_rules! __select_arms {
    (@parse $biased:tt [] []) => {
        ::core::compile_error!("`select!` needs at least one arm")
    };
    (@parse $biased:tt [$($operation:tt)*] $default:tt) => {
        $crate::__select_arms!(@bind $biased $default [] (0) $($operation)*)
    };
    (@parse $biased:tt $operations:tt $default:tt default $(($($timeout:tt)*))? -> $($rest:tt)*) => {
        ::core::compile_error!("a `default` arm has no result: write `default => ...`")
    };
    (@parse $biased:tt $operations:tt [$($default:tt)*]
        default $(($($timeout:tt)*))? => $body:expr $(, $($rest:tt)*)?
    ) => {
        $crate::__select_arms!(
            @parse $biased $operations [$($default)* (($($($timeout)*)?) $body)] $($($rest)*)?
        )
    };
    (@parse $biased:tt $operations:tt [$($default:tt)*]
        default $(($($timeout:tt)*))? => $body:block $($rest:tt)*
    ) => {
        $crate::__select_arms!(
            @parse $biased $operations [$($default)* (($($($timeout)*)?) $body)] $($rest)*
        )
    };
    (@parse $biased:tt [$($operation:tt)*] $default:tt
        $kind:ident $arguments:tt -> $result:pat => $body:expr $(, $($rest:tt)*)?
    ) => {
        $crate::__select_arms!(
            @parse $biased [$($operation)* ($kind $arguments ($result) $body)] $default $($($rest)*)?
        )
    };
    (@parse $biased:tt [$($operation:tt)*] $default:tt
        $kind:ident $arguments:tt -> $result:pat => $body:block $($rest:tt)*
    ) => {
        $crate::__select_arms!(
            @parse $biased [$($operation)* ($kind $arguments ($result) $body)] $default $($rest)*
        )
    };
    (@parse $biased:tt $operations:tt $default:tt $kind:ident $(($($arguments:tt)*))?
        $(-> $result:pat)? => $body:expr; $($rest:tt)*
    ) => {
        ::core::compile_error!("the arms of a `select!` are separated by `,` and not by `;`")
    };
    (@parse $biased:tt $operations:tt $default:tt recv $arguments:tt => $($rest:tt)*) => {
        ::core::compile_error!("expected `-> result` after `recv(...)`")
    };
    (@parse $biased:tt $operations:tt $default:tt send $arguments:tt => $($rest:tt)*) => {
        ::core::compile_error!("expected `-> result` after `send(...)`")
    };
    (@parse $biased:tt $operations:tt $default:tt $first:tt $($rest:tt)*) => {
        ::core::compile_error!(::core::concat!(
            "the arm that starts with `", ::core::stringify!($first), "` is not one of ",
            "`recv(receiver) -> result => body,`, `send(sender, message) -> result => body,`, ",
            "`default => body,` and `default(timeout) => body,`"
        ))
    };

    (@bind $biased:tt $default:tt [$($bound:tt)*] ($index:expr)
        (recv ($receiver:expr $(,)?) $result:tt $body:expr) $($rest:tt)*
    ) => {
        match $crate::channel::__select::Receiving::new(&$receiver) {
            ref arm => $crate::__select_arms!(
                @bind $biased $default [$($bound)* (arm ($index) () $result $body)] ($index + 1)
                $($rest)*
            ),
        }
    };
    (@bind $biased:tt $default:tt [$($bound:tt)*] ($index:expr)
        (send ($sender:expr, $message:ident $(,)?) $result:tt $body:expr) $($rest:tt)*
    ) => {
        $crate::__select_arms!(@send $biased $default [$($bound)*] ($index) $sender, (named $message) $result $body, $($rest)*)
    };
    (@bind $biased:tt $default:tt [$($bound:tt)*] ($index:expr)
        (send ($sender:expr, $message:expr $(,)?) $result:tt $body:expr) $($rest:tt)*
    ) => {
        $crate::__select_arms!(@send $biased $default [$($bound)*] ($index) $sender, (made $message) $result $body, $($rest)*)
    };
    (@send $biased:tt $default:tt [$($bound:tt)*] ($index:expr) $sender:expr, $message:tt $result:tt $body:expr,
        $($rest:tt)*
    ) => {
        match $crate::channel::__select::Sending::new(&$sender) {
            ref arm => $crate::__select_arms!(
                @bind $biased $default [$($bound)* (arm ($index) $message $result $body)]
                ($index + 1) $($rest)*
            ),
        }
    };
    (@bind $biased:tt $default:tt $bound:tt $index:tt ($kind:ident $arguments:tt $($arm:tt)*) $($rest:tt)*) => {
        ::core::compile_error!(::core::concat!(
            "expected `recv(receiver)` or `send(sender, message)`, found `",
            ::core::stringify!($kind), ::core::stringify!($arguments), "`"
        ))
    };
    (@bind $biased:tt [] $bound:tt $index:tt) => {
        $crate::__select_arms!(@run $biased $bound (Never) ::core::unreachable!("an arm has won"))
    };
    (@bind $biased:tt [(() $body:expr)] $bound:tt $index:tt) => {
        $crate::__select_arms!(@run $biased $bound (Now) $body)
    };
    (@bind $biased:tt [(($timeout:expr $(,)?) $body:expr)] $bound:tt $index:tt) => {
        $crate::__select_arms!(@run $biased $bound (After($timeout)) $body)
    };
    (@bind $biased:tt [$default:tt] $bound:tt $index:tt) => {
        ::core::compile_error!("`default` takes one timeout, or nothing")
    };
    (@bind $biased:tt $defaults:tt $bound:tt $index:tt) => {
        ::core::compile_error!("a `select!` can have only one `default` arm")
    };

    (@finish $arm:ident $outcome:ident) => { $arm.finish($outcome) };
    (@finish $arm:ident $outcome:ident named $message:ident) => { $arm.finish($outcome, $message) };
    (@finish $arm:ident $outcome:ident made $message:expr) => { $arm.detach($outcome).finish($message) };

    (@run $biased:tt [$(($arm:ident ($index:expr) ($($message:tt)*) ($result:pat) $body:expr))*]
        ($($timeout:tt)+) $otherwise:expr
    ) => {{
        let outcome = $crate::channel::__select::Outcome::of(
            &mut [$($arm.arm($index)),*],
            $biased,
            $crate::channel::__select::Timeout::$($timeout)+,
        );
        $(if outcome.is($index) {
            #[allow(unreachable_code, clippy::diverging_sub_expression)]
            let result = $crate::__select_arms!(@finish $arm outcome $($message)*);
            // In two steps, so that a message which the pattern ignores lives through the body.
            #[allow(unreachable_code)]
            let $result = result;
            // As an arm of a `match`, a body may have braces that it does not need.
            match () { () => $body }
        } else)* {
            ::core::mem::drop(outcome);
            match () { () => $otherwise }
        }
    }};
}
