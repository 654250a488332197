//! Gathering blocks into row groups. If any column is copied, those are the input's.

use std::io::{self, Write};

use arrow_schema::{Field, Schema};
use grel_value::internal::Arena;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::file::writer::SerializedFileWriter;

use super::Original;
use super::copy::Copier;
use super::spool::{Selection, Spooled};
use super::writer::Column;
use crate::guard::Failure;

/// A row group is held in memory until it is full.
const ROW_GROUP_BYTES: usize = 32 << 20;
const ROW_GROUP_ROWS: u64 = 1 << 20;

pub(super) struct RowGroups<'a, W: Write> {
    file: SerializedFileWriter<W>,
    columns: &'a [Column],
    /// Those of the columns that are made of cells.
    fields: Vec<Field>,
    factory: ArrowRowGroupWriterFactory,
    copier: Option<Copier<'a>>,
    open: Option<RowGroup>,
}

struct RowGroup {
    writers: Vec<ArrowColumnWriter>,
    selections: Vec<Selection>,
    rows: u64,
}

impl<'a, W: Write + Send> RowGroups<'a, W> {
    pub(super) fn new(
        file: SerializedFileWriter<W>,
        columns: &'a [Column],
        original: Option<&'a Original>,
        threads: Option<usize>,
    ) -> Result<Self, Failure> {
        let fields =
            Vec::from_iter(columns.iter().filter(|column| column.copy_of.is_none()).map(Column::field));
        // The library makes column writers only for a whole file, so the columns of cells pose as one.
        let (schema, properties) = (Schema::new(fields.clone()), (**file.properties()).clone());
        let (_, factory) =
            ArrowWriter::try_new(io::sink(), schema.into(), Some(properties))?.into_serialized_writer()?;
        let original = original.filter(|_| fields.len() < columns.len());
        let copier = original.map(|original| Copier::new(original, columns, &file, threads));
        Ok(RowGroups { file, columns, fields, factory, copier, open: None })
    }

    pub(super) fn close(mut self) -> Result<(), Failure> {
        self.close_group()?;
        Ok(self.file.close().map(drop)?)
    }

    pub(super) fn add(&mut self, block: Spooled<'_>) -> Result<(), Failure> {
        if self.open.as_ref().is_some_and(|group| self.ends_before(group, &block)) {
            self.close_group()?;
        }
        let group = match &mut self.open {
            Some(group) => group,
            None => {
                let writers = self.factory.create_column_writers(self.file.flushed_row_groups().len())?;
                self.open.insert(RowGroup { writers, selections: Vec::new(), rows: 0 })
            }
        };
        let arena = Arena::unlimited();
        let parts = self.columns.iter().zip(&block.parts).filter(|(column, _)| column.copy_of.is_none());
        for ((column, part), (field, writer)) in parts.zip(self.fields.iter().zip(&mut group.writers)) {
            let leaves = compute_leaves(field, &column.kinds.build(&part.cells(), &arena))?;
            leaves.iter().try_for_each(|leaf| writer.write(leaf))?;
        }
        group.rows += block.rows;
        group.selections.extend(block.selection.filter(|_| self.copier.is_some()));
        Ok(())
    }

    fn ends_before(&self, group: &RowGroup, block: &Spooled<'_>) -> bool {
        if let (Some(copier), Some(last), Some(next)) =
            (&self.copier, group.selections.last(), &block.selection)
        {
            return copier.group_of(last) != copier.group_of(next);
        }
        let bytes: usize = group.writers.iter().map(ArrowColumnWriter::get_estimated_total_bytes).sum();
        bytes >= ROW_GROUP_BYTES || group.rows + block.rows > ROW_GROUP_ROWS
    }

    fn close_group(&mut self) -> Result<(), Failure> {
        let Some(RowGroup { writers, selections, .. }) = self.open.take() else { return Ok(()) };
        let (mut out, mut writers) = (self.file.next_row_group()?, writers.into_iter());
        let mut copies = self.copier.as_ref().map(|copier| copier.row_group(&selections));
        for column in self.columns {
            match (column.copy_of, &mut copies) {
                (Some(source), Some(copies)) => copies.append_column(source, &mut out)?,
                _ => {
                    writers.next().ok_or("a column has no writer")?.close()?.append_to_row_group(&mut out)?
                }
            }
        }
        out.close()?;
        Ok(())
    }
}
