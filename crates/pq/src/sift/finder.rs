//! Finds the greatest entry of a heap that is out of order, for a caller that cannot compare.
//!
//! As in std, `peek` asks no `Ord` of its items. So each change, which can compare, leaves behind a
//! function that does. A pointer that named the entries' type would make the heap invariant.
#![expect(unsafe_code)]

use super::{Rules, Sifter};
use core::any::TypeId;
use core::marker::PhantomData;

/// For one type of entries and of rules.
pub(super) struct Finder {
    /// Takes the entries, their number and the rules.
    search: unsafe fn(*const (), usize, *const ()) -> usize,
    types: fn() -> TypeId,
}

impl Finder {
    #[inline]
    pub(super) fn of<E, R: Rules<E>>() -> &'static Self {
        const { &Self { search: search::<E, R>, types: type_id::<(E, R)> } }
    }
}

impl<E, R, const ARITY: usize> Sifter<E, R, ARITY> {
    #[cold]
    pub(super) fn position_of_the_greatest(&self) -> usize {
        let (entries, rules) = (self.entries.as_ptr().cast(), (&raw const self.rules).cast());
        // SAFETY: whatever adds or changes an entry calls `disturb`, which picks the finder for the
        // heap's type at that time. The type may since have become a supertype, but the entries and
        // the rules are still those values, or clones that their own types have made.
        self.finder
            .map_or(0, |finder| unsafe { (finder.search)(entries, self.entries.len(), rules) })
    }

    /// A higher-ranked supertype can have a `Clone` of its own, whose values the finder must not see.
    pub(super) fn finder_for_a_clone(&self) -> Option<&'static Finder> {
        self.finder.filter(|finder| (finder.types)() == type_id::<(E, R)>())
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

/// The id of `T` with its lifetimes erased. The method is that of David Tolnay's `typeid` crate.
fn type_id<T>() -> TypeId {
    trait Identified {
        fn id(&self) -> TypeId
        where
            Self: 'static;
    }

    impl<T> Identified for PhantomData<T> {
        fn id(&self) -> TypeId
        where
            Self: 'static,
        {
            TypeId::of::<T>()
        }
    }

    let marker: &dyn Identified = &PhantomData::<T>;
    // SAFETY: only the trait object's lifetime changes, and the marker holds no data.
    unsafe { core::mem::transmute::<&dyn Identified, &(dyn Identified + 'static)>(marker) }.id()
}
