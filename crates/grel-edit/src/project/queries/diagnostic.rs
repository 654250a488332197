//! Errors, warnings and notes as data, each with what the user could do about it.

use grel_pipeline::{Problem, Report, Trouble, TroubleKind};
use grel_value::internal::Remedy as AnyRemedy;
use serde::Serialize;
use ts_rs::TS;

use crate::Error;
use crate::project::form::title_of;

#[derive(Clone, Debug, PartialEq, Serialize, TS)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// Some of the cells that it is about.
    pub samples: Vec<String>,
    pub remedy: Option<Remedy>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    Error,
    Warning,
    Note,
}

/// A remedy that a command of the same name carries out.
#[derive(Clone, Debug, PartialEq, Serialize, TS)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Remedy {
    /// With no `host`, the user must name one.
    AllowHost {
        host: Option<String>,
    },
    AllowPython,
    /// `to` is the likeliest column.
    MapColumn {
        from: String,
        to: Option<String>,
    },
}

/// Why a command or a query was not carried out.
#[derive(Clone, Debug, PartialEq, Serialize, TS)]
pub struct Failure {
    pub kind: FailureKind,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum FailureKind {
    Refused,
    Cancelled,
    /// The client must look at the project again.
    Stale,
}

impl From<&Error> for Failure {
    fn from(error: &Error) -> Failure {
        let kind = match error {
            Error::Stale | Error::SourceChanged(_) => FailureKind::Stale,
            _ if error.is_cancelled() => FailureKind::Cancelled,
            _ => FailureKind::Refused,
        };
        Failure { kind, diagnostics: Diagnostic::of_error(error) }
    }
}

impl Diagnostic {
    fn plain(severity: Severity, message: String) -> Diagnostic {
        Diagnostic { severity, message, samples: Vec::new(), remedy: None }
    }

    pub fn of_error(error: &Error) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        for problem in error.problems() {
            if problem.diagnostic.is_error() {
                diagnostics.push(Diagnostic::of_problem(problem));
            }
        }
        if diagnostics.is_empty() {
            diagnostics.push(Diagnostic::plain(Severity::Error, error.to_string()));
        }
        diagnostics
    }

    pub fn of_report(report: &Report) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::from_iter(report.warnings.iter().map(Diagnostic::of_problem));
        for trouble in &report.troubles {
            if trouble.is_warning() {
                diagnostics.push(Diagnostic::of_trouble(trouble));
            }
        }
        for note in &report.notes {
            diagnostics.push(Diagnostic::plain(Severity::Note, note.clone()));
        }
        diagnostics
    }

    fn of_problem(problem: &Problem) -> Diagnostic {
        let found = &problem.diagnostic;
        let severity = if found.is_error() { Severity::Error } else { Severity::Warning };
        let remedy = found.remedy.as_ref().and_then(Remedy::of);
        let message = match (&found.remedy, &found.help) {
            (Some(AnyRemedy::FillIn(key)), _) => format!("fill in “{}”", title_of(key)),
            (Some(AnyRemedy::AllowHost(_) | AnyRemedy::AllowPython), _) => {
                format!("this step {}", found.message)
            }
            (_, Some(help)) => format!("{}; {help}", found.message),
            (_, None) => found.message.clone(),
        };
        Diagnostic { severity, message, samples: Vec::new(), remedy }
    }

    fn of_trouble(trouble: &Trouble) -> Diagnostic {
        let mut summary = trouble.clone();
        summary.step = None;
        summary.samples.clear();
        let remedy = match trouble.kind {
            TroubleKind::HostNotAllowed => Some(Remedy::AllowHost { host: None }),
            _ => None,
        };
        Diagnostic {
            severity: Severity::Warning,
            message: summary.to_string(),
            samples: trouble.samples.iter().map(ToString::to_string).collect(),
            remedy,
        }
    }
}

impl Remedy {
    /// `None` for a remedy that no command carries out.
    fn of(remedy: &AnyRemedy) -> Option<Remedy> {
        match remedy {
            AnyRemedy::AllowHost(host) => Some(Remedy::AllowHost { host: host.clone() }),
            AnyRemedy::AllowPython => Some(Remedy::AllowPython),
            AnyRemedy::MapColumn { from, to } => {
                Some(Remedy::MapColumn { from: from.clone(), to: to.clone() })
            }
            _ => None,
        }
    }
}
