//! Running a recipe from one table file to another, as `grel apply` does.

use std::path::PathBuf;

use grel_pipeline::steps::Recipe;
use grel_table::{Input, Output};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::frame::interruptible;
use crate::job::{Told, cross_tables, tell};
use crate::terms::FOR_FILE;
use crate::{errors, keywords};

#[pyfunction]
pub(crate) fn apply_file(
    py: Python<'_>,
    json: &str,
    source: PathBuf,
    target: PathBuf,
    tables: Vec<(String, Bound<'_, PyAny>)>,
    settings: &Bound<'_, PyDict>,
) -> PyResult<Told> {
    let recipe = Recipe::parse(json).map_err(errors::from_run)?;
    let mut options = keywords::for_file(settings)?;
    options.tables = cross_tables(tables)?;
    interruptible(py, move |stop| {
        let report = recipe.apply(Input::Path(source), Output::Path(target), &options, stop);
        let report = report.map_err(|error| errors::from_run_in_terms(error, FOR_FILE))?;
        Ok(tell(&report, FOR_FILE))
    })
}
