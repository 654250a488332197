//! An output that is also the input. That is fine, unless the output would lack something that the input has.

use std::path::{Path, PathBuf};

use grel_table::internal::{NoteKind, Reader, Stake};
use grel_table::{Input, Output, ReadOptions};
use grel_value::internal::{Advice, Remedy};
use same_file::Handle;

use crate::error::{Error, Problem};
use crate::report::Report;

#[derive(Clone, Copy)]
pub(crate) enum Overlap {
    None,
    /// The output will replace the input once it is whole.
    Replaces,
    /// The shell has pointed standard output at the input.
    Appends,
}

impl Overlap {
    pub(crate) fn of(input: &Input, output: &Output) -> Overlap {
        let read = match input {
            Input::Path(path) => regular_file(path),
            Input::Paths(paths) => {
                for path in paths {
                    let overlap = Overlap::of(&Input::Path(path.clone()), output);
                    if !matches!(overlap, Overlap::None) {
                        return overlap;
                    }
                }
                return Overlap::None;
            }
            Input::Stdin => Handle::stdin().ok().filter(is_regular),
            Input::Replay(replay) => replay.file().and_then(|file| Handle::from_file(file).ok()),
            _ => None,
        };
        match (read, output) {
            (Some(read), Output::Path(path)) if regular_file(path).as_ref() == Some(&read) => {
                Overlap::Replaces
            }
            (Some(read), Output::Stdout) if Handle::stdout().is_ok_and(|written| written == read) => {
                Overlap::Appends
            }
            _ => Overlap::None,
        }
    }

    pub(crate) fn check(self, input: &Reader, options: &ReadOptions) -> Result<(), Error> {
        let (reason, advice) = match self {
            Overlap::Appends => (
                "the run would read its own rows without end",
                Some(Advice::new("; use ", Remedy::NameOutput, " to replace the file")),
            ),
            Overlap::Replaces if options.limit.is_some() => (
                "the rows past the limit would be lost; write to another file",
                Some(Advice::new(", or leave out ", Remedy::UnsetOption("limit"), "")),
            ),
            Overlap::Replaces if input.format().is_workbook() => (
                "the workbook would lose its other sheets, formulas and formatting; write to another file",
                None,
            ),
            Overlap::Replaces if input.is_excerpt() => {
                ("a table cannot hold all that is in it; write to another file", None)
            }
            _ => return Ok(()),
        };
        Err(Error::Overwrite { reason }.advise(advice))
    }

    /// A guess must never cost the only copy of a file.
    pub(crate) fn check_guesses(self, report: &Report) -> Result<(), Error> {
        let has =
            |kind: NoteKind| report.warnings.iter().any(|one| Some(one.diagnostic.name) == kind.warning());
        let (reason, advice) = match self {
            Overlap::Replaces if has(NoteKind::LeftOut) => (
                "the lines above the header would be lost; write to another file",
                vec![Advice::new(", or confirm that with ", Remedy::option("skip"), "")],
            ),
            Overlap::Replaces if has(NoteKind::DoubtfulQuotes) => (
                "a row that may be misread would be lost; write to another file",
                vec![
                    Advice::new(", or say how it is quoted with ", Remedy::option("quote"), ""),
                    Advice::new(", ", Remedy::option("escape"), ""),
                    Advice::new(" or ", Remedy::option("no-quotes"), ""),
                ],
            ),
            Overlap::Replaces if report.warnings.iter().any(is_certain_slip) => (
                "a slip in the expression would cost its only copy; mend the expression, or write to another file",
                Vec::new(),
            ),
            _ => return Ok(()),
        };
        Err(Error::Overwrite { reason }.advise(advice))
    }
}

/// Whether a command's expression gives the same useless result on every row. A recipe may rely on such a step.
fn is_certain_slip(warning: &Problem) -> bool {
    const SLIPS: [&str; 5] =
        ["single-equals", "missing-brackets", "never-true", "unknown-field", "unknown-variable"];
    warning.step.is_none() && SLIPS.contains(&warning.diagnostic.name)
}

/// A run can be repeated only from a file that it leaves as it is. A pipe may come from the very file that is replaced.
pub(crate) fn stake(input: &Input, output: &Output) -> Stake {
    match (input, output) {
        (Input::Path(read), Output::Path(written)) if read.is_file() && !is_same_file(read, written) => {
            Stake::Repeatable
        }
        _ => Stake::OnlyCopy,
    }
}

/// Whether two paths lead to one regular file.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    regular_file(one).is_some_and(|one| Some(one) == regular_file(other))
}

/// Whether two paths lead to one regular file, or will once it is made.
pub fn is_same_place(one: &Path, other: &Path) -> bool {
    is_same_file(one, other) || !one.exists() && place(one).is_some_and(|one| Some(one) == place(other))
}

/// Where a file that is not there yet will be.
fn place(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}

fn regular_file(path: &Path) -> Option<Handle> {
    match path.to_str() {
        // These names stand for the streams on Windows too.
        Some("/dev/stdin") => Handle::stdin().ok().filter(is_regular),
        Some("/dev/stdout") => Handle::stdout().ok().filter(is_regular),
        // It asks first, since opening a named pipe would wait for its other end.
        _ if path.is_file() => Handle::from_path(path).ok(),
        _ => None,
    }
}

fn is_regular(handle: &Handle) -> bool {
    handle.as_file().metadata().is_ok_and(|metadata| metadata.is_file())
}
