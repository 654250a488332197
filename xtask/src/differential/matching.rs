//! Cases for fingerprints, n-grams, edit distance and phonetic keys.

use fastrand::Rng;
use serde_json::{Value, json};

use super::pick;

/// `beider-morse` and `detectLanguage` are left out: they are known to differ now and then.
const ENCODINGS: &[&str] = &[
    "metaphone3",
    "metaphone",
    "DoubleMetaphone",
    "soundex",
    "cologne-phonetic",
    "daitch-mokotoff",
    "fingerprint",
    "ngram-fingerprint",
];

pub(super) fn case(rng: &mut Rng) -> Value {
    let size = pick(rng, &["1", "2", "2", "3", "0", "-1", "2.9", "'2'", "' 2'", "null", "true"]);
    let (expression, value) = match rng.u8(..20) {
        0..4 => ("value.fingerprint()".to_owned(), text(rng)),
        4..6 => (format!("value.ngramFingerprint({size})"), text(rng)),
        6 => (format!("value.ngram({size})"), text(rng)),
        7 | 8 => ("value.levenshteinDistance(cells.b.value)".to_owned(), text(rng)),
        9 => {
            let function =
                pick(rng, &["fingerprint", "ngram", "ngramFingerprint", "levenshteinDistance", "phonetic"]);
            let arguments: Vec<&str> = (0..rng.u8(..4))
                .map(|_| pick(rng, &["value", "'soundex'", "null", "2", "1.5", "true"]))
                .collect();
            (format!("{function}({})", arguments.join(", ")), "Robert Smith".to_owned())
        }
        10 | 11 => (format!("value.phonetic('{}')", pick(rng, ENCODINGS)), text(rng)),
        _ => (format!("value.phonetic('{}')", pick(rng, ENCODINGS)), name(rng)),
    };
    json!({"expr": expression, "value": value, "cells": {"b": text(rng)}})
}

/// Short words of any script, with white space, punctuation and marks between.
fn text(rng: &mut Rng) -> String {
    const AWKWARD: &str = "ßæØå©ÐþıİłŒſΣΣΣσ™ﬁ½¨^`´ʰ\u{301}\u{5b8}\u{5b4}\u{200b}\u{e000}\u{ffff}ｶ한東👍𐐀“—";
    let awkward: Vec<char> = AWKWARD.chars().collect();
    let widest = pick(rng, &[12, 12, 16, 19, 20]);
    let character = |rng: &mut Rng| match rng.u8(..widest) {
        0..7 => pick(rng, b"aabAB") as char,
        7..10 => ' ',
        10 | 11 => rng.char('\0'..='\x7f'),
        12 => pick(rng, &['\t', '\u{1c}', '\u{85}', '\u{a0}', '\u{2007}', '\u{2028}', '\u{3000}']),
        13..16 => rng.char('\u{80}'..='\u{17f}'),
        16..18 => pick(rng, &awkward),
        // What Unicode has added since version 16 is unknown to Java 25, and so is left out.
        18 => rng.char('\u{180}'..='\u{556}'),
        _ => rng.char('\u{1e00}'..='\u{2090}'),
    };
    (0..rng.u8(..60) >> rng.u8(..3)).map(|_| character(rng)).collect()
}

fn name(rng: &mut Rng) -> String {
    const CONSONANTS: &str = "b c d f g h j k l m n p r s t v w x z ch sch sh th ph gh gn kn wh wr ck cz sz tz ll \
                              ss tt rr mb ng nn dg qu st sc mc cc rz ç ñ ß ł š";
    const VOWELS: &str = "a a a e e e i i o o u y ai au ea ee ei eu ia ie io oo ou é ü ö á ą";
    let mut name =
        String::from(if rng.u8(..10) == 0 { pick(rng, &["van ", "von ", "san ", "mac ", "mc"]) } else { "" });
    let start = rng.usize(..2);
    for index in start..start + rng.usize(1..8) {
        let sounds: Vec<&str> = [CONSONANTS, VOWELS][index % 2].split(' ').collect();
        name.push_str(pick(rng, &sounds));
        name.push_str(if rng.u8(..20) == 0 { pick(rng, &[" ", "-", "'"]) } else { "" });
    }
    if rng.bool() { name.to_uppercase() } else { name }
}
