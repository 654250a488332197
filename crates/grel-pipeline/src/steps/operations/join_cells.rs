//! `multivalued-cell-join`: the cells under one key become one, and rows that are left empty go.

use std::ops::Range;

use grel_value::internal::{Quoted, Val};

use super::is_filled;
use crate::engine::{Batch, Boundary, Event, Parallel, Work};
use crate::error::Error;
use crate::plan::{Operation, Planner, Stage, Text};
use crate::report::TroubleKind;
use crate::steps::Column;
use crate::steps::json::Parsed;

operation! {
    /// Joins each record's cells into one, and removes the rows that are left empty.
    pub struct JoinCells: "core/multivalued-cell-join" {
        /// The column whose cells are joined.
        "columnName" column: Column,
        /// The column in which a filled cell starts a new group. It is usually the first.
        "keyColumnName" key: Column,
        /// What goes between the cells.
        "separator" separator: Text,
    }
    example: r#"{"columnName": "tags", "keyColumnName": "id", "separator": ";"}"#, "id,tags\n1,a\n,b\n2,c\n" => "id,tags\n1,a;b\n2,c\n"
}

impl Operation for JoinCells {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let slot = plan.column(&self.column);
        let key = plan.column(&self.key);
        plan.regroup(Boundary::Where(vec![key], is_filled));
        let join = Join {
            slot,
            key,
            separator: self.separator.text.clone(),
            slots: plan.slots(),
            was_split: plan.was_spread(slot),
        };
        plan.push(Stage::each("join the cells", join).reading(plan.slots()).writing([slot]).moving_rows());
        Ok(())
    }
}

struct Join {
    slot: usize,
    key: usize,
    separator: String,
    slots: Vec<usize>,
    /// Whether the recipe split these cells itself, and so takes each row of its input for a record.
    was_split: bool,
}

impl Join {
    /// Counts the cells that are about to move out of a row whose key may be blank by accident.
    fn count_strays(
        &self,
        batch: &mut Batch<'_>,
        groups: impl Iterator<Item = Range<usize>>,
        work: &mut Work<'_>,
    ) {
        let arena = batch.arena();
        let tags = batch.tags.clone();
        let mut slots = vec![self.slot, self.key];
        slots.extend(self.slots.iter().filter(|&&slot| slot != self.slot && slot != self.key));
        let columns = batch.columns(&slots);
        let [cells, keys, others @ ..] = &columns[..] else { return };
        for rows in groups {
            let first = rows.start;
            for row in rows.skip(1) {
                if tags[row].continues_record() || !is_filled(&cells[row]) {
                    continue;
                }
                // A row with nothing else of its own is how a table of records spells a second value.
                let is_own = |column: &&[Val<'_>]| {
                    is_filled(&column[row]) && column[row].plain() != column[first].plain()
                };
                if self.was_split || others.iter().any(is_own) {
                    let key = Quoted(keys[first].plain().printed(arena));
                    let event = Event::Trouble(TroubleKind::JoinedAcrossRecords);
                    work.count_because(
                        event,
                        tags[row],
                        cells[row],
                        format_args!("joined to the record {key}"),
                    );
                }
            }
        }
    }

    /// Counts one cell that is about to be joined to another, or else all the cells, which are left alone.
    fn count_joined(
        &self,
        batch: &mut Batch<'_>,
        groups: impl Iterator<Item = Range<usize>>,
        work: &mut Work<'_>,
    ) {
        let tags = batch.tags.clone();
        let cells = batch.columns(&[self.slot])[0];
        if let Some(row) = groups.flat_map(|rows| rows.skip(1)).find(|&row| !cells[row].is_blank()) {
            work.count_because(Event::Joined { is_joined: true }, tags[row], cells[row], "joined");
        } else {
            let filled = tags.into_iter().zip(cells.iter().copied()).filter(|(_, cell)| !cell.is_blank());
            work.count_all(Event::Joined { is_joined: false }, filled, "left as it was");
        }
    }
}

impl Parallel for Join {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let arena = batch.arena();
        let length = batch.len();
        let keys = batch.column(self.key);
        let starts: Vec<usize> = (0..length).filter(|&row| is_filled(&keys[row])).chain([length]).collect();
        let groups = starts.windows(2).map(|pair| pair[0]..pair[1]).filter(|rows| rows.len() > 1);
        self.count_strays(batch, groups.clone(), work);
        // After a split, nothing to join only means that no cell had a second part.
        if !self.was_split {
            self.count_joined(batch, groups.clone(), work);
        }
        let cells = batch.column(self.slot);
        for rows in groups.clone() {
            let mut joined = arena.text_buf(32);
            for &cell in cells[rows.clone()].iter().filter(|cell| !cell.is_blank()) {
                joined.push_str(if joined.is_empty() { "" } else { &self.separator });
                joined.push_val(cell);
            }
            cells[rows.clone()].fill(Val::Null);
            cells[rows.start] = joined.into();
        }
        let columns = batch.columns(&self.slots);
        let is_empty = |&row: &usize| !columns.iter().any(|column| is_filled(&column[row]));
        let emptied: Vec<u32> = groups.flatten().filter(is_empty).map(|row| row as u32).collect();
        batch.remove(&emptied);
        Ok(())
    }
}
