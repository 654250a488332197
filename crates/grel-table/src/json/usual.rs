//! Finding the values of the usual object without a parser: it is flat, and has the table's keys in their order.
//! Anything else, sound or not, is left to serde_json.

use grel_value::internal::end_of_plain_json;

/// Puts the start and the end of each value into `values`, counted from `offset`, and says whether it could.
/// `keys` are as JSON spells them, with their quotes.
#[inline]
pub(super) fn find_values(
    object: &[u8],
    offset: usize,
    keys: &[String],
    values: &mut [[u32; 2]],
) -> Option<()> {
    let after = |at: usize, sign: u8| {
        if *object.get(at)? != sign {
            return None;
        }
        Some(at + 1 + usize::from(object.get(at + 1) == Some(&b' ')))
    };
    let mut at = 0;
    let mut sign = b'{';
    for (key, value) in keys.iter().zip(values) {
        at = after(at, sign)?;
        sign = b',';
        // Keys are too short to be worth a call of `memcmp`.
        let written = object.get(at..at + key.len())?;
        if !written.iter().zip(key.as_bytes()).all(|(one, other)| one == other) {
            return None;
        }
        let start = after(at + key.len(), b':')?;
        at = match object.get(start..)? {
            [b'"', ..] => string_end(object, start + 1)?,
            [b'n', b'u', b'l', b'l', ..] | [b't', b'r', b'u', b'e', ..] => start + 4,
            [b'f', b'a', b'l', b's', b'e', ..] => start + 5,
            _ => number_end(object, start)?,
        };
        *value = [(offset + start) as u32, (offset + at) as u32];
    }
    if sign == b',' && object[at..] == *b"}" { Some(()) } else { None }
}

#[inline]
fn string_end(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at = end_of_plain_json(bytes, at);
        at += match bytes[at..] {
            [b'"', ..] => return Some(at + 1),
            [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
            // Halves of a pair, from D800 on, need a closer look.
            [b'\\', b'u', a, b, c, d, ..]
                if [a, b, c, d].iter().all(u8::is_ascii_hexdigit) && (a | 0x20 != b'd' || b < b'8') =>
            {
                6
            }
            [] | [b'\\' | ..b' ', ..] => return None,
            _ => 1,
        };
    }
}

fn number_end(bytes: &[u8], start: usize) -> Option<usize> {
    let digits = |at: usize| {
        let count = bytes.get(at..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if count > 0 { Some(at + count) } else { None }
    };
    let first = start + usize::from(bytes.get(start) == Some(&b'-'));
    let whole = digits(first)?;
    if whole > first + 1 && bytes[first] == b'0' {
        return None;
    }
    if bytes.get(whole) == Some(&b'.') { digits(whole + 1) } else { Some(whole) }
}

#[cfg(test)]
mod tests {
    use serde_json::value::RawValue;

    use super::*;

    #[test]
    fn agrees_with_serde_json_wherever_it_answers() {
        let parts = [
            "\"", "\"", "\"", "abcdefgh", "é", " ", "\\", "\\\"", "\\n", "\\u00e9", "\\ud83d", "\\ude00",
            "\\u12", "\t", "0", "12", "-", ".", "e", "null", "true", "false", ",", "}", "[]",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut answered = 0;
        for _ in 0..100_000 {
            let mut value =
                || String::from_iter((0..random.usize(1..5)).map(|_| parts[random.usize(..parts.len())]));
            let object = format!("{{\"a\":{}, \"b\": {}}}", value(), value());
            let mut found = [[0; 2]; 2];
            if find_values(object.as_bytes(), 0, &["\"a\"".into(), "\"b\"".into()], &mut found).is_some() {
                serde_json::from_str::<serde_json::Value>(&object).expect(&object);
                let theirs: std::collections::BTreeMap<&str, &RawValue> =
                    serde_json::from_str(&object).unwrap();
                let ours = found.map(|[start, end]| &object[start as usize..end as usize]);
                assert_eq!(ours, [theirs["a"].get(), theirs["b"].get()]);
                answered += 1;
            }
        }
        assert!(answered > 200, "{answered}");
    }
}
