/// `yes` if `condition` holds and otherwise `no`, without a branch, which random keys would make the
/// processor mispredict. std has this as `select_unpredictable` only since Rust 1.88.
#[inline(always)]
pub(crate) fn choose<T: Copy>(condition: bool, yes: T, no: T) -> T {
    [no, yes][usize::from(condition)]
}
