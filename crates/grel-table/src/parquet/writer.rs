//! A table as Parquet. The file names its types first, but the last row may change one, so rows are spooled.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{Field, FieldRef, Schema};
use grel_value::internal::{Arena, Quoted};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use super::spool::{Part, read_parts, write_parts};
use crate::arrow::{Kinds, read_array};
use crate::buffer::Buffer;
use crate::guard::{self, Failure};
use crate::output::{Encode, Rows, Target};
use crate::packed::unpack;
use crate::{Encoded, Encoder, Error, Format, Sink};

/// A row group is held in memory until it is full.
const ROW_GROUP_BYTES: usize = 32 << 20;

pub(crate) fn create(columns: &[String]) -> Result<(Encoder, Box<dyn Target>), Error> {
    if columns.is_empty() {
        return Err(Error::Unwritable { format: Format::Parquet, reason: "it has no columns".into() });
    }
    let column =
        |name: &String| Column { name: name.clone(), kinds: Kinds::default(), origin: Origin::Unseen };
    let spool = tempfile::tempfile().map_err(spool_error)?;
    let target =
        ParquetTarget { columns: columns.iter().map(column).collect(), spool, block_sizes: Vec::new() };
    Ok((Encoder::new(ParquetEncoder), Box::new(target)))
}

fn spool_error(cause: std::io::Error) -> Error {
    Error::Write { target: format!("a temporary file in {}", std::env::temp_dir().display()), cause }
}

struct ParquetEncoder;

impl Encode for ParquetEncoder {
    fn encode(&self, table: Rows<'_>) -> Result<Encoded, Error> {
        let mut bytes = Buffer::new();
        guard::writing(Format::Parquet, || write_parts(table, &mut bytes))?;
        Ok(bytes.into())
    }
}

struct ParquetTarget {
    columns: Vec<Column>,
    spool: File,
    block_sizes: Vec<usize>,
}

impl Target for ParquetTarget {
    fn write(&mut self, encoded: Encoded, _: &mut Sink) -> Result<(), Error> {
        // No cells say nothing about a type, while an untouched array does even when it is empty.
        if read_parts(&encoded.bytes).any(|part| part.bytes.is_empty()) {
            return Ok(());
        }
        let mut parts = self.columns.iter_mut().zip(read_parts(&encoded.bytes));
        guard::writing(Format::Parquet, || parts.try_for_each(|(column, part)| column.learn(&part)))?;
        self.block_sizes.push(encoded.bytes.len());
        self.spool.write_all(&encoded.bytes).map_err(spool_error)
    }

    fn finish(mut self: Box<Self>, sink: &mut Sink) -> Result<Vec<String>, Error> {
        guard::write_through(Format::Parquet, sink, |out| self.write_file(out))?;
        let is_mixed =
            |column: &&Column| !matches!(column.origin, Origin::Typed(_)) && column.kinds.is_mixed();
        let note = |column: &Column| format!("wrote {} as text, since it mixes types", Quoted(&column.name));
        Ok(self.columns.iter().filter(is_mixed).map(note).collect())
    }
}

impl ParquetTarget {
    fn write_file(&mut self, out: &mut (dyn Write + Send)) -> Result<(), Failure> {
        let schema = Arc::new(Schema::new(self.columns.iter().map(Column::field).collect::<Vec<_>>()));
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_max_row_group_bytes(Some(ROW_GROUP_BYTES));
        let mut writer = ArrowWriter::try_new(out, schema.clone(), Some(properties.build()))?;
        let (mut block, mut arena) = (Vec::new(), Arena::unlimited());
        self.spool.rewind()?;
        for &size in &self.block_sizes {
            block.resize(size, 0);
            self.spool.read_exact(&mut block)?;
            let parts = self.columns.iter().zip(read_parts(&block));
            let arrays = parts.map(|(column, part)| column.array(&part, &arena)).collect::<Result<_, _>>()?;
            writer.write(&RecordBatch::try_new(schema.clone(), arrays)?)?;
            arena.reset();
        }
        writer.close()?;
        Ok(())
    }
}

struct Column {
    name: String,
    kinds: Kinds,
    origin: Origin,
}

enum Origin {
    Unseen,
    /// Every block so far was untouched, and of this type.
    Typed(FieldRef),
    Cells,
}

impl Column {
    fn learn(&mut self, part: &Part<'_>) -> Result<(), Failure> {
        self.kinds = self.kinds | part.kinds;
        self.origin = match &self.origin {
            Origin::Unseen if part.is_typed => Origin::Typed(part.field()?),
            Origin::Typed(field) if part.is_typed && part.field()? == *field => return Ok(()),
            _ => Origin::Cells,
        };
        Ok(())
    }

    fn field(&self) -> Field {
        match &self.origin {
            Origin::Typed(field) => field.as_ref().clone().with_name(&self.name),
            _ => Field::new(&self.name, self.kinds.data_type(), true),
        }
    }

    fn array(&self, part: &Part<'_>, arena: &Arena) -> Result<ArrayRef, Failure> {
        if !part.is_typed {
            return Ok(self.kinds.build(&Vec::from_iter(unpack(part.bytes)), arena));
        }
        let array = part.array()?;
        if let Origin::Typed(_) = self.origin {
            return Ok(array);
        }
        let mut cells = Vec::new();
        read_array(&array, &Vec::from_iter(0..array.len() as u32), arena, &mut cells);
        Ok(self.kinds.build(&cells, arena))
    }
}
