//! tokio's [`mpsc`] channels, and the adapters that tokio-stream and tokio-util have for them. Needs the
//! `tokio` feature.
//!
//! Keep tokio's own `oneshot`, `broadcast` and `watch`. A channel of capacity 1 costs several times as much
//! as a oneshot.

pub mod mpsc;
mod poll_sender;
mod stream;

pub use poll_sender::{PollSendError, PollSender};
pub use stream::{ReceiverStream, UnboundedReceiverStream};
