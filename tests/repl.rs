//! `grel repl`, typed at through a pseudo-terminal.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use nix::pty::{Winsize, openpty};

use crate::support::Scratch;

const PEOPLE: &str = "name,born on\n\" ada  lovelace\",1815\n,1906\nGrace\u{a0}Hopper\t,n/a\n";
/// The editor turns bracketed paste on once it is ready for keys.
const READY: &str = "\x1b[?2004h";

struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    fn start(scratch: &Scratch, args: &[&str]) -> Terminal {
        fs::write(scratch.path("people.csv"), PEOPLE).unwrap();
        let size = Winsize { ws_row: 40, ws_col: 72, ws_xpixel: 0, ws_ypixel: 0 };
        let pty = openpty(&size, None).unwrap();
        let mut command = scratch.command(&[&["repl"], args].concat());
        command.env("TERM", "xterm").env("XDG_STATE_HOME", scratch.path("state")).env_remove("NO_COLOR");
        let end = || pty.slave.try_clone().unwrap();
        let child = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        let keyboard = File::from(pty.master);
        let (sender, screen) = channel();
        let mut output = keyboard.try_clone().unwrap();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = output.read(&mut buffer) {
                _ = sender.send(buffer[..length].to_vec());
            }
        });
        let mut terminal = Terminal { child, keyboard, screen, unread: Vec::new() };
        terminal.until(READY);
        terminal
    }

    /// What is shown up to and with `text`, escape sequences and all.
    fn until(&mut self, text: &str) -> String {
        loop {
            if let Some(start) = self.unread.windows(text.len()).position(|window| window == text.as_bytes())
            {
                return String::from_utf8(self.unread.drain(..start + text.len()).collect()).unwrap();
            }
            let more = self.screen.recv_timeout(Duration::from_secs(60));
            let more =
                more.unwrap_or_else(|_| panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unread)));
            self.unread.extend(more);
        }
    }

    fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Types a line, and gives the answer with no colours.
    fn enter(&mut self, keys: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.until("\x1b[?2004l");
        anstream::adapter::strip_str(&self.until(READY)).to_string().replace('\r', "").trim().to_owned()
    }

    fn transcript(&mut self, lines: &[&str]) -> String {
        lines.iter().map(|line| format!("> {line}\n{}\n\n", self.enter(line))).collect()
    }

    fn quit(mut self) {
        self.press("\x04");
        assert!(self.child.wait().unwrap().success());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn kept_steps_become_a_recipe_that_gives_what_was_shown() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, &["people.csv"]);
    insta::assert_snapshot!(terminal.transcript(&[
        "value.trim().toTitlecase()",
        ":keep",
        ":column born on",
        "value.toNumber() + 1",
        ":keep next year",
        "cells.name",
        ":keep",
        ":undo",
        ":steps",
        ":columns",
        ":save! people.csv",
        ":save .",
        ":save recipe.json",
        ":save recipe.json",
    ]));
    terminal.quit();
    assert_eq!(fs::read_to_string(scratch.path("people.csv")).unwrap(), PEOPLE);
    insta::assert_snapshot!("recipe", fs::read_to_string(scratch.path("recipe.json")).unwrap());
    let applied = scratch.run(&["apply", "recipe.json", "people.csv"], "").ok();
    assert!(
        applied.starts_with("name,born on,next year\nAda  Lovelace,1815,1816\n,1906,1907\n"),
        "{applied}"
    );
}

