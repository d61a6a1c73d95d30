#[test]
fn every_accepted_record_is_stored_and_in_batches() {
    let mut command = super::example("service");
    let output = testkit::within(move || command.output().unwrap());
    let summary = String::from_utf8(output.stdout).unwrap();
    let numbers = summary.split(' ').filter_map(|word| word.parse::<usize>().ok());
    let [accepted, stored, writes] = Vec::from_iter(numbers).try_into().unwrap();
    assert!(output.status.success() && accepted == stored && writes < stored, "{summary}");
}

#[test]
fn a_bad_time_gets_the_usage() {
    let output = super::example("service").arg("soon").output().unwrap();
    assert!(output.status.code() == Some(2) && output.stderr.starts_with(b"usage"));
}
