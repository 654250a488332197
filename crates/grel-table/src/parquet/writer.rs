//! A table as Parquet. The file names its types first, but the last row may change one, so rows are spooled.

use std::io::Write;
use std::sync::Arc;

use arrow_schema::Field;
use grel_value::internal::{Advice, Arena, Quoted, Remedy};
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;

use super::order::HoldingWriter;
use super::reader::{Batches, ParquetChunk};
use super::spool::{Head, Spooled, write_block};
use super::{Original, footer, groups};
use crate::arrow::Kinds;
use crate::block::Cells;
use crate::buffer::Buffer;
use crate::cell::counted;
use crate::guard::{self, Failure};
use crate::input::Progress;
use crate::output::{Encode, Rows, Target};
use crate::{
    Chunk, Encoded, Encoder, Error, Format, Note, OutColumn, Sink, SpillStore, WriteOptions, parallel,
};

/// The bytes of rows that wait in memory.
const IN_MEMORY: usize = 32 << 20;

pub(crate) fn create(names: &[String], options: &WriteOptions) -> Result<(Encoder, Box<dyn Target>), Error> {
    if names.is_empty() {
        return Err(Error::Unwritable { format: Format::Parquet, reason: "it has no columns".into() });
    }
    let original = options.lineage.parquet.clone();
    let width = original.as_ref().map_or(0, |original| original.leaves.len());
    let origin = |place: usize| options.lineage.origins.get(place)?.filter(|&origin| origin < width);
    let origins = Vec::from_iter((0..names.len()).map(origin));
    let columns = names.iter().zip(&origins).map(|(name, &origin)| Column {
        name: name.clone(),
        origin,
        copy_of: origin,
        kinds: Kinds::default(),
        lacks_cells: false,
    });
    let target = ParquetTarget {
        columns: columns.collect(),
        original: original.clone(),
        blocks: Vec::new(),
        spill: SpillStore::new(IN_MEMORY),
        rows: 0,
        selected_rows: 0,
        threads: parallel::threads(options.threads),
    };
    Ok((Encoder::new(ParquetEncoder { original, origins }), Box::new(target)))
}

struct ParquetEncoder {
    original: Option<Arc<Original>>,
    origins: Vec<Option<usize>>,
}

impl Encode for ParquetEncoder {
    fn encode(&self, table: Rows<'_>) -> Result<Encoded, Error> {
        if table.rows.is_empty() {
            return Ok(Buffer::new().into());
        }
        let chunk = table.source.and_then(Chunk::untouched_as::<ParquetChunk>).filter(|chunk| {
            self.original.as_ref().is_some_and(|original| Arc::ptr_eq(original, &chunk.original))
                && table.rows.is_sorted_by(|earlier, later| earlier < later)
        });
        let columns = table.columns.iter().zip(&self.origins).map(|(&column, &origin)| {
            let source = match (column, chunk) {
                (OutColumn::Source(source), Some(chunk)) if source < chunk.columns.len() => Some(source),
                _ => None,
            };
            // A column that a step may yet change brings its cells, to spare reading them again.
            let cells =
                if source.is_some() && source == origin { Default::default() } else { table.cells(column) };
            (source, cells)
        });
        Ok(write_block(chunk.map(|chunk| chunk.first_row), table.rows, columns, table.arena).into())
    }
}

pub(super) struct Column {
    pub(super) name: String,
    /// The column of the input that the plan says it is.
    pub(super) origin: Option<usize>,
    /// The column of the input that it has equalled in every block.
    pub(super) copy_of: Option<usize>,
    pub(super) kinds: Kinds,
    /// Whether some block left its cells in the input.
    lacks_cells: bool,
}

impl Column {
    /// The column's field, if it is made of cells.
    pub(super) fn field(&self) -> Field {
        Field::new(&self.name, self.kinds.data_type(), true)
    }
}

struct ParquetTarget {
    columns: Vec<Column>,
    original: Option<Arc<Original>>,
    blocks: Vec<Spooled>,
    spill: Arc<SpillStore>,
    rows: u64,
    /// How many of the rows are the input's, in its order.
    selected_rows: u64,
    threads: usize,
}

