//! The one circular array behind the three rings and `ArrayDeque`.

mod bounded;
mod circular;
mod gap;
mod halves;
mod indexing;
mod reshape;
mod slots;

pub(crate) use bounded::Bounded;
pub use circular::Circular;
pub use gap::Gap;
pub use halves::Halves;
pub use indexing::{Counted, Indexing, wrap, wrap_seldom};
