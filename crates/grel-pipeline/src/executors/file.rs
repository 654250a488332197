//! Running a plan on a file, from opening the input to committing the output.

use std::rc::Rc;
use std::sync::{Arc, Mutex};

use grel_table::internal::{CompleteOutput, Reader, Replay, Sink, WriteOptions, Writer};
use grel_table::{Format, Input, Output};
use grel_value::internal::Val;

use super::execution::{Execution, PreparedJob};
use super::overlap::{self, Overlap};
use super::watch::{InputWatch, PathWatch};
use super::{FileLock, Job, LastPass, Origin, saved_limit};
use crate::engine::{FileSource, lock};
use crate::error::Error;
use crate::plan::CarriedState;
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

/// An output that is written, and has not yet taken the place of the old file. Dropping it leaves that as it was.
#[must_use]
pub struct PendingOutput {
    output: CompleteOutput,
    /// The input, if the output is to replace it.
    replaced: Option<PathWatch>,
}

impl PendingOutput {
    /// Fails if the output would replace an input that someone else has changed since it was read.
    pub fn commit(self) -> Result<(), Error> {
        let Some(replaced) = self.replaced else { return Ok(self.output.publish()?) };
        let _lock = FileLock::acquire(&replaced.path);
        replaced.check()?;
        Ok(self.output.publish()?)
    }
}

/// An input that is open, with what is to run on it.
pub(super) struct Opened<'j> {
    reader: Arc<Mutex<Reader>>,
    name: Option<String>,
    execution: Execution<'j>,
}

impl<'j> Opened<'j> {
    fn new(
        prepared: &Rc<PreparedJob<'j>>,
        input: Input,
        name: Option<String>,
        scan_width: bool,
        keeps_reconciliations: bool,
    ) -> Result<Self, Error> {
        let mut options = prepared.job.options.read.clone();
        options.expected_columns.extend_from_slice(&prepared.required);
        options.scan_width = options.scan_width || scan_width;
        options.is_replay = prepared.job.is_replay();
        options.block_rows = if prepared.has_large_cells { Some(SHORT_BATCH) } else { None };
        Ok(Opened::of(Reader::open(input, &options)?, prepared, name, keeps_reconciliations))
    }

    pub(super) fn of(
        reader: Reader,
        prepared: &Rc<PreparedJob<'j>>,
        name: Option<String>,
        keeps_reconciliations: bool,
    ) -> Self {
        prepared.job.observer.format(reader.format());
        let mut header = prepared.header(reader.columns(), name.clone());
        header.keeps_reconciliations = keeps_reconciliations;
        header.carried = CarriedState::of_input(&reader);
        Opened {
            execution: Execution::planned(prepared, Some(header)),
            name,
            reader: Arc::new(reader.into()),
        }
    }

    pub(super) fn origin(&self) -> Origin {
        Origin::of(&lock(&self.reader), self.name.clone())
    }

    /// `is_copied` says that the output takes untouched columns from the input without reading their cells.
    pub(super) fn start(self, is_copied: bool) -> Result<LastPass<'j>, Error> {
        let can_rewind = lock(&self.reader).can_rewind();
        lock(&self.reader).decode_only(self.execution.plan.wanted(!is_copied, can_rewind));
        let again = if can_rewind { Some(Arc::clone(&self.reader)) } else { None };
        LastPass::reach(self.execution, Box::new(FileSource(self.reader)), again)
    }
}

/// The name by which `cross` may ask for the table itself.
fn table_name(input: &Input) -> Option<String> {
    let Input::Path(path) = input else { return None };
    Some(path.file_prefix()?.to_string_lossy().into_owned())
}

impl<'j> Job<'j> {
    pub fn write_table(self, input: Input, output: Output) -> Result<Report, Error> {
        let (report, pending) = self.prepare_table(input, output)?;
        pending.commit()?;
        Ok(report)
    }

