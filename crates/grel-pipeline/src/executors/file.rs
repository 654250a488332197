//! Running a plan on a file, from opening the input to committing the output.

use std::rc::Rc;

use grel_eval::Table;
use grel_table::{Format, Input, Note, Output, ReadOptions, Reader, Replay, Sink, WriteOptions, Writer};
use grel_value::internal::{Columns, Val};

use super::execution::{Execution, Prepared};
use super::overlap::{self, Overlap};
use super::{Job, LastPass};
use crate::engine::{FileSource, Source, collect_table};
use crate::error::Error;
use crate::plan::Reconciliations;
use crate::report::Report;

/// The rows of a batch whose cells may be whole pages.
const SHORT_BATCH: usize = 128;

/// The text round and between the rows of a template.
#[derive(Default)]
pub struct Framing {
    pub prefix: String,
    pub separator: String,
    pub suffix: String,
}

/// An input that is open, with what is to run on it.
struct Opened<'j> {
    reader: Reader,
    execution: Execution<'j>,
}

impl<'j> Opened<'j> {
    fn new(
        prepared: &Rc<Prepared<'j>>,
        input: Input,
        name: Option<String>,
        scan_width: bool,
        keeps_reconciliations: bool,
    ) -> Result<Self, Error> {
        let mut options = prepared.job.options.read.clone();
        options.expected_columns.extend_from_slice(&prepared.required);
        (options.scan_width, options.is_replay) =
            (options.scan_width || scan_width, prepared.job.is_replay());
        options.block_rows =
            prepared.ask(|request| request.plan(None, &[]).has_large_cells).then_some(SHORT_BATCH);
        let reader = Reader::open(input, &options)?;
        let reconciliations =
            Reconciliations { are_read: reader.is_reconciled(), are_written: keeps_reconciliations };
        Ok(Opened { execution: Execution::new(prepared, reader.columns(), name, reconciliations), reader })
    }

    fn start(self) -> Result<LastPass<'j>, Error> {
        LastPass::reach(self.execution, Box::new(FileSource(self.reader)))
    }
}

/// The name by which `cross` may ask for the table itself.
fn table_name(input: &Input) -> Option<String> {
    let Input::Path(path) = input else { return None };
    Some(path.file_prefix()?.to_string_lossy().into_owned())
}

