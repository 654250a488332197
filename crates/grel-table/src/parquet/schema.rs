//! Parquet's types: making one from another, and telling Arrow what they mean.

use std::sync::Arc;

use arrow_schema::extension::EXTENSION_TYPE_NAME_KEY;
use arrow_schema::{DataType, Field};
use parquet::basic::{ConvertedType, LogicalType, Type as Physical};
use parquet::errors::Result;
use parquet::schema::types::{ColumnDescriptor, Type, TypePtr};
use serde_json::Value;

use super::hint;
use crate::arrow::extension;

/// The type to give the decoder. It would get some leaves wrong, so it is to hand over their bytes.
pub(super) fn for_decoding(root: &Type) -> Result<TypePtr> {
    rebuilt(root, root.name(), &|leaf| {
        let info = leaf.get_basic_info();
        let bare = |physical| Type::primitive_type_builder(info.name(), physical);
        let builder = match (leaf.get_physical_type(), info.converted_type()) {
            // It would wrap a date round, and drop an interval's months.
            (Physical::INT96, _) | (_, ConvertedType::INTERVAL) => {
                bare(Physical::FIXED_LEN_BYTE_ARRAY).with_length(12)
            }
            // It would not check that this is UTF-8.
            (physical, ConvertedType::JSON) => bare(physical).with_converted_type(ConvertedType::UTF8),
            _ => return None,
        };
        Some(builder.with_repetition(info.repetition()).build())
    })
}

pub(super) fn renamed(column: &Type, name: &str) -> Result<TypePtr> {
    rebuilt(column, name, &|_| None)
}

/// An annotation that is newer than the library can be neither decoded nor written, and is left out.
fn rebuilt(old: &Type, name: &str, replace: &dyn Fn(&Type) -> Option<Result<Type>>) -> Result<TypePtr> {
    let info = old.get_basic_info();
    let logical =
        info.logical_type_ref().filter(|kind| !matches!(kind, LogicalType::_Unknown { .. })).cloned();
    let id = if info.has_id() { Some(info.id()) } else { None };
    let new = match old {
        &Type::PrimitiveType { physical_type, type_length, scale, precision, .. } => replace(old)
            .unwrap_or_else(|| {
                Type::primitive_type_builder(name, physical_type)
                    .with_repetition(info.repetition())
                    .with_converted_type(info.converted_type())
                    .with_logical_type(logical)
                    .with_length(type_length)
                    .with_precision(precision)
                    .with_scale(scale)
                    .with_id(id)
                    .build()
            }),
        Type::GroupType { fields, .. } => {
            // Old lists mark their items by repeating their own name.
            let is_list = info.converted_type() == ConvertedType::LIST;
            let child = |child: &TypePtr| match child.name().strip_prefix(info.name()) {
                Some("_tuple") if is_list => rebuilt(child, &format!("{name}_tuple"), replace),
                _ => rebuilt(child, child.name(), replace),
            };
            let group = Type::group_type_builder(name)
                .with_converted_type(info.converted_type())
                .with_logical_type(logical)
                .with_fields(fields.iter().map(child).collect::<Result<_>>()?)
                .with_id(id);
            if info.has_repetition() { group.with_repetition(info.repetition()) } else { group }.build()
        }
    };
    new.map(Arc::new)
}

/// What a decoded leaf means. Only a part of the hint bears on a cell. `geo` is GeoParquet's metadata.
pub(super) fn meaning(
    decoded: &Field,
    stored: &ColumnDescriptor,
    hint: Option<&hint::Leaf>,
    geo: &Value,
) -> Field {
    use DataType::{Date64, Duration, Int32, Int64, Time32, Time64, Timestamp};
    let mut field = decoded.clone();
    if let Some(hint) = hint {
        field.set_metadata(hint.field.metadata().clone());
        if let (Int32, kind @ Time32(_))
        | (Int64, kind @ (Date64 | Duration(_) | Time64(_) | Timestamp(..))) =
            (decoded.data_type(), hint.field.data_type())
        {
            field.set_data_type(kind.clone());
        }
    }
    let name = match (stored.logical_type_ref(), hint.filter(|hint| hint.is_wide)) {
        _ if stored.physical_type() == Physical::INT96 => extension::INT96,
        _ if stored.converted_type() == ConvertedType::INTERVAL => extension::INTERVAL,
        (Some(LogicalType::Uuid), _) => extension::UUID,
        (Some(LogicalType::Geometry(_) | LogicalType::Geography(_)), _) => extension::GEOMETRY,
        _ if geo["columns"][stored.path().string()]["encoding"] == "WKB" => extension::GEOMETRY,
        (_, Some(wide)) if wide.field.data_type().is_signed_integer() => extension::INT128,
        (_, Some(_)) => extension::UINT128,
        _ => return field,
    };
    field.with_metadata([(EXTENSION_TYPE_NAME_KEY, name)])
}
