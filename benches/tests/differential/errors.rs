//! Errors print as their originals do, whatever the format asks for.

macro_rules! printed {
    ($($error:expr),+ $(,)?) => {
        [$(format!("{0} {0:.2} {0:>60} {0:?} {0:.2?} {0:>60?} {0:#?}", $error)),+]
    };
}

macro_rules! assert_alike {
    ($($original:ident)::+, $($ours:ident)::+, $errors:tt) => {
        assert_eq!({ use $($ours)::+::*; printed! $errors }, { use $($original)::+::*; printed! $errors })
    };
}

#[test]
fn errors_print_as_the_originals_do() {
    assert_alike!(
        async_channel,
        queue_compat::async_channel,
        [
            SendError(1),
            TrySendError::Full(1),
            TrySendError::Closed(1),
            RecvError,
            TryRecvError::Empty
        ]
    );
    assert_alike!(
        flume,
        queue_compat::flume,
        [
            SendError(1),
            TrySendError::Full(1),
            SendTimeoutError::Timeout(1),
            RecvError::Disconnected,
            TryRecvError::Empty,
            RecvTimeoutError::Timeout
        ]
    );
    assert_alike!(
        tokio::sync::mpsc::error,
        queue_compat::tokio::mpsc::error,
        [SendError(1), TrySendError::Full(1), SendTimeoutError::Timeout(1), TryRecvError::Empty]
    );
}
