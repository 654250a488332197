//! A table for people to read: aligned columns, with nothing in them that a terminal would obey.

use std::fmt::Write;

use grel_value::internal::drives_terminal;
use unicode_width::UnicodeWidthStr;

use super::{Encode, Rows, Target, encode_header};
use crate::buffer::Buffer;
use crate::{Encoded, Encoder, Error, Note, Sink, cell_text};

/// The rows that decide the widths, after which the table streams. A wider cell is never cut: it pushes the
/// rest of its row along.
const SAMPLE_ROWS: usize = 1000;
const SAMPLE_BYTES: usize = 16 << 20;
const WIDEST: usize = 80;

pub(super) fn create(columns: &[String]) -> Result<(Encoder, Box<dyn Target>), Error> {
    let header = encode_header(&Escaped, columns)?;
    let waiting = String::from_utf8_lossy(&header.bytes).into_owned();
    Ok((Encoder::new(Escaped), Box::new(Aligned { waiting, columns: None })))
}

/// Escapes the cells, which leaves the tab and the line feed free to part them.
struct Escaped;

impl Encode for Escaped {
    fn encode(&self, table: Rows<'_>) -> Result<Encoded, Error> {
        let columns = table.all_cells();
        let mut out = Buffer::new();
        for row in 0..table.rows.len() {
            for (position, cells) in columns.iter().enumerate() {
                for character in cell_text(cells[row], table.arena).chars() {
                    let _ = match character {
                        '\t' | '\n' | '\r' => write!(out, "{}", character.escape_default()),
                        _ if drives_terminal(character) => write!(out, "{}", character.escape_unicode()),
                        _ => out.write_char(character),
                    };
                }
                out.push(if position + 1 < columns.len() { b'\t' } else { b'\n' });
            }
        }
        Ok(out.into())
    }
}

struct Aligned {
    /// Escaped rows, with the header first until the widths are known.
    waiting: String,
    columns: Option<Vec<Column>>,
}

#[derive(Clone, Copy)]
struct Column {
    width: usize,
    is_numeric: bool,
}

impl Target for Aligned {
    fn write(&mut self, encoded: Encoded, sink: &mut Sink) -> Result<(), Error> {
        self.waiting.push_str(&String::from_utf8_lossy(&encoded.bytes));
        let has_sample =
            || self.waiting.len() > SAMPLE_BYTES || self.waiting.lines().nth(SAMPLE_ROWS).is_some();
        if self.columns.is_some() || has_sample() {
            self.flush(sink)?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, sink: &mut Sink) -> Result<Vec<Note>, Error> {
        self.flush(sink).map(|()| Vec::new())
    }
}

impl Aligned {
    fn flush(&mut self, sink: &mut Sink) -> Result<(), Error> {
        let mut needs_rule = self.columns.is_none();
        let columns = self.columns.get_or_insert_with(|| measure(&self.waiting));
        let mut out = String::new();
        for line in self.waiting.lines() {
            align(line, columns, &mut out);
            if std::mem::take(&mut needs_rule) {
                let dashes: Vec<String> = columns.iter().map(|column| "-".repeat(column.width)).collect();
                align(&dashes.join("\t"), columns, &mut out);
            }
            sink.put(out.as_bytes())?;
            out.clear();
        }
        self.waiting.clear();
        Ok(())
    }
}

fn measure(text: &str) -> Vec<Column> {
    let mut lines = text.lines().map(|line| line.split('\t'));
    let header = lines.next().into_iter().flatten();
    let mut columns: Vec<Column> =
        header.map(|name| Column { width: name.width(), is_numeric: true }).collect();
    let mut has_cells = vec![false; columns.len()];
    for cells in lines.take(SAMPLE_ROWS) {
        for ((column, has_cells), cell) in columns.iter_mut().zip(&mut has_cells).zip(cells) {
            if !cell.is_empty() {
                *has_cells = true;
                column.width = column.width.max(cell.width());
                column.is_numeric = column.is_numeric && cell.parse::<f64>().is_ok();
            }
        }
    }
    for (column, has_cells) in columns.iter_mut().zip(has_cells) {
        column.width = column.width.min(WIDEST);
        column.is_numeric &= has_cells;
    }
    columns
}

fn align(line: &str, columns: &[Column], out: &mut String) {
    // Spaces are owed until a cell follows them, so that no line ends in padding.
    let mut owed = 0;
    for (cell, column) in line.split('\t').zip(columns) {
        let padding = column.width.saturating_sub(cell.width());
        let before = if column.is_numeric { padding } else { 0 };
        let after = padding - before;
        owed += before;
        if !cell.is_empty() {
            out.extend(std::iter::repeat_n(' ', std::mem::take(&mut owed)));
            out.push_str(cell);
        }
        owed += after + 2;
    }
    out.push('\n');
}
