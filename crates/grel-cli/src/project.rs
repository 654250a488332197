//! An OpenRefine project as a recipe: its steps, and the flags that its import amounts to.

use std::path::Path;

use anyhow::Context;
use grel_table::{Format, History, counted, record_path_text};
use grel_value::internal::Quoted;
use serde_json::Value;

pub(crate) struct Recorded {
    /// JSON, as OpenRefine's Extract gives it.
    pub(crate) recipe: String,
    /// What a replay cannot repeat.
    pub(crate) warnings: Vec<String>,
    import: Value,
}

impl Recorded {
    /// `None` if the file is no project.
    pub(crate) fn read(path: &Path) -> anyhow::Result<Option<Recorded>> {
        let Some(History { operations, unrecorded, import }) =
            History::read(path).with_context(|| path.display().to_string())?
        else {
            return Ok(None);
        };
        let mut warnings = Vec::new();
        if !unrecorded.is_empty() {
            let entries = unrecorded
                .iter()
                .map(|(place, description)| format!("\n  entry {place}: {}", Quoted(description)));
            let changes = counted(unrecorded.len(), "change");
            warnings.push(format!(
                "the history has no operation for {changes}, which cannot be replayed{}",
                entries.collect::<String>()
            ));
        }
        let unfollowed = [
            (import["skipDataLines"].as_i64() > Some(0), "discarded its first rows of data"),
            (import["storeBlankRows"] == false, "dropped its blank rows"),
            (import["storeBlankColumns"] == false, "dropped its blank columns"),
            (import["storeBlankCellsAsNulls"] == false, "kept blank cells as empty text"),
            (
                import["columnNames"].as_array().is_some_and(|names| !names.is_empty()),
                "was given names for its columns",
            ),
            (
                import["separator"].is_string()
                    && import["linesPerRow"].is_null()
                    && delimiter(&import).is_none(),
                "had a delimiter that is not one ASCII character",
            ),
        ];
        let unfollowed = unfollowed.into_iter().filter(|&(is_so, _)| is_so);
        warnings.extend(
            unfollowed.map(|(_, what)| format!("the project's import {what}, and no flag does that")),
        );
        Ok(Some(Recorded { recipe: format!("[\n{}\n]\n", operations.join(",\n")), warnings, import }))
    }

    /// For a table of another format than the project came from, only what is done to the cells carries over.
    pub(crate) fn flags(&self, table: Option<Format>) -> Vec<String> {
        let import = &self.import;
        let number = |key: &str| import[key].as_u64();
        let switch = |key: &str, value: bool, flag: &str| (import[key] == value).then(|| flag.to_owned());
        let mut flags = vec![
            switch("trimStrings", true, "--trim"),
            switch("guessCellValueTypes", true, "--guess-types"),
            number("limit").filter(|&limit| limit > 0).map(|limit| format!("--limit={limit}")),
            switch("includeFileSources", true, "--file-column=File"),
        ];
        let source = import["fileSource"].as_str().and_then(|name| Format::of_path(name.as_ref()));
        if table.is_none()
            || table == source
            || table.is_some_and(Format::is_workbook) && import["sheets"].is_array()
        {
            let sheet = import["sheets"][0]["fileNameAndSheetIndex"]
                .as_str()
                .and_then(|name| name.rsplit('#').next()?.parse::<u32>().ok());
            let path = serde_json::from_value::<Vec<String>>(import["recordPath"].clone()).ok();
            let encoding = import["encoding"]
                .as_str()
                .filter(|name| !["", "US-ASCII", "UTF-8", "UTF-8-BOM"].contains(name));
            flags.extend([
                encoding.map(|name| format!("--encoding={name}")),
                sheet.map(|sheet| format!("--sheet={}", u64::from(sheet) + 1)),
                sheet.map(|_| "--like-openrefine".into()),
                delimiter(import)
                    .filter(|_| import["linesPerRow"].is_null())
                    .map(|delimiter| format!("--delimiter={delimiter}")),
                switch("processQuotes", false, "--no-quotes"),
                import["quoteCharacter"]
                    .as_str()
                    .filter(|quote| quote.len() == 1 && *quote != "\"" && import["processQuotes"] != false)
                    .map(|quote| format!("--quote={quote}")),
                import["ignoreLines"].as_i64().map(|lines| format!("--skip={}", lines.max(0))),
                number("headerLines").filter(|&lines| lines != 1).map(|lines| {
                    if lines == 0 { "--no-header".into() } else { format!("--header-lines={lines}") }
                }),
                path.map(|path| format!("--record-path={}", record_path_text(&path))),
                import["columnWidths"]
                    .as_array()
                    .map(|widths| Vec::from_iter(widths.iter().map(Value::to_string)).join(","))
                    .filter(|widths| !widths.is_empty())
                    .map(|widths| format!("--widths={widths}")),
                number("linesPerRow").map(|lines| format!("--lines-per-row={lines}")),
            ]);
        }
        flags.into_iter().flatten().collect()
    }
}

fn delimiter(import: &Value) -> Option<&str> {
    match import["separator"].as_str()? {
        "\\t" | "\t" => Some("tab"),
        sign => Some(sign).filter(|sign| sign.len() == 1),
    }
}