    /// Does all of [`Job::write_table`] but the commit, for a caller that has other files to write first.
    pub fn prepare_table(self, input: Input, output: Output) -> Result<(Report, PendingOutput), Error> {
        self.check_name(&output)?;
        let stake = overlap::stake(&input, &output);
        let read = &self.options.read;
        self.with_output(input, output, |opened, output, overlap| {
            let mut options = self.write_options(&opened.origin(), &output, overlap);
            let reader = Arc::clone(&opened.reader);
            let is_cleaned = read.trim || read.guess_types || read.like_openrefine;
            let mut last = opened.start(options.format == Format::Parquet && !is_cleaned)?;
            overlap.check_guesses(&last.report()?)?;
            options.stake = stake;
            options.lineage = lock(&reader).lineage();
            options.lineage.origins = last.plan().origins();
            let (report, sink) = self.write_rows(&mut last, output, &options)?;
            overlap.check_guesses(&report)?;
            Ok((report, sink))
        })
    }

    /// Runs the last pass into an output, and leaves that to be committed.
    pub(super) fn write_rows(
        self,
        last: &mut LastPass<'_>,
        output: Output,
        options: &WriteOptions,
    ) -> Result<(Report, Sink), Error> {
        let mut options = options.clone();
        last.plan().add_project_settings(&mut options.lineage);
        let mut writer = Writer::create(output, &last.plan().names, &options)?;
        let encoder = writer.encoder();
        let columns = last.plan().columns.clone();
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
        let (sink, notes) = writer.end()?;
        for note in notes {
            self.observer.note(&note);
            report.add_note(note);
        }
        Ok((report, sink))
    }

    /// Writes the one column of a template's result as text, and leaves that to be committed.
    pub fn prepare_text(
        self,
        framing: &Framing,
        input: Input,
        output: Output,
    ) -> Result<(Report, PendingOutput), Error> {
        if let Output::Path(path) = &output {
            grel_table::internal::check_text_name(path)?;
        }
        let stake = overlap::stake(&input, &output);
        self.with_output(input, output, |opened, output, overlap| {
            let mut last = opened.start(false)?;
            let mut sink = Sink::with_stake(output, stake)?;
            framing.write(&mut last, &mut sink)?;
            let report = last.report()?;
            overlap.check_guesses(&report)?;
            Ok((report, sink))
        })
    }

