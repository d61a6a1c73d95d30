#[test]
fn it_ends_once_every_job_is_done_or_given_up() {
    let mut command = super::example("job_pool");
    let output = testkit::within(move || command.output().unwrap());
    let outcomes = ["done at try 1", "done at try 2", "done at try 3", "given up at try 3"];
    let mut expected = Vec::from_iter((0..12).map(|id| format!("job {id}: {}", outcomes[id % 4])));
    let mut lines = Vec::from_iter(std::str::from_utf8(&output.stdout).unwrap().lines());
    expected.sort();
    lines.sort_unstable();
    assert!(output.status.success() && lines == expected, "{lines:?}");
}
