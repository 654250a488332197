//! Output files.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use grel_table::Output;
use grel_table::internal::Sink;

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
    let dropped = begin(&path, "dropped");
    let committed = begin(&path, "new");
    drop(dropped);
    assert_eq!(fs::read(&path).unwrap(), b"old");
    committed.commit().unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"new");
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

/// Linux's form of an ACL: the owner and `user` may read and write, and the group and the rest may not.
#[cfg(target_os = "linux")]
fn acl_for(user: u32) -> Vec<u8> {
    let entries =
        [(1u16, 6u16, u32::MAX), (2, 6, user), (4, 0, u32::MAX), (16, 6, u32::MAX), (32, 0, u32::MAX)];
    let entries = entries
        .map(|(tag, rights, id)| [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat());
    [2u32.to_le_bytes().to_vec(), entries.concat()].concat()
}

#[cfg(target_os = "linux")]
#[test]
fn the_old_file_lends_its_acl_and_attributes_and_the_folder_does_not() {
    const ACL: &str = "system.posix_acl_access";
    let folder = tempfile::tempdir().unwrap();
    let [listed, plain, new] = ["listed", "plain", "new"].map(|name| folder.path().join(name));
    for path in [&listed, &plain] {
        fs::write(path, "old").unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o640)).unwrap();
    }
    if let Err(cause) =
        xattr::set(&listed, ACL, &acl_for(1234)).and(xattr::set(&listed, "user.origin", b"survey"))
    {
        return assert_eq!(cause.kind(), std::io::ErrorKind::Unsupported);
    }
    xattr::set(&folder, "system.posix_acl_default", &acl_for(4321)).unwrap();
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;

    let sinks = [begin(&listed, "new"), begin(&plain, "new")];
    let all = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let drafts = all.filter(|path| path.extension().is_some());
    assert_eq!(drafts.map(|draft| mode(&draft)).collect::<Vec<_>>(), [0o600; 2]);
    for sink in sinks.into_iter().chain([begin(&new, "new")]) {
        sink.commit().unwrap();
    }

    let access = |path: &Path| (mode(path), xattr::get(path, ACL).unwrap());
    assert_eq!(access(&listed), (0o660, Some(acl_for(1234))));
    assert_eq!(access(&plain), (0o640, None));
    assert_eq!(access(&new), (0o660, Some(acl_for(4321))));
    assert_eq!(xattr::get(&listed, "user.origin").unwrap().unwrap(), b"survey");
}

#[test]
fn a_file_that_is_synced_as_it_grows_is_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.csv");
    let part = "0123456789".repeat(100_000);
    let mut sink = begin(&path, "");
    for _ in 0..20 {
        sink.put(part.as_bytes()).unwrap();
    }
    sink.commit().unwrap();
    assert!(fs::read_to_string(&path).unwrap() == part.repeat(20));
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
