//! The fields of rows, records, cells and reconciliations.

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

const CANDIDATE: Type = Type::CANDIDATE.or(Type::NULL);
const TEXT_OR_NULL: Type = Type::TEXT.or(Type::NULL);

const fn field(owner: Type, name: &'static str, result: Type, about: &'static str) -> (Type, Field) {
    (owner, Field { name, result, about })
}

static FIELDS: [(Type, Field); 38] = [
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
    field(
        Type::CELL,
        "recon",
        Type::RECON.or(Type::NULL),
        "What a service and the judgments say of the cell, or null.",
    ),
    field(Type::RECON, "judgment", Type::TEXT, "`none`, `matched`, `new` or `errors`."),
    field(Type::RECON, "matched", Type::BOOLEAN, "Whether the cell is matched to an entity."),
    field(Type::RECON, "match", CANDIDATE, "The entity that it is matched to, or null."),
    field(Type::RECON, "new", Type::BOOLEAN, "Whether it is judged to name a new entity."),
    field(Type::RECON, "best", CANDIDATE, "The candidate with the highest score, or null."),
    field(
        Type::RECON,
        "candidates",
        Type::array_of(Type::CANDIDATE).or(Type::NULL),
        "The candidates, best first, or null.",
    ),
    field(Type::RECON, "features", Type::FEATURES, "How the best candidate compares with the cell."),
    field(Type::RECON, "matchRank", Type::INTEGER, "The place of the match among the candidates, or -1."),
    field(Type::RECON, "judgmentAction", Type::TEXT, "`auto`, `similar`, `mass`, `single` or `unknown`."),
    field(Type::RECON, "judgmentHistoryEntry", Type::INTEGER, "The number of the step that judged it."),
    field(Type::RECON, "judgmentBatchSize", Type::INTEGER, "Always 1."),
    field(Type::RECON, "id", Type::INTEGER, "The same in cells that stand for one new entity."),
    field(Type::RECON, "error", TEXT_OR_NULL, "Why the service gave no answer, or null."),
    field(Type::RECON, "service", Type::TEXT, "The service's address."),
    field(Type::RECON, "identifierSpace", TEXT_OR_NULL, "What the service's identifiers start with."),
    field(Type::RECON, "schemaSpace", TEXT_OR_NULL, "What its types and properties start with."),
    field(Type::CANDIDATE, "id", Type::TEXT, "The entity's identifier."),
    field(Type::CANDIDATE, "name", TEXT_OR_NULL, "The entity's name."),
    field(Type::CANDIDATE, "type", Type::array_of(Type::TEXT), "The identifiers of its types."),
    field(Type::CANDIDATE, "score", Type::FLOAT, "How well the service thinks that it fits."),
    field(
        Type::FEATURES,
        "typeMatch",
        Type::BOOLEAN.or(Type::NULL),
        "Whether it has the type that was asked for.",
    ),
    field(
        Type::FEATURES,
        "nameMatch",
        Type::BOOLEAN.or(Type::NULL),
        "Whether its name is the text, capitals aside.",
    ),
    field(
        Type::FEATURES,
        "nameLevenshtein",
        Type::INTEGER.or(Type::NULL),
        "How many edits turn the text into its name.",
    ),
    field(
        Type::FEATURES,
        "nameWordDistance",
        Type::FLOAT.or(Type::NULL),
        "The share of words that the two have in common.",
    ),
];

/// The fields that a value of this type is known to have, or that each item has if it is an array of cells or
/// rows. For [`Type::CELLS`] and [`Type::RECORD_CELLS`] the fields are the columns, which are not listed
/// here.
pub fn fields(of: Type) -> impl Iterator<Item = &'static Field> {
    let owner = owner(of);
    FIELDS.iter().filter(move |(kind, _)| *kind == owner).map(|(_, field)| field)
}

/// What a field would be read from: a field of a list of cells or rows is that field of each.
pub fn owner(object: Type) -> Type {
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
