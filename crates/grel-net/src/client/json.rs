//! Repairing the slips in a service's JSON that would otherwise cost a whole batch.

/// The JSON without a byte order mark, and with these changes:
///
/// - `NaN` and `Infinity`, which Python writes for a score, become `null`;
/// - a control character in a string is escaped;
/// - half a surrogate pair, as is left when a name is cut short, becomes U+FFFD.
pub(super) fn repair(json: &str) -> String {
    let mut repaired = String::with_capacity(json.len());
    let mut rest = json.trim_start_matches('\u{FEFF}');
    if !rest.trim_start().starts_with('{') {
        return rest.to_owned();
    }
    let mut is_in_string = false;
    while let Some(next) = rest.chars().next() {
        let mut length = next.len_utf8();
        if is_in_string && next == '\\' {
            length = copy_escape(rest, &mut repaired);
        } else if is_in_string && next < ' ' {
            repaired.push_str(&format!("\\u{:04x}", u32::from(next)));
        } else if !is_in_string && let Some(word) = non_number(rest) {
            repaired.push_str("null");
            length = word.len();
        } else {
            is_in_string ^= next == '"';
            repaired.push(next);
        }
        rest = &rest[length..];
    }
    repaired
}

fn non_number(text: &str) -> Option<&'static str> {
    ["NaN", "Infinity", "-Infinity"].into_iter().find(|word| text.starts_with(word))
}

/// Copies the start of the escape that the text begins with, and says how many bytes that took.
fn copy_escape(text: &str, repaired: &mut String) -> usize {
    let length = match (code_unit(text), text.get(6..).and_then(code_unit)) {
        (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 12,
        (Some(0xD800..=0xDFFF), _) => {
            repaired.push('\u{FFFD}');
            return 6;
        }
        _ => text.chars().take(2).map(char::len_utf8).sum(),
    };
    repaired.push_str(&text[..length]);
    length
}

/// The number in the `\uXXXX` that the text begins with.
fn code_unit(text: &str) -> Option<u16> {
    u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok()
}
