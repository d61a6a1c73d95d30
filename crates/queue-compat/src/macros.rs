//! What the three imitations have in common.

/// `Display` and `Error` for an error, from the message of each of its cases. As in its original, it either
/// obeys a width and a precision (`pad`) or does not (`write_str`).
macro_rules! error_messages {
    ($write:ident $name:ident $(<$item:ident>)? { $($case:pat => $message:literal),+ $(,)? }) => {
        impl$(<$item>)? std::fmt::Display for $name$(<$item>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.$write(match self { $($case => $message,)+ })
            }
        }

        impl$(<$item>)? std::error::Error for $name$(<$item>)? {}
    };
}

/// A `Debug` that asks nothing of `T`.
macro_rules! debug_as {
    ($($name:ty => { $($case:pat => $text:literal),+ })+) => {$(
        impl<T> std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(match self { $($case => $text,)+ })
            }
        }
    )+};
    ($($name:ty => $text:literal),+ $(,)?) => {
        debug_as! { $($name => { _ => $text })+ }
    };
}

/// `into_inner` for an error, each of whose cases holds the message.
macro_rules! into_inner {
    ($name:ident: $($case:path),+) => {
        impl<T> $name<T> {
            /// The message that was not sent.
            pub fn into_inner(self) -> T {
                match self { $($case(message))|+ => message }
            }
        }
    };
}

/// The questions that flume's and async-channel's handles pass on to ours, which is their first field.
#[cfg(any(feature = "flume", feature = "async-channel"))]
macro_rules! common_to_handles {
    ($($handle:ident),+) => {$(
        impl<T> $handle<T> {
            /// The number of queued messages.
            pub fn len(&self) -> usize {
                self.0.len()
            }

            /// Whether no message is queued.
            pub fn is_empty(&self) -> bool {
                self.0.is_empty()
            }

            /// Whether the channel has reached its bound.
            pub fn is_full(&self) -> bool {
                self.capacity() == Some(self.len())
            }

            /// The most messages that the channel will hold; `None` if it is unbounded.
            pub fn capacity(&self) -> Option<usize> {
                self.0.capacity()
            }

            /// How many senders the channel has, not counting weak ones.
            pub fn sender_count(&self) -> usize {
                self.0.sender_count()
            }

            /// How many receivers the channel has, not counting weak ones.
            pub fn receiver_count(&self) -> usize {
                self.0.receiver_count()
            }

            /// Whether both handles belong to one channel.
            pub fn same_channel(&self, other: &Self) -> bool {
                self.0.same_channel(&other.0)
            }
        }

        impl<T> Clone for $handle<T> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }
    )+};
}

/// For a type that holds a message or a future of ours. A panic leaves every channel usable.
#[cfg(any(feature = "flume", feature = "async-channel"))]
macro_rules! unwind_safe {
    ($($name:ty),+) => {$(
        impl<T> std::panic::UnwindSafe for $name {}
        impl<T> std::panic::RefUnwindSafe for $name {}
    )+};
}
