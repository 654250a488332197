//! Messages for people. They all go to standard error, in colour if that is a terminal.

use std::fmt::Display;
use std::io::{self, Write};

use clap::builder::styling::{AnsiColor, Style};
use grel_eval::Diagnostic;
use grel_pipeline::Problem;
use grel_table::internal::Note;
use grel_value::internal::escape_controls;

use crate::terms::{self, FLAGS};

/// A failure whose cause has been shown already.
#[derive(Debug)]
pub(crate) struct Reported;

impl Display for Reported {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("see the messages above")
    }
}

impl std::error::Error for Reported {}

/// Shows why the command failed, and gives the exit code. A reader that went away is no failure.
pub(crate) fn fail(failure: &anyhow::Error) -> u8 {
    let is_closed_pipe = |cause: &(dyn std::error::Error + 'static)| {
        cause.downcast_ref::<io::Error>().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
    };
    if failure.chain().any(is_closed_pipe) {
        return 0;
    }
    if !failure.is::<Reported>() {
        error(terms::describe(failure));
    }
    1
}

pub(crate) fn error(message: impl Display) {
    labelled("error", AnsiColor::BrightRed, message);
}

pub(crate) fn warning(message: impl Display) {
    labelled("warning", AnsiColor::Yellow, message);
}

pub(crate) fn note(message: impl Display) {
    labelled("note", AnsiColor::BrightGreen, message);
}

/// What went wrong in the rows. Blank cells that stayed blank get one note, so that they bury no warning.
pub(crate) fn troubles(report: &grel_pipeline::Report) {
    if let Some(blanks) = report.note_on_blanks() {
        note(blanks);
    }
    for trouble in report.troubles.iter().filter(|trouble| trouble.is_warning()) {
        warning(trouble.describe(FLAGS));
    }
}

/// A note on how a table was read, which may be a warning.
pub(crate) fn input_note(found: &Note) {
    grel_pipeline::warning_of(found).map_or_else(|| note(found.describe(FLAGS)), |warning| problem(&warning));
}

/// Shows the problems of a recipe in full, and passes any other error on.
pub(crate) fn shown(error: grel_pipeline::Error) -> anyhow::Error {
    let grel_pipeline::Error::Problems(problems) = &error else { return error.into() };
    problems.iter().for_each(problem);
    Reported.into()
}

pub(crate) fn edit_error(error: grel_edit::Error) -> anyhow::Error {
    if error.problems().is_empty() {
        return error.into();
    }
    error.problems().iter().for_each(problem);
    Reported.into()
}

pub(crate) fn problem(problem: &Problem) {
    say(grel_pipeline::render(&problem.worded(FLAGS), true));
}

pub(crate) fn diagnostics(diagnostics: &[Diagnostic], source: &str, origin: Option<&str>) {
    for diagnostic in diagnostics {
        say(diagnostic.worded(FLAGS).render_with(source, origin, true));
    }
}

fn labelled(label: &str, colour: AnsiColor, message: impl Display) {
    let style = Style::new().fg_color(Some(colour.into())).bold();
    say(format_args!("{style}{label}{style:#}: {}", escaped(message)));
}

/// Spells out the control characters of a message. It may quote a cell, which must not drive the terminal.
pub(crate) fn escaped(message: impl Display) -> String {
    escape_controls(&message.to_string())
}

/// Standard output, for a result that may hold the user's text.
pub(crate) fn stdout() -> impl Write {
    grel_table::internal::guard_terminal(io::stdout())
}

pub(crate) fn say(message: impl Display) {
    // With nowhere to complain to, there is nothing to do about a failure here.
    _ = writeln!(anstream::stderr(), "{message}");
}
