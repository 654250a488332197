//! Dates: guesses, both kinds of pattern, languages, zones and arithmetic.

use std::sync::LazyLock;

use fastrand::Rng;
use serde_json::{Value, json};

use super::pick;

const MONTHS: &str = "January February March April May June July August September October November December";
const WEEKDAYS: &str = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday";
static LOCALES: LazyLock<String> = LazyLock::new(|| library_table("locales.tsv"));
static ZONES: LazyLock<String> = LazyLock::new(|| library_table("zones.tsv"));
const ABBREVIATIONS: &str = "GMT gmt UTC Z EST EDT CST CDT MST PST PDT pst CET CEST EET BST IST JST AST NST HST \
                             AEST AEDT MSK WET ACT AET AGT ART BET CAT CNT CTT EAT ECT IET MET MIT NET PLT PNT \
                             PRC PRT ROK SST VST";
const COMMON_PATTERNS: &str = "yyyy-MM-dd|MM/dd/yyyy|dd/MM/yy|d.M.y|yyyyMMdd|ddMMyy|yyyyMMddHHmmss|MMM-yy|yyyy|\
    d MMM yyyy|MMMM d, yyyy|EEE, dd MMM yyyy HH:mm:ss z|EEE MMM dd HH:mm:ss zzz yyyy|yyyy-MM-dd'T'HH:mm:ssX|\
    yyyy-MM-dd'T'HH:mm:ss.SSSXXX|dd/MMM/yyyy:HH:mm:ss Z|MM/dd/yyyy hh:mm:ss a|h:mma|YYYY-MM-DD|YYYY-'W'ww-u|\
    yyyy-ww|yyyy-DDD|yyyy-mm-dd|yyyy G|yyyy年M月d日|F EEEE MMMM yyyy|W E MM yyyy|yyyy-MM-dd HH:mm Z (z)";

pub(super) fn case(rng: &mut Rng) -> Value {
    let (expression, value) = match rng.u8(..20) {
        0..6 => {
            let text = loose_date(rng);
            (format!("value.toDate({})", one_of(rng, "||true|false|false, \"yyyy\"")), damaged(rng, text))
        }
        6..8 => {
            let text = standard_date(rng);
            ("value.toDate()".to_owned(), damaged(rng, text))
        }
        8..13 => by_pattern(rng),
        13..15 => by_language(rng),
        15..18 => (format!("value.toDate().toString(\"{}\")", print_pattern(rng)), exact_date(rng)),
        _ => (arithmetic(rng), exact_date(rng)),
    };
    json!({ "expr": expression, "value": value })
}

/// The choices are parted by bars if there are any, and else by spaces.
fn one_of<'a>(rng: &mut Rng, choices: &'a str) -> &'a str {
    let choices: Vec<&str> = choices.split(if choices.contains('|') { '|' } else { ' ' }).collect();
    pick(rng, &choices)
}

fn repeated(rng: &mut Rng, most: usize, mut part: impl FnMut(&mut Rng) -> String) -> String {
    (0..rng.usize(1..=most)).map(|_| part(rng)).collect()
}

/// Mostly as it is.
fn damaged(rng: &mut Rng, text: String) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    let at = rng.usize(..=characters.len());
    match rng.u8(..16) {
        0 if at < characters.len() => _ = characters.remove(at),
        1 => characters
            .splice(at..at, one_of(rng, " |\t|\u{a0}|-|+|.|:|,|0|9|E|E1|٣|é|T|Z").chars())
            .for_each(drop),
        2 => characters.truncate(at),
        3 => return text.to_uppercase(),
        4 => return text.to_lowercase(),
        _ => {}
    }
    characters.into_iter().collect()
}

fn number(rng: &mut Rng, most: u32, width: usize) -> String {
    let number = match rng.u8(..20) {
        0 => rng.u32(..=most * 3),
        1 => pick(rng, &[0, most, most + 1]),
        _ => rng.u32(1..=most),
    };
    format!("{number:0width$}")
}

