//! Whole tables in and out of memory.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use grel_table::internal::{Note, OutColumn, Reader, WriteOptions, Writer, cell_text};
use grel_table::{Error, Format, Input, Output, ReadOptions};
use grel_value::internal::{Arena, Remedy, Terms, Val};

#[derive(Debug, PartialEq)]
pub(crate) struct Table {
    pub(crate) columns: Vec<String>,
    pub(crate) rows: Vec<Vec<String>>,
    pub(crate) notes: Vec<String>,
    /// Whether a note is a warning.
    pub(crate) is_doubted: bool,
}

impl Table {
    /// `a|b / 1|2`.
    pub(crate) fn shown(&self) -> String {
        [&self.columns].into_iter().chain(&self.rows).map(|row| row.join("|")).collect::<Vec<_>>().join(" / ")
    }
}

pub(crate) fn stream(bytes: impl AsRef<[u8]>) -> Input {
    Input::Reader(Box::new(io::Cursor::new(bytes.as_ref().to_vec())))
}

pub(crate) fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

pub(crate) fn expecting(names: &[&str]) -> ReadOptions {
    options(|options| options.expected_columns = names.iter().map(|&name| name.into()).collect())
}

pub(crate) fn read(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Table, Error> {
    read_as(stream(bytes), options, |cell, arena| cell_text(cell, arena).into())
}

/// The message of the error that reading must give.
pub(crate) fn failure(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> String {
    read(bytes, options).map(|table| table.rows.len()).unwrap_err().describe(SETTINGS)
}

/// The rows in each block.
pub(crate) fn block_sizes(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Vec<usize> {
    let mut reader = Reader::open(stream(bytes), options).unwrap();
    Vec::from_iter(
        std::iter::from_fn(|| reader.next_block().unwrap()).map(|block| block.parse().unwrap().len()),
    )
}

#[cfg(feature = "excel")]
pub(crate) fn zipped(entries: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
    for (name, text) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// With each cell as the expression that gives it, so that its type shows.
pub(crate) fn read_typed(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Table, Error> {
    read_as(stream(bytes), options, |cell, _| format!("{cell:?}"))
}

pub(crate) fn read_input(input: Input, options: &ReadOptions) -> Result<Table, Error> {
    read_as(input, options, |cell, arena| cell_text(cell, arena).into())
}

fn read_as(
    input: Input,
    options: &ReadOptions,
    show: for<'a> fn(Val<'a>, &'a Arena) -> String,
) -> Result<Table, Error> {
    let mut reader = Reader::open(input, options)?;
    let columns = reader.columns().to_vec();
    let mut rows = Vec::new();
    while let Some(block) = reader.next_block()? {
        let first = rows.len();
        let count = block.rows();
        let chunk = block.parse()?;
        let arena = Arena::unlimited();
        rows.resize(first + count, Vec::new());
        for column in 0..columns.len() {
            let mut cells = Vec::new();
            chunk.read_column(column, &Vec::from_iter(0..count as u32), &arena, &mut cells);
            assert_eq!(cells.len(), count);
            for (row, cell) in rows[first..].iter_mut().zip(cells) {
                row.push(show(cell, &arena));
            }
        }
    }
    let notes = reader.take_notes();
    let is_doubted = notes.iter().any(|note| note.kind.warning().is_some());
    Ok(Table { columns, rows, is_doubted, notes: described(&notes) })
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Vec<u8>>>);

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The output and the notes.
pub(crate) type Written = Result<(Vec<u8>, Vec<String>), Error>;

fn written(
    columns: &[String],
    options: &WriteOptions,
    fill: impl FnOnce(&mut Writer) -> Result<(), Error>,
) -> Written {
    let output = Shared::default();
    let mut writer = Writer::create(Output::Writer(Box::new(output.clone())), columns, options)?;
    fill(&mut writer)?;
    let notes = writer.finish()?;
    Ok((output.0.lock().unwrap().clone(), described(&notes)))
}

/// Copies a table. `is_touched` gets a block's number and a column, and says whether its cells go by value.
pub(crate) fn convert(
    bytes: impl AsRef<[u8]>,
    reading: &ReadOptions,
    writing: &WriteOptions,
    is_touched: impl Fn(usize, usize) -> bool,
) -> Written {
    let mut reader = Reader::open(stream(bytes), reading)?;
    let names = reader.columns().to_vec();
    let mut writing = writing.clone();
    writing.lineage = reader.lineage();
    writing.lineage.origins = (0..names.len()).map(Some).collect();
    written(&names, &writing, |writer| {
        for number in 0.. {
            let Some(block) = reader.next_block()? else { break };
            let chunk = block.parse()?;
            let arena = Arena::unlimited();
            let rows = Vec::from_iter(0..chunk.len() as u32);
            let mut cells = vec![Vec::new(); names.len()];
            for (column, out) in cells.iter_mut().enumerate() {
                chunk.read_column(column, &rows, &arena, out);
            }
            let column = |column| {
                if is_touched(number, column) {
                    OutColumn::Values(&cells[column])
                } else {
                    OutColumn::Source(column)
                }
            };
            let columns = Vec::from_iter((0..names.len()).map(column));
            writer.write(writer.encoder().encode(Some(&chunk), &rows, &columns, &arena)?)?;
        }
        Ok(())
    })
}

/// Writes one column called `a`, with each cell in a block of its own.
pub(crate) fn write_cells(cells: &[Val<'_>], format: Format) -> Written {
    written(&["a".into()], &WriteOptions::new(format), |writer| {
        for cell in cells.chunks(1) {
            let encoded =
                writer.encoder().encode(None, &[0], &[OutColumn::Values(cell)], &Arena::unlimited())?;
            writer.write(encoded)?;
        }
        Ok(())
    })
}

pub(crate) fn date(text: &str) -> Val<'static> {
    Val::Date(text.parse().unwrap())
}

/// Remedies as `[name]` or `[name=value]`.
pub(crate) const SETTINGS: Terms = Terms {
    spell: |remedy| match remedy {
        Remedy::SetOption { name, value: Some(value) } => Some(format!("[{name}={value}]")),
        Remedy::SetOption { name, value: None } | Remedy::UnsetOption(name) => Some(format!("[{name}]")),
        _ => None,
    },
    separator: " ",
};

fn described(notes: &[Note]) -> Vec<String> {
    notes.iter().map(|note| note.describe(SETTINGS)).collect()
}
