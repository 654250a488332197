//! The passes of a job on Spark, with their rows and messages as Arrow batches. `grel_pipeline`'s `partitions`
//! module tells how they are run.

use std::sync::Arc;

use arrow_array::builder::{Int32Builder, Int64Builder, LargeBinaryBuilder};
use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{DataType, TimeUnit};
use grel_pipeline::engine::{Piece, unpack_columns};
use grel_pipeline::executors::partitions::{Entry, Outgoing, Partition, PartitionPass, Summary};
use grel_table::internal::arrow::{Foreign, Kinds};
use grel_value::internal::Arena;
use pyo3::prelude::*;

use crate::errors::{self, Error, Pending};
use crate::frame::{as_text, build, input_rows};
use crate::job::{Job, Told};
use crate::stream::{self, Batches, Pieces};

/// For each exchange, each partition's number and summary.
type History = Vec<Vec<(u64, Vec<u8>)>>;

/// The exchange that ends a pass, the origins of the columns there, and their names if it is the last.
type Description = (Option<String>, Vec<Option<usize>>, Vec<String>);

/// As `Kind` in `grel/spark/_executor.py`, which says what each message holds.
#[derive(Clone, Copy)]
enum Kind {
    Row = 1,
    Entry = 2,
    Question = 3,
    Summary = 4,
}

#[pyclass(frozen, module = "grel._native")]
pub(crate) struct Pass {
    job: Py<Job>,
    partition: Partition,
}

#[pymethods]
impl Pass {
    #[new]
    #[pyo3(signature = (job, history, is_ordered, part=0, is_last_part=false, notes=Vec::new()))]
    fn new(
        job: Py<Job>,
        history: History,
        is_ordered: bool,
        part: u64,
        is_last_part: bool,
        notes: Vec<Entry>,
    ) -> PyResult<Pass> {
        let history = history.into_iter().map(summaries).collect::<PyResult<_>>()?;
        let partition =
            Partition { history, is_ordered, number: part, is_last: is_last_part, entries: notes };
        Ok(Pass { job, partition })
    }

    /// Fails if any step cannot be run exactly on partitions.
    fn describe(&self) -> PyResult<Description> {
        let pass = self.prepare()?;
        Ok((
            pass.exchange().map(|exchange| format!("{exchange:?}")),
            pass.origins(),
            pass.plan().names.clone(),
        ))
    }

    fn report(&self, accounts: Vec<Vec<u8>>) -> PyResult<Told> {
        self.prepare()?.report_of(&accounts).map(|report| self.job.get().tell(report)).ok_or_else(garbled)
    }

    /// `rows` has the input's columns in the first pass, and packed rows in the others. The last pass's summary
    /// is the kinds of its changed columns.
    fn run(&self, py: Python<'_>, rows: &Bound<'_, PyAny>, emit: Py<PyAny>) -> PyResult<()> {
        let reader = stream::open(rows)?;
        let pending = Pending::default();
        let send = |messages: Messages| Python::attach(|py| emit.call1(py, (messages.finish()?,)).map(drop));
        let ran = py.detach(|| {
            let pass = self.prepare().map_err(|error| pending.hold(error))?;
            let entrance = pass.entrance();
            let is_last = pass.exchange().is_none();
            let slots = if is_last { pass.plan().changed_slots() } else { Vec::new() };
            let input = Foreign::default();
            let origins = pass.origins();
            let pieces = stream::batches(reader).flat_map(|batch| match (batch, &entrance) {
                (Ok(batch), None) => stream::pieces(batch, &input).map(Ok).collect(),
                (Ok(batch), Some(slots)) => vec![Ok(Piece::of_rows(packed_rows(&batch), slots.clone()))],
                (Err(error), _) => vec![Err(pending.hold(error))],
            });
            let mut kinds = vec![0; slots.len()];
            let ending = pass.run(Pieces(pieces), |batch, outgoing| {
                kinds
                    .iter_mut()
                    .zip(batch.columns(&slots))
                    .for_each(|(all, cells)| *all |= Kinds::of(cells).0);
                send(Messages::of(input_rows(batch).iter(), &outgoing)).map_err(|error| pending.hold(error))
            });
            self.job.get().check(&input, &origins).map_err(|error| pending.hold(error))?;
            let mut ending = ending?;
            if is_last {
                ending.summary = kinds;
            }
            Ok(ending)
        });
        let ending = ran.map_err(|error| pending.or(error))?;
        let mut messages = Messages::default();
        messages.add_entries(Kind::Question, &ending.questions);
        messages.add(Kind::Summary, Some(&ending.summary), None, Some(&ending.account), None);
        send(messages)
    }
}

