//! The flaws that any text can have: garbled letters, stray spaces, and other capitals.

use foldhash::HashSet;

use super::Advice;
use super::trial::{Examination, Repair, Transform, literal, subject};

/// What people write for a missing number or date. `none` and `-` are not here, since they often mean zero.
const PLACEHOLDERS: [&str; 10] =
    ["n/a", "na", "n.a.", "#n/a", "n/d", "null", "nan", "unknown", "missing", "?"];

pub(super) fn examine(column: &mut Examination<'_>) {
    garbled_letters(column);
    stray_spaces(column);
    other_capitals(column);
}

fn garbled_letters(column: &mut Examination<'_>) {
    let repairs = column.texts().filter_map(|entry| Some(Repair { entry, wanted: ungarbled(entry.text)? }));
    let mend = r#"reinterpret("UTF-8", "windows-1252")"#;
    // Only garbled text and ASCII come back whole from the round trip.
    let condition = format!(r#"value.toString().{mend}.reinterpret("windows-1252", "UTF-8") == value"#);
    let transform = Transform { expression: format!("value.{mend}"), condition: Some(condition) };
    column.propose("garbled letters", &Vec::from_iter(repairs), transform);
}

/// The right text, if this one is UTF-8 that was read as Windows-1252.
fn ungarbled(text: &str) -> Option<String> {
    if text.is_ascii() {
        return None;
    }
    let (bytes, _, is_lossy) = encoding_rs::WINDOWS_1252.encode(text);
    if is_lossy {
        return None;
    }
    let mended = str::from_utf8(&bytes).ok()?;
    // A sound `CAFÉ®` or `vážš` is valid UTF-8 by chance, for a Latin word with one letter of another script.
    let characters = Vec::from_iter(mended.chars().chain([' ']));
    let is_by_chance =
        |three: &[char]| three[0].is_ascii_alphabetic() && !fits_latin(three[1]) && three[2].is_ascii();
    if characters.windows(3).any(is_by_chance) {
        return None;
    }
    Some(mended.to_owned())
}

/// Whether the character is a Latin letter, an accent, punctuation, a symbol or an emoji.
fn fits_latin(character: char) -> bool {
    let is_letter =
        matches!(character, '\0'..='\u{1bf}' | 'Ș'..='ț' | 'ə' | 'ʻ' | 'ʼ' | 'Ḁ'..='ỿ' | 'ﬀ'..='ﬆ');
    let is_accent = matches!(character, '\u{300}'..='\u{30c}' | '\u{327}');
    let is_sign =
        matches!(character, '\u{2000}'..='\u{2bff}' | '\u{feff}' | '\u{fffd}' | '\u{1f000}'..='\u{1faff}');
    is_letter || is_accent || is_sign
}

fn stray_spaces(column: &mut Examination<'_>) {
    let mut repairs = Vec::new();
    for entry in column.texts() {
        let text = entry.text;
        if text.trim() != text || text.contains("  ") || text.contains(|one| one != ' ' && is_space(one)) {
            let words = Vec::from_iter(text.trim().split(is_space).filter(|word| !word.is_empty()));
            repairs.push(Repair { entry, wanted: words.join(" ") });
        }
    }
    let expression = r#"value.replace(/[\t\p{Z}]+/, " ").trim()"#.into();
    column.propose("stray spaces", &repairs, Transform { expression, condition: None });
}

/// White space other than the end of a line.
fn is_space(character: char) -> bool {
    character.is_whitespace() && !matches!(character, '\n' | '\r' | '\x0B' | '\x0C' | '\u{85}')
}

fn other_capitals(column: &mut Examination<'_>) {
    let mut spellings = HashSet::default();
    let mut lowercase = HashSet::default();
    let mut variants = Vec::new();
    // The first spelling that is met is the most frequent, and so is no variant.
    for entry in column.texts().filter(|entry| entry.text.contains(char::is_alphabetic)) {
        let text = entry.text.trim();
        if spellings.insert(text) && !lowercase.insert(text.to_lowercase()) {
            variants.push(entry);
        }
    }
    column.report("other capitals", &variants, Advice::Cluster);
}

pub(super) fn is_placeholder(text: &str) -> bool {
    PLACEHOLDERS.iter().any(|placeholder| text.trim().eq_ignore_ascii_case(placeholder))
}

/// Proposes to empty the cells that say there is no value. Only among numbers or dates is `NA` surely such a cell.
pub(super) fn placeholders(column: &mut Examination<'_>, what: &'static str) {
    let entries = column.texts().filter(|entry| is_placeholder(entry.text));
    let repairs = Vec::from_iter(entries.map(|entry| Repair { entry, wanted: String::new() }));
    let mut words = Vec::from_iter(repairs.iter().map(|repair| literal(repair.entry.text.trim())));
    words.sort_unstable();
    words.dedup();
    let subject = subject(repairs.iter().map(|repair| repair.entry.text));
    let expression = format!("if([{}].inArray({subject}), null, value)", words.join(", "));
    column.propose(what, &repairs, Transform { expression, condition: None });
}
