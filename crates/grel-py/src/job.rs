//! A recipe with all that it needs but the rows.

use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::RecordBatchReader;
use grel_eval::Table;
use grel_pipeline::executors::{self, Observer, Silent};
use grel_pipeline::plan::Step;
use grel_pipeline::steps::facets::Facets;
use grel_pipeline::steps::operations::transform::{self, OnError};
use grel_pipeline::{AskAgain, HostHeader, Matched, Options, Report, steps};
use grel_table::Block;
use grel_table::arrow::{Fault, Foreign};
use grel_value::internal::{Arena, Columns, Marks};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::{errors, stream};

#[pyclass(frozen, module = "grel._native")]
pub(crate) struct Job {
    steps: Vec<Step>,
    options: Options,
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

#[derive(FromPyObject)]
struct Settings {
    rename: Vec<(String, String)>,
    skip_unsupported: bool,
    exact_duplicates: bool,
    threads: Option<usize>,
    allow_hosts: Vec<String>,
    services: Vec<(String, String)>,
    cache: Option<PathBuf>,
    offline: bool,
    python: Option<PathBuf>,
    matched: String,
    remember_failures: bool,
    ask_again: Vec<String>,
    contact: Option<String>,
    /// Each is a host, a name and a value.
    request_headers: Vec<(String, String, String)>,
    requests_at_once: usize,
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
        settings: Settings,
    ) -> PyResult<Job> {
        let steps = match steps {
            Steps::Json(json) => steps::parse(&json).map_err(errors::from_run)?,
            Steps::Look(expression, column) => {
                vec![grel_edit::facet::look(Some(&column), &expression, Facets::none())]
            }
            Steps::Map(expression, column, into, on_error) => {
                vec![transform::map(&expression, &column, into.as_deref(), None, fallback(&on_error)?)]
            }
        };
        let mut options = Options::default();
        options.renames = settings.rename;
        options.skip_unsupported = settings.skip_unsupported;
        options.exact_duplicates = settings.exact_duplicates;
        options.threads = settings.threads;
        options.allowed_hosts = settings.allow_hosts;
        options.services = settings.services;
        options.cache = settings.cache;
        options.offline = settings.offline;
        options.python = settings.python;
        options.matched = matched(&settings.matched)?;
        options.remember_failures = settings.remember_failures;
        for word in &settings.ask_again {
            options.ask_again.push(ask_again(word)?);
        }
        options.contact = settings.contact;
        for (host, name, value) in settings.request_headers {
            options.request_headers.push(HostHeader::new(host, name, value));
        }
        options.requests_at_once = settings.requests_at_once;
        for (name, table) in tables {
            options.tables.push((name, cross_table(&table)?));
        }
        Ok(Job { steps, options, header })
    }
}

impl Job {
    pub(crate) fn watched_by<'j>(&'j self, observer: &'j dyn Observer) -> executors::Job<'j> {
        executors::Job { steps: &self.steps, options: &self.options, observer }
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

pub(crate) fn tell(report: &Report) -> Told {
    let warnings = report.warnings.iter().map(ToString::to_string).collect();
    (report.to_json(), warnings, report.troubles.iter().map(ToString::to_string).collect())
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

fn ask_again(word: &str) -> PyResult<AskAgain> {
    match word {
        "failed" => Ok(AskAgain::Failed),
        "empty" => Ok(AskAgain::Empty),
        _ => Err(PyValueError::new_err(format!("ask_again takes \"failed\" and \"empty\", not {word:?}"))),
    }
}

fn matched(word: &str) -> PyResult<Matched> {
    match word {
        "name" => Ok(Matched::Name),
        "id" => Ok(Matched::Id),
        "text" => Ok(Matched::Text),
        _ => Err(PyValueError::new_err(format!(r#"matched must be "name", "id" or "text", not {word:?}"#))),
    }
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
