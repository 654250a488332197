//! The operations, each of which reads its own JSON and plans its own stages. To add one, write its `read`
//! and its [`Operation`], and list it in [`OPERATIONS`].

mod add_rows;
mod columnize;
mod columns;
mod columns_into_rows;
mod duplicates;
mod fill;
mod join_cells;
mod mass_edit;
mod rows;
mod rows_into_columns;
mod sort;
mod split_cells;
mod split_column;
mod splitter;
mod transform;

use grel_hir::internal::nearest;
use grel_value::internal::Val;
pub(crate) use rows::filter;
pub use transform::OnError;
pub(crate) use transform::map;

use crate::error::Error;
use crate::json::{Json, Parsed, Refusal};
use crate::plan::Planner;

pub(crate) trait Operation: Send + Sync {
    /// Tells the planner what it does to the columns, and adds its stages. What is wrong with the step goes to
    /// the planner too: only running a pass can fail here.
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error>;
}

type Read = fn(Json<'_>) -> Parsed<Box<dyn Operation>>;

const OPERATIONS: &[(&str, Read)] = &[
    ("core/text-transform", transform::read_transform),
    ("core/mass-edit", mass_edit::read),
    ("core/fill-down", fill::read_fill_down),
    ("core/blank-down", fill::read_blank_down),
    ("core/multivalued-cell-split", split_cells::read),
    ("core/multivalued-cell-join", join_cells::read),
    ("core/transpose-columns-into-rows", columns_into_rows::read),
    ("core/transpose-rows-into-columns", rows_into_columns::read),
    ("core/key-value-columnize", columnize::read),
    ("core/column-addition", transform::read_addition),
    ("core/column-split", split_column::read),
    ("core/column-removal", columns::read_removal),
    ("core/column-multi-removal", columns::read_multi_removal),
    ("core/column-rename", columns::read_rename),
    ("core/column-reorder", columns::read_reorder),
    ("core/column-move", |json| columns::read_move(json, columns::To::Index(json.field("index")?.count()?))),
    ("core/column-move-left", |json| columns::read_move(json, columns::To::Left)),
    ("core/column-move-right", |json| columns::read_move(json, columns::To::Right)),
    ("core/column-move-first", |json| columns::read_move(json, columns::To::Index(0))),
    ("core/column-move-last", |json| columns::read_move(json, columns::To::Last)),
    ("core/row-removal", |json| rows::read(json, rows::Action::Remove)),
    ("core/row-keep-matched", |json| rows::read(json, rows::Action::Keep)),
    ("core/row-star", |json| rows::read(json, rows::Action::Star(json.flag("starred")?))),
    ("core/row-flag", |json| rows::read(json, rows::Action::Flag(json.flag("flagged")?))),
    ("core/row-reorder", sort::read),
    ("core/row-addition", add_rows::read),
    ("core/row-duplicate-removal", duplicates::read),
];

pub(crate) fn read(name: &str, json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    if let Some((_, read)) = OPERATIONS.iter().find(|(known, _)| *known == name) {
        return read(json);
    }
    let reason = match name.split_once('/') {
        Some((extension, action)) if extension != "core" && action.starts_with("save") => {
            return Ok(Box::new(SaveSchema));
        }
        Some(("core", action)) if action.starts_with("recon") || action == "extend-reconciled-data" => {
            "it needs a reconciliation service".into()
        }
        Some(("core", "column-addition-by-fetching-urls")) => {
            "it fetches URLs, and grel never uses the network".into()
        }
        _ => match nearest(name, OPERATIONS.iter().map(|(known, _)| *known)).first() {
            Some(near) => format!("the operation is unknown; did you mean {near:?}?"),
            None => "the operation is unknown".into(),
        },
    };
    Err(Refusal::Unsupported(reason))
}

/// An extension's way to remember its settings, such as an RDF or a Wikibase schema.
struct SaveSchema;

impl Operation for SaveSchema {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        plan.note("only saves a schema, and leaves the table as it is");
        Ok(())
    }
}

/// The operations that reshape rows have their own idea of an empty cell: white space is, and an error is not.
fn is_filled(cell: &Val<'_>) -> bool {
    match cell {
        Val::Null => false,
        Val::Text(text) => !text.trim_start().is_empty(),
        _ => true,
    }
}