impl<'j> Job<'j> {
    pub fn write_table(self, input: Input, output: Output) -> Result<Report, Error> {
        if let (Output::Path(path), None) = (&output, self.options.format) {
            grel_table::check_table_name(path)?;
        }
        let stake = overlap::stake(&input, &output);
        let (report, sink) = self.with_input(input, output, |opened, output, overlap| {
            let mut options = self.write_options(&opened.reader, &output, overlap);
            options.stake = stake;
            let mut last = opened.start()?;
            overlap.check_guesses(&last.report()?)?;
            options.lineage.origins = last.plan().origins();
            let mut writer = Writer::create(output, &last.plan().names, &options)?;
            let (encoder, columns) = (writer.encoder(), last.plan().columns.clone());
            last.run(
                |batch, _| {
                    if self.options.read.like_openrefine {
                        batch.drop_empty_rows(columns.slots());
                    }
                    Ok(batch.encode(&encoder, columns.slots())?)
                },
                |encoded| Ok(writer.write(encoded)?),
            )?;
            let mut report = last.report()?;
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

    /// Writes the one column of a template's result as text.
    pub fn write_text(self, framing: &Framing, input: Input, output: Output) -> Result<Report, Error> {
        if let Output::Path(path) = &output {
            grel_table::check_text_name(path)?;
        }
        let stake = overlap::stake(&input, &output);
        let (report, sink) = self.with_input(input, output, |opened, output, overlap| {
            let mut last = opened.start()?;
            let mut sink = Sink::with_stake(output, stake)?;
            framing.write(&mut last, &mut sink)?;
            let report = last.report()?;
            overlap.check_guesses(&report)?;
            Ok((report, sink))
        })?;
        sink.commit()?;
        Ok(report)
    }

    /// Runs the recipe, and holds the result in memory.
    pub fn collect(self, input: Input) -> Result<(Table, Report), Error> {
        let mut last = Opened::new(&Prepared::new(self), input, None, true, true)?.start()?;
        let (mut rows, plan) = (last.store()?, last.plan());
        let columns = plan.names.iter().cloned().zip(plan.columns.slots().iter().copied());
        Ok((collect_table(columns.collect(), &mut rows)?, last.report()?))
    }

    /// The plan in words. It reads only the header, and with no input not even that.
    pub fn explain(self, input: Option<Input>) -> Result<String, Error> {
        let prepared = Prepared::new(self);
        let mut execution = match input {
            Some(input) => {
                let name = table_name(&input);
                let mut opened =
                    Opened::new(&prepared, input, name, false, self.options.format == Some(Format::Project))?;
                opened.execution.tell(opened.reader.take_notes());
                opened.execution
            }
            None => Execution::without_header(&prepared),
        };
        let text = execution.plan.explain(self.steps, self.options);
        execution.check_without_running().map(|()| text)
    }

    /// A row that is longer than the header may come late. Where the output can be begun again we hope that
    /// none does; elsewhere we look through the input first. The input is closed by the time that the output
    /// comes back to be committed, since Windows cannot rename over an open file.
    fn with_input(
        self,
        input: Input,
        output: Output,
        run: impl Fn(Opened<'j>, Output, Overlap) -> Result<(Report, Sink), Error>,
    ) -> Result<(Report, Sink), Error> {
        let (prepared, name, overlap) =
            (Prepared::new(self), table_name(&input), Overlap::of(&input, &output));
        if let (Some(cache), Output::Path(path)) = (&self.options.cache, &output)
            && overlap::is_same_place(cache, path)
        {
            return Err(Error::Network(format!("the output would replace the cache {}", cache.display())));
        }
        let is_project = self.asked_format(&output) == Some(Format::Project);
        let attempt = |input, scan_width, output| {
            let opened = Opened::new(&prepared, input, name.clone(), scan_width, is_project)?;
            overlap.check(&opened.reader, &self.options.read)?;
            run(opened, output, overlap)
        };
        // Several files, and files that are to be named, are looked through in any case.
        let is_stream = match &input {
            Input::Paths(_) => false,
            Input::Path(path) => !path.is_dir() && self.options.read.file_column.is_none(),
            _ => true,
        };
        match output {
            Output::Path(path)
                if is_stream && path.metadata().map_or(true, |metadata| metadata.is_file()) =>
            {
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

    fn asked_format(self, output: &Output) -> Option<Format> {
        self.options.format.or(if let Output::Path(path) = output { Format::of_path(path) } else { None })
    }

    fn write_options(self, reader: &Reader, output: &Output, overlap: Overlap) -> WriteOptions {
        let mut options =
            WriteOptions::new(self.asked_format(output).unwrap_or(reader.format().usual_output()));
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

impl Framing {
    fn write(&self, last: &mut LastPass<'_>, sink: &mut Sink) -> Result<(), Error> {
        let (slot, mut is_first) = (last.plan().columns.slots()[0], true);
        sink.put(self.prefix.as_bytes())?;
        last.run(
            |batch, _| {
                Ok(batch
                    .take(slot)
                    .iter()
                    .filter_map(Val::as_text)
                    .flat_map(|text| [&self.separator, text])
                    .collect())
            },
            |text: String| {
                let skipped =
                    if !text.is_empty() && std::mem::take(&mut is_first) { self.separator.len() } else { 0 };
                Ok(sink.put(&text.as_bytes()[skipped..])?)
            },
        )?;
        Ok(sink.put(self.suffix.as_bytes())?)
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