    /// Lets `look` run the last pass, and make what it will of the rows. It may be called a second time.
    pub fn inspect<T>(
        self,
        input: Input,
        look: impl Fn(&mut LastPass<'j>) -> Result<T, Error>,
    ) -> Result<(T, Report), Error> {
        self.with_input(input, true, false, |opened| {
            let mut last = opened.start(false)?;
            Ok((look(&mut last)?, last.report()?))
        })
    }

    /// The plan in words, and the report on it. It reads only the header, and with no input not even that.
    pub fn explain(self, input: Option<Input>) -> Result<(String, Report), Error> {
        let prepared = PreparedJob::new(self);
        let mut execution = match input {
            Some(input) => {
                let name = table_name(&input);
                let opened =
                    Opened::new(&prepared, input, name, false, self.options.format == Some(Format::Project))?;
                opened.execution.tell(lock(&opened.reader).take_notes());
                opened.execution
            }
            None => Execution::without_header(&prepared),
        };
        let text = execution.plan.explain(self.steps, self.options);
        execution.check_without_running()?;
        Ok((text, execution.report()?))
    }

    /// The input is closed by the time that the output comes back to be committed, since Windows cannot rename over
    /// an open file.
    fn with_output(
        self,
        input: Input,
        output: Output,
        run: impl Fn(Opened<'j>, Output, Overlap) -> Result<(Report, Sink), Error>,
    ) -> Result<(Report, PendingOutput), Error> {
        let overlap = Overlap::of(&input, &output);
        let is_project = self.asked_format(&output) == Some(Format::Project);
        let path = if let Output::Path(path) = &output { Some(path.clone()) } else { None };
        if let Some(cache) = &self.options.cache
            && let Some(path) = &path
            && overlap::is_same_place(cache, path)
        {
            return Err(Error::Network(format!("the output would replace the cache {}", cache.display())));
        }
        let file = path.filter(|path| path.metadata().map_or(true, |metadata| metadata.is_file()));
        let mut outputs = [Some(output), file.clone().map(Output::Path)].into_iter().flatten();
        let replaced = match overlap {
            Overlap::Replaces => file.as_deref().map(PathWatch::new),
            _ => None,
        };
        let (report, sink) = self.with_input(input, file.is_some(), is_project, |opened| {
            overlap.check(&lock(&opened.reader), &self.options.read)?;
            run(opened, outputs.next().expect("only a file is begun again"), overlap)
        })?;
        Ok((report, PendingOutput { output: sink.complete()?, replaced }))
    }

    /// Opens the input for `run`, and fails if it was changed by the time that `run` ends.
    pub(super) fn with_input<T>(
        self,
        input: Input,
        can_restart: bool,
        keeps_reconciliations: bool,
        run: impl FnMut(Opened<'j>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let watch = InputWatch::new(&input);
        let outcome = self.with_every_column(input, can_restart, keeps_reconciliations, run);
        // A change comes first, since it may be the cause of an error.
        watch.check(self.observer)?;
        outcome
    }

    /// A row that is longer than the header may come late. Where the work `can_restart`, we hope that none does;
    /// elsewhere we look through the input first.
    fn with_every_column<T>(
        self,
        input: Input,
        can_restart: bool,
        keeps_reconciliations: bool,
        mut run: impl FnMut(Opened<'j>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let prepared = PreparedJob::new(self);
        let name = table_name(&input);
        let limit_warning = saved_limit::warning(&input, &self.options.read, &prepared.required);
        let mut attempt = |input, scan_width| {
            let opened = Opened::new(&prepared, input, name.clone(), scan_width, keeps_reconciliations)?;
            opened.execution.tell(Vec::from_iter(limit_warning.clone()));
            run(opened)
        };
        if !can_restart || !Replay::takes(&input, &self.options.read) {
            return attempt(input, true);
        }
        let input = Replay::new(input)?;
        match attempt(input.input(), false) {
            Err(Error::Table(error)) if error.is_long_row() => attempt(input.input(), true),
            outcome => outcome,
        }
    }

    pub(super) fn check_name(self, output: &Output) -> Result<(), Error> {
        match (output, self.options.format) {
            (Output::Path(path), None) => Ok(grel_table::internal::check_table_name(path)?),
            _ => Ok(()),
        }
    }

    pub(super) fn asked_format(self, output: &Output) -> Option<Format> {
        self.options.format.or(if let Output::Path(path) = output { Format::of_path(path) } else { None })
    }

    pub(super) fn write_options(self, origin: &Origin, output: &Output, overlap: Overlap) -> WriteOptions {
        let mut options =
            WriteOptions::new(self.asked_format(output).unwrap_or(origin.format.usual_output()));
        // `-o clean.csv` keeps the semicolons of a CSV input. `--to csv` asks for the format's own commas.
        let inherits = self.options.format.is_none() && options.format == origin.format;
        options.delimiter = self.options.delimiter;
        if inherits && options.delimiter.is_none() {
            options.delimiter = origin.delimiter;
        }
        if inherits && let Some(dialect) = origin.dialect {
            options.keep_quoting(dialect, matches!(overlap, Overlap::Replaces));
        }
        options.like_openrefine = self.options.read.like_openrefine;
        options.escape_formulas = self.options.escape_formulas;
        options.trim = !self.options.keep_spaces;
        options.threads = self.options.threads;
        options
    }
}

impl Framing {
    fn write(&self, last: &mut LastPass<'_>, sink: &mut Sink) -> Result<(), Error> {
        let slot = last.plan().columns.slots()[0];
        let mut is_first = true;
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
                // Each row's text comes after a separator, which the very first must lose.
                let mut skipped = 0;
                if is_first && !text.is_empty() {
                    skipped = self.separator.len();
                    is_first = false;
                }
                Ok(sink.put(&text.as_bytes()[skipped..])?)
            },
        )?;
        Ok(sink.put(self.suffix.as_bytes())?)
    }
}
