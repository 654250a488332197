//! Failures, as the exceptions that the package defines.

use grel_pipeline::Error as RunError;
use grel_table::internal::arrow::Fault;
use grel_value::internal::{Quoted, Terms};
use pyo3::exceptions::PyOSError;
use pyo3::{PyErr, import_exception};

use crate::terms::FOR_FRAME;

import_exception!(grel._errors, Error);
import_exception!(grel._errors, CompileError);
import_exception!(grel._errors, EvaluationError);

pub(crate) fn from_run(error: RunError) -> PyErr {
    from_run_in_terms(error, FOR_FRAME)
}

pub(crate) fn from_run_in_terms(error: RunError, terms: Terms) -> PyErr {
    let message = error.describe(terms);
    match error {
        RunError::Malformed { .. } | RunError::Problems(_) => CompileError::new_err(message),
        RunError::Cell(_) => EvaluationError::new_err(message),
        RunError::Temporary(_) => PyOSError::new_err(message),
        _ => Error::new_err(message),
    }
}

pub(crate) fn from_arrow(error: arrow_schema::ArrowError) -> PyErr {
    Error::new_err(format!("cannot exchange the table through Arrow: {error}"))
}

pub(crate) fn from_fault(column: &str, fault: &Fault) -> PyErr {
    let reason = match fault {
        Fault::NotUtf8(None) => "has text that is not valid UTF-8".into(),
        Fault::NotUtf8(Some(example)) => format!("has text that is not valid UTF-8, such as b'{example}'"),
        Fault::Malformed(reason) => format!("is not a valid Arrow array ({reason})"),
    };
    Error::new_err(format!("the column {} {reason}", Quoted(column)))
}

/// Keeps a Python exception while the engine, which cannot carry one, unwinds as if it were cancelled.
#[derive(Default)]
pub(crate) struct Pending(std::sync::OnceLock<PyErr>);

impl Pending {
    pub(crate) fn hold(&self, error: PyErr) -> RunError {
        _ = self.0.set(error);
        RunError::Cancelled
    }

    pub(crate) fn or(self, error: RunError) -> PyErr {
        self.0.into_inner().unwrap_or_else(|| from_run(error))
    }
}
