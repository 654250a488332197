//! OpenRefine's projects, from 2.5 on: a folder, a tar archive or a zip archive that holds `metadata.json` and `data.zip`.
//!
//! `data.txt` in that zip has the columns, the history, the schemas and the rows, each as a line of JSON. `pool.txt` has the
//! reconciliations that the cells refer to.

mod archive;
mod history;
mod import;
mod lines;
mod pool;
mod rows;
mod settings;
mod writer;

use serde::Deserialize;
use serde_json::{Map, Value};

pub(crate) use self::archive::is_folder;
pub use self::history::History;
use self::lines::Lines;
pub(crate) use self::rows::open;
pub use self::settings::{ColumnSettings, ProjectSettings, ReconConfig};
pub(crate) use self::writer::create;
use crate::header::distinct_names;
use crate::zipped::Zip;
use crate::{Error, Format, Note, TableLimits, counted};

fn damaged(reason: impl Into<String>) -> Error {
    Error::Damaged { format: Format::Project, reason: reason.into() }
}

pub(crate) struct Project {
    data: Zip,
    /// The folder within `data` that has the files, with its last slash. It is usually empty.
    folder: String,
    metadata: Vec<u8>,
    /// What the user should know of how it was found.
    notes: Vec<Note>,
    limits: TableLimits,
}

impl Project {
    fn lines(&mut self, name: &'static str) -> Result<Option<Lines>, Error> {
        let Some(index) = self.data.find(&format!("{}{name}", self.folder)) else { return Ok(None) };
        Ok(Some(Lines::new(name, self.data.unpack(index)?, self.limits)))
    }

    /// `data.txt` up to its first row. `each` gets the entries of the history that are not undone.
    fn head(&mut self, mut each: impl FnMut(&Lines, &str) -> Result<(), Error>) -> Result<Head, Error> {
        let mut lines = self.lines("data.txt")?.ok_or_else(|| damaged("its data.zip has no data.txt"))?;
        let mut columns = Vec::new();
        let mut settings = ProjectSettings::default();
        let mut history_entries = 0_usize;
        let rows = loop {
            let line = lines.needed()?;
            let Some((key, value)) = line.split_once('=') else { continue };
            if let Some(name) = key.strip_prefix("overlayModel:") {
                settings.schemas.insert(name.to_owned(), value.to_owned());
                continue;
            }
            let Ok(count) = value.parse() else { continue };
            match key {
                "rowCount" => break count,
                "columnCount" => {
                    self.limits.check_columns(count, || lines.number)?;
                    for _ in 0..count {
                        let line = lines.needed()?;
                        columns.push(lines.parse::<Column>(&line)?);
                    }
                }
                "columnGroupCount" => {
                    for _ in 0..count {
                        let line = lines.needed()?;
                        settings.groups.push(lines.parse(&line)?);
                    }
                }
                "pastEntryCount" => {
                    history_entries = history_entries.saturating_add(count);
                    for _ in 0..count {
                        let line = lines.needed()?;
                        each(&lines, &line)?;
                    }
                }
                "futureEntryCount" => history_entries = history_entries.saturating_add(count),
                _ => {}
            }
        };

        let places = columns.iter().map(|column| column.cell_index).collect();
        settings.names = distinct_names(columns.iter().map(|column| &*column.name));
        settings.columns =
            settings.names.iter().cloned().zip(columns.into_iter().map(|column| column.rest)).collect();
        match serde_json::from_slice(&self.metadata) {
            Ok(metadata) => settings.metadata = metadata,
            Err(_) => settings.losses.push(
                "the project's description and import options are not kept, since its metadata.json is missing or \
                 damaged"
                    .into(),
            ),
        }
        if history_entries > 0 {
            settings.losses.push(format!(
                "the project's history of {} is not kept, so OpenRefine cannot undo it; `grel extract` saves it as a \
                 recipe",
                counted(history_entries, "step")
            ));
        }
        Ok(Head { settings, places, rows, lines })
    }
}

struct Head {
    settings: ProjectSettings,
    /// Where each column is among a row's cells.
    places: Vec<usize>,
    rows: usize,
    lines: Lines,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Column {
    name: String,
    /// Its place among a row's cells.
    cell_index: usize,
    #[serde(flatten)]
    rest: Map<String, Value>,
}
