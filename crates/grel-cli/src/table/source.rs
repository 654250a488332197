//! The table that a command reads, and running a job on it and telling of that.

use std::cell::RefCell;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use grel_pipeline::executors::{Job, LastPass, Observer};
use grel_pipeline::plan::Step;
use grel_pipeline::run_options::{self, RunOption};
use grel_pipeline::{Error, Options, Problem, Report};
use grel_table::internal::{Sink, counted};
use grel_table::{Format, Input, Output, ReadOptions};

use super::python::PythonArgs;
use super::{InputArgs, named, read_tables, unused_input_flags};
use crate::declared::{Declared, Group};
use crate::progress::Progress;
use crate::terminal;
use crate::terms::FLAGS;
use crate::wildcards::Files;

#[derive(clap::Args)]
pub(crate) struct SourceArgs {
    #[command(flatten)]
    pub(super) files: Files,
    /// Fail on any warning or cell error
    #[arg(long)]
    strict: bool,
    /// Print only errors
    #[arg(long, short)]
    pub(super) quiet: bool,
    /// Write the summary of the run to a file, as JSON
    #[arg(long, value_name = "FILE")]
    pub(super) report: Option<PathBuf>,
    #[command(flatten)]
    pub(super) run: RunArgs,
    /// What the command found wrong with its flags, for the next run to report.
    #[arg(skip)]
    warnings: RefCell<Vec<Problem>>,
}

/// How to read a table and run steps on it, wherever it is.
#[derive(clap::Args)]
pub(crate) struct RunArgs {
    /// Another table for `cross` to search, and the name that the expression calls it by
    #[arg(long = "table", value_name = "NAME=FILE", value_parser = crate::args::named_file)]
    pub(crate) tables: Vec<(String, PathBuf)>,
    #[command(flatten)]
    resources: Declared<Resources>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    python: PythonArgs,
}

struct Resources;

impl Group for Resources {
    type Options = Options;

    const OPTIONS: &'static [RunOption] = run_options::RESOURCES;
}

/// Whether a run is the last of its command. A command writes one report, which is that of its last run.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RunOrder {
    Last,
    /// Another run follows, unless this one fails.
    Preliminary,
}

/// What is said of the rows after a run.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Summary {
    Nothing,
    InAndOut,
    IfRowsChange,
    Kept,
}

impl RunArgs {
    pub(crate) fn read_options(&self) -> ReadOptions {
        self.input.options()
    }

    pub(super) fn allows_python(&self) -> bool {
        self.python.allow_python
    }

    /// Reads the tables for `cross` too, and gives what was guessed about them.
    pub(crate) fn options(&self) -> anyhow::Result<(Options, Vec<grel_table::internal::Note>)> {
        self.adjusted_options(|_| Ok(()))
    }

    /// `adjust` may change the options before the tables for `cross` are read with them.
    fn adjusted_options(
        &self,
        adjust: impl FnOnce(&mut Options) -> anyhow::Result<()>,
    ) -> anyhow::Result<(Options, Vec<grel_table::internal::Note>)> {
        let mut options = Options::default();
        options.read = self.input.options();
        options.keep_spaces = true;
        self.python.apply(&mut options)?;
        self.resources.add_to(&mut options)?;
        adjust(&mut options)?;
        let (tables, notes) = read_tables(&self.tables, &options, None)?;
        options.tables = tables;
        Ok((options, notes))
    }
}

