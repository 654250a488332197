//! Why a recipe did not run, and what was found wrong with it.

use std::fmt;
use std::io;
use std::path::PathBuf;

use grel_eval::{Diagnostic, Severity};
use grel_net::{Failure, FailureKind};
use grel_table::internal::Note;
use grel_value::internal::{Advice, Terms};

use crate::report::{Report, Sample, StepName};

/// Why a recipe could not be read or run. An output file is then left as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The recipe's file could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    #[non_exhaustive]
    Open {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The text is not JSON, or not a list of operations.
    #[error("line {line}, column {column} of the recipe: {message}")]
    #[non_exhaustive]
    Malformed {
        /// Counted from 1.
        line: usize,
        /// In characters, counted from 1.
        column: usize,
        /// What is wrong there.
        message: String,
    },
    /// The recipe does not fit the table, or has steps that cannot run. At least one problem is an error.
    #[error("{}", .0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))]
    Problems(Vec<Problem>),
    /// A cell failed in a step that was told to stop then.
    #[error("{0}")]
    Cell(Box<Sample>),
    /// A `jython:` expression hung, or ended its Python.
    #[error("{}row {row}: {cause}", step.as_ref().map_or(String::new(), |step| format!("{step}, ")))]
    #[non_exhaustive]
    Script {
        /// The step, unless the run was of a lone expression.
        step: Option<StepName>,
        /// The row of the input, counted from 1 below the header.
        row: u64,
        /// What happened.
        cause: String,
    },
    /// The run was strict, and had warnings or trouble.
    #[error("the run was strict, so its warnings count as errors")]
    Strict(Box<Report>),
    /// The output is the input, and writing it would lose data.
    #[error("the output is the input, so {reason}")]
    #[non_exhaustive]
    Overwrite {
        /// What would happen, and what to do instead.
        reason: &'static str,
    },
    /// The table could not be read or written.
    #[error(transparent)]
    Table(#[from] grel_table::Error),
    /// The temporary file of a step that needs the whole table failed.
    #[error("cannot use a temporary file: {0}; set {name} to a folder with room", name = if cfg!(windows) { "TMP" } else { "TMPDIR" })]
    Temporary(io::Error),
    /// The network or the cache of its answers cannot be used at all. A request that fails is only trouble.
    #[error("{0}")]
    Network(String),
    /// The caller stopped the run.
    #[error("the run was stopped")]
    Cancelled,
    /// Internal: an error with advice. `grel-recipe` gives out only the `error`.
    #[doc(hidden)]
    #[error("{error}")]
    Advised { error: Box<Error>, advice: Vec<Advice> },
}

/// Internal.
#[doc(hidden)]
impl Error {
    pub(crate) fn advise(self, advice: impl IntoIterator<Item = Advice>) -> Error {
        let advice = Vec::from_iter(advice);
        if advice.is_empty() { self } else { Error::Advised { error: self.into(), advice } }
    }

    /// What the user could do about the error.
    pub fn advice(&self) -> Vec<Advice> {
        match self {
            Error::Problems(problems) => {
                problems.iter().flat_map(|problem| problem.diagnostic.advice.clone()).collect()
            }
            Error::Table(error) => error.advice(),
            Error::Advised { advice, .. } => advice.clone(),
            _ => Vec::new(),
        }
    }

    /// The message, with the advice in a front end's terms.
    pub fn describe(&self, terms: Terms) -> String {
        match self {
            Error::Problems(problems) => Error::Problems(worded_problems(problems, terms)).to_string(),
            _ => terms.describe(self, &self.advice()),
        }
    }

    /// The error as one of the public variants, with the advice of any problems in a front end's terms.
    pub fn worded(self, terms: Terms) -> Error {
        match self {
            Error::Problems(problems) => Error::Problems(worded_problems(&problems, terms)),
            Error::Strict(report) => Error::Strict(report.worded(terms).into()),
            Error::Table(error) => Error::Table(error.without_advice()),
            Error::Advised { error, .. } => error.worded(terms),
            other => other,
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        if failure.kind == FailureKind::Cancelled {
            Error::Cancelled
        } else {
            Error::Network(failure.to_string()).advise(failure.advice.as_deref().cloned())
        }
    }
}

/// An error or a warning about a recipe, found before any row is written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The step, if it is about one.
    pub step: Option<StepName>,
    /// What is wrong. Its span counts bytes of `expression` if there is one, and else of the recipe's text.
    pub diagnostic: Diagnostic,
    /// The expression, if it is about one.
    pub expression: Option<String>,
}

impl Problem {
    /// Internal: a copy whose advice is written out in a front end's terms.
    #[doc(hidden)]
    pub fn worded(&self, terms: Terms) -> Problem {
        Problem {
            step: self.step.clone(),
            diagnostic: self.diagnostic.worded(terms),
            expression: self.expression.clone(),
        }
    }
}

pub(crate) fn worded_problems(problems: &[Problem], terms: Terms) -> Vec<Problem> {
    problems.iter().map(|problem| problem.worded(terms)).collect()
}

/// The warning that a note on the input is, if it is one.
pub fn warning_of(note: &Note) -> Option<Problem> {
    let mut warning = run_warning(note.kind.warning()?, &note.text);
    warning.diagnostic.advice.clone_from(&note.advice);
    Some(warning)
}

/// A warning that is about a whole run, and not about a step.
pub fn run_warning(name: &'static str, message: &str) -> Problem {
    let diagnostic = Diagnostic::new(name, Severity::Warning, 0..0, message);
    Problem { step: None, diagnostic, expression: None }
}

/// A problem as it prints, but in colour if asked.
pub fn render(problem: &Problem, colour: bool) -> String {
    let mut diagnostic = problem.diagnostic.clone();
    if let Some(step) = &problem.step {
        diagnostic.message = format!("{step}: {}", diagnostic.message);
    }
    match &problem.expression {
        Some(expression) => diagnostic.render_with(expression, None, colour),
        None => diagnostic.render_alone(colour),
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&render(self, false))
    }
}
