//! Telling of the quoting that was guessed, and of readings at which the file only hints.

use super::candidates::DELIMITERS;
use super::reading::{Reading, Sample};
use crate::ReadOptions;
use crate::delimited::Dialect;

/// These stand in ordinary text too often to be tried unasked.
const RARE_DELIMITERS: &[u8] = b"\x1F\x01^~#!:$ ";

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
pub(super) fn other_readings(
    sample: Sample<'_>,
    best: &Reading,
    line: u64,
    options: &ReadOptions,
) -> Vec<String> {
    let hints = [other_delimiter(sample, best, line, options), other_quotes(sample, best, options)];
    hints.into_iter().flatten().collect()
}

fn other_delimiter(sample: Sample<'_>, best: &Reading, line: u64, options: &ReadOptions) -> Option<String> {
    let has_all = best.top.matches > 0 && best.top.matches == options.expected_columns.len();
    if best.width() != 1 || options.delimiter.is_some() || has_all {
        return None;
    }
    let table = Sample { bytes: &sample.bytes[best.start()..], ..sample };
    let as_it_stands = ReadOptions { skip: Some(0), ..ReadOptions::default() };
    DELIMITERS.iter().chain(RARE_DELIMITERS).filter(|&&other| table.has(&[other])).find_map(|&delimiter| {
        let reading = Reading::new(table, Dialect { delimiter, ..best.dialect }, &as_it_stands);
        let widths: Vec<usize> = reading.table().map(|row| row.width).collect();
        let (header, rows) = widths.split_first()?;
        let width = *rows.first().filter(|&&width| width > 1)?;
        let is_even = rows.iter().filter(|&&other| other == width).count() * 10 >= rows.len() * 9;
        let flags = match char::from(delimiter) {
            '\t' => "--delimiter tab".to_owned(),
            other if other.is_control() => format!("--delimiter 0x{delimiter:02X}"),
            other => format!("--delimiter '{other}'"),
        };
        let flags = match *header {
            header if header == width => flags,
            1 if DELIMITERS.contains(&delimiter) && delimiter != best.dialect.delimiter => {
                format!("{flags} --skip {line}")
            }
            _ => return None,
        };
        is_even.then(|| format!("read the file as one column; {flags} would give {width}"))
    })
}

fn other_quotes(sample: Sample<'_>, best: &Reading, options: &ReadOptions) -> Option<String> {
    if options.quote.is_some() || options.no_quotes {
        return None;
    }
    let with_quote = |quote| Reading::new(sample, Dialect { quote, ..best.dialect }, options);
    let quoted_rows = |reading: &Reading| reading.table().filter(|row| row.quoted > 0).count();
    let has_single_quotes =
        [best.dialect.delimiter, b'\n', b'\r'].iter().any(|&before| sample.has(&[before, b'\'']));
    if has_single_quotes || sample.bytes.starts_with(b"'") {
        let single = with_quote(b'\'');
        let is_habit = quoted_rows(&single) * 2 >= single.table().count()
            || single.table().take(1).any(|header| header.quoted > 1);
        let is_better =
            single.explained() > best.explained() || is_habit && single.explained() == best.explained();
        if is_better && quoted_rows(&single) > 0 {
            return Some(
                "kept the single quotes round cells as text; --quote \"'\" reads them as quotes".into(),
            );
        }
    }
    // Two stray quotes can make one cell of the rows between them.
    (best.width() > 2 && best.has_long_rows && with_quote(Dialect::NO_QUOTE).fit() > best.fit())
        .then(|| "a quoted cell holds lines that look like whole rows; --no-quotes reads them as rows".into())
}
