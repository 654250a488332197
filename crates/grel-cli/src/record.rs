//! `--record`: adding a command's steps to a recipe.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use grel_edit::steps;
use grel_table::Format;
use serde_json::Value;

use crate::text_file::TextFile;

#[derive(clap::Args)]
pub(crate) struct RecordArgs {
    /// Add the step to the end of this recipe, or start one, for `grel apply` or OpenRefine to repeat
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
}

/// Refuses a name that says that the file is a table.
pub(crate) fn check_recipe_name(path: &Path) -> anyhow::Result<()> {
    let is_table = Format::of_path(path).is_some_and(|format| format != Format::Json);
    ensure!(!is_table, "{} is named as a table is, and a recipe is JSON: try recipe.json", path.display());
    Ok(())
}

impl RecordArgs {
    /// The recipe, if there is one and a step can be added to it.
    pub(crate) fn checked(&self) -> anyhow::Result<Option<&Path>> {
        let Some(path) = self.record.as_deref() else { return Ok(None) };
        ensure!(path != "-", "--record needs a file");
        check_recipe_name(path)?;
        if path.exists() {
            let text = TextFile::read(path)?.1;
            let has_steps = |steps: Vec<Value>| {
                steps.iter().all(|step| step.get("op").or(step.get("description")).is_some())
            };
            let is_recipe =
                text.trim().is_empty() || grel_pipeline::steps::entries(&text).is_ok_and(has_steps);
            ensure!(is_recipe && steps::appended(&text, &[]).is_some(), "{}", no_list(path));
        }
        Ok(Some(path))
    }

    /// It reads the file only now, since a command earlier in a pipe has just added to it.
    pub(crate) fn add(&self, steps: &[Value]) -> anyhow::Result<()> {
        let Some(path) = self.record.as_deref().filter(|_| !steps.is_empty()) else { return Ok(()) };
        if !path.exists() {
            return Ok(crate::signals::write_whole(path, steps::recipe(steps).as_bytes())?);
        }
        let (file, text) = TextFile::read(path)?;
        file.write(&steps::appended(&text, steps).with_context(|| no_list(path))?)
    }
}

fn no_list(path: &Path) -> String {
    format!("--record cannot add to {}, which is not a list of steps in [ and ]", path.display())
}
