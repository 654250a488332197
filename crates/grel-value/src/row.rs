//! Rows, records and cells, as an expression sees them.

use foldhash::HashMap;

use crate::arena::Arena;
use crate::recon::{Candidate, Features, Recon};
use crate::val::Val;
use crate::value::Value;

/// The names of a table's columns in order, and the slot of a row that holds each. Moving, renaming or
/// removing a column changes only this.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Columns {
    names: Vec<String>,
    slots: Vec<usize>,
    positions: HashMap<String, usize>,
}

impl Columns {
    /// Columns whose slots are their positions.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Columns {
        names.into_iter().map(Into::into).zip(0..).collect()
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn slots(&self) -> &[usize] {
        &self.slots
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, usize)> {
        self.names.iter().map(String::as_str).zip(self.slots.iter().copied())
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn slot(&self, name: &str) -> Option<usize> {
        self.position(name).map(|position| self.slots[position])
    }

    /// The same names, with each column's slot chosen anew from its position.
    pub fn with_slots(&self, slot: impl FnMut(usize) -> usize) -> Columns {
        Columns { slots: (0..self.len()).map(slot).collect(), ..self.clone() }
    }
}

impl FromIterator<(String, usize)> for Columns {
    fn from_iter<I: IntoIterator<Item = (String, usize)>>(columns: I) -> Columns {
        let (names, slots): (Vec<String>, Vec<usize>) = columns.into_iter().unzip();
        // Backwards, so that the first of two columns with one name wins.
        let positions =
            names.iter().enumerate().rev().map(|(position, name)| (name.clone(), position)).collect();
        Columns { names, slots, positions }
    }
}

/// The star and the flag of a row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Marks {
    pub starred: bool,
    pub flagged: bool,
}

/// Fields of a cell beyond `value` and `errorMessage`, such as `recon`.
pub trait CellFields: Sync {
    fn cell_field(&self, slot: usize, name: &str) -> Option<Value>;
}

/// One row, with all that `row`, `cells` and `cell` can reach.
#[derive(Clone, Copy)]
pub struct RowView<'a> {
    pub columns: &'a Columns,
    /// By slot. Null, or a slot past the end, means that there is no cell.
    pub cells: &'a [Val<'a>],
    pub index: usize,
    pub marks: Marks,
    /// `None` makes the row a record of its own.
    pub record: Option<&'a Record<'a>>,
    pub cell_fields: Option<&'a dyn CellFields>,
}

impl<'a> RowView<'a> {
    #[inline]
    pub fn new(columns: &'a Columns, cells: &'a [Val<'a>], index: usize) -> Self {
        RowView { columns, cells, index, marks: Marks::default(), record: None, cell_fields: None }
    }

    #[inline]
    pub fn value(&self, slot: usize) -> Val<'a> {
        self.stored(slot).plain()
    }

    /// The value with its reconciliation, if it has one.
    #[inline]
    pub fn stored(&self, slot: usize) -> Val<'a> {
        self.cells.get(slot).copied().unwrap_or_default()
    }

    /// The cell in a slot, or null.
    #[inline]
    pub fn cell(&'a self, slot: usize) -> Val<'a> {
        if self.stored(slot).is_null() { Val::Null } else { Val::Part(Part::Cell(self, slot as u32)) }
    }
}

/// A run of rows of which only the first has something in the first column.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub index: usize,
    pub first_row: usize,
    /// The cells of each row, by slot.
    pub rows: &'a [&'a [Val<'a>]],
}

/// A part of a table, as a value.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Row(&'a RowView<'a>),
    Cells(&'a RowView<'a>),
    Cell(&'a RowView<'a>, u32),
    /// The record that this row is in.
    Record(&'a RowView<'a>),
    RecordCells(&'a RowView<'a>),
    Recon(&'a Recon<'a>),
    Candidate(&'a Candidate<'a>),
    Features(&'a Features),
}

