use alloc::vec::Vec;

/// An item and a number: its arrival in a stable heap, its slot in an indexed one.
#[derive(Clone)]
pub(crate) struct Tagged<T> {
    pub(crate) item: T,
    pub(crate) tag: u64,
}

impl<T> Tagged<T> {
    /// Tags each item with its position.
    pub(crate) fn number(items: Vec<T>) -> Vec<Self> {
        items.into_iter().zip(0..).map(|(item, tag)| Self { item, tag }).collect()
    }

    pub(crate) fn strip(entries: Vec<Self>) -> Vec<T> {
        entries.into_iter().map(|entry| entry.item).collect()
    }
}
