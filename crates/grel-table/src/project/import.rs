//! The options of a project's import in OpenRefine, as read options.

use serde_json::Value;

use super::History;
use crate::{Format, SavedReading, Setting, Settings, record_path_text};

impl History {
    /// The read options that the import amounts to, for a new file whose name says `named_format`.
    pub fn reading(&self, named_format: Option<Format>) -> SavedReading {
        let source = self.import["fileSource"].as_str();
        let mut reading = SavedReading {
            settings: settings(&self.import),
            named_format: source.and_then(|name| Format::of_path(name.as_ref())),
        };
        // OpenRefine's own way with a workbook's cells has no option there, and says nothing of other formats.
        if reading.settings.contains_key("sheet") && reading.fits(named_format) {
            reading.settings.insert("like-openrefine".into(), Setting::Switch(true));
        }
        reading
    }

    /// What the import did that no read option does, each as the end of a sentence about it.
    pub fn unfollowed_import(&self) -> Vec<&'static str> {
        let import = &self.import;
        let mut unfollowed = Vec::new();
        if import["skipDataLines"].as_i64() > Some(0) {
            unfollowed.push("discarded its first rows of data");
        }
        if import["storeBlankRows"] == false {
            unfollowed.push("dropped its blank rows");
        }
        if import["storeBlankColumns"] == false {
            unfollowed.push("dropped its blank columns");
        }
        if import["storeBlankCellsAsNulls"] == false {
            unfollowed.push("kept blank cells as empty text");
        }
        if import["columnNames"].as_array().is_some_and(|names| !names.is_empty()) {
            unfollowed.push("was given names for its columns");
        }
        if import["separator"].is_string() && import["linesPerRow"].is_null() && delimiter(import).is_none() {
            unfollowed.push("had a delimiter that is not one ASCII character");
        }
        unfollowed
    }
}

fn settings(import: &Value) -> Settings {
    let has_quotes = import["processQuotes"] != false;
    let header_lines = import["headerLines"].as_u64();
    let switches = [
        ("trim", import["trimStrings"] == true),
        ("guess-types", import["guessCellValueTypes"] == true),
        ("no-quotes", !has_quotes),
        ("no-header", header_lines == Some(0)),
    ];

    let limit = import["limit"].as_u64().filter(|&limit| limit > 0);
    let file_column = if import["includeFileSources"] == true { Some("File") } else { None };
    let encoding =
        import["encoding"].as_str().filter(|name| !["US-ASCII", "UTF-8", "UTF-8-BOM"].contains(name));
    let lines_per_row = import["linesPerRow"].as_u64();
    let delimiter = if import["linesPerRow"].is_null() { delimiter(import) } else { None };
    let quote = if has_quotes { import["quoteCharacter"].as_str() } else { None };
    let record_path = serde_json::from_value::<Vec<String>>(import["recordPath"].clone()).ok();
    let texts = [
        ("limit", text(limit)),
        ("file-column", text(file_column)),
        ("encoding", text(encoding)),
        ("sheet", text(sheet_number(import))),
        ("delimiter", text(delimiter)),
        ("quote", text(quote.filter(|quote| quote.len() == 1 && *quote != "\""))),
        ("skip", text(import["ignoreLines"].as_i64().map(|lines| lines.max(0)))),
        ("header-lines", text(header_lines.filter(|&lines| lines > 1))),
        ("record-path", text(record_path.as_deref().map(record_path_text))),
        ("widths", text(widths(import))),
        ("lines-per-row", text(lines_per_row)),
    ];

    let mut settings = Settings::new();
    for (name, is_on) in switches {
        settings.insert(name.into(), Setting::Switch(is_on));
    }
    for (name, text) in texts {
        settings.insert(name.into(), Setting::Text(text));
    }
    settings.retain(|_, setting| setting.is_set());
    settings
}

fn text(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn delimiter(import: &Value) -> Option<&str> {
    match import["separator"].as_str()? {
        "\\t" | "\t" => Some("tab"),
        sign if sign.len() == 1 => Some(sign),
        _ => None,
    }
}

/// The first sheet that was imported, counted from 1.
fn sheet_number(import: &Value) -> Option<u64> {
    let name = import["sheets"][0]["fileNameAndSheetIndex"].as_str()?;
    let index: u32 = name.rsplit('#').next()?.parse().ok()?;
    Some(u64::from(index) + 1)
}

fn widths(import: &Value) -> Option<String> {
    let widths: Vec<String> = import["columnWidths"].as_array()?.iter().map(Value::to_string).collect();
    Some(widths.join(","))
}
