//! The workbench's project file as a recipe: its steps, and how its table was read.
//!
//! Such a file is someone else's text. The name of its table tells only the format, and nothing in it can give consent.

use grel_table::internal::{READ_OPTIONS, SavedReading, Setting, Settings};
use grel_table::{Format, ReadOptions};
use serde_json::Value;

use super::Field;
use super::json::{Json, JsonError};
use crate::error::Error;
use crate::options::Options;

const LATEST_VERSION: u64 = 2;

/// What a project file says about a run, besides its steps.
#[derive(Clone, Debug)]
pub struct Project {
    reading: SavedReading,
}

impl Project {
    /// Whether JSON that is no plain recipe is meant as a project file.
    pub(super) fn is_one(root: Json<'_>) -> bool {
        let has = |key: &str| root.get(key).is_some();
        has("version") && (has("steps") || has("table")) || has("steps") && has("reading")
    }

    /// Reads a project file, and gives its list of steps too.
    pub(super) fn read(root: Json<'_>) -> Result<(Project, Json<'_>), JsonError> {
        check_version(root)?;
        let steps = root.get("steps").unwrap_or(root);
        if steps.items().is_none() {
            return Err(JsonError::at(steps, "a project file must have a list of \"steps\""));
        }
        let table = root.get("table").and_then(Json::spelling);
        let settings = root.get("reading").map(read_settings).transpose()?.unwrap_or_default();
        let named_format = table.and_then(|name| Format::of_path(name.as_ref()));
        let reading = SavedReading { named_format: named_format.or(implied_format(&settings)), settings };
        Ok((Project { reading }, steps))
    }

    /// The names of the read options that change the cells or the rows. A table that is already in memory lacks them.
    pub fn cleaning_options(&self) -> Vec<&'static str> {
        let mut names = Vec::new();
        for option in READ_OPTIONS {
            if option.topic.holds_for_any_format() && self.reading.settings.contains_key(option.name) {
                names.push(option.name);
            }
        }
        names
    }
}

impl Options {
    /// Internal: makes a run repeat a project's work. The project's read options fill in where none are set, as
    /// [`ReadOptions::fall_back_on`] tells, and the result is its note. `named_format` is what the input's name says.
    #[doc(hidden)]
    pub fn follow(
        &mut self,
        project: &Project,
        named_format: Option<Format>,
    ) -> Result<Option<String>, Error> {
        // The workbench follows neither of these habits of OpenRefine's.
        self.keep_spaces = true;
        self.exact_duplicates = true;
        Ok(self.read.fall_back_on(&project.reading, named_format)?)
    }
}

/// The format of a table with a name such as `export.txt`, as far as its read options tell. They may also name it.
fn implied_format(settings: &Settings) -> Option<Format> {
    if settings.contains_key("from") || settings.contains_key("sheet") {
        return None;
    }
    match settings.get("record-path") {
        Some(Setting::Text(path)) if path.split('/').next() == Some("_") => Some(Format::Json),
        Some(_) => Some(Format::Xml),
        None => Some(Format::Csv),
    }
}

fn check_version(root: Json<'_>) -> Result<(), JsonError> {
    let version = root.get("version").unwrap_or(root);
    match version.spelling().and_then(|text| text.parse().ok()) {
        Some(1..=LATEST_VERSION) => Ok(()),
        Some(0) | None => Err(JsonError::at(
            version,
            "a project file must have a \"version\", which is a whole number from 1",
        )),
        Some(later) => {
            let message = format!(
                "the project file has version {later}, and this release of grel reads up to version \
                 {LATEST_VERSION}; upgrade grel"
            );
            Err(JsonError::at(version, &message))
        }
    }
}

/// The read options that are set, once they are known to be sound.
fn read_settings(reading: Json<'_>) -> Result<Settings, JsonError> {
    if !reading.is_object() {
        return Err(JsonError::at(reading, "\"reading\" must be an object, in { and }"));
    }
    let mut settings = Settings::new();
    for (name, place, value) in reading.members() {
        let setting = match (Value::read(value), value.spelling()) {
            (Ok(Value::Null), _) => Setting::Switch(false),
            (Ok(Value::Bool(is_on)), _) => Setting::Switch(is_on),
            (_, Some(text)) => Setting::Text(text.into()),
            (_, None) => return Err(JsonError::at(value, "a read option must be text, true or false")),
        };
        settings.insert(name.into(), setting);
        // Each is checked as it is added, so that the error points at the one at fault.
        if let Err(error) = ReadOptions::from_settings(&settings) {
            return Err(JsonError { offset: place.start, message: error.to_string() });
        }
    }
    settings.retain(|_, setting| setting.is_set());
    Ok(settings)
}
