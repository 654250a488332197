//! JSON in which each row is an array: the rows stand in one array, or follow each other as in JSON Lines.

use std::io::{BufRead, BufReader};

use grel_value::internal::{Advice, Arena, Quoted, Val};
use serde::de::IgnoredAny;

use super::json_tokens::{Tokens, is_scalar, malformed};
use crate::header::{Line, SAMPLE_LINES, Top, add_header_line, column_names};
use crate::input::{Source, Text};
use crate::reader::Opened;
use crate::spool::Spool;
use crate::{Error, Format, Note, ReadOptions, TableLimits, json};

/// How much is looked at to tell such JSON from other text.
const SAMPLE: usize = 64 << 10;

/// How the rows are held together.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arrays {
    InArray,
    OnLines,
}

impl Arrays {
    /// How the text holds its rows. `None` for other text, such as lists of objects, or a table whose first
    /// cell is `[[a link]]`.
    pub(crate) fn of(text: &mut Text, is_named_json: bool) -> Result<Option<Arrays>, Error> {
        if !text.peek(1024)?.trim_ascii_start().starts_with(b"[") {
            return Ok(None);
        }
        let start = text.peek(SAMPLE)?.trim_ascii_start();
        let is_between = |byte: &u8| b"[],".contains(byte) || byte.is_ascii_whitespace();
        let Some(first_value) = start.iter().position(|byte| !is_between(byte)) else { return Ok(None) };
        let words: [&[u8]; 4] = [b"null", b"true", b"false", b"NaN"];
        let is_cell = matches!(start[first_value], b'"' | b'-' | b'0'..=b'9')
            || words.iter().any(|word| start[first_value..].starts_with(word));
        if !is_cell {
            return Ok(None);
        }
        let is_nested = start[1..].trim_ascii_start().starts_with(b"[");
        let mut documents = serde_json::Deserializer::from_slice(start).into_iter::<IgnoredAny>();
        let first = documents.next();
        let is_whole = matches!(first, Some(Ok(_)));
        let is_faulty = matches!(&first, Some(Err(error)) if !error.is_eof());
        if is_faulty && !is_named_json && memchr::memmem::find(start, b"NaN").is_none() {
            return Ok(None);
        }
        Ok(match start[documents.byte_offset()..].trim_ascii_start() {
            [b'[', ..] if is_whole && !is_nested => Some(Arrays::OnLines),
            [_, ..] if is_whole => None,
            _ if is_nested => Some(Arrays::InArray),
            _ => None,
        })
    }
}

/// Each cell as JSON, and the line on which the row begins.
struct Row {
    cells: Vec<String>,
    line: u64,
}

/// The first row is the header if it holds only texts.
pub(crate) fn open(
    arrays: Arrays,
    mut text: Text,
    source: &Source,
    options: &ReadOptions,
) -> Result<Opened, Error> {
    let tokens = Tokens::new(BufReader::with_capacity(64 << 10, &mut text), options.limits);
    let mut rows = Rows { tokens, arrays, limits: options.limits, has_begun: false, has_ended: false };
    let opened = read(&mut rows, source, options);
    let mut opened = opened.map_err(|error| text.explain(error))?;
    opened.notes.extend(text.take_notes());
    Ok(opened)
}

fn read(rows: &mut Rows<impl BufRead>, source: &Source, options: &ReadOptions) -> Result<Opened, Error> {
    let format = if rows.arrays == Arrays::InArray { Format::Json } else { Format::JsonLines };
    let skip = options.skip.unwrap_or(0);
    let mut rows = std::iter::from_fn(|| rows.next_row().transpose());
    for row in rows.by_ref().take(skip) {
        row?;
    }
    let sample: Vec<Row> = rows.by_ref().take(SAMPLE_LINES).collect::<Result<_, _>>()?;
    let lines: Vec<Line> = sample.iter().map(Row::texts).collect();
    let top = Top::find(&lines, options);
    let number = (skip + top.line) as u64 + 1;
    let is_text = |cell: &String| cell.starts_with('"') || cell == "null";
    let has_other_values = sample.get(top.line).is_some_and(|row| !row.cells.iter().all(is_text));

    let mut notes = Vec::new();
    let mut start = top.line;
    let mut header_lines = if top.has_header { options.header_lines.unwrap_or(1) } else { 0 };
    if top.has_header && has_other_values && top.matches == 0 && options.header_lines.is_none() {
        let note = Note::remark(format!("row {number} was taken as data, since it holds more than texts"));
        notes.push(note.advise(Advice::option("header-lines")));
        start = 0;
        header_lines = 0;
    } else if options.header_lines.is_none() || top.line > 0 {
        notes.extend(top.note(&lines, number, options));
    }

    let mut rows = sample.into_iter().skip(start).map(Ok).chain(rows);
    let mut header = Line::new();
    for row in rows.by_ref().take(header_lines) {
        add_header_line(&mut header, row?.texts());
    }
    let mut spool = Spool::new(options);
    let mut width = options.columns.unwrap_or(0);
    let mut arena = Arena::unlimited();
    for row in rows.take(options.limit.unwrap_or(usize::MAX)) {
        let row = row?;
        for (column, cell) in row.cells.iter().enumerate() {
            spool.put(0, column, json::cell(cell, &arena), row.line)?;
        }
        spool.end_record()?;
        width = width.max(row.cells.len());
        arena.reset();
    }
    let columns = column_names(&header, width);
    let blocks = spool.finish((0..columns.len()).collect(), &source.progress)?;
    Ok(Opened { format, dialect: None, columns, notes, blocks })
}

