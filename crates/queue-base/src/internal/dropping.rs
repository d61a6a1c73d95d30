/// Runs `drop_next` until it returns false, and then `finish`. Goes on if an item's destructor panics.
#[inline]
pub fn drop_all(drop_next: impl FnMut() -> bool, finish: impl FnMut()) {
    struct Rest<D: FnMut() -> bool, F: FnMut()>(D, F);

    impl<D: FnMut() -> bool, F: FnMut()> Drop for Rest<D, F> {
        fn drop(&mut self) {
            while self.0() {}
            self.1();
        }
    }

    let mut rest = Rest(drop_next, finish);
    while rest.0() {}
}
