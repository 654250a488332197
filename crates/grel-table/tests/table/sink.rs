//! Output files.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use grel_table::{Output, Sink};

fn begin(path: &Path, text: &str) -> Sink {
    let mut sink = Sink::create(Output::Path(path.into())).unwrap();
    sink.put(text.as_bytes()).unwrap();
    sink.flush().unwrap();
    sink
}

#[test]
fn the_old_file_stays_until_the_commit_and_lends_its_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.csv");
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    let (dropped, committed) = (begin(&path, "dropped"), begin(&path, "new"));
    drop(dropped);
    assert_eq!(fs::read(&path).unwrap(), b"old");
    committed.commit().unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"new");
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_link_is_followed_even_to_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("link.csv");
    symlink("real.csv", &link).unwrap();
    for text in ["first", "second"] {
        begin(&link, text).commit().unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(folder.path().join("real.csv")).unwrap(), text);
    }
}

#[test]
fn a_named_pipe_is_written_to_and_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
    std::thread::scope(|scope| {
        scope.spawn(|| begin(&path, "text").commit().unwrap());
        assert_eq!(fs::read(&path).unwrap(), b"text");
    });
    assert!(!path.is_file());
}

#[test]
fn a_place_that_cannot_be_written_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path().join("missing/a.csv"), folder.path().into()] {
        let error = Sink::create(Output::Path(path.clone())).err().unwrap();
        assert!(error.to_string().starts_with(&format!("cannot write {}: ", path.display())), "{error}");
    }
}
