//! Finding the delimiter and the header in the first lines of a file.

use super::plain::{RowEnd, cells};
use super::{Dialect, is_line_end};
use crate::header::{Line, SAMPLE_LINES, Top};
use crate::input::{Text, count_lines};
use crate::options::checked_delimiter;
use crate::{Error, Format, Note, ReadOptions};

const CANDIDATES: [u8; 4] = *b",;\t|";
const SAMPLE_BYTES: usize = 256 << 10;

/// Leaves `text` at the table's first line, and says how to read on and whether that line is a header.
pub(super) fn detect(
    text: &mut Text,
    format: Format,
    options: &ReadOptions,
    notes: &mut Vec<Note>,
) -> Result<(Dialect, bool), Error> {
    let declared = declared_delimiter(text.peek(16)?);
    text.skip_to_line((options.skip.unwrap_or(0) as u64).max(declared.is_some().into()).saturating_add(1))?;
    let usual = format.usual_delimiter();
    let candidates = match options.delimiter.or(declared) {
        Some(delimiter) => vec![checked_delimiter(delimiter)?],
        None => [usual].into_iter().chain(CANDIDATES.into_iter().filter(|&other| other != usual)).collect(),
    };
    let first_line = text.line;
    let sample = text.peek(SAMPLE_BYTES)?;
    let quote = if options.no_quotes { Dialect::NO_QUOTE } else { b'"' };
    let mut readings: Vec<Reading> = candidates
        .into_iter()
        .map(|delimiter| Reading::new(sample, Dialect { delimiter, quote, line_end: None }, options))
        .collect();
    // The sort is stable, so the usual delimiter wins where no line has any.
    readings.sort_by_key(|reading| std::cmp::Reverse(reading.merit()));
    let best = &readings[0];
    let start = best.starts.get(best.top.line).copied().unwrap_or(0);
    let line = first_line + count_lines(&sample[..start]);
    let delimiter = char::from(best.dialect.delimiter);
    if let Some(rival) = readings.get(1).filter(|rival| best.width() > 1 && rival.merit() == best.merit()) {
        return Err(Error::AmbiguousDelimiter {
            line,
            one: delimiter,
            other: rival.dialect.delimiter.into(),
        });
    }
    if options.delimiter.is_none() && best.dialect.delimiter != usual {
        notes.push(format!("split the cells at {delimiter:?} (--delimiter)").into());
    }
    notes.extend(best.top.note(&best.lines, line, options));
    text.skip(start)?;
    Ok((best.dialect, best.top.has_header))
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

/// The sample as one delimiter splits it.
struct Reading {
    dialect: Dialect,
    lines: Vec<Line>,
    starts: Vec<usize>,
    top: Top,
}

impl Reading {
    fn new(sample: &[u8], mut dialect: Dialect, options: &ReadOptions) -> Reading {
        let (mut lines, mut starts) = (Vec::<Line>::new(), Vec::new());
        let mut start = 0;
        while start < sample.len() && lines.len() < SAMPLE_LINES {
            let (line, end) = match cells(sample, start, dialect) {
                _ if is_line_end(sample[start]) => (Vec::new(), start),
                (line, RowEnd::At(end)) => (line, end),
                (line, _) => (line, sample.len()),
            };
            // A row that the sample cuts short says nothing about the width.
            if end == SAMPLE_BYTES && lines.iter().any(|line| !line.is_empty()) {
                break;
            }
            let line_end =
                ["\r\n", "\r"].into_iter().find(|known| sample[end..].starts_with(known.as_bytes()));
            if lines.is_empty() {
                dialect.line_end = line_end;
            }
            if !line.is_empty() || lines.last().is_none_or(|last| !last.is_empty()) {
                lines.push(line);
                starts.push(start);
            }
            start = end + line_end.map_or(1, str::len);
        }
        Reading { dialect, top: Top::find(&lines, options), lines, starts }
    }

    fn width(&self) -> usize {
        self.lines.get(self.top.line).map_or(0, Vec::len)
    }

    /// The expected names count most; then even rows, quotes that fit, and many columns.
    fn merit(&self) -> (usize, Option<impl Ord + use<>>) {
        let shape = (self.width() > 1).then(|| {
            let quotes_fit = !self.lines[self.top.line].iter().any(|name| name.contains('"'));
            // Text seldom holds a tab.
            (self.top.fit / 10, quotes_fit, self.dialect.delimiter == b'\t', self.width())
        });
        (self.top.matches, shape)
    }
}
