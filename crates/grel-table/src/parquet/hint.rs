//! The Arrow schema that many writers store in a file, to tell of types that Parquet has not.

use arrow_schema::{Field, Schema};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::arrow::{ARROW_SCHEMA_META_KEY, encode_arrow_schema};
use parquet::file::metadata::{FileMetaData, KeyValue};

use crate::arrow::map_leaves;
use crate::guard::Failure;

pub(super) struct Hint {
    pub(super) schema: Schema,
    pub(super) leaves: Vec<Leaf>,
}

pub(super) struct Leaf {
    pub(super) field: Field,
    pub(super) is_categorical: bool,
    /// Polars has integers of 128 bits. Arrow's library refuses them, so `field` says 64.
    pub(super) is_wide: bool,
}

impl Hint {
    /// The file's hint. One that cannot be read, or that a program left behind when it changed the columns, is no hint.
    pub(super) fn of(file: &FileMetaData) -> Option<Hint> {
        let mut bytes = BASE64_STANDARD.decode(stored_entry(file, ARROW_SCHEMA_META_KEY)?).ok()?;
        let message = message(&mut bytes);
        let mut traits = Vec::new();
        for StoredLeaf { is_categorical, bits } in stored_leaves(message)? {
            let mut is_wide = false;
            if let Some(at) = bits
                && message[at] == 128
            {
                message[at] = 64;
                is_wide = true;
            }
            traits.push((is_categorical, is_wide));
        }
        let schema = arrow_ipc::root_as_message(message).ok()?.header_as_schema()?;
        let schema = arrow_ipc::convert::try_fb_to_schema(schema).ok()?;

        let mut traits = traits.into_iter();
        let mut leaves = Vec::new();
        for field in schema.fields() {
            map_leaves(field, &mut |leaf| {
                let (is_categorical, is_wide) = traits.next().unwrap_or_default();
                leaves.push(Leaf { field: leaf.clone(), is_categorical, is_wide });
                leaf.clone()
            });
        }
        let names = file.schema().get_fields().iter().map(|column| column.name());
        let fits = names.eq(schema.fields().iter().map(|field| field.name()));
        if !fits || leaves.len() != file.schema_descr().num_columns() {
            return None;
        }
        Some(Hint { schema, leaves })
    }
}

pub(super) fn stored_entry<'f>(file: &'f FileMetaData, key: &str) -> Option<&'f str> {
    file.key_value_metadata()?.iter().find(|entry| entry.key == key)?.value.as_deref()
}

/// The entry that stores a schema. `wide` says of each leaf whether it stands for an integer of 128 bits.
pub(super) fn entry(schema: &Schema, wide: impl Iterator<Item = bool>) -> Result<KeyValue, Failure> {
    let mut bytes = BASE64_STANDARD.decode(encode_arrow_schema(schema))?;
    let message = message(&mut bytes);
    for (leaf, is_wide) in stored_leaves(message).ok_or("its schema is too large")?.into_iter().zip(wide) {
        if is_wide && let Some(at) = leaf.bits {
            message[at] = 128;
        }
    }
    Ok(KeyValue::new(ARROW_SCHEMA_META_KEY.into(), BASE64_STANDARD.encode(bytes)))
}

/// The flatbuffer, which may follow a marker and its length.
fn message(bytes: &mut [u8]) -> &mut [u8] {
    let start = if bytes.len() > 8 && bytes.starts_with(&[0xFF; 4]) { 8 } else { 0 };
    &mut bytes[start..]
}

struct StoredLeaf {
    is_categorical: bool,
    /// Where the message has the width of an integer.
    bits: Option<usize>,
}

fn stored_leaves(message: &[u8]) -> Option<Vec<StoredLeaf>> {
    let schema = arrow_ipc::root_as_message(message).ok()?.header_as_schema()?;
    let mut fields = Vec::from_iter(schema.fields()?.iter().rev());
    let mut leaves = Vec::new();
    while let Some(field) = fields.pop() {
        if let Some(children) = field.children().filter(|children| !children.is_empty()) {
            // The ends of runs are not stored.
            fields.extend(children.iter().skip(field.type_as_run_end_encoded().is_some().into()).rev());
            continue;
        }
        let bits = field.type_as_int().and_then(|integer| {
            let offset = integer._tab.vtable().get(arrow_ipc::Int::VT_BITWIDTH);
            if offset == 0 { None } else { Some(integer._tab.loc() + usize::from(offset)) }
        });
        leaves.push(StoredLeaf { is_categorical: field.dictionary().is_some(), bits });
    }
    Some(leaves)
}
