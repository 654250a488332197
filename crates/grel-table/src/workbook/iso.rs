//! Dates, times and durations in ISO 8601, which is how ods and strict xlsx store them.

use grel_value::Date;

/// The microseconds since 1970 began. A date without a zone is in UTC.
pub(super) fn moment(text: &str) -> Option<i64> {
    let text = text.trim().replacen(' ', "T", 1);
    let (start, rest) = text.split_once('.').unwrap_or((&text, ""));
    let (digits, zone) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    let date: Date =
        ["Z", "T00:00Z", ""].iter().find_map(|end| format!("{start}{zone}{end}").parse().ok())?;
    let fraction: f64 = format!("0.{digits}0").parse().ok()?;
    // Past six digits they are only the noise of a float, as in 08:29:59.99999979045242400.
    let fraction = if digits.len() > 6 { (fraction * 1e3).round() * 1e3 } else { (fraction * 1e6).round() };
    date.unix_seconds().checked_mul(1_000_000)?.checked_add(fraction as i64)
}

/// The seconds in `13:05:09.25`, or in a duration such as `PT13H05M09S` or `-P1DT12H`.
pub(super) fn seconds(text: &str) -> Option<f64> {
    let text = text.trim();
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let seconds = match unsigned.strip_prefix('P') {
        Some(parts) => duration(parts)?,
        None => clock(unsigned)?,
    };
    Some(sign * seconds)
}

fn clock(text: &str) -> Option<f64> {
    let (hours, rest) = text.trim_start_matches('T').trim_end_matches('Z').split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "0"));
    Some(number(hours)? * 3600.0 + number(minutes)? * 60.0 + number(seconds)?)
}

fn duration(text: &str) -> Option<f64> {
    let (days, time) = text.split_once('T').unwrap_or((text, ""));
    let days = days.split_inclusive(char::is_alphabetic).map(|part| (part, false));
    let parts = days.chain(time.split_inclusive(char::is_alphabetic).map(|part| (part, true)));
    let seconds = parts.map(|(part, is_time)| {
        let (count, unit) = part.split_at_checked(part.len() - 1)?;
        let count = number(count)?;
        match (unit, is_time) {
            // Years and months have no one length.
            ("Y" | "M", false) if count == 0.0 => Some(0.0),
            ("D", false) => Some(count * 86_400.0),
            ("H", true) => Some(count * 3600.0),
            ("M", true) => Some(count * 60.0),
            ("S", true) => Some(count),
            _ => None,
        }
    });
    seconds.reduce(|sum, part| Some(sum? + part?))?
}

fn number(text: &str) -> Option<f64> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    if is_plain { text.parse().ok() } else { None }
}
