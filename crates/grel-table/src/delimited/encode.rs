//! Rows as CSV or TSV: LF after each, and quotes only where a cell needs them.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use grel_value::internal::{Advice, Arena, JavaFloat, Remedy, Val};

use super::Dialect;
use super::chunk::{DelimitedChunk, is_padded};
use super::index::Fields;
use super::unusual::write_unusually;
use super::vectors::{self, Pass, Vectors, WORD};
use crate::buffer::Buffer;
use crate::cell::{cell_text, counted};
use crate::options::checked_delimiter;
use crate::output::{Encode, Rows, Target, encode_header};
use crate::{Chunk, Encoded, Encoder, Error, Note, OutColumn, Sink, WriteOptions};

pub(crate) fn create(
    columns: &[String],
    options: &WriteOptions,
) -> Result<(Encoder, Box<dyn Target>), Error> {
    let delimiter = checked_delimiter(options.delimiter.unwrap_or(options.format.usual_delimiter()))?;
    let is_openrefine_tsv = options.like_openrefine && delimiter == b'\t';
    let default_quoting = if is_openrefine_tsv { Some(Dialect::openrefine_tsv()) } else { None };
    let unusual = options.quoting.or(default_quoting).filter(|dialect| !dialect.quotes_as_usual());
    let encoder =
        DelimitedEncoder { delimiter, unusual, escape_formulas: options.escape_formulas, trim: options.trim };
    let target = DelimitedTarget { header: Some(encode_header(&encoder, columns)?), trimmed: 0 };
    Ok((Encoder::new(encoder), Box::new(target)))
}

struct DelimitedTarget {
    /// The header is held back, so that a run that fails on its first rows prints nothing.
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

    fn finish(mut self: Box<Self>, sink: &mut Sink) -> Result<Vec<Note>, Error> {
        self.write(Buffer::new().into(), sink)?;
        let cells = counted(self.trimmed, "cell");
        let text = format!("white space was dropped from the ends of {cells}, as in OpenRefine's export");
        let note = Note::remark(text).advise(Advice::new("; ", Remedy::option("keep-spaces"), " keeps it"));
        Ok((self.trimmed > 0).then_some(note).into_iter().collect())
    }
}

#[derive(Clone, Copy)]
struct DelimitedEncoder {
    delimiter: u8,
    /// The quoting, unless it is the usual kind.
    unusual: Option<Dialect>,
    escape_formulas: bool,
    trim: bool,
}

/// A stretch of every output row.
enum Step<'a> {
    /// Neighbouring columns of the input, which are copied whole.
    Copy {
        bytes: &'a [u8],
        fields: Fields<'a>,
        columns: Range<usize>,
    },
    Cells(Cow<'a, [Val<'a>]>),
}

impl Encode for DelimitedEncoder {
    fn encode(&self, table: Rows<'_>) -> Result<Encoded, Error> {
        let rows = if table.columns.is_empty() { &[] } else { table.rows };
        vectors::run(WriteRows { encoder: *self, steps: &self.plan(table), rows, arena: table.arena })
    }
}

struct WriteRows<'a> {
    encoder: DelimitedEncoder,
    steps: &'a [Step<'a>],
    rows: &'a [u32],
    arena: &'a Arena,
}

impl Pass for WriteRows<'_> {
    type Output = Result<Encoded, Error>;

    #[inline(always)]
    fn run(self, vectors: impl Vectors) -> Self::Output {
        let WriteRows { encoder, steps, rows, arena } = self;
        let mut out = Buffer::new();
        let mut changed_cells = 0;
        let mut number = String::new();
        for (position, &row) in rows.iter().enumerate() {
            let start = out.len();
            for step in steps {
                let mut text = match step {
                    Step::Copy { bytes, fields, columns } => {
                        encoder.copy(bytes, fields.span(row, columns.clone()), &mut out);
                        continue;
                    }
                    Step::Cells(cells) => match cells[position] {
                        Val::Text(text) => text,
                        Val::Null => "",
                        _ => print(&cells[position], &mut number, arena),
                    },
                };
                if encoder.trim && is_padded(text.as_bytes()) {
                    text = text.trim_matches(|character| character <= ' ');
                    changed_cells += 1;
                }
                if encoder.escape_formulas {
                    text = escape_formula(text, arena);
                }
                match encoder.unusual {
                    None => encoder.write_text(text.as_bytes(), &mut out, vectors),
                    Some(dialect) => write_unusually(text, dialect, &mut out)?,
                }
            }
            out.truncate(out.len() - 1);
            // An empty line would be no row at all.
            if out.len() == start && encoder.unusual.is_none_or(Dialect::has_quotes) {
                out.extend(&[encoder.unusual.map_or(b'"', |dialect| dialect.quote); 2]);
            }
            out.push(b'\n');
        }
        Ok(Encoded { bytes: out, changed_cells })
    }
}

