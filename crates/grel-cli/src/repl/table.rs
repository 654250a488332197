//! The commands that need a table. What is on the screen is what `grel apply` will give, with `--keep-spaces` and
//! `--exact-duplicates`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use grel_edit::clusters::{self, Cluster, Method};
use grel_edit::preview::Preview;
use grel_edit::profile::{self, Cure};
use grel_edit::session::Session;
use grel_edit::{facet, steps};
use grel_eval::Compiler;
use grel_hir::internal::did_you_mean;
use grel_pipeline::executors::{LastPass, is_same_file};
use grel_pipeline::plan::Step;
use grel_pipeline::steps::facets::Facets;
use grel_pipeline::{Options, TroubleKind};
use grel_table::{Input, Output, counted, parallel};
use grel_value::internal::Quoted;
use serde_json::Value;

use crate::progress::Progress;
use crate::show::{self, Ends};
use crate::terminal::{self, edit_error};
use crate::text_file::TextFile;

/// How long the count of changes may keep someone waiting.
const PATIENCE: Duration = Duration::from_secs(1);

/// A session, with the column and the rows that commands are about.
pub(crate) struct Table {
    session: Session,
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
        let session = Session::open(Input::Path(path.into()), options, &progress()).map_err(edit_error)?;
        let first = session.table().columns().first().context("the table has no columns")?.clone();
        let mut table = Table { session, column: first, condition: None, saved: None };
        column.map(|column| table.choose(column)).transpose()?;
        Ok(table)
    }

    pub(super) fn columns(&self) -> &[String] {
        self.session.table().columns()
    }

    pub(super) fn column(&self) -> &str {
        &self.column
    }

    pub(super) fn has_condition(&self) -> bool {
        self.condition.is_some()
    }

    pub(super) fn facets(&self) -> Facets {
        let (condition, column) =
            self.condition.as_ref().map(|(condition, column)| (&**condition, &**column)).unzip();
        steps::condition(condition, column)
    }

    pub(super) fn describe(&self) -> String {
        let names = Vec::from_iter(self.columns().iter().map(|name| Quoted(name).to_string()));
        format!(
            "{}, {}: {}",
            counted(self.session.table().rows(), "row"),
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
            .session
            .chosen_rows(steps::condition(condition, Some(&self.column)), &progress())
            .map_err(edit_error)?;
        self.condition = condition.map(|condition| (condition.into(), self.column.clone()));
        Ok(format!("{} of {} chosen", rows.len(), counted(self.session.table().rows(), "row")))
    }

    /// The first of the chosen rows, in the current column.
    pub(super) fn show(&self, rows: usize) -> anyhow::Result<String> {
        let mut chosen =
            self.session.chosen_rows(self.facets(), &Progress::new(true, false)).map_err(edit_error)?;
        chosen.truncate(rows);
        Ok(show::column(self.session.table(), &self.column, &chosen, show::width())?)
    }

    fn look<T>(
        &self,
        step: Step,
        look: impl FnOnce(&mut LastPass<'_>) -> Result<T, grel_pipeline::Error>,
    ) -> anyhow::Result<T> {
        let (seen, report) = self.session.inspect(&[step], &progress(), look).map_err(edit_error)?;
        // What is shown tells of the errors.
        report
            .troubles
            .iter()
            .filter(|trouble| trouble.kind != TroubleKind::CellError)
            .for_each(terminal::warning);
        Ok(seen)
    }

    fn results(&self, expression: &str) -> Step {
        facet::look(Some(&self.column), expression, self.facets())
    }

    pub(super) fn preview(&self, expression: &str, rows: usize) -> anyhow::Result<String> {
        let preview = self.look(self.results(expression), |last| {
            Preview::of(last, rows, Some(Instant::now() + PATIENCE), false)
        })?;
        Ok(show::preview(&preview, &self.column, show::width()))
    }

    pub(super) fn view(&self, rows: usize) -> anyhow::Result<String> {
        let chosen = grel_pipeline::steps::operations::rows::KeepRows { facets: self.facets() };
        Ok(self
            .look(Step::lone(chosen), |last| Ends::of(last, rows))?
            .show(show::width())
            .replace("choose with --column", "see :column"))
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
                Cure::TransformOrBlank(expression) => {
                    format!("forNonBlank({expression}, number, number, null)  then  :keep")
                }
                Cure::Cluster => ":cluster --review".into(),
            };
            format!(":column {column}  then  {cure}")
        };
        let profiles = profile::of(&self.session, &progress()).map_err(edit_error)?;
        Ok(show::profiles(&profiles, self.session.table().rows(), show::width(), command))
    }

    /// Lets `decide` see the clusters, and keeps the merges that it gives.
    pub(super) fn cluster(
        &mut self,
        method: &Method,
        decide: impl FnOnce(&[Cluster<'_>]) -> anyhow::Result<Vec<steps::Merge>>,
    ) -> anyhow::Result<Option<String>> {
        let values = self.look(self.results("value"), facet::count_as_text)?;
        let merges = decide(&clusters::find(
            &values,
            method,
            parallel::threads(self.session.options.threads),
            &|| true,
        )?)?;
        (!merges.is_empty())
            .then(|| self.keep(vec![steps::mass_edit(&self.column, &merges, self.facets())]))
            .transpose()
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
        self.change(|session| session.keep([step], &Progress::new(true, false)))
    }

    /// A command's slip in a column's name is an error, where an old recipe's is a warning.
    pub(super) fn keep(&mut self, steps: Vec<Value>) -> anyhow::Result<String> {
        self.change(|session| {
            let before = session.steps().len();
            session.keep(steps, &Progress::new(true, false))?;
            let warnings = session.steps()[before..].iter().flat_map(|state| &state.report.warnings);
            let mut missing = warnings
                .filter(|warning| warning.diagnostic.name == "missing-column")
                .map(|warning| &warning.diagnostic);
            let Some(found) = missing.next() else { return Ok(()) };
            let words = [
                found.message.split(", so ").next(),
                found.help.as_deref().and_then(|help| help.lines().next()),
            ];
            Err(grel_edit::Error::Refused(Vec::from_iter(words.into_iter().flatten()).join("; ")))
        })
    }

    pub(super) fn load(&mut self, path: &Path) -> anyhow::Result<String> {
        let recipe = TextFile::read(&at_home(path))?.1;
        self.change(|session| session.load(&recipe, &progress()))
    }

    /// Says which steps it added.
    fn change(
        &mut self,
        add: impl FnOnce(&mut Session) -> Result<(), grel_edit::Error>,
    ) -> anyhow::Result<String> {
        let (mut session, rows) = (self.session.clone(), self.session.table().rows());
        add(&mut session).map_err(edit_error)?;
        let mut lines = Vec::new();
        for (state, number) in session.steps().iter().zip(1..).skip(self.session.steps().len()) {
            terminal::troubles(&state.report);
            lines.push(format!("kept step {number}: {}", terminal::tame(state.description())));
        }
        let is_reshaped = session.table().rows() != rows
            || session.table().columns().len().abs_diff(self.columns().len()) > 1;
        self.session = session;
        self.settle();
        lines.extend(is_reshaped.then(|| self.describe()));
        Ok(if lines.is_empty() { "there was no step to keep".into() } else { lines.join("\n") })
    }

    /// Lets go of columns that are gone.
    fn settle(&mut self) {
        let columns = self.session.table().columns();
        if !columns.contains(&self.column) {
            let renamed = self.session.steps().last().and_then(|state| state.step["newColumnName"].as_str());
            self.column = renamed.map(String::from).or(columns.first().cloned()).unwrap_or_default();
        }
        self.condition
            .take_if(|(_, column)| !columns.contains(column))
            .inspect(|_| terminal::note("all rows are chosen again"));
    }

    pub(super) fn undo(&mut self) -> anyhow::Result<String> {
        self.session.undo()?;
        let undone = self.session.undone()[0].clone();
        let column = ["baseColumnName", "columnName", "oldColumnName"]
            .iter()
            .find_map(|&key| undone.step[key].as_str());
        column.into_iter().for_each(|column| column.clone_into(&mut self.column));
        self.settle();
        Ok(format!("undid step {}: {}", self.session.steps().len() + 1, terminal::tame(undone.description())))
    }

    pub(super) fn redo(&mut self) -> anyhow::Result<String> {
        Ok(self.change(Session::redo)?.replacen("kept", "redid", 1))
    }

    pub(super) fn list_steps(&self) -> String {
        let lines = self
            .session
            .steps()
            .iter()
            .zip(1..)
            .map(|(state, number)| format!("{number}. {}", terminal::tame(state.description())));
        Some(Vec::from_iter(lines).join("\n"))
            .filter(|text| !text.is_empty())
            .unwrap_or("no step is kept yet".into())
    }

    pub(super) fn save(&mut self, path: &Path, replaces: bool) -> anyhow::Result<String> {
        ensure!(!self.session.steps().is_empty(), "no step is kept yet: `:keep` keeps the last expression");
        let path = &at_home(path);
        if self.session.path().is_some_and(|table| is_same_file(path, table)) {
            bail!("{} is the table, and `:save` writes a recipe: try `:save clean.json`", path.display());
        }
        crate::record::check_recipe_name(path)
            .map_err(|error| anyhow::anyhow!("{error}, or `:export` for the table"))?;
        if !replaces && path.exists() && self.saved.as_ref().is_none_or(|(saved, _)| saved != path) {
            bail!("{0} exists already; `:save! {0}` replaces it", path.display());
        }
        let text = self.session.recipe();
        crate::signals::write_whole(path, text.as_bytes())?;
        self.saved = Some((path.to_owned(), text));
        Ok(format!("saved {} to {}", counted(self.session.steps().len(), "step"), path.display()))
    }

    pub(super) fn export(&self, path: &Path, replaces: bool) -> anyhow::Result<String> {
        let path = at_home(path);
        let is_table = self.session.path().is_some_and(|table| is_same_file(&path, table));
        ensure!(
            replaces || is_table || !path.exists(),
            "{0} exists already; `:export! {0}` replaces it",
            path.display()
        );
        crate::signals::watch();
        let report = self
            .session
            .export(Output::Path(path.clone()), &self.session.options, &progress())
            .map_err(edit_error)?;
        Ok(format!("wrote {} to {}", counted(report.rows_out, "row"), path.display()))
    }

    pub(super) fn is_saved(&self) -> bool {
        self.session.steps().is_empty()
            || self.saved.as_ref().is_some_and(|(_, text)| *text == self.session.recipe())
    }
}

/// No shell has seen this name.
fn at_home(path: &Path) -> PathBuf {
    path.strip_prefix("~")
        .ok()
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)))
        .unwrap_or_else(|| path.into())
}
