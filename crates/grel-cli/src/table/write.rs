//! Running steps on a table, and writing the result together with its report and its recipe.

use anyhow::Context;
use grel_edit::lost_types::{Addition, Difference};
use grel_pipeline::executors::{Framing, Job, Observer, PendingOutput};
use grel_pipeline::plan::Step;
use grel_pipeline::{Error, Options, Report};
use grel_table::internal::{Note, Replay};
use grel_table::{Format, Input, Output};

use super::places::Transfer;
use super::{Summary, TableArgs, named};
use crate::progress::Progress;
use crate::record::Recording;
use crate::terminal;

/// The next command sees only the text, so it cannot tell that the recipe's input had types.
const INPUT_TYPES_LOST: &str = "the input's numbers and dates are text in this output, but not in the recipe, so a \
    step that you record on the output may give another table there; a .parquet file keeps them";

/// What a command runs, and what it does with the result.
pub(crate) struct Run<'a> {
    pub(crate) steps: &'a [Step],
    pub(crate) options: &'a Options,
    pub(crate) summary: Summary,
    /// If there is a framing, the result is a template's text, and not a table.
    pub(crate) framing: Option<&'a Framing>,
    /// Standard input, if the command has read it once already.
    pub(crate) piped: Option<Replay>,
    pub(crate) recording: Option<Recording<'a>>,
}

impl<'a> Run<'a> {
    pub(crate) fn new(steps: &'a [Step], options: &'a Options, summary: Summary) -> Run<'a> {
        Run { steps, options, summary, framing: None, piped: None, recording: None }
    }
}

impl TableArgs {
    /// Runs the steps and writes the table.
    pub(crate) fn write(&self, run: &Run<'_>) -> anyhow::Result<()> {
        if named(&self.output.output).is_some() {
            crate::signals::watch();
        }
        let transfers = self.transfers()?;
        let count = transfers.len();
        let mut options = run.options.clone();
        if count > 1 {
            options.read.record_paths =
                grel_table::internal::shared_record_paths(&self.source.files, &options.read);
        }
        let file_run = Run { framing: run.framing, ..Run::new(run.steps, &options, run.summary) };
        for (index, Transfer { name, input, output }) in transfers.into_iter().enumerate() {
            if let Some(name) = name
                && !self.source.quiet
            {
                terminal::say(format_args!("{}:", terminal::escaped(name.display())));
            }
            // A step is recorded once, however many files it ran on.
            let is_last = index + 1 == count;
            let recording = if is_last { run.recording.as_ref() } else { None };
            let input = match &run.piped {
                Some(replay) => replay.input(),
                None => input,
            };
            let outcome = self.write_one(&file_run, recording, input, output);
            match name {
                Some(name) => outcome.with_context(|| name.display().to_string())?,
                None => outcome?,
            }
        }
        Ok(())
    }

    /// The table takes its place last, so that a failure in the report or the recipe leaves the old file as it was.
    fn write_one(
        &self,
        run: &Run<'_>,
        recording: Option<&Recording<'_>>,
        input: Input,
        output: Output,
    ) -> anyhow::Result<()> {
        let mut pending = None;
        let progress = self.source.progress(named(&self.output.output).is_none());
        let columns = self.source.run_and_report(progress, run.summary, |progress| {
            let (report, written) = self.prepare(run, recording, input, output, progress)?;
            pending = Some(written);
            Ok(report)
        })?;
        // There is nothing to commit if the reader of a pipe went away.
        let commit = || Ok(pending.map_or(Ok(()), PendingOutput::commit)?);
        match recording {
            Some(recording) => recording.add_with(&columns, commit),
            None => commit(),
        }
    }

    fn prepare(
        &self,
        run: &Run<'_>,
        recording: Option<&Recording<'_>>,
        mut input: Input,
        output: Output,
        progress: &Progress,
    ) -> Result<(Report, PendingOutput), Error> {
        // A pipe may have no end, so one that is cut short is not kept to be read again.
        if recording.is_some() && is_stream(&input) && run.options.read.limit.is_none() {
            input = Replay::new(input)?.input();
        }
        let second_input = copy_of(&input);

        let job = Job { steps: run.steps, options: run.options, observer: progress };
        let (mut report, pending) = match run.framing {
            Some(framing) => job.prepare_text(framing, input, output)?,
            None => job.prepare_table(input, output)?,
        };

        let mut warnings = Vec::new();
        if run.framing.is_none()
            && let Some(input_format) = progress.input_format()
        {
            let output_format = self.output_format(run.options.format, input_format);
            warnings = self.output.unused_flags(output_format);
            let has_types = run.options.read.guess_types || keeps_types(input_format);
            if recording.is_some() && has_types && matches!(output_format, Format::Csv | Format::Tsv) {
                progress.note(&Note::remark(INPUT_TYPES_LOST));
                report.notes.push(INPUT_TYPES_LOST.into());
            }
        }
        if let (Some(recording), Some(second_input)) = (recording, second_input) {
            let columns = progress.input_columns();
            let addition = Addition {
                earlier: &recording.earlier_steps(),
                steps: &(recording.steps)(&columns),
                columns: &columns,
                options: run.options,
                input: &|| copy_of(&second_input).expect("it was copied before"),
            };
            match addition.difference() {
                Some(Difference::Warning(warning)) => warnings.push(*warning),
                Some(Difference::Note(note)) => {
                    progress.note(&Note::remark(&note));
                    report.notes.push(note);
                }
                None => {}
            }
        }
        Ok((self.source.with_warnings(report, warnings, progress)?, pending))
    }
}

fn keeps_types(format: Format) -> bool {
    !format.is_text() || matches!(format, Format::Json | Format::JsonLines)
}

fn is_stream(input: &Input) -> bool {
    match input {
        Input::Stdin => true,
        Input::Path(path) => path.exists() && !path.is_file() && !path.is_dir(),
        _ => false,
    }
}

/// Another way to the same input, or `None` if it can be read only once.
fn copy_of(input: &Input) -> Option<Input> {
    match input {
        Input::Path(path) if !is_stream(input) => Some(Input::Path(path.clone())),
        Input::Paths(paths) if paths.iter().all(|path| path.is_file()) => Some(Input::Paths(paths.clone())),
        Input::Replay(replay) => Some(replay.input()),
        _ => None,
    }
}
