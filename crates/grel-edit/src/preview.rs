//! What an expression would do to a column.

use std::time::Instant;

use grel_eval::Value;
use grel_pipeline::Error;
use grel_pipeline::executors::LastPass;
use grel_value::internal::Val;

#[derive(Default)]
pub struct Preview {
    /// The first rows that change and the first that fail, in the table's order.
    pub rows: Vec<Change>,
    /// How many rows the expression ran on.
    pub seen: u64,
    pub changed: u64,
    pub failed: u64,
    /// Whether the expression ran on all the chosen rows.
    pub is_whole: bool,
}

pub struct Change {
    /// The row's index, counted from 0.
    pub row: u64,
    pub before: Value,
    pub after: Value,
}

impl Change {
    fn fails(&self) -> bool {
        matches!(self.after, Value::Error(_))
    }
}

impl Preview {
    /// Runs the last pass of a [`look`](crate::facet::look), for at most `most` rows to show. It stops at the
    /// `deadline`, if there is one, or with `stops_when_full` as soon as it has those rows.
    pub fn of(
        last: &mut LastPass<'_>,
        most: usize,
        deadline: Option<Instant>,
        stops_when_full: bool,
    ) -> Result<Preview, Error> {
        let slots = last.plan().columns.slots().to_vec();
        let mut all = Preview::default();
        let mut is_cut_short = false;
        let outcome = last.run(
            |batch, _| {
                let rows = Vec::from_iter(batch.input_rows());
                let mut part = Preview::default();
                let columns = batch.columns(&slots);
                for ((row, &before), &after) in rows.into_iter().zip(columns[0]).zip(columns[1]) {
                    part.add_row(row.unwrap_or(0), before, after, most);
                }
                Ok(part)
            },
            |part| {
                let has_rows = part.seen > 0;
                all.merge(part, most);
                let is_late = deadline.is_some_and(|deadline| Instant::now() > deadline);
                let is_full = stops_when_full && all.rows.len() >= most;
                is_cut_short = has_rows && (is_late || is_full);
                if is_cut_short { Err(Error::Cancelled) } else { Ok(()) }
            },
        );
        if !is_cut_short {
            outcome?;
        }
        Ok(Preview { is_whole: !is_cut_short, ..all })
    }

    /// Counts a row, and keeps it if it is among the first `most` that change or the first `most` that fail.
    fn add_row(&mut self, row: u64, before: Val<'_>, after: Val<'_>, most: usize) {
        self.seen += 1;
        let count = if after.is_error() {
            &mut self.failed
        } else if is_unchanged(before, after) {
            return;
        } else {
            &mut self.changed
        };
        *count += 1;
        if *count <= most as u64 {
            self.rows.push(Change { row, before: before.into(), after: after.into() });
        }
    }

    /// Adds the preview of later rows. Changes and failures each get half of the rows to show, and more if the
    /// other kind has no use for them.
    fn merge(&mut self, part: Preview, most: usize) {
        self.seen += part.seen;
        self.changed += part.changed;
        self.failed += part.failed;
        let unused_by_changes = most.saturating_sub(self.changed as usize);
        let mut room_for_failures = (most / 2).max(unused_by_changes).max(1).min(self.failed as usize);
        let mut room_for_changes = most.saturating_sub(room_for_failures);
        self.rows.extend(part.rows);
        self.rows.retain(|change| {
            let room = if change.fails() { &mut room_for_failures } else { &mut room_for_changes };
            if *room == 0 {
                return false;
            }
            *room -= 1;
            true
        });
    }
}

/// Two numbers that print alike are no change, whatever their types.
fn is_unchanged(before: Val<'_>, after: Val<'_>) -> bool {
    if before == after {
        return true;
    }
    let are_numbers = before.as_float().is_some() && after.as_float().is_some();
    are_numbers && before.to_string() == after.to_string()
}
