//! Why a command or a query was not carried out. The project is then as it was.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use grel_table::internal::counted;
use grel_value::internal::{Advice, Terms};

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The table could not be read, or a step could not run. It is shared, since a project keeps it with the step.
    #[error(transparent)]
    Run(Arc<grel_pipeline::Error>),
    /// It cannot be done as it was asked for.
    #[error("{0}")]
    Refused(String),
    /// It was meant for an earlier revision of the project.
    #[error("the project was changed in another window, so nothing was done; look at it again")]
    Stale,
    /// An export would leave out so many steps.
    #[error("{} not run yet, so the table is not finished", if *.0 == 1 { "1 step has".into() } else { counted(*.0, "step") + " have" })]
    StepsWait(usize),
    /// An export would not be the table that is shown.
    #[error("{} has changed since it was read, so the table that you see is out of date", .0.display())]
    SourceChanged(PathBuf),
    /// A file other than the table could not be used.
    #[error("cannot {action} {}: {cause}", path.display())]
    File { action: &'static str, path: PathBuf, cause: Arc<io::Error> },
}

impl Error {
    pub(crate) fn refused(reason: impl Into<String>) -> Error {
        Error::Refused(reason.into())
    }

    pub fn file(action: &'static str, path: impl Into<PathBuf>, cause: io::Error) -> Error {
        Error::File { action, path: path.into(), cause: Arc::new(cause) }
    }

    pub fn is_cancelled(&self) -> bool {
        matches!(self, Error::Run(error) if matches!(**error, grel_pipeline::Error::Cancelled))
    }

    /// What the user could do about the error.
    pub fn advice(&self) -> Vec<Advice> {
        match self {
            Error::Run(error) => error.advice(),
            _ => Vec::new(),
        }
    }

    /// The message, with the advice in a front end's terms.
    pub fn describe(&self, terms: Terms) -> String {
        match self {
            Error::Run(error) => error.describe(terms),
            _ => self.to_string(),
        }
    }

    /// The errors and warnings of steps that cannot run, if that is what went wrong.
    pub fn problems(&self) -> &[grel_pipeline::Problem] {
        if let Error::Run(error) = self
            && let grel_pipeline::Error::Problems(problems) = &**error
        {
            return problems;
        }
        &[]
    }
}

impl From<grel_pipeline::Error> for Error {
    fn from(error: grel_pipeline::Error) -> Error {
        Error::Run(Arc::new(error))
    }
}

impl From<grel_table::Error> for Error {
    fn from(error: grel_table::Error) -> Error {
        grel_pipeline::Error::Table(error).into()
    }
}

impl From<grel_pipeline::plan::Refusal> for Error {
    fn from(refusal: grel_pipeline::plan::Refusal) -> Error {
        match refusal {
            grel_pipeline::plan::Refusal::Malformed(diagnostic) => Error::Refused(diagnostic.message),
            grel_pipeline::plan::Refusal::Unsupported(reason) => Error::Refused(reason),
            grel_pipeline::plan::Refusal::NotAllowed { need, .. } => {
                Error::Refused(format!("the step {need}"))
            }
        }
    }
}
