//! A recipe with all that it needs but the rows.

use std::sync::Arc;

use arrow_array::RecordBatchReader;
use grel_eval::Table;
use grel_pipeline::executors::{self, Observer, Silent};
use grel_pipeline::plan::Step;
use grel_pipeline::steps::facets::Facets;
use grel_pipeline::steps::operations::transform::{self, OnError};
use grel_pipeline::{Options, Problem, Report, run_warning, steps};
use grel_table::ReadOptions;
use grel_table::internal::Block;
use grel_table::internal::arrow::{Fault, Foreign};
use grel_value::internal::{Arena, Columns, Marks, Terms};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::terms::FOR_FRAME;
use crate::{errors, keywords, stream};

#[pyclass(frozen, module = "grel._native")]
pub(crate) struct Job {
    steps: Vec<Step>,
    options: Options,
    /// The warning that a project's read options cannot be followed on a table in memory.
    unfollowed: Option<Problem>,
    pub(crate) header: Vec<String>,
}

#[derive(FromPyObject)]
enum Steps {
    Json(String),
    /// An expression, its column, a new column, and what an error does.
    Map(String, String, Option<String>, String),
    /// An expression whose results are only looked at, and its column.
    Look(String, String),
}

/// The report as JSON, and its warnings and troubles as they print.
pub(crate) type Told = (String, Vec<String>, Vec<String>);

#[pymethods]
impl Job {
    #[new]
    fn new(
        steps: Steps,
        header: Vec<String>,
        tables: Vec<(String, Bound<'_, PyAny>)>,
        settings: &Bound<'_, PyDict>,
    ) -> PyResult<Job> {
        let mut options = keywords::for_frame(settings)?;
        let mut unfollowed = None;
        let steps = match steps {
            Steps::Json(json) => {
                let recipe = steps::Recipe::parse(&json).map_err(errors::from_run)?;
                if let Some(project) = &recipe.project {
                    options.follow(project, None).map_err(errors::from_run)?;
                    // The table is read already.
                    options.read = ReadOptions::default();
                    unfollowed = unfollowed_options(project);
                }
                recipe.steps
            }
            Steps::Look(expression, column) => {
                vec![grel_edit::facet::look(Some(&column), &expression, Facets::none())]
            }
            Steps::Map(expression, column, into, on_error) => {
                vec![transform::map(&expression, &column, into.as_deref(), None, fallback(&on_error)?)]
            }
        };
        options.tables = cross_tables(tables)?;
        Ok(Job { steps, options, unfollowed, header })
    }
}

impl Job {
    pub(crate) fn watched_by<'j>(&'j self, observer: &'j dyn Observer) -> executors::Job<'j> {
        executors::Job { steps: &self.steps, options: &self.options, observer }
    }

    /// The report of a run of this job, for Python.
    pub(crate) fn tell(&self, mut report: Report) -> Told {
        report.warnings.splice(0..0, self.unfollowed.clone());
        tell(&report, FOR_FRAME)
    }

    pub(crate) fn unwatched(&self) -> executors::Job<'_> {
        self.watched_by(&Silent)
    }

    /// Fails if a column that was read is at fault. Bad text may pass through a step that only moves its rows,
    /// as a sort does, since the caller then takes the column from its own frame.
    pub(crate) fn check(&self, input: &Foreign, origins: &[Option<usize>]) -> PyResult<()> {
        let matters = |(column, fault): &(usize, Fault)| {
            matches!(fault, Fault::Malformed(_))
                || !origins.contains(&Some(*column))
                || self.names(&self.header[*column])
        };
        let fault = input.faults().into_iter().find(matters);
        fault.map_or(Ok(()), |(column, fault)| Err(errors::from_fault(&self.header[column], &fault)))
    }

    /// Whether a step may name this column of the input. Case and spaces do not count when a run matches them.
    fn names(&self, column: &str) -> bool {
        let letters = |name: &str| name.to_lowercase().replace(char::is_whitespace, "");
        let required = self.unwatched().required_columns();
        let renamed = self.options.renames.iter().flat_map(|(old, new)| [old, new]);
        required.iter().chain(renamed).any(|name| letters(name) == letters(column))
    }
}

#[pyfunction]
pub(crate) fn check_recipe(json: &str) -> PyResult<()> {
    steps::parse(json).map(drop).map_err(errors::from_run)
}

#[pyfunction]
pub(crate) fn decode_text(bytes: &[u8]) -> String {
    steps::decode_text(bytes).0
}

pub(crate) fn tell(report: &Report, terms: Terms) -> Told {
    let report = report.worded(terms);
    let warnings = report.warnings.iter().map(ToString::to_string).collect();
    let troubles = report.troubles.iter().map(|trouble| trouble.describe(terms)).collect();
    (report.to_json(), warnings, troubles)
}

fn fallback(word: &str) -> PyResult<OnError> {
    match word {
        "keep" => Ok(OnError::Keep),
        "blank" => Ok(OnError::Blank),
        "store" => Ok(OnError::Store),
        "fail" => Ok(OnError::Fail),
        _ => Err(PyValueError::new_err(format!(
            r#"on_error must be "keep", "blank", "store" or "fail", not {word:?}"#
        ))),
    }
}

fn unfollowed_options(project: &steps::Project) -> Option<Problem> {
    let names = project.cleaning_options();
    if names.is_empty() {
        return None;
    }
    let message = format!(
        "a frame is read already, so these read options of the project are not followed: {}; grel.apply_file reads a \
         file as the project did",
        names.join(", ")
    );
    Some(run_warning("not-replayable", &message))
}

pub(crate) fn cross_tables(frames: Vec<(String, Bound<'_, PyAny>)>) -> PyResult<Vec<(String, Arc<Table>)>> {
    let mut tables = Vec::new();
    for (name, frame) in frames {
        tables.push((name, cross_table(&frame)?));
    }
    Ok(tables)
}

fn cross_table(table: &Bound<'_, PyAny>) -> PyResult<Arc<Table>> {
    let reader = stream::open(table)?;
    let foreign = Foreign::default();
    let columns = Columns::new(reader.schema().fields().iter().map(|field| field.name()));
    let blocks = stream::read_all(reader)?.into_iter().flat_map(|batch| foreign.blocks(batch, 4096));
    let chunks = blocks.map(Block::parse).collect::<Result<Vec<_>, _>>();
    let chunks = chunks.map_err(|error| errors::from_run(error.into()))?;
    let names = columns.names().to_vec();
    let build = || {
        Table::build(columns, |arena| {
            let mut rows = Vec::new();
            for chunk in &chunks {
                let all = Vec::from_iter(0..chunk.len() as u32);
                let scratch = Arena::unlimited();
                let mut cells = Vec::new();
                (0..names.len()).for_each(|column| chunk.read_column(column, &all, &scratch, &mut cells));
                let row = |row| {
                    arena.list(cells.iter().skip(row).step_by(all.len()).map(|cell| cell.copy_to(arena)))
                };
                rows.extend((0..all.len()).map(|index| (row(index), Marks::default())));
            }
            rows
        })
    };
    let table = table.py().detach(build);
    match foreign.faults().pop_first() {
        Some((column, fault)) => Err(errors::from_fault(&names[column], &fault)),
        None => Ok(table.into()),
    }
}
