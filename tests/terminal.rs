//! Text from a table, a recipe or a file's name must not drive the terminal.

use serde_json::json;

use crate::support::Scratch;

/// Sends a command to the terminal, clears the screen by a control of the C1 set, and turns the line's direction.
const HOSTILE: &str = "x\u{1b}]0y\u{7}\u{9b}2J\u{202E}";

#[track_caller]
fn assert_harmless(shown: &str) {
    assert!(shown.contains("2J"), "the text is not shown: {shown:?}");
    for sequence in ["\u{1b}]", "\u{7}", "\u{9b}", "\u{202E}"] {
        assert!(!shown.contains(sequence), "{shown:?}");
    }
}

#[test]
fn messages_and_plans_spell_out_controls() {
    let transform = |column: &str, expression: String| {
        json!({"op": "core/text-transform", "columnName": column, "expression": expression}).to_string()
    };
    let scratch = Scratch::new()
        .with("t.csv", format!("a,{HOSTILE}\n1,{HOSTILE}\n"))
        .with("broken.json", transform("a", format!("value + \"{HOSTILE}\" and")))
        .with("sound.json", transform(HOSTILE, format!("value + \"{HOSTILE}\"")))
        .with("missing.json", transform(&format!("{HOSTILE}z"), "value".into()))
        .with("unknown.json", json!({"op": HOSTILE}).to_string());
    for command in [
        &["apply", "broken.json", "t.csv", "-o", "out.csv"][..],
        &["check", "broken.json"],
        &["apply", "missing.json", "t.csv", "-o", "out.csv"],
        &["apply", "unknown.json", "t.csv"],
        &["apply", "sound.json", "t.csv", "--explain"],
        &["view", "t.csv"],
        &["convert", HOSTILE],
        &["convert", "t.csv", "--to", "x\u{9b}2J"],
    ] {
        // Without colours, escape sequences would be taken out on the way.
        let output = scratch.command(command).env("CLICOLOR_FORCE", "1").output().unwrap();
        assert_harmless(&String::from_utf8([output.stdout, output.stderr].concat()).unwrap());
    }
}

#[cfg(unix)]
#[test]
fn a_result_spells_out_controls_on_a_terminal_only() {
    use std::io::Read;

    let cell = "x\u{1b}]0y\u{7}\u{9b}2J";
    let table = format!("a\n{cell}\n");
    let scratch = Scratch::new().with("t.csv", &table);
    assert_eq!(scratch.run(&["convert", "t.csv"], "").ok(), table);
    for command in [
        &["convert", "t.csv"][..],
        &["convert", "t.csv", "--to", "json"],
        &["template", "{{cells.a.value}}", "t.csv"],
        &["eval", &format!("'{cell}'")],
    ] {
        let terminal = nix::pty::openpty(None, None).unwrap();
        let mut child = scratch.command(command).stdout(terminal.slave).spawn().unwrap();
        let mut shown = Vec::new();
        // On Linux, the end of a terminal is an error.
        _ = std::fs::File::from(terminal.master).read_to_end(&mut shown);
        assert!(child.wait().unwrap().success());
        assert_harmless(&String::from_utf8(shown).unwrap());
    }
}
