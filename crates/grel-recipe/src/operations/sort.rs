//! `row-reorder`: a stable sort of rows or records.

use std::ops::Range;
use std::sync::Arc;

use grel_java::collation;
use grel_value::internal::{Arena, Val, parse_float};

use super::Operation;
use crate::engine::{Batch, Entries, Sorter};
use crate::error::Error;
use crate::facets::{is_by_record, milliseconds};
use crate::json::{Json, Parsed, Text};
use crate::plan::{Exchange, Need, Planner};

pub(super) fn read(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    let criteria =
        json.optional("sorting", |sorting| sorting.each("criteria", Criterion::read))?.unwrap_or_default();
    // With no mode at all, OpenRefine sorts records.
    Ok(Box::new(Sort { criteria, is_by_record: json.get("mode").is_none() || is_by_record(json)? }))
}

struct Sort {
    criteria: Vec<Criterion>,
    is_by_record: bool,
}

#[derive(Clone)]
struct Criterion {
    column: Text,
    kind: Kind,
    is_reversed: bool,
    /// Where blanks and errors go, with the other values at 0. Reversing does not move them.
    blank_position: i32,
    error_position: i32,
}

#[derive(Clone, Copy)]
enum Kind {
    Text { is_case_sensitive: bool },
    Number,
    Date,
    Boolean,
}

/// Why a cell has no key.
#[derive(Clone, Copy, PartialEq)]
enum Keyless {
    Blank,
    Error,
}

impl Operation for Sort {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        let need = Need::Wanted("the rows are not sorted by it");
        let criteria: Vec<(Criterion, usize)> = (self.criteria.iter())
            .filter_map(|criterion| {
                plan.find(&criterion.column, need)
                    .map(|_| (criterion.clone(), plan.position(&criterion.column)))
            })
            .collect();
        if criteria.is_empty() {
            return Ok(());
        }
        plan.prepare([], self.is_by_record);
        let keys = Keys { criteria, slots: plan.slots(), is_by_record: self.is_by_record };
        if plan.is_partitioned() {
            plan.border(Exchange::Sort, move |batch, findings| {
                keys.for_each(batch, |key, rows, _| findings.keys.extend(rows.map(|_| key.to_vec())));
            });
            return Ok(());
        }
        let mut sorter = Sorter::new(&keys.slots, plan.options.memory_budget);
        plan.drain(
            |batch, _| {
                let (tags, mut entries) = (batch.tags.clone(), Entries::default());
                keys.for_each(batch, |key, rows, columns| entries.push(key, rows, &tags, columns));
                Ok(entries)
            },
            |entries| sorter.push(entries),
        )?;
        plan.resume(sorter.finish()?);
        Ok(())
    }
}

struct Keys {
    /// Each with its column's position.
    criteria: Vec<(Criterion, usize)>,
    slots: Arc<[usize]>,
    is_by_record: bool,
}

impl Keys {
    /// Gives `each` the key of every row or record, its rows, and all the columns.
    fn for_each(&self, batch: &mut Batch<'_>, mut each: impl FnMut(&[u8], Range<usize>, &[&[Val<'_>]])) {
        let groups: Vec<Range<usize>> = if self.is_by_record {
            batch.grouping.records.clone()
        } else {
            (0..batch.len()).map(|row| row..row + 1).collect()
        };
        let (arena, mut key, mut spare) = (batch.arena(), Vec::new(), Vec::new());
        let columns = batch.columns(&self.slots);
        for rows in groups {
            key.clear();
            for (criterion, position) in &self.criteria {
                criterion.write_key(&columns[*position][rows.clone()], arena, &mut key, &mut spare);
            }
            each(&key, rows, &columns);
        }
    }
}

impl Criterion {
    fn read(json: Json<'_>) -> Parsed<Criterion> {
        let text = Kind::Text { is_case_sensitive: json.flag("caseSensitive")? };
        Ok(Criterion {
            column: json.name("column")?,
            kind: json.field("valueType")?.word(&[
                ("string", text),
                ("number", Kind::Number),
                ("date", Kind::Date),
                ("boolean", Kind::Boolean),
            ])?,
            is_reversed: json.flag("reverse")?,
            blank_position: json.optional("blankPosition", Json::integer)?.unwrap_or(1),
            error_position: json.optional("errorPosition", Json::integer)?.unwrap_or(2),
        })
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
        match (self.kind, cell) {
            // As text, an empty cell is the first of the values and not a blank.
            (Kind::Text { .. }, Val::Error(_)) => return Err(Keyless::Error),
            (Kind::Text { is_case_sensitive }, _) if !cell.is_null() => {
                collation::sort_key(cell.printed(arena), is_case_sensitive, key)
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