impl SourceArgs {
    /// The options of a run that writes no table. `sources` are the files that the recipe, the expressions or the
    /// template came from.
    pub(crate) fn options<'a>(
        &'a self,
        sources: impl IntoIterator<Item = &'a Path>,
    ) -> anyhow::Result<Options> {
        self.options_for(None, sources, |_| Ok(()))
    }

    pub(super) fn options_for<'a>(
        &'a self,
        output: Option<&'a Path>,
        sources: impl IntoIterator<Item = &'a Path>,
        adjust: impl FnOnce(&mut Options) -> anyhow::Result<()>,
    ) -> anyhow::Result<Options> {
        self.check_overwrites(output, sources.into_iter())?;
        let (mut options, notes) = self.run.adjusted_options(adjust)?;
        options.strict = self.strict;
        let fails = self.strict && notes.iter().any(|note| note.kind.warning().is_some());
        if !self.quiet || fails {
            notes.iter().for_each(terminal::input_note);
        }
        ensure!(!fails, "the run was strict, so its warnings count as errors");
        Ok(options)
    }

    /// The format that the name of the first input says.
    pub(crate) fn named_format(&self) -> Option<Format> {
        Format::of_path(self.files.first()?)
    }

    /// What to call the table in a command that is suggested.
    pub(crate) fn name(&self) -> String {
        if let [file] = &self.files[..] { file.display().to_string() } else { "FILE".into() }
    }

    pub(crate) fn input(&self) -> anyhow::Result<Input> {
        Ok(match &self.files[..] {
            [file] if file != "-" => Input::Path(file.clone()),
            [] if std::io::stdin().is_terminal() => bail!("name a table to read, or pipe one in"),
            [] | [_] => Input::Stdin,
            files if files.iter().any(|file| file == "-") => {
                bail!("standard input cannot be one of several tables")
            }
            [first, .., last] if first.exists() && !last.exists() => {
                bail!("there is no file {0} to read; to write the result there, say -o {0}", last.display())
            }
            files => Input::Paths(files.to_vec()),
        })
    }

    pub(crate) fn progress(&self, writes_to_stdout: bool) -> Progress {
        Progress::new(self.quiet, writes_to_stdout)
    }

    pub(crate) fn note(&self, note: impl std::fmt::Display) {
        if !self.quiet {
            terminal::note(note);
        }
    }

    /// Shows warnings before the run, and fails a strict one.
    pub(crate) fn warn(&self, warnings: &[String]) -> anyhow::Result<()> {
        if !self.quiet || self.strict {
            warnings.iter().for_each(terminal::warning);
        }
        ensure!(!self.strict || warnings.is_empty(), "the run was strict, so its warnings count as errors");
        Ok(())
    }

    /// Has the next run show these warnings, put them in its report, and fail if it is strict.
    pub(crate) fn warn_in_run(&self, warnings: impl IntoIterator<Item = Problem>) {
        self.warnings.borrow_mut().extend(warnings);
    }

    /// Adds warnings to the report of a run that has ended, as if the run had given them.
    pub(super) fn with_warnings(
        &self,
        mut report: Report,
        mut warnings: Vec<Problem>,
        progress: &Progress,
    ) -> Result<Report, Error> {
        for warning in &warnings {
            progress.warning(warning);
        }
        let fails = self.strict && !warnings.is_empty();
        report.warnings.append(&mut warnings);
        if fails { Err(Error::Strict(report.into())) } else { Ok(report) }
    }

    fn warnings_on_flags(&self, progress: &Progress) -> Vec<Problem> {
        let mut warnings = self.warnings.take();
        // Of several tables, any may have the format that a flag is for.
        let is_one_table =
            self.files.len() <= 1 && !self.files.iter().any(|file| grel_table::internal::is_zip(file));
        if is_one_table && let Some(format) = progress.input_format() {
            warnings.extend(unused_input_flags(&self.run.read_options(), format));
        }
        warnings
    }

    fn open_report(&self) -> anyhow::Result<Option<Sink>> {
        if self.report.is_none() {
            return Ok(None);
        }
        crate::signals::watch();
        let output = match named(&self.report) {
            Some(path) => Output::Path(path.into()),
            None => Output::Stdout,
        };
        Ok(Some(Sink::create(output)?))
    }

    /// Runs steps for what `look` makes of their rows, and writes no table.
    pub(crate) fn inspect<T>(
        &self,
        steps: &[Step],
        options: &Options,
        input: Input,
        order: RunOrder,
        look: impl Fn(&mut LastPass<'_>) -> Result<T, Error>,
    ) -> anyhow::Result<T> {
        let mut seen = None;
        let progress = self.progress(false);
        self.run_in_order(order, progress, Summary::Nothing, |observer| {
            let (found, report) = Job { steps, options, observer }.inspect(input, look)?;
            seen = Some(found);
            Ok(report)
        })?;
        seen.ok_or_else(|| Error::Cancelled.into())
    }

    /// Does a run, shows how it went, and writes its report. It gives the columns of the input.
    pub(crate) fn run_and_report(
        &self,
        progress: Progress,
        summary: Summary,
        run: impl FnOnce(&Progress) -> Result<Report, Error>,
    ) -> anyhow::Result<Vec<String>> {
        self.run_in_order(RunOrder::Last, progress, summary, run)
    }

    fn run_in_order(
        &self,
        order: RunOrder,
        progress: Progress,
        summary: Summary,
        run: impl FnOnce(&Progress) -> Result<Report, Error>,
    ) -> anyhow::Result<Vec<String>> {
        // The file is opened first, so that a bad name is found before the work is done.
        let report_file = self.open_report()?;
        let outcome = run(&progress)
            .and_then(|report| self.with_warnings(report, self.warnings_on_flags(&progress), &progress));
        let columns = progress.input_columns();
        // This clears the bar.
        drop(progress);
        let report = match &outcome {
            Ok(report) => report,
            Err(Error::Strict(report)) => report,
            Err(Error::Table(error)) if error.is_broken_pipe() => return Ok(columns),
            Err(_) => return outcome.map(|_| columns).map_err(terminal::shown),
        };
        if !self.quiet || outcome.is_err() {
            // A quiet run has held its warnings back, and a strict one fails because of them.
            if self.quiet {
                report.warnings.iter().for_each(terminal::problem);
            }
            terminal::troubles(report);
            if outcome.is_ok()
                && let Some(line) = summary.of(report)
            {
                terminal::say(line);
            }
        }
        let is_last = order == RunOrder::Last || outcome.is_err();
        if is_last && let Some(mut file) = report_file {
            match file.put(report.worded(FLAGS).to_json().as_bytes()).and_then(|()| file.commit()) {
                // The table must still be committed if nobody reads the report.
                Err(error) if error.is_broken_pipe() => {}
                written => written?,
            }
        }
        Ok(outcome.map(|_| columns)?)
    }
}

impl Summary {
    fn of(self, &Report { rows_in, rows_out, .. }: &Report) -> Option<String> {
        match self {
            Summary::Nothing => None,
            Summary::IfRowsChange if rows_in == rows_out => None,
            Summary::Kept => Some(format!("kept {rows_out} of {}", counted(rows_in, "row"))),
            _ => Some(format!("{} in, {} out", counted(rows_in, "row"), counted(rows_out, "row"))),
        }
    }
}
