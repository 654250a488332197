//! A project's current rows, with their types, errors, marks and reconciliations.

use std::ops::Range;
use std::sync::Arc;

use grel_value::internal::{Arena, Marks, Val};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::lines::{Lines, bad_line};
use super::pool::Pool;
use super::{Head, Project, ProjectSettings};
use crate::block::{Cells, most_rows};
use crate::header::misplaced_header;
use crate::input::{Progress, Source};
use crate::reader::{Blocks, Opened};
use crate::{Block, Error, Format, Lineage, Note, ReadOptions, json};

const BLOCK_SIZE: usize = 256 << 10;

pub(crate) fn open(mut project: Project, source: &Source, options: &ReadOptions) -> Result<Opened, Error> {
    let pool = match project.lines("pool.txt")? {
        Some(lines) => Pool::read(lines)?,
        None => Pool::default(),
    };
    let Head { settings, places, rows, lines } = project.head(|_, _| Ok(()))?;
    let table = Arc::new(Table { places, pool });
    let rows = 0..rows.min(options.limit.unwrap_or(usize::MAX));
    let mut notes = project.notes;
    // No error, since the flags may come from the import of the project that is the recipe.
    if let Some((text, advice)) = misplaced_header("a project", options) {
        notes.push(Note::remark(text).advise(advice));
    }
    let columns = settings.names.clone();
    let blocks = Stored { lines, rows, table, progress: source.progress.clone(), settings: settings.into() };
    Ok(Opened { format: Format::Project, dialect: None, columns, notes, blocks: Box::new(blocks) })
}

struct Table {
    /// Where each column is among a row's cells.
    places: Vec<usize>,
    pool: Pool,
}

struct Stored {
    lines: Lines,
    /// The rows that are still to come.
    rows: Range<usize>,
    table: Arc<Table>,
    progress: Progress,
    settings: Arc<ProjectSettings>,
}

impl Blocks for Stored {
    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        let mut lines = Vec::new();
        let mut size = 0;
        let first = self.lines.number + 1;
        let table = self.table.clone();
        while size < BLOCK_SIZE && lines.len() < most_rows(table.places.len()) && self.rows.next().is_some() {
            let line = self.lines.needed()?;
            size += line.len();
            lines.push(line);
        }
        self.progress.set_share(self.rows.start, self.rows.end);
        let count = lines.len();
        if count == 0 {
            return Ok(None);
        }
        let parse = move || {
            let rows = lines
                .iter()
                .zip(first..)
                .map(|(line, number)| Row::parse(line).map_err(|cause| bad_line("data.txt", number, cause)));
            let rows: Vec<Row> = rows.collect::<Result<_, _>>()?;
            let marks = rows.iter().map(|row| Marks { starred: row.starred, flagged: row.flagged }).collect();
            Ok(Rows { rows, marks, size, table })
        };
        Ok(Some(Block::new(count, parse)))
    }

    fn lineage(&self) -> Lineage {
        Lineage { project: self.settings.clone(), ..Lineage::default() }
    }

    fn is_reconciled(&self) -> bool {
        !self.table.pool.is_empty()
    }

    fn is_excerpt(&self) -> bool {
        true
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Row {
    starred: bool,
    flagged: bool,
    cells: Vec<Option<Cell>>,
}

#[derive(Deserialize)]
struct Cell {
    #[serde(rename = "v")]
    value: Option<Box<RawValue>>,
    #[serde(rename = "t")]
    kind: Option<Box<str>>,
    #[serde(rename = "r")]
    recon: Option<Box<str>>,
    #[serde(rename = "e")]
    error: Option<Box<str>>,
}

impl Row {
    fn parse(line: &str) -> serde_json::Result<Row> {
        // Half of a surrogate pair shows only when a string is decoded.
        if line.contains("\\u") {
            serde_json::from_str::<serde_json::Value>(line)?;
        }
        serde_json::from_str(line)
    }
}

impl Cell {
    fn value<'a>(&'a self, arena: &'a Arena) -> Val<'a> {
        if let Some(message) = &self.error {
            return arena.fault(&**message).into();
        }
        let value = match self.value.as_deref().map_or("null", RawValue::get) {
            "\"\"" => Val::Text(""),
            json => json::cell(json, arena),
        };
        if self.kind.as_deref() == Some("date")
            && let Some(text) = value.as_text()
            && let Ok(date) = text.parse()
        {
            return Val::Date(date);
        }
        value
    }
}

struct Rows {
    rows: Vec<Row>,
    marks: Vec<Marks>,
    size: usize,
    table: Arc<Table>,
}

impl Cells for Rows {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        let read = |row: u32| {
            let cell = self.rows[row as usize].cells.get(*self.table.places.get(column)?)?.as_ref()?;
            let value = cell.value(arena);
            let recon = cell.recon.as_ref().and_then(|id| self.table.pool.get(id, arena));
            Some(value.with_recon(recon, arena))
        };
        out.extend(rows.iter().map(|&row| read(row).unwrap_or(Val::Null)));
    }

    fn size_in_bytes(&self) -> usize {
        self.size + self.rows.iter().map(|row| size_of_val(row.cells.as_slice())).sum::<usize>()
    }

    fn marks(&self) -> &[Marks] {
        &self.marks
    }
}
