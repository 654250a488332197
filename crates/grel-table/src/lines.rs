//! Text with no delimiter: columns of fixed widths, some lines to a row, or the whole of it in one cell.

use std::io::Read;

use grel_value::internal::Val;

use crate::header::{add_header_line, column_names};
use crate::input::{Source, Text};
use crate::reader::Opened;
use crate::spool::Spool;
use crate::{Error, Format, Note, ReadOptions, counted};

pub(crate) fn open(
    format: Format,
    mut text: Text,
    source: &Source,
    options: &ReadOptions,
) -> Result<Opened, Error> {
    let mut table = Table {
        spool: Spool::new(options),
        header: Vec::new(),
        width: options.columns.unwrap_or(0),
        notes: Vec::new(),
    };
    match format {
        Format::Whole => table.whole(&mut text, options),
        _ if options.widths.is_empty() => table.lines(&mut text, options.lines_per_row.unwrap_or(1).max(1)),
        _ => table.fixed(&mut text, options),
    }?;
    let Table { spool, header, width, mut notes } = table;
    notes.splice(..0, text.take_notes());
    let columns = column_names(&header, width);
    let blocks = spool.finish((0..columns.len()).collect(), &source.progress)?;
    Ok(Opened { format, dialect: None, columns, notes, blocks })
}

struct Table {
    spool: Spool,
    header: Vec<String>,
    width: usize,
    notes: Vec<Note>,
}

impl Table {
    fn put(&mut self, column: usize, text: &str, line: u64) -> Result<(), Error> {
        self.width = self.width.max(column + 1);
        self.spool.put(0, column, Val::Text(text), line)
    }

    fn whole(&mut self, text: &mut Text, options: &ReadOptions) -> Result<(), Error> {
        let mut bytes = Vec::new();
        text.take(options.limits.cell.saturating_add(1) as u64)
            .read_to_end(&mut bytes)
            .map_err(Error::Read)?;
        options.limits.check_cell(bytes.len(), || text.line)?;
        self.put(0, text.checked(&bytes, text.line)?, text.line)?;
        self.spool.end_record()
    }

    /// An empty line is a cell too.
    fn lines(&mut self, text: &mut Text, per_row: usize) -> Result<(), Error> {
        let mut bytes = Vec::new();
        let mut column = 0;
        self.width = self.width.max(1);
        while !self.spool.is_full()
            && let Some((number, line)) = text.next_line(&mut bytes)?
        {
            self.put(column, line, number)?;
            column += 1;
            if column == per_row {
                column = 0;
                self.spool.end_record()?;
            }
        }
        self.spool.end_record()
    }

    fn fixed(&mut self, text: &mut Text, options: &ReadOptions) -> Result<(), Error> {
        let mut bytes = Vec::new();
        let widths = &options.widths;
        let mut first_long = None;
        // OpenRefine's dialog starts with no header line, so `Column 1` is enough of a sign here, unlike in CSV.
        let is_headless = options.no_header || options.expected_columns.iter().any(|name| name == "Column 1");
        let header_lines = if is_headless { 0 } else { options.header_lines.unwrap_or(1) };
        for _ in 0..header_lines {
            let Some((_, line)) = text.next_line(&mut bytes)? else { break };
            add_header_line(&mut self.header, cut(line, widths).map(str::to_owned).collect());
        }
        self.width = self.width.max(widths.len());
        while !self.spool.is_full()
            && let Some((number, line)) = text.next_line(&mut bytes)?
        {
            for (column, cell) in cut(line, widths).enumerate() {
                self.put(column, cell, number)?;
                if first_long.is_none() && column >= widths.len().max(self.header.len()) {
                    first_long = Some(number);
                }
            }
            self.spool.end_record()?;
        }
        if let Some(line) = first_long {
            let columns = counted(widths.len(), "width");
            self.notes.push(
                format!("line {line} is longer than the {columns}: added a column for the rest").into(),
            );
        }
        Ok(())
    }
}

/// A cell for each width, and one for what is left. As in Java, a character such as an emoji is two wide; but it is
/// never cut in half.
fn cut<'a>(mut line: &'a str, widths: &'a [usize]) -> impl Iterator<Item = &'a str> {
    let mut widths = widths.iter();
    let mut room = 0_isize;
    std::iter::from_fn(move || {
        let Some(&width) = widths.next() else {
            let rest = std::mem::take(&mut line);
            return if rest.is_empty() { None } else { Some(rest) };
        };
        room = room.saturating_add_unsigned(width);
        let mut length = 0;
        for character in line.chars() {
            if room <= 0 {
                break;
            }
            room -= character.len_utf16() as isize;
            length += character.len_utf8();
        }
        let (cell, rest) = line.split_at(length);
        line = rest;
        Some(cell)
    })
}
