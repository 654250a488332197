//! What the table commands share: their options, and running a job and telling of it.

mod cross;
mod format;
mod overwrites;
mod places;
mod python;
mod source;
mod unused;
mod write;

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::ensure;
use grel_pipeline::Options;
use grel_pipeline::executors::Job;
use grel_pipeline::plan::Step;
use grel_table::internal::{OutColumn, WriteOptions, Writer, parallel};
use grel_table::{Format, Output};
use grel_value::internal::{Arena, Val};

pub(crate) use self::cross::read_tables;
pub(crate) use self::format::InputArgs;
use self::format::OutputArgs;
pub(crate) use self::source::{RunArgs, RunOrder, SourceArgs, Summary};
pub(crate) use self::unused::unused_flag;
use self::unused::unused_input_flags;
pub(crate) use self::write::Run;

/// A table to read, and one to write.
#[derive(clap::Args)]
pub(crate) struct TableArgs {
    #[command(flatten)]
    pub(crate) source: SourceArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl TableArgs {
    /// The options of the run. Cells keep their spaces unless `apply` says otherwise. See [`SourceArgs::options`].
    pub(crate) fn options<'a>(
        &'a self,
        sources: impl IntoIterator<Item = &'a Path>,
    ) -> anyhow::Result<Options> {
        self.adjusted_options(sources, |_| Ok(()))
    }

    /// `adjust` may change the options before the tables for `cross` are read with them.
    pub(crate) fn adjusted_options<'a>(
        &'a self,
        sources: impl IntoIterator<Item = &'a Path>,
        adjust: impl FnOnce(&mut Options) -> anyhow::Result<()>,
    ) -> anyhow::Result<Options> {
        let mut options = self.source.options_for(named(&self.output.output), sources, adjust)?;
        options.format = self.output.to;
        options.delimiter = self.output.out_delimiter;
        options.escape_formulas = self.output.escape_formulas;
        if named(&self.output.output).is_none() && std::io::stdout().is_terminal() {
            let is_binary = |format: Format| !format.is_text();
            ensure!(
                !options.format.is_some_and(is_binary),
                "that format is not for a screen; name a file with -o"
            );
            let input = options.read.format.or(self.source.named_format());
            if options.format.is_none() && input.is_some_and(is_binary) {
                options.format = Some(Format::Table);
            }
        }
        Ok(options)
    }

    /// The options of a command that writes what it found out about the table, and so must not replace it.
    pub(crate) fn options_for_findings<'a>(
        &'a self,
        sources: impl IntoIterator<Item = &'a Path>,
    ) -> anyhow::Result<Options> {
        let replaces_input = named(&self.output.output).is_some_and(|output| self.source.reads(output));
        ensure!(!replaces_input, "-o would replace the table with what was found in it; name another file");
        self.warn_of_findings_flags();
        self.options(sources)
    }

    /// Whether any flag asks for a table, where the command could also show something for a screen.
    pub(crate) fn has_output(&self) -> bool {
        let OutputArgs { output, to, out_delimiter, escape_formulas } = &self.output;
        output.is_some() || to.is_some() || out_delimiter.is_some() || *escape_formulas
    }

    /// The format that was `asked` for, or else that of the output's name, or else the one that suits the input.
    fn output_format(&self, asked: Option<Format>, input: Format) -> Format {
        asked.or(named(&self.output.output).and_then(Format::of_path)).unwrap_or(input.usual_output())
    }

    pub(crate) fn is_for_screen(&self) -> bool {
        !self.has_output() && std::io::stdout().is_terminal()
    }

    /// Prints the plan. With no table, it is as much as can be told without one.
    pub(crate) fn explain(&self, steps: &[Step], options: &Options) -> anyhow::Result<()> {
        let input = if self.source.files.is_empty() { None } else { Some(self.source.input()?) };
        if let Some(output) = named(&self.output.output) {
            self.source.note(format_args!("--explain runs nothing, so {} is not written", output.display()));
        }
        let mut plan = String::new();
        self.source.run_and_report(self.source.progress(true), Summary::Nothing, |observer| {
            let (text, report) = Job { steps, options, observer }.explain(input)?;
            plan = text;
            Ok(report)
        })?;
        Ok(write!(std::io::stdout(), "{}", crate::terminal::escaped(plan))?)
    }

    /// Writes what a command found out as a table of `rows` rows. `row` gives the cells of each.
    pub(crate) fn write_findings<'v, const N: usize>(
        &self,
        names: [&str; N],
        rows: usize,
        row: impl Fn(usize) -> [Val<'v>; N] + Sync,
    ) -> anyhow::Result<()> {
        const ROWS_PER_TASK: usize = 4096;
        let mut output = Output::Stdout;
        if let Some(path) = named(&self.output.output) {
            crate::signals::watch();
            if self.output.to.is_none() {
                grel_table::internal::check_table_name(path)?;
            }
            output = Output::Path(path.into());
        }
        let mut options = WriteOptions::new(self.output_format(self.output.to, Format::Csv));
        options.like_openrefine = self.source.run.read_options().like_openrefine;
        options.delimiter = self.output.out_delimiter;
        options.escape_formulas = self.output.escape_formulas;
        options.stake = grel_table::internal::Stake::Repeatable;
        let mut writer = Writer::create(output, &names.map(String::from), &options)?;
        let encoder = writer.encoder();
        let encode = |part: usize| {
            let cells = Vec::from_iter((part * ROWS_PER_TASK..rows).take(ROWS_PER_TASK).map(&row));
            let columns: [Vec<Val<'_>>; N] =
                std::array::from_fn(|column| cells.iter().map(|row| row[column]).collect());
            encoder.encode(
                None,
                &vec![0; cells.len()],
                &columns.each_ref().map(|cells| OutColumn::Values(cells)),
                &Arena::unlimited(),
            )
        };
        let written =
            parallel::ahead(parallel::threads(None), rows.div_ceil(ROWS_PER_TASK), encode, |mut parts| {
                (&mut parts).try_for_each(|encoded| writer.write(encoded?))
            });
        match written.and_then(|()| writer.finish()) {
            Err(error) if error.is_broken_pipe() => {}
            notes => notes?.iter().for_each(|note| self.source.note(note.describe(crate::terms::FLAGS))),
        }
        Ok(())
    }
}

/// `-` stands for standard input or output.
pub(crate) fn named(path: &Option<PathBuf>) -> Option<&Path> {
    path.as_deref().filter(|&path| path != "-")
}
