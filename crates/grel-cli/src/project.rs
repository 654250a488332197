//! An OpenRefine project as a recipe: its steps, and the flags that its import amounts to.

use std::path::Path;

use anyhow::Context;
use grel_table::internal::{History, READ_OPTIONS, Setting, counted};
use grel_value::internal::Quoted;

pub(crate) struct Recorded {
    /// JSON, as OpenRefine's Extract gives it.
    pub(crate) recipe: String,
    /// What a replay cannot repeat.
    pub(crate) warnings: Vec<String>,
    pub(crate) history: History,
}

impl Recorded {
    /// `None` if the file is no project.
    pub(crate) fn read(path: &Path) -> anyhow::Result<Option<Recorded>> {
        let Some(history) = History::read(path).with_context(|| path.display().to_string())? else {
            return Ok(None);
        };
        let History { operations, unrecorded, .. } = &history;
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
        for what in history.unfollowed_import() {
            warnings.push(format!("the project's import {what}, and no flag does that"));
        }
        let recipe = format!("[\n{}\n]\n", operations.join(",\n"));
        Ok(Some(Recorded { recipe, warnings, history }))
    }

    /// The flags that the import amounts to. Those that hold for a file of any format come first.
    pub(crate) fn flags(&self) -> Vec<String> {
        let settings = self.history.reading(None).settings;
        let mut options = Vec::from_iter(READ_OPTIONS);
        options.sort_by_key(|option| !option.topic.holds_for_any_format());
        let mut flags = Vec::new();
        for option in options {
            match settings.get(option.name) {
                Some(Setting::Switch(_)) => flags.push(format!("--{}", option.name)),
                Some(Setting::Text(text)) => flags.push(format!("--{}={text}", option.name)),
                None => {}
            }
        }
        flags
    }
}
