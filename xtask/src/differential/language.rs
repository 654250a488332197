//! Cases for the syntax, operators, controls, and the general, text, array and JSON functions.

use fastrand::Rng;
use serde_json::{Value, json};

use super::pick;

pub(super) fn case(rng: &mut Rng) -> Value {
    let expression = match rng.u8(..10) {
        0 => token_soup(rng),
        1 | 2 => format!("value {} cells.b.value", pick(rng, &["<", "<=", ">", "==", "!="])),
        3 => fill(rng, ARRAYS, 2),
        _ => fill(rng, SCALARS, 2),
    };
    let value = cell(rng);
    // Text that is nearly the same tests the collation.
    let other = match value.as_str() {
        Some(text) if rng.bool() => {
            json!(text.chars().take(rng.usize(..4)).collect::<String>() + characters(rng).as_str())
        }
        _ => cell(rng),
    };
    json!({"expr": expression, "value": value, "cells": {"b": other}})
}

/// `S` stands for a scalar, `A` for an array, `J` for JSON and `N` for a small number. An array is kept out of
/// places that print it, and an integer out of places that divide it by zero: those are known departures.
const SCALARS: &[&str] = &[
    "(S + S)",
    "(S + S + S)",
    "(S - S)",
    "(S * S)",
    "(S / 2)",
    "(S % 3)",
    "(S / 0.0)",
    "(S == S)",
    "(S != S)",
    "(S < S)",
    "(S >= S)",
    "if(S, S, S)",
    "with(S, v, S)",
    "forNonBlank(S, v, S, S)",
    "isBlank(S)",
    "isNonBlank(A)",
    "isNull(S)",
    "isNumeric(S)",
    "isError(S)",
    "isEmptyString(S)",
    "coalesce(S, S)",
    "type(S)",
    "type(J)",
    "length(S)",
    "length(A)",
    "length(J)",
    "(S)[N]",
    "(S)[N, N]",
    "slice(S, N)",
    "substring(S, N, S)",
    "hasField(J, 'a')",
    "and(S, S)",
    "or(true, false, S)",
    "xor(S, true)",
    "not(S)",
    "trim(S)",
    "chomp(S, S)",
    "toLowercase(S)",
    "toUppercase(S)",
    "toTitlecase(S)",
    "toTitlecase(S, S)",
    "normalize(S)",
    "join(A, S)",
    "inArray(A, S)",
    "sum(A)",
    "jsonize(S)",
    "jsonize(A)",
    "jsonize(J)",
    "toString(A)",
    "(J + '')",
    "(J == J)",
    "(A)[N]",
    "facetCount(S, 'value', 'b')",
    "length(cross(S, '', 'b'))",
    "cells.b.value",
    "row.index",
];
const ARRAYS: &[&str] = &[
    "[S, S]",
    "[S, S, S]",
    "reverse(A)",
    "sort(A)",
    "uniques(A)",
    "slice(A, N)",
    "(A)[N, N]",
    "forEach(A, v, S)",
    "forEachIndex(A, i, v, S)",
    "filter(A, v, S)",
    "forRange(N, N, N, v, S)",
    "range(N, N, N)",
    "range(N)",
    "range('1, 4', N)",
    "unicode(S)",
    "unicodeType(S)",
    "forEach(zip(A, A), v, toString(v[0]))",
    "forEach(J, v, v + '')",
    "forEachIndex(J, i, v, i + type(v))",
    "forEach(slice(J, N), v, v + '')",
    "row.record.cells.b.value",
];
const DOCUMENTS: &[&str] = &[
    r#"'{"a": [1, 2.50, "x"], b: {"c": null}}'.parseJson()"#,
    r#"'[3, 1e2, "é\\n", true, null, []]'.parseJson()"#,
    r#"'["b", "a", "b"]'.parseJson()"#,
    "parseJson(value)",
    "(J).a",
    "(J)['b']",
    "parseJson(jsonize(A))",
];

fn fill(rng: &mut Rng, forms: &[&str], depth: u8) -> String {
    let form = pick(rng, forms);
    let is_hole = |index: usize| {
        !form[..index].ends_with(char::is_alphabetic) && !form[index + 1..].starts_with(char::is_alphabetic)
    };
    let deeper = depth.saturating_sub(1);
    let mut filled = String::new();
    for (index, character) in form.char_indices() {
        filled += &match character {
            'S' if is_hole(index) && depth > 0 && rng.u8(..3) == 0 => fill(rng, SCALARS, deeper),
            'S' if is_hole(index) => {
                let leaves = [
                    "value",
                    "value",
                    "value",
                    "cells.b.value",
                    "v",
                    "null",
                    "true",
                    "2",
                    "-1.5",
                    "''",
                    "'a'",
                    "' -'",
                    "'ab'.length()",
                ];
                pick(rng, &leaves).to_owned()
            }
            'A' if is_hole(index) => fill(rng, if depth > 0 { ARRAYS } else { &ARRAYS[..2] }, deeper),
            'J' if is_hole(index) => fill(rng, if depth > 0 { DOCUMENTS } else { &DOCUMENTS[..4] }, deeper),
            'N' if is_hole(index) => {
                pick(rng, &["0", "1", "2", "3", "-1", "-2", "9", "-9", "1.5", "2.0"]).to_owned()
            }
            _ => character.to_string(),
        };
    }
    filled
}

fn token_soup(rng: &mut Rng) -> String {
    const TOKENS: &[&str] = &[
        "value", "value", "1", "2.", "1e", "'a'", "\"", "/b/", "/", "(", ")", "[", "]", ",", ".", "trim()",
        "PI", "null", "+", "-", "*", "<", "=", ">", "!", "&", " ", " and ", "é", "#", "\\", "\u{A0}",
    ];
    (0..rng.usize(1..6)).map(|_| pick(rng, TOKENS)).collect()
}

fn cell(rng: &mut Rng) -> Value {
    match rng.u8(..14) {
        0 => Value::Null,
        1 => json!(pick(rng, &[0, 1, -7, 1999, i64::MAX])),
        2 => json!({"float": pick(rng, &["0.5", "-0.0", "2.0", "1e21", "NaN", "1.0e-5"])}),
        3 => json!(rng.bool()),
        4 => json!({"date": pick(rng, &["2020-02-29T13:05:09.25+01:00", "1999-12-31T00:00:00Z"])}),
        5 => json!(pick(
            rng,
            &[
                "",
                "TRUE",
                "12",
                "٣",
                "[1, \"a\"",
                "{a:1} x",
                "-",
                "1 2",
                "01",
                "nullx",
                "\"\\u00e9\"",
                " [0.10]"
            ]
        )),
        _ => json!(characters(rng)),
    }
}

fn characters(rng: &mut Rng) -> String {
    const CHARACTERS: &str =
        "aaabeEsSzZ  --_.,1'^\t\n\u{1}\u{A0}\u{2003}\u{200B}\u{2013}\u{301}\u{308}éÉèæŒßþðøñİıΣσςǆǅᾳაяﬁ½ʰ東";
    (0..rng.usize(..6))
        .filter_map(|_| CHARACTERS.chars().nth(rng.usize(..CHARACTERS.chars().count())))
        .collect()
}