impl Target for ParquetTarget {
    fn write(&mut self, encoded: Encoded, _: &mut Sink) -> Result<(), Error> {
        if encoded.bytes.is_empty() {
            return Ok(());
        }
        let block = Spooled::keep(&encoded.bytes, self.columns.len(), &self.spill)?;
        for (place, column) in self.columns.iter_mut().enumerate() {
            let part = Head::of(&encoded.bytes, place);
            let is_same_source = self.rows == 0 || part.source == column.copy_of;
            column.copy_of = if is_same_source { part.source } else { None };
            column.kinds = column.kinds | part.kinds;
            column.lacks_cells |= part.cells.is_empty();
        }
        self.rows += block.rows;
        if block.first_row.is_some() {
            self.selected_rows += block.rows;
        }
        self.blocks.push(block);
        Ok(())
    }

    fn finish(mut self: Box<Self>, sink: &mut Sink) -> Result<Vec<Note>, Error> {
        guard::write_through(Format::Parquet, sink, |out| {
            self.fetch_missing_cells()?;
            self.write_file(out)
        })?;
        let is_mixed = |column: &&Column| column.copy_of.is_none() && column.kinds.is_mixed();
        let note = |column: &Column| {
            Note::remark(format!("{} was written as text, since it mixes types", Quoted(&column.name)))
        };
        Ok(self.columns.iter().filter(is_mixed).map(note).chain(self.lost_types()).collect())
    }
}

impl ParquetTarget {
    /// Tells of the columns that have a new type though no step wrote to them.
    fn lost_types(&self) -> Option<Note> {
        let old = &self.original.as_ref()?.meanings;
        let is_lost = |column: &&Column| match column.origin {
            Some(origin) if column.copy_of.is_none() => {
                *old.field(origin).data_type() != column.kinds.data_type()
            }
            _ => false,
        };
        let mut lost = self.columns.iter().filter(is_lost);
        let first = Quoted(&lost.next()?.name);
        let others = lost.count();
        let others =
            if others == 0 { String::new() } else { format!(" and {}", counted(others, "other column")) };
        let note = Note::remark(format!(
            "{first}{others} got a new type, since only the cells are kept when rows are sorted, added or grouped"
        ));
        let trimmed = Advice::new(", and with ", Remedy::UnsetOption("trim"), "");
        let guessed = Advice::new(" or ", Remedy::UnsetOption("guess-types"), "");
        Some(note.advise(trimmed).advise(guessed))
    }

    /// A step that adds or groups rows may touch a column in some blocks only. The others are read again.
    fn fetch_missing_cells(&mut self) -> Result<(), Failure> {
        let is_lacking = |column: &Column| column.lacks_cells && column.copy_of.is_none();
        if !self.columns.iter().any(is_lacking) {
            return Ok(());
        }
        let Some(original) = self.original.clone() else { return Ok(()) };
        let mut input = Batches::new(original, Progress::default());
        for block in &mut self.blocks {
            let Some(selection) = block.selection()? else { continue };
            let chunk = loop {
                let chunk = input.next_chunk()?.ok_or("the input changed while it was read")?;
                if chunk.first_row == selection.first_row {
                    break chunk;
                }
            };
            let arena = Arena::unlimited();
            let width = self.columns.len();
            let mut columns = Vec::new();
            let parts = (0..width).map(|place| block.part(place)).collect::<Result<Vec<_>, _>>()?;
            for (place, (column, part)) in self.columns.iter_mut().zip(&parts).enumerate() {
                let source = block.head(place)?.source;
                let mut cells = Vec::from_iter(part.cells());
                if let Some(source) = source
                    && cells.is_empty()
                    && is_lacking(column)
                {
                    chunk.read_column(source, &selection.rows, &arena, &mut cells);
                    column.kinds = column.kinds | Kinds::of(&cells);
                }
                columns.push((source, cells.into()));
            }
            let whole = write_block(block.first_row, &selection.rows, columns.into_iter(), &arena);
            *block = Spooled::keep(&whole, width, &self.spill)?;
        }
        Ok(())
    }

    fn write_file(&mut self, out: &mut (dyn Write + Send)) -> Result<(), Failure> {
        let columns = &self.columns[..];
        let original = self.original.as_deref();
        let is_in_place =
            original.is_some_and(|original| [self.rows, self.selected_rows] == [original.rows(); 2]);
        let metadata = footer::metadata(columns, original, if is_in_place { None } else { Some(self.rows) })?;
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_key_value_metadata(if metadata.is_empty() { None } else { Some(metadata) })
            .build();
        let out = HoldingWriter::new(out);
        let file = SerializedFileWriter::new(out, footer::schema(columns, original)?, properties.into())?;
        groups::write(file, columns, &self.blocks, original, self.threads)
    }
}
