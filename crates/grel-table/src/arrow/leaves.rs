//! The plain values at the bottom of nested types.

use std::sync::Arc;

use arrow_data::ArrayData;
use arrow_schema::{ArrowError, DataType, Field, FieldRef};

/// The field with each leaf replaced. They come in the order of a Parquet file's leaves.
pub(crate) fn map_leaves(field: &Field, replace: &mut dyn FnMut(&Field) -> Field) -> Field {
    use DataType::*;
    let mut inner = |field: &FieldRef| Arc::new(map_leaves(field, replace));
    let data_type = match field.data_type() {
        List(item) => List(inner(item)),
        LargeList(item) => LargeList(inner(item)),
        ListView(item) => ListView(inner(item)),
        LargeListView(item) => LargeListView(inner(item)),
        FixedSizeList(item, size) => FixedSizeList(inner(item), *size),
        Map(entries, is_sorted) => Map(inner(entries), *is_sorted),
        Struct(fields) => Struct(fields.iter().map(inner).collect()),
        Union(fields, mode) => Union(fields.iter().map(|(id, field)| (id, inner(field))).collect(), *mode),
        RunEndEncoded(ends, values) => RunEndEncoded(ends.clone(), inner(values)),
        Dictionary(key, values) => {
            let values = inner(&field.clone().with_data_type(*values.clone()).into());
            Dictionary(key.clone(), values.data_type().clone().into())
        }
        _ => return replace(field),
    };
    field.clone().with_data_type(data_type)
}

/// The same bytes as another type of the same layout, if they are valid as that.
pub(crate) fn retyped(data: ArrayData, data_type: &DataType) -> Result<ArrayData, ArrowError> {
    use DataType::*;
    let types = match data_type {
        List(item) | LargeList(item) | ListView(item) | LargeListView(item) => vec![item.data_type()],
        FixedSizeList(item, _) | Map(item, _) => vec![item.data_type()],
        Struct(fields) => fields.iter().map(|field| field.data_type()).collect(),
        Union(fields, _) => fields.iter().map(|(_, field)| field.data_type()).collect(),
        RunEndEncoded(ends, values) => vec![ends.data_type(), values.data_type()],
        Dictionary(_, values) => vec![&**values],
        _ => Vec::new(),
    };
    let children = data.child_data().iter().zip(types).map(|(child, kind)| retyped(child.clone(), kind));
    let children = children.collect::<Result<_, _>>()?;
    data.into_builder().data_type(data_type.clone()).child_data(children).build()
}