fn year(rng: &mut Rng) -> u32 {
    match rng.u8(..12) {
        0 => rng.u32(..3000),
        1 => rng.u32(1581..1584),
        2 => rng.u32(1890..1960),
        _ => rng.u32(1960..2045),
    }
}

fn name(rng: &mut Rng, names: &str) -> String {
    let name = one_of(rng, names);
    name[..pick(rng, &[3, 3, 4, 9, 9]).min(name.len())].to_owned()
}

fn offset(rng: &mut Rng, separator: &str) -> String {
    format!("{}{}{separator}{}", one_of(rng, "+ -"), number(rng, 14, 2), one_of(rng, "00 00 00 30 45 60"))
}

fn loose_date(rng: &mut Rng) -> String {
    let width = rng.usize(1..=2);
    let day = number(rng, 31, width);
    let month = number(rng, 12, width);
    let year = if rng.u8(..4) == 0 { number(rng, 99, 2) } else { year(rng).to_string() };
    if rng.u8(..15) == 0 {
        let mut parts = [day, month, year];
        rng.shuffle(&mut parts);
        return parts.concat();
    }
    let day = day + one_of(rng, "||||||||th|st|ND|.");
    let month = if rng.bool() { month } else { name(rng, MONTHS) + one_of(rng, "||||.") };
    let mut words = vec![day, month, year];
    rng.shuffle(&mut words);
    let mut words = vec![words.join(one_of(rng, "/|/|-|-| | |, |.| - "))];
    if rng.bool() {
        let seconds = one_of(rng, "||:07|:59|:60|:30.5|:30.250|:30.1234|:");
        let half = one_of(rng, "|||am|PM| AM| pm");
        words.push(format!("{}:{}{seconds}{half}", number(rng, 17, width), number(rng, 59, 2)));
    }
    for _ in 0..rng.u8(..6).saturating_sub(2) {
        let word = match rng.u8(..8) {
            0 | 1 => name(rng, WEEKDAYS),
            2..5 => one_of(rng, ABBREVIATIONS).to_owned(),
            5 => offset(rng, ":"),
            _ => one_of(rng, "pm am of 5 2nd May 9:30 7: +5: +0100 -0 Sundays").to_owned(),
        };
        words.insert(rng.usize(..=words.len()), word);
    }
    words.join(" ")
}

fn standard_date(rng: &mut Rng) -> String {
    let year = match rng.u8(..12) {
        0 => format!("-{:04}", year(rng)),
        1 => format!("{}{}", one_of(rng, "|+|-"), rng.u64(..) >> rng.u8(20..52)),
        _ => format!("{:04}", year(rng)),
    };
    let month = number(rng, 12, 2);
    let day = number(rng, 31, 2);
    let minutes = format!("{}:{}", number(rng, 23, 2), one_of(rng, "00 00 15 59"));
    let time = minutes + one_of(rng, "|:00|:00|:30|:60|:30.|:30.5|:00.123456789|:30.1234567891");
    let zone =
        if rng.bool() { offset(rng, ":") } else { one_of(rng, "||Z|Z|+01|-0500|+01:00:30").to_owned() };
    let date = match rng.u8(..14) {
        0 => year,
        1 => format!("{year}-{month}"),
        2 | 3 => format!("{year}-{month}-{day}"),
        4 => time,
        5 => [format!("--{month}{}", one_of(rng, "||--")), format!("--{month}-{day}"), format!("---{day}")]
            [rng.usize(..3)]
        .clone(),
        _ => format!("{year}-{month}-{day}T{time}"),
    };
    date + zone.as_str()
}

