//! A pivot that no order of keys can make bad, in linear time. It only swaps, so no answer or panic
//! of a comparison can harm an item.

use super::partition::{partition, sort_small};

const GROUP: usize = 5;

/// The position of an item that has about three tenths of `items` on each side, or more. `items` is
/// not empty.
pub(super) fn median_of_medians<T>(items: &mut [T], less: &impl Fn(&T, &T) -> bool) -> usize {
    let groups = items.len() / GROUP;
    for group in 0..groups {
        sort_small(&mut items[group * GROUP..][..GROUP], less);
        items.swap(group, group * GROUP + GROUP / 2);
    }
    select(&mut items[..groups], groups / 2, less);
    groups / 2
}

/// Moves to `rank` the item that would be there if `items` were sorted.
fn select<T>(mut items: &mut [T], mut rank: usize, less: &impl Fn(&T, &T) -> bool) {
    while items.len() > 4 * GROUP {
        let (len, chosen) = (items.len(), median_of_medians(items, less));
        items.swap(chosen, len - 1);
        let [others @ .., pivot] = items else { return };
        let below = partition(others, |item| less(item, pivot));
        if rank < below {
            items = &mut items[..below];
        } else {
            let up_to = below + partition(&mut others[below..], |item| !less(pivot, item));
            items.swap(up_to, len - 1);
            let Some(beyond) = rank.checked_sub(up_to + 1) else { return };
            (items, rank) = (&mut items[up_to + 1..], beyond);
        }
        // Only an order that is not total can make so little progress.
        if items.len() > len - len / 8 {
            return;
        }
    }
    sort_small(items, less);
}
