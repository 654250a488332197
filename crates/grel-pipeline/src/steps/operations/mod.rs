//! The operations. To add one, give it a file with its `operation!` and its [`Operation`], and list it in
//! [`OPERATIONS`].

pub mod add_rows;
pub mod columnize;
pub mod columns;
pub mod columns_into_rows;
pub mod duplicates;
pub mod fetch;
pub mod fill;
pub mod join_cells;
pub mod mass_edit;
pub mod recon;
pub mod rows;
pub mod rows_into_columns;
pub mod sort;
pub mod split_cells;
pub mod split_column;
pub mod splitter;
mod torn_records;
pub mod transform;

use std::sync::Arc;

use grel_hir::internal::nearest;
use grel_value::internal::{Columns, Val};
use serde_json::Value;

use super::Declaration;
use super::json::{Json, Parsed};
use crate::plan::{Operation, Planner, Refusal};

pub static OPERATIONS: &[Declaration] = &[
    Declaration::of::<transform::TextTransform>(),
    Declaration::of::<mass_edit::MassEdit>(),
    Declaration::of::<fill::FillDown>(),
    Declaration::of::<fill::BlankDown>(),
    Declaration::of::<split_cells::SplitCells>(),
    Declaration::of::<join_cells::JoinCells>(),
    Declaration::of::<columns_into_rows::ColumnsIntoRows>(),
    Declaration::of::<rows_into_columns::RowsIntoColumns>(),
    Declaration::of::<columnize::Columnize>(),
    Declaration::of::<transform::ColumnAddition>(),
    Declaration::of::<fetch::Fetch>(),
    Declaration::of::<split_column::SplitColumn>(),
    Declaration::of::<columns::Remove>(),
    Declaration::of::<columns::RemoveSeveral>(),
    Declaration::of::<columns::Rename>(),
    Declaration::of::<columns::Reorder>(),
    Declaration::of::<columns::Move>(),
    Declaration::of::<columns::MoveLeft>(),
    Declaration::of::<columns::MoveRight>(),
    Declaration::of::<columns::MoveFirst>(),
    Declaration::of::<columns::MoveLast>(),
    Declaration::of::<rows::RemoveRows>(),
    Declaration::of::<rows::KeepRows>(),
    Declaration::of::<rows::Star>(),
    Declaration::of::<rows::Flag>(),
    Declaration::of::<sort::Sort>(),
    Declaration::of::<add_rows::AddRows>(),
    Declaration::of::<duplicates::RemoveDuplicates>(),
    Declaration::of::<recon::ask::Reconcile>(),
    Declaration::of::<recon::similar::JudgeSimilar>(),
    Declaration::of::<recon::similar::ClearSimilar>(),
    Declaration::of::<recon::judge::MatchBest>(),
    Declaration::of::<recon::judge::MatchEntity>(),
    Declaration::of::<recon::judge::DiscardJudgments>(),
    Declaration::of::<recon::judge::MarkNew>(),
    Declaration::of::<recon::judge::UseIdentifiers>(),
    Declaration::of::<recon::copy::CopyAcross>(),
    Declaration::of::<recon::extend::Extend>(),
];

/// What becomes of a step whose operation is not in the list.
pub(super) fn undeclared(name: &str, json: Json<'_>) -> Parsed<Arc<dyn Operation>> {
    let reason = match name.split_once('/').unwrap_or(("core", name)) {
        (extension, action) if extension != "core" && action.starts_with("save") => {
            let key = match action {
                "save-wikibase-schema" => Some("wikibaseSchema"),
                "save-rdf-schema" => Some("rdfSchema"),
                _ => None,
            };
            let schema = json.field::<Option<Value>>("schema", || Some(None))?;
            return Ok(Arc::new(SaveSchema(key.zip(schema))));
        }
        (module, action) => {
            match nearest(&format!("{module}/{action}"), OPERATIONS.iter().map(|known| known.name)).first() {
                Some(near) => format!("the operation is unknown; did you mean {near:?}?"),
                None => "the operation is unknown".into(),
            }
        }
    };
    Err(Refusal::Unsupported(reason))
}

/// An extension's way to remember its settings, such as an RDF or a Wikibase schema.
/// It has the name under which a project stores the schema, and the schema, if we know both.
struct SaveSchema(Option<(&'static str, Value)>);

impl Operation for SaveSchema {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let is_kept = self.0.as_ref().is_some_and(|(key, schema)| plan.save_schema(key, &schema.to_string()));
        if !is_kept {
            plan.note("only saves a schema, which the output does not keep", None);
        }
        Ok(())
    }
}

/// The operations that reshape rows have their own idea of an empty cell: white space is, and an error is not.
fn is_filled(cell: &Val<'_>) -> bool {
    match cell.plain() {
        Val::Null => false,
        Val::Text(text) => !text.trim_start().is_empty(),
        _ => true,
    }
}

/// The name, or the first of `name2`, `name3` and so on that no column has.
fn unused_name(name: String, columns: &Columns) -> String {
    let numbered = (2..).map(|number| format!("{name}{number}"));
    std::iter::once(name.clone())
        .chain(numbered)
        .find(|name| columns.slot(name).is_none())
        .unwrap_or_default()
}

/// The text as OpenRefine's import would have trimmed it, if that is shorter.
#[inline]
pub(super) fn without_outer_spaces(text: &str) -> Option<&str> {
    let is_plain = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
    let may_have = !is_plain(text.as_bytes().first()) || !is_plain(text.as_bytes().last());
    if !may_have {
        return None;
    }
    let trimmed = text.trim();
    if trimmed.len() < text.len() { Some(trimmed) } else { None }
}
