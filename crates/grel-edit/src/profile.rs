//! What a column holds, and what is amiss in it.

use std::collections::BTreeMap;

use foldhash::HashSet;
use grel_pipeline::executors::Observer;
use grel_pipeline::steps::facets::Facets;
use grel_value::internal::{Val, parse_float};

use crate::Error;
use crate::facet::{self, Values};
use crate::session::Session;

pub struct Profile {
    pub column: String,
    pub blanks: u64,
    pub distinct: usize,
    /// Such as `numbers`, which is what most of its cells are or spell.
    pub looks: &'static str,
    pub flaws: Vec<Flaw>,
}

pub struct Flaw {
    /// What the cells have, such as `stray spaces`.
    pub what: &'static str,
    pub cells: u64,
    /// The most frequent of them.
    pub example: String,
    pub cure: Cure,
}

pub enum Cure {
    Transform {
        expression: &'static str,
        condition: Option<&'static str>,
    },
    /// The same, where a cell that fails is emptied.
    TransformOrBlank(&'static str),
    Cluster,
}

/// A profile of each column.
pub fn of(session: &Session, observer: &dyn Observer) -> Result<Vec<Profile>, Error> {
    let profile = |column: &String| {
        let (values, _) =
            session.inspect(&[facet::look(Some(column), "value", Facets::none())], observer, facet::count)?;
        Ok(Profile::of(column, &values))
    };
    session.table().columns().iter().map(profile).collect()
}

const NUMBERS: [&str; 2] = ["whole numbers", "numbers"];

impl Profile {
    fn of(column: &str, values: &Values) -> Profile {
        let (mut kinds, mut spellings) = (BTreeMap::<_, u64>::new(), BTreeMap::<_, u64>::new());
        for (value, cells) in values.iter() {
            *kinds.entry(kind(value)).or_default() += cells;
            value
                .as_text()
                .and_then(date_spelling)
                .into_iter()
                .for_each(|spelling| *spellings.entry(spelling).or_default() += cells);
        }
        if let Some(whole) = kinds.get(NUMBERS[0]).copied().filter(|_| kinds.contains_key(NUMBERS[1])) {
            *kinds.entry(NUMBERS[1]).or_default() += whole;
        }
        let filled: u64 = values.iter().map(|(_, cells)| cells).sum();
        let commonest =
            kinds.into_iter().max_by_key(|&(_, cells)| cells).filter(|&(_, cells)| cells * 4 >= filled * 3);
        let looks = commonest.map_or(if filled == 0 { "empty" } else { "text" }, |(kind, _)| kind);

        let mut flaws = Vec::new();
        let mut check = |what, cure, is_flawed: &mut dyn FnMut(&str) -> bool| {
            let mut flawed = values
                .iter()
                .filter_map(|(value, cells)| Some((value.as_text().filter(|text| is_flawed(text))?, cells)));
            if let Some((example, first)) = flawed.next() {
                flaws.push(Flaw {
                    what,
                    cells: first + flawed.map(|(_, cells)| cells).sum::<u64>(),
                    example: example.into(),
                    cure,
                });
            }
        };
        let transform = |expression| Cure::Transform { expression, condition: None };
        let mend_encoding = Cure::Transform {
            expression: r#"value.reinterpret("UTF-8", "windows-1252")"#,
            condition: Some(r#"coalesce(value, "").contains(/[Â-ô][^\x00-\x7FÀ-ÿ]/)"#),
        };
        check("garbled letters", mend_encoding, &mut is_mojibake);
        check("stray spaces", transform(r#"value.replace(/[\t\p{Z}]+/, " ").trim()"#), &mut has_stray_spaces);
        // The first spelling that is met is the most frequent.
        let (mut spelled, mut lowered) = (HashSet::default(), HashSet::default());
        let mut is_variant = |text: &str| {
            text.contains(char::is_alphabetic)
                && spelled.insert(text.trim().to_owned())
                && !lowered.insert(text.trim().to_lowercase())
        };
        check("other capitals", Cure::Cluster, &mut is_variant);
        if NUMBERS.contains(&looks) {
            check("no number", Cure::TransformOrBlank("value.toString().trim().toNumber()"), &mut |text| {
                !NUMBERS.contains(&kind(text.into()))
            });
        }
        if let Some((usual, _)) =
            spellings.into_iter().max_by_key(|&(_, cells)| cells).filter(|_| looks == "dates")
        {
            let is_day_first = values.iter().filter_map(|(value, _)| value.as_text()).any(starts_with_day);
            let cure = if is_day_first {
                r#"value.toDate(false).toString("yyyy-MM-dd")"#
            } else {
                r#"value.toDate().toString("yyyy-MM-dd")"#
            };
            check("dates spelled otherwise", transform(cure), &mut |text| {
                date_spelling(text).as_ref() != Some(&usual)
            });
        }
        Profile { column: column.into(), blanks: values.blanks, distinct: values.len(), looks, flaws }
    }
}

fn kind(value: Val<'_>) -> &'static str {
    let Val::Text(text) = value else {
        return match value {
            Val::Int(..) => NUMBERS[0],
            Val::Float(_) => NUMBERS[1],
            Val::Date(_) => "dates",
            _ => "true or false",
        };
    };
    let text = text.trim();
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_word = !text.contains(' ');
    match () {
        // A number would lose its zero.
        () if is_digits(text) && text.len() > 1 && text.starts_with('0') => "codes",
        () if is_digits(text.strip_prefix('-').unwrap_or(text)) => NUMBERS[0],
        () if text.ends_with(|last: char| last.is_ascii_digit()) && parse_float(text).is_some() => NUMBERS[1],
        () if date_spelling(text).is_some() => "dates",
        () if ["true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word)) => "true or false",
        () if is_word && (text.starts_with("http://") || text.starts_with("https://")) => "web addresses",
        () if is_word && text.split_once('@').is_some_and(|(_, host)| host.contains('.')) => "mail addresses",
        () if text.starts_with('{') && text.ends_with('}')
            || text.starts_with('[') && text.ends_with(']') =>
        {
            "JSON"
        }
        () => "text",
    }
}

fn has_stray_spaces(text: &str) -> bool {
    let is_odd = |character: char| {
        character.is_whitespace() && !matches!(character, ' ' | '\n' | '\r' | '\x0B' | '\x0C' | '\u{85}')
    };
    text.trim() != text || text.contains("  ") || text.contains(is_odd)
}

/// Whether it is UTF-8 that was read as Windows-1252.
fn is_mojibake(text: &str) -> bool {
    !text.is_ascii() && {
        let (bytes, _, is_lossy) = encoding_rs::WINDOWS_1252.encode(text);
        !is_lossy && str::from_utf8(&bytes).is_ok()
    }
}

/// The pattern of a date, such as `n/n/y` or `n m y`, without any time after it.
fn date_spelling(text: &str) -> Option<String> {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let (mut rest, mut pattern) =
        (Some(text.trim()).filter(|text| (6..=40).contains(&text.len()))?, String::new());
    for place in 0..3 {
        let is_number = rest.starts_with(|first: char| first.is_ascii_digit());
        let length = rest
            .bytes()
            .take_while(|byte| if is_number { byte.is_ascii_digit() } else { byte.is_ascii_alphabetic() })
            .count();
        let (part, after) = rest.split_at(length);
        pattern.push(match length {
            4 if is_number && place != 1 => 'y',
            1 | 2
                if is_number
                    && (place == 2 || part.parse::<u8>().is_ok_and(|number| (1..=31).contains(&number))) =>
            {
                'n'
            }
            3..=9 if MONTHS.iter().any(|month| part[..3].eq_ignore_ascii_case(month)) => 'm',
            _ => return None,
        });
        rest = if place < 2 { after.trim_start_matches(['-', '/', '.', ' ', ',']) } else { after };
        pattern += &after[..after.len() - rest.len()];
    }
    let has_time = rest.starts_with(['T', ' ']) && rest.contains(':');
    (pattern.len() >= 5 && pattern.matches('y').count() < 2 && (rest.is_empty() || has_time))
        .then_some(pattern)
}

/// Whether it is a date in numbers whose first cannot be a month.
fn starts_with_day(text: &str) -> bool {
    let first = text.trim().split(['-', '/', '.']).next().and_then(|first| first.parse::<u8>().ok());
    first.is_some_and(|first| first > 12)
        && date_spelling(text).is_some_and(|spelling| !spelling.contains('m'))
}
