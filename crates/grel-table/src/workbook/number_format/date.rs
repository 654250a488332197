//! A date or a time as a format shows it in OpenRefine, which is always in English.

use grel_value::Date;

use super::section::{Section, Token};

const MONTHS: &str = "January February March April May June July August September October November December";
/// From the day on which 1970 began.
const WEEKDAYS: &str = "Thursday Friday Saturday Sunday Monday Tuesday Wednesday";

/// `days` is the cell's number, and `date` the moment that it stands for.
pub(super) fn show(section: &Section, days: f64, date: Date) -> String {
    let civil = date.civil();
    let lower = |&token: &Token| match token {
        Token::Bare(one) if one != 'T' => Token::Bare(one.to_ascii_lowercase()),
        _ => token,
    };
    let tokens = Vec::from_iter(section.tokens.iter().map(lower));
    let runs = Vec::from_iter(tokens.chunk_by(PartialEq::eq));
    let unit = |run: &&[Token]| match run[0] {
        Token::Bare(unit @ ('y' | 'm' | 'd' | 'h' | 's')) | Token::Elapsed(unit, _) => Some(unit),
        _ => None,
    };
    let hour = if tokens.contains(&Token::AmPm) { (civil.hour + 11) % 12 + 1 } else { civil.hour };
    let mut text = String::new();
    for (index, run) in runs.iter().enumerate() {
        let count = run.len();
        let padded = |number: u8| format!("{number:0count$}");
        let name = |names: &str, index: usize, letters| {
            names.split(' ').nth(index).unwrap_or_default().chars().take(letters).collect::<String>()
        };
        let before = || runs[..index].iter().rev().find_map(unit);
        let is_minute = || before() == Some('h') || runs[index + 1..].iter().find_map(unit) == Some('s');
        let letters = if count == 3 { 3 } else { usize::MAX };
        let is_beside_slash = || {
            let is_slash = |index: usize| runs.get(index).is_some_and(|run| run[0] == Token::Literal('/'));
            is_slash(index.wrapping_sub(1)) || is_slash(index + 1)
        };
        text += &match run[0] {
            Token::Bare('y') if count == 2 => padded((civil.year % 100) as u8),
            Token::Bare('y') => civil.year.to_string(),
            Token::Bare('m') if count <= 2 => padded(if is_minute() { civil.minute } else { civil.month }),
            Token::Bare('m') => {
                name(MONTHS, usize::from(civil.month - 1), if count == 5 { 1 } else { letters })
            }
            Token::Bare('d') if count <= 2 => padded(civil.day),
            Token::Bare('d') => {
                name(WEEKDAYS, date.unix_seconds().div_euclid(86_400).rem_euclid(7) as usize, letters)
            }
            Token::Bare('h') => padded(hour),
            Token::Bare('s') => padded(civil.second),
            Token::Bare('0') if before() == Some('s') && count <= 3 => {
                let step = 10_u32.pow(9 - count as u32);
                format!("{:0count$}", (civil.nanosecond + step / 2).min(999_999_999) / step)
            }
            Token::Elapsed(unit, width) => {
                let milliseconds = match unit {
                    'h' => 3_600_000,
                    'm' => 60_000,
                    _ => 1000,
                };
                format!("{:0width$}", (days * 86_400_000.0).round() as u64 / milliseconds)
            }
            Token::AmPm => if civil.hour < 12 { "AM" } else { "PM" }.into(),
            // OpenRefine prints the quotes of `yyyy"年"`, and drops only those of `"/"`.
            Token::Quote if !is_beside_slash() => "\"".into(),
            _ => run.iter().filter_map(|token| token.character()).collect(),
        };
    }
    text
}
