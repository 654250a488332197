//! What the table commands share: their options, and running a job and telling of it.

mod cross;
mod format;
mod places;
mod python;
mod spare;

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{bail, ensure};
use grel_pipeline::executors::Job;
use grel_pipeline::plan::Step;
use grel_pipeline::{Error, Options, Report};
use grel_table::{Format, Input, Output, Sink, counted};

pub(crate) use self::cross::read_tables;
pub(crate) use self::format::InputArgs;
use self::format::OutputArgs;
use self::places::Errand;
use self::python::PythonArgs;
use crate::progress::Progress;
use crate::terminal::{self};

#[derive(clap::Args)]
pub(crate) struct TableArgs {
    /// The table; standard input if it is left out or `-`. Several are joined by their columns' names
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A table for `cross` to search
    #[arg(long = "table", value_name = "NAME=FILE", value_parser = crate::args::named_file)]
    tables: Vec<(String, PathBuf)>,
    /// Fail on any warning or cell error
    #[arg(long)]
    strict: bool,
    /// Print only errors
    #[arg(long, short)]
    quiet: bool,
    /// Write the summary of the run to a file, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// How many threads work [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
    /// Megabytes of rows that a sort or a split holds before it turns to a temporary file [default: 128]
    #[arg(long, value_name = "MB")]
    memory: Option<u32>,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    python: PythonArgs,
}

impl TableArgs {
    /// Reads the tables for `cross` too. Cells keep their spaces unless `apply` says otherwise. `sources` are the
    /// files that the recipe, the expressions or the template came from.
    pub(crate) fn options<'a>(
        &'a self,
        sources: impl IntoIterator<Item = &'a Path>,
    ) -> anyhow::Result<Options> {
        self.spare(sources.into_iter())?;
        let mut options = Options::default();
        options.read = self.input.options();
        (options.format, options.delimiter) = (self.output.to, self.output.out_delimiter);
        (options.escape_formulas, options.keep_spaces, options.strict) =
            (self.output.escape_formulas, true, self.strict);
        self.python.apply(&mut options)?;
        options.threads = self.threads.map(usize::from);
        options.memory_budget =
            self.memory.map_or(options.memory_budget, |megabytes| (megabytes as usize) << 20);
        if named(&self.output.output).is_none() && std::io::stdout().is_terminal() {
            let is_binary = |format: Format| !format.is_text();
            ensure!(
                !options.format.is_some_and(is_binary),
                "that format is not for a screen; name a file with -o"
            );
            let input = options.read.format.or(self.named_format());
            options.format = options.format.or(input.is_some_and(is_binary).then_some(Format::Table));
        }
        let (tables, notes) = read_tables(&self.tables, &options.read, None)?;
        let fails = self.strict && notes.iter().any(|note| note.kind.warning().is_some());
        notes.iter().filter(|_| !self.quiet || fails).for_each(terminal::input_note);
        ensure!(!fails, "the run was strict, so its warnings count as errors");
        options.tables = tables;
        Ok(options)
    }

    /// Tells of what is amiss before the run, and fails a strict one.
    pub(crate) fn warn(&self, warnings: &[String]) -> anyhow::Result<()> {
        warnings.iter().filter(|_| !self.quiet || self.strict).for_each(terminal::warning);
        ensure!(!self.strict || warnings.is_empty(), "the run was strict, so its warnings count as errors");
        Ok(())
    }

    /// Prints the plan. With no table, it is as much as can be told without one.
    pub(crate) fn explain(&self, steps: &[Step], options: &Options) -> anyhow::Result<()> {
        let input = (!self.files.is_empty()).then(|| self.input());
        let job = Job { steps, options, observer: &Progress::new(self.quiet, true) };
        Ok(write!(std::io::stdout(), "{}", job.explain(input).map_err(terminal::shown)?)?)
    }

    /// `counts_rows` asks for the rows in and out even when there is nothing else to say.
    pub(crate) fn run(
        &self,
        steps: &[Step],
        options: &Options,
        counts_rows: bool,
        write: impl Fn(Job<'_>, Input, Output) -> Result<Report, Error>,
    ) -> anyhow::Result<()> {
        if self.files.is_empty() && std::io::stdin().is_terminal() {
            bail!("name a table to read, or pipe one in");
        }
        if named(&self.output.output).is_some() || self.report.is_some() {
            crate::signals::watch();
        }
        self.errands()?.into_iter().try_for_each(|Errand { name, input, output }| {
            name.filter(|_| !self.quiet).inspect(|name| terminal::say(format_args!("{}:", name.display())));
            let outcome =
                self.run_once(counts_rows, |observer| write(Job { steps, options, observer }, input, output));
            outcome.map_err(|error| match name {
                Some(name) => error.context(name.display().to_string()),
                None => error,
            })
        })
    }

    fn run_once(
        &self,
        counts_rows: bool,
        write: impl FnOnce(&Progress) -> Result<Report, Error>,
    ) -> anyhow::Result<()> {
        // Opened first, so that a bad name is found before the work is done.
        let to = |path: Option<&Path>| path.map_or(Output::Stdout, |path| Output::Path(path.into()));
        let report_file = self.report.as_ref().map(|_| Sink::create(to(named(&self.report)))).transpose()?;

        let progress = Progress::new(self.quiet, named(&self.output.output).is_none());
        let outcome = write(&progress);
        drop(progress);

        let report = match &outcome {
            Ok(report) => report,
            Err(Error::Strict(report)) => report,
            Err(Error::Table(error)) if error.is_broken_pipe() => return Ok(()),
            Err(_) => return outcome.map(drop).map_err(terminal::shown),
        };
        if !self.quiet || outcome.is_err() {
            report.warnings.iter().filter(|_| self.quiet).for_each(terminal::problem);
            report.troubles.iter().for_each(terminal::warning);
            if counts_rows && outcome.is_ok() {
                terminal::say(format_args!(
                    "{} in, {} out",
                    counted(report.rows_in, "row"),
                    counted(report.rows_out, "row")
                ));
            }
        }
        if let Some(mut file) = report_file {
            file.put(report.to_json().as_bytes())?;
            file.commit()?;
        }
        Ok(outcome.map(drop)?)
    }
}

/// `-` stands for standard input or output.
fn named(path: &Option<PathBuf>) -> Option<&Path> {
    path.as_deref().filter(|&path| path != "-")
}