impl Pass {
    fn prepare(&self) -> PyResult<PartitionPass<'_>> {
        let job = self.job.get();
        job.unwatched().next_pass(&job.header, &self.partition).map_err(errors::from_run)
    }
}

#[pyfunction]
pub(crate) fn moves(parts: Vec<(u64, Vec<u8>)>) -> PyResult<Vec<(u64, u64)>> {
    Ok(Summary::moves(&summaries(parts)?))
}

/// The Spark types of columns of these kinds, and whether each is text because it mixes types.
#[pyfunction]
pub(crate) fn column_types(kinds: &[u8]) -> Vec<(&'static str, bool)> {
    let name = |kinds: Kinds| match kinds.data_type() {
        DataType::Boolean => "boolean",
        DataType::Int64 => "long",
        DataType::Float64 => "double",
        DataType::Timestamp(..) => "timestamp",
        _ => "string",
    };
    kinds.iter().map(|&bits| (name(for_spark(bits)), for_spark(bits).is_mixed())).collect()
}

/// Unpacks the rows of the last pass into columns of those types.
#[pyfunction]
pub(crate) fn typed_columns(rows: &Bound<'_, PyAny>, kinds: &[u8]) -> PyResult<Batches> {
    let bytes: Vec<u8> = stream::read_all(stream::open(rows)?)?.iter().flat_map(packed_rows).collect();
    let arena = Arena::unlimited();
    let columns = unpack_columns(&bytes, kinds.len(), &arena).into_iter().zip(kinds);
    Batches::of(
        columns.map(|(cells, &bits)| build(for_spark(bits), &cells, &arena)).collect::<PyResult<_>>()?,
    )
}

/// Spark has no nanoseconds, so dates that need them are text.
fn for_spark(bits: u8) -> Kinds {
    match Kinds(bits).data_type() {
        DataType::Timestamp(TimeUnit::Nanosecond, _) => as_text(Kinds(bits)),
        _ => Kinds(bits),
    }
}

fn packed_rows(batch: &RecordBatch) -> Vec<u8> {
    batch.column(0).as_binary::<i64>().iter().flatten().collect::<Vec<_>>().concat()
}

fn summaries(parts: Vec<(u64, Vec<u8>)>) -> PyResult<Vec<Summary>> {
    parts.into_iter().map(|(part, bytes)| Summary::read(part, &bytes).ok_or_else(garbled)).collect()
}

fn garbled() -> PyErr {
    Error::new_err("an executor sent something that this release of grel cannot read")
}

#[derive(Default)]
struct Messages {
    kind: Int32Builder,
    key: LargeBinaryBuilder,
    number: Int64Builder,
    cells: LargeBinaryBuilder,
    input_row: Int64Builder,
}

impl Messages {
    fn of(input_rows: impl Iterator<Item = Option<i64>>, outgoing: &Outgoing) -> Messages {
        let mut messages = Messages::default();
        let mut start = 0;
        for (row, (input_row, &end)) in input_rows.zip(&outgoing.ends).enumerate() {
            let key = outgoing.keys.get(row).map(Vec::as_slice);
            messages.add(Kind::Row, key, None, Some(&outgoing.bytes[start..end]), input_row);
            start = end;
        }
        messages.add_entries(Kind::Entry, &outgoing.entries);
        messages
    }

    fn add_entries(&mut self, kind: Kind, entries: &[Entry]) {
        entries.iter().for_each(|(key, number)| self.add(kind, Some(key), Some(*number as i64), None, None));
    }

    fn add(
        &mut self,
        kind: Kind,
        key: Option<&[u8]>,
        number: Option<i64>,
        cells: Option<&[u8]>,
        row: Option<i64>,
    ) {
        self.kind.append_value(kind as i32);
        self.key.append_option(key);
        self.number.append_option(number);
        self.cells.append_option(cells);
        self.input_row.append_option(row);
    }

    fn finish(mut self) -> PyResult<Batches> {
        let columns: [ArrayRef; 5] = [
            Arc::new(self.kind.finish()),
            Arc::new(self.key.finish()),
            Arc::new(self.number.finish()),
            Arc::new(self.cells.finish()),
            Arc::new(self.input_row.finish()),
        ];
        Batches::of(columns.into())
    }
}
