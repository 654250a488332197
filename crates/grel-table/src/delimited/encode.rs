//! Rows as CSV or TSV: LF after each, and quotes only where a cell needs them.

use std::fmt::Write;

use grel_value::internal::{Arena, JavaFloat, Val};

use super::chunk::{DelimitedChunk, Fields};
use super::is_line_end;
use super::words::WORD;
use crate::buffer::Buffer;
use crate::cell::{cell_text, counted};
use crate::options::checked_delimiter;
use crate::output::{Encode, Rows, Target, encode_header};
use crate::{Encoded, Encoder, Error, OutColumn, Sink, WriteOptions};

pub(crate) fn create(
    columns: &[String],
    options: &WriteOptions,
) -> Result<(Encoder, Box<dyn Target>), Error> {
    let delimiter = checked_delimiter(options.delimiter.unwrap_or(options.format.usual_delimiter()))?;
    let encoder =
        DelimitedEncoder { delimiter, escape_formulas: options.escape_formulas, trim: options.trim };
    let target = DelimitedTarget { header: Some(encode_header(&encoder, columns)?), trimmed: 0 };
    Ok((Encoder::new(encoder), Box::new(target)))
}

struct DelimitedTarget {
    /// Held back, so that a run that fails on its first rows prints nothing.
    header: Option<Encoded>,
    trimmed: usize,
}

impl Target for DelimitedTarget {
    fn write(&mut self, encoded: Encoded, sink: &mut Sink) -> Result<(), Error> {
        for encoded in self.header.take().into_iter().chain([encoded]) {
            self.trimmed += encoded.changed_cells;
            sink.put(&encoded.bytes)?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, sink: &mut Sink) -> Result<Vec<String>, Error> {
        self.write(Buffer::new().into(), sink)?;
        let cells = counted(self.trimmed, "cell");
        let note = format!("dropped white space from the ends of {cells}, as OpenRefine's export does");
        Ok((self.trimmed > 0).then_some(note).into_iter().collect())
    }
}

#[derive(Clone, Copy)]
struct DelimitedEncoder {
    delimiter: u8,
    escape_formulas: bool,
    trim: bool,
}

/// A stretch of every output row.
enum Step<'a> {
    /// Neighbouring columns of the input, which are copied whole.
    Copy {
        fields: Fields<'a>,
        first: usize,
        last: usize,
    },
    Cells(std::borrow::Cow<'a, [Val<'a>]>),
}

impl Encode for DelimitedEncoder {
    fn encode(&self, table: Rows<'_>) -> Result<Encoded, Error> {
        let steps = self.plan(table);
        let (mut out, mut trimmed) = (Buffer::new(), 0);
        for (position, &row) in table.rows.iter().enumerate().take_while(|_| !steps.is_empty()) {
            let start = out.len();
            for step in &steps {
                match step {
                    Step::Copy { fields, first, last } => self.copy(fields, row, *first, *last, &mut out),
                    Step::Cells(cells) => {
                        self.write_cell(cells[position], table.arena, &mut out, &mut trimmed)
                    }
                }
            }
            // An empty line would be no row at all.
            let is_empty = out.len() == start + 1;
            out.truncate(out.len() - 1);
            if is_empty {
                out.extend(b"\"\"");
            }
            out.push(b'\n');
        }
        Ok(Encoded { bytes: out, changed_cells: trimmed })
    }
}

