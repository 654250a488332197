//! A table as Parquet. The file names its types first, but the last row may change one, so rows are spooled.

use std::io::Write;
use std::sync::Arc;

use arrow_schema::Field;
use grel_value::internal::{Arena, Quoted};
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;

use super::groups::RowGroups;
use super::reader::{Batches, ParquetChunk};
use super::spool::{Spool, Spooled, write_head, write_part};
use super::{Original, footer};
use crate::arrow::Kinds;
use crate::block::Cells;
use crate::buffer::Buffer;
use crate::cell::counted;
use crate::guard::{self, Failure};
use crate::input::Progress;
use crate::output::{Encode, Rows, Target};
use crate::{Chunk, Encoded, Encoder, Error, Format, OutColumn, Sink, WriteOptions};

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
        spool: Spool::new()?,
        rows: 0,
        selected_rows: 0,
        threads: options.threads,
    };
    Ok((Encoder::new(ParquetEncoder { original, origins }), Box::new(target)))
}

struct ParquetEncoder {
    original: Option<Arc<Original>>,
    origins: Vec<Option<usize>>,
}

impl Encode for ParquetEncoder {
    fn encode(&self, table: Rows<'_>) -> Result<Encoded, Error> {
        let mut out = Buffer::new();
        if table.rows.is_empty() {
            return Ok(out.into());
        }
        let chunk = table.source.and_then(Chunk::untouched_as::<ParquetChunk>).filter(|chunk| {
            self.original.as_ref().is_some_and(|original| Arc::ptr_eq(original, &chunk.original))
                && table.rows.is_sorted_by(|earlier, later| earlier < later)
        });
        write_head(chunk.map(|chunk| chunk.first_row), table.rows, &mut out);
        for (&column, &origin) in table.columns.iter().zip(&self.origins) {
            let source = match (column, chunk) {
                (OutColumn::Source(source), Some(chunk)) if source < chunk.batch.num_columns() => {
                    Some(source)
                }
                _ => None,
            };
            // A column that a step may yet change brings its cells, to spare reading them again.
            let cells =
                if source.is_some() && source == origin { Default::default() } else { table.cells(column) };
            write_part(source, &cells, table.arena, &mut out);
        }
        Ok(out.into())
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
    /// Its field if it is made of cells.
    pub(super) fn field(&self) -> Field {
        Field::new(&self.name, self.kinds.data_type(), true)
    }
}

struct ParquetTarget {
    columns: Vec<Column>,
    original: Option<Arc<Original>>,
    spool: Spool,
    rows: u64,
    /// Those of the rows that are the input's, in its order.
    selected_rows: u64,
    threads: Option<usize>,
}

impl Target for ParquetTarget {
    fn write(&mut self, encoded: Encoded, _: &mut Sink) -> Result<(), Error> {
        if encoded.bytes.is_empty() {
            return Ok(());
        }
        let block = guard::writing(Format::Parquet, || Spooled::read(&encoded.bytes))?;
        for (column, part) in self.columns.iter_mut().zip(&block.parts) {
            column.copy_of = part.source.filter(|_| self.rows == 0 || part.source == column.copy_of);
            column.kinds = column.kinds | part.kinds;
            column.lacks_cells |= part.packed.is_empty();
        }
        self.rows += block.rows;
        self.selected_rows += block.selection.map_or(0, |_| block.rows);
        self.spool.push(&encoded.bytes)
    }

    fn finish(mut self: Box<Self>, sink: &mut Sink) -> Result<Vec<String>, Error> {
        guard::write_through(Format::Parquet, sink, |out| {
            self.fetch_missing_cells()?;
            self.write_file(out)
        })?;
        let is_mixed = |column: &&Column| column.copy_of.is_none() && column.kinds.is_mixed();
        let note = |column: &Column| format!("wrote {} as text, since it mixes types", Quoted(&column.name));
        Ok(self.columns.iter().filter(is_mixed).map(note).chain(self.lost_types()).collect())
    }
}

impl ParquetTarget {
    /// Tells of the columns that have a new type though no step wrote to them.
    fn lost_types(&self) -> Option<String> {
        let old = &self.original.as_ref()?.meanings;
        let is_lost = |column: &&Column| {
            let old = column.origin.filter(|_| column.copy_of.is_none()).map(|origin| old.field(origin));
            old.is_some_and(|old| *old.data_type() != column.kinds.data_type())
        };
        let mut lost = self.columns.iter().filter(is_lost);
        let (first, others) = (Quoted(&lost.next()?.name), lost.count());
        let others =
            if others == 0 { String::new() } else { format!(" and {}", counted(others, "other column")) };
        Some(format!(
            "gave {first}{others} a new type, since only the cells are kept when rows are sorted, added or grouped, \
             and with --trim or --guess-types"
        ))
    }

    /// A step that adds or groups rows may touch a column in some blocks only. The others are read again.
    fn fetch_missing_cells(&mut self) -> Result<(), Failure> {
        let is_lacking = |column: &Column| column.lacks_cells && column.copy_of.is_none();
        let Some(original) = self.original.clone().filter(|_| self.columns.iter().any(is_lacking)) else {
            return Ok(());
        };
        let (mut input, mut whole) = (Batches::new(original, Progress::default()), Spool::new()?);
        self.spool.for_each(|block| {
            let (mut out, arena, mut chunk) = (Buffer::new(), Arena::unlimited(), None::<ParquetChunk>);
            let first_row = block.selection.as_ref().map(|selection| selection.first_row);
            while chunk.as_ref().map(|chunk| chunk.first_row) != first_row {
                chunk = Some(input.next_chunk()?.ok_or("the input changed while it was read")?);
            }
            let rows =
                block.selection.map_or_else(|| vec![0; block.rows as usize], |selection| selection.rows);
            write_head(first_row, &rows, &mut out);
            for (column, part) in self.columns.iter_mut().zip(&block.parts) {
                let mut cells = part.cells();
                if let (Some(source), Some(chunk), []) = (part.source, &chunk, part.packed)
                    && is_lacking(column)
                {
                    chunk.read_column(source, &rows, &arena, &mut cells);
                    column.kinds = column.kinds | Kinds::of(&cells);
                }
                write_part(part.source, &cells, &arena, &mut out);
            }
            Ok(whole.push(&out)?)
        })?;
        self.spool = whole;
        Ok(())
    }

    fn write_file(&mut self, out: &mut (dyn Write + Send)) -> Result<(), Failure> {
        let (columns, original) = (&self.columns[..], self.original.as_deref());
        let is_in_place =
            original.is_some_and(|original| [self.rows, self.selected_rows] == [original.rows(); 2]);
        let metadata = footer::metadata(columns, original, (!is_in_place).then_some(self.rows))?;
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_key_value_metadata(Some(metadata).filter(|entries| !entries.is_empty()))
            .build();
        let file = SerializedFileWriter::new(out, footer::schema(columns, original)?, properties.into())?;
        let mut groups = RowGroups::new(file, columns, original, self.threads)?;
        self.spool.for_each(|block| groups.add(block))?;
        groups.close()
    }
}
