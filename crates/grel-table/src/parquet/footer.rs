//! What an output says of its columns: Parquet's schema, Arrow's, and the input's metadata made true again.

use arrow_schema::{Field, Schema};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ArrowSchemaConverter};
use parquet::file::metadata::KeyValue;
use parquet::schema::types::{Type, TypePtr};

use super::writer::Column;
use super::{Original, hint, schema};
use crate::arrow::{Change, NewColumn};
use crate::guard::Failure;

pub(super) fn schema(columns: &[Column], original: Option<&Original>) -> Result<TypePtr, Failure> {
    let column_type = |column: &Column| match column.copy_of.zip(original) {
        Some((source, original)) => schema::renamed(original.column_type(source), &column.name),
        None => {
            let alone = ArrowSchemaConverter::new().convert(&Schema::new(vec![column.field()]))?;
            Ok(alone.get_column_root_ptr(0))
        }
    };
    let types = columns.iter().map(column_type).collect::<Result<_, _>>()?;
    Ok(Type::group_type_builder("schema").with_fields(types).build()?.into())
}

/// The input's metadata, made true for these columns. `rows` is as in [`Change`].
pub(super) fn metadata(
    columns: &[Column],
    original: Option<&Original>,
    rows: Option<u64>,
) -> Result<Vec<KeyValue>, Failure> {
    // The types of cells need no hint.
    let Some(original) = original else { return Ok(Vec::new()) };
    let change =
        Change { before: original.names().collect(), after: columns.iter().map(new_column).collect(), rows };
    let old = original.stored.key_value_metadata().into_iter().flatten();
    let entry = |KeyValue { key, value }: &KeyValue| match value {
        Some(value) => Some(KeyValue::new(key.clone(), change.entry(key, value)?)),
        None => Some(KeyValue::new(key.clone(), None)),
    };
    let mut entries = Vec::from_iter(old.filter(|old| old.key != ARROW_SCHEMA_META_KEY).filter_map(entry));

    if let Some(old) = &original.hint {
        let mut fields = Vec::<Field>::new();
        let mut wide = Vec::new();
        for column in columns {
            if let Some(source) = column.copy_of {
                fields.push(old.schema.field(source).clone().with_name(&column.name));
                wide.extend(old.leaves[original.leaves[source].clone()].iter().map(|leaf| leaf.is_wide));
            } else {
                fields.push(column.field());
                wide.push(false);
            }
        }
        let schema = Schema::new_with_metadata(fields, change.metadata(old.schema.metadata()));
        entries.push(hint::entry(&schema, wide.into_iter())?);
    }
    Ok(entries)
}

fn new_column(column: &Column) -> NewColumn<'_> {
    let new_type = if column.copy_of.is_none() { Some(column.kinds.data_type()) } else { None };
    NewColumn { name: &column.name, origin: column.copy_of.or(column.origin), new_type }
}
