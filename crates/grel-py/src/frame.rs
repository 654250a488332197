//! Running a job on a table in memory. Only the columns that a step wrote to are built: the caller takes the
//! others from its own frame.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use arrow_array::{ArrayRef, Int64Array, RecordBatch};
use arrow_schema::{DataType, Metadata};
use grel_pipeline::engine::Batch;
use grel_pipeline::executors::Observer;
use grel_table::internal::arrow::{Change, Foreign, Kinds, NewColumn, read_array};
use grel_value::internal::{Arena, Quoted, Val};
use pyo3::prelude::*;

use crate::errors::{Error, Pending};
use crate::job::{Job, Told};
use crate::stream::{self, Batches, Pieces};
use crate::views;

#[derive(IntoPyObject)]
pub(crate) struct Outcome {
    names: Vec<String>,
    /// For each column, the column of the input that it still is.
    origins: Vec<Option<usize>>,
    /// The columns that have no origin.
    changed: Batches,
    /// For each row, its row in the input, or null for a new one. `None` if the rows are as they were.
    rows: Option<Batches>,
    /// That of the input's schema, as it is true of the result.
    metadata: BTreeMap<String, String>,
    report: Told,
}

#[pyfunction]
pub(crate) fn run(
    py: Python<'_>,
    job: Py<Job>,
    table: &Bound<'_, PyAny>,
    wants_views: bool,
) -> PyResult<Outcome> {
    let layout = Layout { wants_views };
    let reader = stream::open(table)?;
    let schema = arrow_array::RecordBatchReader::schema(&reader);
    let batches = stream::read_all(reader)?;
    interruptible(py, move |stop| run_here(job.get(), batches, schema.metadata(), layout, stop))
}

