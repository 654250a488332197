//! Telling of the quoting that was guessed, and of readings at which the file only hints.

use grel_value::internal::{Advice, Remedy};

use super::candidates::{DELIMITERS, quotings};
use super::reading::Reading;
use super::sample::Sample;
use super::score::best_quoting;
use crate::delimited::Dialect;
use crate::settings::delimiter_text;
use crate::{Note, ReadOptions};

/// These stand in ordinary text too often to be tried unasked.
const RARE_DELIMITERS: &[u8] = b"\x1F\x01^~#!:$@*&=/ ";

pub(super) fn guessed_quoting(dialect: Dialect, options: &ReadOptions) -> Vec<Note> {
    let mut notes = Vec::new();
    let is_told = options.no_quotes || options.like_openrefine || options.quote.is_some();
    if !dialect.has_quotes() && !is_told {
        let note = Note::remark("quotes were read as text, since only then are the rows even");
        let undo = Advice::new("; ", Remedy::set("quote", '"'), " undoes this");
        notes.push(note.advise(Advice::option("no-quotes")).advise(undo));
    }
    if dialect.escape_inside().is_some() && options.escape.is_none() {
        let confirm = Advice::aside(Remedy::set("escape", '\\'));
        let undo = Advice::new("; ", Remedy::set("escape", '"'), " undoes this");
        notes.push(Note::remark("\\\" was read as a quote").advise(confirm).advise(undo));
    }
    if dialect.is_spaced && !options.trim {
        let note = Note::remark("a quote after spaces was read as the start of a quoted cell");
        notes.push(note.advise(Advice::option("trim")));
    }
    notes
}

/// `line` is the number of the header's line.
pub(super) fn other_readings(best: &Reading<'_>, line: u64, options: &ReadOptions) -> Vec<Note> {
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
        let advice = Advice::new("; ", Remedy::set("quote", '\''), " reads them as quotes");
        hints.push(Note::remark("the single quotes round cells were kept as text").advise(advice));
    } else if swallows_rows(best, options) {
        let advice = Advice::new("; ", Remedy::option("no-quotes"), " reads them as rows");
        hints.push(Note::remark("a quoted cell holds lines that look like whole rows").advise(advice));
    }
    hints
}

/// A note with the options that would split a table of one column evenly at this delimiter.
fn other_delimiter(best: &Reading<'_>, delimiter: u8, line: u64) -> Option<Note> {
    let table = Sample { bytes: &best.sample.bytes[best.start()..], ..best.sample };
    if !table.has(&[delimiter]) {
        return None;
    }
    let as_it_stands = ReadOptions { skip: Some(0), ..ReadOptions::default() };
    let reading = Reading::new(table, Dialect { delimiter, ..best.dialect }, &as_it_stands);
    let widths: Vec<usize> = reading.table().skip(1).map(|row| row.width).collect();
    let width = *widths.first().filter(|&&width| width > 1)?;
    let is_even = widths.iter().filter(|&&other| other == width).count() * 10 >= widths.len() * 9;
    if !is_even {
        return None;
    }
    let remedy = Remedy::set("delimiter", delimiter_text(delimiter));
    let mut advice = Advice::new("; ", remedy, format!(" would give {width}"));
    match reading.width() {
        header if header == width => {}
        1 if DELIMITERS.contains(&delimiter) && delimiter != best.dialect.delimiter => {
            advice = advice.and(Remedy::set("skip", line));
        }
        _ => return None,
    }
    Some(Note::remark("the file was read as one column").advise(advice))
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
