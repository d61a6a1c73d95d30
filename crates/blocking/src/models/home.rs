//! A lock that a second copy of the crate comes to.

use super::check;
use crate::sync::UnsafeCell;
use crate::sync::home::Home;
use std::rc::Rc;
use testkit::Search::Exhaustive;

/// The cell stands for the home's table of sleepers, which a visitor's unlock would pass by.
#[test]
fn a_visitor_is_never_admitted_beside_a_sleeper() {
    const HOST: u32 = 1;
    const PLUGIN: u32 = 3;
    check(Exhaustive, |_| {
        let lock = Rc::new((Home::of(HOST), UnsafeCell::new(())));
        let own = lock.clone();
        let sleeper = loom::thread::spawn(move || {
            let ((home, sleepers), table) = &*own;
            home.if_alone(HOST, sleepers, || table.with_mut(|_| ()));
        });
        let ((home, sleepers), table) = &*lock;
        if home.admits(PLUGIN, sleepers) {
            table.with_mut(|_| ());
        }
        sleeper.join().unwrap();
        assert!(home.admits(PLUGIN, sleepers) && home.if_alone(HOST, sleepers, || ()).is_none());
    });
}
