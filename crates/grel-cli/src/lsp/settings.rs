//! The editor's settings, which name the tables to check against.

use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::{Context as _, bail};
use grel_ide::Context;
use grel_pipeline::Options;
use grel_value::internal::{Remedy, Terms};
use serde_json::Value;

use super::uri;

/// Remedies as the editor's settings.
pub(super) const SETTINGS: Terms = Terms { spell, separator: " and " };

fn spell(remedy: &Remedy) -> Option<String> {
    match remedy {
        Remedy::SupplyTable(_) => Some("the setting `tables`".into()),
        Remedy::SetOption { name: "skip-unsupported", .. } => Some("the setting `skipUnsupported`".into()),
        _ => None,
    }
}

#[derive(Default)]
pub(super) struct Settings {
    /// What relative paths start from.
    root: PathBuf,
    chosen: Chosen,
    /// What the editor last sent of its own accord. It holds where the editor, asked, has nothing.
    given: Value,
    /// What was last put into effect, or found wrong.
    latest: Value,
    /// When each table had last been changed, if they have been read under these settings.
    modified_times: Option<Vec<Option<SystemTime>>>,
}

#[derive(Default)]
struct Chosen {
    table: Option<PathBuf>,
    tables: Vec<(String, PathBuf)>,
    skip_unsupported: bool,
}

impl Settings {
    /// Takes the parameters of `initialize`.
    pub(super) fn in_workspace(params: &Value) -> Settings {
        let uri = params["workspaceFolders"][0]["uri"].as_str().or(params["rootUri"].as_str());
        let root = uri.and_then(uri::to_path).or_else(|| params["rootPath"].as_str().map(PathBuf::from));
        Settings { root: root.unwrap_or_else(|| ".".into()), ..Settings::default() }
    }

    /// Takes what the editor sends of its own accord. Other servers' settings, or none, change nothing.
    pub(super) fn take_sent(&mut self, settings: &Value) -> anyhow::Result<()> {
        let ours = match settings.get("grel") {
            Some(section) => section,
            None if has_grel_settings(settings) => settings,
            None => return Ok(()),
        };
        self.given = ours.clone();
        self.choose(ours)
    }

    /// Takes the editor's answer on the section `grel`.
    pub(super) fn take_answer(&mut self, section: &Value) -> anyhow::Result<()> {
        let ours = if has_grel_settings(section) { section } else { &self.given }.clone();
        if ours == self.latest { Ok(()) } else { self.choose(&ours) }
    }

    fn choose(&mut self, ours: &Value) -> anyhow::Result<()> {
        self.latest = ours.clone();
        let path = |value: &Value| {
            value.as_str().map(|path| uri::to_path(path).unwrap_or_else(|| self.root.join(path)))
        };
        let table = match &ours["table"] {
            none if none.is_null() || none == "" => None,
            table => Some(path(table).context("the setting `table` must be a file name")?),
        };
        let tables = match &ours["tables"] {
            Value::Object(tables) => {
                tables.iter().map(|(name, table)| Some((name.clone(), path(table)?))).collect()
            }
            // Lua writes an empty object as an empty array.
            Value::Array(items) if items.is_empty() => Some(Vec::new()),
            Value::Null => Some(Vec::new()),
            _ => None,
        };
        let tables = tables.context("the setting `tables` must map names to file names")?;
        let skip_unsupported = match ours["skipUnsupported"] {
            Value::Null => false,
            Value::Bool(skips) => skips,
            _ => bail!("the setting `skipUnsupported` must be true or false"),
        };
        self.chosen = Chosen { table, tables, skip_unsupported };
        self.modified_times = None;
        Ok(())
    }

    /// Reads the tables' headers. `None` if neither the settings nor the tables have changed since the last time.
    pub(super) fn read_if_changed(&mut self) -> Option<anyhow::Result<Context>> {
        let Chosen { table, tables, skip_unsupported } = &self.chosen;
        let paths = || table.iter().chain(tables.iter().map(|(_, path)| path));
        let modified_times = Some(paths().map(|path| path.metadata().ok()?.modified().ok()).collect());
        if self.modified_times == modified_times {
            return None;
        }
        self.modified_times = modified_times;
        // Reading a pipe could wait for ever, or take the editor's own messages.
        if let Some(path) = paths().find(|path| !path.is_file()) {
            return Some(Err(anyhow::anyhow!("there is no file {}", path.display())));
        }
        let mut options = Options::default();
        options.skip_unsupported = *skip_unsupported;
        Some(crate::context::read(table.as_deref(), tables, options).map(|(context, _)| context))
    }
}

fn has_grel_settings(settings: &Value) -> bool {
    ["table", "tables", "skipUnsupported"].iter().any(|key| settings.get(key).is_some())
}