/// Only the main thread hears of Ctrl-C, so it waits while others work. After Ctrl-C it does not wait for
/// them: each stops when its batch is done.
pub(crate) fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Stop) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let stop = Arc::new(Stop::default());
    let (done, mut wait) = mpsc::channel::<()>();
    let watch = stop.clone();
    let worker = std::thread::Builder::new().spawn(move || {
        let _done = done;
        work(&watch)
    })?;
    loop {
        let heard;
        (heard, wait) = py.detach(move || (wait.recv_timeout(Duration::from_millis(50)), wait));
        if heard != Err(mpsc::RecvTimeoutError::Timeout) {
            return py.detach(|| worker.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        py.check_signals().inspect_err(|_| stop.0.store(true, Ordering::Relaxed))?;
    }
}

#[derive(Default)]
pub(crate) struct Stop(AtomicBool);

impl Observer for Stop {
    fn progress(&self, _: usize, _: u64, _: Option<u64>) -> bool {
        !self.0.load(Ordering::Relaxed)
    }
}

fn run_here(
    job: &Job,
    batches: Vec<RecordBatch>,
    metadata: &Metadata,
    layout: Layout,
    stop: &Stop,
) -> PyResult<Outcome> {
    let pending = Pending::default();
    let input = Foreign::default();
    let mut parts = Vec::new();
    let source = Pieces(batches.into_iter().flat_map(|batch| stream::pieces(batch, &input)).map(Ok));
    let ran = job.watched_by(stop).start(&job.header, Box::new(source)).and_then(|mut last| {
        let slots = last.plan().changed_slots();
        last.run(
            |batch, _| Part::of(batch, &slots, layout).map_err(|error| pending.hold(error)),
            |part| {
                parts.extend(Some(part).filter(|part| !part.rows.is_empty()));
                Ok(())
            },
        )?;
        Ok((last.plan().names.clone(), last.plan().origins(), last.report()?))
    });
    job.check(&input, ran.as_ref().map_or(&[], |(_, origins, _)| origins))?;
    let (names, origins, mut report) = ran.map_err(|error| pending.or(error))?;

    let mut kinds = Vec::new();
    for (place, (name, _)) in names.iter().zip(&origins).filter(|(_, origin)| origin.is_none()).enumerate() {
        let all = parts.iter().fold(Kinds::default(), |all, part| all | part.columns[place].kinds);
        report
            .notes
            .extend(all.is_mixed().then(|| format!("made {} text, since it mixes types", Quoted(name))));
        kinds.push(all);
    }
    let is_in_place = parts.iter().flat_map(|part| &part.rows).eq((0..report.rows_in as i64).map(Some));
    let rows = parts.iter().map(|part| vec![Arc::new(part.rows.clone()) as ArrayRef]);
    let rows = (!is_in_place).then(|| Batches::new([DataType::Int64], rows)).transpose()?;
    let mut new_types = kinds.iter().map(|all| all.data_type());
    let after = names.iter().zip(&origins).map(|(name, &origin)| NewColumn {
        name,
        origin,
        new_type: if origin.is_none() { new_types.next() } else { None },
    });
    let before = job.header.iter().map(String::as_str).collect();
    let change = Change { before, after: after.collect(), rows: (!is_in_place).then_some(report.rows_out) };
    let metadata = change.metadata(metadata).into();
    let widen = |part: Part| {
        part.columns.into_iter().zip(&kinds).map(|(column, &all)| column.widen(all, layout)).collect()
    };
    let parts = parts.into_iter().map(widen).collect::<PyResult<Vec<_>>>()?;
    let changed = Batches::new(kinds.iter().map(|&all| layout.data_type(all)), parts)?;
    Ok(Outcome { names, origins, changed, rows, metadata, report: job.tell(report) })
}

/// One batch of the result.
struct Part {
    rows: Int64Array,
    columns: Vec<Column>,
}

/// Some cells in their own type, which a later batch may widen.
struct Column {
    kinds: Kinds,
    array: ArrayRef,
    /// Among floats, 1 and 1.0 can no longer be told apart, so such a mix keeps its text too.
    printed: Option<ArrayRef>,
}

impl Part {
    fn of(batch: &mut Batch<'_>, slots: &[usize], layout: Layout) -> PyResult<Part> {
        let rows = input_rows(batch);
        let arena = batch.arena();
        let column = |cells: &[Val<'_>]| {
            let kinds = Kinds::of(cells);
            let is_lossy = kinds.data_type() == DataType::Float64
                && cells.iter().any(|cell| matches!(cell, Val::Int(..)));
            let printed = is_lossy.then(|| layout.build(as_text(kinds), cells, arena)).transpose()?;
            Ok(Column { kinds, array: layout.build(kinds, cells, arena)?, printed })
        };
        Ok(Part { rows, columns: batch.columns(slots).into_iter().map(column).collect::<PyResult<_>>()? })
    }
}

impl Column {
    fn widen(self, all: Kinds, layout: Layout) -> PyResult<ArrayRef> {
        if layout.data_type(all) == *self.array.data_type() {
            return Ok(self.array);
        }
        match (all.data_type(), self.printed) {
            (DataType::Utf8, Some(printed)) => Ok(printed),
            _ => {
                let arena = Arena::unlimited();
                let mut cells = Vec::new();
                read_array(&self.array, &Vec::from_iter(0..self.array.len() as u32), &arena, &mut cells);
                layout.build(all, &cells, &arena)
            }
        }
    }
}

/// Polars holds text as views. Left to itself, it would make them on one thread.
#[derive(Clone, Copy)]
struct Layout {
    wants_views: bool,
}

impl Layout {
    fn data_type(self, kinds: Kinds) -> DataType {
        match kinds.data_type() {
            DataType::Utf8 if self.wants_views => DataType::Utf8View,
            other => other,
        }
    }

    fn build(self, kinds: Kinds, cells: &[Val<'_>], arena: &Arena) -> PyResult<ArrayRef> {
        match self.data_type(kinds) {
            DataType::Utf8View => check_size(cells).map(|()| Arc::new(views::of(cells, arena)) as ArrayRef),
            _ => build(kinds, cells, arena),
        }
    }
}

pub(crate) fn input_rows(batch: &Batch<'_>) -> Int64Array {
    batch.input_rows().map(|row| row.map(|row| row as i64)).collect()
}

pub(crate) fn as_text(kinds: Kinds) -> Kinds {
    kinds | Kinds::of(&[Val::Text("")])
}

pub(crate) fn build(kinds: Kinds, cells: &[Val<'_>], arena: &Arena) -> PyResult<ArrayRef> {
    check_size(cells).map(|()| kinds.build(cells, arena))
}

fn check_size(cells: &[Val<'_>]) -> PyResult<()> {
    // Half of what an array holds, since numbers and errors have no weight.
    if cells.iter().map(Val::weight).sum::<usize>() > 1 << 30 {
        return Err(Error::new_err(format!(
            "{} neighbouring cells hold more than 1 GiB of text",
            cells.len()
        )));
    }
    Ok(())
}
