/// Says that a test cannot run on this system. In CI that is a failure.
#[track_caller]
pub fn skip(reason: &str) {
    assert!(std::env::var_os("CI").is_none(), "a test may not be skipped in CI: {reason}");
    eprintln!("skipped: {reason}");
}
