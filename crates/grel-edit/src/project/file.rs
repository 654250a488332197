//! The project file. `docs/workbench.md` describes its format. It never holds consent, or the place of another table.

use grel_table::ReadOptions;
use grel_table::internal::Settings;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{History, Step, StepId, View};
use crate::Error;

const VERSION: u64 = 2;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ProjectFile {
    /// The table that the work was done on. It is a reminder: only the workbench's own copy is ever followed to it.
    pub table: String,
    pub reading: Settings,
    /// The names by which `cross` knew other tables.
    pub tables: Vec<String>,
    pub steps: Vec<Step>,
    pub view: View,
    /// Only the copy that is saved after each command has these two. A file that is to be shared has no removed steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub revision: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub history: Option<History>,
}

/// The file of release 0.1.1, whose steps were a plain recipe.
#[derive(Deserialize)]
struct Version1 {
    table: String,
    #[serde(default)]
    reading: Settings,
    steps: Vec<Value>,
}

#[derive(Serialize)]
struct Versioned<'f> {
    version: u64,
    #[serde(flatten)]
    file: &'f ProjectFile,
}

impl ProjectFile {
    /// A project that has no steps yet.
    pub fn reading(options: &ReadOptions) -> ProjectFile {
        ProjectFile { reading: options.settings(), ..ProjectFile::default() }
    }

    /// Reads a project file of any version.
    pub fn parse(text: &str) -> Result<ProjectFile, Error> {
        let json = serde_json::from_str(text.trim_start_matches('\u{FEFF}')).map_err(malformed)?;
        ProjectFile::from_json(json)
    }

    /// Reads a project file, or else a recipe as a project that has nothing but its steps.
    pub fn of_recipe(text: &str) -> Result<ProjectFile, Error> {
        if let Ok(json) = serde_json::from_str::<Value>(text.trim_start_matches('\u{FEFF}'))
            && json.get("version").is_some()
            && json.get("steps").is_some()
        {
            return ProjectFile::from_json(json);
        }
        let operations = grel_pipeline::steps::entries(text)?;
        Ok(ProjectFile { steps: numbered(operations), ..ProjectFile::default() })
    }

    fn from_json(json: Value) -> Result<ProjectFile, Error> {
        match json["version"].as_u64() {
            Some(1) => {
                let Version1 { table, reading, steps } = serde_json::from_value(json).map_err(malformed)?;
                Ok(ProjectFile { table, reading, steps: numbered(steps), ..ProjectFile::default() })
            }
            Some(VERSION) => {
                let mut file: ProjectFile = serde_json::from_value(json).map_err(malformed)?;
                file.make_ids_distinct();
                Ok(file)
            }
            Some(version) if version > VERSION => Err(Error::refused(format!(
                "the project file has version {version}, so it needs a later release of grel"
            ))),
            _ => Err(Error::refused("this is not a project file: it has no version")),
        }
    }

    /// Someone may have copied a step in an editor.
    fn make_ids_distinct(&mut self) {
        let ids = foldhash::HashSet::from_iter(self.steps.iter().map(|step| step.id));
        if ids.len() < self.steps.len() || ids.iter().any(|id| id.0 > u32::MAX / 2) {
            for (step, id) in self.steps.iter_mut().zip(1..) {
                step.id = StepId(id);
            }
        }
    }

    pub fn to_json(&self) -> String {
        let versioned = Versioned { version: VERSION, file: self };
        let text = serde_json::to_string_pretty(&versioned).expect("every key of a project file is text");
        text + "\n"
    }
}

fn numbered(operations: Vec<Value>) -> Vec<Step> {
    let mut steps = Vec::with_capacity(operations.len());
    for (operation, id) in operations.into_iter().zip(1..) {
        steps.push(Step { id: StepId(id), enabled: true, operation: operation.into() });
    }
    steps
}

fn malformed(cause: serde_json::Error) -> Error {
    Error::refused(format!("the project file is damaged: {cause}"))
}
