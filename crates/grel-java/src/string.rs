//! Methods of Java's `String` that many of its libraries lean on.

/// `String.trim`, which drops spaces and control characters.
#[inline]
pub fn trim(text: &str) -> &str {
    text.trim_matches(|character| character <= ' ')
}

/// What follows an ASCII `prefix`, written in any letter case.
#[inline]
pub fn strip_in_any_case<'t>(text: &'t str, prefix: &str) -> Option<&'t str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// `String.toLowerCase`, which differs from Rust's in where a sigma is final.
pub fn to_lower_case(text: &str) -> String {
    if text.contains('Σ') { super::character::lower_case(text).collect() } else { text.to_lowercase() }
}
