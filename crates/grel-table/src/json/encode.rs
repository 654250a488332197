//! Rows as JSON objects, one a line, each with every key.

use std::borrow::Cow;
use std::fmt::{self, Write};

use grel_value::internal::{Arena, Val, write_json_text};

use crate::buffer::Buffer;
use crate::output::{Encode, Rows, Target};
use crate::{Encoded, Encoder, Error, Format, Note, OutColumn, Sink, cell_text};

/// Every row repeats every key, so a block of short rows with a huge key would be huge too. A key longer than
/// this is encoded as a mark that JSON never holds, and put in as the rows are written.
const LONGEST_KEY: usize = 256;
const KEY_MARK: char = '\0';

pub(crate) fn create(columns: &[String], format: Format) -> (Encoder, Box<dyn Target>) {
    let mut keys = Vec::new();
    let mut long_keys = Vec::new();
    for (position, name) in columns.iter().enumerate() {
        let mut key = String::from(if position == 0 { "" } else { "," });
        let _ = write_json_text(&mut key, name);
        key.push(':');
        if key.len() > LONGEST_KEY {
            long_keys.push(key);
            keys.push(KEY_MARK.into());
        } else {
            keys.push(key);
        }
    }
    let is_array = format == Format::Json;
    (
        Encoder::new(JsonEncoder { keys, is_array }),
        Box::new(JsonTarget { long_keys, is_array, has_rows: false }),
    )
}

struct JsonEncoder {
    /// What stands before each column's value.
    keys: Vec<String>,
    is_array: bool,
}

enum Column<'a> {
    Json(Vec<&'a str>),
    Cells(Cow<'a, [Val<'a>]>),
}

impl Encode for JsonEncoder {
    fn encode(&self, table: Rows<'_>) -> Result<Encoded, Error> {
        let json = |column| {
            let OutColumn::Source(index) = column else { return None };
            table.source?.untouched()?.read_json(index, table.rows, table.arena)
        };
        let read = |&column| match json(column) {
            Some(values) => Column::Json(values),
            None => Column::Cells(table.cells(column)),
        };
        let columns: Vec<Column> = table.columns.iter().map(read).collect();
        let before = if self.is_array { ",\n{" } else { "{" };
        let after = if self.is_array { "}" } else { "}\n" };
        let mut out = Buffer::new();
        for row in 0..table.rows.len() {
            out.extend(before.as_bytes());
            for (key, column) in self.keys.iter().zip(&columns) {
                out.extend_short(key.as_bytes());
                match column {
                    Column::Json(values) => out.extend_short(values[row].as_bytes()),
                    Column::Cells(cells) => _ = write_cell(&mut out, cells[row], table.arena),
                }
            }
            out.extend(after.as_bytes());
        }
        Ok(out.into())
    }
}

/// What JSON has no value for is a string, as CSV would have it.
pub(crate) fn write_cell(out: &mut impl Write, cell: Val<'_>, arena: &Arena) -> fmt::Result {
    // With no early exit, the compiler tests many bytes at once.
    let needs_escapes =
        |text: &str| text.bytes().fold(false, |found, byte| found | matches!(byte, b'"' | b'\\' | ..b' '));
    match cell {
        Val::Text(text) if !needs_escapes(text) => {
            out.write_str("\"")?;
            out.write_str(text)?;
            out.write_str("\"")
        }
        Val::Null => out.write_str("null"),
        Val::Bool(_) | Val::Int(..) => write!(out, "{cell}"),
        Val::Float(number) if number.is_finite() => write!(out, "{cell}"),
        _ => write_json_text(out, cell_text(cell, arena)),
    }
}

struct JsonTarget {
    long_keys: Vec<String>,
    is_array: bool,
    has_rows: bool,
}

impl Target for JsonTarget {
    fn write(&mut self, mut encoded: Encoded, sink: &mut Sink) -> Result<(), Error> {
        if self.is_array
            && !self.has_rows
            && let Some(comma) = encoded.bytes.first_mut()
        {
            *comma = b'[';
            self.has_rows = true;
        }
        let mut start = 0;
        let marks = memchr::memchr_iter(KEY_MARK as u8, &encoded.bytes);
        for (key, mark) in self.long_keys.iter().cycle().zip(marks) {
            sink.put(&encoded.bytes[start..mark])?;
            sink.put(key.as_bytes())?;
            start = mark + 1;
        }
        sink.put(&encoded.bytes[start..])
    }

    fn finish(self: Box<Self>, sink: &mut Sink) -> Result<Vec<Note>, Error> {
        if self.is_array {
            sink.put(if self.has_rows { b"\n]\n" } else { b"[]\n" })?;
        }
        Ok(Vec::new())
    }
}
