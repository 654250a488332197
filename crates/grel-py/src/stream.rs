//! Tables in and out, through the Arrow C stream interface.

use std::ffi::CStr;

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{ArrayRef, RecordBatch, RecordBatchIterator, RecordBatchOptions};
use arrow_schema::{ArrowError, DataType, Field, Schema, SchemaRef};
use grel_pipeline::engine::{Piece, Source};
use grel_table::internal::arrow::Foreign;
use grel_value::internal::guarded;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::errors;

const CAPSULE: &CStr = c"arrow_array_stream";

pub(crate) fn open(table: &Bound<'_, PyAny>) -> PyResult<RecordBatchStreamReader> {
    // Older releases of Polars have no default for the requested schema.
    let capsule = table.call_method1("__arrow_c_stream__", (table.py().None(),))?.cast_into::<PyCapsule>()?;
    let stream = capsule.pointer_checked(Some(CAPSULE))?;
    #[allow(unsafe_code)]
    // SAFETY: a capsule of this name holds a stream, which its consumer may move out. The capsule is alive,
    // and is left with a stream that is marked as released.
    unsafe { RecordBatchStreamReader::from_raw(stream.as_ptr().cast()) }.map_err(errors::from_arrow)
}

/// The batches point into the table's own memory.
pub(crate) fn batches(mut reader: RecordBatchStreamReader) -> impl Iterator<Item = PyResult<RecordBatch>> {
    // The library panics at some broken arrays.
    let next =
        move || guarded(|| reader.next()).unwrap_or_else(|why| Some(Err(ArrowError::CDataInterface(why))));
    std::iter::from_fn(next).map(|batch| batch.map_err(errors::from_arrow))
}

pub(crate) fn read_all(reader: RecordBatchStreamReader) -> PyResult<Vec<RecordBatch>> {
    batches(reader).collect()
}

/// Cuts a batch into pieces that fit in a core's cache.
pub(crate) fn pieces(batch: RecordBatch, foreign: &Foreign) -> impl Iterator<Item = Piece> + Send + use<> {
    let width = batch.num_columns();
    let rows = ((1 << 16) / width.max(1)).clamp(64, 4096);
    foreign.blocks(batch, rows).map(move |block| Piece::Block(block, width))
}

pub(crate) struct Pieces<I>(pub(crate) I);

impl<I: Iterator<Item = Result<Piece, grel_pipeline::Error>> + Send> Source for Pieces<I> {
    fn next(&mut self) -> Result<Option<Piece>, grel_pipeline::Error> {
        self.0.next().transpose()
    }

    fn progress(&self) -> (u64, Option<u64>) {
        (0, None)
    }
}

/// A table for Python. Its columns are named by their positions.
#[pyclass(frozen, module = "grel._native")]
pub(crate) struct Batches {
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
}

impl Batches {
    pub(crate) fn new(
        types: impl IntoIterator<Item = DataType>,
        batches: impl IntoIterator<Item = Vec<ArrayRef>>,
    ) -> PyResult<Batches> {
        let fields =
            types.into_iter().enumerate().map(|(place, kind)| Field::new(place.to_string(), kind, true));
        let schema = SchemaRef::new(Schema::new(fields.collect::<Vec<_>>()));
        let batch = |columns: Vec<ArrayRef>| {
            let options = RecordBatchOptions::new()
                .with_row_count(Some(columns.first().map_or(0, |first| first.len())));
            RecordBatch::try_new_with_options(schema.clone(), columns, &options)
        };
        let batches = batches.into_iter().map(batch).collect::<Result<_, _>>().map_err(errors::from_arrow)?;
        Ok(Batches { schema, batches })
    }

    pub(crate) fn of(columns: Vec<ArrayRef>) -> PyResult<Batches> {
        Batches::new(columns.iter().map(|column| column.data_type().clone()), [columns.clone()])
    }
}

#[pymethods]
impl Batches {
    /// The interface lets a producer ignore the requested schema.
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        let reader = RecordBatchIterator::new(self.batches.clone().into_iter().map(Ok), self.schema.clone());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(reader)), CAPSULE)
    }
}
