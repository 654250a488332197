//! `row-reorder`: a stable sort of rows or records.

use std::ops::Range;
use std::sync::Arc;

use grel_java::collation;
use grel_value::internal::{Arena, Val, is_rounded_integer, parse_float};

use super::torn_records;
use crate::engine::{Batch, Event, Tag, Work};
use crate::plan::{IfMissing, Operation, Planner, SortKeys, Stage, Task};
use crate::report::TroubleKind;
use crate::steps::Column;
use crate::steps::facets::{Mode, milliseconds};
use crate::steps::json::Parsed;

operation! {
    /// Sorts the table. Rows that tie keep their order.
    pub struct Sort: "core/row-reorder" {
        /// Whether single rows are sorted, or whole records.
        "mode" mode: Mode = Mode::Records,
        /// What to sort by.
        "sorting" sorting: Sorting = Sorting { criteria: Arc::default() },
    }
    example: r#"{"mode": "row-based", "sorting": {"criteria": [{"column": "gift", "valueType": "number", "reverse": true}]}}"#,
        "name,gift\nAda,9\nEmmy,10\n" => "name,gift\nEmmy,10\nAda,9\n"
}

record! {
    /// What to sort by.
    pub struct Sorting {
        /// The first decides, and each later one breaks its ties.
        "criteria" criteria: Arc<[Criterion]> = Arc::default(),
    }
}

record! {
    /// One column to sort by.
    pub struct Criterion {
        /// The column. If it is not there, that is a warning.
        "column" column: Column,
        /// How its cells are compared. Text is read as a number, but never as a date.
        "valueType" kind: Kind,
        /// Whether the greatest comes first.
        "reverse" is_reversed: bool = false,
        /// Whether capitals matter in text.
        "caseSensitive" is_case_sensitive: bool = false,
        /// A negative number puts blanks first, and a positive one last. Reversing does not move them.
        "blankPosition" blank_position: i32 = 1,
        /// The same for errors, and for cells of another type.
        "errorPosition" error_position: i32 = 2,
    }
}

words! {
    pub enum Kind {
        Text = "string",
        Number = "number",
        Date = "date",
        Boolean = "boolean",
    }
}

/// Why a cell has no key.
#[derive(Clone, Copy, PartialEq)]
enum Keyless {
    Blank,
    Error,
}

/// Whether a key tells its cell from every other.
#[derive(Clone, Copy, PartialEq)]
enum Precision {
    Exact,
    Rounded,
}

impl Operation for Sort {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let if_missing = IfMissing::Warn("the rows are not sorted by it");
        let found =
            |criterion: &Criterion| Some((criterion.clone(), plan.find(&criterion.column, if_missing)?));
        let (criteria, slots): (Vec<Criterion>, Vec<usize>) =
            self.sorting.criteria.iter().filter_map(found).unzip();
        if !criteria.is_empty() {
            let is_by_record = self.mode == Mode::Records;
            plan.prepare([], is_by_record);
            let record_key = if is_by_record { None } else { torn_records::key_at_risk(plan) };
            let keys = Keys { criteria, slots: slots.clone(), is_by_record, record_key };
            plan.push(Stage::new("sort", Task::Sort(Arc::new(keys))).reading(slots).reading(record_key));
        }
        Ok(())
    }
}

struct Keys {
    criteria: Vec<Criterion>,
    slots: Vec<usize>,
    is_by_record: bool,
    /// The slot of the key column, if sorting single rows may take records apart.
    record_key: Option<usize>,
}

impl SortKeys for Keys {
    fn of(&self, batch: &mut Batch<'_>, work: &mut Work<'_>) -> (Vec<u8>, Vec<(usize, Range<usize>)>) {
        if let Some(key) = self.record_key {
            torn_records::count_parted(batch, key, work, |_, _| true);
        }
        let groups: Vec<Range<usize>> = if self.is_by_record {
            batch.grouping.records.clone()
        } else {
            (0..batch.len()).map(|row| row..row + 1).collect()
        };
        let arena = batch.arena();
        let tags = batch.tags.clone();
        let mut keys = Vec::new();
        let mut candidate = Vec::new();
        let columns = batch.columns(&self.slots);
        let mut suspects = vec![SuspectRows::default(); self.criteria.len()];
        let mut ends = Vec::with_capacity(groups.len());
        for rows in groups {
            for ((criterion, cells), suspects) in self.criteria.iter().zip(&columns).zip(&mut suspects) {
                criterion.write_key(cells, rows.clone(), arena, &mut keys, &mut candidate, suspects);
            }
            ends.push((keys.len(), rows));
        }
        for (place, number) in (0..self.criteria.len()).zip(0..=u8::MAX) {
            suspects[place].count(self.criteria[place].kind, number, columns[place], &tags, work);
        }
        (keys, ends)
    }
}

