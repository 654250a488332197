//! A number as a format shows it.

use grel_value::internal::{Arena, Val, shortest_decimal};

use super::section::{Section, Token};

/// `size` is finite and not negative. `is_spaced` keeps the spaces that line a column up.
pub(super) fn show(section: &Section, size: f64, is_spaced: bool) -> String {
    if section.bare.contains("?/") || section.bare.contains("#/") {
        return fraction(&section.bare, size);
    }
    let tokens = section.tokens.as_slice();
    let end = tokens.iter().rposition(Token::is_digit).map_or(0, |last| last + 1);
    let point = section.point();
    let (before, after) = tokens.split_at(point.unwrap_or(end));
    let after = &after[usize::from(point.is_some())..];
    let count = |tokens: &[Token], sign| tokens.iter().filter(|&&token| token == Token::Bare(sign)).count();
    let thousands = tokens[end..].iter().take_while(|&&token| token == Token::Bare(',')).count();
    let places = after.iter().filter(|token| token.is_digit()).count();
    let scale = 2 * count(tokens, '%').min(1) as i32 - 3 * thousands as i32;
    let (whole, decimals) = rounded(size, scale, places);

    let mut decimals = decimals.trim_end_matches('0').chars().peekable();
    let has_decimals = decimals.peek().is_some() || count(after, '0') > 0;
    let whole = if whole.is_empty() && !has_decimals { "0" } else { &whole };
    let mut text = show_whole(before, whole, is_spaced);
    if point.is_some() && (has_decimals || places == 0) {
        text.push('.');
    }
    for token in after {
        match token {
            Token::Bare(',') => {}
            _ if token.is_digit() => text.extend(decimals.next().or(padding(*token, is_spaced))),
            _ => push_literal(*token, is_spaced, &mut text),
        }
    }
    text
}

/// The digits fill their places from the right, and the first place takes those that are left over.
fn show_whole(tokens: &[Token], digits: &str, is_spaced: bool) -> String {
    let first = tokens.iter().position(Token::is_digit);
    let (prefix, places) = tokens.split_at(first.unwrap_or(tokens.len()));
    let mut text = String::new();
    for &token in prefix {
        push_literal(token, is_spaced, &mut text);
    }
    let separator = thousands_separator(places);
    let mut digits = digits.chars().rev();
    let mut reversed = String::new();
    for &token in places.iter().rev() {
        if token.is_digit() {
            reversed.extend(digits.next().or(padding(token, is_spaced)));
        } else if separator.is_none() {
            push_literal(token, is_spaced, &mut reversed);
        }
    }
    // A section of text alone, such as `"none"`, shows no digits.
    reversed.extend(digits.filter(|&digit| first.is_some() || digit != '0' && prefix.is_empty()));
    for (after, one) in Vec::from_iter(reversed.chars().enumerate()).into_iter().rev() {
        text.push(one);
        if let Some(separator) = separator
            && after > 0
            && after % 3 == 0
            && one != ' '
        {
            text.push(separator);
        }
    }
    text
}

/// A comma anywhere among the places, or a space before each three of them.
fn thousands_separator(places: &[Token]) -> Option<char> {
    let groups = || places.split(|token| token.character() == Some(' '));
    let is_three = |group: &[Token]| group.len() == 3 && group.iter().all(Token::is_digit);
    let has_spaces = groups().count() > 1 && groups().skip(1).all(is_three);
    if places.contains(&Token::Bare(',')) {
        Some(',')
    } else if has_spaces {
        Some(' ')
    } else {
        None
    }
}

fn padding(place: Token, is_spaced: bool) -> Option<char> {
    match place {
        Token::Bare('0') => Some('0'),
        Token::Bare('?') if is_spaced => Some(' '),
        _ => None,
    }
}

fn push_literal(token: Token, is_spaced: bool, text: &mut String) {
    match token {
        Token::Room if is_spaced => text.push(' '),
        Token::Fill(one) if is_spaced => text.extend([one; 3]),
        _ => text.extend(token.character()),
    }
}

/// The digits of `size` times ten to the `scale`: those before the point, without leading zeros, and `places`
/// after it. A half is rounded up as it is written, so 1.005 gives 1.01.
fn rounded(size: f64, scale: i32, places: usize) -> (String, String) {
    let (digits, exponent) = shortest_decimal(size);
    let shift = exponent + scale + places as i32;
    let digits = match 10_u64.checked_pow(shift.unsigned_abs()) {
        _ if shift >= 0 => format!("{digits}{}", "0".repeat(shift as usize)),
        Some(unit) => ((digits + unit / 2) / unit).to_string(),
        None => String::new(),
    };
    let mut whole = format!("{:0>places$}", digits.trim_start_matches('0'));
    let decimals = whole.split_off(whole.len() - places);
    (whole, decimals)
}

/// Shows a number in a format such as `# ?/?`, or `?/8` with its denominator fixed and no whole part.
fn fraction(code: &str, size: f64) -> String {
    let is_place = |one: char| one.is_ascii_digit() || "#?".contains(one);
    let (above, below) = code.split_once('/').unwrap_or_default();
    let below = below.split(|one| !is_place(one)).next().unwrap_or_default();
    let (top, bottom) = match below.parse::<u32>().map(f64::from) {
        Ok(bottom @ 1.0..) => ((size.fract() * bottom).round(), bottom),
        _ => nearest_fraction(size.fract(), 10_f64.powi(below.len().min(4) as i32)),
    };
    let whole = size.trunc();
    let has_whole_part = above.trim_end_matches(is_place).contains(is_place);
    if size == whole {
        whole.to_string()
    } else if !has_whole_part {
        format!("{}/{bottom}", whole * bottom + top)
    } else if top == 0.0 || top == bottom {
        (whole + top / bottom).to_string()
    } else if whole == 0.0 {
        format!("{top}/{bottom}")
    } else {
        format!("{whole} {top}/{bottom}")
    }
}

/// The last step of the continued fraction whose denominator is below `bound`.
fn nearest_fraction(mut rest: f64, bound: f64) -> (f64, f64) {
    let mut before = (1.0, 0.0);
    let mut best = (0.0, 1.0);
    while rest > 1e-9 {
        let term = rest.recip().floor();
        let next = (term * best.0 + before.0, term * best.1 + before.1);
        if next.1 >= bound {
            break;
        }
        before = best;
        best = next;
        rest = rest.recip() - term;
    }
    best
}

/// `General`: ten digits, or six and an exponent.
pub(super) fn general(number: f64) -> String {
    let size = number.abs();
    let (digits, exponent) = shortest_decimal(size);
    let power = exponent + digits.checked_ilog10().unwrap_or(0) as i32;
    let plain = |scale, places| {
        let (whole, decimals) = rounded(size, scale, places);
        format!("{whole:0>1}.{decimals}").trim_end_matches('0').trim_end_matches('.').to_owned()
    };
    let text = if (-10..11).contains(&power) {
        plain(0, (9 - power).clamp(0, 10) as usize)
    } else if plain(-power, 5) == "10" {
        format!("1E{:+}", power + 1)
    } else {
        format!("{}E{power:+}", plain(-power, 5))
    };
    if number < 0.0 { format!("-{text}") } else { text }
}

/// What OpenRefine falls back on when a format has no place for a digit.
pub(super) fn java(number: f64) -> String {
    Val::Float(number).printed(&Arena::unlimited()).into()
}