impl Row {
    fn texts(&self) -> Line {
        let arena = Arena::unlimited();
        let text = |cell: &String| match json::cell(cell, &arena) {
            Val::Null => String::new(),
            value => value.as_text().unwrap_or(cell).to_owned(),
        };
        self.cells.iter().map(text).collect()
    }
}

struct Rows<R> {
    tokens: Tokens<R>,
    arrays: Arrays,
    limits: TableLimits,
    has_begun: bool,
    has_ended: bool,
}

impl<R: BufRead> Rows<R> {
    fn next_row(&mut self) -> Result<Option<Row>, Error> {
        if self.has_ended {
            return Ok(None);
        }
        let Some(first) = self.start_of_row()? else {
            self.has_ended = true;
            return Ok(None);
        };
        let line = self.tokens.line;
        if matches!(first, b']' | b',') {
            return Err(self.tokens.out_of_place());
        }
        if first != b'[' {
            return Err(malformed(line, "each row must be an array, as the first is".into()));
        }
        let mut cells = Vec::new();
        let mut size = 0;
        let mut first = self.next_token()?;
        while first != b']' || !cells.is_empty() {
            let cell = self.cell(first)?;
            size += cell.len();
            cells.push(cell);
            self.limits.check_row(size, || line)?;
            self.limits.check_columns(cells.len(), || line)?;
            match self.next_token()? {
                b',' => first = self.next_token()?,
                b']' => break,
                _ => return Err(self.tokens.out_of_place()),
            }
        }
        Ok(Some(Row { cells, line }))
    }

    /// The first token of the next row, if there is one.
    fn start_of_row(&mut self) -> Result<Option<u8>, Error> {
        if self.arrays == Arrays::OnLines {
            return self.tokens.next();
        }
        let has_begun = std::mem::replace(&mut self.has_begun, true);
        match self.next_token()? {
            b'[' if !has_begun => self.next_token().map(Some),
            b',' => self.next_token().map(Some),
            b']' if self.tokens.next()?.is_none() => Ok(None),
            _ => Err(self.tokens.out_of_place()),
        }
    }

    /// The value that starts with the present token.
    fn cell(&mut self, first: u8) -> Result<String, Error> {
        match first {
            b'[' | b'{' => return self.nested_cell(),
            b'"' => drop(self.tokens.string()?),
            _ if is_scalar(self.tokens.text()?) => {}
            _ => return Err(self.tokens.out_of_place()),
        }
        Ok(self.tokens.text()?.to_owned())
    }

    fn nested_cell(&mut self) -> Result<String, Error> {
        let line = self.tokens.line;
        let mut cell = self.tokens.text()?.to_owned();
        let mut depth = 1_usize;
        while depth > 0 {
            match self.next_token()? {
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth -= 1,
                _ => {}
            }
            // The space keeps `1 2` from passing as `12`.
            cell.push(' ');
            match self.tokens.text()? {
                word @ ("NaN" | "Infinity" | "-Infinity") => cell.extend(["\"", word, "\""]),
                token => cell.push_str(token),
            }
            self.limits.check_cell(cell.len(), || line)?;
        }
        match serde_json::from_str::<IgnoredAny>(&cell) {
            Ok(_) => Ok(cell),
            Err(_) => Err(malformed(line, format!("{} is no value", Quoted(&cell)))),
        }
    }

    fn next_token(&mut self) -> Result<u8, Error> {
        self.tokens.next()?.ok_or_else(|| malformed(self.tokens.line, "it ends too soon".into()))
    }
}
