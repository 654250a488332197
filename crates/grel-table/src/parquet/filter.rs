//! Some rows of a leaf as a new column chunk. Values stay as Parquet stores them, whatever they mean.

use bytes::Bytes;
use parquet::basic::Type;
use parquet::column::page::PageReader;
use parquet::column::reader::ColumnReaderImpl;
use parquet::column::writer::{ColumnCloseResult, ColumnWriterImpl};
use parquet::data_type::{
    BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type, Int64Type,
    Int96Type,
};
use parquet::file::properties::{EnabledStatistics, WriterPropertiesPtr};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use super::Original;
use super::categories::CategoryWriter;
use super::spool::Selection;
use crate::guard::Failure;

pub(super) struct RowFilter<'a> {
    pub(super) original: &'a Original,
    pub(super) group: usize,
    pub(super) selections: &'a [Selection],
    pub(super) properties: &'a WriterPropertiesPtr,
}

/// Whole rows of a leaf. Levels that could only be 0 are left out.
pub(super) struct Records<T> {
    pub(super) repetitions: Vec<i16>,
    pub(super) definitions: Vec<i16>,
    /// The values that are not null.
    pub(super) values: Vec<T>,
}

impl RowFilter<'_> {
    pub(super) fn copy_rows(
        &self,
        leaf: usize,
        kind: &ColumnDescPtr,
    ) -> Result<(Bytes, ColumnCloseResult), Failure> {
        let mut out = TrackedWrite::new(Vec::new());
        let is_categorical = self.original.leaf_hint(leaf).is_some_and(|hint| hint.is_categorical);
        let encode = match kind.physical_type() {
            Type::BOOLEAN => Self::encode::<BoolType>,
            Type::INT32 => Self::encode::<Int32Type>,
            Type::INT64 => Self::encode::<Int64Type>,
            Type::INT96 => Self::encode::<Int96Type>,
            Type::FLOAT => Self::encode::<FloatType>,
            Type::DOUBLE => Self::encode::<DoubleType>,
            Type::BYTE_ARRAY if is_categorical => Self::encode_categories,
            Type::BYTE_ARRAY => Self::encode::<ByteArrayType>,
            Type::FIXED_LEN_BYTE_ARRAY => Self::encode::<FixedLenByteArrayType>,
        };
        let chunk = encode(self, leaf, kind, SerializedPageWriter::new(&mut out))?;
        Ok((out.into_inner()?.into(), chunk))
    }

    fn encode<T: DataType>(
        &self,
        leaf: usize,
        kind: &ColumnDescPtr,
        out: SerializedPageWriter<'_, Vec<u8>>,
    ) -> Result<ColumnCloseResult, Failure> {
        let mut properties = self.properties.clone();
        // The library would compare these integers as bytes, and Polars would take its bounds for numbers.
        if self.original.leaf_hint(leaf).is_some_and(|hint| hint.is_wide) {
            let builder = (*properties).clone().into_builder();
            properties = builder.set_statistics_enabled(EnabledStatistics::None).build().into();
        }
        let mut writer = ColumnWriterImpl::<T>::new(kind.clone(), properties, Box::new(out));
        self.read::<T>(leaf, kind, |Records { repetitions, definitions, values }| {
            let definitions = if definitions.is_empty() { None } else { Some(&definitions[..]) };
            let repetitions = if repetitions.is_empty() { None } else { Some(&repetitions[..]) };
            writer.write_batch(values, definitions, repetitions)?;
            Ok(())
        })?;
        Ok(writer.close()?)
    }

    fn encode_categories(
        &self,
        leaf: usize,
        kind: &ColumnDescPtr,
        out: SerializedPageWriter<'_, Vec<u8>>,
    ) -> Result<ColumnCloseResult, Failure> {
        let mut writer = CategoryWriter::new(kind.clone(), self.pages(leaf)?.get_next_page()?);
        self.read::<ByteArrayType>(leaf, kind, |records| writer.write(records))?;
        writer.close(self.selections.iter().map(|selection| selection.rows.len() as u64).sum(), out)
    }

    fn pages(&self, leaf: usize) -> Result<Box<dyn PageReader>, Failure> {
        let file = self.original.file.clone();
        let group = self.original.group(self.group);
        Ok(Box::new(SerializedPageReader::new(
            file.into(),
            group.column(leaf),
            group.num_rows() as usize,
            None,
        )?))
    }

    /// Gives `each` the rows of one selection at a time.
    fn read<T: DataType>(
        &self,
        leaf: usize,
        kind: &ColumnDescPtr,
        mut each: impl FnMut(&Records<T::T>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut reader = ColumnReaderImpl::<T>::new(kind.clone(), self.pages(leaf)?);
        let mut next_row = self.original.rows_of(self.group).start;
        for Selection { first_row, rows } in self.selections {
            let gap = first_row.checked_sub(next_row).ok_or("its rows are out of order")? as usize;
            let count = rows.last().map_or(0, |&last| last as usize + 1);
            let mut repetitions = Vec::new();
            let mut definitions = Vec::new();
            let mut values = Vec::with_capacity(count);
            let skipped = reader.skip_records(gap)?;
            let (read, ..) =
                reader.read_records(count, Some(&mut definitions), Some(&mut repetitions), &mut values)?;
            if skipped != gap || read != count {
                return Err(format!("the input's column {} ends too soon", kind.path()).into());
            }
            let mut records = Records { repetitions, definitions, values };
            if rows.len() < count {
                records.retain(rows, kind.max_def_level());
            }
            each(&records)?;
            next_row = first_row + count as u64;
        }
        Ok(())
    }
}

impl<T> Records<T> {
    /// Keeps only `rows`, which must rise. A value is there if its definition level is `deepest`.
    fn retain(&mut self, rows: &[u32], deepest: i16) {
        fn keep<T>(items: &mut Vec<T>, mut flags: impl Iterator<Item = bool>) {
            items.retain(|_| flags.next() == Some(true));
        }
        let mut rows = rows.iter().peekable();
        let mut next_row = 0;
        let mut is_kept = false;
        let count = self.definitions.len().max(self.values.len());
        let mut kept = Vec::with_capacity(count);
        for place in 0..count {
            if self.repetitions.get(place).is_none_or(|&level| level == 0) {
                is_kept = rows.next_if_eq(&&next_row).is_some();
                next_row += 1;
            }
            kept.push(is_kept);
        }
        let has_value = |&place: &usize| self.definitions.get(place).is_none_or(|&level| level == deepest);
        keep(&mut self.values, (0..kept.len()).filter(has_value).map(|place| kept[place]));
        keep(&mut self.definitions, kept.iter().copied());
        keep(&mut self.repetitions, kept.iter().copied());
    }
}
