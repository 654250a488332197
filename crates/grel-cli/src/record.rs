//! `--record`: adding a command's steps to a recipe.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use grel_edit::steps;
use grel_pipeline::executors::FileLock;
use grel_pipeline::steps::{Recipe, decode_text};
use grel_table::internal::Sink;
use grel_table::{Format, Output};
use serde_json::Value;

use crate::terminal;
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

/// The recipe that a command adds its steps to.
pub(crate) struct Recording<'a> {
    pub(crate) path: &'a Path,
    /// Gives the steps for the columns of the input.
    pub(crate) steps: Box<StepsFor<'a>>,
}

type StepsFor<'a> = dyn Fn(&[String]) -> Vec<Value> + 'a;

impl RecordArgs {
    /// The recipe, if there is one and a step can be added to it.
    pub(crate) fn checked(&self) -> anyhow::Result<Option<&Path>> {
        let Some(path) = self.record.as_deref() else { return Ok(None) };
        ensure!(path != "-", "--record needs a file");
        check_recipe_name(path)?;
        if path.exists() {
            ensure!(path.is_file(), "--record needs a file, and {} is not one", path.display());
            let text = TextFile::read(path)?.1;
            ensure!(
                !Recipe::parse(&text).is_ok_and(|recipe| recipe.project.is_some()),
                "--record cannot add to {}, which is a project file; add the step in `grel ui`, or name a recipe",
                path.display()
            );
            let has_steps = |steps: Vec<Value>| {
                steps.iter().all(|step| step.get("op").or(step.get("description")).is_some())
            };
            let is_recipe =
                text.trim().is_empty() || grel_pipeline::steps::entries(&text).is_ok_and(has_steps);
            ensure!(is_recipe && steps::appended(&text, &[]).is_some(), "{}", not_a_list_message(path));
        }
        // The file is begun and dropped, so that a missing folder or a protected file is found before the work is done.
        crate::signals::watch();
        Sink::create(Output::Path(path.into()))?;
        Ok(Some(path))
    }

    pub(crate) fn of<'a>(&'a self, steps: impl Fn(&[String]) -> Vec<Value> + 'a) -> Option<Recording<'a>> {
        Some(Recording { path: self.record.as_deref()?, steps: Box::new(steps) })
    }
}

impl Recording<'_> {
    /// The steps that the recipe has now. A command earlier in a pipe adds its own before it ends its output.
    pub(crate) fn earlier_steps(&self) -> Vec<Value> {
        let bytes = std::fs::read(self.path).unwrap_or_default();
        grel_pipeline::steps::entries(&decode_text(&bytes).0).unwrap_or_default()
    }

    /// Adds the steps to the recipe and then commits the table, or does neither. The table comes last because it may
    /// replace the input, which cannot be undone.
    pub(crate) fn add_with(
        &self,
        columns: &[String],
        commit_table: impl FnOnce() -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let steps = (self.steps)(columns);
        if steps.is_empty() {
            return commit_table();
        }
        let _lock = FileLock::acquire(self.path);
        if !self.path.exists() {
            crate::signals::write_whole(self.path, steps::recipe(&steps).as_bytes())?;
            let outcome = commit_table();
            if outcome.is_err() {
                _ = std::fs::remove_file(self.path);
            }
            return outcome;
        }
        let (file, text) = TextFile::read(self.path)?;
        file.write(&steps::appended(&text, &steps).with_context(|| not_a_list_message(self.path))?)?;
        let outcome = commit_table();
        if outcome.is_err() && file.write(&text).is_err() {
            terminal::warning(format_args!("the failed step is still at the end of {}", self.path.display()));
        }
        outcome
    }
}

fn not_a_list_message(path: &Path) -> String {
    format!("--record cannot add to {}, which is not a list of steps in [ and ]", path.display())
}