fn by_pattern(rng: &mut Rng) -> (String, String) {
    let pattern = |rng: &mut Rng| {
        if rng.bool() {
            return one_of(rng, COMMON_PATTERNS).to_owned();
        }
        repeated(rng, 6, |rng| {
            let letter = one_of(rng, "y y y M M M d d Y L w W D F E E u a H k K h m s S z Z X G");
            letter.repeat(rng.usize(1..=4)) + one_of(rng, "|| | | |-|/|:|.|'at'|''|\u{202f}|年")
        })
    };
    let first = pattern(rng);
    let second = pattern(rng);
    let text = match rng.u8(..8) {
        0 => loose_date(rng),
        1 => standard_date(rng),
        2 => text_for(rng, &second, None),
        _ => text_for(rng, &first, None),
    };
    let expression = match rng.u8(..12) {
        0 | 1 => format!("value.toDate(\"{first}\", \"{second}\")"),
        2 => format!("value.toDate(\"{first}\", \"{}\")", one_of(rng, "b|'|XXXX|| yyyy ")),
        _ => format!("value.toDate(\"{first}\")"),
    };
    (expression, damaged(rng, text))
}

fn by_language(rng: &mut Rng) -> (String, String) {
    let mut cells = [""; 9];
    for line in LOCALES.lines().skip(1).take(rng.usize(1..LOCALES.lines().count())) {
        cells
            .iter_mut()
            .zip(line.split('\t'))
            .filter(|(_, new)| !new.is_empty())
            .for_each(|(cell, new)| *cell = new);
    }
    let pattern =
        one_of(rng, "d MMMM yyyy|EEE d MMM yy|MMMM|LLLL y|y-M-d h:mm a|y G|YYYY ww|y-M-d|y-M-d H:mm z");
    let text = text_for(rng, pattern, Some(cells));
    (format!("value.toDate(\"{}\", \"{pattern}\")", one_of(rng, cells[0])), damaged(rng, text))
}

/// Text that is meant to match a pattern, with the names in a row of the locale table or else in English.
fn text_for(rng: &mut Rng, pattern: &str, locale: Option<[&str; 9]>) -> String {
    let mut text = String::new();
    let (characters, mut is_quoted): (Vec<char>, _) = (pattern.chars().collect(), false);
    for run in characters.chunk_by(|left, right| left == right && left.is_ascii_alphabetic()) {
        let width = run.len();
        is_quoted ^= run[0] == '\'';
        text += &match (run[0], locale) {
            ('\'', _) => String::new(),
            _ if is_quoted => run.iter().collect(),
            ('y' | 'Y', _) if width <= 2 && rng.bool() => number(rng, 99, 2),
            ('y' | 'Y', _) => year(rng).to_string(),
            ('M' | 'L', Some(cells)) if width > 2 => {
                let column = if cells[4] == "-" { 3 } else { rng.usize(3..=4) };
                one_of(rng, cells[column]).to_owned()
            }
            ('M' | 'L', None) if width > 2 => name(rng, MONTHS),
            ('E', Some(cells)) => one_of(rng, cells[5]).to_owned(),
            ('E', None) => name(rng, WEEKDAYS),
            ('a', _) => one_of(rng, locale.map_or("AM PM pm", |cells| cells[6])).to_owned(),
            ('G', _) => one_of(rng, locale.map_or("AD|BC|Anno Domini", |cells| cells[7])).to_owned(),
            ('z', Some(_)) => one_of(rng, "GMT UTC +0100 GMT-5:00").to_owned(),
            ('z' | 'Z', _) => zone(rng),
            ('X', _) if rng.bool() => "Z".to_owned(),
            ('X', _) => offset(rng, if width == 3 { ":" } else { "" }),
            ('M' | 'L' | 'h' | 'K', _) => number(rng, 12, width),
            ('d', _) => number(rng, 31, width),
            ('H' | 'k', _) => number(rng, 24, width),
            ('m' | 's' | 'w', _) => number(rng, 54, width),
            ('D' | 'S', _) => number(rng, 366, width),
            ('W' | 'F' | 'u', _) => one_of(rng, "|||||-").to_owned() + number(rng, 7, width).as_str(),
            (other, _) => other.to_string(),
        };
    }
    text
}

fn zone(rng: &mut Rng) -> String {
    match rng.u8(..6) {
        0 => offset(rng, ""),
        1 => format!("GMT{}", offset(rng, ":")),
        2 => {
            let names: Vec<&str> =
                ZONES.lines().skip(1).flat_map(|line| line.split(['\t', '|']).skip(2)).collect();
            pick(rng, &names).to_owned()
        }
        _ => one_of(rng, ABBREVIATIONS).to_owned(),
    }
}

