//! One run, from opening the input to committing the output.

use grel_eval::Table;
use grel_table::{Format, Input, Note, Output, ReadOptions, Reader, Replay, Sink, WriteOptions, Writer};
use grel_value::internal::Columns;

use crate::engine::{FileSource, Source, collect_table};
use crate::error::{Error, Problem};
use crate::options::Options;
use crate::overlap::{self, Overlap};
use crate::plan::{Planner, Setting};
use crate::recipe::Recipe;
use crate::report::Report;
use crate::template::Template;

/// Hears of a run as it goes. Any thread may call it.
pub trait Observer: Sync {
    fn note(&self, _note: &str) {}

    /// Warnings come before the first row. Errors come in [`Error::Problems`] instead.
    fn warning(&self, _warning: &Problem) {}

    /// `pass` counts from 1, and `done` and `total` are in bytes. Returning false stops the run.
    fn progress(&self, _pass: usize, _done: u64, _total: Option<u64>) -> bool {
        true
    }
}

pub struct Silent;

impl Observer for Silent {}

#[derive(Clone, Copy)]
pub struct Job<'j> {
    pub recipe: &'j Recipe,
    pub options: &'j Options,
    pub observer: &'j dyn Observer,
}

impl<'j> Job<'j> {
    pub fn write_table(self, input: Input, output: Output) -> Result<Report, Error> {
        if let (Output::Path(path), None) = (&output, self.options.format) {
            grel_table::check_table_name(path)?;
        }
        let stake = overlap::stake(&input, &output);
        let (report, sink) = self.with_input(input, output, |reader, setting, output, overlap| {
            let mut options = self.write_options(&reader, &output, overlap);
            options.stake = stake;
            let mut plan = self.start_on_file(reader, setting)?;
            overlap.check_guesses(&plan.report()?)?;
            options.lineage.origins = plan.origins();
            let mut writer = Writer::create(output, &plan.output_names(), &options)?;
            let (encoder, columns) = (writer.encoder(), plan.columns().clone());
            plan.drain(
                |batch, _| {
                    if self.options.read.like_openrefine {
                        batch.drop_empty_rows(columns.slots());
                    }
                    Ok(batch.encode(&encoder, columns.slots())?)
                },
                |encoded| Ok(writer.write(encoded)?),
            )?;
            let mut report = plan.report()?;
            overlap.check_guesses(&report)?;
            let (sink, notes) = writer.end()?;
            for note in notes {
                self.observer.note(&note);
                report.notes.push(note);
            }
            Ok((report, sink))
        })?;
        sink.commit()?;
        Ok(report)
    }

    /// The recipe must be the template's own.
    pub fn write_template(self, template: &Template, input: Input, output: Output) -> Result<Report, Error> {
        if let Output::Path(path) = &output {
            grel_table::check_text_name(path)?;
        }
        let stake = overlap::stake(&input, &output);
        let (report, sink) = self.with_input(input, output, |reader, setting, output, overlap| {
            let mut plan = self.start_on_file(reader, setting)?;
            let mut sink = Sink::with_stake(output, stake)?;
            template.write(&mut plan, &mut sink)?;
            let report = plan.report()?;
            overlap.check_guesses(&report)?;
            Ok((report, sink))
        })?;
        sink.commit()?;
        Ok(report)
    }

    /// Runs the recipe, and holds the result in memory.
    pub fn collect(self, input: Input) -> Result<(Table, Report), Error> {
        let mut options = self.options.read.clone();
        options.scan_width = true;
        let mut plan = self.start_on_file(Reader::open(input, &options)?, &Setting::of(self, None))?;
        let mut rows = plan.store()?;
        let columns = plan.output_names().into_iter().zip(plan.columns().slots().iter().copied());
        Ok((collect_table(columns.collect(), &mut rows)?, plan.report()?))
    }

    /// Checks the recipe against `header`, and runs all but its last pass.
    pub fn start(self, header: &[String], source: Box<dyn Source + 'j>) -> Result<Planner<'j>, Error> {
        Planner::start(self, header, &Setting::of(self, None), source, None)
    }

    fn start_on_file(self, reader: Reader, setting: &Setting) -> Result<Planner<'j>, Error> {
        let header = reader.columns().to_vec();
        Planner::start(self, &header, setting, Box::new(FileSource(reader)), None)
    }

    /// A row that is longer than the header may come late. Where the output can be begun again we hope that
    /// none does; elsewhere we look through the input first. The input is closed by the time that the output
    /// comes back to be committed, since Windows cannot rename over an open file.
    fn with_input(
        self,
        input: Input,
        output: Output,
        run: impl Fn(Reader, &Setting, Output, Overlap) -> Result<(Report, Sink), Error>,
    ) -> Result<(Report, Sink), Error> {
        let name = match &input {
            Input::Path(path) => path.file_prefix().map(|name| name.to_string_lossy().into_owned()),
            _ => None,
        };
        let (setting, overlap) = (Setting::of(self, name), Overlap::of(&input, &output));
        let mut options = self.options.read.clone();
        options.is_replay = self.recipe.is_recorded();
        options.expected_columns.extend_from_slice(&setting.required);
        let attempt = |input, scan_width, output| {
            let mut options = options.clone();
            options.scan_width |= scan_width;
            let reader = Reader::open(input, &options)?;
            overlap.check(reader.format(), &options)?;
            run(reader, &setting, output, overlap)
        };
        match output {
            Output::Path(path) if path.metadata().map_or(true, |metadata| metadata.is_file()) => {
                let input = Replay::new(input)?;
                match attempt(input.input(), false, Output::Path(path.clone())) {
                    Err(Error::Table(error)) if error.is_long_row() => {
                        attempt(input.input(), true, Output::Path(path))
                    }
                    outcome => outcome,
                }
            }
            output => attempt(input, true, output),
        }
    }

    fn write_options(self, reader: &Reader, output: &Output, overlap: Overlap) -> WriteOptions {
        let named = if let Output::Path(path) = output { Format::of_path(path) } else { None };
        let same = if reader.format().can_be_written() { reader.format() } else { Format::Xlsx };
        let mut options = WriteOptions::new(self.options.format.or(named).unwrap_or(same));
        // `-o clean.csv` keeps the semicolons of a CSV input. `--to csv` asks for the format's own commas.
        let inherits = self.options.format.is_none() && options.format == reader.format();
        options.delimiter = self.options.delimiter.or(reader.delimiter().filter(|_| inherits));
        if let Some(dialect) = reader.dialect().filter(|_| inherits) {
            options.keep_quoting(dialect, matches!(overlap, Overlap::Replaces));
        }
        options.like_openrefine = self.options.read.like_openrefine;
        options.escape_formulas = self.options.escape_formulas;
        options.trim = !self.options.keep_spaces;
        (options.lineage, options.threads) = (reader.lineage(), self.options.threads);
        options
    }
}

/// Reads a whole table for `cross`, and says what was guessed about it.
pub fn read_table(input: Input, options: &ReadOptions) -> Result<(Table, Vec<Note>), Error> {
    let mut options = options.clone();
    options.scan_width = true;
    let mut source = FileSource(Reader::open(input, &options)?);
    let table = collect_table(Columns::new(source.0.columns()), &mut source)?;
    Ok((table, source.take_notes()))
}
