//! Reading the tables that `--table` names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, ensure};
use grel_eval::Table;
use grel_pipeline::Options;
use grel_pipeline::executors::read_table;
use grel_table::{Input, Note, ReadOptions};

pub(crate) type Named = Vec<(String, Arc<Table>)>;

/// Reads at most `limit` rows of each, and says what was guessed. `run` is how the input is read.
pub(crate) fn read_tables(
    files: &[(String, PathBuf)],
    run: &Options,
    limit: Option<usize>,
) -> anyhow::Result<(Named, Vec<Note>)> {
    let (mut tables, mut notes) = (Named::new(), Vec::new());
    for (name, file) in files {
        ensure!(tables.iter().all(|(known, _)| known != name), "--table {name} is given twice");
        let (table, guesses) = read(file, run, limit).with_context(|| format!("--table {name}"))?;
        notes
            .extend(guesses.iter().map(|note| Note { text: format!("{}: {note}", file.display()), ..*note }));
        tables.push((name.clone(), table.into()));
    }
    Ok((tables, notes))
}

fn read(file: &Path, run: &Options, limit: Option<usize>) -> anyhow::Result<(Table, Vec<Note>)> {
    // What is said of the input's layout is not about this one. Keys must be cleaned alike, though.
    let (main, mut own) = (&run.read, ReadOptions::default());
    (own.trim, own.guess_types, own.limit) = (main.trim, main.guess_types, limit);
    own.like_openrefine = main.like_openrefine;
    let found = read_table(Input::Path(file.into()), &own, run);
    // Where this one cannot be found out, its error asks for these very options.
    (own.delimiter, own.encoding, own.no_quotes) = (main.delimiter, main.encoding.clone(), main.no_quotes);
    (own.quote, own.escape) = (main.quote, main.escape);
    let is_told =
        own.delimiter.or(own.quote).or(own.escape).is_some() || own.encoding.is_some() || own.no_quotes;
    match found {
        Err(_) if is_told && file.is_file() => Ok(read_table(Input::Path(file.into()), &own, run)?),
        found => Ok(found?),
    }
}
