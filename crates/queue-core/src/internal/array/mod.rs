//! The one circular array behind the three rings and `ArrayDeque`.

mod circular;
mod halves;
mod indexing;

pub use circular::Circular;
pub use halves::Halves;
pub use indexing::{Counted, Indexing, wrap, wrap_seldom};
