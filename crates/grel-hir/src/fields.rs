//! The fields of rows, records and cells.

use grel_value::internal::Type;

/// A name that may follow a dot, with no brackets after it.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: &'static str,
    pub result: Type,
    pub about: &'static str,
}

/// A blank cell is null.
pub(crate) const CELL: Type = Type::CELL.or(Type::NULL);
pub(crate) const RECORD_COLUMN: Type = Type::array_of(Type::CELL);
/// Reading from JSON unwraps its text, numbers and booleans.
pub(crate) const IN_JSON: Type = Type::JSON.or(Type::SCALAR.without(Type::DATE));

const fn field(owner: Type, name: &'static str, result: Type, about: &'static str) -> (Type, Field) {
    (owner, Field { name, result, about })
}

static FIELDS: [(Type, Field); 13] = [
    field(Type::CELL, "value", Type::SCALAR, "What is in the cell."),
    field(
        Type::CELL,
        "errorMessage",
        Type::TEXT.or(Type::NULL),
        "The message of the error in the cell, or null.",
    ),
    field(Type::ROW, "cells", Type::CELLS, "The cells of the row, by column name."),
    field(Type::ROW, "index", Type::INTEGER, "The place of the row, counting from 0."),
    field(Type::ROW, "columnNames", Type::array_of(Type::TEXT), "The names of the columns, in order."),
    field(Type::ROW, "starred", Type::BOOLEAN, "Whether the row has a star."),
    field(Type::ROW, "flagged", Type::BOOLEAN, "Whether the row has a flag."),
    field(Type::ROW, "record", Type::RECORD, "The record that the row is in."),
    field(
        Type::RECORD,
        "cells",
        Type::RECORD_CELLS,
        "The cells of the record that are not blank, by column name.",
    ),
    field(Type::RECORD, "index", Type::INTEGER, "The place of the record, counting from 0."),
    field(Type::RECORD, "fromRowIndex", Type::INTEGER, "The index of the record's first row."),
    field(Type::RECORD, "toRowIndex", Type::INTEGER, "The index of the row after the record's last."),
    field(Type::RECORD, "rowCount", Type::INTEGER, "The number of rows in the record."),
];

/// The fields that a value of this type is known to have, or that each item has if it is an array of cells or
/// rows. For [`Type::CELLS`] and [`Type::RECORD_CELLS`] the fields are the columns, which are not listed
/// here.
pub fn fields(of: Type) -> impl Iterator<Item = &'static Field> {
    let owner = owner(of);
    FIELDS.iter().filter(move |(kind, _)| *kind == owner).map(|(_, field)| field)
}

/// What a field would be read from: a field of a list of cells or rows is that field of each.
pub(crate) fn owner(object: Type) -> Type {
    let object = object.without(Type::NULL);
    if object.is(Type::ARRAY) { object.item().without(Type::NULL) } else { object }
}

pub(crate) fn field_type(object: Type, name: &str) -> Type {
    let of_one = match owner(object) {
        Type::CELLS => CELL,
        Type::RECORD_CELLS => RECORD_COLUMN,
        owner if owner.may_be(Type::JSON) && owner.is(IN_JSON) => IN_JSON,
        _ => match fields(object).find(|field| field.name == name) {
            Some(field) => field.result,
            None => return Type::ANY,
        },
    };
    let result = if object.may_be(Type::ARRAY) { Type::array_of(of_one) } else { of_one };
    if object.may_be(Type::NULL) { result.or(Type::NULL) } else { result }
}
