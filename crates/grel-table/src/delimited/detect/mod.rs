//! Finding out how a file is written. Each whole reading of its start, which is a dialect and a header line, is
//! scored by how much of the text it explains.

mod candidates;
mod hints;
mod reading;
mod row;
mod sample;
mod score;

use std::cmp::Reverse;

use grel_value::internal::Advice;

use self::reading::Reading;
use self::sample::Sample;
use self::score::best_quoting;
use super::{Dialect, is_line_end};
use crate::input::{Text, count_lines};
use crate::{Error, Format, Note, ReadOptions};

/// Leaves `text` at the table's first line, and says how to read on and whether that line is a header.
pub(super) fn detect(
    text: &mut Text,
    format: Format,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<(Dialect, bool), Error> {
    let declared = declared_delimiter(text.peek(16)?);
    text.skip_to_line((options.skip.unwrap_or(0) as u64).max(declared.is_some().into()).saturating_add(1))?;
    let first_line = text.line;
    let usual = format.usual_delimiter();
    let sample = Sample::of(text)?;
    let line_of = |reading: &Reading<'_>| first_line + count_lines(&sample.bytes[..reading.start()]);

    let head = sample.head();
    let delimiters = candidates::delimiters(head, options.delimiter.or(declared), usual, options)?;
    let reading = |delimiter| best_quoting(head, candidates::quotings(head, delimiter, options), options);
    let readings: Vec<Reading<'_>> = delimiters.into_iter().map(reading).collect();
    let mut ranked: Vec<_> = readings.iter().map(|reading| (reading.score(&readings), reading)).collect();
    // The sort is stable, so the usual delimiter wins where nothing speaks for another.
    ranked.sort_by_key(|&(score, _)| Reverse(score));
    let (score, best) = ranked[0];
    let delimiter = char::from(best.dialect.delimiter);
    if let Some(&(rival_score, rival)) = ranked.get(1)
        && best.width() > 1
        && rival_score == score
    {
        let other = rival.dialect.delimiter.into();
        return Err(Error::AmbiguousDelimiter { line: line_of(best), one: delimiter, other });
    }

    // One row far down may be all that tells two ways of quoting apart.
    let quotings = candidates::quotings(sample, best.dialect.delimiter, options);
    let is_open = quotings.len() > 1 && head.bytes.len() < sample.bytes.len();
    let longer = if is_open { Some(best_quoting(sample, quotings, options)) } else { None };
    let best = longer.as_ref().unwrap_or(best);

    let line = line_of(best);
    if options.delimiter.is_none() && best.dialect.delimiter != usual {
        let note = Note::remark(format!("the cells were split at {delimiter:?}"));
        notes.push(note.advise(Advice::option("delimiter")));
    }
    notes.extend(hints::guessed_quoting(best.dialect, options));
    notes.extend(best.top.note(&best.lines, line, options));
    notes.extend(hints::other_readings(best, line, options));
    let start = best.start();
    let found = (best.dialect, best.top.has_header);
    text.skip(start)?;
    Ok(found)
}

/// Excel's `sep=;` line, which Excel itself may have quoted or padded when it saved the file again.
fn declared_delimiter(start: &[u8]) -> Option<u8> {
    let line = start.split(|&byte| is_line_end(byte)).next()?;
    let line = line.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(line);
    let (keyword, [delimiter, padding @ ..]) = line.split_at_checked(4)? else { return None };
    let is_declaration =
        keyword.eq_ignore_ascii_case(b"sep=") && padding.iter().all(|byte| byte == delimiter);
    if is_declaration && !delimiter.is_ascii_alphanumeric() { Some(*delimiter) } else { None }
}
