//! Finding out how a file is written. Each whole reading of its start, which is a dialect and a header line, is
//! scored by how much of the text it explains.

mod candidates;
mod hints;
mod reading;

use std::cmp::Reverse;

use self::reading::{Reading, Sample};
use super::{Dialect, is_line_end};
use crate::input::{Text, count_lines, without_filler};
use crate::{Error, Format, Note, ReadOptions};

const SAMPLE_BYTES: usize = 256 << 10;
/// The longest run of `#` lines that is looked past.
const PREAMBLE_BYTES: usize = 16 << 20;

/// Leaves `text` at the table's first line, and says how to read on and whether that line is a header.
pub(super) fn detect(
    text: &mut Text,
    format: Format,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<(Dialect, bool), Error> {
    let declared = declared_delimiter(text.peek(16)?);
    text.skip_to_line((options.skip.unwrap_or(0) as u64).max(declared.is_some().into()).saturating_add(1))?;
    let (first_line, usual) = (text.line, format.usual_delimiter());
    let sample = sample(text)?;
    let dialects = candidates::dialects(sample, options.delimiter.or(declared), usual, options)?;
    let best_of = |dialects: Vec<Dialect>| {
        let readings = dialects.into_iter().map(|dialect| Reading::new(sample, dialect, options));
        readings.min_by_key(|reading| Reverse(reading.fit()))
    };
    let readings: Vec<Reading> = dialects.into_iter().filter_map(best_of).collect();
    let mut ranked: Vec<_> = readings.iter().map(|reading| (reading.merit(&readings), reading)).collect();
    // The sort is stable, so the usual delimiter wins where nothing speaks for another.
    ranked.sort_by_key(|&(merit, _)| Reverse(merit));
    let (merit, best) = ranked[0];

    let line = first_line + count_lines(&sample.bytes[..best.start()]);
    let delimiter = char::from(best.dialect.delimiter);
    if let Some((_, rival)) = ranked.get(1).filter(|(theirs, _)| best.width() > 1 && *theirs == merit) {
        return Err(Error::AmbiguousDelimiter {
            line,
            one: delimiter,
            other: rival.dialect.delimiter.into(),
        });
    }
    if options.delimiter.is_none() && best.dialect.delimiter != usual {
        notes.push(format!("split the cells at {delimiter:?} (--delimiter)").into());
    }
    notes.extend(hints::guessed_quoting(best.dialect, options).map(Note::from));
    notes.extend(best.top.note(&best.lines, line, options));
    notes.extend(hints::other_readings(sample, best, line, options).into_iter().map(Note::from));
    let (start, found) = (best.start(), (best.dialect, best.top.has_header));
    text.skip(start)?;
    Ok(found)
}

/// The start of the text, and as much more as a preamble takes up.
fn sample(text: &mut Text) -> Result<Sample<'_>, Error> {
    let mut wanted = SAMPLE_BYTES;
    loop {
        let lines = text.peek(wanted)?.split_inclusive(|&byte| is_line_end(byte));
        let preamble: usize =
            lines.take_while(|line| line[0] == b'#' || is_line_end(line[0])).map(<[u8]>::len).sum();
        if preamble < wanted / 2 || wanted > PREAMBLE_BYTES {
            let bytes = text.peek(wanted)?;
            let is_whole = bytes.len() < wanted;
            return Ok(Sample { bytes: if is_whole { without_filler(bytes) } else { bytes }, is_whole });
        }
        wanted *= 2;
    }
}

/// Excel's `sep=;` line, which Excel itself may have quoted or padded when it saved the file again.
fn declared_delimiter(start: &[u8]) -> Option<u8> {
    let line = start.split(|&byte| is_line_end(byte)).next()?;
    let line = line.strip_prefix(b"\"").and_then(|rest| rest.strip_suffix(b"\"")).unwrap_or(line);
    let (keyword, [delimiter, padding @ ..]) = line.split_at_checked(4)? else { return None };
    let is_declaration =
        keyword.eq_ignore_ascii_case(b"sep=") && padding.iter().all(|byte| byte == delimiter);
    (is_declaration && !delimiter.is_ascii_alphanumeric()).then_some(*delimiter)
}
