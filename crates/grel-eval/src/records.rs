//! How rows fall into records.

use std::ops::Range;

use grel_value::internal::Val;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    /// The first column has something in it.
    Keyed,
    /// Only other columns have.
    Dependent,
    Empty,
}

impl RowKind {
    /// `cells` are in the order of the columns.
    pub fn of<'a>(mut cells: impl Iterator<Item = Val<'a>>) -> RowKind {
        match cells.position(|cell| !cell.is_blank()) {
            Some(0) => RowKind::Keyed,
            Some(_) => RowKind::Dependent,
            None => RowKind::Empty,
        }
    }
}

/// The records of a run of rows that starts the table, or starts at a keyed row.
///
/// An empty row starts a record, and so does every row before the first key. Yet for `row.record` a
/// dependent row belongs with the last key, even across an empty row.
#[derive(Clone, Debug, Default)]
pub struct Grouping {
    pub records: Vec<Range<usize>>,
    /// For each row, the record that `row.record` gives.
    pub owners: Vec<usize>,
}

impl FromIterator<RowKind> for Grouping {
    fn from_iter<I: IntoIterator<Item = RowKind>>(kinds: I) -> Grouping {
        let mut records = Vec::<Range<usize>>::new();
        let mut owners = Vec::new();
        let mut last_keyed = None;
        for (row, kind) in kinds.into_iter().enumerate() {
            if let (RowKind::Dependent, Some(owner), Some(record)) = (kind, last_keyed, records.last_mut()) {
                record.end += 1;
                owners.push(owner);
            } else {
                last_keyed = if kind == RowKind::Keyed { Some(records.len()) } else { last_keyed };
                owners.push(records.len());
                records.push(row..row + 1);
            }
        }
        Grouping { records, owners }
    }
}
