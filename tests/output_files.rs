//! What becomes of an output file under signals, limits and other users.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::{Scratch, binary};

/// More than is read ahead, so that writing has begun once a pipe has taken it all.
fn long_table() -> String {
    format!("a\n{}", format!("{}\n", "x".repeat(999)).repeat(12_000))
}

/// Copies standard input to `out.csv`, after the shell has run `setup`.
fn start(scratch: &Scratch, setup: &str) -> Child {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{setup}; exec \"$0\" filter true -o out.csv --report r.json")]).arg(binary());
    shell.current_dir(scratch.path("")).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn feed_and_signal(child: &mut Child, signal: Signal) {
    child.stdin.as_mut().unwrap().write_all(long_table().as_bytes()).unwrap();
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

#[track_caller]
fn assert_untouched(scratch: &Scratch) {
    assert_eq!((scratch.read("out.csv").as_str(), scratch.path("").read_dir().unwrap().count()), ("old", 1));
}

#[test]
fn a_signal_leaves_the_old_file_and_no_other() {
    for (signal, code) in [(Signal::SIGHUP, 129), (Signal::SIGINT, 130), (Signal::SIGTERM, 143)] {
        // Tests that run under `nohup` or `&` hand down a signal that is ignored.
        let probe = Command::new("sh").args(["-c", &format!("kill -{} $$", code - 128)]).status().unwrap();
        if probe.success() && signal != Signal::SIGTERM {
            continue;
        }
        let scratch = Scratch::new().with("out.csv", "old");
        let mut child = start(&scratch, "true");
        feed_and_signal(&mut child, signal);
        let _open = child.stdin.take();
        assert_eq!(child.wait().unwrap().code(), Some(code));
        assert_untouched(&scratch);
    }
}

#[test]
fn a_signal_that_was_ignored_stays_so_and_the_others_still_tidy() {
    let scratch = Scratch::new().with("out.csv", "old");
    let mut child = start(&scratch, "trap '' HUP INT");
    for signal in [Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM] {
        feed_and_signal(&mut child, signal);
    }
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(143));
    assert_untouched(&scratch);

    let mut child = start(&scratch, "trap '' HUP");
    feed_and_signal(&mut child, Signal::SIGHUP);
    assert!(child.wait().unwrap().success() && scratch.read("out.csv") == long_table());
}

#[test]
fn a_limit_on_the_size_of_files_is_an_error() {
    let scratch = Scratch::new().with("out.csv", "old");
    let mut child = start(&scratch, "ulimit -f 8");
    child.stdin.take().unwrap().write_all(&long_table().as_bytes()[..50_000]).unwrap();
    let run = child.wait_with_output().unwrap();
    assert!(String::from_utf8(run.stderr).unwrap().contains("cannot write out.csv: File too large"));
    assert_untouched(&scratch);
}

#[test]
fn a_colleagues_file_stays_theirs() {
    let scratch = Scratch::new().with("t.csv", "a\nxy\n");
    let table = scratch.path("t.csv");
    let copy = scratch.path("grel");
    // Only root can set the scene.
    if chown(&table, Some(1234), Some(1235)).is_err() {
        return;
    }
    // The other user may not be let into the folder of the build.
    assert!(Command::new("cp").arg(binary()).arg(&copy).status().unwrap().success());
    fs::set_permissions(scratch.path(""), fs::Permissions::from_mode(0o777)).unwrap();
    fs::set_permissions(&table, fs::Permissions::from_mode(0o660)).unwrap();
    for (user, expression, result) in
        [(0, "value + 1", "a\nxy1\n"), (4321, "value + 'long'", "a\nxy1long\n"), (4321, "value[0]", "a\nx\n")]
    {
        let mut command = Command::new(&copy);
        command.args(["map", expression, "t.csv", "-c", "a", "-o", "t.csv"]).current_dir(scratch.path(""));
        assert!(command.uid(user).gid(1235).status().unwrap().success());
        let now = table.metadata().unwrap();
        assert_eq!((now.uid(), now.gid(), now.mode() & 0o777), (1234, 1235, 0o660));
        assert_eq!((&*scratch.read("t.csv"), scratch.path("").read_dir().unwrap().count()), (result, 2));
    }
}
