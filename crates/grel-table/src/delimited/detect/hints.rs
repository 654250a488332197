//! Telling of the quoting that was guessed, and of readings at which the file only hints.

use super::candidates::{DELIMITERS, quotings};
use super::reading::Reading;
use super::sample::Sample;
use super::score::best_quoting;
use crate::ReadOptions;
use crate::delimited::Dialect;

/// These stand in ordinary text too often to be tried unasked.
const RARE_DELIMITERS: &[u8] = b"\x1F\x01^~#!:$@*&=/ ";

pub(super) fn guessed_quoting(dialect: Dialect, options: &ReadOptions) -> impl Iterator<Item = String> {
    let is_told = options.no_quotes || options.like_openrefine || options.quote.is_some();
    let guesses = [
        (
            !dialect.has_quotes() && !is_told,
            "read quotes as text, since only then are the rows even (--no-quotes; --quote '\"' undoes this)",
        ),
        (
            dialect.escape_inside().is_some() && options.escape.is_none(),
            "read \\\" as a quote (--escape '\\'; --escape '\"' undoes this)",
        ),
        (
            dialect.is_spaced && !options.trim,
            "read a quote after spaces as the start of a quoted cell (--trim)",
        ),
    ];
    guesses.into_iter().filter(|guess| guess.0).map(|guess| guess.1.to_owned())
}

/// `line` is the number of the header's line.
pub(super) fn other_readings(best: &Reading<'_>, line: u64, options: &ReadOptions) -> Vec<String> {
    let mut hints = Vec::new();
    let has_all = best.top.matches > 0 && best.top.matches == options.expected_columns.len();
    if best.width() == 1 && options.delimiter.is_none() && !has_all {
        let mut others = DELIMITERS.iter().chain(RARE_DELIMITERS);
        hints.extend(others.find_map(|&other| other_delimiter(best, other, line)));
    }
    if options.quote.is_some() || options.no_quotes {
        return hints;
    }
    if has_single_quotes(best, options) {
        hints.push("kept the single quotes round cells as text; --quote \"'\" reads them as quotes".into());
    } else if swallows_rows(best, options) {
        hints.push(
            "a quoted cell holds lines that look like whole rows; --no-quotes reads them as rows".into(),
        );
    }
    hints
}

/// The flags that would split a table of one column evenly at this delimiter.
fn other_delimiter(best: &Reading<'_>, delimiter: u8, line: u64) -> Option<String> {
    let table = Sample { bytes: &best.sample.bytes[best.start()..], ..best.sample };
    if !table.has(&[delimiter]) {
        return None;
    }
    let as_it_stands = ReadOptions { skip: Some(0), ..ReadOptions::default() };
    let reading = Reading::new(table, Dialect { delimiter, ..best.dialect }, &as_it_stands);
    let widths: Vec<usize> = reading.table().skip(1).map(|row| row.width).collect();
    let width = *widths.first().filter(|&&width| width > 1)?;
    let is_even = widths.iter().filter(|&&other| other == width).count() * 10 >= widths.len() * 9;
    let skip = match reading.width() {
        header if header == width => String::new(),
        1 if DELIMITERS.contains(&delimiter) && delimiter != best.dialect.delimiter => {
            format!(" --skip {line}")
        }
        _ => return None,
    };
    let name = match char::from(delimiter) {
        '\t' => "tab".to_owned(),
        other if other.is_control() => format!("0x{delimiter:02X}"),
        other => format!("'{other}'"),
    };
    is_even.then(|| format!("read the file as one column; --delimiter {name}{skip} would give {width}"))
}

/// Whether single quotes explain more of the rows, or are the file's habit and do no harm.
fn has_single_quotes(best: &Reading<'_>, options: &ReadOptions) -> bool {
    let sample = best.sample;
    let delimiter = best.dialect.delimiter;
    if !sample.starts_cell(b"'", delimiter) {
        return false;
    }
    let options = ReadOptions { quote: Some(b'\''), ..options.clone() };
    let single = best_quoting(sample, quotings(sample, delimiter, &options), &options);
    let quoted_rows = single.table().filter(|row| row.quoted > 0).count();
    let is_habit = quoted_rows * 2 >= single.table().count()
        || single.table().next().is_some_and(|header| header.quoted > 1);
    quoted_rows > 0
        && (single.even_rows() > best.even_rows() || is_habit && single.even_rows() == best.even_rows())
}

/// Two stray quotes can make one cell of the rows between them.
fn swallows_rows(best: &Reading<'_>, options: &ReadOptions) -> bool {
    best.width() > 2
        && best.table().any(|row| row.breaks > 0)
        && Reading::new(best.sample, best.dialect.without_quotes(), options).fit(options) > best.fit(options)
}