impl DelimitedEncoder {
    fn plan(self, table: Rows<'_>) -> Vec<Step<'_>> {
        let may_copy = !self.escape_formulas && self.unusual.is_none();
        let source =
            if may_copy { table.source.and_then(Chunk::untouched_as::<DelimitedChunk>) } else { None };
        let mut steps = Vec::new();
        for &column in table.columns {
            match (column, source) {
                (OutColumn::Source(index), Some(chunk))
                    if chunk.is_as_written(index, table.rows, self.delimiter, self.trim) =>
                {
                    let (bytes, fields) = chunk.fields();
                    match steps.last_mut() {
                        Some(Step::Copy { columns, .. }) if columns.end == index => columns.end += 1,
                        _ => steps.push(Step::Copy { bytes, fields, columns: index..index + 1 }),
                    }
                }
                _ => steps.push(Step::Cells(table.cells(column))),
            }
        }
        steps
    }

    /// Copies fields and a delimiter. Both sides have room past their ends, so whole words are moved.
    #[inline(always)]
    fn copy(self, bytes: &[u8], (span, missing): (Range<usize>, usize), out: &mut Buffer<u8>) {
        let length = span.end - span.start;
        let from = &bytes[span.start..][..length + WORD];
        let to = out.spare(length + WORD);
        to[..WORD].copy_from_slice(&from[..WORD]);
        if length > WORD {
            to[WORD..2 * WORD].copy_from_slice(&from[WORD..2 * WORD]);
            if length > 2 * WORD {
                to[..length].copy_from_slice(&from[..length]);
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
    fn write_text(self, text: &[u8], out: &mut Buffer<u8>, vectors: impl Vectors) {
        let mut length = text.len();
        if !vectors.has_special(text, self.delimiter) {
            let room = out.spare(length + WORD);
            vectors.copy(text, room);
            room[length] = self.delimiter;
            return out.advance(length + 1);
        }
        let room = out.spare(2 * length + 1 + WORD);
        room[0] = b'"';
        if vectors.has_quote(text) {
            length = copy_doubled(text, &mut room[1..]);
        } else {
            vectors.copy(text, &mut room[1..]);
        }
        room[length + 1..][..2].copy_from_slice(&[b'"', self.delimiter]);
        out.advance(length + 3);
    }
}

fn copy_doubled(text: &[u8], to: &mut [u8]) -> usize {
    let mut length = 0;
    for &byte in text {
        to[length..length + 2].copy_from_slice(&[byte, b'"']);
        length += 1 + usize::from(byte == b'"');
    }
    length
}

/// Prints a cell that is not text. Numbers go through `scratch`, so that the arena does not fill up with them.
fn print<'a>(cell: &Val<'a>, scratch: &'a mut String, arena: &'a Arena) -> &'a str {
    scratch.clear();
    match *cell {
        Val::Int(number, _) => scratch.push_str(itoa::Buffer::new().format(number)),
        Val::Float(number) => _ = write!(scratch, "{}", JavaFloat(number)),
        _ => return cell_text(*cell, arena),
    }
    scratch
}

/// Puts `'` before text that a spreadsheet would run. A number with a sign is no formula.
fn escape_formula<'a>(text: &'a str, arena: &'a Arena) -> &'a str {
    let is_number = || text.parse::<f64>().is_ok() && text.ends_with(|last: char| last.is_ascii_digit());
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number();
    if is_formula { arena.print(format_args!("'{text}")) } else { text }
}