#[test]
fn a_table_is_looked_at_changed_and_exported_without_its_file() {
    let rows =
        (0..60).map(|row| format!("{},{},a|b\n", ["Oslo", "OSLO", "Oslo", "Bern"][row % 4], row * row));
    let scratch = Scratch::new()
        .with("t.csv", format!("city,n,tags\n{}", rows.collect::<String>()))
        .with("codes.csv", "city,code\nOslo,NO\n");
    let mut terminal = Terminal::start(&scratch, &["t.csv", "--table", "codes=codes.csv"]);
    fs::rename(scratch.path("t.csv"), scratch.path("moved.csv")).unwrap();
    insta::assert_snapshot!(terminal.transcript(&[
        ":rows 2",
        ":facet",
        ":cluster --review",
        "y",
        "value.cross('codes', 'city')[0].cells.code.value",
        ":keep code",
        ":column n",
        ":facet",
        ":facet (value.toNumber() * 0 + 2000 + row.index / 4 + '-01-01').toDate()",
        ":where value.length() == 4",
        "value.toNumber() + 1",
        ":keep",
        ":where",
        ":sort --numeric --reverse",
        ":split tags --separator |",
        ":drop tgas",
        ":undo",
        ":redo",
        ":view",
        ":save clean.csv",
        ":save clean.json",
        ":export clean.csv",
    ]));
    terminal.quit();
    let applied = scratch.run(&["apply", "clean.json", "moved.csv", "--table", "codes=codes.csv"], "").ok();
    assert_eq!(applied, scratch.read("clean.csv"));
    scratch
        .run(
            &["repl", "moved.csv", "--table", "codes=codes.csv"],
            ":load clean.json\n:export again.csv\n:quit\n",
        )
        .ok();
    assert_eq!(applied, scratch.read("again.csv"));
}

#[test]
fn a_mistake_is_explained_and_loses_nothing() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, &["people.csv", "--column", "born on"]);
    insta::assert_snapshot!(terminal.transcript(&[
        ":column nmae",
        ":rows 1",
        "value.tirm()",
        ":keep",
        ":undo",
        "value.toNumber()",
        ":keep name",
        ":keep",
        ":sav",
        ":save",
        ":quit",
        ":steps",
    ]));
    terminal.press("\x04");
    assert!(terminal.until(READY).contains("not saved"));
    terminal.quit();
}

#[test]
fn an_open_bracket_takes_more_lines_and_history_outlives_the_run() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, &[]);
    assert_eq!(terminal.enter("if(isBlank(value),\r'none' +\r'!', value)"), "\"none!\"");
    assert!(terminal.enter("value.trim(\r").contains("never closed"));
    terminal.press("half typed\x03");
    terminal.until(READY);
    assert_eq!(terminal.enter("6 * 7"), "42");
    terminal.quit();
    assert_eq!(Terminal::start(&scratch, &[]).enter("\x1b[A"), "42");
}

#[test]
fn tab_completes_and_errors_stand_out() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::start(&scratch, &["people.csv"]);
    assert!(terminal.enter("columnN\t.toUpperc\t").contains("\"NAME\""));
    assert!(terminal.enter("cells.na\t.val\t == value").contains("true"));
    assert!(terminal.enter("cells[\"bo\t.value").contains("\"1906\""));
    assert!(terminal.enter(":colu\t bo\t").starts_with("row  born on"));
    terminal.press("'x'.toNumber()\r");
    let shown = terminal.until(READY);
    assert!(shown.contains("\x1b[32m'x'") && shown.contains("\x1b[91merror: toNumber"), "{shown:?}");
}

#[test]
fn piped_lines_work_too() {
    let run = Scratch::new().run(&["repl"], ":value \" a\\tb\"\n[value.trim(),\n1.5]\n");
    assert_eq!(run.ok(), "\"·a→b\"\n[\"a→b\", 1.5]\n");
}

#[test]
fn a_name_in_quotes_keeps_its_backslashes() {
    let scratch = Scratch::new().with("people.csv", "a\n1\n");
    scratch.run(&["repl", "people.csv"], ":export \"all\\new ones.csv\"\n:export 'a\\t.csv'\n").ok();
    assert_eq!([scratch.read(r"all\new ones.csv"), scratch.read(r"a\t.csv")], ["a\n1\n"; 2]);
}
