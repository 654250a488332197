//! `grel fmt`. The layout itself is tested in grel-syntax.

use std::fs;

use crate::support::{Scratch, grel};

#[test]
fn an_expression_or_standard_input_is_printed() {
    assert_eq!(grel(&["fmt", "value . trim( )+1"], "").ok(), "value.trim() + 1\n");
    assert_eq!(grel(&["fmt"], "f(a,b)\r\n").ok(), "f(a, b)\n");
    assert_eq!(grel(&["fmt", "--check", "-"], "f(a, b)\n").ok(), "");
    assert_eq!(grel(&["fmt", "--check", "f(a,b)"], "").code, Some(1));
}

#[test]
fn files_are_rewritten_and_a_broken_one_stops_no_other() {
    let scratch = Scratch::new();
    let read = |name| fs::read_to_string(scratch.path(name)).unwrap();
    for (name, text) in [("broken.grel", "value .trim("), ("loose.grel", "1+2"), ("tidy.grel", "1 + 2\n")] {
        fs::write(scratch.path(name), text).unwrap();
    }
    let checked = scratch.run(&["fmt", "--check", "loose.grel", "tidy.grel"], "");
    assert_eq!((checked.code, &*checked.stderr), (Some(1), "error: loose.grel is not formatted\n"));
    assert_eq!(read("loose.grel"), "1+2");

    let run = scratch.run(&["fmt", "broken.grel", "absent.grel", "loose.grel"], "");
    assert_eq!(run.code, Some(1));
    assert!(
        run.stderr.contains("broken.grel:1:12") && run.stderr.contains("cannot read absent.grel"),
        "{}",
        run.stderr
    );
    assert_eq!([read("broken.grel"), read("loose.grel")], ["value .trim(", "1 + 2\n"]);
    scratch.run(&["fmt", "--check", "loose.grel", "tidy.grel"], "").ok();
}

#[test]
fn another_kind_of_file_is_not_taken_for_an_expression() {
    let scratch = Scratch::new();
    fs::write(scratch.path("data.csv"), "a,b\n").unwrap();
    for name in ["data.csv", "recipe.json"] {
        assert!(scratch.run(&["fmt", name], "").stderr.contains("is not a .grel file"));
    }
}
