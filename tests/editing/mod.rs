//! A project, driven by commands as the REPL and the workbench drive it.

#[cfg(feature = "network")]
mod answers;
mod faults;
mod model;
mod queries;

use grel_edit::project::{Command, Draft, Project, ProjectFile, SavedProject};
use grel_pipeline::executors::Silent;
use grel_recipe::{Options, Output};
use grel_value::internal::{Judgment, Val};
use serde_json::{Value, json};

use crate::support::Scratch;

fn transform(column: &str, expression: &str) -> Value {
    json!({"op": "core/text-transform", "columnName": column, "expression": expression})
}

fn rename(old: &str, new: &str) -> Value {
    json!({"op": "core/column-rename", "oldColumnName": old, "newColumnName": new})
}

fn add(operation: Value) -> Command {
    Command::AddSteps { drafts: vec![Draft::Recorded { operation }], at: None }
}

fn load(operations: &[Value]) -> Command {
    Command::LoadRecipe { text: json!(operations).to_string() }
}

fn open(scratch: &Scratch, table: &str) -> Project {
    Project::open(&scratch.path(table), ProjectFile::default(), Options::default(), &Silent).unwrap()
}

/// Opens the project that is saved in the scratch folder, as a new process would.
pub(crate) fn open_saved(scratch: &Scratch, table: &str, options: Options) -> SavedProject {
    let path = scratch.path("project.json");
    SavedProject::open(&path, &scratch.path(table), ProjectFile::default(), options, &Silent).unwrap()
}

pub(crate) fn exported(scratch: &Scratch, project: &Project) -> String {
    project.export(Output::Path(scratch.path("exported.csv")), &Silent).unwrap();
    scratch.read("exported.csv")
}

/// Checks that the table which a project holds for the screen has the cells of this export in CSV.
#[track_caller]
pub(crate) fn assert_shows(project: &Project, export: &str) {
    let open = project.table().unwrap();
    let table = open.table();
    let mut shown = Vec::new();
    let all_rows = Vec::from_iter(0..table.rows());
    table.read(&all_rows, |_, _, cells| shown.push(Vec::from_iter(cells.iter().map(text_of)))).unwrap();
    if table.columns().is_empty() {
        assert_eq!(export.trim_matches(['\n', '"']), "", "a table with no columns has no cells to export");
        return;
    }
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(export.as_bytes());
    let header = Vec::from_iter(reader.headers().unwrap().iter().map(str::to_lowercase));
    assert_eq!(header, Vec::from_iter(table.columns().iter().map(|name| name.to_lowercase())));
    let written: Vec<Vec<String>> = reader.deserialize().map(Result::unwrap).collect();
    assert_eq!(shown, written, "{}", project.document().recipe());
}

fn text_of(cell: &Val<'_>) -> String {
    let matched = cell.recon().filter(|recon| recon.judgment == Judgment::Matched);
    match (cell.plain(), matched.and_then(|recon| recon.matched?.name)) {
        (Val::Null, _) => String::new(),
        (_, Some(name)) => name.to_owned(),
        (plain, None) => {
            grel_table::internal::cell_text(plain, &grel_value::internal::Arena::unlimited()).to_owned()
        }
    }
}
