//! Cases for `toNumber`, number formats and the maths functions.

use fastrand::Rng;
use serde_json::{Value, json};

use super::pick;

const OF_ONE: &str = "abs ceil floor round even odd exp ln log fact sin cos tan asin acos atan sinh cosh tanh \
                      degrees radians toNumber toString";
const OF_TWO: &str = "mod quotient min max pow atan2 gcd toString";
/// OpenRefine's time or memory for these grows with the arguments, so they get small ones.
const COUNTING: &str = "factn combin multinomial lcm";

pub(super) fn case(rng: &mut Rng) -> Value {
    let one_of = |rng: &mut Rng, names: &'static str| pick(rng, &names.split(' ').collect::<Vec<_>>());
    let mut value = cell(rng);
    let mut other = cell(rng);
    let expression = match rng.u8(..20) {
        0..4 => {
            value = json!(nearly_a_number(rng));
            "value.toNumber()".to_owned()
        }
        4..11 => {
            other = json!(format(rng, value.is_i64()));
            // `mod` gives a 32-bit integer, which some conversions tell from a 64-bit one.
            format!("{}.toString(cells.b.value)", pick(rng, &["value", "value", "value", "mod(value, 9000)"]))
        }
        11..14 => format!("{}(value)", one_of(rng, OF_ONE)),
        14..16 => format!("{}(value, cells.b.value)", one_of(rng, OF_TWO)),
        16..19 => {
            value = small(rng);
            other = small(rng);
            format!("{}(value, cells.b.value{})", one_of(rng, COUNTING), pick(rng, &["", "", "", "", ", 3"]))
        }
        _ => {
            let names = pick(rng, &[OF_ONE, OF_TWO, "random randomNumber"]);
            let arguments: Vec<&str> = (0..rng.u8(..4))
                .map(|_| pick(rng, &["value", "7", "2", "2.5", "'abc'.length()", "null"]))
                .collect();
            format!("type({}({}))", one_of(rng, names), arguments.join(", "))
        }
    };
    json!({"expr": expression, "value": value, "cells": {"b": other}})
}

fn cell(rng: &mut Rng) -> Value {
    match rng.u8(..20) {
        0 => pick(rng, &[&json!(null), &json!("3"), &json!(""), &json!(true)]).clone(),
        1 => json!(pick(rng, &[i64::MIN, i64::MAX, 1 << 31, -(1 << 31), 1 << 32, (1 << 53) + 1])),
        2..5 => json!(rng.i64(..) >> rng.u8(..64)),
        5..8 => small(rng),
        8 => float(pick(
            rng,
            &[0.0, -0.0, 1.0, -1.0, 5e-324, 1e-323, f64::MAX, f64::NAN, f64::INFINITY, f64::NEG_INFINITY],
        )),
        9..11 => float(f64::from_bits(rng.u64(..))),
        11..13 => float((rng.f64() - 0.5) * 10_f64.powi(rng.i32(-6..12))),
        13 => float(10_f64.powi(rng.i32(-6..24)) * pick(rng, &[1.0, 2.0, 0.95, 0.9995, 0.999_999_5])),
        _ => float(f64::from(rng.i32(..) >> rng.u8(..32)) / 10_f64.powi(rng.i32(0..6))),
    }
}

fn small(rng: &mut Rng) -> Value {
    let number = pick(rng, &[8, 25, 70, 300]);
    let number = rng.i32(-2..number);
    if rng.u8(..6) == 0 { float(f64::from(number) / pick(rng, &[2.0, 10.0, -1.0])) } else { json!(number) }
}

fn float(number: f64) -> Value {
    json!({"float": format!("{number:e}").replace("inf", "Infinity")})
}

fn nearly_a_number(rng: &mut Rng) -> String {
    const PIECES: &[&str] = &[
        ".",
        ".",
        ".",
        "-",
        "-",
        "+",
        "e",
        "E",
        "e-",
        "e+",
        "d",
        "F",
        "L",
        " ",
        "\t",
        "\0",
        "\u{a0}",
        ",",
        "_",
        "0x",
        "p",
        "a",
        "0",
        "٣",
        "７",
        "𝟕",
        "NaN",
        "Infinity",
        "inf",
        "9223372036854775807",
        "9223372036854775808",
    ];
    if rng.u8(..8) == 0 {
        let exponent = pick(rng, &[0, -1070, 1020]) + rng.i32(-20..20);
        return format!("0x{:x}.{:x}p{exponent}", rng.u8(..), rng.u128(..) >> rng.u8(..128));
    }
    let piece = |rng: &mut Rng| match rng.u8(..5) {
        0 => (rng.u64(..) >> rng.u8(..64)).to_string(),
        1 | 2 => rng.u16(..400).to_string(),
        _ => pick(rng, PIECES).to_owned(),
    };
    (0..rng.u8(1..5)).map(|_| piece(rng)).collect()
}

/// Mostly a format that suits the kind of number.
fn format(rng: &mut Rng, for_integer: bool) -> String {
    let mut format = String::from(pick(rng, &["", "", "", "$", "é "]));
    for index in 0..pick(rng, &[1, 1, 1, 1, 2]) {
        format.push('%');
        format.push_str(if index > 0 || rng.u8(..20) == 0 {
            pick(rng, &["<", "<", "1$", "2$", "0$", ""])
        } else {
            ""
        });
        format.extend((0..pick(rng, &[0, 0, 1, 1, 2])).map(|_| pick(rng, b"-#+ 00,,(") as char));
        if rng.u8(..3) > 0 {
            format.push_str(&rng.u8(1..25).to_string());
        }
        if rng.u8(..10) < if for_integer { 1 } else { 7 } {
            format.push_str(&format!(".{}", rng.u8(..20) >> rng.u8(..3)));
        }
        let conversion = match rng.u8(..12) {
            0 => rng.alphabetic(),
            1 => pick(rng, b"sSbBhHcC%n") as char,
            _ => pick(rng, if for_integer { b"dddxXotT" } else { b"fffeEgGaA".as_slice() }) as char,
        };
        format.push(conversion);
        if matches!(conversion, 't' | 'T') {
            format.push(rng.alphabetic());
        }
        format.push_str(pick(rng, &["", "", "", "", "|", "%%", " x"]));
    }
    format
}
