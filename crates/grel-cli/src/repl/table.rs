//! The commands that need a table. What is on the screen is what `grel apply` will give, with `--keep-spaces` and
//! `--exact-duplicates`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use grel_edit::clusters::{self, Cluster, Method};
use grel_edit::preview::Preview;
use grel_edit::profile::{self, Cure};
use grel_edit::project::{Command, Draft, Project, ProjectFile};
use grel_edit::{OpenTable, facet, steps};
use grel_eval::Compiler;
use grel_hir::internal::did_you_mean;
use grel_pipeline::executors::{LastPass, is_same_file};
use grel_pipeline::plan::Step;
use grel_pipeline::steps::facets::Facets;
use grel_pipeline::{Options, TroubleKind};
use grel_table::Output;
use grel_table::internal::{counted, parallel};
use grel_value::internal::Quoted;
use serde_json::Value;

use crate::progress::Progress;
use crate::show::{self, Ends};
use crate::terminal::{self, edit_error};
use crate::terms::FLAGS;
use crate::text_file::TextFile;

/// How long the count of changes may keep someone waiting.
const PREVIEW_TIME_LIMIT: Duration = Duration::from_secs(1);

/// A project, with the column and the rows that commands are about. None of its steps ever waits.
pub(crate) struct Table {
    project: Project,
    /// The project's table after all its steps.
    current: OpenTable,
    column: String,
    /// The expression that chooses the rows, and its column.
    condition: Option<(String, String)>,
    /// Where the recipe was last saved, and its text then.
    saved: Option<(PathBuf, String)>,
}

fn progress() -> Progress {
    Progress::new(false, false)
}

impl Table {
    pub(crate) fn open(path: &Path, options: Options, column: Option<&str>) -> anyhow::Result<Table> {
        ensure!(path != "-", "the table must be a file, since standard input is where you type");
        let file = ProjectFile::reading(&options.read);
        let project = Project::open(path, file, options, &progress()).map_err(edit_error)?;
        let current = project.table().map_err(edit_error)?;
        let first = current.table().columns().first().context("the table has no columns")?.clone();
        let mut table = Table { project, current, column: first, condition: None, saved: None };
        if let Some(column) = column {
            table.choose(column)?;
        }
        Ok(table)
    }

    pub(super) fn columns(&self) -> &[String] {
        self.current.table().columns()
    }

    pub(super) fn column(&self) -> &str {
        &self.column
    }

    pub(super) fn has_condition(&self) -> bool {
        self.condition.is_some()
    }

    pub(super) fn facets(&self) -> Facets {
        match &self.condition {
            Some((condition, column)) => steps::condition(Some(condition), Some(column)),
            None => Facets::none(),
        }
    }

    pub(super) fn describe(&self) -> String {
        let names = Vec::from_iter(self.columns().iter().map(|name| Quoted(name).to_string()));
        format!(
            "{}, {}: {}",
            counted(self.current.table().rows(), "row"),
            counted(names.len(), "column"),
            names.join(", ")
        )
    }

    pub(super) fn choose(&mut self, column: &str) -> anyhow::Result<()> {
        let columns = self.columns();
        ensure!(
            columns.iter().any(|known| known == column),
            "there is no column named {}; {}",
            Quoted(column),
            did_you_mean(column, columns)
        );
        column.clone_into(&mut self.column);
        Ok(())
    }

    /// Chooses the rows that the commands after it are about, or all.
    pub(super) fn restrict(&mut self, condition: Option<&str>) -> anyhow::Result<String> {
        let rows = self
            .current
            .chosen_rows(steps::condition(condition, Some(&self.column)), &progress())
            .map_err(edit_error)?;
        self.condition = condition.map(|condition| (condition.into(), self.column.clone()));
        Ok(format!("{} of {} chosen", rows.len(), counted(self.current.table().rows(), "row")))
    }

    /// The first of the chosen rows, in the current column.
    pub(super) fn show(&self, rows: usize) -> anyhow::Result<String> {
        let mut chosen =
            self.current.chosen_rows(self.facets(), &Progress::new(true, false)).map_err(edit_error)?;
        chosen.truncate(rows);
        Ok(show::column(self.current.table(), &self.column, &chosen, show::width())?)
    }

