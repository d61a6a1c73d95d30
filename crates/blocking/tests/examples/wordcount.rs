use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

fn folder(name: &str, files: &[(&str, &[u8])]) -> PathBuf {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("wordcount").join(name);
    _ = fs::remove_dir_all(&root);
    for (path, contents) in files {
        fs::create_dir_all(root.join(path).parent().unwrap()).unwrap();
        fs::write(root.join(path), contents).unwrap();
    }
    root
}

fn run(folder: &Path, paths: &[&str]) -> Output {
    let mut command = super::example("wordcount");
    command.current_dir(folder).args(paths);
    testkit::within(move || command.output().unwrap())
}

#[test]
fn it_prints_the_ten_commonest_with_ties_in_byte_order() {
    let output = run(&folder("ties", &[("a", b"z k j i h g f e d c b B z"), ("empty", b"")]), &[]);
    assert_eq!(output.stdout, b"2 z\n1 B\n1 b\n1 c\n1 d\n1 e\n1 f\n1 g\n1 h\n1 i\n");
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains("MB/s"));
}

#[test]
fn hidden_folders_and_target_are_skipped_unless_named() {
    let files =
        [("src/deep/a", &b"yes"[..]), (".dotfile", b"yes"), (".git/a", b"no"), ("target/a", b"no")];
    let root = folder("skips", &files);
    assert_eq!(run(&root, &[]).stdout, b"2 yes\n");
    assert_eq!(run(&root, &["target", ".git"]).stdout, b"2 no\n");
}

#[test]
fn byte_order_marks_crlf_and_other_encodings_are_fine() {
    let root =
        folder("bytes", &[("a", b"\xef\xbb\xbfone\r\ncaf\xe9\tone\r\n"), ("b", b"\xef\xbb\xbf")]);
    assert_eq!(run(&root, &[]).stdout, b"2 one\n1 caf\xe9\n");
}

#[test]
fn the_same_text_gives_the_same_counts_in_utf_8_and_utf_16() {
    let text = format!("\u{feff}{}", "caf\u{e9} \u{1f980}\r\n\u{1f980} ".repeat(20_000));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let (little, big) = (utf16(u16::to_le_bytes), utf16(u16::to_be_bytes));
    let files = [("8", text.as_bytes()), ("le", &little), ("be", &big), ("32", b"\xff\xfe\0\0")];
    let root = folder("utf16", &files);
    for name in ["8", "le", "be"] {
        assert_eq!(run(&root, &[name]).stdout, "40000 \u{1f980}\n20000 caf\u{e9}\n".as_bytes());
    }
    let refused = run(&root, &["32"]);
    assert!(
        !refused.status.success() && String::from_utf8_lossy(&refused.stderr).contains("UTF-32")
    );
}

#[test]
fn no_word_is_split_between_chunks() {
    let long = "x".repeat(200_000);
    let text = format!("{}{long} {long}", "abcdef ".repeat(50_000));
    let output = run(&folder("chunks", &[("a", text.as_bytes())]), &[]);
    assert!(output.stdout == format!("50000 abcdef\n2 {long}\n").as_bytes());
}

#[test]
fn an_unreadable_path_is_named_and_the_rest_is_counted() {
    let output = run(&folder("missing", &[("a", b"word")]), &["nowhere", "a"]);
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(1), &b"1 word\n"[..]));
    assert!(String::from_utf8_lossy(&output.stderr).contains("nowhere"));
}

#[cfg(unix)]
#[test]
fn a_link_loop_and_a_named_pipe_do_not_hang_the_walk() {
    let root = folder("special", &[("a", b"word")]);
    std::os::unix::fs::symlink(".", root.join("loop")).unwrap();
    assert!(
        std::process::Command::new("mkfifo").arg(root.join("pipe")).status().unwrap().success()
    );
    let output = run(&root, &[]);
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), &b"1 word\n"[..]));
}