impl DelimitedEncoder {
    fn plan(self, table: Rows<'_>) -> Vec<Step<'_>> {
        let source = table
            .source
            .and_then(|chunk| chunk.untouched_as::<DelimitedChunk>())
            .filter(|_| !self.escape_formulas);
        let mut steps = Vec::new();
        for &column in table.columns {
            match (column, source, steps.last_mut()) {
                (OutColumn::Source(index), Some(chunk), previous)
                    if chunk.is_as_written(index, table.rows, self.delimiter, self.trim) =>
                {
                    match previous {
                        Some(Step::Copy { last, .. }) if *last + 1 == index => *last = index,
                        _ => steps.push(Step::Copy { fields: chunk.fields(), first: index, last: index }),
                    }
                }
                _ => steps.push(Step::Cells(table.cells(column))),
            }
        }
        steps
    }

    /// Copies fields and a delimiter. Both sides have room past their ends, so whole words are moved.
    #[inline(always)]
    fn copy(self, fields: &Fields<'_>, row: u32, first: usize, last: usize, out: &mut Buffer<u8>) {
        let (span, missing) = fields.span(row, first, last);
        let length = span.end - span.start;
        let (from, to) = (&fields.bytes[span.start..span.end + WORD], out.spare(length + WORD));
        to[..WORD].copy_from_slice(&from[..WORD]);
        if length > WORD {
            to[WORD..2 * WORD].copy_from_slice(&from[WORD..2 * WORD]);
            if length > 2 * WORD {
                to.copy_from_slice(from);
            }
        }
        to[length] = self.delimiter;
        out.advance(length + 1);
        if missing > 0 {
            out.spare(missing).fill(self.delimiter);
            out.advance(missing);
        }
    }

    /// Writes a cell and a delimiter.
    #[inline(always)]
    fn write_cell(self, cell: Val<'_>, arena: &Arena, out: &mut Buffer<u8>, trimmed: &mut usize) {
        let mut digits = itoa::Buffer::new();
        let mut text = match cell {
            Val::Text(text) => text,
            Val::Null => return out.push(self.delimiter),
            Val::Int(number, _) => digits.format(number),
            Val::Float(number) if matches!(self.delimiter, b',' | b';' | b'\t' | b'|') => {
                let _ = write!(out, "{}", JavaFloat(number));
                return out.push(self.delimiter);
            }
            _ => cell_text(cell, arena),
        };
        if self.trim && text.bytes().next().min(text.bytes().next_back()).is_some_and(|byte| byte <= b' ') {
            text = text.trim_matches(|character| character <= ' ');
            *trimmed += 1;
        }
        if self.escape_formulas && is_formula(text) {
            text = arena.print(format_args!("'{text}"));
        }
        self.write_text(text.as_bytes(), out);
    }

    #[inline(always)]
    fn write_text(self, text: &[u8], out: &mut Buffer<u8>) {
        let length = text.len();
        let room = out.spare(length + 3);
        let is_special = |byte| (byte == self.delimiter) | (byte == b'"') | is_line_end(byte);
        if !copy_and_test(text, room, is_special) {
            room[length] = self.delimiter;
            return out.advance(length + 1);
        }
        room[0] = b'"';
        if !copy_and_test(text, &mut room[1..], |byte| byte == b'"') {
            room[length + 1..].copy_from_slice(&[b'"', self.delimiter]);
            return out.advance(length + 3);
        }
        let room = out.spare(2 * length + 3);
        let mut end = 1;
        for &byte in text {
            room[end..end + 2].copy_from_slice(&[byte, b'"']);
            end += 1 + usize::from(byte == b'"');
        }
        room[end..end + 2].copy_from_slice(&[b'"', self.delimiter]);
        out.advance(end + 2);
    }
}

/// Whether a spreadsheet would run the text. A plain negative number is no formula.
fn is_formula(text: &str) -> bool {
    let is_number = || text.parse::<f64>().is_ok() && text.ends_with(|last: char| last.is_ascii_digit());
    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number()
}

#[inline(always)]
pub(super) fn has_quote(text: &[u8]) -> bool {
    visit(text, |_, _| {}, |byte| byte == b'"')
}

#[inline(always)]
fn copy_and_test(text: &[u8], to: &mut [u8], test: impl Fn(u8) -> bool) -> bool {
    let to = &mut to[..text.len()];
    visit(
        text,
        #[inline(always)]
        |at, part| to[at..at + part.len()].copy_from_slice(part),
        test,
    )
}

/// Whether any byte passes a test. Most cells are short, and a call or a loop over their bytes would cost more
/// than the work, so the text is covered by overlapping parts of a fixed size, which `take` sees too.
#[inline(always)]
fn visit(text: &[u8], mut take: impl FnMut(usize, &[u8]), test: impl Fn(u8) -> bool) -> bool {
    let any = |vector: &[u8; 16]| vector.iter().fold(false, |found, &byte| found | test(byte));
    let length = text.len();
    if length > 16 {
        let mut found = false;
        let mut at = 0;
        while let (Some(part), true) = (text[at..].first_chunk(), at + 16 < length) {
            take(at, part);
            found |= any(part);
            at += 16;
        }
        let part = text.last_chunk().unwrap_or(&[0; 16]);
        take(length - 16, part);
        found | any(part)
    } else if length >= 4 {
        let step = length / 8 * 4;
        let mut vector = [0; 16];
        for (slot, at) in
            vector.as_chunks_mut::<4>().0.iter_mut().zip([0, step, length - 4 - step, length - 4])
        {
            slot.copy_from_slice(&text[at..at + 4]);
            take(at, slot);
        }
        any(&vector)
    } else if length > 0 {
        [0, length / 2, length - 1].into_iter().fold(false, |found, at| {
            take(at, &text[at..=at]);
            found | test(text[at])
        })
    } else {
        false
    }
}
