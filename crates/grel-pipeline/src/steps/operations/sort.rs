//! `row-reorder`: a stable sort of rows or records.

use std::ops::Range;
use std::sync::Arc;

use grel_java::collation;
use grel_value::internal::{Arena, Val, parse_float};

use crate::engine::{Batch, Event, Work};
use crate::plan::{IfMissing, Operation, Planner, SortKeys, Stage, Task};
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
            let keys = Keys { criteria, slots: slots.clone(), is_by_record };
            plan.push(Stage::new("sort", Task::Sort(Arc::new(keys))).reading(slots));
        }
        Ok(())
    }
}

struct Keys {
    criteria: Vec<Criterion>,
    slots: Vec<usize>,
    is_by_record: bool,
}

impl SortKeys for Keys {
    fn of(&self, batch: &mut Batch<'_>, work: &mut Work<'_>) -> (Vec<u8>, Vec<(usize, Range<usize>)>) {
        let groups: Vec<Range<usize>> = match self.is_by_record {
            true => batch.grouping.records.clone(),
            false => (0..batch.len()).map(|row| row..row + 1).collect(),
        };
        let (arena, tags, mut keys, mut spare) = (batch.arena(), batch.tags.clone(), Vec::new(), Vec::new());
        let columns = batch.columns(&self.slots);
        for ((criterion, cells), number) in self.criteria.iter().zip(&columns).zip(0..=u8::MAX) {
            for (row, has_key) in criterion.evidence(cells, arena) {
                let why =
                    Val::Error(if criterion.kind == Kind::Date { &"not a date" } else { &"not a number" });
                work.count(Event::Sorted { criterion: number, has_key }, tags[row], Some(cells[row]), why);
            }
        }
        let ends = groups.into_iter().map(|rows| {
            for (criterion, cells) in self.criteria.iter().zip(&columns) {
                criterion.write_key(&cells[rows.clone()], arena, &mut keys, &mut spare);
            }
            (keys.len(), rows)
        });
        let ends = ends.collect();
        (keys, ends)
    }
}

impl Criterion {
    /// In a sort by date or by number: the first row that has one, or else every row that has something else.
    fn evidence(&self, cells: &[Val<'_>], arena: &Arena) -> Vec<(usize, bool)> {
        let mut misfits = Vec::new();
        for (row, &cell) in
            cells.iter().enumerate().take_while(|_| matches!(self.kind, Kind::Date | Kind::Number))
        {
            match self.write_value(cell, arena, &mut Vec::new()) {
                Ok(()) => return vec![(row, true)],
                Err(Keyless::Error) => misfits.push((row, false)),
                Err(Keyless::Blank) => {}
            }
        }
        misfits
    }

    /// Appends bytes that sort as these cells do. A record goes by the cell that would come first.
    fn write_key(&self, cells: &[Val<'_>], arena: &Arena, key: &mut Vec<u8>, spare: &mut Vec<u8>) {
        let start = key.len();
        let mut keyless = Keyless::Blank;
        for &cell in cells {
            spare.clear();
            spare.push(self.rank(0));
            match self.write_value(cell, arena, spare) {
                Ok(()) => {
                    spare[1..].iter_mut().filter(|_| self.is_reversed).for_each(|byte| *byte = !*byte);
                    if key.len() == start || spare[..] < key[start..] {
                        key.truncate(start);
                        key.extend_from_slice(spare);
                    }
                }
                Err(Keyless::Error) => keyless = Keyless::Error,
                Err(Keyless::Blank) => {}
            }
        }
        if key.len() == start {
            key.push(self.rank(if keyless == Keyless::Blank {
                self.blank_position
            } else {
                self.error_position
            }));
        }
    }

    fn rank(&self, position: i32) -> u8 {
        [0, self.blank_position, self.error_position].iter().filter(|&&other| other < position).count() as u8
    }

    fn write_value(&self, cell: Val<'_>, arena: &Arena, key: &mut Vec<u8>) -> Result<(), Keyless> {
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
                // Adding zero makes -0 and 0 one. Flipped so, the bits of floats are in the order of their values.
                let bits = (number.filter(|number| !number.is_nan()).ok_or(Keyless::Error)? + 0.0).to_bits();
                key.extend((if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }).to_be_bytes());
            }
            (Kind::Date, Val::Date(date)) => {
                key.extend((date.unix_seconds() as u64 ^ 1 << 63).to_be_bytes());
                key.extend(date.nanosecond().to_be_bytes());
            }
            (Kind::Boolean, Val::Bool(_) | Val::Text(_)) => key.push(cell.is_true().into()),
            _ => return Err(Keyless::Error),
        }
        Ok(())
    }
}
