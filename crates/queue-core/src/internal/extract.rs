use alloc::vec::Vec;
use core::ops::Range;

/// Hands the items that `select` accepts to `sink`, even if it panics later. The rest keep their order.
pub fn extract<T>(items: &mut Vec<T>, mut select: impl FnMut(&T) -> bool, sink: impl FnMut(T)) {
    struct Selected<'a, T, S: FnMut(T)>(&'a mut Vec<T>, Range<usize>, S);

    impl<T, S: FnMut(T)> Drop for Selected<'_, T, S> {
        fn drop(&mut self) {
            self.0.drain(self.1.clone()).for_each(&mut self.2);
        }
    }

    let Selected(items, selected, _) = &mut Selected(items, 0..0, sink);
    for position in 0..items.len() {
        if !select(&items[position]) {
            items.swap(selected.start, position);
            selected.start += 1;
        }
        selected.end += 1;
    }
}