    fn look<T>(
        &self,
        step: Step,
        look: impl FnOnce(&mut LastPass<'_>) -> Result<T, grel_pipeline::Error>,
    ) -> anyhow::Result<T> {
        let (seen, report) = self.current.inspect(&[step], &progress(), look).map_err(edit_error)?;
        // What is shown tells of the errors.
        report
            .troubles
            .iter()
            .filter(|trouble| trouble.kind != TroubleKind::CellError)
            .for_each(|trouble| terminal::warning(trouble.describe(FLAGS)));
        Ok(seen)
    }

    fn results(&self, expression: &str) -> Step {
        facet::look(Some(&self.column), expression, self.facets())
    }

    pub(super) fn preview(&self, expression: &str, rows: usize) -> anyhow::Result<String> {
        let preview = self.look(self.results(expression), |last| {
            Preview::of(last, rows, Some(Instant::now() + PREVIEW_TIME_LIMIT), false)
        })?;
        Ok(show::preview(&preview, &self.column, show::width()))
    }

    pub(super) fn view(&self, rows: usize) -> anyhow::Result<String> {
        let chosen = grel_pipeline::steps::operations::rows::KeepRows { facets: self.facets() };
        Ok(self.look(Step::lone(chosen), |last| Ends::of(last, rows))?.show(show::width(), "see :column"))
    }

    pub(super) fn facet(&self, expression: &str, rows: usize) -> anyhow::Result<String> {
        Ok(show::facet(&self.look(self.results(expression), facet::count)?, 2 * rows, true, show::width()))
    }

    pub(super) fn profile(&self) -> anyhow::Result<String> {
        let command = |column: &str, cure: &Cure| {
            let cure = match *cure {
                Cure::Transform { expression, condition: None } => format!("{expression}  then  :keep"),
                Cure::Transform { expression, condition: Some(condition) } => {
                    format!("if({condition}, {expression}, value)  then  :keep")
                }
                Cure::Cluster => ":cluster --review".into(),
            };
            format!(":column {column}  then  {cure}")
        };
        let profiles = profile::of(&self.current, &progress()).map_err(edit_error)?;
        Ok(show::profiles(&profiles, self.current.table().rows(), show::width(), command))
    }

    /// Lets `decide` see the clusters, and keeps the merges that it gives.
    pub(super) fn cluster(
        &mut self,
        method: &Method,
        decide: impl FnOnce(&[Cluster<'_>]) -> anyhow::Result<Vec<steps::Merge>>,
    ) -> anyhow::Result<Option<String>> {
        let values = self.look(self.results("value"), facet::count_as_text)?;
        let threads = parallel::threads(self.current.options().threads);
        let found = clusters::find(&values, method, threads, &|| true)?;
        let merges = decide(&found)?;
        if merges.is_empty() {
            return Ok(None);
        }
        let step = steps::mass_edit(&self.column, &merges, self.facets());
        Ok(Some(self.keep(vec![step])?))
    }

    pub(super) fn keep_expression(&mut self, expression: &str, into: Option<&str>) -> anyhow::Result<String> {
        // Looking at an array is fine, but storing one never works.
        let (mut unstorable, _) = Compiler::new().stores_result(true).check(expression);
        unstorable.retain(|diagnostic| diagnostic.name == "unstorable-result");
        terminal::diagnostics(&unstorable, expression, None);
        let step = steps::Transform {
            facets: self.facets(),
            column: &self.column,
            expression,
            into,
            on_error: None,
        }
        .to_json(self.columns());
        self.keep(vec![step])
    }

    pub(super) fn keep(&mut self, steps: Vec<Value>) -> anyhow::Result<String> {
        let drafts = steps.into_iter().map(|operation| Draft::Recorded { operation }).collect();
        self.add_steps(Command::AddSteps { drafts, at: None }, "kept", &Progress::new(true, false))
    }

    pub(super) fn load(&mut self, path: &Path) -> anyhow::Result<String> {
        let (_, text) = TextFile::read(&expand_tilde(path))?;
        self.add_steps(Command::LoadRecipe { text }, "kept", &progress())
    }

    pub(super) fn redo(&mut self) -> anyhow::Result<String> {
        self.add_steps(Command::Redo, "redid", &Progress::new(true, false))
    }

    pub(super) fn retry(&mut self) -> anyhow::Result<String> {
        ensure!(self.project.has_trouble(TroubleKind::RequestFailed), "no request has failed");
        self.apply(Command::RetryFailures, &progress())?;
        self.forget_missing_columns();
        let still_fails = self.project.has_trouble(TroubleKind::RequestFailed);
        Ok(if still_fails { "some requests failed again" } else { "every request has its answer now" }.into())
    }

    /// Carries out a command, unless a step would then have to wait.
    fn apply(&mut self, command: Command, progress: &Progress) -> anyhow::Result<()> {
        let mut project = self.project.clone();
        project.apply(command, progress).map_err(edit_error)?;
        if let Some(error) = project.blocked_by() {
            return Err(edit_error(error.clone()));
        }
        let known_notes = self.project.reading_report().map_or(&[][..], |report| &report.notes);
        for note in project.reading_report().iter().flat_map(|report| report.notes_with_advice()) {
            if !known_notes.contains(&note.text) {
                terminal::input_note(&note);
            }
        }
        self.current = project.table().map_err(edit_error)?;
        self.project = project;
        Ok(())
    }

    /// Carries out a command that adds steps at the end, and lists them, each after the `verb`.
    fn add_steps(&mut self, command: Command, verb: &str, progress: &Progress) -> anyhow::Result<String> {
        let steps_before = self.project.steps_run();
        let rows_before = self.current.table().rows();
        let columns_before = self.columns().to_vec();
        self.apply(command, progress)?;

        let mut lines = Vec::new();
        for (place, step) in self.project.document().steps.iter().enumerate().skip(steps_before) {
            if let Some(report) = self.project.step_report(place) {
                terminal::troubles(&report);
            }
            lines.push(format!(
                "{verb} step {}: {}",
                place + 1,
                terminal::escaped(step.operation.description())
            ));
        }
        self.forget_missing_columns();
        if self.current.table().rows() != rows_before
            || self.columns().len().abs_diff(columns_before.len()) > 1
        {
            lines.push(self.describe());
        }
        Ok(if lines.is_empty() { "there was no step to keep".into() } else { lines.join("\n") })
    }

    fn forget_missing_columns(&mut self) {
        let columns = self.current.table().columns();
        if !columns.contains(&self.column) {
            let last_step = self.project.document().steps.last();
            let renamed = last_step.and_then(|step| step.operation.new_column());
            self.column = renamed.map(String::from).or(columns.first().cloned()).unwrap_or_default();
        }
        if self.condition.as_ref().is_some_and(|(_, column)| !columns.contains(column)) {
            self.condition = None;
            terminal::note("all rows are chosen again");
        }
    }

    pub(super) fn undo(&mut self) -> anyhow::Result<String> {
        let undone =
            self.project.document().steps.last().context("there is no step to undo")?.operation.clone();
        self.apply(Command::UndoStep, &Progress::new(true, false))?;
        let keys = ["baseColumnName", "columnName", "oldColumnName"];
        if let Some(column) = keys.iter().find_map(|&key| undone.json()[key].as_str()) {
            column.clone_into(&mut self.column);
        }
        self.forget_missing_columns();
        Ok(format!(
            "undid step {}: {}",
            self.project.steps_run() + 1,
            terminal::escaped(undone.description())
        ))
    }

    pub(super) fn list_steps(&self) -> String {
        let mut lines = Vec::new();
        for (step, number) in self.project.document().steps.iter().zip(1..) {
            let state = if step.enabled { "" } else { " (turned off)" };
            lines.push(format!("{number}. {}{state}", terminal::escaped(step.operation.description())));
        }
        if lines.is_empty() { "no step is kept yet".into() } else { lines.join("\n") }
    }

    pub(super) fn save(&mut self, path: &Path, replaces: bool) -> anyhow::Result<String> {
        let document = self.project.document();
        ensure!(!document.steps.is_empty(), "no step is kept yet: `:keep` keeps the last expression");
        let path = &expand_tilde(path);
        if is_same_file(path, self.project.source()) {
            bail!("{} is the table, and `:save` writes a recipe: try `:save clean.json`", path.display());
        }
        crate::record::check_recipe_name(path)
            .map_err(|error| anyhow::anyhow!("{error}, or `:export` for the table"))?;
        if !replaces && path.exists() && self.saved.as_ref().is_none_or(|(saved, _)| saved != path) {
            bail!("{0} exists already; `:save! {0}` replaces it", path.display());
        }
        let text = document.recipe();
        crate::signals::write_whole(path, text.as_bytes())?;
        let steps = document.steps.iter().filter(|step| step.enabled).count();
        self.saved = Some((path.to_owned(), text));
        Ok(format!("saved {} to {}", counted(steps, "step"), path.display()))
    }

    pub(super) fn export(&mut self, path: &Path, replaces: bool) -> anyhow::Result<String> {
        let path = expand_tilde(path);
        let is_table = is_same_file(&path, self.project.source());
        ensure!(
            replaces || is_table || !path.exists(),
            "{0} exists already; `:export! {0}` replaces it",
            path.display()
        );
        crate::signals::watch();
        // The warnings of each step were shown when it was kept.
        let outcome = self.project.export(Output::Path(path.clone()), &Progress::new(true, false));
        if let Err(error @ grel_edit::Error::SourceChanged(_)) = &outcome {
            self.apply(Command::Refresh, &progress()).with_context(|| error.to_string())?;
            self.forget_missing_columns();
            bail!("{error}; it has been read again, so look at it and `:export` once more");
        }
        let report = outcome.map_err(edit_error)?;
        report.notes_with_advice().iter().for_each(terminal::input_note);
        Ok(format!("wrote {} to {}", counted(report.rows_out, "row"), path.display()))
    }

    pub(super) fn is_saved(&self) -> bool {
        let document = self.project.document();
        document.steps.is_empty() || self.saved.as_ref().is_some_and(|(_, text)| *text == document.recipe())
    }
}

/// Replaces a leading `~` with the home folder, since no shell has seen the name.
fn expand_tilde(path: &Path) -> PathBuf {
    if let Ok(rest) = path.strip_prefix("~")
        && let Some(home) = std::env::home_dir()
    {
        return home.join(rest);
    }
    path.into()
}
