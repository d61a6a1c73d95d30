//! Finds the greatest entry of a heap that is out of order, for a caller that cannot compare.
//!
//! As in std, `peek` asks no `Ord` of its items. So each change, which can compare, leaves behind a
//! function that does. A pointer that named the entries' type would make the heap invariant.
#![expect(unsafe_code)]

use super::Rules;

pub(super) struct Finder {
    /// Takes the entries, their number and the rules. It is `None` if nothing has changed.
    search: Option<unsafe fn(*const (), usize, *const ()) -> usize>,
    /// The answer in that case.
    known: usize,
}

impl Finder {
    pub(super) const fn knowing(position: usize) -> Self {
        Self { search: None, known: position }
    }

    #[inline]
    pub(super) fn prepare<E, R: Rules<E>>(&mut self) {
        self.search = Some(search::<E, R>);
    }
}

impl<E, R, const ARITY: usize> super::Sifter<E, R, ARITY> {
    #[cold]
    pub(super) fn position_of_the_greatest(&self) -> usize {
        let (entries, rules) = (self.entries.as_ptr().cast(), (&raw const self.rules).cast());
        // SAFETY: whatever adds or changes an entry calls `disturb`, which prepares the finder for
        // the heap's type at that time. The type may since have become a supertype, but the entries
        // and the rules are still those values. A clone has others, and so gets no function.
        let search =
            self.finder.search.map(|search| unsafe { search(entries, self.entries.len(), rules) });
        search.unwrap_or(self.finder.known)
    }
}

/// # Safety
/// The arguments are the parts of a `&[E]`, and a `&R`.
unsafe fn search<E, R: Rules<E>>(entries: *const (), len: usize, rules: *const ()) -> usize {
    // SAFETY: the caller's promise.
    let (entries, rules) =
        unsafe { (core::slice::from_raw_parts(entries.cast::<E>(), len), &*rules.cast::<R>()) };
    (0..len).reduce(|a, b| if rules.less(&entries[a], &entries[b]) { b } else { a }).unwrap_or(0)
}