fn exact_date(rng: &mut Rng) -> String {
    let year = match rng.u8(..16) {
        0 => one_of(rng, "-0001 0000 -2019 +12345 +999999999 -999999999").to_owned(),
        _ => format!("{:04}", year(rng)),
    };
    let day = match rng.u8(..3) {
        0 => one_of(rng, "01-01 01-02 01-31 02-28 03-31 08-31 12-26 12-29 12-31").to_owned(),
        _ => format!("{:02}-{:02}", rng.u8(1..=12), rng.u8(1..=28)),
    };
    let time = format!(
        "{:02}:{}",
        rng.u8(..24),
        one_of(rng, "00 00:30 05:09 59:59.999999999 30:00.25 15:01.000123")
    );
    format!(
        "{year}-{day}T{time}{}",
        one_of(rng, "Z Z Z +01:00 -08:00 +05:45 -00:30 +18:00 -00:00:30 +10:00:05")
    )
}

fn print_pattern(rng: &mut Rng) -> String {
    if rng.u8(..6) == 0 {
        return one_of(rng, COMMON_PATTERNS).to_owned();
    }
    repeated(rng, 4, |rng| {
        let letter =
            one_of(rng, "G u y Y Q q M L w W F e c E d D g a B H k h K m s S n A N X x Z O z V v p b");
        let most = if rng.u8(..30) == 0 { 21 } else { pick(rng, &[1, 1, 2, 5]) };
        let after = if rng.u8(..6) == 0 { "[|[|]|'|''|''''|'o''clock'|#|é|pp|[z]" } else { "| |-|:" };
        letter.repeat(rng.usize(1..=most)) + one_of(rng, after)
    })
}

fn arithmetic(rng: &mut Rng) -> String {
    let unit = one_of(
        rng,
        "years year months month weeks week w days day d hours hour h minutes minute min seconds second sec s \
         milliseconds millisecond microsecond ms S nanos nano n weekday time Days SECOND",
    );
    let amount = match rng.u8(..8) {
        0 => one_of(rng, "1.9|0-1.9|\"1\"|null|true|value.length()|3000000000.0").to_owned(),
        1 | 2 => format!("0{:+}", rng.i64(..) >> rng.u8(1..50)),
        _ => format!("0{:+}", rng.i32(-40..40)),
    };
    let plural = one_of(rng, "years months weeks days hours minutes seconds milliseconds nanos Days day");
    match rng.u8(..12) {
        0..3 => format!("value.toDate().inc({amount}, \"{unit}\")"),
        3 | 4 => format!("value.toDate().datePart(\"{unit}\")"),
        5 | 6 => format!("diff(value.toDate(), \"{}\".toDate(), \"{plural}\")", exact_date(rng)),
        7 => format!(
            "diff(value.toDate().inc({amount}, \"{plural}\").inc(0-1, \"{unit}\"), value.toDate(), \"{plural}\")"
        ),
        8 => format!("diff(value, value.substring(0, {}) + \"{}\")", rng.u8(..18), one_of(rng, "|x|é0")),
        9 => format!(
            "timeSinceUnixEpochToDate({amount}{})",
            one_of(rng, "|, \"millisecond\"|, \"Microsecond\"")
        ),
        _ => {
            let function = one_of(rng, "toDate inc datePart diff timeSinceUnixEpochToDate");
            let arguments = "value|value.toDate()|null|20190307|12251999|1.5|true|\"days\"|\"yyyy\"|\" \"|[1]|value.length()";
            let arguments: Vec<&str> = (0..rng.u8(..5)).map(|_| one_of(rng, arguments)).collect();
            format!("{function}({})", arguments.join(", "))
        }
    }
}

/// Read and not included, since `cargo package --workspace` builds this crate apart from the others.
fn library_table(name: &str) -> String {
    let path = crate::shell::repository().join("crates/grel-java/src/date").join(name);
    std::fs::read_to_string(path).expect("the table is in the repository")
}
