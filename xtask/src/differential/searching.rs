//! Cases for the functions that search, replace and split, with arguments of every kind and number.

use fastrand::Rng;
use serde_json::{Value, json};

use super::pick;
use super::regex::text;

/// Each function, with the arguments that it wants after the text: Text, Pattern, Array, Boolean or Number.
const FUNCTIONS: &[(&str, &str)] = &[
    ("contains", "P"),
    ("startsWith", "T"),
    ("endsWith", "T"),
    ("indexOf", "T"),
    ("lastIndexOf", "T"),
    ("replace", "PT"),
    ("replaceChars", "TT"),
    ("replaceEach", "AA"),
    ("replaceEach", "AT"),
    ("match", "P"),
    ("find", "P"),
    ("split", "P"),
    ("split", "PB"),
    ("smartSplit", ""),
    ("smartSplit", "T"),
    ("splitByCharType", ""),
    ("splitByLengths", "NNN"),
    ("partition", "P"),
    ("partition", "PB"),
    ("rpartition", "P"),
    ("rpartition", "PB"),
];

pub(super) fn case(rng: &mut Rng) -> Value {
    if rng.u8(..5) == 0 {
        let separator = pick(rng, &["", "", ", ','", ", ' '", ", ', '", ", ' ,'", ", ',,'", ", 'é'"]);
        let line = text(rng, "aaé,,,\"\"\"\"  \t\n\r#");
        return json!({"expr": format!("smartSplit(value{separator})"), "value": line});
    }
    let (name, wanted) = pick(rng, FUNCTIONS);
    let mut kinds: Vec<char> = wanted.chars().collect();
    match rng.u8(..30) {
        0 => kinds.push('?'),
        1 => _ = kinds.pop(),
        _ => {}
    }
    let mut expression = format!("{name}(value");
    for kind in kinds {
        let kind = if rng.u8(..12) == 0 { '?' } else { kind };
        expression.extend([", ", &argument(rng, kind)]);
    }
    // OpenRefine runs out of memory looking for nothing.
    let expression = (expression + ")").replace("find(value, '')", "find(value, 'aa')");
    let value = match rng.u8(..20) {
        0 => pick(rng, &[&Value::Null, &json!(1212), &json!(true), &json!({"float": "1.0e21"})]).clone(),
        1 => json!({"date": "2021-01-12T11:21:00Z"}),
        2 => json!(text(rng, "aAé1 \t\u{1C}\u{85}\u{A0}\u{2003}-_.ǅ東👍𝒜")),
        3 => json!(text(rng, "c ").repeat(12) + text(rng, LETTERS).as_str()),
        _ => json!(text(rng, LETTERS)),
    };
    json!({"expr": expression, "value": value, "cells": {"part": pick(rng, &["a", "ab", ",", "(a)(.*)"])}})
}

const LETTERS: &str = "aaaabbb,, 1é👍👎";

fn argument(rng: &mut Rng, kind: char) -> String {
    let mut one_of = |choices: &[&str]| pick(rng, choices).to_owned();
    match kind {
        'B' => one_of(&["true", "false"]),
        'N' => one_of(&["0", "1", "1", "2", "3", "-1", "2.7", "99", "2147483647", "4294967297"]),
        '?' => {
            one_of(&["null", "1", "1.5", "true", "'a'", "/a/", "'2021-01-12'.toDate()", "'[1]'.parseJson()"])
        }
        'P' if one_of(&["text", "pattern"]) == "pattern" => {
            one_of(&["/a/", "/a+/", "/a*/", "/,/", "/(a)(.*)/", r"/\s*,\s*/", "/^/", "/$/", "/./", "/(?=b)/"])
        }
        'A' => {
            let kinds: Vec<char> =
                (0..rng.usize(..4)).map(|_| pick(rng, &['T', 'T', 'T', 'T', '?'])).collect();
            format!("[{}]", kinds.into_iter().map(|kind| argument(rng, kind)).collect::<Vec<_>>().join(", "))
        }
        _ if rng.u8(..8) == 0 => "cells.part.value".to_owned(),
        _ => format!("'{}'", text(rng, LETTERS).chars().take(pick(rng, &[1, 1, 2, 3])).collect::<String>()),
    }
}
