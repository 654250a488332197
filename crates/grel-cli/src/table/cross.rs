//! Reading the tables that `--table` names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, ensure};
use grel_eval::Table;
use grel_pipeline::Options;
use grel_pipeline::executors::read_table;
use grel_table::Input;
use grel_table::internal::{Note, Topic};

pub(crate) type Named = Vec<(String, Arc<Table>)>;

/// Reads at most `limit` rows of each, and says what was guessed. `run` is how the input is read.
pub(crate) fn read_tables(
    files: &[(String, PathBuf)],
    run: &Options,
    limit: Option<usize>,
) -> anyhow::Result<(Named, Vec<Note>)> {
    let mut tables = Named::new();
    let mut notes = Vec::new();
    for (name, file) in files {
        ensure!(tables.iter().all(|(known, _)| known != name), "--table {name} is given twice");
        let (table, guesses) = read(file, run, limit).with_context(|| format!("--table {name}"))?;
        notes.extend(guesses.into_iter().map(|note| note.within(file.display())));
        tables.push((name.clone(), table.into()));
    }
    Ok((tables, notes))
}

fn read(file: &Path, run: &Options, limit: Option<usize>) -> anyhow::Result<(Table, Vec<Note>)> {
    // What is said of the input's layout is not about this one. Keys must be cleaned alike, though.
    let mut cleaned = run.read.about(&[Topic::Cells])?;
    cleaned.limit = limit;
    let found = read_table(Input::Path(file.into()), &cleaned, run);

    // Where its dialect cannot be found out, its error asks for the very options that the input has.
    let mut told = run.read.about(&[Topic::Cells, Topic::Dialect])?;
    told.limit = limit;
    if found.is_err() && told.settings() != cleaned.settings() && file.is_file() {
        return Ok(read_table(Input::Path(file.into()), &told, run)?);
    }
    Ok(found?)
}
