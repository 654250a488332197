//! The table, and the steps kept on it. The table is always what the recipe so far makes of the file, so
//! what is on the screen is what `grel apply` will give.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use grel_eval::{Compiler, Table};
use grel_hir::internal::did_you_mean;
use grel_pipeline::executors::{Job, Silent, is_same_file};
use grel_pipeline::{Error, Options, Report};
use grel_table::{Input, ReadOptions, Replay, counted};
use grel_value::internal::Quoted;

use super::step::{Step, recipe};
use crate::terminal::{self, Reported};

pub(crate) struct Session {
    path: PathBuf,
    file: Replay,
    options: Options,
    table: Table,
    column: String,
    steps: Vec<Step>,
    /// Where the recipe was last saved, and its text then.
    saved: Option<(PathBuf, String)>,
}

impl Session {
    pub(crate) fn open(path: &Path, read: ReadOptions, column: Option<&str>) -> anyhow::Result<Session> {
        if path == Path::new("-") {
            bail!("the table must be a file, since standard input is where you type");
        }
        let (file, mut options) = (Replay::new(Input::Path(path.to_owned()))?, Options::default());
        options.read = read;
        let (table, report) = replay(&file, &options, &[])?;
        report.notes.iter().for_each(terminal::note);
        report.warnings.iter().for_each(terminal::problem);
        let first = table.columns().first().context("the table has no columns")?.clone();
        let mut session = Session {
            path: path.into(),
            file,
            options,
            table,
            column: first,
            steps: Vec::new(),
            saved: None,
        };
        column.map(|column| session.choose(column)).transpose()?;
        Ok(session)
    }

    pub(super) fn table(&self) -> &Table {
        &self.table
    }

    pub(super) fn column(&self) -> &str {
        &self.column
    }

    pub(super) fn compiler(&self) -> Compiler {
        Compiler::new().columns(self.table.columns()).current_column(&self.column)
    }

    pub(super) fn describe(&self) -> String {
        let names: Vec<_> = self.table.columns().iter().map(|name| Quoted(name).to_string()).collect();
        let (rows, columns) = (counted(self.table.rows().len(), "row"), counted(names.len(), "column"));
        format!("{rows}, {columns}: {}", names.join(", "))
    }

    pub(super) fn choose(&mut self, column: &str) -> anyhow::Result<()> {
        let columns = self.table.columns();
        if !columns.iter().any(|known| known == column) {
            bail!("there is no column named {}; {}", Quoted(column), did_you_mean(column, columns));
        }
        column.clone_into(&mut self.column);
        Ok(())
    }

    pub(super) fn keep(&mut self, expression: &str, into: Option<&str>) -> anyhow::Result<String> {
        // Looking at an array is fine, but storing one never works.
        let (mut unstorable, _) = self.compiler().stores_result(true).check(expression);
        unstorable.retain(|diagnostic| diagnostic.name == "unstorable-result");
        terminal::diagnostics(&unstorable, expression, None);

        let place = 1 + self.table.columns().iter().take_while(|&name| *name != self.column).count();
        let into = into.map(|name| (name.to_owned(), place));
        let step = Step { column: self.column.clone(), expression: expression.to_owned(), into };
        let described = format!("step {}: {step}", self.steps.len() + 1);
        self.steps.push(step);
        let (table, report) =
            replay(&self.file, &self.options, &self.steps).inspect_err(|_| _ = self.steps.pop())?;
        let troubles = report.troubles.iter();
        troubles
            .filter(|trouble| trouble.step.as_ref().is_some_and(|step| step.number == self.steps.len()))
            .for_each(terminal::warning);
        self.table = table;
        Ok(described)
    }

    pub(super) fn undo(&mut self) -> anyhow::Result<String> {
        let (last, earlier) = self.steps.split_last().context("there is no step to undo")?;
        self.table = replay(&self.file, &self.options, earlier)?.0;
        self.column.clone_from(&last.column);
        let described = format!("step {}: {last}", self.steps.len());
        self.steps.pop();
        Ok(described)
    }

    pub(super) fn list_steps(&self) -> String {
        let lines: Vec<_> =
            self.steps.iter().zip(1..).map(|(step, number)| format!("{number}. {step}")).collect();
        if lines.is_empty() { "no step is kept yet".to_owned() } else { lines.join("\n") }
    }

    pub(super) fn save(&mut self, path: &Path, replaces: bool) -> anyhow::Result<String> {
        if self.steps.is_empty() {
            bail!("no step is kept yet: `:keep` keeps the last expression");
        }
        // No shell has seen this name.
        let in_home = path.strip_prefix("~").ok().and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        let path = in_home.as_deref().unwrap_or(path);
        if is_same_file(path, &self.path) {
            bail!("{} is the table, and `:save` writes a recipe: try `:save clean.json`", path.display());
        }
        if !replaces && path.exists() && self.saved.as_ref().is_none_or(|(saved, _)| saved != path) {
            bail!("{0} exists already; `:save! {0}` replaces it", path.display());
        }
        let text = recipe(&self.steps);
        crate::signals::write_whole(path, text.as_bytes())?;
        self.saved = Some((path.to_owned(), text));
        Ok(format!("saved {} to {}", counted(self.steps.len(), "step"), path.display()))
    }

    pub(super) fn is_saved(&self) -> bool {
        self.steps.is_empty() || self.saved.as_ref().is_some_and(|(_, text)| *text == recipe(&self.steps))
    }
}

fn replay(file: &Replay, options: &Options, steps: &[Step]) -> anyhow::Result<(Table, Report)> {
    let steps = grel_pipeline::steps::parse(&recipe(steps))?;
    match (Job { steps: &steps, options, observer: &Silent }).collect(file.input()) {
        Err(Error::Problems(problems)) => {
            let errors = problems.iter().filter(|problem| problem.diagnostic.is_error());
            errors.for_each(terminal::problem);
            Err(Reported.into())
        }
        outcome => Ok(outcome?),
    }
}