impl<'a> Part<'a> {
    pub fn name(self) -> &'static str {
        match self {
            Part::Row(_) => "row",
            Part::Cells(_) | Part::RecordCells(_) => "set of cells",
            Part::Cell(..) => "cell",
            Part::Record(_) => "record",
            Part::Recon(_) => "reconciliation",
            Part::Candidate(_) => "candidate",
            Part::Features(_) => "set of features",
        }
    }

    /// What `type` gives. Recipes test for these names, so they are OpenRefine's own.
    pub fn type_name(self) -> &'static str {
        match self {
            Part::Row(_) => "com.google.refine.expr.WrappedRow",
            Part::Cells(_) => "com.google.refine.expr.CellTuple",
            Part::Cell(..) => "com.google.refine.expr.WrappedCell",
            Part::Record(_) => "com.google.refine.expr.WrappedRow$WrappedRecord",
            Part::RecordCells(_) => "com.google.refine.expr.WrappedRow$RecordCells",
            Part::Recon(_) => "com.google.refine.model.Recon",
            Part::Candidate(_) => "com.google.refine.model.ReconCandidate",
            Part::Features(_) => "com.google.refine.model.Recon$Features",
        }
    }

    pub(crate) fn field(self, name: &str, arena: &'a Arena) -> Val<'a> {
        match (self, name) {
            (Part::Cells(row), _) => row.columns.slot(name).map_or(Val::Null, |slot| row.cell(slot)),
            (Part::Cell(row, slot), "value") => row.value(slot as usize),
            (Part::Cell(row, slot), "errorMessage") => {
                let value = row.value(slot as usize);
                value.is_error().then(|| value.printed(arena)).into()
            }
            (Part::Cell(row, slot), "recon") if let Some(recon) = row.stored(slot as usize).recon() => {
                Val::Part(Part::Recon(recon))
            }
            (Part::Recon(recon), _) => recon.field(name, arena),
            (Part::Candidate(candidate), _) => candidate.field(name),
            (Part::Features(features), _) => features.field(name),
            (Part::Cell(row, slot), _) => {
                let field = row.cell_fields.and_then(|fields| fields.cell_field(slot as usize, name));
                field.map_or(Val::Null, |value| arena.adopt(value))
            }
            (Part::Row(row), "cells") => Val::Part(Part::Cells(row)),
            (Part::Row(row), "record") => Val::Part(Part::Record(row)),
            (Part::Row(row), "index") => Val::count(row.index),
            (Part::Row(row), "starred") => Val::Bool(row.marks.starred),
            (Part::Row(row), "flagged") => Val::Bool(row.marks.flagged),
            (Part::Row(row), "columnNames") => {
                Val::Array(arena.list(row.columns.iter().map(|(name, _)| name.into())))
            }
            (Part::Record(row), "cells") => Val::Part(Part::RecordCells(row)),
            (Part::Record(row), "index") => Val::count(record_of(row).index),
            (Part::Record(row), "fromRowIndex") => Val::count(record_of(row).first_row),
            (Part::Record(row), "toRowIndex") => {
                Val::count(record_of(row).first_row + record_of(row).rows.len())
            }
            (Part::Record(row), "rowCount") => Val::count(record_of(row).rows.len()),
            (Part::RecordCells(row), _) => {
                row.columns.slot(name).map_or(Val::Null, |slot| filled_cells(row, slot, arena))
            }
            (Part::Row(_) | Part::Record(_), _) => Val::Null,
        }
    }

    /// Whether reading this field of a whole list gives a list whose fields can be read in turn.
    pub(crate) fn field_has_fields(self, name: &str) -> bool {
        match self {
            Part::Cells(_) | Part::RecordCells(_) => true,
            Part::Row(_) | Part::Record(_) => matches!(name, "cells" | "record"),
            Part::Cell(..) => name == "recon",
            Part::Recon(_) => matches!(name, "match" | "best"),
            Part::Candidate(_) | Part::Features(_) => false,
        }
    }
}

fn record_of<'a>(row: &'a RowView<'a>) -> Record<'a> {
    let alone = || Record { index: row.index, first_row: row.index, rows: std::slice::from_ref(&row.cells) };
    row.record.copied().unwrap_or_else(alone)
}

/// The cells of one column of a record, without the blank ones.
fn filled_cells<'a>(row: &'a RowView<'a>, slot: usize, arena: &'a Arena) -> Val<'a> {
    let record = record_of(row);
    let rows = record
        .rows
        .iter()
        .zip(record.first_row..)
        .map(|(cells, index)| RowView::new(row.columns, cells, index));
    Val::List(
        arena.list(rows.filter(|row| !row.value(slot).is_blank()).map(|row| arena.alloc(row).cell(slot))),
    )
}
