//! The order in which a column's least and greatest values are given.
//!
//! The `parquet` crate names new orders for floats and `INT96` in the footer, and has no option not to. Polars up to
//! 1.42 and DataFusion 43 refuse a file that has one. So the footer is made to name `TYPE_ORDER`, which every reader
//! knows, and the bounds are made to follow its rules.

use std::io::{self, Write};

use parquet::basic::ColumnOrder;
use parquet::column::writer::ColumnCloseResult;
use parquet::file::statistics::{Statistics, ValueStatistics};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::ColumnDescriptor;

use crate::guard::Failure;

/// `TYPE_ORDER` in Thrift's compact protocol: field 1 of a union, which is an empty struct. The other orders differ
/// only in the field's number.
const TYPE_ORDER: [u8; 3] = [0x1C, 0, 0];

/// The bytes after the list of orders: the end of the footer, its length, and `PAR1`.
const AFTER_ORDERS: usize = 1 + 4 + 4;

/// Passes a file on, but can hold back its end.
pub(super) struct HoldingWriter<W> {
    out: W,
    held: Option<Vec<u8>>,
}

impl<W> HoldingWriter<W> {
    pub(super) fn new(out: W) -> Self {
        HoldingWriter { out, held: None }
    }
}

impl<W: Write> Write for HoldingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.held {
            Some(held) => held.write(bytes),
            None => self.out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Writes the footer, with `TYPE_ORDER` for every column.
pub(super) fn close<W: Write + Send>(
    mut file: SerializedFileWriter<HoldingWriter<W>>,
) -> Result<(), Failure> {
    let length = file.schema_descr().num_columns() * TYPE_ORDER.len();
    file.inner_mut().held = Some(Vec::new());
    let HoldingWriter { mut out, held } = file.into_inner()?;
    let mut end = held.unwrap_or_default();
    let unexpected = "its library wrote an unexpected footer";
    let start = end.len().checked_sub(length + AFTER_ORDERS).ok_or(unexpected)?;
    for order in end[start..start + length].chunks_mut(TYPE_ORDER.len()) {
        if !matches!(order, [0x1C | 0x2C | 0x3C, 0, 0]) {
            return Err(unexpected.into());
        }
        order.copy_from_slice(&TYPE_ORDER);
    }
    Ok(out.write_all(&end)?)
}

/// Whether bounds that a file gives in this order can be copied.
pub(super) fn is_usable(order: ColumnOrder, leaf: &ColumnDescriptor) -> bool {
    matches!(order, ColumnOrder::TYPE_DEFINED_ORDER(_)) || order == library_order(leaf)
}

fn library_order(leaf: &ColumnDescriptor) -> ColumnOrder {
    ColumnOrder::column_order_for_type(leaf.logical_type_ref(), leaf.converted_type(), leaf.physical_type())
}

/// Makes a chunk's bounds true under `TYPE_ORDER`, or takes them away.
pub(super) fn fix_bounds(chunk: &mut ColumnCloseResult) -> Result<(), Failure> {
    if matches!(library_order(chunk.metadata.column_descr()), ColumnOrder::TYPE_DEFINED_ORDER(_)) {
        return Ok(());
    }
    chunk.column_index = None;
    let metadata = chunk.metadata.clone().into_builder();
    let metadata = match chunk.metadata.statistics() {
        Some(Statistics::Float(old)) => metadata.set_statistics(Statistics::Float(float_bounds(old))),
        Some(Statistics::Double(old)) => metadata.set_statistics(Statistics::Double(float_bounds(old))),
        // `INT96` has no such order, and few readers know the bounds of a 16-bit float.
        _ => metadata.clear_statistics(),
    };
    chunk.metadata = metadata.build()?;
    Ok(())
}

/// A bound of zero takes in both zeros. A chunk with a NaN gets no bounds, since the readers that sort NaN last would
/// skip it wrongly.
fn float_bounds<F: Copy + From<f32> + Into<f64>>(old: &ValueStatistics<F>) -> ValueStatistics<F> {
    let is_nan = |bound: Option<&F>| bound.is_some_and(|&bound| f64::is_nan(bound.into()));
    let nulls = old.null_count_opt();
    if old.nan_count_opt().is_some_and(|count| count > 0) || is_nan(old.min_opt()) || is_nan(old.max_opt()) {
        return ValueStatistics::new(None, None, None, nulls, false);
    }
    let with_zero =
        |bound: &F, zero: f32| if Into::<f64>::into(*bound) == 0.0 { F::from(zero) } else { *bound };
    let least = old.min_opt().map(|least| with_zero(least, -0.0));
    let greatest = old.max_opt().map(|greatest| with_zero(greatest, 0.0));
    ValueStatistics::new(least, greatest, None, nulls, false)
        .with_min_is_exact(old.min_is_exact())
        .with_max_is_exact(old.max_is_exact())
}
