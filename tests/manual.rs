//! The examples in the README and in `docs/` are real: each `console` block is run, and must print what it shows.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::support::{Scratch, binary, repository};

#[test]
fn the_console_blocks_print_what_they_show() {
    check(&repository(), |shown, _, printed| printed.trim_end() == shown.trim_end());
}

/// Messages and suggested commands may be reworded, so this looks at the data and at whether the command fails.
#[test]
#[ignore = "`cargo xtask promises` runs it, with the last release's files in GREL_RELEASE"]
fn the_commands_of_the_last_release_give_the_same_data() {
    let is_message = |line: &&str| {
        let start = line.trim_start().trim_start_matches(|it: char| it.is_ascii_digit()).trim_start();
        let labels = [
            "error",
            "warning",
            "note:",
            "kept ",
            "row",
            "|",
            "=",
            "-->",
            "::: ",
            "...",
            "no problems",
            "grel map ",
        ];
        labels.iter().any(|label| start.starts_with(label))
    };
    let data = |text: &str| {
        String::from_iter(
            text.trim_end().lines().filter(|line| !is_message(line)).flat_map(|line| [line, "\n"]),
        )
    };
    check(std::env::var("GREL_RELEASE").unwrap().as_ref(), |shown, succeeded, printed| {
        // JSON may gain keys.
        let is_new_key = |line: &&str| {
            let key = line.trim_start().split_once("\": ").map(|(key, _)| key);
            key.is_some_and(|key| key.starts_with('"') && !shown.contains(key))
        };
        let printed = Vec::from_iter(printed.lines().filter(|line| !is_new_key(line))).join("\n");
        data(&printed) == data(shown) && (succeeded || shown.contains("error"))
    });
}

fn check(root: &Path, is_right: impl Fn(&str, bool, &str) -> bool) {
    let pages = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut commands = 0;
    let mut failures = Vec::new();
    for page in pages.chain([root.join("README.md")]) {
        let scratch = Scratch::new();
        copy_samples(root, &scratch.path("docs/samples"));
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks = text.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
        for entry in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, shown) = entry.split_once('\n').unwrap_or((entry, ""));
            let (succeeded, printed) = run(command, &scratch);
            commands += 1;
            if !is_right(shown, succeeded, &printed) {
                failures.push(format!("{}: $ {command}\n{printed}", page.file_name().unwrap().display()));
            }
        }
    }
    assert!(commands > 15, "only {commands} commands were found");
    assert!(failures.is_empty(), "these print something else:\n{}", failures.join("\n"));
}

fn copy_samples(root: &Path, folder: &Path) {
    std::fs::create_dir_all(folder).unwrap();
    for entry in root.join("docs/samples").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.join(entry.file_name())).unwrap();
    }
}

fn run(command: &str, scratch: &Scratch) -> (bool, String) {
    let binaries = binary().with_file_name("");
    let script = format!("exec 2>&1; {}", command.replace("cargo run -q -p grel-cli --", "grel"));
    let mut shell = Command::new("bash");
    shell.args(["-c", &script]).current_dir(scratch.path("")).env_remove("CLICOLOR_FORCE");
    shell.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
    let output = shell.output().unwrap();
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}
