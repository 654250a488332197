//! How a project came to be: its import, and the steps since.

use std::io::Read;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::Project;
use crate::input::Source;
use crate::{Error, Format, Input, TableLimits};

/// What a project recorded of its past.
#[derive(Default)]
pub struct History {
    /// The JSON of each operation. Those that were undone are not among them.
    pub operations: Vec<String>,
    /// The place and the description of each entry that has no operation, such as the edit of one cell.
    pub unrecorded: Vec<(usize, String)>,
    /// The options of the import dialog. They are null before OpenRefine 3.
    pub import: Value,
}

#[derive(Deserialize)]
struct Entry {
    description: Option<String>,
    operation: Option<Box<RawValue>>,
}

impl History {
    /// Reads the history of the project at a path. `None` if there is no project there.
    pub fn read(path: &std::path::Path) -> Result<Option<History>, Error> {
        // A pipe, or the file behind one of the standard streams, could not be read again as something else.
        if path.starts_with("/dev/fd") || path == "/dev/stdin" || !path.is_file() && !super::is_folder(path) {
            return Ok(None);
        }
        let mut source = Source::open(Input::Path(path.into()), false)?;
        let mut bytes = source.bytes().map_err(Error::Read)?;
        let limits = TableLimits::default();
        let project = match source.marked_format(&mut bytes)? {
            Some(Format::Project) => Some(Project::open(bytes, &source, limits)?),
            Some(Format::Xlsx) => {
                let file = source.to_file(bytes.take(limits.workbook)).map_err(Error::Read)?;
                Project::in_zip(&file, limits)?.map(|(project, _)| project)
            }
            _ => None,
        };
        let Some(mut project) = project else { return Ok(None) };
        let mut history = History::default();
        project.head(|lines, line| {
            let Entry { description, operation } = lines.parse(line)?;
            let place = history.operations.len() + history.unrecorded.len() + 1;
            match operation {
                Some(operation) => history.operations.push(operation.get().into()),
                None => history.unrecorded.push((place, description.unwrap_or_default())),
            }
            Ok(())
        })?;
        let metadata: Value = serde_json::from_slice(&project.metadata).unwrap_or_default();
        history.import = metadata["importOptionMetadata"][0].clone();
        Ok(Some(history))
    }
}
