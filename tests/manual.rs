//! The examples in the README and in `docs/` are real: each `console` block is run, and must print what it shows.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::support::{Scratch, repository};

#[test]
fn the_console_blocks_print_what_they_show() {
    let pages = repository().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let (mut commands, mut failures) = (0, Vec::new());
    for page in pages.chain([repository().join("README.md")]) {
        let scratch = Scratch::new();
        copy_samples(&scratch.path("docs/samples"));
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks = text.split("```console").skip(1).map(|rest| rest.split_once("\n```").unwrap().0);
        for entry in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, shown) = entry.split_once('\n').unwrap_or((entry, ""));
            let printed = run(command, &scratch);
            commands += 1;
            if printed.trim_end() != shown.trim_end() {
                failures.push(format!("{}: $ {command}\n{printed}", page.file_name().unwrap().display()));
            }
        }
    }
    assert!(commands > 15, "only {commands} commands were found");
    assert!(failures.is_empty(), "these print something else:\n{}", failures.join("\n"));
}

fn copy_samples(folder: &Path) {
    std::fs::create_dir_all(folder).unwrap();
    for entry in repository().join("docs/samples").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.join(entry.file_name())).unwrap();
    }
}

fn run(command: &str, scratch: &Scratch) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_grel")).parent().unwrap();
    let script = format!("exec 2>&1; {}", command.replace("cargo run -q -p grel-cli --", "grel"));
    let mut shell = Command::new("bash");
    shell.args(["-c", &script]).current_dir(scratch.path("")).env_remove("CLICOLOR_FORCE");
    shell.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
    String::from_utf8(shell.output().unwrap().stdout).unwrap()
}
