//! Facets and clusters of a table in memory.

use arrow_array::RecordBatch;
use grel_edit::clusters::{self, Method};
use grel_edit::facet::{self, Values};
use grel_pipeline::executors::{LastPass, Observer};
use grel_table::internal::arrow::Foreign;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::frame::{Stop, interruptible};
use crate::job::{Job, Told, tell};
use crate::stream::{self, Pieces};
use crate::terms::FOR_FRAME;
use crate::{errors, value};

type Count = fn(&mut LastPass<'_>) -> Result<Values, grel_pipeline::Error>;

/// The values with their counts, the blanks and the errors.
type Facet<'py> = (Vec<(Bound<'py, PyAny>, u64)>, u64, u64);

type Clusters = Vec<Vec<(String, u64)>>;

/// Also gives how many threads work.
fn values(
    job: &Job,
    batches: Vec<RecordBatch>,
    count: Count,
    stop: &Stop,
) -> PyResult<(Values, usize, Told)> {
    let input = Foreign::default();
    let source = Pieces(batches.into_iter().flat_map(|batch| stream::pieces(batch, &input)).map(Ok));
    let ran = (job.watched_by(stop).start(&job.header, Box::new(source)))
        .and_then(|mut last| Ok((count(&mut last)?, last.threads(), tell(&last.report()?, FOR_FRAME))));
    job.check(&input, &[])?;
    ran.map_err(errors::from_run)
}

#[pyfunction]
pub(crate) fn count_values<'py>(job: Py<Job>, table: &Bound<'py, PyAny>) -> PyResult<(Facet<'py>, Told)> {
    let py = table.py();
    let batches = stream::read_all(stream::open(table)?)?;
    let (values, _, report) = interruptible(py, move |stop| values(job.get(), batches, facet::count, stop))?;
    let counts = values.iter().map(|(one, rows)| Ok((value::to_python(py, &one.into())?, rows)));
    Ok(((counts.collect::<PyResult<_>>()?, values.blanks, values.errors), report))
}

#[pyfunction]
pub(crate) fn find_clusters(
    job: Py<Job>,
    table: &Bound<'_, PyAny>,
    method: &str,
    ngram: Option<usize>,
    radius: Option<usize>,
) -> PyResult<(Clusters, Told)> {
    let refused = |error: grel_edit::Error| PyValueError::new_err(error.to_string());
    let method = Method::new(method, ngram, radius).map_err(refused)?;
    let batches = stream::read_all(stream::open(table)?)?;
    interruptible(table.py(), move |stop| {
        let (values, threads, report) = values(job.get(), batches, facet::count_as_text, stop)?;
        let found =
            clusters::find(&values, &method, threads, &|| stop.progress(0, 0, None)).map_err(refused)?;
        let owned = |cluster: clusters::Cluster<'_>| {
            cluster.members.into_iter().map(|(text, rows)| (text.into(), rows)).collect()
        };
        Ok((found.into_iter().map(owned).collect(), report))
    })
}