/// The rows of a batch that one criterion may have put in the wrong place.
#[derive(Clone, Default)]
struct SuspectRows {
    /// The rows whose cell is of another type.
    mistyped: Vec<usize>,
    /// The rows whose integer lost digits in its key.
    rounded: Vec<usize>,
    /// A row that it did go by.
    sorted: Option<usize>,
}

impl SuspectRows {
    fn count(&self, kind: Kind, criterion: u8, cells: &[Val<'_>], tags: &[Tag], work: &mut Work<'_>) {
        let why = match kind {
            Kind::Date => "not a date",
            Kind::Number => "not a number",
            Kind::Text | Kind::Boolean => return,
        };
        let cell = |&row: &usize| (tags[row], cells[row]);
        work.count_all(Event::Sorted { criterion, has_key: true }, self.sorted.iter().map(cell), "sorted");
        work.count_all(Event::Sorted { criterion, has_key: false }, self.mistyped.iter().map(cell), why);
        let event = Event::Trouble(TroubleKind::SortedInexactly);
        work.count_all(event, self.rounded.iter().map(cell), "compared as a float");
    }
}

/// Whether a cell is an integer that `float`, which it was read as, cannot tell from its neighbours.
fn is_rounded(cell: Val<'_>, float: f64) -> bool {
    match cell {
        Val::Text(text) => is_rounded_integer(text, float),
        Val::Int(integer, _) if integer.unsigned_abs() > 1 << 53 => float as i128 != i128::from(integer),
        _ => false,
    }
}

impl Criterion {
    /// Appends bytes that sort as the cells in `rows` do. A record goes by the cell that would come first.
    fn write_key(
        &self,
        cells: &[Val<'_>],
        rows: Range<usize>,
        arena: &Arena,
        key: &mut Vec<u8>,
        candidate: &mut Vec<u8>,
        suspects: &mut SuspectRows,
    ) {
        let start = key.len();
        let mut keyless = Keyless::Blank;
        for row in rows {
            candidate.clear();
            candidate.push(self.rank(0));
            match self.write_value(cells[row], arena, candidate) {
                Ok(precision) => {
                    suspects.sorted = Some(row);
                    if precision == Precision::Rounded {
                        suspects.rounded.push(row);
                    }
                    if self.is_reversed {
                        for byte in &mut candidate[1..] {
                            *byte = !*byte;
                        }
                    }
                    if key.len() == start || candidate[..] < key[start..] {
                        key.truncate(start);
                        key.extend_from_slice(candidate);
                    }
                }
                Err(Keyless::Error) => {
                    keyless = Keyless::Error;
                    suspects.mistyped.push(row);
                }
                Err(Keyless::Blank) => {}
            }
        }
        if key.len() == start {
            let position = match keyless {
                Keyless::Blank => self.blank_position,
                Keyless::Error => self.error_position,
            };
            key.push(self.rank(position));
        }
    }

    fn rank(&self, position: i32) -> u8 {
        [0, self.blank_position, self.error_position].iter().filter(|&&other| other < position).count() as u8
    }

    fn write_value(&self, cell: Val<'_>, arena: &Arena, key: &mut Vec<u8>) -> Result<Precision, Keyless> {
        let cell = cell.plain();
        match (self.kind, cell) {
            // As text, an empty cell is the first of the values and not a blank.
            (Kind::Text, Val::Error(_)) => return Err(Keyless::Error),
            (Kind::Text, _) if !cell.is_null() => {
                collation::sort_key(cell.printed(arena), self.is_case_sensitive, key)
            }
            _ if cell.is_blank() => return Err(Keyless::Blank),
            (Kind::Number, _) => {
                let number = match cell {
                    Val::Bool(flag) => Some(f64::from(flag)),
                    Val::Date(date) => Some(milliseconds(date)),
                    Val::Text(text) => parse_float(text),
                    _ => cell.as_float(),
                };
                let number = number.filter(|number| !number.is_nan()).ok_or(Keyless::Error)?;
                // Adding zero makes -0 and 0 one. Flipped so, the bits of floats are in the order of their values.
                let bits = (number + 0.0).to_bits();
                key.extend((if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }).to_be_bytes());
                if is_rounded(cell, number) {
                    return Ok(Precision::Rounded);
                }
            }
            (Kind::Date, Val::Date(date)) => {
                key.extend((date.unix_seconds() as u64 ^ 1 << 63).to_be_bytes());
                key.extend(date.nanosecond().to_be_bytes());
            }
            (Kind::Boolean, Val::Bool(_) | Val::Text(_)) => key.push(cell.is_true().into()),
            _ => return Err(Keyless::Error),
        }
        Ok(Precision::Exact)
    }
}
