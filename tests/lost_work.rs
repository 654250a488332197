//! A run that fails changes no file, and two runs at once lose nothing.

use std::fs;
use std::io::{Read, Write};
use std::process::Child;

use crate::support::Scratch;

const IN_PLACE: [&str; 7] = ["map", "value + 'x'", "t.csv", "-c", "a", "-o", "t.csv"];

fn files(scratch: &Scratch) -> Vec<String> {
    let entries = scratch.path("").read_dir().unwrap();
    let mut names = Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[test]
fn a_recipe_or_a_report_that_cannot_be_written_leaves_every_file_as_it_was() {
    let mut failures = vec![["--record", "none/r.json"], ["--report", "none/r.json"], ["--record", "."]];
    if cfg!(target_os = "linux") {
        // This one opens, and fails only when it is written.
        failures.push(["--report", "/dev/full"]);
    }
    for flags in failures {
        let scratch = Scratch::new().with("t.csv", "a\n1\n");
        let recording = if flags[0] == "--report" { &["--record", "r.json"][..] } else { &[] };
        let run = scratch.run(&[&IN_PLACE[..], &flags, recording].concat(), "");
        assert_eq!((run.code, scratch.read("t.csv").as_str()), (Some(1), "a\n1\n"), "{flags:?}");
        assert_eq!(files(&scratch), ["t.csv"]);
    }
}

#[test]
fn a_recipe_that_is_spoiled_during_the_run_leaves_the_output_as_it_was() {
    let scratch = Scratch::new().with("out.csv", "old");
    let words = ["fill", "-c", "a", "-o", "out.csv", "--record", "r.json"];
    let mut child = scratch.command(&words).spawn().unwrap();
    // More than a pipe holds, so the run has begun once this returns.
    child.stdin.as_mut().unwrap().write_all(numbered_rows(0..20_000).as_bytes()).unwrap();
    fs::write(scratch.path("r.json"), "not a recipe").unwrap();
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1));
    assert_eq!((scratch.read("out.csv"), scratch.read("r.json")), ("old".into(), "not a recipe".into()));
}

fn successes(children: Vec<Child>) -> usize {
    let outputs = children.into_iter().map(|child| child.wait_with_output().unwrap());
    outputs.filter(|output| output.status.success()).count()
}

#[test]
fn commands_that_record_at_once_are_all_in_the_recipe() {
    for _ in 0..3 {
        let scratch = Scratch::new().with("t.csv", "a\n1\n");
        let start = |_| scratch.command(&["fill", "t.csv", "-c", "a", "--record", "r.json"]).spawn().unwrap();
        assert_eq!(successes((0..8).map(start).collect()), 8);
        assert_eq!(scratch.read("r.json").matches("\"op\"").count(), 8);
        assert_eq!(files(&scratch), ["r.json", "t.csv"]);
    }
}

#[test]
fn of_commands_that_replace_one_file_at_once_each_takes_effect_or_fails() {
    for recording in [&[][..], &["--record", "r.json"]] {
        let scratch = Scratch::new().with("t.csv", "a\n1\n").with("r.json", "[]");
        let start = |_| scratch.command(&[&IN_PLACE[..], recording].concat()).spawn().unwrap();
        let done = successes((0..8).map(start).collect());
        assert!(done > 0);
        assert_eq!(scratch.read("t.csv"), format!("a\n1{}\n", "x".repeat(done)));
        let recorded = scratch.read("r.json").matches("\"op\"").count();
        assert_eq!(recorded, if recording.is_empty() { 0 } else { done });
        assert_eq!(files(&scratch), ["r.json", "t.csv"]);
    }
}

fn numbered_rows(numbers: impl Iterator<Item = usize>) -> String {
    format!("a,b\n{}", String::from_iter(numbers.map(|number| format!("{number:07},{number:07}\n"))))
}

/// Runs a command that writes to a pipe, and calls `change` while it waits for its reader.
fn change_during(scratch: &Scratch, words: &[&str], change: impl FnOnce()) -> (Option<i32>, String) {
    let mut child = scratch.command(words).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 100]).unwrap();
    change();
    let output = child.wait_with_output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn an_input_that_is_written_anew_during_the_run_is_an_error() {
    for words in [
        &["map", "facetCount(value, 'value', 'a')", "t.csv", "-c", "a"][..],
        &["convert", "t.csv"],
        &["convert", "t.csv", "u.csv"],
    ] {
        let scratch = Scratch::new().with("t.csv", numbered_rows(0..30_000)).with("u.csv", "a\n1\n");
        let rewrite = || fs::write(scratch.path("t.csv"), numbered_rows((0..30_001).rev())).unwrap();
        let (code, errors) = change_during(&scratch, words, rewrite);
        assert!(
            code == Some(1) && errors.contains("t.csv was changed during the run"),
            "{words:?}: {errors}"
        );
    }
}

#[cfg(unix)]
fn append_a_row(scratch: &Scratch) {
    let mut file = fs::OpenOptions::new().append(true).open(scratch.path("t.csv")).unwrap();
    file.write_all(b"new,row\n").unwrap();
}

#[cfg(unix)]
#[test]
fn an_input_that_only_grows_or_is_replaced_whole_can_still_be_read() {
    let scratch = Scratch::new().with("t.csv", numbered_rows(0..30_000)).with("u.csv", "a\n1\n");
    let (code, errors) = change_during(&scratch, &["convert", "t.csv"], || append_a_row(&scratch));
    assert!(code == Some(0) && errors.contains("t.csv grew during the run"), "{errors}");
    let replace = || fs::rename(scratch.path("u.csv"), scratch.path("t.csv")).unwrap();
    assert_eq!(change_during(&scratch, &["convert", "t.csv"], replace), (Some(0), String::new()));
}

#[cfg(unix)]
#[test]
fn a_file_that_was_changed_since_it_was_read_is_not_replaced() {
    use grel_pipeline::executors::{Job, Silent};
    use grel_table::{Input, Output};

    let replace = |scratch: &Scratch| fs::rename(scratch.path("u.csv"), scratch.path("t.csv")).unwrap();
    for change in [append_a_row, replace] {
        let scratch = Scratch::new().with("t.csv", "a,b\n1,2\n").with("u.csv", "a,b\n3,4\n");
        let job = Job { steps: &[], options: &Default::default(), observer: &Silent };
        let path = scratch.path("t.csv");
        let (_, pending) = job.prepare_table(Input::Path(path.clone()), Output::Path(path)).unwrap();
        change(&scratch);
        let theirs = scratch.read("t.csv");
        assert!(pending.commit().unwrap_err().to_string().contains("was changed during the run"));
        assert_eq!(scratch.read("t.csv"), theirs);
    }
}
