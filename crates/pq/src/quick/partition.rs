//! Quicksort's parts. They only swap, so no answer or panic of a comparison can harm an item.

use crate::choose::choose;

/// From this length on, a better pivot is worth nine samples.
const NINTHER: usize = 128;

/// The position of the median of some samples. `items` is not empty.
pub(super) fn choose_pivot<T>(items: &[T], seed: &mut u64, less: impl Fn(&T, &T) -> bool) -> usize {
    // Knuth's MMIX generator. Random positions keep patterned keys from giving bad pivots.
    let mut sample = || {
        *seed =
            seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((u128::from(*seed) * items.len() as u128) >> 64) as usize
    };
    let median = |[a, b, c]: [usize; 3]| {
        let less = |i: usize, j: usize| less(&items[i], &items[j]);
        let (ab, ac, bc) = (less(a, b), less(a, c), less(b, c));
        choose(ab != ac, a, choose(ab == bc, b, c))
    };
    let mut median_of_three = || median([sample(), sample(), sample()]);
    if items.len() < NINTHER {
        median_of_three()
    } else {
        median([median_of_three(), median_of_three(), median_of_three()])
    }
}

/// Moves the items that are `low` to the front, and returns how many there are. No branch depends
/// on the answers: Lomuto's scheme, swapping always and advancing sometimes.
#[inline]
pub(super) fn partition<T>(items: &mut [T], low: impl Fn(&T) -> bool) -> usize {
    let mut count = 0;
    for position in 0..items.len() {
        let is_low = low(&items[position]);
        items.swap(count, position);
        count += usize::from(is_low);
    }
    count
}

/// Insertion sort.
#[inline]
pub(super) fn sort_small<T>(items: &mut [T], less: impl Fn(&T, &T) -> bool) {
    for end in 1..items.len() {
        for position in (0..end).rev() {
            if !less(&items[position + 1], &items[position]) {
                break;
            }
            items.swap(position, position + 1);
        }
    }
}
